"""A small site by the day, as CSV tables or a workbook, for trying one habit at a time."""

import pytest

from shutplan.formats.read import read
from shutplan.formats.tables.reading import Reading
from shutplan.model.errors import InputError

SETTINGS = (
    "setting,value\nhorizon,{}\ncalendar start,2027-01-04\ncalendar period,{}\nsource,mine\nsink,port\n"
)
ARCS = "id,from,to,capacity\nnorth,mine,port,10\nsouth,mine,port,6"


class Site:
    """Period 1 is Monday 4 January 2027. In a table, " / " is a line break."""

    def __init__(self, path):
        self.path, self.reading = path, Reading()

    def read(self, jobs="id", period="1d", horizon=28, more="", options=None, **tables):
        for file in self.path.glob("*.csv"):
            file.unlink()
        usual = {"settings": SETTINGS.format(horizon, period) + more, "arcs": ARCS, "jobs": jobs}
        for name, text in (usual | tables).items():
            (self.path / f"{name}.csv").write_text(text.replace(" / ", "\n"), "utf-8")
        return self.open(self.path, **(options or {}))

    def open(self, path, **options):
        self.reading = Reading()
        return read(path, reading=self.reading, **options)

    def jobs(self, *given, **named):
        return {job.id: job for job in self.read(*given, **named).jobs}

    def error(self, *given, **named):
        with pytest.raises(InputError) as caught:
            self.read(*given, **named)
        return str(caught.value)

    @property
    def doubts(self):
        return "\n".join(self.reading.doubts)


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)
