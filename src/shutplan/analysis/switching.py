"""Kernels that switch outages on and off in the judge's circulation, and read its flows."""

from typing import NamedTuple

from shutplan.runtime.compiled import Flags, Ints, inner_kernel, kernel
from shutplan.verify.circulation import PathSearch, ResidualGraph, compiled

_adjust = compiled(kernel, inner_kernel).adjust


class Gates(NamedTuple):
    """A gate is a limit in a period. Its capacity with no job is `values[offset + stride * period]`."""

    values: Ints
    offset: Ints
    stride: Ints
    link: Ints
    second_link: Ints  # or -1
    applied: Ints
    first_hold: Ints  # into `holds`, with an end marker
    holds: Ints


class Holds(NamedTuple):
    """An outage holds some gates down, each to a value that is found as a gate's is."""

    first: Ints  # by outage, with an end marker
    outage: Ints
    gate: Ints
    offset: Ints
    stride: Ints
    on: Flags  # by outage


class Meters(NamedTuple):
    """The links on which flow is paid for or promised, their last readings, and room for changes."""

    links: Ints
    readings: Ints
    changed: Ints
    amounts: Ints


@kernel
def switch(
    graph: ResidualGraph,
    search: PathSearch,
    gates: Gates,
    holds: Holds,
    meters: Meters,
    outages: Ints,
    stale: Ints,
    period: int,
) -> int:
    """Flip some outages, look at some `stale` gates again, and mend the flows.

    The answer is the number of meters that changed, which are in `changed` and `amounts`; -1 on overflow.
    """
    for outage in outages:
        holds.on[outage] = not holds.on[outage]
    count = 0
    for outage in outages:
        for hold in range(holds.first[outage], holds.first[outage + 1]):
            count = _reset(gates, holds, meters, holds.gate[hold], period, count)
    for gate in stale:
        count = _reset(gates, holds, meters, gate, period, count)
    if not _adjust(graph, search, meters.changed[:count], meters.amounts[:count]):
        return -1
    count = 0
    for meter in range(len(meters.links)):
        flow = graph.room[graph.mate[meters.links[meter]]]
        if flow != meters.readings[meter]:
            meters.changed[count], meters.amounts[count] = meter, flow - meters.readings[meter]
            meters.readings[meter] = flow
            count += 1
    return count


@kernel
def switch_each(
    graph: ResidualGraph,
    search: PathSearch,
    gates: Gates,
    holds: Holds,
    meters: Meters,
    outages: Ints,
    period: int,
    saved: tuple[Ints, Ints, Ints, Ints],
    changes: Ints,
) -> bool:
    """Flip each outage alone, note the meters' changes in its row, and go back to the `saved` state."""
    for row in range(len(outages)):
        count = switch(graph, search, gates, holds, meters, outages[row : row + 1], outages[:0], period)
        if count < 0:
            return False
        for index in range(count):
            changes[row, meters.changed[index]] = meters.amounts[index]
        holds.on[outages[row]] = not holds.on[outages[row]]
        for part in range(4):
            array, kept = (graph.room, graph.price, gates.applied, meters.readings)[part], saved[part]
            for index in range(len(kept)):
                array[index] = kept[index]
    return True


@inner_kernel
def _reset(gates: Gates, holds: Holds, meters: Meters, gate: int, period: int, count: int) -> int:
    wanted = gates.values[gates.offset[gate] + gates.stride[gate] * period]
    for index in range(gates.first_hold[gate], gates.first_hold[gate + 1]):
        hold = gates.holds[index]
        if holds.on[holds.outage[hold]]:
            wanted = min(wanted, gates.values[holds.offset[hold] + holds.stride[hold] * period])
    for link in (gates.link[gate], gates.second_link[gate]):
        if link >= 0 and wanted != gates.applied[gate]:
            meters.changed[count], meters.amounts[count] = link, wanted - gates.applied[gate]
            count += 1
    gates.applied[gate] = wanted
    return count


@kernel
def gate_flows(graph: ResidualGraph, gates: Gates, left: Ints, flows: Ints) -> None:
    """Deal each link's flow out to its gates: `flows[0]` on their first links, `flows[1]` on their second."""
    for link in range(len(left)):
        left[link] = graph.room[graph.mate[link]]
    for gate in range(len(gates.link)):
        for side in range(2):
            link = gates.second_link[gate] if side else gates.link[gate]
            flows[side, gate] = min(left[link], gates.applied[gate]) if link >= 0 else 0
            left[link] -= flows[side, gate]


@kernel
def cancel_loops(graph: ResidualGraph, search: PathSearch, real: Flags) -> None:
    """Take out flow that only goes round in a loop of `real` links, by depth-first search."""
    place, path, cursor = search.place, search.path, search.next_link  # a place is -1 before and -2 after
    for node in range(len(graph.price)):
        place[node], cursor[node] = -1, graph.first[node]
    for root in range(len(graph.price)):
        node, length = root, 0
        while place[root] != -2:
            place[node], link = length, cursor[node]
            if link == graph.first[node + 1]:
                place[node] = -2
                if length:
                    length -= 1
                    node = graph.head[graph.mate[path[length]]]
            elif not real[link] or not graph.room[graph.mate[link]] or place[graph.head[link]] == -2:
                cursor[node] += 1
            else:
                path[length], node = link, graph.head[link]
                length += 1
                if place[node] >= 0:
                    back, amount = place[node], graph.room[graph.mate[link]]
                    for index in range(back, length):
                        amount = min(amount, graph.room[graph.mate[path[index]]])
                    for index in range(back, length):
                        graph.room[path[index]] += amount
                        graph.room[graph.mate[path[index]]] -= amount
                        place[graph.head[path[index]]] = -1
                    length = back
