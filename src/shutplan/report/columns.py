"""A layered drawing (after Sugiyama): rank the nodes, give long arcs waypoints, then untangle."""

import graphlib
import itertools
import statistics

from shutplan.report.sketch import WIDTH, Drawing, Point, Sketch, bowed, distances, neighbours, offsets

_MARGIN = 50.0
_SWEEPS = 6
_LABELLED_ROW, _LABELLED_COLUMN = 56.0, 52.0  # the least room for an arc's name and its flow
_PLAIN_ROW, _PLAIN_COLUMN = 14.0, 24.0
_HEIGHT, _WIDEST_ROW = 460.0, 84.0


def in_columns(sketch: Sketch, labelled: bool) -> Drawing:
    """Lay a network out from left to right. To be labelled, each arc gets a waypoint to carry its name."""
    column = [rank * (2 if labelled else 1) for rank in _ranks(sketch)]
    chains = []
    for tail, head in sketch.arcs:
        step = 1 if column[head] > column[tail] else -1
        between = range(column[tail] + step, column[head], step)
        chains.append([tail, *range(len(column), len(column) + len(between)), head])
        column += between
    links = [(a, b) for chain in chains for a, b in itertools.pairwise(chain) if column[a] != column[b]]
    thickness = [1.0] * sketch.nodes + [1.0 if labelled else 0.2] * (len(column) - sketch.nodes)
    rows = _rows(column, neighbours(len(column), links), thickness)

    top, last = min(rows), max(column)
    extent = max(rows) - top
    row_height = min(_WIDEST_ROW, max(_HEIGHT / (extent or 1), _LABELLED_ROW if labelled else _PLAIN_ROW))
    column_width = max((WIDTH - 2 * _MARGIN) / last, _LABELLED_COLUMN if labelled else _PLAIN_COLUMN)
    bows = offsets(sketch.arcs, 22.0, 240.0 if extent < 2 else 2 * row_height)
    padding = _MARGIN + (0 if labelled else max(map(abs, bows), default=0))
    places: list[Point] = [
        (_MARGIN + across * column_width, padding + (down - top) * row_height)
        for across, down in zip(column, rows, strict=True)
    ]
    routes = [
        [places[point] for point in chain]
        if len(chain) > 2
        else bowed(places[chain[0]], places[chain[1]], bow)
        for chain, bow in zip(chains, bows, strict=True)
    ]
    size = 2 * _MARGIN + last * column_width, 2 * padding + extent * row_height
    return Drawing(*size, places[: sketch.nodes], routes, column_width)


def _ranks(sketch: Sketch) -> list[int]:
    """Each node's longest path from a source, with cycles broken and sinks in the last column."""
    beside = neighbours(sketch.nodes, sketch.arcs)
    left, right = distances(beside, sketch.sources), distances(beside, sketch.sinks)
    progress = [(left[node] / (left[node] + right[node]), node) for node in range(sketch.nodes)]
    sources, sinks = set(sketch.sources), set(sketch.sinks)
    before: dict[int, dict[int, None]] = {node: {} for node in range(sketch.nodes)}
    for (tail, head), two_way in zip(sketch.arcs, sketch.two_way, strict=True):
        if two_way and progress[tail] > progress[head]:
            tail, head = head, tail
        if tail != head and head not in sources and tail not in sinks:
            before[head][tail] = None
    while True:
        try:
            order = list(graphlib.TopologicalSorter(before).static_order())
            break
        except graphlib.CycleError as found:
            cycle = itertools.pairwise(found.args[1])
            tail, head = max(cycle, key=lambda arc: progress[arc[0]][0] - progress[arc[1]][0])
            del before[head][tail]
    rank = [0] * sketch.nodes
    for node in order:
        rank[node] = 0 if node in sources else 1 + max((rank[other] for other in before[node]), default=0)
    last = 1 + max(rank[node] for node in range(sketch.nodes) if node not in sinks)
    return [last if node in sinks else rank[node] for node in range(sketch.nodes)]


def _rows(column: list[int], beside: list[list[int]], thickness: list[float]) -> list[float]:
    """Heights that bring each point near its neighbours: first to order each column, then to straighten."""
    members: list[list[int]] = [[] for _ in range(max(column) + 1)]
    for point, across in enumerate(column):
        members[across].append(point)
    rows = [0.0] * len(column)

    def settle(points: list[int], side: int) -> None:
        wanted = {}
        for point in points:
            pulls = [rows[other] for other in beside[point] if (column[other] - column[point]) * side >= 0]
            wanted[point] = statistics.fmean(pulls) if pulls else rows[point]
        if side:
            points.sort(key=wanted.__getitem__)
        spaced = _spaced([wanted[point] for point in points], [thickness[point] for point in points])
        for point, row in zip(points, spaced, strict=True):
            rows[point] = row

    for side in [-1, 1] * _SWEEPS + [-1] + [0] * _SWEEPS:
        for points in reversed(members) if side > 0 else members:
            settle(points, side)
    return rows


def _spaced(wanted: list[float], thickness: list[float]) -> list[float]:
    """The nearest heights that keep points in order and apart, by pooling neighbours that collide."""
    stacked = [end - size / 2 for end, size in zip(itertools.accumulate(thickness), thickness, strict=True)]
    pools: list[tuple[float, int]] = []  # the mean shift of a run of points, and how many they are
    for height, base in zip(wanted, stacked, strict=True):
        shift, count = height - base, 1
        while pools and pools[-1][0] > shift:
            other, more = pools.pop()
            shift, count = (shift * count + other * more) / (count + more), count + more
        pools.append((shift, count))
    shifts = (shift for shift, count in pools for _ in range(count))
    return [base + shift for base, shift in zip(stacked, shifts, strict=True)]
