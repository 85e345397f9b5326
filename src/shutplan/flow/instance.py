"""The problem as methods see it: tasks with outages, loads on resources and lags.

A task is a job, or several jobs that start together. `max_jobs` and each `apart` group become resources.
"""

import functools
import graphlib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shutplan.flow.compiled import Ints, ints
from shutplan.flow.network import Network, Outages, by_owner, lower_network
from shutplan.flow.periods import ABSENT, free_flows, period_flows
from shutplan.flow.scaling import exact
from shutplan.model.errors import InputError
from shutplan.model.problem import Number, PerPeriod, Problem


class Loads(NamedTuple):
    """Each load holds an amount of a resource, from `begin` up to `end` periods after its task starts."""

    first: Ints  # by task, with an end marker
    owner: Ints
    resource: Ints
    amount: Ints
    begin: Ints
    end: Ints


class Lags(NamedTuple):
    """Task `later` starts at least `gap` periods after task `earlier` does."""

    first: Ints  # by earlier task, with an end marker
    earlier: Ints
    later: Ints
    gap: Ints


@dataclass(frozen=True)
class Instance:
    """A lowered problem. A plan is an array with the start of each task, counted from 0.

    Within one task, the outages of an arc never overlap in time, nor do the loads on a resource.
    """

    problem: Problem
    network: Network
    task_of: Ints  # by job
    earliest: Ints
    latest: Ints
    duration: Ints  # of the task's longest job
    outages: Outages
    loads: Loads
    limits: Ints  # by resource and period; resources that can never run out are left out
    lags: Lags
    planned: Ints  # by job; ABSENT without a planned start
    max_moves: int | None  # the most jobs that may leave their planned start

    @property
    def horizon(self) -> int:
        return self.network.horizon

    @property
    def tasks(self) -> int:
        return len(self.earliest)

    @functools.cached_property
    def free_flows(self) -> Ints:
        """The flow in each period with no maintenance."""
        return free_flows(self.network)

    def flows(self, starts: Ints) -> Ints:
        """The flow in each period of a plan."""
        return period_flows(self.network, self.outages, starts)

    def usage(self, starts: Ints) -> Ints:
        """What a plan inside the horizon holds of each resource in each period."""
        loads = self.loads
        steps = np.zeros((len(self.limits), self.horizon + 1), np.int64)
        np.add.at(steps, (loads.resource, starts[loads.owner] + loads.begin), loads.amount)
        np.add.at(steps, (loads.resource, starts[loads.owner] + loads.end), -loads.amount)
        return steps.cumsum(axis=1)[:, :-1]

    def moves(self, starts: Ints) -> int:
        """How many jobs a plan takes from their planned start."""
        return int(((self.planned != ABSENT) & (self.planned != starts[self.task_of])).sum())

    def keeps_rules(self, starts: Ints) -> bool:
        """Whether a plan keeps every rule."""
        lags = self.lags
        return bool(
            ((self.earliest <= starts) & (starts <= self.latest)).all()
            and (starts[lags.later] - starts[lags.earlier] >= lags.gap).all()
            and (self.max_moves is None or self.moves(starts) <= self.max_moves)
            and (self.usage(starts) <= self.limits).all()
        )

    def job_starts(self, starts: Ints) -> dict[str, int]:
        """A plan in the problem's terms: by job, counted from 1."""
        periods = (starts[self.task_of] + 1).tolist()
        return {job.id: period for job, period in zip(self.problem.jobs, periods, strict=True)}

    def task_starts(self, starts: Mapping[str, int]) -> Ints:
        """The nearest plan inside the windows to some jobs' starts. It may break other rules."""
        nearest = np.where(self.planned == ABSENT, self.earliest[self.task_of], self.planned)
        given = np.zeros(len(nearest), np.int64) + (self.planned != ABSENT)
        for index, job in enumerate(self.problem.jobs):
            if job.id in starts:
                nearest[index], given[index] = min(max(starts[job.id] - 1, 0), self.horizon), 2
        plan = self.earliest.copy()
        order = given.argsort(kind="stable")
        plan[self.task_of[order]] = nearest[order]
        return plan.clip(self.earliest, self.latest)


def lower(problem: Problem, max_moves: int | None = None) -> Instance:
    """Lower a problem. Where lags or groups leave a task no start, its `earliest` exceeds its `latest`."""
    network = lower_network(problem)
    index = {job.id: number for number, job in enumerate(problem.jobs)}
    task_of = _tasks(problem, index)
    tasks = int(task_of.max(initial=-1)) + 1
    windows = ints([job.window(problem.horizon) for job in problem.jobs]).reshape(-1, 2) - 1
    earliest, duration = np.zeros(tasks, np.int64), np.zeros(tasks, np.int64)
    latest = np.full(tasks, problem.horizon, np.int64)
    np.maximum.at(earliest, task_of, windows[:, 0])
    np.minimum.at(latest, task_of, windows[:, 1])
    np.maximum.at(duration, task_of, ints([job.duration for job in problem.jobs]))
    lags = _lags(problem, index, task_of, tasks)
    _narrow_windows(earliest, latest, lags)
    loads, limits = _loads(problem, index, task_of, tasks)
    planned = ints(
        [
            ABSENT if job.planned_start is None else min(max(job.planned_start - 1, -1), problem.horizon)
            for job in problem.jobs
        ]
    )
    if max_moves is not None and max_moves >= (planned != ABSENT).sum():
        max_moves = None
    outages = _outages(problem, network.job_outages, task_of, tasks)
    return Instance(
        problem,
        network,
        task_of,
        earliest,
        latest,
        duration,
        outages,
        loads,
        limits,
        lags,
        planned,
        max_moves,
    )


