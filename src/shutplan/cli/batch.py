"""`shutplan batch`."""

import collections
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shutplan.cli import console, options, studies
from shutplan.model.errors import InputError

if TYPE_CHECKING:
    from shutplan.studies.journal import CaseResult

_INTERRUPTED = 130
_COLUMNS = ("name", "status", "throughput", "bound", "gap", "method", "seconds", "peak_memory", "message")

Problems = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[PROBLEM]...", help="JSON files, workbooks or folders of CSV tables."),
]
Cases = Annotated[
    Path | None,
    typer.Option(
        "--cases", metavar="FILE", help="A JSON list of cases, each with its own files and options."
    ),
]
Results = Annotated[
    Path, typer.Option("--results", metavar="FILE", help="Where results are kept, and resumed from.")
]
Fresh = Annotated[bool, typer.Option("--fresh", help="Solve every case again, whatever the results hold.")]


def command(
    problems: Problems = None,
    case_list: Cases = None,
    results: Results = Path("shutplan-batch.jsonl"),
    fresh: Fresh = False,
    horizon: options.Horizon = None,
    max_jobs: options.MaxJobs = None,
    max_moves: options.MaxMoves = None,
    method: options.Method = "auto",
    epsilon: options.Epsilon = 0.1,
    time_limit: options.TimeLimit = None,
    work_limit: options.WorkLimit = None,
    gap: options.Gap = 0.0,
    seed: options.Seed = 0,
    threads: studies.Threads = None,
    workers: studies.Workers = None,
    scheduler: studies.Scheduler = None,
    as_json: options.AsJson = False,
    out: studies.TableFile = None,
    date_order: options.DateOrder = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
) -> None:
    """Solve many problems, and resume after an interruption.

    Limits hold for each problem. Exits 1 unless every problem has a plan.
    """
    from shutplan.studies.batch import Case, batch
    from shutplan.studies.case_list import read_cases

    cases = [Case(str(path), path) for path in dict.fromkeys(problems or ())]
    cases += [] if case_list is None else read_cases(case_list)
    if not cases:
        raise InputError("name at least one problem, or give --cases FILE")
    studies.check_outputs([*(Path(case.problem) for case in cases), case_list], out, results)
    count = itertools.count(1)

    def announce(result: "CaseResult") -> None:
        figures = f", {console.number(result.throughput)}" if result.throughput is not None else ""
        when = "from an earlier run" if result.reused else f"in {result.seconds:.1f} s"
        console.note(f"[{next(count)}/{len(cases)}] {result.name}: {result.status}{figures} {when}")

    try:
        finished = batch(
            cases,
            results,
            workers=workers,
            scheduler=scheduler,
            resume=not fresh,
            on_result=announce,
            horizon=horizon,
            max_jobs=max_jobs,
            date_order=date_order,
            decimal=decimal,
            encoding=encoding,
            method=method,
            time_limit=time_limit,
            work_limit=work_limit,
            gap=gap,
            epsilon=epsilon,
            seed=seed,
            threads=threads,
            max_moves=max_moves,
        )
    except KeyboardInterrupt:
        console.note(f"Interrupted. {results} holds what has finished; run the command again to go on.")
        raise typer.Exit(_INTERRUPTED) from None
    if out is not None:
        studies.write_table(
            out, _COLUMNS, ([getattr(result, name) for name in _COLUMNS] for result in finished)
        )
    if as_json:
        console.print_json({"results": [result.to_dict() for result in finished]})
    else:
        _print_table(finished)
    for result in finished:
        for line in (result.message or "").splitlines():
            console.note(line if line.startswith(result.name) else f"{result.name}: {line}")
    if any(result.throughput is None for result in finished):
        raise typer.Exit(1)


def _print_table(results: Sequence["CaseResult"]) -> None:
    rows = [
        (
            result.name,
            result.status,
            console.number(result.throughput),
            console.number(result.bound),
            console.percent(result.gap),
            f"{result.seconds:.1f}",
            "-" if result.peak_memory is None else f"{result.peak_memory / 1e6:,.0f}",
        )
        for result in results
    ]
    console.table(
        ("Problem", "Status", "Throughput", "Bound", "Gap", "Seconds", "MB"), rows, right=range(2, 7)
    )
    statuses = collections.Counter(result.status for result in results)
    console.say()
    console.say(", ".join(f"{count} {status}" for status, count in statuses.most_common()))
