"""Reading a problem from a file or folder in any format."""

from pathlib import Path

from shutplan.formats import benchmark, dimacs
from shutplan.formats.build import build
from shutplan.formats.draft import Draft, Notify
from shutplan.formats.files import FilePath, read_bytes, unicode_text
from shutplan.formats.json_problem import read_json
from shutplan.model.errors import InputError
from shutplan.model.problem import PerPeriod, Problem


def read(
    path: FilePath,
    *,
    jobs: FilePath | None = None,
    horizon: int | None = None,
    max_jobs: PerPeriod | None = None,
    notify: Notify | None = None,
) -> Problem:
    """Read a problem."""
    draft = _draft(Path(path), False)
    if jobs is not None:
        draft.take_jobs(_draft(Path(jobs), True))
    for key, value in (("horizon", horizon), ("max_jobs", max_jobs)):
        if value is not None:
            draft.override(key, value)
    problem = build(draft)
    for note in draft.notes if notify else ():
        notify(note)
    return problem


def _draft(path: Path, jobs_only: bool) -> Draft:
    if path.is_dir():
        path /= "problem.json"
    text = unicode_text(read_bytes(path)) or ""
    if path.suffix == ".json":
        return read_json(text, str(path), jobs_only=jobs_only)
    if jobs_only:
        return benchmark.read_jobs(text, str(path))
    if dimacs.is_dimacs(text):
        return dimacs.read_dimacs(text, str(path))
    if benchmark.is_network(text):
        return benchmark.read_network(text, str(path))
    raise InputError(f"{path}: not a problem in any known format")
