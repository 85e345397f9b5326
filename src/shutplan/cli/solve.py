"""`shutplan solve`."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shutplan.cli import console, options

if TYPE_CHECKING:
    from shutplan.model.problem import Problem
    from shutplan.model.result import Result

_LONG_PLAN = 100  # jobs; a longer plan is not printed when it goes to a file

Start = Annotated[
    Path | None,
    typer.Option("--start", metavar="SCHEDULE", help="Go on from an earlier plan, repairing it if need be."),
]
Out = Annotated[
    list[Path] | None,
    typer.Option("--out", metavar="FILE", help="Write the plan as .json, .csv, .xlsx or .ods. Repeatable."),
]


def command(
    context: typer.Context,
    path: options.ProblemPath,
    jobs: options.JobsFile = None,
    horizon: options.Horizon = None,
    max_jobs: options.MaxJobs = None,
    max_moves: options.MaxMoves = None,
    start: Start = None,
    method: options.Method = "auto",
    epsilon: options.Epsilon = 0.1,
    time_limit: options.TimeLimit = None,
    work_limit: options.WorkLimit = None,
    gap: options.Gap = 0.0,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    as_json: options.AsJson = False,
    out: Out = None,
    report: options.ReportFile = None,
    date_order: options.DateOrder = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
) -> None:
    """Find the best plan, and prove how good it is.

    Ctrl-C stops early, and still prints and writes the best plan so far.
    """
    from shutplan.planning.settings import Settings

    settings = Settings(method, time_limit, work_limit, gap, epsilon, seed, threads, max_moves)
    outs = out or []
    options.check_outputs([path, jobs], plans=outs, others=[report])
    conventions = {"date_order": date_order, "decimal": decimal, "encoding": encoding}
    problem = options.load_problem(path, jobs, horizon, max_jobs, **conventions)

    from shutplan.cli.progress import ProgressLine
    from shutplan.flow.clock import Clock
    from shutplan.planning.watch import Watch
    from shutplan.solve import solve_watched

    earlier = None if start is None else options.load_schedule(start, problem, **conventions)
    line = ProgressLine(settings.seconds)
    with Clock(context.obj, line.announce_compiling) as clock:
        watch = Watch(clock)
        with _signals_call(watch.interrupt):
            with line:
                result = solve_watched(
                    problem, settings, watch, earlier, line, _output_seconds(problem, outs, report)
                )
            for note in result.notes:
                console.note(note)
            try:
                _write_plans(problem, result, outs, start)
                options.write_page(problem, result, report, max_moves)
            finally:
                _print(problem, result, as_json, rows=not outs or len(problem.jobs) <= _LONG_PLAN)
    if result.throughput is None:
        raise typer.Exit(1)


@contextlib.contextmanager
def _signals_call(interrupt: Callable[[], None]) -> Iterator[None]:
    """Ctrl-C and SIGTERM end the search, but can no longer cut the output short."""
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, lambda *_: interrupt()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _output_seconds(
    problem: "Problem", outs: Sequence[Path], report: Path | None
) -> Callable[[float], float]:
    """An estimate of the time that printing and writing take, given the time of one check."""
    rows = len(problem.jobs) + problem.horizon
    seconds = 1e-5 * rows * (1 + len(outs))
    seconds += sum(0.1 + 1e-4 * rows for path in outs if path.suffix.lower() in (".xlsx", ".ods"))
    if report is None:
        return lambda check_seconds: seconds
    drawing = min(4e-4 * len(problem.arcs), 2.0)
    running = sum(job.duration for job in problem.jobs) / problem.horizon
    return lambda check_seconds: seconds + 0.3 + 1e-4 * rows + drawing + (10 + 1.5 * running) * check_seconds


def _write_plans(problem: "Problem", result: "Result", outs: Sequence[Path], start: Path | None) -> None:
    from shutplan.formats.schedule import write_schedule

    for path in outs:
        # Only JSON can say that there is no plan, and that must not replace the plan that was resumed.
        if result.throughput is None and (path.suffix.lower() != ".json" or options.same_file(path, start)):
            console.note(f"There is no plan, so {path} was not written.")
        else:
            write_schedule(problem, result, path)
            console.note(f"Wrote {path}")


def _print(problem: "Problem", result: "Result", as_json: bool, rows: bool) -> None:
    from shutplan.cli.summary import print_plan, print_verdict
    from shutplan.formats.schedule import result_to_dict

    if as_json:
        if result.conflict is not None:
            console.note(f"There is no plan: {result.conflict.message}.")
        console.print_json(result_to_dict(problem, result))
        return
    if rows and result.starts:
        print_plan(problem, result)
    print_verdict(problem, result)
