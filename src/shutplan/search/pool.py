"""A few cuts for each period, whose least capacity estimates the flow from above.

The estimate is exact for a period that has been verified since it last changed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shutplan.flow.by_reference import by_reference
from shutplan.flow.compiled import Flags, Ints, inner_kernel, kernel
from shutplan.flow.maxflow import HUGE, Flow, Graph, in_cut
from shutplan.flow.scaling import Levels
from shutplan.search.cells import Cells, flow_in_period

SLOTS = 32


@by_reference
class CutPool(NamedTuple):
    """The cuts of each period under the current plan."""

    left: Ints  # by cell: its capacity
    member: NDArray[np.uint32]  # by cell: a bit for each of the period's cuts that it is in
    size: Ints  # by period
    capacity: Ints  # by period and slot
    estimate: Ints  # by period
    stale: Flags  # by period


@by_reference
class Verifier(NamedTuple):
    """What it takes to hold the pool to real max-flows."""

    graph: Graph
    levels: Levels
    cells: Cells
    flow: Flow
    last_tight: Ints  # by period and slot: when the cut was last a minimum
    counts: Ints  # max-flows run, and cuts found missing


def new_pool(free: Ints, horizon: int) -> CutPool:
    """A pool with no cuts, for cells with these capacities."""
    return CutPool(
        free.copy(),
        np.zeros(len(free), np.uint32),
        np.zeros(horizon, np.int64),
        np.zeros((horizon, SLOTS), np.int64),
        np.full(horizon, HUGE, np.int64),
        np.ones(horizon, np.bool_),
    )


@inner_kernel
def set_cell(pool: CutPool, cell: int, period: int, capacity: int) -> int:
    """Change the capacity of a cell; returns the change in the estimate."""
    change = capacity - pool.left[cell]
    if change == 0:
        return 0
    pool.left[cell] = capacity
    pool.stale[period] = True
    member = np.int64(pool.member[cell])
    if member == 0:
        return 0
    least = HUGE
    for slot in range(pool.size[period]):
        cut = pool.capacity[period, slot] + (change & -((member >> slot) & 1))
        pool.capacity[period, slot] = cut
        least = min(least, cut)
    gain = least - pool.estimate[period]
    pool.estimate[period] = least
    return gain


@kernel
def verify(pool: CutPool, verifier: Verifier, begin: int, end: int) -> int:
    """Make the estimates of some periods exact, adding the cuts that were missing; returns their sum."""
    graph, cells, flow = verifier.graph, verifier.cells, verifier.flow
    last_tight, counts = verifier.last_tight, verifier.counts
    total = 0
    for period in range(begin, end):
        if pool.stale[period]:
            pool.stale[period] = False
            counts[0] += 1
            value = flow_in_period(graph, verifier.levels, cells, flow, pool.left, period)
            oldest = 0
            for slot in range(pool.size[period]):
                if pool.capacity[period, slot] == value:
                    last_tight[period, slot] = counts[0]
                if last_tight[period, slot] < last_tight[period, oldest]:
                    oldest = slot
            if value < pool.estimate[period]:
                counts[1] += 1
                if pool.size[period] < SLOTS:
                    oldest = pool.size[period]
                    pool.size[period] += 1
                bit = 1 << oldest
                for entry in range(cells.first[period], cells.first[period + 1]):
                    cell = cells.by_period[entry]
                    others = np.int64(pool.member[cell]) & ~bit
                    pool.member[cell] = others | bit if in_cut(graph, flow, cells.arc[cell]) else others
                pool.capacity[period, oldest] = pool.estimate[period] = value
                last_tight[period, oldest] = counts[0]
        total += pool.estimate[period]
    return total
