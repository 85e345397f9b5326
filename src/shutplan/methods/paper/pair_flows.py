"""The paper's F_a and F_ab: the maximum flow with one job running, and with each pair.

With job a running, a maximum flow bounds F_ab from below (take away what b's arcs can no longer carry) and
its minimum cut bounds it from above (take away what b removes from the cut). Job b's flow and cut give two
more bounds. Only where the four leave a gap is a's flow repaired to get F_ab.
"""

from typing import NamedTuple

import numpy as np

from shutplan.evaluate.maxflow import Flow, in_cut, max_flow, new_flow, set_capacity
from shutplan.lowering.graph import Graph
from shutplan.methods.paper import unit_jobs
from shutplan.methods.paper.tuning import WORK_PER_REPAIRED_LINK
from shutplan.methods.run import Run
from shutplan.runtime.compiled import Flags, Ints, inner_kernel, ints, kernel

"""The cost of one repair, for each link of the network."""


class PairFlows(NamedTuple):
    """Flows by task, and by pair of tasks."""

    alone: Ints
    together: Ints  # symmetric; the diagonal means nothing
    repairs: int  # how many pairs needed a maximum flow


class _JobClosures(NamedTuple):
    first: Ints  # by task, with an end marker
    arc: Ints
    capacity: Ints


def pair_flows(run: Run) -> PairFlows | None:
    """All F_a and F_ab, or None if the run stops first."""
    instance = run.instance
    graph, tasks = instance.network.graph, instance.tasks
    closures = _JobClosures(
        instance.outages.first, instance.outages.arc, ints(unit_jobs.outage_capacities(instance))
    )
    free, single, trial = new_flow(graph, instance.network.capacities(0)), new_flow(graph), new_flow(graph)
    max_flow(graph, free)
    alone, table = np.zeros(tasks, np.int64), np.zeros((tasks, tasks), np.int64)
    repairs = 0
    for task in range(tasks):
        if run.should_stop():
            return None
        for copy, original in zip(single, free, strict=True):
            copy[:] = original
        count = _fill_row(graph, closures, (single, trial), task, alone, table, run.halt)
        run.spend(WORK_PER_REPAIRED_LINK * ((count + 1) * len(free.room) + tasks))
        repairs += count
    return None if run.halt[0] else PairFlows(alone, table, repairs)


@kernel
def _fill_row(
    graph: Graph,
    closures: _JobClosures,
    flows: tuple[Flow, Flow],
    task: int,
    alone: Ints,
    table: Ints,
    halt: Flags,
) -> int:
    """Finish the pairs with earlier tasks. Leave bounds for the rest: low above the diagonal, high below."""
    single, trial = flows
    value = alone[task] = _shut(graph, closures, single, task)
    for arc in range(len(single.capacity)):
        trial.capacity[arc] = single.capacity[arc]
    repairs = 0
    for other in range(len(alone)):
        low, high = _bounds(graph, closures, single, other, value)
        if other < task:
            low, high = max(low, table[other, task]), min(high, table[task, other])
            if low < high:
                if halt[0]:
                    break
                for link in range(len(single.room)):
                    trial.room[link] = single.room[link]
                for node in range(len(single.surplus)):
                    trial.surplus[node] = single.surplus[node]
                low = high = _shut(graph, closures, trial, other)
                for index in range(closures.first[other], closures.first[other + 1]):
                    trial.capacity[closures.arc[index]] = single.capacity[closures.arc[index]]
                repairs += 1
        table[task, other], table[other, task] = low, high
    return repairs


@inner_kernel
def _shut(graph: Graph, closures: _JobClosures, flow: Flow, task: int) -> int:
    for index in range(closures.first[task], closures.first[task + 1]):
        arc = closures.arc[index]
        set_capacity(graph, flow, arc, min(flow.capacity[arc], closures.capacity[index]))
    return max_flow(graph, flow)


@inner_kernel
def _bounds(graph: Graph, closures: _JobClosures, flow: Flow, task: int, value: int) -> tuple[int, int]:
    """The least and most that a maximum flow of `value` can become when a task runs as well."""
    low = high = value
    first, end = closures.first[task], closures.first[task + 1]
    for index in range(first, end):
        arc = closures.arc[index]
        link, loss = graph.link_of[arc], max(0, flow.capacity[arc] - closures.capacity[index])
        low -= max(0, loss - max(0, flow.room[link]))
        flow.room[link] -= loss  # for now: the task's next arc may share the link
        if in_cut(graph, flow, arc):
            high -= loss
    for index in range(first, end):
        arc = closures.arc[index]
        flow.room[graph.link_of[arc]] += max(0, flow.capacity[arc] - closures.capacity[index])
    return max(low, 0), high
