"""A problem without stock whose optimum bounds that of one with stock.

Idea: each store lies either before the bottleneck or behind it. One before it becomes a source that never
runs dry, and one behind it a sink that never fills. Periods then stand alone again. All deliveries get one
price, and what the dearer ones earn beyond it is bounded apart. The jobs' costs are rounded down to it.

Invariant: for every plan, and whichever side each store is given, the deliveries are at most the relaxed
flows plus what the stores behind can give up. For in each period, a least cut of the relaxed network has the
sinks and those stores on its far side, and all that they deliver or gain has crossed it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shutplan.evaluate.stock import at_stock_prices, mended_stock_flow, stock_potentials
from shutplan.evaluate.worths import capacities_under, free_worths
from shutplan.lowering.graph import SINK, SOURCE, Graph, build_graph
from shutplan.lowering.instance import Instance
from shutplan.lowering.network import Network, Stores
from shutplan.lowering.placements import BARRED
from shutplan.methods.merge_plans import valued
from shutplan.runtime.compiled import Flags, Ints, ints


class PlainRelaxation(NamedTuple):
    """The relaxed instance, which has the same tasks and rules."""

    instance: Instance
    price: int  # of a unit through the bottleneck
    extra: int  # the worth of the stock that is given up, and the most that dearer deliveries earn on top
    elsewhere: Flags  # by task: none of its outages can matter to the relaxation

    def worth(self, value: int) -> int:
        """The most that a plan of some relaxed value is truly worth."""
        return self.price * value + self.extra


def delivery_prices(network: Network) -> list[int]:
    """The prices above 0. There are none unless all are constant and only deliveries have any."""
    assert network.tariff is not None
    prices = network.tariff.prices
    amounts = prices.values[prices.offset]
    if prices.stride.any() or any(network.assets[arc].kind != "delivery" for arc in np.flatnonzero(amounts)):
        return []
    return np.unique(amounts[amounts > 0]).tolist()


def relax_around(instance: Instance, starts: Ints) -> PlainRelaxation:
    """The relaxation that flatters a plan least. A store is behind if a unit there mostly has its price."""
    network, stretches = instance.network, instance.outage_stretches(starts)
    held = capacities_under(network, instance.outages, stretches, 0, instance.horizon)
    in_store = stock_potentials(network, mended_stock_flow(network, held)).mean(axis=0)

    def worth(relaxed: PlainRelaxation) -> int:
        plan = valued(relaxed.instance, starts)
        assert plan is not None
        return relaxed.worth(plan.value)

    return min(
        (relax(instance, price, in_store > price / 2) for price in delivery_prices(network)), key=worth
    )


def relax(instance: Instance, price: int, behind: Flags) -> PlainRelaxation:
    """`behind` is by store."""
    network, stores, placements = instance.network, instance.network.stores, instance.placements
    assert stores is not None
    graph, useful = _with_stores_as_ends(network.graph, stores, behind)
    plain = replace(network, graph=graph, tariff=None, stores=None, worth_unit=price * network.worth_unit)
    cost, skip_cost = (
        np.where(each == BARRED, BARRED, each // price) for each in (placements.cost, placements.skip_cost)
    )
    relaxed = replace(instance, network=plain, placements=placements._replace(cost=cost, skip_cost=skip_cost))
    matters = np.bincount(instance.outages.owner, useful[instance.outages.arc], instance.tasks) > 0
    stock = int((stores.initial - stores.final)[behind].sum())
    return PlainRelaxation(relaxed, price, price * stock + _most_premium(network, price), ~matters)


def _most_premium(network: Network, price: int) -> int:
    """The most that deliveries can earn above a price: with no maintenance, and all stock for free."""
    assert network.tariff is not None and network.stores is not None
    prices = network.tariff.prices
    tariff = network.tariff._replace(prices=prices._replace(values=(prices.values - price).clip(0)))
    for_free = np.zeros((network.horizon + 1, len(network.stores.draw)), np.int64)
    return int(free_worths(at_stock_prices(replace(network, tariff=tariff), for_free)[0]).worth.sum())


def _with_stores_as_ends(graph: Graph, stores: Stores, behind: Flags) -> tuple[Graph, Flags]:
    """Arcs keep their numbers. Those that are of no more use join two spare nodes, and are marked false."""
    nodes = len(graph.first_link) - 1
    becomes = np.arange(nodes)
    becomes[graph.tail[stores.fill]] = np.where(behind, SINK, SOURCE)
    tail, head = becomes[graph.tail], becomes[graph.head]
    useful = (tail != SINK) & (head != SOURCE)
    useful[stores.draw] = useful[stores.fill] = False
    useful &= _reached(SOURCE, tail[useful], head[useful], nodes)[tail]
    useful &= _reached(SINK, head[useful], tail[useful], nodes)[head]
    tail, head = ints(np.where(useful, tail, nodes)), ints(np.where(useful, head, nodes + 1))
    return build_graph(nodes + 2, tail, head), useful


def _reached(origin: int, tail: Ints, head: Ints, nodes: int) -> Flags:
    reached = np.arange(nodes) == origin
    while (onward := reached[tail] & ~reached[head]).any():
        reached[head[onward]] = True
    return reached
