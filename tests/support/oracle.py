"""The best plan by naive enumeration, with exact fractions. It shares no code with the product."""

import math
from fractions import Fraction
from typing import NamedTuple

from tests.support.oracle_flows import best_flows
from tests.support.oracle_rules import (
    allowed_starts,
    at,
    job_cost,
    keeps_rules,
    out,
    plans,
    running,
    unrolled,
)

__all__ = ["allowed_starts", "at", "keeps_rules", "plans", "running", "unrolled"]


class Worth(NamedTuple):
    shortfall: Fraction  # 0 if the plan keeps the minimums
    objective: Fraction
    throughput: Fraction
    flows: list  # with stock, others may be as good


class Values:
    """The worth of one problem's plans. A job that a plan does not name counts for nothing."""

    def __init__(self, problem):
        self.problem, self.known = unrolled(problem), {}
        self.stocked = any(node.storage for node in problem.nodes)

    def of(self, starts, floor=0):
        problem = self.problem
        at_work = {period: [] for period in range(1, problem.horizon + 1)}
        for job in problem.jobs:
            for period in out(problem, job, starts.get(job.id)) if job.arcs or job.nodes else ():
                at_work.get(period, []).append(job)
        groups = [at_work] if self.stocked else [{period: jobs} for period, jobs in at_work.items()]
        parts = [self.flows(group, floor) for group in groups]
        costs = sum(job_cost(problem, job, starts[job.id]) for job in problem.jobs if job.id in starts)
        delivered = [amount for part in parts for amount in part.delivered]
        shortfall, worth = sum(part.shortfall for part in parts), sum(part.worth for part in parts)
        return Worth(shortfall, worth - costs, sum(delivered), delivered)

    def flows(self, at_work, floor):
        key = (floor, *((period, *(job.id for job in jobs)) for period, jobs in at_work.items()))
        if key not in self.known:
            self.known[key] = best_flows(self.problem, at_work, floor)
        return self.known[key]

    def level(self, starts):
        """The largest flow that a plan which keeps the minimums can keep in every period from `now` on.

        The shortfall is convex and piecewise linear in the level, so secants from above end on its root.
        """
        far = 10**30
        points = [(level, self.of(starts, level).shortfall) for level in (far + 1, far)]
        while points[-1][1]:
            (high, high_short), (low, low_short) = points[-2:]
            level = low - Fraction(low_short) * (high - low) / (high_short - low_short)
            points.append((level, self.of(starts, level).shortfall))
        return points[-1][0]


def value(problem, starts, floor=0):
    """A plan's shortfall, objective, throughput and flows."""
    return Values(problem).of(starts, floor)


def flow(problem, jobs, period):
    """What is delivered in a period while `jobs` run, in a problem with no stock."""
    return best_flows(problem, {period: jobs}).delivered[0]


def flows(problem, starts):
    return value(problem, starts).flows


def optimum(problem, max_moves=None, floor=0, values=None):
    """The best objective over all plans, or None when no plan keeps the rules and the minimums."""
    values = values or Values(problem)
    worths = (values.of(starts, floor) for starts in plans(values.problem, max_moves))
    return max((worth.objective for worth in worths if not worth.shortfall), default=None)


def best_level(problem, max_moves=None, values=None):
    """The largest worst period that any plan can keep, or None. `optimum(floor=...)` then gives the rest."""
    values, best = values or Values(problem), -math.inf
    for starts in plans(values.problem, max_moves):
        if not values.of(starts, max(best, 0)).shortfall:
            best = values.level(starts)
    return None if best < 0 else best
