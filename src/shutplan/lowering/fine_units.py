"""Whole numbers for a network whose worths are floats.

Kernels work on whole numbers. A capacity is therefore given a coarse whole *step*, and no two capacities
share one, so the true amount can be looked up again without error. Worths are counted in a unit so fine that
rounding to it stays far inside the tolerance.
"""

import heapq
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from shutplan.model.parts import peak
from shutplan.model.problem import Node, Number, PerPeriod, Problem
from shutplan.runtime.compiled import Floats, Ints, ints

TOLERANCE = 1e-7  # of the objective: figures that differ by less are the same
_FLOW_STEPS = 2**20
_WORTH_UNITS = 2**55  # leaves room for the sums of cuts, which can lie far above any worth


class FineUnits(NamedTuple):
    """The capacities that occur, and the sizes of a step and of a unit of worth."""

    steps: Ints
    amounts: Floats  # in rising order
    flow: float  # about the most that a period delivers
    step: float
    worth_unit: Fraction
    dearest: float  # the largest price

    def steps_of(self, amounts: Floats) -> Ints:
        """The steps of capacities that occur."""
        return self.steps[self.amounts.searchsorted(amounts)]

    def amounts_of(self, steps: Ints) -> Floats:
        """The capacities that some steps stand for."""
        return self.amounts[self.steps.searchsorted(steps)]


def fine_units(problem: Problem, capacities: Floats, job_costs: Sequence[Number]) -> FineUnits:
    """Units for a problem in which these capacities occur."""
    flow = _flow_scale(problem)
    step, amounts = flow / _FLOW_STEPS, np.unique(np.append(capacities, 0.0))
    ranks = np.arange(len(amounts))
    steps = np.maximum.accumulate(ints(np.rint(np.minimum(amounts, flow) / step)) - ranks) + ranks
    nodes = {node.id: node for node in problem.nodes}
    prices = [nodes.get(name, Node(name)).value for name in problem.sinks]
    prices += [node.cost for node in problem.nodes]
    dearest = max(map(_largest, prices)) or 1.0
    total = flow * dearest * problem.horizon + sum(map(float, job_costs))
    unit = Fraction(2) ** math.ceil(math.log2(total / _WORTH_UNITS))
    return FineUnits(steps, amounts, flow, step, unit, dearest)


def _largest(given: PerPeriod) -> float:
    """The largest size of a value over the horizon, leaving out the unlimited."""
    values = set(given) if isinstance(given, tuple) else (given,)
    return float(max((abs(value) for value in values if value != math.inf), default=0))


def _flow_scale(problem: Problem) -> float:
    """About the most that a period delivers: the limits no wider than the widest path hold a cut."""
    sizes = [_largest(arc.capacity) for arc in problem.arcs]
    sizes += [_largest(node.capacity) for node in problem.nodes]
    width = _widest_path(problem) or math.inf
    return sum(size for size in sizes if size <= width) or 1.0


def _widest_path(problem: Problem) -> float:
    """From a source or a store to a sink, with each limit at its largest."""
    through = {node.id: peak(node.capacity) for node in problem.nodes}
    leaving: dict[str, list[tuple[str, float]]] = {}
    for arc in problem.arcs:
        leaving.setdefault(arc.tail, []).append((arc.head, peak(arc.capacity)))
        if arc.two_way:
            leaving.setdefault(arc.head, []).append((arc.tail, peak(arc.capacity)))
    starts = [*problem.sources, *(node.id for node in problem.nodes if node.storage)]
    frontier, sinks = sorted((-through.get(name, math.inf), name) for name in starts), set(problem.sinks)
    while frontier:
        width, name = heapq.heappop(frontier)
        if name in sinks:
            return -width
        for head, capacity in leaving.pop(name, ()):
            heapq.heappush(frontier, (max(width, -capacity, -through.get(head, math.inf)), head))
    return 0.0