def _tasks(problem: Problem, index: dict[str, int]) -> Ints:
    if not problem.together:
        return np.arange(len(index), dtype=np.int64)
    leader = list(range(len(index)))

    def find(job: int) -> int:
        while leader[job] != job:
            leader[job] = leader[leader[job]]
            job = leader[job]
        return job

    for group in problem.together:
        for name in group[1:]:
            low, high = sorted((find(index[group[0]]), find(index[name])))
            leader[high] = low
    return ints(np.unique(ints([find(job) for job in range(len(index))]), return_inverse=True)[1])


def _outages(problem: Problem, by_job: Outages, task_of: Ints, tasks: int) -> Outages:
    if tasks == len(task_of):
        return by_job
    members: dict[tuple[int, int], list[tuple[Number, int, int]]] = {}
    for job, arc, level, end in np.column_stack(
        [by_job.owner, by_job.arc, by_job.level, by_job.end]
    ).tolist():
        members.setdefault((int(task_of[job]), arc), []).append((problem.jobs[job].reduction, end, level))
    rows = []
    for (task, arc), outages in members.items():
        begin = 0
        for _, end, level in sorted(outages, reverse=True):
            if end > begin:
                rows.append((task, arc, level, begin, end))
                begin = end
    return Outages(*by_owner(rows, tasks, 5))


def _loads(problem: Problem, index: dict[str, int], task_of: Ints, tasks: int) -> tuple[Loads, Ints]:
    users: dict[str, dict[int, Number]] = {name: {} for name in problem.resources}
    for number, job in enumerate(problem.jobs):
        for name, amount in job.uses.items():
            users[name][number] = amount
    demands = [(name, limit, users[name]) for name, limit in problem.resources.items()]
    if problem.max_jobs is not None:
        demands.insert(0, ("max_jobs", problem.max_jobs, dict.fromkeys(range(len(index)), 1)))
    demands += [("apart", 1, {index[name]: 1 for name in group}) for group in problem.apart]

    rows: list[tuple[int, int, int, int, int]] = []
    limits: list[Ints] = []
    owners = task_of.tolist()
    for name, limit, amounts in demands:
        whole, available = _whole_amounts(name, limit, amounts, problem.horizon)
        if available.min() >= sum(whole.values()):
            continue
        members: dict[int, list[tuple[int, int]]] = {}
        for number, amount in whole.items():
            if tasks < len(owners):
                members.setdefault(owners[number], []).append((problem.jobs[number].duration, amount))
            elif amount:
                rows.append((number, len(limits), amount, 0, problem.jobs[number].duration))
        for task, held in members.items():
            begin, total = 0, sum(amount for _, amount in held)
            for end, amount in sorted(held):
                if end > begin and total:
                    rows.append((task, len(limits), total, begin, end))
                begin, total = end, total - amount
        limits.append(available)
    return Loads(*by_owner(rows, tasks, 5)), ints(limits).reshape(-1, problem.horizon)


def _whole_amounts(
    name: str, limit: PerPeriod, amounts: dict[int, Number], horizon: int
) -> tuple[dict[int, int], Ints]:
    """Amounts and limits in a unit that makes the amounts whole. Flooring a limit then loses nothing."""
    distinct = {amount: exact(amount) for amount in set(amounts.values())}
    factor = math.lcm(*(amount.denominator for amount in distinct.values()))
    divisor = math.gcd(*(int(amount * factor) for amount in distinct.values())) or 1
    units = {given: int(amount * factor) // divisor for given, amount in distinct.items()}
    whole = {job: units[amount] for job, amount in amounts.items()}
    total = sum(whole.values())
    if total > 2**62:
        raise InputError(f"resource {name!r}: the amounts that jobs use have too many digits; round them")
    given = limit if isinstance(limit, tuple) else (limit,)
    floors = {
        value: total if value == math.inf else min(total, exact(value) * factor // divisor)
        for value in set(given)
    }
    return whole, np.broadcast_to(ints([floors[value] for value in given]), horizon)


def _lags(problem: Problem, index: dict[str, int], task_of: Ints, tasks: int) -> Lags:
    gaps: dict[tuple[int, int], int] = {}
    for number, job in enumerate(problem.jobs):
        for name in job.after:
            pair = int(task_of[index[name]]), int(task_of[number])
            gaps[pair] = max(gaps.get(pair, 0), problem.jobs[index[name]].duration)
    return Lags(*by_owner([(*pair, gap) for pair, gap in gaps.items()], tasks, 3))


def _narrow_windows(earliest: Ints, latest: Ints, lags: Lags) -> None:
    sorter: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
    for earlier, later in zip(lags.earlier.tolist(), lags.later.tolist(), strict=True):
        sorter.add(later, earlier)
    try:
        order = [
            lag for task in sorter.static_order() for lag in range(lags.first[task], lags.first[task + 1])
        ]
    except graphlib.CycleError as cycle:
        # Starting together has closed a cycle of positive lags, which no plan can keep.
        latest[cycle.args[1]] = -1
        return
    for lag in order:
        earliest[lags.later[lag]] = max(
            earliest[lags.later[lag]], earliest[lags.earlier[lag]] + lags.gap[lag]
        )
    for lag in reversed(order):
        latest[lags.earlier[lag]] = min(latest[lags.earlier[lag]], latest[lags.later[lag]] - lags.gap[lag])
