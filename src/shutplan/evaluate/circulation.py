"""The flow that earns most, repaired and not recomputed when capacities or prices change.

Idea: source and sink are one node, the root, which takes or gives any amount. Every other node has a
potential, the worth of a unit there, and an arc's *margin* is its price plus the rise in potential along it.

Invariant: an arc with a positive margin is full, and one with a negative margin is empty. A change keeps that
by leaving a surplus at one end of the arc and a deficit at the other. `settle` clears those along cheapest
paths, as in the method of successive shortest paths. The flow is then the
best, and earns the sum of capacity times positive margin. That sum bounds the best flow under any other
capacities too, so the margins are a cut with weights. The nodes above each potential are the cut of one layer
of value, and one search serves all the layers.

Cost: one Dijkstra search for each path. It stops at the root, so in a network over many periods it stays near
the change.
"""

from typing import NamedTuple

import numpy as np

from shutplan.runtime.by_reference import by_reference
from shutplan.runtime.compiled import Ints, inner_kernel, int64, ints, kernel

ROOT = 0
EARNED, PENDING, SEARCHES, VISITS = range(4)
_FAR = 2**62


@by_reference
class Circulation(NamedTuple):
    """One thread's flow. Step `2 * arc` runs along an arc, and step `2 * arc + 1` against it."""

    first_step: Ints  # by node, with an end marker: its part of `steps`
    steps: Ints
    head: Ints  # by step
    room: Ints  # by step; against an arc, that is its flow
    price: Ints  # by arc
    potential: Ints  # by node
    surplus: Ints  # by node
    pending: Ints  # a stack of the nodes that may be out of balance
    is_pending: Ints  # by node
    mark: Ints  # by node: twice the last search that reached it, plus 1 once its distance was final
    distance: Ints  # by node
    way_in: Ints  # by node: the step to it, turned the way that flow will go
    order: Ints  # the nodes of a search, nearest first
    heap: Ints  # rows of distance and node
    tally: Ints


def new_circulation(nodes: int, tail: Ints, head: Ints) -> Circulation:
    """No flow, with every arc closed and free."""
    step_tail, step_head = np.column_stack([tail, head]).ravel(), np.column_stack([head, tail]).ravel()
    steps = step_tail.argsort(kind="stable")
    potential, surplus, pending, is_pending, mark, distance, way_in, order = np.zeros((8, nodes), np.int64)
    return Circulation(
        ints(step_tail[steps].searchsorted(np.arange(nodes + 1))),
        ints(steps),
        ints(step_head),
        np.zeros(len(steps), np.int64),
        np.zeros(len(tail), np.int64),
        potential,
        surplus,
        pending,
        is_pending,
        mark,
        distance,
        way_in,
        order,
        np.zeros((len(steps) + 1, 2), np.int64),
        np.zeros(4, np.int64),
    )


@inner_kernel
def margin(flow: Circulation, arc: int) -> int:
    """What one more unit on an arc would earn. After `settle`, its positive part is the arc's weight."""
    return flow.price[arc] + flow.potential[flow.head[2 * arc]] - flow.potential[flow.head[2 * arc + 1]]


@inner_kernel
def set_arc(flow: Circulation, arc: int, capacity: int, price: int) -> None:
    """Change an arc. Call `settle` before reading the flow again."""
    old = flow.room[2 * arc + 1]
    flow.tally[EARNED] -= old * flow.price[arc]
    flow.price[arc] = price
    gain = margin(flow, arc)
    new = capacity if gain > 0 else 0 if gain < 0 else min(old, capacity)
    flow.tally[EARNED] += new * price
    flow.room[2 * arc], flow.room[2 * arc + 1] = capacity - new, new
    for side in range(2 if new != old else 0):
        node = flow.head[2 * arc + side]
        flow.surplus[node] += old - new if side else new - old
        if node != ROOT and not flow.is_pending[node]:
            flow.is_pending[node] = 1
            flow.pending[flow.tally[PENDING]] = node
            flow.tally[PENDING] += 1


