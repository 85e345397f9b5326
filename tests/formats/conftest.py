"""Tables written the way a person would."""

import pytest

from shutplan.formats.read import read
from shutplan.model.errors import InputError

TABLES = {
    "settings": "setting,value\nhorizon,28\nsource,mine\nsink,berth\nstart date,2027-03-01\nperiod,1 day\n",
    "arcs": "id,from,to,capacity\nmain line,mine,port,12\nloader,port,berth,8\n",
    "jobs": "id,arcs\na,main line\nb,loader\nc,loader\n",
}


class Folder:
    """A folder of CSV tables that differ from the usual ones as given. None leaves a table out."""

    def __init__(self, path):
        self.path, self.notes = path, []

    def read(self, options=None, **tables):
        for file in self.path.glob("*.csv"):
            file.unlink()
        for name, text in (TABLES | tables).items():
            if text is not None:
                (self.path / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read(self.path, notify=self.notes.append, **(options or {}))

    def errors(self, options=None, **tables):
        with pytest.raises(InputError) as caught:
            self.read(options, **tables)
        return [message.replace(f"{self.path}/", "") for message in caught.value.messages]

    def settings(self, more):
        return TABLES["settings"] + more


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)
