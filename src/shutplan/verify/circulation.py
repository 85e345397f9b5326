"""The cheapest circulation in a graph, mended after each change of a capacity or a cost.

Idea: successive shortest paths (Ahuja, Magnanti and Orlin, *Network Flows*, chapter 9). A change leaves some
nodes with too much or too little. Each sends to, or draws from, the nearest node that is short the other way.
Node 0, the outside world, gives and takes any amount, so no search passes through it and searches stay local.

Invariant: no link with room has a negative reduced cost, `cost + price[tail] - price[head]`, and the price of
node 0 is 0. Once all nodes balance, the prices prove that the circulation is the cheapest.

Cost: for each length of path, a search and a blocking flow over the links nearer than the node found.

These are plain functions over sequences. On lists they are exact at any size; `compiled` makes them fast
on 64-bit arrays.
"""

import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any, NamedTuple

Integers = Any  # a list, or a 64-bit array
Compiler = Callable[[Any], Any]

SEARCHES, STEPS_LEFT, LARGEST_PRICE, UNBALANCED = range(4)


class ResidualGraph(NamedTuple):
    """Each arc is a link and its mate, which runs back and whose room is the arc's flow."""

    first: Integers  # by node, with an end marker; a node's links to node 0 come first
    head: Integers
    mate: Integers
    room: Integers
    cost: Integers
    price: Integers
    excess: Integers
    unbalanced: Integers  # a stack of nodes
    stacked: Integers
    counts: Integers  # at the places named above


class PathSearch(NamedTuple):
    """Room for a search. `seen` and `settled` hold the number of the last search that got so far."""

    seen: Integers
    settled: Integers
    distance: Integers
    place: Integers  # in `order`
    order: Integers
    next_link: Integers
    path: Integers
    heap_key: Integers
    heap_node: Integers


class PeriodTables(NamedTuple):
    """What changes from period to period. A level's value is `values[offset + stride * period]`."""

    values: Integers
    offset: Integers
    stride: Integers
    level: Integers  # by limit: its level with no job on it
    link: Integers  # by limit: the link to whose capacity it adds
    second_link: Integers  # another, or -1
    varying: Integers  # limits
    priced_link: Integers  # links whose cost varies
    costs: Integers  # theirs, period after period


class ClosureList(NamedTuple):
    """Limits held down to levels from `begin` up to `end`, in order of `begin`, and room to follow them."""

    limit: Integers
    level: Integers
    begin: Integers
    end: Integers
    running: Integers
    wanted: Integers  # by limit
    applied: Integers


class Logbook(NamedTuple):
    """The links and nodes to watch, and what they showed, period after period."""

    links: Integers
    flows: Integers
    rooms: Integers  # empty if not wanted
    prices: Integers  # of all nodes; empty if not wanted


def sweep(
    graph: ResidualGraph,
    search: PathSearch,
    tables: PeriodTables,
    closures: ClosureList,
    log: Logbook,
    periods: Integers,
) -> bool:
    """Solve some periods in rising order, each from the one before. False if steps or digits run out."""
    running, wanted = closures.running, closures.wanted
    count = upcoming = 0
    for turn in range(len(periods)):
        period = periods[turn]
        while upcoming < len(closures.begin) and closures.begin[upcoming] <= period:
            running[count] = upcoming
            count += 1
            upcoming += 1
        touched = count + (len(tables.varying) if turn else len(wanted))
        graph.counts[STEPS_LEFT] -= touched + len(log.links)
        for index in range(touched):
            limit = _touched(tables, closures, count, index, turn)
            wanted[limit] = _value(tables, tables.level[limit], period)
        for index in range(count):
            if period < closures.end[running[index]]:
                limit = closures.limit[running[index]]
                wanted[limit] = min(wanted[limit], _value(tables, closures.level[running[index]], period))
        for index in range(touched):
            limit = _touched(tables, closures, count, index, turn)
            change = wanted[limit] - closures.applied[limit]
            if change:
                closures.applied[limit] = wanted[limit]
                _widen(graph, tables.link[limit], change)
                if tables.second_link[limit] >= 0:
                    _widen(graph, tables.second_link[limit], change)
        for index in range(len(tables.priced_link)):
            link = tables.priced_link[index]
            graph.cost[link] = tables.costs[period * len(tables.priced_link) + index]
            graph.cost[graph.mate[link]] = -graph.cost[link]
            _restore(graph, link)
        if not _balance(graph, search):
            return False
        _record(graph, log, turn)
        kept = 0
        for index in range(count):
            if period < closures.end[running[index]]:
                running[kept] = running[index]
                kept += 1
        count = kept
    return True


