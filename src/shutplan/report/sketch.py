"""What the two ways of laying out a network take and give."""

import collections
from collections.abc import Iterable, Sequence
from typing import NamedTuple

Point = tuple[float, float]

WIDTH = 1120.0
"""The width that a drawing has on a laptop, in pixels."""


class Sketch(NamedTuple):
    """A network with numbers for nodes."""

    nodes: int
    arcs: list[tuple[int, int]]
    two_way: list[bool]
    sources: list[int]
    sinks: list[int]


class Drawing(NamedTuple):
    """Places by node and routes by arc. A hub is a source or a sink that is drawn as a bar down one side."""

    width: float
    height: float
    places: list[Point]
    routes: list[list[Point]]
    column_width: float = WIDTH
    hubs: frozenset[int] = frozenset()


def neighbours(nodes: int, arcs: Iterable[tuple[int, int]]) -> list[list[int]]:
    """The nodes next to each node, in either direction."""
    beside: list[list[int]] = [[] for _ in range(nodes)]
    for tail, head in arcs:
        beside[tail].append(head)
        beside[head].append(tail)
    return beside


def distances(beside: Sequence[Sequence[int]], origins: Iterable[int]) -> list[int]:
    """Steps from the nearest origin. A node out of reach is one step beyond the farthest."""
    steps = dict.fromkeys(origins, 0)
    queue = collections.deque(steps)
    while queue:
        node = queue.popleft()
        for other in beside[node]:
            if other not in steps:
                steps[other] = steps[node] + 1
                queue.append(other)
    beyond = max(steps.values(), default=0) + 1
    return [steps.get(node, beyond) for node in range(len(beside))]


def bowed(start: Point, end: Point, offset: float) -> list[Point]:
    """A route that bends aside from the straight line, to keep parallel arcs apart."""
    (x, y), (across, down) = start, (end[0] - start[0], end[1] - start[1])
    length = (across**2 + down**2) ** 0.5
    if not length:
        return [start, (x + 9, y + 14 + offset), (x, y + 22 + offset), (x - 9, y + 14 + offset), end]
    if not offset:
        return [start, end]
    return [start, (x + across / 2 - offset * down / length, y + down / 2 + offset * across / length), end]


def offsets(arcs: Sequence[tuple[int, int]], gap: float, spread: float) -> list[float]:
    """How far each arc bows: arcs between the same two nodes fan out `gap` apart, within `spread`."""
    total = collections.Counter(frozenset(arc) for arc in arcs)
    seen: collections.Counter[frozenset[int]] = collections.Counter()
    found = []
    for tail, head in arcs:
        pair = frozenset((tail, head))
        place = seen[pair] - (total[pair] - 1) / 2
        found.append(place * min(gap, spread / total[pair]) * (1 if tail <= head else -1))
        seen[pair] += 1
    return found
