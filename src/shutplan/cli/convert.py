"""`shutplan convert`: write a problem in another format."""

from pathlib import Path
from typing import Annotated

import typer

from shutplan.cli import console
from shutplan.cli.options import (
    DateOrder,
    DecimalMark,
    Encoding,
    Horizon,
    JobsFile,
    MaxJobs,
    ProblemPath,
    load_problem,
    same_file,
)
from shutplan.model.errors import InputError


def command(
    path: ProblemPath,
    target: Annotated[
        Path,
        typer.Argument(
            metavar="OUT", help="A .json, .xlsx or .ods file, or a folder (no extension) for CSV tables."
        ),
    ],
    jobs: JobsFile = None,
    horizon: Horizon = None,
    max_jobs: MaxJobs = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
) -> None:
    """Convert a problem between JSON, a workbook and CSV tables, without loss."""
    from shutplan.formats.write import write

    if same_file(target, path) or same_file(target, jobs):
        raise InputError(f"{target}: this command reads that; choose another name")
    problem = load_problem(
        path, jobs, horizon, max_jobs, date_order=date_order, decimal=decimal, encoding=encoding
    )
    write(problem, target)
    console.say(
        f"Wrote {target}: {len(problem.arcs):,} arcs, {len(problem.jobs):,} jobs, {problem.horizon:,} periods"
    )
