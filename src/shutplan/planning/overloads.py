"""Proofs that no plan exists which take only counting: no search and no solver."""

import heapq
import itertools
from typing import Literal, NamedTuple

import numpy as np

from shutplan.flow.backtracking import planned_by_task
from shutplan.flow.compiled import Ints
from shutplan.flow.instance import Instance


class Overload(NamedTuple):
    """Tasks that cannot all be placed in their windows, and the periods `first` up to `end` at fault."""

    kind: Literal["no start", "fixed", "too big", "energy", "moves"]
    tasks: list[int]
    first: int = 0
    end: int = 0


class _Demand(NamedTuple):
    """The loads on one resource. Each begins between `earliest` and `latest`."""

    task: Ints
    earliest: Ints
    latest: Ints
    length: Ints
    amount: Ints


def find_overload(instance: Instance) -> Overload | None:
    """A simple reason why no plan exists, if there is one."""
    stuck = np.flatnonzero(instance.earliest > instance.latest)
    if len(stuck):
        return Overload("no start", stuck[:1].tolist())
    nearest = instance.task_starts({})
    # A resource that one plan respects cannot be the reason on its own.
    exceeded = instance.usage(nearest) > instance.limits
    loads, demands = instance.loads, {}
    for resource in np.flatnonzero(exceeded.any(axis=1)).tolist():
        task, _, amount, begin, end = (column[loads.resource == resource] for column in loads[1:])
        earliest, latest = instance.earliest[task] + begin, instance.latest[task] + begin
        demands[resource] = _Demand(task, earliest, latest, end - begin, amount)
    for test in (_too_big, _fixed_parts, _energy):
        for resource, demand in demands.items():
            if overload := test(demand, instance.limits[resource]):
                return overload
    return None if instance.max_moves is None else _too_many_moves(instance, nearest, instance.max_moves)


def _largest_beyond(tasks: Ints, sizes: list[int], limit: int) -> list[int]:
    """The fewest tasks whose sizes add up to more than a limit."""
    order = sorted(range(len(sizes)), key=lambda index: -sizes[index])
    totals = itertools.accumulate(sizes[index] for index in order)
    count = next(count for count, total in enumerate(totals, 1) if total > limit)
    return sorted(set(tasks[order[:count]].tolist()))


def _too_big(demand: _Demand, limit: Ints) -> Overload | None:
    """A load that finds too little of the resource wherever it starts."""
    for load in np.flatnonzero(demand.amount > limit.min()).tolist():
        task, first, latest, length, amount = (int(column[load]) for column in demand)
        short = np.flatnonzero(limit[first : latest + length] < amount)
        if np.diff(short, prepend=-1, append=latest + length - first).max() <= length:
            return Overload("too big", [task], first, latest + length)
    return None


def _fixed_parts(demand: _Demand, limit: Ints) -> Overload | None:
    """A period that too many loads cover wherever they start."""
    end = demand.earliest + demand.length
    fixed = demand.latest < end
    steps = np.zeros(len(limit) + 1, np.int64)
    np.add.at(steps, demand.latest[fixed], demand.amount[fixed])
    np.add.at(steps, end[fixed], -demand.amount[fixed])
    over = np.flatnonzero(steps.cumsum()[:-1] > limit)
    if not len(over):
        return None
    period = int(over[0])
    there = (demand.latest <= period) & (period < end)
    tasks = _largest_beyond(demand.task[there], demand.amount[there].tolist(), int(limit[period]))
    return Overload("fixed", tasks, period, period + 1)


def _energy(demand: _Demand, limit: Ints) -> Overload | None:
    """An interval that holds more work than the resource can do in it.

    Work is poured in, most urgent first, on an axis that counts the resource's supply. A deadline is missed
    exactly when such an interval ends there.
    """
    supply = [0, *itertools.accumulate(limit.tolist())]
    firsts, ends = demand.earliest.tolist(), (demand.latest + demand.length).tolist()
    works = [
        size * length for size, length in zip(demand.amount.tolist(), demand.length.tolist(), strict=True)
    ]
    if sum(works) <= supply[min(ends, default=0)] - supply[max(firsts, default=0)]:
        return None  # it all fits in the periods that every window holds
    waiting: list[tuple[int, int]] = []
    now = 0
    for first, end, work in [*sorted(zip(firsts, ends, works, strict=True)), (len(limit) + 1, 0, 0)]:
        until = supply[first] if first <= len(limit) else supply[-1] + 1
        while waiting and now < until:
            due, left = heapq.heappop(waiting)
            if now + left > supply[due]:
                return _crowded_interval(demand, works, supply, due)
            if now + left > until:
                heapq.heappush(waiting, (due, now + left - until))
            now += left
        now = until
        heapq.heappush(waiting, (end, work))
    return None


def _crowded_interval(demand: _Demand, works: list[int], supply: list[int], end: int) -> Overload | None:
    due = np.flatnonzero(demand.latest + demand.length <= end)
    due = due[np.argsort(-demand.earliest[due], kind="stable")]
    for count, total in enumerate(itertools.accumulate(works[load] for load in due), 1):
        first = int(demand.earliest[due[count - 1]])
        if total > (room := supply[end] - supply[first]):
            tasks = _largest_beyond(demand.task[due[:count]], [works[load] for load in due[:count]], room)
            return Overload("energy", tasks, first, end)
    return None


def _too_many_moves(instance: Instance, nearest: Ints, max_moves: int) -> Overload | None:
    """More clashes in today's plan, no two sharing a task, than there are moves to resolve them."""
    moves, blamed = 0, []
    at_home = np.zeros(instance.tasks, np.bool_)  # and not yet blamed
    for task, planned in enumerate(planned_by_task(instance)):
        inside = (
            jobs
            for start, jobs in planned.items()
            if instance.earliest[task] <= start <= instance.latest[task]
        )
        forced = planned.total() - max(inside, default=0)
        at_home[task] = bool(planned) and not forced
        if forced and moves <= max_moves:
            moves += forced
            blamed.append(task)
    lags, loads = instance.lags, instance.loads
    for lag in np.flatnonzero(nearest[lags.later] - nearest[lags.earlier] < lags.gap):
        pair = [int(lags.earlier[lag]), int(lags.later[lag])]
        if at_home[pair].all() and moves <= max_moves:
            at_home[pair] = False
            moves += 1
            blamed += pair
    begin, end = nearest[loads.owner] + loads.begin, nearest[loads.owner] + loads.end
    for resource, period in np.argwhere(instance.usage(nearest) > instance.limits).tolist():
        if moves > max_moves:
            break
        there = (loads.resource == resource) & (begin <= period) & (period < end) & at_home[loads.owner]
        must_go = int((np.sort(loads.amount[there]).cumsum() > instance.limits[resource, period]).sum())
        if must_go:
            at_home[loads.owner[there]] = False
            moves += must_go
            blamed += loads.owner[there].tolist()
    return Overload("moves", sorted(blamed)) if moves > max_moves else None
