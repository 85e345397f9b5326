"""`shutplan check`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import shutplan
from shutplan.cli import console, options

if TYPE_CHECKING:
    from shutplan.model.problem import Problem
    from shutplan.model.result import Check

Schedule = Annotated[
    Path,
    typer.Argument(metavar="SCHEDULE", help="A plan as --out writes it, or any table of jobs and starts."),
]


def command(
    path: options.ProblemPath,
    schedule: Schedule,
    *,
    jobs: options.JobsFile = None,
    how: options.ReadOptions,
    max_moves: options.MaxMoves = None,
    objective: options.Objective = "total",
    as_json: options.AsJson = False,
    report: options.ReportFile = None,
) -> None:
    """List every rule that a plan breaks, and what it is worth."""
    from shutplan.cli.loading import load_problem, load_schedule
    from shutplan.cli.outputs import Output, Outputs
    from shutplan.cli.progress import COMPILING
    from shutplan.formats.inputs import job_files
    from shutplan.runtime.clock import Clock
    from shutplan.verify.plans import completed

    outputs = Outputs([path, *job_files(jobs), schedule], Output(report))
    problem, reading = load_problem(path, jobs, how, outputs)
    starts = load_schedule(schedule, problem, how)
    with Clock(on_compile=lambda: console.note(COMPILING)):
        checked = shutplan.check(problem, starts, max_moves=max_moves, objective=objective)
        starts = completed(problem, starts)[0]
        for note in checked.notes:
            console.note(note)
        if as_json:
            _print_json(problem, starts, checked)
        else:
            _print_text(problem, starts, checked, objective)

        def page(to: Path) -> None:
            shutplan.write_report(problem, starts, to, max_moves=max_moves, reading=reading)

        outputs.write([(report, page)])
    if not checked.feasible:
        raise typer.Exit(1)


def _print_json(problem: "Problem", starts: Mapping[str, int | None], checked: "Check") -> None:
    from shutplan.formats.result import plain
    from shutplan.verify.plans import moved_jobs

    moved = list(moved_jobs(problem, starts))
    console.print_json({"feasible": checked.feasible, **plain(checked), "moved": moved, "unit": problem.unit})


def _print_text(problem: "Problem", starts: Mapping[str, int | None], checked: "Check", aim: str) -> None:
    from shutplan.cli.aim_rows import print_aim
    from shutplan.cli.summary import print_left_out
    from shutplan.cli.worth import amount, worth_rows
    from shutplan.verify.plans import moved_jobs

    count = len(checked.violations)
    broken = "breaks 1 rule:" if count == 1 else f"breaks {count:,} rules:"
    console.say(f"The plan {broken if count else 'keeps every rule.'}")
    for violation in checked.violations:
        console.say(f"  - {violation.message}")
    console.say()
    print_left_out(problem, starts)
    rows = worth_rows(problem, checked)
    if aim == "worst-period":
        rows.append(("Lowest flow", amount(problem, checked.worst_period)))
    if any(job.planned_start is not None for job in problem.jobs):
        changed = moved_jobs(problem, starts)
        cancelled = sum(starts[job] is None for job in changed)
        rows.append(("Moved", f"{len(changed) - cancelled:,} of {len(problem.expanded().jobs):,} jobs"))
        rows += [("Cancelled", f"{cancelled:,}")] * bool(cancelled)
    console.table((), rows)
    print_aim(problem, checked)
