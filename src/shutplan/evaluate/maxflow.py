"""Maximum flows and minimum cuts that are repaired, not recomputed, when capacities change.

Lowering a capacity below its flow leaves a surplus at one end of the arc and a deficit at the other.
Dinic's algorithm then sends flow from the source and the surpluses to the sink and the deficits. When no
path is left, the nodes still reachable are the source side of a minimum cut (Kohli and Torr, 2005).
"""

from typing import NamedTuple

import numpy as np

from shutplan.lowering.graph import SINK, SOURCE, Graph
from shutplan.runtime.compiled import Ints, kernel

HUGE = 2**62


class Flow(NamedTuple):
    """The working state of one max-flow. Each thread needs its own."""

    capacity: Ints  # by arc; change it through set_capacity
    room: Ints  # by link
    surplus: Ints  # by node
    depth: Ints  # by node; after max_flow, 0 or more on the source side of a minimum cut
    cursor: Ints
    queue: Ints


def new_flow(graph: Graph, capacity: Ints | None = None) -> Flow:
    """The zero flow, under the given capacities or with every arc closed."""
    nodes = len(graph.first_link) - 1
    sizes = (len(graph.tail), len(graph.link_head), nodes, nodes, nodes, nodes)
    flow = Flow(*(np.zeros(size, np.int64) for size in sizes))
    if capacity is not None:
        flow.capacity[:] = capacity
        np.add.at(flow.room, graph.link_of, capacity)
    return flow


@kernel
def set_capacity(graph: Graph, flow: Flow, arc: int, capacity: int) -> None:
    """Change one capacity. Call max_flow before reading the flow again."""
    link = graph.link_of[arc]
    room = flow.room[link] + capacity - flow.capacity[arc]
    flow.capacity[arc] = capacity
    if room < 0:
        flow.room[graph.opposite[link]] += room
        flow.surplus[graph.tail[arc]] -= room
        flow.surplus[graph.head[arc]] += room
        room = 0
    flow.room[link] = room


@kernel
def max_flow(graph: Graph, flow: Flow) -> int:
    """The value of a maximum flow under the current capacities."""
    while _layer(graph, flow):
        for node in range(len(flow.depth)):
            if flow.depth[node] == 0:
                _drain(graph, flow, node)
    value = flow.surplus[SINK]
    for node in range(2, len(flow.surplus)):
        value += min(flow.surplus[node], 0)
    return value


@kernel
def in_cut(graph: Graph, flow: Flow, arc: int) -> bool:
    """Whether an arc crosses the minimum cut that the last max_flow found."""
    return flow.depth[graph.tail[arc]] >= 0 and flow.depth[graph.head[arc]] < 0


@kernel
def _layer(graph: Graph, flow: Flow) -> bool:
    """Number the nodes by their distance from a supply; say whether a demand was reached."""
    depth, queue = flow.depth, flow.queue
    size = 0
    for node in range(len(depth)):
        flow.cursor[node] = graph.first_link[node]
        depth[node] = -1
        if node == SOURCE or (node != SINK and flow.surplus[node] > 0):
            depth[node] = 0
            queue[size] = node
            size += 1
    reached = False
    done = 0
    while done < size:
        node = queue[done]
        done += 1
        if node == SINK or (node != SOURCE and flow.surplus[node] < 0):
            reached = True
            continue
        for link in range(graph.first_link[node], graph.first_link[node + 1]):
            other = graph.link_head[link]
            if flow.room[link] > 0 and depth[other] < 0:
                depth[other] = depth[node] + 1
                queue[size] = other
                size += 1
    return reached


@kernel
def _drain(graph: Graph, flow: Flow, origin: int) -> None:
    """Send flow from one supply down the layers until it is spent or blocked."""
    path, room, surplus = flow.queue, flow.room, flow.surplus
    length = 0
    node = origin
    while origin == SOURCE or surplus[origin] > 0:
        if node == SINK or (node != SOURCE and surplus[node] < 0):
            amount = HUGE if node == SINK else -surplus[node]
            if origin != SOURCE:
                amount = min(amount, surplus[origin])
            for step in range(length):
                amount = min(amount, room[path[step]])
            for step in range(length):
                room[path[step]] -= amount
                room[graph.opposite[path[step]]] += amount
            surplus[origin] -= amount
            surplus[node] += amount
            length = 0
            node = origin
            continue
        link, end = flow.cursor[node], graph.first_link[node + 1]
        while link < end and (room[link] == 0 or flow.depth[graph.link_head[link]] != flow.depth[node] + 1):
            link += 1
        flow.cursor[node] = link
        if link < end:
            path[length] = link
            length += 1
            node = graph.link_head[link]
        elif length == 0:
            return
        else:
            length -= 1
            node = graph.link_head[graph.opposite[path[length]]]
            flow.cursor[node] += 1


def arc_flows(graph: Graph, capacity: Ints) -> tuple[Ints, Flow]:
    """A maximum flow from scratch: the amount on each arc, and the state that holds its cut.

    A repaired flow knows its value and its cut, but need not be conserved at every node.
    """
    flow = new_flow(graph, capacity)
    unassigned = flow.room.copy()
    max_flow(graph, flow)
    unassigned -= flow.room
    amounts = np.zeros(len(capacity), np.int64)
    _share_out(graph, capacity, unassigned, amounts)
    return amounts, flow


@kernel
def _share_out(graph: Graph, capacity: Ints, unassigned: Ints, amounts: Ints) -> None:
    for arc in range(len(capacity)):
        link = graph.link_of[arc]
        amounts[arc] = max(0, min(capacity[arc], unassigned[link]))
        unassigned[link] -= amounts[arc]
