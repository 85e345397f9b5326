"""Cells: the (arc, period) pairs that some outage can reach. Per-period state is kept for these alone."""

from typing import NamedTuple

import numpy as np

from shutplan.flow.by_reference import by_reference
from shutplan.flow.compiled import Ints, inner_kernel, ints
from shutplan.flow.instance import Instance
from shutplan.flow.maxflow import Flow, Graph, max_flow, set_capacity
from shutplan.flow.scaling import Levels, level_at
from shutplan.flow.spans import reach, spread


@by_reference
class Cells(NamedTuple):
    """In period `t`, outage `o` falls on cell `origin[o] + t`."""

    origin: Ints  # by outage
    arc: Ints  # by cell
    first: Ints  # by period, with an end marker: its part of `by_period`
    by_period: Ints


def build_cells(instance: Instance) -> tuple[Cells, Ints]:
    """The cells of an instance, and the capacity of each with no job running."""
    stride = instance.horizon + 1
    shift = instance.outages.arc * stride
    begin, end = (periods + shift for periods in reach(instance))
    order = begin.argsort(kind="stable")
    covered = np.concatenate([[0], np.maximum.accumulate(end[order])])[:-1]
    _, keys = spread(np.maximum(begin[order], covered), end[order])
    arc, period = np.divmod(keys, stride)
    by_period = period.argsort(kind="stable")
    first = period[by_period].searchsorted(np.arange(stride))
    origin = keys.searchsorted(begin) - (begin - shift)
    levels = instance.network.levels
    free = levels.values[levels.offset[arc] + levels.stride[arc] * period]
    return Cells(ints(origin), ints(arc), ints(first), ints(by_period)), free


@inner_kernel
def flow_in_period(
    graph: Graph, levels: Levels, cells: Cells, flow: Flow, capacity: Ints, period: int
) -> int:
    """The maximum flow in a period when its cells have the given capacities."""
    entry, end = cells.first[period], cells.first[period + 1]
    for arc in range(len(flow.capacity)):
        wanted = level_at(levels, arc, period)
        if entry < end and cells.arc[cells.by_period[entry]] == arc:
            wanted = capacity[cells.by_period[entry]]
            entry += 1
        if wanted != flow.capacity[arc]:
            set_capacity(graph, flow, arc, wanted)
    return max_flow(graph, flow)