def adjust(graph: ResidualGraph, search: PathSearch, links: Integers, changes: Integers) -> bool:
    """Add to some links' capacities, and mend. False if the steps or the digits run out."""
    for index in range(len(links)):
        _widen(graph, links[index], changes[index])
    return _balance(graph, search)


def _touched(tables: PeriodTables, closures: ClosureList, count: int, index: int, turn: int) -> Any:
    if index < count:
        return closures.limit[closures.running[index]]
    return tables.varying[index - count] if turn else index - count


def _value(tables: PeriodTables, level: int, period: int) -> Any:
    return tables.values[tables.offset[level] + tables.stride[level] * period]


def _record(graph: ResidualGraph, log: Logbook, turn: int) -> None:
    for index in range(len(log.links)):
        log.flows[turn * len(log.links) + index] = graph.room[graph.mate[log.links[index]]]
        if len(log.rooms):
            log.rooms[turn * len(log.links) + index] = graph.room[log.links[index]]
    if len(log.prices):
        for node in range(len(graph.price)):
            log.prices[turn * len(graph.price) + node] = graph.price[node]


def _widen(graph: ResidualGraph, link: int, change: int) -> None:
    graph.room[link] += change
    _restore(graph, link)


def _restore(graph: ResidualGraph, link: int) -> None:
    """Give a changed link the flow that its capacity and the invariant demand."""
    mate = graph.mate[link]
    tail, head = graph.head[mate], graph.head[link]
    reduced = graph.cost[link] + graph.price[tail] - graph.price[head]
    if reduced > 0:
        amount = -graph.room[mate]
    else:
        amount = graph.room[link] if reduced < 0 else min(graph.room[link], 0)
    if amount:
        graph.room[link] -= amount
        graph.room[mate] += amount
        for node, gained in ((tail, -amount), (head, amount)):
            if node:
                graph.excess[node] += gained
                if not graph.stacked[node]:
                    graph.stacked[node] = 1
                    graph.unbalanced[graph.counts[UNBALANCED]] = node
                    graph.counts[UNBALANCED] += 1


def _balance(graph: ResidualGraph, search: PathSearch) -> bool:
    tries = count = 0
    while graph.counts[UNBALANCED] and graph.counts[STEPS_LEFT] >= 0:
        origin = graph.unbalanced[graph.counts[UNBALANCED] - 1]
        if graph.excess[origin]:
            sign, tries = 1 if graph.excess[origin] > 0 else -1, tries + 1
            # A store may take a little from each of many periods. One search for each would be quadratic.
            count = _reprice(graph, search, origin, sign, 2 * count * (tries > 3))
            for place in range(count):
                node = search.order[place]
                if sign * graph.excess[node] < 0:
                    _send(graph, search, node, sign, -sign * graph.excess[node])
                link = graph.first[node]
                while node and link < graph.first[node + 1] and graph.head[link] == 0:
                    _send_outside(graph, search, node, sign, link)
                    link += 1
        else:
            graph.stacked[origin] = tries = 0
            graph.counts[UNBALANCED] -= 1
    return bool(graph.counts[STEPS_LEFT] >= 0)


