"""Reading a problem from a file or folder in any format."""

import contextlib
import gc
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shutplan.formats import benchmark, dimacs
from shutplan.formats.build import build
from shutplan.formats.draft import Draft, Notify
from shutplan.formats.encoding import decode
from shutplan.formats.files import FilePath, files_in, read_bytes
from shutplan.formats.json_problem import is_json, read_json
from shutplan.formats.remarks import remarks
from shutplan.formats.tables import csv_files
from shutplan.formats.tables.reader import conventions, read_job_sheets, read_tables
from shutplan.formats.tables.roles import role_by_name
from shutplan.formats.tables.workbook import is_workbook, read_workbook
from shutplan.model.errors import InputError
from shutplan.model.problem import PerPeriod, Problem
from shutplan.model.wording import listed

_PROBLEM_SUFFIXES = (".json", ".xlsx", ".xlsm", ".ods")


def read(
    path: FilePath,
    *,
    jobs: FilePath | None = None,
    horizon: int | None = None,
    max_jobs: PerPeriod | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    notify: Notify | None = None,
) -> Problem:
    """Read a problem from JSON, a workbook, a folder of CSV tables, or a benchmark or DIMACS network.

    `jobs` (a table, a JSON list or a benchmark job list), `horizon` and `max_jobs` replace the problem's own.
    `date_order` ("dmy", "mdy"), `decimal` ("point", "comma") and `encoding` settle what files leave open.
    `notify` is called with each remark on how the input was understood.
    Raises InputError with every offender.
    """
    given = {"jobs": jobs, "horizon": horizon, "max_jobs": max_jobs}
    reader = _Reader({key: value for key, value in given.items() if value is not None}, encoding, notify)
    reader.shared = conventions(date_order, decimal)
    with _collector_paused():
        draft = reader.problem(Path(path))
        if horizon is not None:
            draft.shorten(horizon)
            draft.override("horizon", horizon)
        if max_jobs is not None:
            draft.override("max_jobs", max_jobs)
        if jobs is not None:
            reader.replace_jobs(Path(jobs), draft)
        problem = build(draft)
        draft.data.clear()  # or the first collection would walk through all of it
    for note in (*draft.notes, *remarks(problem)) if notify else ():
        reader.notify(note)
    return problem


class _Reader:
    def __init__(self, given: dict[str, Any], encoding: str | None, notify: Notify | None) -> None:
        self.given, self.encoding = given, encoding
        self.notify: Notify = notify or (lambda note: None)
        self.shared = conventions(None, None)

    def problem(self, path: Path) -> Draft:
        files = files_in(path)
        if files is not None:
            return self._folder(path, files)
        data, origin = read_bytes(path), str(path)
        if is_workbook(data):
            return read_tables(read_workbook(data, origin), origin, self.shared, self.given)
        text = self._text(data, origin)
        if is_json(text, path):
            return read_json(text, origin)
        if benchmark.is_network(text) or dimacs.is_dimacs(text):
            if "jobs" not in self.given:
                self.notify(f"{path} holds only a network; give its jobs with --jobs.")
            return (benchmark.read_network if benchmark.is_network(text) else dimacs.read_dimacs)(
                text, origin
            )
        if path.suffix.lower() in (".csv", ".tsv"):
            raise InputError(f"{path}: a problem takes several tables; give the folder that holds them")
        raise InputError(
            f"{path}: {'not a known format' if text.strip() else 'the file is empty'}; expected JSON, "
            "an .xlsx or .ods workbook, a folder of CSV tables, or a benchmark or DIMACS network"
        )

    def _folder(self, folder: Path, files: list[Path]) -> Draft:
        tables = [
            file
            for file in files
            if file.suffix.lower() in csv_files.SUFFIXES
            and (file.suffix.lower() != ".txt" or role_by_name(file.stem))
        ]
        whole = [file for file in files if file.suffix.lower() in _PROBLEM_SUFFIXES]
        named = [file for file in whole if file.stem.lower() == "problem"]
        if any(role_by_name(file.stem) == "arcs" for file in tables) or (tables and not whole):
            for file in named:
                self.notify(f"{file} is not read: the folder's CSV tables are.")
            sheets = csv_files.read_csv_files(tables, self.encoding, self.notify)
            return read_tables(sheets, str(folder), self.shared, self.given)
        if len(named or whole) == 1:
            return self.problem((named or whole)[0])
        if whole:
            raise InputError(
                f"{folder}: name the file to read, one of {listed(file.name for file in named or whole)}"
            )
        raise InputError(f"{folder}: the folder has no CSV tables (arcs, jobs, settings) and no problem file")

    def replace_jobs(self, path: Path, draft: Draft) -> None:
        data, origin = read_bytes(path), str(path)
        if is_workbook(data):
            read_job_sheets(read_workbook(data, origin), draft, self.shared)
            return
        text = self._text(data, origin)
        if is_json(text, path):
            draft.take_jobs(read_json(text, origin, jobs_only=True))
        elif path.suffix.lower() not in (".csv", ".tsv") and benchmark.is_job_list(text):
            draft.take_jobs(benchmark.read_jobs(text, origin))
        else:
            read_job_sheets([csv_files.parse_csv(text, origin)], draft, self.shared)

    def _text(self, data: bytes, origin: str) -> str:
        return decode({origin: data}, self.encoding, self.notify)[origin]


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many objects and frees few, so collecting garbage meanwhile only costs time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
