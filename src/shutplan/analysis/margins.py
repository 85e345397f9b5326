"""The bottlenecks of a best flow, and what more capacity would be worth at each.

Idea: give each node the least that one more unit costs to bring there, and the most that one would earn from
there on if the assets in its way were open, though never more than its cost. An asset is a bottleneck where
the earning at its head passes the cost at its tail. With no prices that is the minimum cut nearest the
sources, without the arcs that would lead nowhere. With stock the cut runs through time.

Invariant: the flow is a best one, so no loop with room gains anything and the labels settle.

Cost: two label-correcting passes over the links, each about as long as a breadth-first search.
"""

from typing import NamedTuple

from shutplan.analysis.switching import Gates, Holds
from shutplan.runtime.compiled import Flags, Ints, inner_kernel, int64, kernel
from shutplan.verify.circulation import ResidualGraph
from shutplan.verify.network import DELIVERED

_FAR = 2**61


class NodeLabels(NamedTuple):
    """The two labels of each node, and a queue of nodes."""

    costs: Ints
    earns: Ints
    queue: Ints
    queued: Flags


@kernel
def label_nodes(graph: ResidualGraph, cost: Ints, real: Flags, labels: NodeLabels, nodes: int) -> None:
    """Fill in the labels. `real` links belong to assets that exist, and a period has so many `nodes`."""
    costs, earns = labels.costs, labels.earns
    for node in range(len(costs)):
        costs[node], earns[node] = _FAR, -_FAR
    costs[0] = earns[0] = 0
    for backwards in (False, True):
        done, size = 0, _enqueue(labels, int64(0), int64(0))
        while done < size:
            node = labels.queue[done % len(costs)]
            labels.queued[node] = False
            done += 1
            for link in range(graph.first[node], graph.first[node + 1]):
                other, inward = graph.head[link], graph.mate[link]
                if other == 0:
                    continue
                if not backwards:
                    if graph.room[link] and costs[node] + cost[link] < costs[other]:
                        costs[other] = costs[node] + cost[link]
                        size = _enqueue(labels, other, size)
                    continue
                usable, gain = (
                    graph.room[inward] > 0 or real[inward],
                    min(earns[node] - cost[inward], costs[other]),
                )
                if other % nodes == DELIVERED:  # under `min_flow`, a delivery may also free another
                    usable = node == 0 and (usable or graph.room[link] > 0)
                    gain = costs[other] if graph.room[link] else gain
                if usable and gain > earns[other]:
                    earns[other] = gain
                    size = _enqueue(labels, other, size)


@inner_kernel
def _enqueue(labels: NodeLabels, node: int, size: int) -> int:
    if labels.queued[node]:
        return size
    labels.queued[node], labels.queue[size % len(labels.queue)] = True, node
    return size + 1


@kernel
def find_cut(
    graph: ResidualGraph,
    gates: Gates,
    holds: Holds,
    labels: NodeLabels,
    assets: Ints,
    period: int,
    found: Ints,
) -> tuple[int, int]:
    """Count those gates of `assets` that are bottlenecks, and the holds that take something from them.

    `found[0]` gets the gates. Further rows get each hold's outage and gate, what it takes, what all take
    there, and the margin.
    """
    cut = held = 0
    for gate in assets:
        margin = 0
        for link in (gates.link[gate], gates.second_link[gate]):
            if link >= 0:
                margin = max(
                    margin, labels.earns[graph.head[link]] - labels.costs[graph.head[graph.mate[link]]]
                )
        if margin:
            found[0, cut] = gate
            cut += 1
            free = gates.values[gates.offset[gate] + gates.stride[gate] * period]
            for index in range(gates.first_hold[gate], gates.first_hold[gate + 1]):
                hold = gates.holds[index]
                taken = free - gates.values[holds.offset[hold] + holds.stride[hold] * period]
                if holds.on[holds.outage[hold]] and taken > 0:
                    found[1, held], found[2, held], found[3, held] = holds.outage[hold], gate, taken
                    found[4, held], found[5, held] = free - gates.applied[gate], margin
                    held += 1
    return cut, held