def _reprice(graph: ResidualGraph, search: PathSearch, origin: int, sign: int, least: int) -> int:
    """Dijkstra's search, along the links or against them, then prices under which its paths cost nothing.

    The answer is the number of nodes that it settled. It goes on to `least` while they are as near.
    """
    graph.counts[SEARCHES] += 1
    stamp, order, distance, settled = graph.counts[SEARCHES], search.order, search.distance, search.settled
    order[0], settled[origin] = origin, stamp
    done, count, heaped, farthest, found = 0, 1, 0, 0, False
    while not found or done < count < least:
        if done == count:
            node, farthest = search.heap_node[0], search.heap_key[0]
            heaped -= 1
            _pop(search, heaped)
            if settled[node] != stamp:
                settled[node], order[count], found = stamp, node, node == 0 or sign * graph.excess[node] < 0
                count += 1
            continue
        node = order[done]
        distance[node], price = farthest, graph.price[node]
        done += 1
        if node == 0:
            continue
        graph.counts[STEPS_LEFT] -= graph.first[node + 1] - graph.first[node]
        for link in range(graph.first[node], graph.first[node + 1]):
            # Without branches this runs twice as fast. Ties are settled at once, and so breadth first.
            other = graph.head[link]
            before, reduced = settled[other], graph.cost[link] + price - graph.price[other]
            fresh = (before != stamp) & (graph.room[link if sign > 0 else graph.mate[link]] > 0)
            tied = fresh & (reduced == 0)
            settled[other], order[count] = before + tied * (stamp - before), other
            found |= tied & ((other == 0) | (sign * graph.excess[other] < 0))
            count += tied
            if fresh != tied and (search.seen[other] != stamp or farthest + sign * reduced < distance[other]):
                search.seen[other], distance[other] = stamp, farthest + sign * reduced
                _push(search, heaped, other)
                heaped += 1
    for place in range(count):
        node = order[place]
        search.place[node], search.next_link[node] = place, graph.first[node]
        if farthest and place < done:
            graph.price[node] += sign * (distance[node] - farthest)
            if 0 < graph.counts[LARGEST_PRICE] < abs(graph.price[node]):
                graph.counts[STEPS_LEFT] = -1
    settled[0] = 0  # paths end there, and never pass through
    return count


def _send_outside(graph: ResidualGraph, search: PathSearch, node: int, sign: int, link: int) -> None:
    used = link if sign > 0 else graph.mate[link]
    if graph.room[used] and not graph.cost[link] + graph.price[node]:
        amount = _send(graph, search, node, sign, graph.room[used])
        graph.excess[node] -= sign * amount
        graph.room[used] -= amount
        graph.room[graph.mate[used]] += amount


def _send(graph: ResidualGraph, search: PathSearch, target: int, sign: int, most: int) -> Any:
    """A blocking flow between a node and the search's origin, traced back along links that cost nothing."""
    stamp, path, origin = graph.counts[SEARCHES], search.path, search.order[0]
    node, length, sent = target, 0, 0
    while sent < most and graph.excess[origin]:
        if node == origin:
            amount = min(most - sent, abs(graph.excess[origin]))
            for index in range(length):
                amount = min(amount, graph.room[path[index]])
            for index in range(length):
                graph.room[path[index]] -= amount
                graph.room[graph.mate[path[index]]] += amount
            graph.excess[origin] -= sign * amount
            node, length, sent = target, 0, sent + amount
        elif search.next_link[node] < graph.first[node + 1]:
            link = search.next_link[node]
            other, used = graph.head[link], graph.mate[link] if sign > 0 else link
            earlier = (search.settled[other] == stamp) & (search.place[other] < search.place[node])
            if earlier and graph.room[used] and graph.cost[link] + graph.price[node] == graph.price[other]:
                node, path[length] = other, used
                length += 1
            else:
                search.next_link[node] += 1
        elif length:
            search.settled[node] = 0  # a dead end
            length -= 1
            node = graph.head[path[length] if sign > 0 else graph.mate[path[length]]]
        else:
            break
    graph.excess[target] += sign * sent
    return sent


def _push(search: PathSearch, place: int, node: int) -> None:
    keys, nodes, key = search.heap_key, search.heap_node, search.distance[node]
    while place and key < keys[(place - 1) // 2]:
        parent = (place - 1) // 2
        keys[place], nodes[place], place = keys[parent], nodes[parent], parent
    keys[place], nodes[place] = key, node


def _pop(search: PathSearch, size: int) -> None:
    keys, nodes, place = search.heap_key, search.heap_node, 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[size] <= keys[child]:
            break
        keys[place], nodes[place], place = keys[child], nodes[child], child
    keys[place], nodes[place] = keys[size], nodes[size]


class Routines(NamedTuple):
    """The two ways in, plain or compiled."""

    sweep: Callable[..., bool] = sweep
    adjust: Callable[..., bool] = adjust


@functools.cache
def compiled(outer: Compiler, inner: Compiler) -> Routines:
    """Compiled copies of the routines, which call compiled copies of their parts."""
    names = dict(globals())
    for name, function in globals().items():
        if isinstance(function, FunctionType) and function.__module__ == __name__:
            copy = FunctionType(function.__code__, names)
            names[name] = (inner if name.startswith("_") else outer)(copy)
    return Routines(names["sweep"], names["adjust"])
