"""`shutplan export`."""

from pathlib import Path
from typing import Annotated

import typer

import shutplan
from shutplan.cli import console, options


def command(
    path: options.ProblemPath,
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The file to write: .lp or .mps.")],
    *,
    jobs: options.JobsFile = None,
    how: options.ReadOptions,
    objective: options.Objective = "total",
    max_moves: options.MaxMoves = None,
) -> None:
    """Write the integer program of --method mip for another solver."""
    from shutplan.cli.loading import load_problem
    from shutplan.cli.outputs import Output, Outputs
    from shutplan.formats.inputs import job_files

    problem, _ = load_problem(path, jobs, how, Outputs([path, *job_files(jobs)], Output(out)))
    shutplan.write_program(problem, out, max_moves=max_moves, objective=objective)
    console.say(f"Wrote {out}")
