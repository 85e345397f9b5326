"""Max-flows for any set of jobs in any period, and the cuts that limit them."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shutplan.flow.compiled import Flags, Floats, Ints, ints, kernel
from shutplan.flow.maxflow import SINK, Flow, Graph, arc_flows, max_flow, new_flow, set_capacity
from shutplan.flow.network import Asset, Network
from shutplan.flow.scaling import levels_at
from shutplan.model.problem import PerPeriod, Problem


class Stretch(NamedTuple):
    """Periods `begin` up to `end`, counted from 0, in which neither the jobs nor the capacities change."""

    begin: int
    end: int
    jobs: Ints


def assets_of(problem: Problem) -> dict[Asset, PerPeriod]:
    """Every arc, then every node that has a limit or a job, with its capacity."""
    assets = {Asset("arc", arc.id): arc.capacity for arc in problem.arcs}
    assets |= {Asset("node", node.id): node.capacity for node in problem.nodes}
    for job in problem.jobs:
        for name in job.nodes:
            assets.setdefault(Asset("node", name), float("inf"))
    return assets


class Probe:
    """Answers questions about one period at a time. Jobs and assets are numbers; flows are in units."""

    def __init__(self, problem: Problem, network: Network) -> None:
        self.network = network
        capacities = assets_of(problem)
        self.assets = tuple(capacities)
        index = {asset: number for number, asset in enumerate(self.assets)}
        self.asset_of = ints([index[Asset(arc.kind, arc.id)] for arc in network.assets])
        self._sign = ints([-1 if arc.backwards else 1 for arc in network.assets])
        self._durations = ints([job.duration for job in problem.jobs])
        given = [capacities[self.assets[asset]] for asset in self.asset_of.tolist()]
        self._varying = [(arc, values) for arc, values in enumerate(given) if isinstance(values, tuple)]
        self._given = np.array([0 if isinstance(value, tuple) else value for value in given], float)
        self._top = int(network.levels.values.max(initial=0))
        self._levels: Ints | None = None
        self._clipped: Flags = np.zeros(len(given), np.bool_)
        self._exists: Flags = np.zeros(len(given), np.bool_)  # has capacity while no job is on it
        self._link_exists: Flags = np.zeros(len(network.graph.link_head), np.bool_)
        # One flow stays near the whole plan and one near no maintenance, so that repairs are short.
        self._busy, self._quiet = new_flow(network.graph), new_flow(network.graph)
        self._known: dict[tuple[int, ...], int] = {}
        self._free_amounts: Ints | None = None

    def running(self, starts: Ints, period: int) -> Ints:
        """The jobs that run in a period."""
        return ints(np.flatnonzero((starts <= period) & (period < starts + self._durations)))

    def stretches(self, starts: Ints) -> Iterator[Stretch]:
        """A plan in stretches, moving to each in turn."""
        horizon, levels = self.network.horizon, self.network.levels
        changes = np.zeros(horizon + 1, np.bool_)
        changes[[0, horizon]] = True
        changes[np.concatenate([starts, starts + self._durations]).clip(0, horizon)] = True
        for offset in levels.offset[levels.stride > 0].tolist():
            changes[1:horizon] |= np.diff(levels.values[offset : offset + horizon]) != 0
        edges = np.flatnonzero(changes).tolist()
        for begin, end in itertools.pairwise(edges):
            self.move_to(begin)
            yield Stretch(begin, end, self.running(starts, begin))

    def move_to(self, period: int) -> None:
        """Make later questions refer to a period."""
        levels = levels_at(self.network.levels, period)
        if self._levels is None or (levels != self._levels).any():
            self._levels, self._known, self._free_amounts = levels, {}, None
            self._exists = levels[: len(self.asset_of)] > 0
            self._link_exists[:] = False
            self._link_exists[self.network.graph.link_of[self._exists]] = True
        for arc, values in self._varying:
            self._given[arc] = values[period]
        scale = self.network.scale
        self._clipped = self._given > float((self._top + bool(scale.error)) * scale.unit) * (1 + 1e-12)

    def capacities(self, jobs: Sequence[int] | Ints = ()) -> Ints:
        """What some jobs leave of each lowered arc."""
        assert self._levels is not None
        outages = self.network.job_outages
        rows = self._rows(jobs)
        capacity = self._levels[: len(self.asset_of)].copy()
        np.minimum.at(capacity, outages.arc[rows], self._levels[outages.level[rows]])
        if self._top:
            # The stand-in for an unlimited capacity may tie with the flow; one more keeps it out of the cut.
            capacity += self._clipped & (capacity == self._top)
        return capacity

    def flow(self, jobs: Ints) -> int:
        """The flow while many jobs run. `cut` then gives its bottleneck."""
        return _settle(self.network.graph, self._busy, self.capacities(jobs))

    def cut(self) -> Flags:
        """The lowered arcs of the minimum cut nearest the source, for the last call of `flow`."""
        return self._crossing(self._busy)

    def touching(self, jobs: Ints, arcs: Flags) -> Ints:
        """Those of some jobs that work on any of some lowered arcs."""
        outages = self.network.job_outages
        rows = self._rows(jobs)
        return ints(np.unique(outages.owner[rows][arcs[outages.arc[rows]]]))

    def flow_of_few(self, *jobs: int) -> int:
        """The flow while only these jobs run. It is remembered while the capacities stay the same."""
        key = tuple(sorted(jobs))
        if key not in self._known:
            self._known[key] = _settle(self.network.graph, self._quiet, self.capacities(key))
        return self._known[key]

    def may_cost_alone(self, jobs: Ints) -> Ints:
        """Those of some jobs that stand in the way of one maximum flow. No other costs anything alone."""
        if self._free_amounts is None:
            self._free_amounts = arc_flows(self.network.graph, self.capacities())[0]
        return self.touching(jobs, self.capacities(jobs) < self._free_amounts)

    def picture(self, jobs: Ints) -> tuple[Floats, Flags]:
        """By asset: one maximum flow, negative against a two-way arc, and whether it is in the bottleneck."""
        amounts, state = arc_flows(self.network.graph, self.capacities(jobs))
        net = np.zeros(len(self.assets), np.int64)
        np.add.at(net, self.asset_of, amounts * self._sign)
        in_cut = np.zeros(len(self.assets), np.bool_)
        in_cut[self.asset_of[self._crossing(state)]] = True
        unit = self.network.scale.unit
        return (net * float(unit.numerator) / float(unit.denominator)).astype(np.float64), in_cut

    def _crossing(self, flow: Flow) -> Flags:
        """The arcs of a flow's cut, without closed ones that would lead nowhere if they were open."""
        graph = self.network.graph
        beyond = np.zeros(len(flow.depth), np.bool_)
        _mark_sink_side(graph, flow, self._link_exists, beyond)
        return (flow.depth[graph.tail] >= 0) & beyond[graph.head] & self._exists

    def _rows(self, jobs: Sequence[int] | Ints) -> Ints:
        first, chosen = self.network.job_outages.first, ints(jobs)
        counts = first[chosen + 1] - first[chosen]
        return ints(np.repeat(first[chosen + 1] - counts.cumsum(), counts) + np.arange(counts.sum()))


@kernel
def _settle(graph: Graph, flow: Flow, capacity: Ints) -> int:
    for arc in range(len(capacity)):
        if capacity[arc] != flow.capacity[arc]:
            set_capacity(graph, flow, arc, capacity[arc])
    return max_flow(graph, flow)


@kernel
def _mark_sink_side(graph: Graph, flow: Flow, link_exists: Flags, beyond: Flags) -> None:
    """Mark the nodes that reach the sink without coming back across the cut."""
    queue = flow.queue
    queue[0], beyond[SINK] = SINK, True
    done, size = 0, 1
    while done < size:
        node = queue[done]
        done += 1
        for link in range(graph.first_link[node], graph.first_link[node + 1]):
            other = graph.link_head[link]
            if link_exists[graph.opposite[link]] and flow.depth[other] < 0 and not beyond[other]:
                queue[size], beyond[other] = other, True
                size += 1
