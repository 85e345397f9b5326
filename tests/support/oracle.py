"""The model's meaning written out naively, with exact fractions. It shares no code with the product."""

import itertools
import math
from collections import defaultdict, deque
from fractions import Fraction


def at(value, period):
    number = value[period - 1] if isinstance(value, tuple) else value
    return number if number == math.inf else Fraction(str(number))


def running(problem, starts, period):
    return [job for job in problem.jobs if starts[job.id] <= period < starts[job.id] + job.duration]


def flow(problem, jobs, period):
    """The maximum flow in a period while `jobs` run, by shortest augmenting paths."""

    def left(capacity, cuts):
        share = 1 - max((at(cut, period) for cut in cuts), default=0)
        return at(capacity, period) * share if share else 0

    room = defaultdict(lambda: defaultdict(int))
    limits = {node.id: node.capacity for node in problem.nodes}
    ends = [end for arc in problem.arcs for end in (arc.tail, arc.head)]
    for name in {*ends, *problem.sources, *problem.sinks}:
        cuts = [job.reduction for job in jobs if name in job.nodes]
        room["in", name]["out", name] = left(limits.get(name, math.inf), cuts)
    for arc in problem.arcs:
        capacity = left(arc.capacity, [job.reduction for job in jobs if arc.id in job.arcs])
        room["out", arc.tail]["in", arc.head] += capacity
        if arc.two_way:
            room["out", arc.head]["in", arc.tail] += capacity
    for name in problem.sources:
        room["s"]["in", name] = math.inf
    for name in problem.sinks:
        room["out", name]["t"] = math.inf
    total = 0
    while True:
        before, queue = {"s": None}, deque(["s"])
        while queue:
            node = queue.popleft()
            for other, spare in room[node].items():
                if spare > 0 and other not in before:
                    before[other] = node
                    queue.append(other)
        if "t" not in before:
            return total
        path = ["t"]
        while before[path[-1]] is not None:
            path.append(before[path[-1]])
        amount = min(room[tail][head] for head, tail in itertools.pairwise(path))
        assert amount != math.inf, "the flow is unbounded"
        for head, tail in itertools.pairwise(path):
            room[tail][head] -= amount
            room[head][tail] += amount
        total += amount


def flows(problem, starts):
    return [flow(problem, running(problem, starts, t), t) for t in range(1, problem.horizon + 1)]


def allowed_starts(problem, job):
    last = min(job.latest_start or problem.horizon, problem.horizon - job.duration + 1)
    return range(job.earliest_start or 1, last + 1)


def keeps_rules(problem, starts, max_moves=None):
    duration = {job.id: job.duration for job in problem.jobs}
    for job in problem.jobs:
        if starts[job.id] not in allowed_starts(problem, job):
            return False
        if any(starts[other] + duration[other] > starts[job.id] for other in job.after):
            return False
    if any(len({starts[name] for name in group}) > 1 for group in problem.together):
        return False
    moved = sum(job.planned_start not in (None, starts[job.id]) for job in problem.jobs)
    if max_moves is not None and moved > max_moves:
        return False
    for period in range(1, problem.horizon + 1):
        jobs = running(problem, starts, period)
        if problem.max_jobs is not None and len(jobs) > at(problem.max_jobs, period):
            return False
        for name, limit in problem.resources.items():
            if sum(at(job.uses.get(name, 0), period) for job in jobs) > at(limit, period):
                return False
        if any(sum(job.id in group for job in jobs) > 1 for group in problem.apart):
            return False
    return True


def optimum(problem, max_moves=None):
    """The best throughput over all plans, or None when no plan keeps the rules."""
    known, best = {}, None
    for choice in itertools.product(*(allowed_starts(problem, job) for job in problem.jobs)):
        starts = {job.id: start for job, start in zip(problem.jobs, choice, strict=True)}
        if not keeps_rules(problem, starts, max_moves):
            continue
        total = 0
        for period in range(1, problem.horizon + 1):
            jobs = running(problem, starts, period)
            key = (period, *(job.id for job in jobs))
            if key not in known:
                known[key] = flow(problem, jobs, period)
            total += known[key]
        best = total if best is None else max(best, total)
    return best
