"""`shutplan compare`."""

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shutplan.cli import console, options, studies
from shutplan.model.errors import InputError

if TYPE_CHECKING:
    from shutplan.analysis.comparison import Comparison, Variant

_MOST_VALUES = 1000
_BAR_WIDTH = 20

Vary = Annotated[
    str,
    typer.Option("--vary", metavar="LIMIT", help="max_jobs, max_moves, resource:NAME or arc:ID."),
]
Values = Annotated[
    str, typer.Option("--values", metavar="LIST", help="Its values, such as 1,2,4 or 1..5; inf is no limit.")
]
Chart = Annotated[
    Path | None, typer.Option("--report", metavar="FILE", help="Write the chart and table as .html.")
]


def command(
    path: options.ProblemPath,
    vary: Vary,
    values: Values,
    jobs: options.JobsFile = None,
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
    report: Chart = None,
    date_order: options.DateOrder = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
) -> None:
    """Solve one problem for several values of a limit: what is a third crew worth?

    Time and work limits hold for each value. Exits 1 if a solve fails or no value has a plan.
    """
    from shutplan.report.comparison import write_comparison
    from shutplan.studies.compare import compare

    numbers = _numbers(values)
    studies.check_outputs([path, jobs], out, report)

    def announce(variant: "Variant") -> None:
        figures = "" if variant.throughput is None else f", {console.number(variant.throughput)}"
        console.note(f"{vary} = {console.number(variant.value)}: {variant.status}{figures}")

    comparison = compare(
        options.load_problem(
            path, jobs, horizon, max_jobs, date_order=date_order, decimal=decimal, encoding=encoding
        ),
        vary,
        numbers,
        workers=workers,
        scheduler=scheduler,
        on_result=announce,
        method=method,
        time_limit=time_limit,
        work_limit=work_limit,
        gap=gap,
        epsilon=epsilon,
        seed=seed,
        threads=threads,
        max_moves=max_moves,
    )
    if as_json:
        console.print_json(comparison.to_dict())
    else:
        _print_table(comparison)
    if out is not None:
        headers = (comparison.limit, "status", "throughput", "bound", "gain", "at_least", "at_most")
        studies.write_table(out, headers, map(_csv_row, comparison.variants))
    if report is not None:
        write_comparison(comparison, report)
        console.note(f"Wrote {report}")
    variants = comparison.variants
    if any(variant.error for variant in variants) or all(variant.throughput is None for variant in variants):
        raise typer.Exit(1)


def _numbers(text: str) -> list[float]:
    numbers: list[float] = []
    for item in text.replace(",", " ").split():
        if span := re.fullmatch(r"(\d{1,18})\.\.(\d{1,18})", item):
            numbers += range(int(span[1]), int(span[2]) + 1)[: _MOST_VALUES + 1]
        elif re.fullmatch(r"0\d\d", item):
            raise InputError(
                f"--values: commas separate values, so write {text!r} without thousands separators"
            )
        else:
            try:
                numbers.append(int(item) if item.isdecimal() else float(item))
            except ValueError:
                raise InputError(
                    f"--values: {item!r} is not a number, a range such as 1..5, or inf"
                ) from None
    if len(numbers) > _MOST_VALUES:
        raise InputError(f"--values: at most {_MOST_VALUES:,} values can be compared")
    return numbers


def _csv_row(variant: "Variant") -> list[object]:
    step = variant.step
    worth = [None] * 3 if step is None else [step.gain, step.at_least, step.at_most]
    return [variant.value, variant.status, variant.throughput, variant.bound, *worth]


def _print_table(comparison: "Comparison") -> None:
    from shutplan.report.comparison import worth

    variants = comparison.variants
    low = min((variant.throughput for variant in variants if variant.throughput is not None), default=0)
    high = max(variant.bound or 0 for variant in variants)

    def length(value: float) -> int:
        return 1 + math.ceil((_BAR_WIDTH - 1) * (value - low) / (high - low or 1))

    def bar(variant: "Variant") -> str:
        if variant.throughput is None or variant.bound is None:
            return ""
        return ("#" * length(variant.throughput)).ljust(length(variant.bound), ".")

    rows = [
        (
            ("(now) " if variant.value == comparison.current else "") + console.number(variant.value),
            variant.status,
            console.number(variant.throughput),
            console.number(variant.bound),
            bar(variant),
            "" if variant.step is None else console.number(variant.step.gain),
            worth(variant),
        )
        for variant in variants
    ]
    headers = (
        comparison.limit,
        "Status",
        "Throughput",
        "Bound",
        "Plan # and gap .",
        "Gain",
        "Worth of the step",
    )
    console.table(headers, rows, right=(0, 2, 3, 5))
    if any(variant.step and variant.step.at_most and not variant.step.real for variant in variants):
        console.say()
        console.say("A gain inside the gap may be the search's luck. A longer --time-limit narrows the gaps.")
