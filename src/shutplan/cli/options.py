"""Arguments and options that several commands share. Each command gives the default."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shutplan.cli import console
from shutplan.methods import METHODS
from shutplan.model.errors import InputError

if TYPE_CHECKING:
    from shutplan.model.problem import Problem
    from shutplan.model.result import Result


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


ProblemPath = Annotated[
    Path,
    typer.Argument(
        metavar="PROBLEM",
        help="A JSON file, a workbook, a folder of CSV tables, or a benchmark or DIMACS network with --jobs.",
    ),
]
JobsFile = Annotated[Path | None, _option("--jobs", "FILE", "The jobs for a benchmark or DIMACS network.")]
Horizon = Annotated[int | None, _option("--horizon", "T", "Use this number of periods.")]
MaxJobs = Annotated[int | None, _option("--max-jobs", "K", "Allow at most K jobs at once.")]
DateOrder = Annotated[str | None, _option("--date-order", "dmy|mdy", "How to read dates such as 03/04/2027.")]
DecimalMark = Annotated[str | None, _option("--decimal", "point|comma", "How to read numbers such as 1,200.")]
Encoding = Annotated[str | None, _option("--encoding", "NAME", "The encoding of text files, such as cp1250.")]
Method = Annotated[str, _option("--method", "NAME", f"One of auto, {', '.join(METHODS)}.")]
TimeLimit = Annotated[
    float | None,
    _option("--time-limit", "SECONDS", "Wall time, one-time compilation aside; 60 unless work is limited."),
]
WorkLimit = Annotated[
    float | None,
    _option("--work-limit", "UNITS", "Counted work, a unit about a second. With --threads 1, a run repeats."),
]
Gap = Annotated[float, _option("--gap", "G", "Stop within this share of the bound: 0.01 is 1%.")]
Epsilon = Annotated[float, _option("--epsilon", "E", "The share that fptas and ptas may fall short by.")]
Seed = Annotated[int, _option("--seed", "N", "The seed for random choices.")]
Threads = Annotated[int | None, _option("--threads", "N", "Cores to use; all unless given.")]
MaxMoves = Annotated[int | None, _option("--max-moves", "N", "Move at most N jobs from their planned start.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object on standard output.")]
ReportFile = Annotated[
    Path | None, _option("--report", "FILE", "Write a page (.html) that explains the plan.")
]


def load_problem(
    path: Path, jobs: Path | None = None, horizon: int | None = None, max_jobs: int | None = None, **more: Any
) -> "Problem":
    """Read a problem, with the reader's remarks on standard error."""
    from shutplan.formats.read import read

    return read(path, jobs=jobs, horizon=horizon, max_jobs=max_jobs, notify=console.note, **more)


def load_schedule(path: Path, problem: "Problem", **more: Any) -> dict[str, int]:
    """Read a plan. It may lack some of the problem's jobs, or have others."""
    from shutplan.formats.schedule import read_schedule

    return read_schedule(path, problem, notify=console.note, **more)


def write_page(
    problem: "Problem", plan: "Result | dict[str, int]", path: Path | None, max_moves: int | None
) -> None:
    """Write the report, if --report asks for one."""
    if path is not None:
        from shutplan.report.page import write_report

        write_report(problem, plan, path, max_moves=max_moves)
        console.note(f"Wrote {path}")


def check_outputs(
    inputs: Sequence[Path | None], *, plans: Sequence[Path] = (), others: Sequence[Path | None] = ()
) -> None:
    """Refuse, before any work is done, each output that could not be written or would replace an input."""
    from shutplan.formats.files import ensure_writable
    from shutplan.formats.schedule import ensure_schedule_path

    faults: list[str] = []
    outputs = [path for path in (*plans, *others) if path is not None]
    for index, path in enumerate(outputs):
        if any(same_file(path, other) for other in (*inputs, *outputs[:index])):
            faults.append(f"{path}: this command already uses that file; choose another name")
        try:
            (ensure_schedule_path if path in plans else ensure_writable)(path)
        except InputError as error:
            faults += error.messages
    if faults:
        raise InputError(*faults)


def same_file(path: Path, other: Path | None) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    return other is not None and os.path.realpath(path) == os.path.realpath(other)
