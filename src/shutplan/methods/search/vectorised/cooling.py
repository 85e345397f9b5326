"""Cooling the tasks of a window. That takes about a millisecond, so a whole turn of them is one kernel."""

from typing import NamedTuple

from shutplan.methods.search.moves import uniform
from shutplan.methods.search.vectorised import tuning
from shutplan.methods.search.vectorised.redraw import add_task, redraw
from shutplan.methods.search.vectorised.state import LOADS, LanePlan
from shutplan.runtime.compiled import Flags, Ints, inner_kernel, int64, kernel, summing_kernel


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
def cool(plan: LanePlan, tasks: Ints, rounds: int, heat: float, scales: Scales, halt: Flags) -> None:
    """Redraw each task `rounds` times while the heat falls, and then quench.

    Overloads let jobs past each other, but must be gone by the end. No one weight does that for crews of all
    sizes, so the weight follows a target for the overload, which falls to nothing.
    """
    begin, end = _reach(plan, tasks)
    held = 0.0
    for task in tasks:
        for entry in range(plan.first[task, LOADS], plan.first[task + 1, LOADS]):
            held += plan.amount[entry] * plan.unit_weight[plan.resource[entry]] * plan.duration[task]
    weight, step = (
        heat * tuning.FIRST_WEIGHT,
        1 + max(tuning.WEIGHT_TRAVEL / rounds, tuning.LEAST_WEIGHT_STEP),
    )
    cooling = (tuning.COLD / heat) ** (1 / rounds)
    for number in range(rounds + int(tuning.QUENCH_SHARE * rounds) + tuning.FEWEST_QUENCH_ROUNDS):
        if halt[0]:
            return
        for task in tasks:
            redraw(plan, task, heat * scales.heat, weight * scales.weight)
            plan.work[0] += plan.redraw_work[task]
        if number < rounds:
            target = tuning.OVERLOAD * heat * held * (1 - number / rounds)
            weight, heat = (
                weight * step if _overload(plan, begin, end) > target else weight / step,
                heat * cooling,
            )
        else:
            weight, heat = weight * tuning.QUENCH_WEIGHTING, max(heat * tuning.QUENCH_COOLING, 1e-3)
        weight = min(max(weight, tuning.WEIGHTS[0]), tuning.WEIGHTS[1])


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
        begin, end = _reach(plan, opened)
        before = _value(plan, opened, begin, end)
        cool(plan, opened, int(_draw(plan, tuning.ROUNDS)), _draw(plan, tuning.HEATS), scales, halt)
        change = _value(plan, opened, begin, end) - before
        if change >= 0 and _overload(plan, begin, end) == 0:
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
def _reach(plan: LanePlan, tasks: Ints) -> tuple[int, int]:
    """The first period that some open tasks can touch, and the one after the last."""
    begin, end = plan.spare.shape[1], int64(0)
    for task in tasks:
        begin, end = min(begin, plan.low[task]), max(end, plan.high[task] + plan.duration[task])
    return begin, end


@summing_kernel
def _overload(plan: LanePlan, begin: int, end: int) -> float:
    """What some periods hold beyond the limits, in typical loads."""
    total = 0.0
    for resource in range(len(plan.spare)):
        for spare in plan.spare[resource, begin:end]:
            total -= min(spare, 0) * plan.unit_weight[resource]
    return total


@inner_kernel
def _draw(plan: LanePlan, between: tuple[float, float]) -> float:
    """A random number, even in its logarithm."""
    return between[0] * (between[1] / between[0]) ** uniform(plan.random)
