"""The periods in which jobs hold more than there is: `max_jobs`, resources and `apart`."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from shutplan.model.phrases import amount_text, listed, when
from shutplan.model.problem import Job, PerPeriod, Problem
from shutplan.model.result import Violation
from shutplan.verify.decimals import Exact, distinct, exact, in_period
from shutplan.verify.plans import has_started
from shutplan.verify.timing import PlanTimes, Stretch

Placed = tuple[Job, int]
Finding = Violation | str
_Holding = tuple[Job, Exact, list[Stretch]]


class _Excess(NamedTuple):
    """A run of periods in which the same jobs exceed the same limit."""

    span: str
    names: tuple[str, ...]
    total: Exact
    limit: str
    past: bool  # started jobs alone hold it all

    def finding(self, rule: str, message: str) -> Finding:
        return message if self.past else Violation(rule, message, self.names)


def overloads(problem: Problem, timing: PlanTimes, placed: Mapping[str, Placed]) -> Iterator[Finding]:
    """Each limit that is exceeded, with when and by whom."""
    if problem.max_jobs is not None:
        held: list[_Holding] = [(job, 1, timing.out(job, start)) for job, start in placed.values()]
        for over in _excesses(problem, held, problem.max_jobs):
            running = "1 job runs" if over.total == 1 else f"{over.total} jobs run"
            message = f"{running} {over.span}, but max_jobs is {over.limit}: {listed(over.names)}"
            yield over.finding("max_jobs", message)
    users: dict[str, list[_Holding]] = defaultdict(list)
    for job, start in placed.values() if problem.resources else ():
        for resource, amount in job.uses.items():
            if amount:
                users[resource].append((job, exact(amount), timing.worked(job, start)))
    for resource, available in problem.resources.items():
        for over in _excesses(problem, users[resource], available):
            need = f"{amount_text(over.total)} of {resource!r} needed {over.span}"
            yield over.finding("resources", f"{need}, but {over.limit} available: {listed(over.names)}")
    for group in problem.apart:
        members = [placed[name] for name in dict.fromkeys(group) if name in placed]
        for over in _excesses(problem, [(job, 1, timing.out(job, start)) for job, start in members], 1):
            yield over.finding("apart", f"{listed(over.names)} must be apart, but overlap {over.span}")


def _excesses(problem: Problem, held: Sequence[_Holding], limit: PerPeriod) -> Iterator[_Excess]:
    steps: dict[int, Exact] = defaultdict(int)
    for _, amount, stretches in held:
        for first, end in stretches:
            steps[first] += amount
            steps[end] -= amount
    peak = max(itertools.accumulate(steps[period] for period in sorted(steps)), default=0)
    least = min(distinct(limit))
    if least == math.inf or peak <= exact(least):
        return  # the usual case, and much cheaper than keeping names
    changes: dict[int, list[tuple[Job, Exact]]] = defaultdict(list)
    for job, amount, stretches in held:
        for first, end in stretches:
            changes[first].append((job, amount))
            changes[end].append((job, -amount))
    moments = set(changes)
    if isinstance(limit, tuple):
        moments.update(index + 1 for index in range(1, len(limit)) if limit[index] != limit[index - 1])
    running: dict[str, Job] = {}
    total: Exact = 0
    for period, following in itertools.pairwise(sorted(moments)):
        for job, amount in changes.get(period, ()):
            total += amount
            if amount > 0:
                running[job.id] = job
            else:
                del running[job.id]
        available = in_period(limit, period)
        if available != math.inf and total > exact(available):
            past = all(map(has_started, running.values()))
            span = when(problem, period, following - 1)
            yield _Excess(span, tuple(running), total, amount_text(available), past)
