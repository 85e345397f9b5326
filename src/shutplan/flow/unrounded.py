"""Flows in Python's unlimited integers, for small problems whose capacities had to be rounded."""

import math
from collections import deque
from collections.abc import Mapping
from fractions import Fraction

from shutplan.flow.maxflow import SINK, SOURCE
from shutplan.flow.network import Network
from shutplan.flow.scaling import Exact, Scale, exact
from shutplan.model.problem import Number, Problem

_STEPS = 1_000_000  # about a third of a second


class TooLargeError(Exception):
    """The problem needs more steps than are worth taking in plain Python."""


class Unrounded:
    """The true flows of one problem, in the units of `scale`, for as long as a budget of steps lasts."""

    def __init__(self, problem: Problem, network: Network) -> None:
        self._problem, self._graph, self._steps = problem, network.graph, _STEPS
        given = {("arc", arc.id): arc.capacity for arc in problem.arcs}
        given |= {("node", node.id): node.capacity for node in problem.nodes}
        capacities = [given.get((asset.kind, asset.id), math.inf) for asset in network.assets]
        varying = any(isinstance(capacity, tuple) for capacity in capacities)
        self._spend(10 * len(capacities) * (problem.horizon if varying else 1) + 10 * len(problem.jobs))
        rows = [
            tuple(value[period] if isinstance(value, tuple) else value for value in capacities)
            for period in range(problem.horizon if varying else 1)
        ]
        kinds = {row: kind for kind, row in enumerate(dict.fromkeys(rows))}
        self._rows = list(kinds)
        self._kind = [kinds[row] for row in rows] if varying else [0] * problem.horizon
        finite = [exact(value) for row in kinds for value in row if value != math.inf]
        self._unlimited = sum(finite)
        self._factor = math.lcm(*{value.denominator for value in finite})
        self._factor *= math.lcm(*{exact(job.reduction).denominator for job in problem.jobs})
        self.scale = Scale(Fraction(1, self._factor), 0)
        outages = network.job_outages
        self._arcs_of = [outages.arc[outages.first[job] : end] for job, end in enumerate(outages.first[1:])]
        self._known: dict[tuple[int, ...], int] = {}

    def flows(self, starts: Mapping[str, int]) -> list[int]:
        """The flow in each period. Jobs that the plan leaves out take nothing out."""
        keys = [[kind] for kind in self._kind]
        for number, job in enumerate(self._problem.jobs):
            if job.id in starts:
                running = keys[max(starts[job.id] - 1, 0) : max(starts[job.id] - 1 + job.duration, 0)]
                self._spend(len(running) // 2)
                for key in running:
                    key.append(number)
        self._spend(len(keys))
        return [self._flow(tuple(key)) for key in keys]

    def _flow(self, key: tuple[int, ...]) -> int:
        if key not in self._known:
            kind, *jobs = key
            cuts: dict[int, Number] = {}
            for job in jobs:
                for arc in self._arcs_of[job].tolist():
                    cuts[arc] = max(cuts.get(arc, 0), self._problem.jobs[job].reduction)
            self._spend(10 * len(self._rows[kind]))
            left = [self._left(capacity, cuts.get(arc, 0)) for arc, capacity in enumerate(self._rows[kind])]
            self._known[key] = self._max_flow([int(capacity * self._factor) for capacity in left])
        return self._known[key]

    def _left(self, capacity: Number, cut: Number) -> Exact:
        if capacity == math.inf:
            return 0 if cut == 1 else self._unlimited
        return exact(capacity) * (1 - exact(cut))

    def _max_flow(self, capacities: list[int]) -> int:
        """Shortest augmenting paths."""
        graph = self._graph
        first, head, opposite = graph.first_link.tolist(), graph.link_head.tolist(), graph.opposite.tolist()
        room = [0] * len(head)
        for link, capacity in zip(graph.link_of.tolist(), capacities, strict=True):
            room[link] += capacity
        total = 0
        while True:
            self._spend(len(room))
            way_in, queue = {SOURCE: -1}, deque([SOURCE])
            while queue and SINK not in way_in:
                node = queue.popleft()
                for link in range(first[node], first[node + 1]):
                    if room[link] and head[link] not in way_in:
                        way_in[head[link]] = link
                        queue.append(head[link])
            if SINK not in way_in:
                return total
            path = [way_in[SINK]]
            while (node := head[opposite[path[-1]]]) != SOURCE:
                path.append(way_in[node])
            amount = min(room[link] for link in path)
            for link in path:
                room[link] -= amount
                room[opposite[link]] += amount
            total += amount

    def _spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise TooLargeError
