"""Drawings run from source to sink and stay on the sheet, whatever the network."""

import itertools
import math

import pytest

from shutplan.model.problem import Arc, Problem
from shutplan.report.layout import draw
from tests.support.random_problems import small_problem


def grid(side, hubs=True):
    name = "{} {}".format
    arcs = [
        Arc(f"{name(x, y)} {way}", name(x, y), name(x + dx, y + dy), 1, two_way=True)
        for x, y in itertools.product(range(side), repeat=2)
        for way, (dx, dy) in enumerate([(1, 0), (0, 1)])
        if max(x + dx, y + dy) < side
    ]
    for y in range(side if hubs else 1):
        arcs += [Arc(f"in {y}", "s", name(0, y), 1), Arc(f"out {y}", name(side - 1, y), "t", 1)]
    return Problem(1, ("s",), ("t",), tuple(arcs))


def places_on_the_sheet(problem):
    drawing = draw(problem)
    places = {node["id"]: (node["x"], node["y"]) for node in drawing["nodes"]}
    points = [*places.values(), *(point for arc in drawing["arcs"] for point in arc["points"])]
    assert all(0 <= x <= drawing["width"] and 0 <= y <= drawing["height"] for x, y in points)
    assert len(set(places.values())) == len(places)
    assert max(places[name][0] for name in problem.sources) < min(places[name][0] for name in problem.sinks)
    return drawing, places


@pytest.mark.parametrize("seed", range(60))
def test_cycles_loops_and_parallel_arcs_each_get_a_route_of_their_own(seed):
    problem = small_problem(seed)
    drawing, places = places_on_the_sheet(problem)
    routes = [tuple(arc["points"]) for arc in drawing["arcs"]]
    assert len(set(routes)) == len(problem.arcs)
    assert [(route[0], route[-1]) for route in routes] == [
        (places[a.tail], places[a.head]) for a in problem.arcs
    ]


@pytest.mark.parametrize("hubs", [True, False])
def test_a_grid_is_drawn_as_a_map_with_neighbours_close(hubs):
    problem = grid(14, hubs)
    drawing, places = places_on_the_sheet(problem)
    assert drawing["style"] == "mesh"
    assert [node["id"] for node in drawing["nodes"] if node["hub"]] == (["s", "t"] if hubs else [])
    lines = [arc for arc in problem.arcs if arc.two_way]
    assert max(math.dist(places[arc.tail], places[arc.head]) for arc in lines) < drawing["width"] / 8


def test_a_long_path_needs_no_recursion():
    arcs = tuple(Arc(f"a{step}", f"n{step}", f"n{step + 1}", 1) for step in range(3000))
    places_on_the_sheet(Problem(1, ("n0",), ("n3000",), arcs))


def test_a_thousand_arcs_through_one_node():
    arcs = tuple(Arc(f"a{number}", *(("s", "v"), ("v", "t"))[number % 2], 1) for number in range(1000))
    places_on_the_sheet(Problem(1, ("s",), ("t",), arcs))
