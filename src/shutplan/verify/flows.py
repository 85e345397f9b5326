"""The best flows under a plan's closures: period by period, and then through the stores over all periods.

One cost ranks four wishes, each outweighing all after it: keep the minimums, earn most, deliver most, and
leave the stores alone (fill and empty them little, and keep them near their initial level).
"""

import math
import threading
from typing import Any, NamedTuple

import numpy as np

from shutplan.verify.circulation import (
    STEPS_LEFT,
    ClosureList,
    Logbook,
    PathSearch,
    PeriodTables,
    ResidualGraph,
    Routines,
)
from shutplan.verify.decimals import as_integers, distinct
from shutplan.verify.network import DELIVERED, OUTSIDE, PeriodGraph

Array = Any  # of 64-bit integers, or of Python's own

_LARGEST_AMOUNT = 2**62  # at one node
_LARGEST_COST = 2**56  # leaves room for prices, which add costs up
_LARGEST_PRICE = 2**60
# Stock away from its initial level costs 1 at up to so many moments. Each takes searches of its own.
_STOCKTAKES = 48
# Prices by period leave few ties for the last wish to settle, so beyond this it is not worth half the time.
_MOST_CALMED_ARCS = 250_000
_JOINED_AT_ONCE = 4  # stretches of time; more take longer searches, and fewer take more rounds
_MOST_COPIED_ARCS = 2_000_000  # over all periods; a graph of so many takes some 400 MB
_FINAL_STOCK = 3  # in minimums. It comes first, though one delivery can count towards two of those


class OutOfSteps(Exception):
    """The routines ran out of steps, or of digits."""


class Shutdowns(NamedTuple):
    """Limits held down to levels over periods, counted from 0, in order of `begin`."""

    limit: Array
    level: Array
    begin: Array
    end: Array


class Solved(NamedTuple):
    """The best circulation in one period or over all of them."""

    graph: ResidualGraph
    search: PathSearch
    links: Array  # by span and arc
    carried: Array  # by direction (onward, back), span and store
    spans: Array  # the first period of each, with an end marker; most often each is one period


