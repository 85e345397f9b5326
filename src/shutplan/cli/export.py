"""`shutplan export`."""

from pathlib import Path
from typing import Annotated

import typer

from shutplan.cli import console, options


def command(
    path: options.ProblemPath,
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The file to write: .lp or .mps.")],
    jobs: options.JobsFile = None,
    horizon: options.Horizon = None,
    max_jobs: options.MaxJobs = None,
    max_moves: options.MaxMoves = None,
    date_order: options.DateOrder = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
) -> None:
    """Write the integer program of --method mip for another solver."""
    from shutplan.exact.export import write_program

    options.check_outputs([path, jobs], others=[out])
    problem = options.load_problem(
        path, jobs, horizon, max_jobs, date_order=date_order, decimal=decimal, encoding=encoding
    )
    write_program(problem, out, max_moves=max_moves)
    console.say(f"Wrote {out}")
