"""The one way to ask what a period is worth under some outages, and which cut says so.

    enter_period(evaluator, period)
    hold(evaluator, arc, capacity)      # for each arc; nothing happens where it is unchanged
    total = worth(evaluator)
    weight(evaluator, arc)              # for each arc

`total` is the sum of weight times capacity. With the same weights and any other capacities in that period,
that sum is at least the worth. For plain flows the weights are 1 on a minimum cut and 0 elsewhere. Only firm
arcs, which no outage touches and whose capacity must be left as it is, can have negative weights.
"""

from typing import NamedTuple

import numpy as np

from shutplan.evaluate.circulation import ROOT, Circulation, margin, new_circulation, set_arc, settle
from shutplan.evaluate.maxflow import Flow, in_cut, max_flow, new_flow, set_capacity
from shutplan.lowering.graph import SINK, Graph
from shutplan.lowering.network import Network
from shutplan.lowering.scaling import Levels, level_at
from shutplan.runtime.by_reference import by_reference
from shutplan.runtime.compiled import Ints, inner_kernel, ints


@by_reference
class Evaluator(NamedTuple):
    """One thread's flow through one period at a time."""

    priced: bool
    graph: Graph
    levels: Levels
    capacity: Ints  # by arc; change it through `hold`
    plain: Flow
    best: Circulation
    prices: Levels
    varying: Ints  # the arcs whose price depends on the period
    firm: Ints  # arcs
    bonus: Ints  # by arc: the penalty that a unit on it avoids


def new_evaluator(network: Network) -> Evaluator:
    """An evaluator with every arc closed. Stock needs `stock.at_stock_prices` or `stock.without_stock`."""
    assert network.stores is None, "stock ties periods together"
    graph, tariff, none = network.graph, network.tariff, ints([])
    plain, bonus = new_flow(graph), np.zeros(len(graph.tail), np.int64)
    if tariff is None:
        idle = new_circulation(1, none, none)
        return Evaluator(
            False,
            graph,
            network.levels,
            plain.capacity,
            plain,
            idle,
            Levels(none, none, none),
            none,
            none,
            bonus,
        )
    best = new_circulation(len(plain.depth), graph.tail, np.where(graph.head == SINK, ROOT, graph.head))
    bonus[tariff.firm] = tariff.penalty
    best.price[:] = tariff.prices.values[tariff.prices.offset] + bonus
    varying = ints(np.flatnonzero(tariff.prices.stride))
    return Evaluator(
        True, graph, network.levels, plain.capacity, plain, best, tariff.prices, varying, tariff.firm, bonus
    )


@inner_kernel
def enter_period(evaluator: Evaluator, period: int) -> None:
    """Take a period's prices. Capacities stay as they were held."""
    for index in range(len(evaluator.varying)):
        arc = evaluator.varying[index]
        price = level_at(evaluator.prices, arc, period) + evaluator.bonus[arc]
        if price != evaluator.best.price[arc]:
            set_arc(evaluator.best, arc, evaluator.capacity[arc], price)


@inner_kernel
def hold(evaluator: Evaluator, arc: int, capacity: int) -> None:
    """Give an arc a capacity."""
    if capacity == evaluator.capacity[arc]:
        return
    if evaluator.priced:
        evaluator.capacity[arc] = capacity
        set_arc(evaluator.best, arc, capacity, evaluator.best.price[arc])
    else:
        set_capacity(evaluator.graph, evaluator.plain, arc, capacity)


@inner_kernel
def worth(evaluator: Evaluator) -> int:
    """What the best flow earns, less the penalty for any shortfall."""
    if not evaluator.priced:
        return max_flow(evaluator.graph, evaluator.plain)
    total = settle(evaluator.best)
    for index in range(len(evaluator.firm)):
        total -= evaluator.bonus[evaluator.firm[index]] * evaluator.capacity[evaluator.firm[index]]
    return total


@inner_kernel
def weight(evaluator: Evaluator, arc: int) -> int:
    """An arc's weight in the cut that the last `worth` found."""
    if evaluator.priced:
        return max(0, margin(evaluator.best, arc)) - evaluator.bonus[arc]
    return 1 if in_cut(evaluator.graph, evaluator.plain, arc) else 0


@inner_kernel
def shortfall(evaluator: Evaluator) -> int:
    """The flow by which the last `worth` missed the minimums. It is 0 if any flow keeps them."""
    total = 0
    for index in range(len(evaluator.firm)):
        total += evaluator.best.room[2 * evaluator.firm[index]]
    return total
