"""Yields, products and reactances: what they need of a problem."""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from shutplan.model import values
from shutplan.model.errors import Fault
from shutplan.model.outline import Outline
from shutplan.model.parts import Arc, Node, Number, peak, trough
from shutplan.model.unbounded import unlimited_route
from shutplan.model.values import BadValue
from shutplan.model.wording import Speller, listed, shown

STOCK_KEYS = ("initial", "final", "measured")  # which are given by product
_REACTANCE_RANGE = 1e9  # either way from the median


def is_linear(problem: Outline) -> bool:
    """Whether the flows need a linear program, and so hold only to a tolerance."""
    return bool(problem.products) or any(arc.yield_ != 1 or arc.reactance is not None for arc in problem.arcs)


def products_of(problem: Outline, asset: Arc | Node | None) -> tuple[str, ...]:
    """Those that an arc or a node may handle. A problem without products has one, with no name."""
    every = problem.products or ("",)
    if asset is None or asset.products is None:
        return every
    return tuple(name for name in every if name in asset.products)


def by_product(problem: Outline, node: Node, given: Number | Mapping[str, Number]) -> dict[str, Number]:
    """A store's level as an amount of each product that it may hold."""
    held = products_of(problem, node)
    if isinstance(given, Mapping):
        return {name: given.get(name, 0) for name in held}
    return dict.fromkeys(held, given)  # 0, unless there is only one


def reactance(value: Any) -> Number:
    """Any number but 0."""
    if (result := values.finite(value)) == 0:
        raise BadValue("must not be 0: give a small one, or leave it out for an arc whose flow is controlled")
    return result


def product_names(value: Any) -> tuple[str, ...]:
    """One name or several."""
    if not (names := values.names(value)):
        raise BadValue("must name at least one product, or be left out")
    return tuple(dict.fromkeys(names))


def physics_faults(problem: Outline) -> Iterator[Fault]:
    """All that is wrong between these keys and the rest."""
    for position, arc in enumerate(problem.arcs):
        if arc.reactance is not None and (arc.yield_ != 1 or problem.products):
            other = "a yield on the same arc" if arc.yield_ != 1 else "products"
            yield Fault(
                "arcs", position, "reactance", f"arc {shown(arc.id)}: a reactance cannot go with {other}"
            )
    yield from _extreme_reactances(problem)
    yield from _unknown_products(problem)
    for position, node in enumerate(problem.nodes):
        for key in STOCK_KEYS:
            if cause := _wrong_level(problem, node, getattr(node, key)):
                yield Fault("nodes", position, key, f"node {shown(node.id)}: {key} {cause}")
    yield from _unsupplied(problem)
    yield from _endless_waste(problem)


def _extreme_reactances(problem: Outline) -> Iterator[Fault]:
    """Solvers take a coefficient so far from the others for 0, and their bounds are then false."""
    sizes = {at: abs(arc.reactance) for at, arc in enumerate(problem.arcs) if arc.reactance}
    usual = statistics.median_high(sizes.values()) if sizes else 1
    for position, size in sizes.items():
        if not usual / _REACTANCE_RANGE <= size <= usual * _REACTANCE_RANGE:
            message = (
                f"arc {shown(problem.arcs[position].id)}: a reactance of {size:g} is over a billion times "
                f"{'less' if size < usual else 'more'} than the grid's usual {usual:g}, "
                "which is too far apart to compute with"
            )
            yield Fault("arcs", position, "reactance", message)


def _assets(problem: Outline) -> list[tuple[str, Sequence[Arc | Node]]]:
    return [("arcs", problem.arcs), ("nodes", problem.nodes)]


def _unknown_products(problem: Outline) -> Iterator[Fault]:
    known = problem.products or ()
    for table, assets in _assets(problem):
        for position, asset in enumerate(assets):
            for name in asset.products or ():
                if name not in known:
                    hint = (
                        Speller(known).hint(name) if known else "; list the problem's products in 'products'"
                    )
                    message = f"{table[:-1]} {shown(asset.id)}: unknown product {shown(name)}{hint}"
                    yield Fault(table, position, "products", message)


def _wrong_level(problem: Outline, node: Node, given: Any) -> str | None:
    held = products_of(problem, node)
    if not isinstance(given, Mapping):
        if given and len(held) > 1:
            example = "; ".join(f"{name}: ..." for name in held[:2])
            return f"must say how much is of each product ({example}), or the store must have one product"
        return None
    if not problem.products:
        return "is given by product, but the problem has no 'products'"
    for name in given:
        if name not in problem.products:
            return f"has the unknown product {shown(name)}{Speller(problem.products).hint(name)}"
        if name not in held and given[name]:
            return f"has {shown(name)}, but this node holds only {listed(held)}"
    return None


def _unsupplied(problem: Outline) -> Iterator[Fault]:
    if not problem.products or not problem.sources:
        return
    nodes = {node.id: node for node in problem.nodes}
    supplied = {name for source in problem.sources for name in products_of(problem, nodes.get(source))}
    for node in problem.nodes:
        opening = by_product(problem, node, node.initial if node.measured is None else node.measured)
        supplied.update(name for name, amount in opening.items() if amount)
    for name in (name for name in problem.products if name not in supplied):
        message = f"no source supplies the product {shown(name)}"
        advice = f"; add it to the products of {listed(problem.sources, ' or ')}"
        for table, assets in reversed(_assets(problem)):
            if found := [at for at, asset in enumerate(assets) if name in (asset.products or ())]:
                where = f"{table[:-1]} {shown(assets[found[0]].id)}"
                yield Fault(table, found[0], "products", f"{where}: {message}{advice}")
                break
        else:
            yield Fault("products", None, "", f"products: {message}{advice}")


def _endless_waste(problem: Outline) -> Iterator[Fault]:
    """A source that is paid to supply could lose any amount round a loop that nothing limits."""
    paid = [node.id for node in problem.nodes if node.id in problem.sources and trough(node.cost) < 0]
    for position, arc in enumerate(problem.arcs if paid else ()):
        if arc.yield_ != 1 and peak(arc.capacity) == math.inf:
            fed = arc.tail in paid or unlimited_route(paid, [arc.tail], problem.arcs, problem.nodes)
            if fed and unlimited_route([arc.head], [arc.tail], problem.arcs, problem.nodes):
                message = "unbounded worth: supply at a negative cost can be lost without end round a loop"
                yield Fault(
                    "arcs", position, "capacity", f"arc {shown(arc.id)}: {message}; give it a finite capacity"
                )
