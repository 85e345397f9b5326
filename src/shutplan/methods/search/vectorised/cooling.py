"""Cooling the tasks of a window. That takes about a millisecond, so a whole turn of them is one kernel."""

from typing import NamedTuple

from shutplan.methods.search.moves import uniform
from shutplan.methods.search.vectorised import tuning
from shutplan.methods.search.vectorised.redraw import add_task, redraw
from shutplan.methods.search.vectorised.state import LanePlan
from shutplan.runtime.compiled import Flags, Ints, inner_kernel, kernel


class Scales(NamedTuple):
    """What the numbers in `tuning.py` are multiples of."""

    heat: float
    weight: float
    half_width: float  # of a window


@kernel
def adopt(plan: LanePlan, starts: Ints) -> None:
    """Move every task to the given start."""
    for task in range(len(starts)):
        if plan.starts[task] != starts[task]:
            if plan.starts[task] >= 0:
                add_task(plan, task, -1.0)
            plan.starts[task] = starts[task]
            add_task(plan, task, 1.0)


@kernel
def cool(
    plan: LanePlan, tasks: Ints, rounds: int, heat: float, weight: float, scales: Scales, halt: Flags
) -> None:
    """Redraw each task `rounds` times, while the heat falls and overloads get dearer. Then quench."""
    cooling, weighting = (tuning.COLD / heat) ** (1 / rounds), (tuning.LAST_WEIGHT / weight) ** (1 / rounds)
    for number in range(rounds + int(tuning.QUENCH_SHARE * rounds) + tuning.FEWEST_QUENCH_ROUNDS):
        if halt[0]:
            return
        if number == rounds:
            cooling, weighting = tuning.QUENCH_COOLING, tuning.QUENCH_WEIGHTING
        for task in tasks:
            redraw(plan, task, heat * scales.heat, weight * scales.weight)
            plan.work[0] += plan.redraw_work[task]
        heat, weight = max(heat * cooling, 1e-3), min(weight * weighting, tuning.MOST_WEIGHT)


@kernel
def cool_windows(
    plan: LanePlan, kept: Ints, tasks: Ints, scales: Scales, horizon: int, work: float, halt: Flags
) -> int:
    """Cool random windows until `work` is counted, and keep each that ends no worse; returns the gain.

    `kept` has the plan's starts, which must keep every rule, before and after. `tasks` is scratch.
    """
    gain = 0
    while plan.work[0] < work and not halt[0]:
        centre, half = uniform(plan.random) * horizon, scales.half_width * _draw(plan, tuning.HALF_WIDTHS)
        opened = tasks[: open_window(plan, int(centre - half), int(centre + half) + 1, tasks)]
        begin, end = horizon, 0
        for task in opened:
            begin, end = min(begin, plan.low[task]), max(end, plan.high[task] + plan.duration[task])
        before, heat = _value(plan, opened, begin, end), _draw(plan, tuning.HEATS)
        rounds = int(_draw(plan, tuning.ROUNDS))
        cool(plan, opened, rounds, heat, heat * _draw(plan, tuning.WEIGHTS), scales, halt)
        change = _value(plan, opened, begin, end) - before
        if change >= 0 and not _is_overloaded(plan, begin, end):
            gain += change
            for task in opened:
                kept[task] = plan.starts[task]
        adopt(plan, kept)
        plan.work[0] += tuning.WORK_PER_WINDOW + len(kept) * tuning.WORK_PER_PERIOD_SHIFTED
    return gain


@kernel
def open_window(plan: LanePlan, begin: int, end: int, tasks: Ints) -> int:
    """Let the tasks in some periods start wherever they touch them; lists and counts those tasks."""
    count = 0
    for task in range(len(plan.starts)):
        start, duration = plan.starts[task], plan.duration[task]
        if start < end and start + duration >= begin and plan.earliest[task] < plan.latest[task]:
            plan.low[task] = max(plan.earliest[task], begin - duration)
            plan.high[task] = min(plan.latest[task], end)
            tasks[count] = task
            count += 1
    return count


@inner_kernel
def _value(plan: LanePlan, tasks: Ints, begin: int, end: int) -> int:
    """The flow of some periods, less what some tasks cost."""
    value = 0
    for period in range(begin, end):
        value += int(plan.tree.capacity[-1, period])
    for task in tasks:
        value -= plan.cost[plan.origin[task] + plan.starts[task]]
    return value


@inner_kernel
def _is_overloaded(plan: LanePlan, begin: int, end: int) -> bool:
    for resource in range(len(plan.spare)):
        for period in range(begin, end):
            if plan.spare[resource, period] < 0:
                return True
    return False


@inner_kernel
def _draw(plan: LanePlan, between: tuple[float, float]) -> float:
    """A random number, even in its logarithm."""
    return between[0] * (between[1] / between[0]) ** uniform(plan.random)
