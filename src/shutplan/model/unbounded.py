"""Finding a route from a source to a sink that nothing limits."""

import math
from collections import deque
from collections.abc import Sequence

from shutplan.model.parts import Arc, Node, PerPeriod


def unlimited_route(
    sources: Sequence[str], sinks: Sequence[str], arcs: Sequence[Arc], nodes: Sequence[Node]
) -> tuple[int, list[int]] | None:
    """A period with unbounded flow, and the positions of the arcs that carry it then.

    Sets of periods are bit masks, so one search covers the horizon. Nodes that are both a source and a
    sink are left to the caller.
    """
    passable = {node.id: _unlimited_periods(node.capacity) for node in nodes}
    onward: dict[str, list[tuple[str, int, int]]] = {}
    for position, arc in enumerate(arcs):
        if periods := _unlimited_periods(arc.capacity):
            onward.setdefault(arc.tail, []).append((arc.head, periods, position))
            if arc.two_way:
                onward.setdefault(arc.head, []).append((arc.tail, periods, position))
    ends = set(sinks).difference(sources)
    reached = {source: passable.get(source, -1) for source in sources}
    entered: dict[str, list[tuple[str, int, int]]] = {}
    queue = deque(reached)
    while queue:
        node = queue.popleft()
        for head, periods, position in onward.get(node, ()):
            fresh = reached[node] & periods & passable.get(head, -1) & ~reached.get(head, 0)
            if not fresh:
                continue
            reached[head] = reached.get(head, 0) | fresh
            entered.setdefault(head, []).append((node, fresh, position))
            if head in ends:
                first = fresh & -fresh
                return first.bit_length(), _trace(entered, head, first)
            queue.append(head)
    return None


def _trace(entered: dict[str, list[tuple[str, int, int]]], node: str, period_bit: int) -> list[int]:
    route = []
    while step := next((step for step in entered.get(node, ()) if step[1] & period_bit), None):
        node = step[0]
        route.append(step[2])
    return route[::-1]


def _unlimited_periods(capacity: PerPeriod) -> int:
    if not isinstance(capacity, tuple):
        return -1 if capacity == math.inf else 0
    if math.inf not in capacity:
        return 0
    return int("".join("1" if value == math.inf else "0" for value in reversed(capacity)), 2)
