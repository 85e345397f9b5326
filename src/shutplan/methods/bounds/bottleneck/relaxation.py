"""A problem without stock whose optimum bounds that of one with stock.

Idea: each store lies either before the bottleneck or behind it. One before it becomes a source that never runs
dry, and one behind it a sink that never fills. Periods then stand alone again.

Invariant: for every plan, and whichever side each store is given, the deliveries are at most the relaxed
flows plus what the stores behind can give up. For in each period, a least cut of the relaxed network has the
sinks and those stores on its far side, and all that they deliver or gain has crossed it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shutplan.evaluate.stock import mended_stock_flow, stock_potentials
from shutplan.evaluate.worths import capacities_under
from shutplan.lowering.graph import SINK, SOURCE, build_graph
from shutplan.lowering.instance import Instance
from shutplan.lowering.network import Network
from shutplan.runtime.compiled import Flags, Ints, ints


class Relaxed(NamedTuple):
    """The relaxed instance, which has the same tasks and rules."""

    instance: Instance
    price: int  # of a unit delivered
    stock: int  # what the stores behind the bottleneck can give up
    elsewhere: Flags  # by task: none of its outages can matter to the relaxation

    def worth(self, value: int) -> int:
        """The most that a plan of some relaxed value is truly worth."""
        return self.price * (value + self.stock)


def single_price(network: Network) -> int | None:
    """The price of all deliveries, if they have the same one in every period and nothing else has any."""
    assert network.tariff is not None
    prices = network.tariff.prices
    delivers = np.array([asset.kind == "delivery" for asset in network.assets])
    amounts = prices.values[prices.offset]
    price = int(amounts.max())
    is_single = price > 0 and not prices.stride.any() and (amounts == price * delivers).all()
    return price if is_single and (network.graph.head[delivers] == SINK).all() else None


def stores_behind(instance: Instance, starts: Ints, price: int) -> Flags:
    """By store: whether, under a plan, a unit there is mostly as good as delivered."""
    network = instance.network
    held = capacities_under(network, instance.outages, instance.outage_stretches(starts), 0, instance.horizon)
    return stock_potentials(network, mended_stock_flow(network, held)).mean(axis=0) > price / 2


def relax(instance: Instance, price: int, behind: Flags) -> Relaxed:
    """Arcs keep their numbers. Those that no longer lead from the source to the sink are laid aside."""
    network, stores = instance.network, instance.network.stores
    assert stores is not None
    graph = network.graph
    nodes = len(graph.first_link) - 1
    becomes = np.arange(nodes)
    becomes[graph.tail[stores.fill]] = np.where(behind, SINK, SOURCE)
    tail, head = becomes[graph.tail], becomes[graph.head]
    useful = (tail != SINK) & (head != SOURCE)
    useful[stores.draw] = useful[stores.fill] = False
    useful &= _reached(SOURCE, tail[useful], head[useful], nodes)[tail]
    useful &= _reached(SINK, head[useful], tail[useful], nodes)[head]
    graph = build_graph(
        nodes + 2, ints(np.where(useful, tail, nodes)), ints(np.where(useful, head, nodes + 1))
    )
    plain = replace(network, graph=graph, tariff=None, stores=None, worth_unit=network.scale.unit)
    matters = np.bincount(instance.outages.owner, useful[instance.outages.arc], instance.tasks) > 0
    stock = int((stores.initial - stores.final)[behind].sum())
    return Relaxed(replace(instance, network=plain), price, stock, ~matters)


def _reached(origin: int, tail: Ints, head: Ints, nodes: int) -> Flags:
    reached = np.arange(nodes) == origin
    while (onward := reached[tail] & ~reached[head]).any():
        reached[head[onward]] = True
    return reached
