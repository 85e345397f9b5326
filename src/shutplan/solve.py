"""Solving: hold a method to the clock, and check its plan before it leaves."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from shutplan.flow.backtracking import offer_quick_plan
from shutplan.flow.check import whole_starts
from shutplan.flow.clock import Clock
from shutplan.flow.compiled import Ints
from shutplan.flow.run import Run
from shutplan.model.errors import InputError
from shutplan.model.problem import Problem
from shutplan.model.result import Conflict, Progress, Result
from shutplan.planning.attempt import Attempt
from shutplan.planning.put_back import put_back
from shutplan.planning.settings import Settings
from shutplan.planning.verdict import checked_result, crude_bound, rounded_up, true_bound
from shutplan.planning.watch import Watch

_GRACE = 0.25  # seconds for a thread to return once it has been told to
_OVERTIME = 0.5  # of the one second by which a limit may be passed
_SIMPLE_CONFLICT_SECONDS = 2.0
_UNTIMED_CONFLICT_SECONDS = 60.0
_PROGRESS_SECONDS = 0.25


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    work_limit: float | None = None,
    gap: float = 0.0,
    epsilon: float = 0.1,
    seed: int = 0,
    threads: int | None = None,
    start: Mapping[str, int] | Result | None = None,
    max_moves: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the plan that lets the most flow through, and a bound on what any plan can.

    Args:
        method: "auto" chooses from the problem's structure.
        time_limit: Wall seconds, one-time compilation aside. 60 unless there is a work limit.
        work_limit: Counted work; a unit is very roughly a second. With one thread and no time limit,
            a seed repeats its plan.
        gap: Stop once the plan is within this share of the bound.
        epsilon: The share by which "fptas" and "ptas" may fall short.
        threads: By default, every core that this process may use.
        start: An earlier plan to go on from. It is repaired if the problem has changed.
        max_moves: The most jobs that may leave their planned start.
        progress: Called on the calling thread, after each improvement and a few times a second.

    KeyboardInterrupt ends the solve with the best plan so far, and sets `Result.interrupted`.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve needs a Problem, not a {type(problem).__name__}; see shutplan.read")
    settings = Settings(method, time_limit, work_limit, gap, epsilon, seed, threads, max_moves)
    with Clock() as clock:
        return solve_watched(problem, settings, Watch(clock), start, progress)


def solve_watched(
    problem: Problem,
    settings: Settings,
    watch: Watch,
    start: Mapping[str, int] | Result | None = None,
    progress: Callable[[Progress], None] | None = None,
    afterwards: Callable[[float], float] = lambda check_seconds: 0.0,
) -> Result:
    """`solve` for a caller whose clock is already running, and who needs some of the limit `afterwards`."""
    attempt = Attempt(problem, settings, {} if start is None else whole_starts(start), watch, afterwards)
    if progress is not None:
        watch.on_tick = _reporter(attempt, progress)
    try:
        watch.wait_for(attempt.work, _overdue(attempt))
    finally:
        attempt.leave()
    run = attempt.run
    if run is None:
        note = "The solve ended before the problem was set up."
        result = Result("unknown", None, crude_bound(problem), attempt.method, 0.0, notes=(note,))
    elif run.infeasible and run.best is None:
        result = Result("infeasible", None, None, attempt.method, 0.0, conflict=_explain(attempt, run))
    else:
        result = _finish(attempt, run)
    result = replace(result, seconds=watch.clock.seconds(), interrupted=watch.interrupted)
    if progress is not None:
        progress(Progress(result.seconds, result.throughput, result.bound))
    return result


def _overdue(attempt: Attempt) -> Callable[[], bool]:
    """A test that stops the method when its time is up, and says when to wait for it no longer."""
    watch, settled = attempt.watch, math.inf

    def overdue() -> bool:
        nonlocal settled
        run = attempt.run
        if run is None or not attempt.ready:
            # However short the limit and busy the machine, a small problem gets the moment that it needs.
            loaded, loaded_cpu = attempt.loaded
            deadline = max(attempt.settings.seconds + _OVERTIME, loaded + _GRACE)
            return watch.past(deadline if time.process_time() > loaded_cpu + _GRACE else math.inf, _GRACE)
        if watch.past(run.time_limit):
            run.stop()
        if run.value == run.bound:
            settled = min(settled, watch.clock.seconds())
        return watch.past(min(run.time_limit, settled) + _GRACE, _GRACE)

    return overdue


def _reporter(attempt: Attempt, progress: Callable[[Progress], None]) -> Callable[[], None]:
    last = Progress(-math.inf, None, None)

    def report() -> None:
        nonlocal last
        now, run = Progress(attempt.watch.clock.seconds(), None, None), attempt.run
        if run is not None and not run.infeasible:
            value = None if run.value < 0 else run.instance.network.scale.to_number(run.value)
            now = Progress(now.seconds, value, rounded_up(true_bound(run)))
        if replace(now, seconds=last.seconds) != last or now.seconds >= last.seconds + _PROGRESS_SECONDS:
            last = now
            progress(now)

    return report


def _finish(attempt: Attempt, run: Run) -> Result:
    """The result for a run that has not been proved infeasible."""
    watch, instance = attempt.watch, run.instance
    deadline = attempt.settings.seconds - attempt.spare_seconds - attempt.check_seconds + _OVERTIME
    if run.best is None:
        # Any plan is better than none, and loose rules give one up at once.
        soon = max(deadline, watch.clock.seconds() + 0.05)
        watch.wait_for(lambda: offer_quick_plan(run, lambda: watch.past(soon, 2 * _GRACE)))
    # The value is read first: a method that was left behind can still swap in a better plan.
    least, best = run.value, run.best
    draft = Result(
        "unknown",
        None,
        rounded_up(true_bound(run)),
        attempt.method,
        0.0,
        no_maintenance=instance.network.scale.to_number(int(instance.free_flows.sum())),
        notes=(*instance.network.notes, *run.notes),
    )
    if best is None:
        return draft
    optimum = attempt.optimum
    if optimum is not None and (best == optimum.plan).all():
        plan, finished = best, True
    else:
        plan, finished = _with_jobs_put_back(watch, run, best, deadline)
    if not finished:
        note = "Time ran out while jobs were being put back: some may have moved for no gain."
        draft = replace(draft, notes=(*draft.notes, note))
    results: list[Result] = []
    watch.wait_for(lambda: results.append(checked_result(run, plan, least, optimum, draft)))
    return results[0]


def _with_jobs_put_back(watch: Watch, run: Run, best: Ints, deadline: float) -> tuple[Ints, bool]:
    """The plan after putting jobs back, and whether that ran to its end."""
    if not run.instance.moves(best):
        return best, True
    plan, halt, ends = best.copy(), np.zeros(1, np.bool_), [False]
    deadline = max(deadline, watch.clock.seconds() + _GRACE / 2)

    def overdue() -> bool:
        halt[0] = watch.past(deadline, 3 * _GRACE)
        return watch.past(math.inf, 4 * _GRACE)

    if watch.wait_for(lambda: ends.append(put_back(run.instance, plan, halt)), overdue):
        return plan, ends[-1]
    return best, False


def _explain(attempt: Attempt, proof: Run) -> Conflict:
    """The best account of why there is no plan that the rest of the time gives."""
    from shutplan.planning.conflict import UNEXPLAINED, conflicts

    watch, found = attempt.watch, [UNEXPLAINED]
    now, limit = watch.clock.seconds(), attempt.settings.seconds
    seconds = _UNTIMED_CONFLICT_SECONDS if limit == math.inf else max(limit - now, _GRACE)
    if attempt.overload is not None:
        seconds = min(seconds, _SIMPLE_CONFLICT_SECONDS)
    run = Run(proof.instance, watch.clock, now + seconds)

    def explain() -> None:
        for conflict in conflicts(run, attempt.overload):
            found.append(conflict)  # one by one, as the thread may be left behind

    def overdue() -> bool:
        if watch.interrupted:
            run.stop()
        return watch.past(run.time_limit + _GRACE, _GRACE)

    try:
        watch.wait_for(explain, overdue)
    finally:
        run.stop()
    return found[-1]