@kernel
def settle(flow: Circulation) -> int:
    """Restore the best flow; returns what it earns."""
    while flow.tally[PENDING]:
        flow.tally[PENDING] -= 1
        origin = flow.pending[flow.tally[PENDING]]
        flow.is_pending[origin] = 0
        while flow.surplus[origin]:
            sign = int64(1 if flow.surplus[origin] > 0 else -1)
            _send(flow, origin, _search(flow, origin, sign), sign)
    return flow.tally[EARNED]


@inner_kernel
def _search(flow: Circulation, origin: int, sign: int) -> int:
    """The nearest node that can take a surplus (`sign` 1) or fill a deficit (-1). Potentials follow."""
    flow.tally[SEARCHES] += 1
    reached, final = 2 * flow.tally[SEARCHES], 2 * flow.tally[SEARCHES] + 1
    turn = 0 if sign > 0 else 1
    flow.mark[origin], flow.distance[origin], flow.order[0] = final, 0, origin
    done, count, size = 0, 1, int64(0)
    target, nearest, radius = int64(ROOT), int64(_FAR), int64(0)
    while nearest > radius:
        if done == count:
            if size == 0 or flow.heap[0, 0] >= nearest:
                break
            radius, node = flow.heap[0, 0], flow.heap[0, 1]
            size = _pop(flow.heap, size)
            if flow.mark[node] == final:
                continue
            flow.mark[node], flow.order[count] = final, node
            count += 1
        node = flow.order[done]
        done += 1
        for entry in range(flow.first_step[node], flow.first_step[node + 1]):
            other, step = flow.head[flow.steps[entry]], flow.steps[entry] ^ turn
            if flow.room[step] == 0 or flow.mark[other] == final:
                continue
            price = -flow.price[step >> 1] if step & 1 else flow.price[step >> 1]
            distance = radius - price + sign * (flow.potential[node] - flow.potential[other])
            if distance >= nearest or (flow.mark[other] == reached and distance >= flow.distance[other]):
                continue
            flow.mark[other], flow.distance[other], flow.way_in[other] = reached, distance, step
            if other == ROOT or sign * flow.surplus[other] < 0:
                target, nearest = other, distance
            elif distance == radius:
                # Most steps cost nothing. Taking those breadth first spares the heap and keeps paths short.
                flow.mark[other], flow.order[count] = final, other
                count += 1
            else:
                size = _push(flow.heap, size, distance, other)
    for index in range(count):
        flow.potential[flow.order[index]] -= sign * (nearest - flow.distance[flow.order[index]])
    flow.tally[VISITS] += done
    return target


@inner_kernel
def _send(flow: Circulation, origin: int, target: int, sign: int) -> None:
    """Move as much as the path that the last search found allows."""
    back = 1 if sign > 0 else 0
    amount = sign * flow.surplus[origin]
    if target != ROOT:
        amount = min(amount, -sign * flow.surplus[target])
    node = target
    while node != origin:
        amount = min(amount, flow.room[flow.way_in[node]])
        node = flow.head[flow.way_in[node] ^ back]
    node = target
    while node != origin:
        step = flow.way_in[node]
        flow.room[step] -= amount
        flow.room[step ^ 1] += amount
        flow.tally[EARNED] += (-amount if step & 1 else amount) * flow.price[step >> 1]
        node = flow.head[step ^ back]
    flow.surplus[origin] -= sign * amount
    flow.surplus[target] += sign * amount


@inner_kernel
def _push(heap: Ints, size: int, distance: int, node: int) -> int:
    place = size
    while place and heap[(place - 1) >> 1, 0] > distance:
        parent = (place - 1) >> 1
        heap[place, 0], heap[place, 1] = heap[parent, 0], heap[parent, 1]
        place = parent
    heap[place, 0], heap[place, 1] = distance, node
    return size + 1


@inner_kernel
def _pop(heap: Ints, size: int) -> int:
    size -= 1
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and heap[child + 1, 0] < heap[child, 0]:
            child += 1
        if heap[child, 0] >= heap[size, 0]:
            break
        heap[place, 0], heap[place, 1] = heap[child, 0], heap[child, 1]
        place = child
    heap[place, 0], heap[place, 1] = heap[size, 0], heap[size, 1]
    return size
