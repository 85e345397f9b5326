"""What a task's start does to the flow, as the cut pool estimates it."""

from typing import NamedTuple

import numpy as np

from shutplan.flow.by_reference import by_reference
from shutplan.flow.compiled import Floats, Ints, inner_kernel
from shutplan.flow.maxflow import HUGE
from shutplan.flow.network import Outages
from shutplan.flow.scaling import Levels, level_at
from shutplan.search.pool import CutPool, set_cell


@by_reference
class Closures(NamedTuple):
    """The outages of all tasks, and how many of them lie on each cell."""

    outages: Outages
    levels: Levels
    origin: Ints  # by outage: its cell in period 0
    first_on_arc: Ints  # by arc, with an end marker: its part of `by_arc`
    by_arc: Ints
    running: Ints  # by cell
    trial: Ints  # by slot; scratch


@inner_kernel
def shift_outages(closures: Closures, pool: CutPool, starts: Ints, task: int, old: int) -> int:
    """Move a task's outages from `old` to `starts[task]`; returns the change in the estimated flow."""
    outages, levels, new = closures.outages, closures.levels, starts[task]
    gain = 0
    for outage in range(outages.first[task], outages.first[task + 1]):
        arc, origin = outages.arc[outage], closures.origin[outage]
        begin, end = outages.begin[outage], outages.end[outage]
        low, high = left_behind(old, new, begin, end)
        for period in range(low, high):
            closures.running[origin + period] -= 1
            capacity = level_at(levels, arc, period)
            if closures.running[origin + period]:
                for entry in range(closures.first_on_arc[arc], closures.first_on_arc[arc + 1]):
                    other = closures.by_arc[entry]
                    if outages.begin[other] <= period - starts[outages.owner[other]] < outages.end[other]:
                        capacity = min(capacity, level_at(levels, outages.level[other], period))
            gain += set_cell(pool, origin + period, period, capacity)
        low, high = left_behind(new, old, begin, end)
        for period in range(low, high):
            closures.running[origin + period] += 1
            capacity = min(pool.left[origin + period], level_at(levels, outages.level[outage], period))
            gain += set_cell(pool, origin + period, period, capacity)
    return gain


@inner_kernel
def left_behind(old: int, new: int, begin: int, end: int) -> tuple[int, int]:
    """The periods that offsets `begin` to `end` cover from start `old` but not from start `new`."""
    if old < 0:
        return 0, 0
    if new > old:
        return old + begin, min(old + end, new + begin)
    return max(old + begin, new + end), old + end


@inner_kernel
def add_flow_losses(
    closures: Closures, pool: CutPool, task: int, low: int, high: int, sums: Floats, cost: Floats
) -> None:
    """Add to `cost[start]` the flow that a lifted task would take at each start from `low` to `high`."""
    outages = closures.outages
    first, last = outages.first[task], outages.first[task + 1]
    begin = 0
    while True:
        # A phase: offsets over which the same outages run. Only jobs that start together make several.
        end = HUGE
        for outage in range(first, last):
            if outages.end[outage] > begin:
                end = min(
                    end, outages.begin[outage] if outages.begin[outage] > begin else outages.end[outage]
                )
        if end == HUGE:
            return
        total = sums[low + begin] = 0.0
        for period in range(low + begin, high + end):
            size, least = pool.size[period], pool.estimate[period]
            touched = False
            for outage in range(first, last):
                if outages.begin[outage] <= begin < outages.end[outage]:
                    cell = closures.origin[outage] + period
                    member = np.int64(pool.member[cell])
                    if member:
                        drop = pool.left[cell] - level_at(closures.levels, outages.level[outage], period)
                        drop = max(drop, 0)
                        for slot in range(size):
                            cut = closures.trial[slot] if touched else pool.capacity[period, slot]
                            cut -= drop & -((member >> slot) & 1)
                            closures.trial[slot] = cut
                            least = min(least, cut)
                        touched = True
            total += pool.estimate[period] - least
            sums[period + 1] = total
        for start in range(low, high + 1):
            cost[start] += sums[start + end] - sums[start + begin]
        begin = end
