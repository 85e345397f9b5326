"""The network as a directed graph with one source, one sink and integer capacities.

Two-way arcs become two arcs, a node with a limit or a job becomes an arc, sources merge and so do sinks.
Arcs that cannot carry net flow are dropped. Periods count from 0 here and in every method.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shutplan.flow.compiled import Ints, ints
from shutplan.flow.maxflow import SINK, SOURCE, Graph, build_graph
from shutplan.flow.scaling import Levels, Scale, levels_at, scale_levels
from shutplan.model.problem import Number, PerPeriod, Problem


class Asset(NamedTuple):
    """The arc or node of the problem that a lowered arc stands for."""

    kind: str  # "arc" or "node"
    id: str
    backwards: bool = False  # the second direction of a two-way arc


class Outages(NamedTuple):
    """Each outage holds an arc down to a level, from `begin` up to `end` periods after its owner starts."""

    first: Ints  # by owner, with an end marker
    owner: Ints
    arc: Ints
    level: Ints
    begin: Ints
    end: Ints


@dataclass(frozen=True)
class Network:
    """A lowered network, and the outages of each of the problem's jobs."""

    horizon: int
    graph: Graph
    levels: Levels
    scale: Scale
    assets: tuple[Asset, ...]
    job_outages: Outages

    def capacities(self, period: int) -> Ints:
        """The capacity of each arc in a period with no job running."""
        return levels_at(self.levels, period)[: len(self.assets)]

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user should know about the arithmetic."""
        if not self.scale.error:
            return ()
        return (
            f"Capacities have more digits than exact arithmetic holds; they were rounded down to multiples "
            f"of {float(self.scale.unit):g}. The bound allows for that.",
        )


class _Link(NamedTuple):
    tail: int
    head: int
    capacity: PerPeriod
    asset: Asset


def lower_network(problem: Problem) -> Network:
    """Lower a problem's network and the effect of each job on it."""
    links = _useful(_directed_links(problem))
    number = {SOURCE: SOURCE, SINK: SINK}
    tail = [number.setdefault(link.tail, len(number)) for link in links]
    head = [number.setdefault(link.head, len(number)) for link in links]
    arcs_of: dict[str, dict[str, list[int]]] = {"arc": {}, "node": {}}
    for arc, link in enumerate(links):
        arcs_of[link.asset.kind].setdefault(link.asset.id, []).append(arc)

    reduced: dict[tuple[int, Number], int] = {}
    rows = []
    for owner, job in enumerate(problem.jobs):
        for kind, names in (("arc", job.arcs), ("node", job.nodes)):
            for name in dict.fromkeys(names) if len(names) > 1 else names:
                for arc in arcs_of[kind].get(name, ()):
                    # All full closures share one level, which is 0 whatever the arc.
                    key = (0 if job.reduction == 1 else arc, job.reduction)
                    level = len(links) + reduced.setdefault(key, len(reduced))
                    rows.append((owner, arc, level, 0, job.duration))

    capacities = [link.capacity for link in links]
    levels, scale = scale_levels(tail, head, capacities, list(reduced), problem.horizon)
    return Network(
        problem.horizon,
        build_graph(len(number), ints(tail), ints(head)),
        levels,
        scale,
        tuple(link.asset for link in links),
        Outages(*by_owner(rows, len(problem.jobs), 5)),
    )


def by_owner(rows: Sequence[tuple[int, ...]], owners: int, width: int) -> list[Ints]:
    """Rows that begin with their owner, as an index of each owner's first row and one array a column."""
    table = np.fromiter(itertools.chain.from_iterable(rows), np.int64, len(rows) * width).reshape(-1, width)
    table = table[table[:, 0].argsort(kind="stable")]
    return [ints(table[:, 0].searchsorted(np.arange(owners + 1))), *(column.copy() for column in table.T)]


def _directed_links(problem: Problem) -> list[_Link]:
    limits = {node.id: node.capacity for node in problem.nodes if node.capacity != math.inf}
    for job in problem.jobs:
        for name in job.nodes:
            limits.setdefault(name, math.inf)
    entry = dict.fromkeys(problem.sources, SOURCE)
    exit_ = dict.fromkeys(problem.sinks, SINK)
    links = []
    count = 2
    for name in dict.fromkeys([*limits, *(end for arc in problem.arcs for end in (arc.tail, arc.head))]):
        if name in limits:
            ends = entry.setdefault(name, count), exit_.setdefault(name, count + 1)
            links.append(_Link(*ends, limits[name], Asset("node", name)))
        else:
            entry[name] = exit_[name] = entry.get(name, exit_.get(name, count))
        count += 2
    for arc in problem.arcs:
        if arc.tail != arc.head:
            links.append(_Link(exit_[arc.tail], entry[arc.head], arc.capacity, Asset("arc", arc.id)))
            if arc.two_way:
                links.append(
                    _Link(exit_[arc.head], entry[arc.tail], arc.capacity, Asset("arc", arc.id, True))
                )
    return links


def _useful(links: list[_Link]) -> list[_Link]:
    links = [link for link in links if link.head != SOURCE and link.tail != SINK]
    steps = {link[:2] for link in links}
    fed = _reachable(SOURCE, steps)
    drained = _reachable(SINK, ((head, tail) for tail, head in steps))
    return [link for link in links if link.tail in fed and link.head in drained]


def _reachable(origin: int, steps: Iterable[tuple[int, int]]) -> set[int]:
    onward: dict[int, set[int]] = {}
    for node, other in steps:
        onward.setdefault(node, set()).add(other)
    seen, stack = {origin}, [origin]
    while stack:
        fresh = onward.get(stack.pop(), set()) - seen
        seen |= fresh
        stack += fresh
    return seen
