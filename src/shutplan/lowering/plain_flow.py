"""A network with yields, products or reactances as plain flow: exactly, or as a stand-in for the search.

Count each amount by what finally arrives of it. If all routes from a node to the sinks lose the same share,
as in a chain, nothing is then lost on any arc, and the problem is one of plain flow.
"""

import copy
import heapq
import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from shutplan.lowering.scaling import Exact, exact
from shutplan.model.parts import trough
from shutplan.model.physics import STOCK_KEYS, products_of
from shutplan.model.problem import Arc, Node, Problem
from shutplan.model.stores import in_all


class PlainFlow(NamedTuple):
    """A problem whose numbers may be fractions. It is for lowering alone, as it has not been validated."""

    problem: Problem
    shares: Mapping[tuple[str, str], Fraction]  # by kind and id: what an amount that a job takes counts for


def as_plain_flow(problem: Problem) -> PlainFlow | None:
    """The same problem without its yields, if they are all that it has and they cancel out."""
    if problem.products or any(arc.reactance is not None for arc in problem.arcs):
        return None
    arrives, ways = _arriving(problem), _ways(problem)
    special = {node.id for node in problem.nodes} | {name for job in problem.jobs for name in job.nodes}
    # A source with no cost and no limit feeds each of its arcs by itself.
    free = set(problem.sources) - special - {head for _, head, _ in ways}
    for tail, head, arc in ways:
        if head not in arrives or (tail not in free and arrives[tail] != exact(arc.yield_) * arrives[head]):
            return None
    return _counted_as_delivered(problem, arrives, {})


def stand_in(problem: Problem) -> PlainFlow:
    """Plain flow that ranks plans much as the problem does, but proves nothing.

    Every route has the best yield from its start, lines are free of their law, and products are merged. What
    a product earns beyond the cheapest is paid at its source, so that no other can pass for it.
    """
    nodes, ways = {node.id: node for node in problem.nodes}, _ways(problem)

    def handled(name: str) -> set[str]:
        carried = {
            each for tail, head, arc in ways if name in (tail, head) for each in products_of(problem, arc)
        }
        return carried.intersection(products_of(problem, nodes.get(name))) or set(products_of(problem, None))

    worth: dict[str, Exact] = dict.fromkeys(products_of(problem, None), 0)
    for name in problem.sinks if problem.products else ():
        value = nodes.get(name, Node(name)).value
        for product in handled(name):
            worth[product] = max(worth[product], exact(trough(value)))
    premiums = {
        name: best(worth[product] for product in handled(name)) - min(worth.values())
        for names, best in ((problem.sources, max), (problem.sinks, min))
        for name in (names if problem.products else ())
    }
    return _counted_as_delivered(problem, _arriving(problem), premiums)


def _ways(problem: Problem) -> list[tuple[str, str, Arc]]:
    arcs = [arc for arc in problem.arcs if arc.tail != arc.head]
    return [(arc.tail, arc.head, arc) for arc in arcs] + [
        (arc.head, arc.tail, arc) for arc in arcs if arc.two_way
    ]


def _arriving(problem: Problem) -> dict[str, Fraction]:
    """By node from which a sink can be reached: the largest share that arrives."""
    entering: dict[str, list[tuple[str, Arc]]] = {}
    for tail, head, arc in _ways(problem):
        entering.setdefault(head, []).append((tail, arc))
    arrives: dict[str, Fraction] = {}
    frontier = sorted((Fraction(-1), name) for name in problem.sinks)
    while frontier:
        share, name = heapq.heappop(frontier)
        if name not in arrives:
            arrives[name] = -share
            for tail, arc in entering.get(name, ()):
                heapq.heappush(frontier, (share * exact(arc.yield_), tail))
    return arrives


def _counted_as_delivered(
    problem: Problem, arrives: Mapping[str, Fraction], premiums: Mapping[str, Any]
) -> PlainFlow:
    one = Fraction(1)
    shares = {("arc", arc.id): exact(arc.yield_) * arrives.get(arc.head, one) for arc in problem.arcs}
    shares |= {("node", name): share for name, share in arrives.items()}
    arcs = [
        replace(
            arc,
            capacity=_scaled(arc.capacity, shares["arc", arc.id]),
            yield_=1,
            products=None,
            reactance=None,
        )
        for arc in problem.arcs
    ]
    nodes = []
    for node in (
        {name: Node(name) for name in premiums} | {node.id: node for node in problem.nodes}
    ).values():
        share, premium = arrives.get(node.id, one), premiums.get(node.id, 0)
        amounts = {key: getattr(node, key) for key in ("capacity", "storage", "reserve", *STOCK_KEYS)}
        changed = {key: _scaled(in_all(given), share) for key, given in amounts.items() if given is not None}
        changed["cost"] = _scaled(node.cost, 1 / share, premium * (node.id in problem.sources))
        changed["value"] = _scaled(node.value, one, premium * (node.id in problem.sinks))
        nodes.append(replace(node, products=None, **changed))
    plain = copy.copy(problem)
    for key, value in (("arcs", tuple(arcs)), ("nodes", tuple(nodes)), ("products", None)):
        object.__setattr__(plain, key, value)
    return PlainFlow(plain, shares)


def _scaled(given: Any, share: Fraction, less: Any = 0) -> Any:
    if isinstance(given, tuple):
        scaled = {each: _scaled(each, share, less) for each in set(given)}
        return tuple(map(scaled.__getitem__, given))
    return given if given == math.inf else exact(given) * share - less