class FlowSolver:
    """The flows of one graph in one arithmetic: 64 bits with compiled `routines`, or else unlimited.

    With 64 bits, amounts are rounded down to multiples of `step`, and prices likewise, if they do not fit.
    """

    def __init__(self, network: PeriodGraph, routines: Routines | None, steps: int = 2**62) -> None:
        self.network, self.periods, self.steps = network, network.problem.horizon, steps
        self._routines, self._type = routines or Routines(), np.int64 if routines else object
        self.tail, self.head = np.array(network.ends, np.int64).T
        values: list[int] = []
        offsets = []
        for level in network.levels:
            offsets.append(len(values))
            values += level if isinstance(level, list) else (level,)
        self.offset, unlimited = np.array(offsets, np.int64), network.unlimited
        self.stride = (np.diff(self.offset, append=len(values)) > 1).astype(np.int64)
        self.step, self.rounded = math.gcd(*(set(values) - {unlimited})) or 1, False
        load = self._load(values) if routines else 0
        self._spans_fit = load * self.periods <= _LARGEST_AMOUNT * self.step
        if load > _LARGEST_AMOUNT * self.step:
            self.step, self.rounded = 10 ** len(str(load // _LARGEST_AMOUNT)), True
        if self.step > 1:
            values = [value // self.step + (value == unlimited) for value in values]
        self.values = np.array(values, self._type)
        self._weigh(fit=routines is not None)
        self._free: Solved | None = None
        self._lock = threading.Lock()

    def empty_period(self) -> Solved:
        """One period, with no capacity yet."""
        nothing = self._zeros(len(self.tail))
        graph, search, link = self._circulation(self.tail, self.head, self.cost, nothing, nothing, None)
        return Solved(graph, search, link[None, :], link[:0], np.arange(2))

    def by_period(
        self, shutdowns: Shutdowns, arcs: Array, periods: Array = None, whole: bool = False
    ) -> list[Array]:
        """The flow on some arcs with the stores shut; if `whole`, also their room and all nodes' prices."""
        network, periods = self.network, np.arange(self.periods) if periods is None else periods
        graph, search, (link,), *_ = self.empty_period()
        level, second = np.array(network.limit_level), np.array(network.limit_second_arc)
        limits = (level, link[network.limit_arc], np.where(second < 0, -1, link[second]))
        varying = (np.flatnonzero(self.stride[level]), link[self.priced], self.costs.ravel())
        tables = PeriodTables(*map(self._usable, (self.values, self.offset, self.stride, *limits, *varying)))
        scratch = (self._zeros(len(shutdowns.limit)), self._zeros(len(level)), self._zeros(len(level)))
        sizes = (len(arcs), len(arcs) * whole, network.nodes * whole)
        log = Logbook(
            self._usable(link[arcs]), *(self._usable(self._zeros(len(periods) * size)) for size in sizes)
        )
        closures = ClosureList(*map(self._usable, (*shutdowns, *scratch)))
        if not self._routines.sweep(graph, search, tables, closures, log, self._usable(periods)):
            raise OutOfSteps
        return [np.asarray(column, self._type).reshape(len(periods), -1) for column in log[1:]]

    def whole_horizon(self, shutdowns: Shutdowns) -> Solved:
        """The best flows over all periods: those with no maintenance, mended where something is closed."""
        with self._lock:
            if self._free is None:
                self._free = self._joined(Shutdowns(*np.zeros((4, 0), np.int64)), np.arange(self.periods + 1))
        graph = self._free.graph
        own = {name: getattr(graph, name).copy() for name in ("room", "price", "counts")}
        own |= {
            name: self._usable(self._zeros(len(graph.price))) for name in ("excess", "unbalanced", "stacked")
        }
        solved = self._free._replace(graph=graph._replace(**own), search=self._search(graph))

        network, (limit, level, begin, end) = self.network, shutdowns
        row, period = np.arange(len(limit)).repeat(end - begin), ranges(begin, end - begin)
        places, place = np.unique(period * len(network.limit_level) + limit[row], return_inverse=True)
        left = self.level_in(level[row], period)
        period, limit = np.divmod(places, len(network.limit_level))
        free = self.level_in(np.array(network.limit_level)[limit], period)
        wanted = free.copy()
        np.minimum.at(wanted, place, left)
        arc = np.array([network.limit_arc, network.limit_second_arc])[:, limit].T
        links, changes = solved.links[period[:, None], arc], (wanted - free).repeat(2).reshape(-1, 2)
        self.adjust(solved, links[arc >= 0], changes[arc >= 0])
        return solved

    def over_spans(self, shutdowns: Shutdowns, possible: Shutdowns | None = None) -> Solved:
        """The same, but in a large problem the periods in which nothing changes share one graph.

        The closures that are `possible` later on then cover whole spans too.
        """
        if self.periods * len(self.tail) <= _MOST_COPIED_ARCS or not self._spans_fit:
            return self.whole_horizon(shutdowns)
        begins = np.zeros(self.periods + 1, np.bool_)
        begins[[0, -1, *(store.opens for store in self.network.stores)]] = True
        for closed in (shutdowns, possible or shutdowns):
            begins[closed.begin] = begins[closed.end] = True
        begins[:-1] |= self.renewals()
        return self._joined(shutdowns, np.flatnonzero(begins))

    def renewals(self) -> Array:
        """By period: whether a capacity or a price differs from that of the period before."""
        renewed = np.zeros(self.periods, np.bool_)
        for offset in self.offset[self.stride > 0].tolist():
            renewed[1:] |= np.diff(self.values[offset : offset + self.periods]) != 0
        renewed[1:] |= (self.costs[1:] != self.costs[:-1]).any(axis=1)
        return renewed

    def level_in(self, level: Array, period: Array) -> Array:
        """The values of some levels, each in its period."""
        return self.values[self.offset[level] + self.stride[level] * period]

    def _joined(self, shutdowns: Shutdowns, spans: Array) -> Solved:
        """Spans of like periods side by side, each solved alone, and then joined at the stores and mended.

        A span's capacities are its periods' together. Spread evenly, its flow keeps each store within limits.
        """
        network, stores, first, rows = self.network, self.network.stores, spans[:-1], len(spans) - 1
        flow, room, price = self.by_period(shutdowns, np.arange(len(self.tail)), first, whole=True)
        for amounts in (flow, room):
            amounts *= np.diff(spans).astype(self._type)[:, None]
        held = np.array([store.node for store in stores], np.int64)
        price[:, held] = price[:, [store.beside for store in stores]]
        shift = np.arange(rows)[:, None] * network.nodes
        tail, head = (
            np.where(end == OUTSIDE, OUTSIDE, end + shift).ravel() for end in (self.tail, self.head)
        )
        cost = np.tile(self.cost, (rows, 1))
        cost[:, self.priced] = self.costs[first]
        # Stock above the opening level flows onward in time, and stock below it is borrowed from later on.
        this = (held + shift).ravel()
        following = np.concatenate([this[len(held) :], np.full(len(held), OUTSIDE)])
        none, held_at = self._zeros(2 * len(this)), self._zeros(len(this))
        held_at.reshape(rows, -1)[:: -(rows // _STOCKTAKES + 1)] = int(self._calms_stores)
        graph, search, link = self._circulation(
            np.concatenate([tail, this, following]),
            np.concatenate([head, following, this]),
            np.concatenate([cost.ravel(), held_at, held_at]),
            np.concatenate([flow.ravel(), none]),
            np.concatenate([room.ravel(), none]),
            price.ravel(),
        )
        carried = link[len(tail) :].reshape(2, rows, len(held))
        solved = Solved(graph, search, link[: len(tail)].reshape(rows, -1), carried, spans)
        self._open_stores(solved)
        return solved

    def _open_stores(self, solved: Solved) -> None:
        """Join neighbouring spans into stretches, and those into longer ones, as a merge sort does.

        Opened at once, a store would be filled from far and wide, only to be emptied again.
        """
        stores, levels = self.network.stores, np.zeros_like(solved.carried)
        levels[0], levels[1] = [store.above for store in stores], [store.below for store in stores]
        levels[:, -1] = [store.above_at_end for store in stores], [store.below_at_end for store in stores]
        in_use = solved.spans[:-1, None] >= [store.opens for store in stores]
        # By span, direction and store, with the latest span first: the last change is the first to be mended.
        sizes = (self.values[self.offset[levels]] * in_use).swapaxes(0, 1)[::-1]
        links = solved.carried.swapaxes(0, 1)[::-1]
        while len(links):
            joins = np.arange(len(links), 0, -1) % _JOINED_AT_ONCE != 0
            self.adjust(solved, links[joins].ravel(), sizes[joins].ravel())
            links, sizes = links[~joins], sizes[~joins]

    def adjust(self, solved: Solved, links: Array, changes: Array) -> None:
        """Add to some links' capacities, and make the flows the best again."""
        if not self._routines.adjust(solved.graph, solved.search, self._usable(links), self._usable(changes)):
            raise OutOfSteps

    def flows_on(self, solved: Solved, links: Array) -> Array:
        """The flow on some links."""
        graph = solved.graph
        return np.asarray(graph.room, self._type)[np.asarray(graph.mate)[links]]

    def _load(self, values: list[int]) -> int:
        """The most that can meet at one node."""
        network = self.network
        peaks = np.maximum.reduceat([value / network.unlimited for value in values], self.offset)[
            network.limit_level
        ]
        arcs = np.concatenate([network.limit_arc, network.limit_second_arc])
        widths = np.bincount(arcs[arcs >= 0], np.tile(peaks, 2)[arcs >= 0], len(self.tail))
        meeting = np.bincount(np.concatenate([self.tail, self.head]), np.tile(widths, 2))
        return (int(meeting[1:].max()) + 5) * network.unlimited  # a store has four more arcs, through time

    def _weigh(self, fit: bool) -> None:
        network, periods = self.network, self.periods
        terminals = [*network.sources, *network.sinks]
        self.prices, self.price_scale = as_integers({p for end in terminals for p in distinct(end.price)})
        values = {sink.price for sink in network.sinks}
        # Sinks that all earn the same need not be told apart.
        earners = network.sinks if len(values) != 1 else [network.total._replace(price=values.pop())]
        self.paid = [(1, end) for end in earners] + [(-1, end) for end in network.sources if end.price != 0]
        # Sinks with prices of their own are often traded, and a search through their meeting scans them all.
        self.bypasses_total = len(values) > 1 and network.total.promised_arc < 0
        handling = min(periods, _STOCKTAKES)  # moving a unit outweighs holding it
        delivery = len(network.stores) * periods * (2 * handling + 1) + 1
        self.earning = 2 * delivery
        # The most prices that one cycle of changes can meet.
        met = 2 + 2 * (periods if network.stores and network.total.promised_arc >= 0 else 1)
        gain_arcs = [store.gain_arc for store in network.stores if store.gain_arc >= 0]
        promises = (
            _FINAL_STOCK if gain_arcs else any(e.promised_arc >= 0 for e in [*network.sinks, network.total])
        )
        dearest, self.price_step = max(map(abs, self.prices.values())), 1
        if fit and (largest := self.earning * dearest * (1 + met * promises)) > _LARGEST_COST:
            self.price_step, self.rounded = largest // _LARGEST_COST + 1, True
        promise = self.earning * (met * (dearest // self.price_step + 1) + 1)
        self.cost = self._zeros(len(self.tail))
        by_period = any(isinstance(end.price, tuple) for end in terminals)
        self._calms_stores = not by_period or periods * len(self.tail) <= _MOST_CALMED_ARCS
        self.cost[network.moving] = handling * self._calms_stores
        self.cost[gain_arcs] = -_FINAL_STOCK * promise if gain_arcs else 0
        weights = {given: price // self.price_step * self.earning for given, price in self.prices.items()}
        priced, columns = [], []
        for sign, end in [*((1, end) for end in network.sources), *((-1, end) for end in network.sinks)]:
            own = delivery if sign < 0 and self.bypasses_total else 0
            for arc, bonus in ((end.arc, own), (end.promised_arc, own + promise)):
                if arc >= 0 and isinstance(end.price, tuple):
                    priced.append(arc)
                    columns.append([sign * weights[price] - bonus for price in end.price])
                elif arc >= 0:
                    self.cost[arc] = sign * weights[end.price] - bonus  # type: ignore[index]
        self.cost[network.total.arc] = -delivery
        if self.bypasses_total:
            self.head[self.head == DELIVERED] = OUTSIDE
        if network.total.promised_arc >= 0:
            self.cost[network.total.promised_arc] = -delivery - promise
        self.priced = np.array(priced, np.int64)
        self.costs = np.array(columns, self._type).reshape(len(priced), periods).T

    def _circulation(
        self, tail: Array, head: Array, cost: Array, flow: Array, room: Array, price: Array | None
    ) -> tuple[ResidualGraph, PathSearch, Array]:
        """A graph to work on, and each arc's link in it."""
        price = self._zeros(self.network.nodes) if price is None else price
        nodes, arcs, leaves = len(price), len(tail), np.concatenate([tail, head])
        reaches = np.concatenate([head, tail])
        order = (2 * leaves + (reaches != OUTSIDE)).argsort(kind="stable")
        place = np.empty_like(order)
        place[order] = np.arange(2 * arcs)
        counts = np.array([0, 0, 0 if self._type is object else _LARGEST_PRICE, 0])
        counts[STEPS_LEFT] = self.steps
        graph = (
            np.concatenate([[0], np.bincount(leaves, minlength=nodes).cumsum()]),
            reaches[order],
            np.concatenate([place[arcs:], place[:arcs]])[order],
            np.concatenate([room, flow])[order],
            np.concatenate([cost, -cost])[order],
            price,
            *(self._zeros(nodes) for _ in range(3)),
            counts,
        )
        residual = ResidualGraph(*map(self._usable, graph))
        return residual, self._search(residual), place[:arcs]

    def _search(self, graph: ResidualGraph) -> PathSearch:
        sizes = [len(graph.price) + 1] * 7 + [len(graph.head)] * 2
        return PathSearch(*(self._usable(self._zeros(size)) for size in sizes))

    def _zeros(self, size: int) -> Array:
        return np.zeros(size, self._type)

    def _usable(self, array: Array) -> Any:
        return array.tolist() if self._type is object else np.ascontiguousarray(array, np.int64)


def ranges(first: Array, count: Array) -> Array:
    """Runs of whole numbers, end to end."""
    return np.repeat(first - (count.cumsum() - count), count) + np.arange(count.sum())
