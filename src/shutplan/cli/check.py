"""`shutplan check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shutplan.cli import console, options

if TYPE_CHECKING:
    from shutplan.model.result import Check

Schedule = Annotated[
    Path,
    typer.Argument(metavar="SCHEDULE", help="A plan as --out writes it, or any table of jobs and starts."),
]


def command(
    path: options.ProblemPath,
    schedule: Schedule,
    jobs: options.JobsFile = None,
    horizon: options.Horizon = None,
    max_jobs: options.MaxJobs = None,
    max_moves: options.MaxMoves = None,
    as_json: options.AsJson = False,
    report: options.ReportFile = None,
    date_order: options.DateOrder = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
) -> None:
    """List every rule that a plan breaks, and its throughput."""
    from shutplan.cli.progress import COMPILING
    from shutplan.flow.check import check
    from shutplan.flow.clock import Clock

    options.check_outputs([path, jobs, schedule], others=[report])
    conventions = {"date_order": date_order, "decimal": decimal, "encoding": encoding}
    problem = options.load_problem(path, jobs, horizon, max_jobs, **conventions)
    starts = options.load_schedule(schedule, problem, **conventions)
    with Clock(on_compile=lambda: console.note(COMPILING)):
        checked = check(problem, starts, max_moves=max_moves)
        for note in checked.notes:
            console.note(note)
        options.write_page(problem, starts, report, max_moves)
    if as_json:
        _print_json(checked)
    else:
        _print_text(checked)
    if not checked.feasible:
        raise typer.Exit(1)


def _print_json(checked: "Check") -> None:
    from dataclasses import asdict

    console.print_json({"feasible": checked.feasible, **asdict(checked)})


def _print_text(checked: "Check") -> None:
    from shutplan.cli.summary import throughput_rows

    count = len(checked.violations)
    broken = "breaks 1 rule:" if count == 1 else f"breaks {count:,} rules:"
    console.say(f"The plan {broken if count else 'keeps every rule.'}")
    for violation in checked.violations:
        console.say(f"  - {violation.message}")
    console.say()
    console.table((), throughput_rows(checked.throughput, checked.no_maintenance))
