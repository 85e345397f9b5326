"""The flow in each period of a plan, by real max-flows."""

from weakref import WeakKeyDictionary

import numpy as np

from shutplan.evaluate.maxflow import Flow, max_flow, new_flow, set_capacity
from shutplan.lowering.graph import Graph
from shutplan.lowering.network import Network, Outages
from shutplan.lowering.scaling import Levels, level_at
from shutplan.runtime.compiled import Ints, ints, kernel

_free_flows: WeakKeyDictionary[Network, Ints] = WeakKeyDictionary()


def period_flows(network: Network, outages: Outages, starts: Ints) -> Ints:
    """The maximum flow in each period when each owner of outages begins at its start."""
    begin = np.maximum(starts[outages.owner] + outages.begin, 0)
    end = np.minimum(starts[outages.owner] + outages.end, network.horizon)
    inside = np.flatnonzero(begin < end)
    order = inside[begin[inside].argsort(kind="stable")]
    return flows_under(network, outages.arc[order], outages.level[order], begin[order], end[order])


def flows_under(network: Network, arc: Ints, level: Ints, begin: Ints, end: Ints) -> Ints:
    """The maximum flow in each period when arcs are held to levels over spans, sorted by `begin`."""
    flows = np.zeros(network.horizon, np.int64)
    capacity = network.capacities(0)
    varying = ints(np.flatnonzero(network.levels.stride[: len(capacity)]))
    flow = new_flow(network.graph, capacity)
    spans = (arc, level, begin, end)
    _sweep(network.graph, network.levels, flow, spans, varying, (capacity, np.zeros_like(arc)), flows)
    return flows


def free_flows(network: Network) -> Ints:
    """The maximum flow in each period with no maintenance."""
    if network not in _free_flows:
        nothing = ints([])
        _free_flows[network] = flows_under(network, nothing, nothing, nothing, nothing)
    return _free_flows[network]


@kernel
def _sweep(
    graph: Graph,
    levels: Levels,
    flow: Flow,
    spans: tuple[Ints, Ints, Ints, Ints],
    varying: Ints,
    scratch: tuple[Ints, Ints],
    flows: Ints,
) -> None:
    """Walk through the periods, touching only the arcs that may have changed."""
    arc, level, begin, end = spans
    wanted, running = scratch
    count = upcoming = 0
    for period in range(len(flows)):
        while upcoming < len(arc) and begin[upcoming] <= period:
            running[count] = upcoming
            count += 1
            upcoming += 1
        for index in range(len(varying)):
            wanted[varying[index]] = level_at(levels, varying[index], period)
        for index in range(count):
            wanted[arc[running[index]]] = level_at(levels, arc[running[index]], period)
        for index in range(count):
            span = running[index]
            if period < end[span]:
                wanted[arc[span]] = min(wanted[arc[span]], level_at(levels, level[span], period))
        changed = period == 0
        for index in range(count + len(varying)):
            touched = arc[running[index]] if index < count else varying[index - count]
            if wanted[touched] != flow.capacity[touched]:
                set_capacity(graph, flow, touched, wanted[touched])
                changed = True
        flows[period] = max_flow(graph, flow) if changed else flows[period - 1]
        kept = 0
        for index in range(count):
            if period < end[running[index]]:
                running[kept] = running[index]
                kept += 1
        count = kept
