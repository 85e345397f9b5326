"""Arguments and options that several commands share. Each command gives the default."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shutplan.cli import console
from shutplan.methods import METHODS

if TYPE_CHECKING:
    from shutplan.model.problem import Problem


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
