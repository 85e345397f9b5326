"""Broken rules as weighted penalties, so that the search can pass through plans that break them."""

from typing import NamedTuple

from shutplan.flow.by_reference import by_reference
from shutplan.flow.compiled import Floats, Ints, inner_kernel
from shutplan.search.outages import left_behind

BROKEN = 0
SPARE_MOVES = 1


@by_reference
class Rules(NamedTuple):
    """The rules of an instance and how the current plan stands with them.

    Tables have a row for each entry, and `first` has a row for each task that points into all three.
    """

    first: Ints  # loads, lags, planned
    loads: Ints  # resource, amount, begin, end
    lags: Ints  # other task, sign, gap, lag: kept when sign * (other start - own start) >= gap
    planned: Ints
    spare: Ints  # by resource and period: the limit less what is held
    load_weight: Floats  # by resource and period
    lag_weight: Floats  # by lag, then one for max_moves
    tally: Ints  # the number of broken rules, and the moves still allowed


@inner_kernel
def shift_rules(rules: Rules, starts: Ints, task: int, old: int) -> float:
    """Move a task's loads from `old` to `starts[task]`; returns the change in the penalty."""
    new = starts[task]
    penalty = 0.0
    broken = 0
    for load in range(rules.first[task, 0], rules.first[task + 1, 0]):
        resource, begin, end = rules.loads[load, 0], rules.loads[load, 2], rules.loads[load, 3]
        for sign in (1, -1):
            low, high = left_behind(old, new, begin, end) if sign > 0 else left_behind(new, old, begin, end)
            for period in range(low, high):
                before = rules.spare[resource, period]
                after = rules.spare[resource, period] = before + sign * rules.loads[load, 1]
                penalty += rules.load_weight[resource, period] * (min(before, 0) - min(after, 0))
                broken += int(after < 0) - int(before < 0)
    for entry in range(rules.first[task, 1], rules.first[task + 1, 1]):
        before, after = _shortfall(rules.lags, starts, entry, old), _shortfall(rules.lags, starts, entry, new)
        penalty += rules.lag_weight[rules.lags[entry, 3]] * (after - before)
        broken += int(after > 0) - int(before > 0)
    before = after = rules.tally[SPARE_MOVES]
    for entry in range(rules.first[task, 2], rules.first[task + 1, 2]):
        after += int(0 <= old != rules.planned[entry]) - int(0 <= new != rules.planned[entry])
    rules.tally[SPARE_MOVES] = after
    rules.tally[BROKEN] += broken + int(after < 0) - int(before < 0)
    return penalty + rules.lag_weight[-1] * (min(before, 0) - min(after, 0))


@inner_kernel
def _shortfall(lags: Ints, starts: Ints, entry: int, start: int) -> int:
    other = starts[lags[entry, 0]]
    return 0 if other < 0 or start < 0 else max(0, lags[entry, 2] - lags[entry, 1] * (other - start))


@inner_kernel
def set_penalties(
    rules: Rules, starts: Ints, task: int, low: int, high: int, weight: float, sums: Floats, cost: Floats
) -> None:
    """Set `cost[start]` to the penalty that a lifted task would add at each start from `low` to `high`."""
    for start in range(low, high + 1):
        cost[start] = 0.0
    for load in range(rules.first[task, 0], rules.first[task + 1, 0]):
        resource, amount = rules.loads[load, 0], rules.loads[load, 1]
        begin, end = rules.loads[load, 2], rules.loads[load, 3]
        total = sums[low + begin] = 0.0
        for period in range(low + begin, high + end):
            excess = max(0, amount - max(rules.spare[resource, period], 0))
            total += rules.load_weight[resource, period] * excess
            sums[period + 1] = total
        for start in range(low, high + 1):
            cost[start] += weight * (sums[start + end] - sums[start + begin])
    for entry in range(rules.first[task, 1], rules.first[task + 1, 1]):
        each = weight * rules.lag_weight[rules.lags[entry, 3]]
        for start in range(low, high + 1):
            cost[start] += each * _shortfall(rules.lags, starts, entry, start)
    first, last, allowed = rules.first[task, 2], rules.first[task + 1, 2], max(rules.tally[SPARE_MOVES], 0)
    if last - first > allowed:
        for start in range(low, high + 1):
            moves = 0
            for entry in range(first, last):
                moves += int(start != rules.planned[entry])
            cost[start] += weight * rules.lag_weight[-1] * max(0, moves - allowed)


@inner_kernel
def blame(rules: Rules, starts: Ints, task: int, growth: float) -> bool:
    """Whether a task has a part in a broken rule. Each such rule gains weight."""
    start = starts[task]
    guilty = False
    for load in range(rules.first[task, 0], rules.first[task + 1, 0]):
        resource = rules.loads[load, 0]
        for period in range(start + rules.loads[load, 2], start + rules.loads[load, 3]):
            if rules.spare[resource, period] < 0:
                rules.load_weight[resource, period] += growth / rules.loads[load, 1]
                guilty = True
    for entry in range(rules.first[task, 1], rules.first[task + 1, 1]):
        if _shortfall(rules.lags, starts, entry, start):
            rules.lag_weight[rules.lags[entry, 3]] += growth
            guilty = True
    for entry in range(rules.first[task, 2], rules.first[task + 1, 2]):
        if rules.tally[SPARE_MOVES] < 0 and start != rules.planned[entry]:
            rules.lag_weight[-1] += growth
            guilty = True
    return guilty
