"""A map-like drawing, for grids: distances on the page follow distances in the network.

Pivot MDS (Brandes and Pich, 2006) gives a first placing and stress majorization (Gansner, Koren and North,
2004) refines it. A source or a sink that touches many nodes would pull them all into a knot, so it becomes
a bar down one side.
"""

import numpy as np
import rustworkx

from shutplan.report.sketch import WIDTH, Drawing, Point, Sketch, bowed, distances, neighbours, offsets
from shutplan.runtime.compiled import Floats

_HEIGHT = 680.0
_MARGIN = 24.0
_HUB_DEGREE = 12
_PIVOTS = 30
_MOST_NODES_REFINED = 2500  # refining takes time and memory for each pair of nodes
_REFINEMENTS = 80
_SHORTEST_STUB, _LONGEST_STUB = 7.0, 22.0


def as_mesh(sketch: Sketch) -> Drawing:
    """Lay a network out like a map, with its sources to the left of its sinks."""
    beside = neighbours(sketch.nodes, sketch.arcs)
    side = dict.fromkeys(sketch.sources, -1) | dict.fromkeys(sketch.sinks, 1)
    hubs = frozenset(node for node in side if len(beside[node]) >= _HUB_DEGREE)
    inner = [node for node in range(sketch.nodes) if node not in hubs]
    number = {node: index for index, node in enumerate(inner)}
    links = [(number[tail], number[head]) for tail, head in sketch.arcs if not {tail, head} & hubs]
    spots = _placed(len(inner), links) if inner else np.zeros((0, 2))
    lean = sum(
        way * spots[number[other], 0] / len(beside[node])
        for node, way in side.items()
        for other in beside[node]
        if other in number
    )
    spots[:, 0] *= -1 if lean < 0 else 1
    low, high = spots.min(axis=0, initial=0), spots.max(axis=0, initial=0)
    corner = np.array([3 * _MARGIN, _MARGIN])
    size = np.array([WIDTH, _HEIGHT])
    # A path has no breadth to speak of, and stretching it to the sheet would only show noise.
    extent = np.maximum(high - low, max(2.0, (high - low)[0] / 4))
    spots = size / 2 + (spots - (low + high) / 2) / extent * (size - 2 * corner)

    places: list[Point] = [
        (WIDTH / 2 + side[node] * (WIDTH / 2 - _MARGIN), _HEIGHT / 2)
        if node in hubs
        else (float(spots[number[node], 0]), float(spots[number[node], 1]))
        for node in range(sketch.nodes)
    ]

    stub = min(_LONGEST_STUB, max(_SHORTEST_STUB, WIDTH / 5 / sketch.nodes**0.5))

    def end(node: int, other: int) -> Point:
        """An arc to a hub is drawn as a stub that points at it."""
        if node not in hubs or other in hubs:
            return places[node]
        return places[other][0] + side[node] * stub, places[other][1]

    routes = [
        bowed(end(tail, head), end(head, tail), bow)
        for (tail, head), bow in zip(sketch.arcs, offsets(sketch.arcs, 3.0, 2 * _MARGIN), strict=True)
    ]
    return Drawing(WIDTH, _HEIGHT, places, routes, hubs=hubs)


def _placed(nodes: int, links: list[tuple[int, int]]) -> Floats:
    """Points around the origin, with their longest extent from left to right."""
    beside = neighbours(nodes, links)
    steps = [np.array(distances(beside, [0]), float)]
    for _ in range(_PIVOTS - 1):
        steps.append(np.array(distances(beside, [int(np.min(steps, axis=0).argmax())]), float))
    squares = np.array(steps).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    spots = _along_main_axes(squares)
    spots *= max(np.max(steps), 1) / max(np.ptp(spots[:, 0]), 1e-9)
    # Twins, such as the leaves of one node, would otherwise stay on top of each other.
    spots += np.random.default_rng(0).uniform(-0.3, 0.3, spots.shape)
    if 2 < nodes <= _MOST_NODES_REFINED:
        spots = _refined(spots, links)
    return _along_main_axes(spots - spots.mean(axis=0))


def _along_main_axes(points: Floats) -> Floats:
    return points @ np.linalg.eigh(points.T @ points)[1][:, [-1, -2]]


def _refined(start: Floats, links: list[tuple[int, int]]) -> Floats:
    graph: rustworkx.PyGraph[int, None] = rustworkx.PyGraph()
    graph.add_nodes_from(range(len(start)))
    graph.add_edges_from_no_data(links)
    apart = rustworkx.graph_distance_matrix(graph, parallel_threshold=len(start) + 1).astype(np.float32)
    apart[apart == 0] = apart.max() / 2 + 1  # no path between them
    np.fill_diagonal(apart, np.inf)
    pull, weight = 1 / apart, 1 / apart**2
    total = weight.sum(axis=1, keepdims=True)
    spots = start.astype(np.float32)
    for _ in range(_REFINEMENTS):
        across, down = (axis[:, None] - axis for axis in spots.T.copy())
        push = pull / np.sqrt(across * across + down * down + 1e-6)
        spots = ((weight - push) @ spots + push.sum(axis=1, keepdims=True) * spots) / total
    return spots.astype(np.float64)
