"""The core of a network: what is left when each series-parallel part has become one arc.

Arcs side by side carry the sum of their capacities, and arcs in a row the least, so the core lets through
exactly what the network does. Arcs with a cost, a minimum or a store stay as they are, and deliveries merge
only with those of the same value.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shutplan.lowering.graph import SINK, SOURCE, build_graph
from shutplan.lowering.instance import Instance
from shutplan.lowering.network import Network
from shutplan.lowering.scaling import Levels
from shutplan.lowering.sp_tree import Part, collapse, sp_tree
from shutplan.methods.search import tuning
from shutplan.runtime.compiled import Ints, ints

ON_CORE, UNUSED = -1, -2
"""In place of a leaf: the arc is itself an arc of the core, or no flow can use it."""


class NetworkCore(NamedTuple):
    """`instance` has the core as its network, and each outage on the core's arc that it acts on."""

    instance: Instance
    trees: list[list[Part]]  # by arc of the core; none where the core is the whole network
    parts: list[Part]  # the trees of several arcs, one after another, with children before parents
    free: Ints  # by part and period: its capacity with no job running
    leaf: Ints  # by arc of the whole network

    @property
    def is_one_arc(self) -> bool:
        """Whether a period is worth just what that arc can carry."""
        network = self.instance.network
        ends = network.graph.tail.tolist(), network.graph.head.tolist()
        return ends == ([SOURCE], [SINK]) and not network.weighted


def core_of(instance: Instance) -> NetworkCore:
    """The core. It is the whole network where the trees would gain little, or take too much memory."""
    network, arcs = instance.network, len(instance.network.assets)
    whole = NetworkCore(
        instance, [], [], np.zeros((0, instance.horizon), np.int64), np.full(arcs, ON_CORE, np.int64)
    )
    if network.valued or not 0 < 2 * arcs * instance.horizon <= tuning.MOST_PART_CELLS:
        return whole
    free = network.capacities_by_period(np.arange(network.horizon)).T
    trees = _trees(network)
    if not 0 < len(trees) <= tuning.LARGEST_CORE * arcs:
        return whole

    parts: list[Part] = []
    leaf = np.full(arcs, UNUSED, np.int64)
    core_arc = np.full(arcs, len(trees) - 1, np.int64)  # unused arcs need a place too, on an ordinary arc
    for number, (_, _, tree) in enumerate(trees):
        first = len(parts)
        for part in tree:
            if not part.children:
                core_arc[part.arc], leaf[part.arc] = number, len(parts) if len(tree) > 1 else ON_CORE
            if len(tree) > 1:
                parts.append(part._replace(children=tuple(first + child for child in part.children)))
    capacities = ints([part_capacities(tree, free)[-1] for _, _, tree in trees])
    core = _core_network(network, trees, capacities, core_arc)
    outages = instance.outages._replace(arc=core_arc[instance.outages.arc])
    roots = [tree for _, _, tree in trees]
    return NetworkCore(
        replace(instance, network=core, outages=outages), roots, parts, part_capacities(parts, free), leaf
    )


def part_capacities(parts: list[Part], by_arc: Ints) -> Ints:
    """By part and period, given the capacities by arc and period."""
    capacity = np.zeros((len(parts), by_arc.shape[1]), np.int64)
    for number, part in enumerate(parts):
        join = np.minimum if part.kind == "series" else np.add
        capacity[number] = join.reduce(capacity[list(part.children)]) if part.children else by_arc[part.arc]
    return capacity


def _trees(network: Network) -> list[tuple[int, int, list[Part]]]:
    """The tail, head and tree of each arc of the core."""
    if network.tariff is None and (tree := sp_tree(network)):
        return [(SOURCE, SINK, tree)]
    graph, staying, joining = network.graph, [], []
    # Deliveries at one price end in a node of their own, so that what they merge into has that price.
    price_nodes: dict[tuple[int, bytes], int] = {}
    for arc, (asset, tail, head) in enumerate(
        zip(network.assets, graph.tail.tolist(), graph.head.tolist(), strict=True)
    ):
        price = _price(network, arc)
        if asset.kind == "delivery":
            joining.append(
                (arc, tail, price_nodes.setdefault((head, price.tobytes()), -1 - len(price_nodes)))
            )
        elif asset.kind in ("arc", "node", "supply") and not price.any():
            joining.append((arc, tail, head))
        else:
            staying.append((tail, head, [Part("arc", arc, ())]))
    true_head = {node: head for (head, _), node in price_nodes.items()}
    ends = {end for tail, head, _ in staying for end in (tail, head)}
    collapsed = collapse(joining, {*ends, *true_head, *true_head.values()})
    return (
        staying + [(tail, true_head.get(head, head), tree) for tail, head, tree in collapsed]
        if collapsed
        else []
    )


def _price(network: Network, arc: int) -> Ints:
    """By period, or one number for all."""
    if network.tariff is None:
        return ints([0])
    prices = network.tariff.prices
    return prices.values[prices.offset[arc] :][: network.horizon if prices.stride[arc] else 1]


def _priced_arc(network: Network, tree: list[Part]) -> int:
    """An arc that has the price of a whole tree."""
    arcs = [part.arc for part in tree if not part.children]
    return max(arcs, key=lambda arc: network.assets[arc].kind == "delivery")


def _core_network(
    network: Network, trees: list[tuple[int, int, list[Part]]], capacities: Ints, core_arc: Ints
) -> Network:
    number = {SOURCE: SOURCE, SINK: SINK}
    ends = ints([[number.setdefault(end, len(number)) for end in (tail, head)] for tail, head, _ in trees])
    varies = (capacities != capacities[:, :1]).any(axis=1)
    rows = [row if moving else row[:1] for row, moving in zip(capacities, varies, strict=True)]
    offsets = np.cumsum([0, *map(len, rows)])[:-1]
    sample = ints([_priced_arc(network, tree) for _, _, tree in trees])
    core = replace(
        network,
        graph=build_graph(len(number), ints(ends[:, 0]), ints(ends[:, 1])),
        levels=Levels(np.concatenate(rows), ints(offsets), ints(varies)),
        assets=tuple(network.assets[arc] for arc in sample),
    )
    if (tariff := network.tariff) is not None:
        prices = Levels(tariff.prices.values, tariff.prices.offset[sample], tariff.prices.stride[sample])
        core = replace(core, tariff=tariff._replace(prices=prices, firm=core_arc[tariff.firm]))
    if (stores := network.stores) is not None:
        core = replace(core, stores=stores._replace(draw=core_arc[stores.draw], fill=core_arc[stores.fill]))
    return core
