"""Return jobs to their planned starts wherever that loses no throughput and breaks no rule.

Putting one task back can clear the way for another, so passes repeat until one changes nothing. A trial
solves only the periods that the task leaves or enters, and is repeated only after one of those has changed.
"""

from typing import NamedTuple

import numpy as np

from shutplan.flow.backtracking import planned_by_task
from shutplan.flow.compiled import Flags, Ints, inner_kernel, ints, kernel
from shutplan.flow.instance import Instance
from shutplan.flow.maxflow import Flow, Graph, max_flow, new_flow, set_capacity
from shutplan.flow.network import Outages
from shutplan.flow.scaling import Levels, level_at

_MOST_ENTRIES = 4_000_000


class _Plan(NamedTuple):
    starts: Ints
    flows: Ints  # by period
    free: Ints  # by period: the flow with no maintenance
    trial: Ints  # by period: scratch for the flows after a move
    wanted: Ints  # by arc: scratch
    first_nearby: Ints  # by slot of `width` periods, with an end marker
    nearby: Ints  # the outages that touch a slot from their present or their planned place
    width: int


def put_back(instance: Instance, starts: Ints, halt: Flags) -> bool:
    """Change `starts`, a plan that keeps the rules, in place.

    Returns False if `halt[0]` was raised before no more could be put back.
    """
    homes = _homes(instance, starts)
    away = np.flatnonzero(homes != starts).tolist()
    if not away:
        return True
    network, rules = instance.network, _Rules(instance, starts)
    flow = new_flow(network.graph, network.capacities(0))
    flows = instance.flows(starts)
    plan = _Plan(
        starts,
        flows,
        instance.free_flows,
        flows.copy(),
        flow.capacity.copy(),
        *_nearby(instance, starts, homes),
    )
    returned = 0
    changed_at = np.zeros(instance.horizon, np.int64)  # both hold values of `returned`
    refused_at = np.full(instance.tasks, -1, np.int64)
    while True:
        for task in away:
            if halt[0]:
                return False
            start, home, duration = int(starts[task]), int(homes[task]), int(instance.duration[task])
            here, there = changed_at[start : start + duration], changed_at[home : home + duration]
            if max(here.max(), there.max()) <= refused_at[task] or not rules.allow(task, home):
                continue
            if _move_if_free(network.graph, network.levels, instance.outages, flow, plan, task, home, halt):
                rules.move(task, start, home)
                returned += 1
                here[:] = there[:] = returned
            else:
                refused_at[task] = returned
        still_away = [task for task in away if starts[task] != homes[task]]
        if len(still_away) == len(away):
            return not halt[0]
        away = still_away


def _homes(instance: Instance, starts: Ints) -> Ints:
    """For each task, the start in its window that moves fewest of its jobs; on a tie, where it is."""
    homes = starts.copy()
    for task, planned in enumerate(planned_by_task(instance)):
        for start, jobs in planned.items():
            if jobs > planned[homes[task]] and instance.earliest[task] <= start <= instance.latest[task]:
                homes[task] = start
    return homes


def _nearby(instance: Instance, starts: Ints, homes: Ints) -> tuple[Ints, Ints, int]:
    outages = instance.outages
    away = np.flatnonzero(homes[outages.owner] != starts[outages.owner])
    outage = np.concatenate([np.arange(len(outages.owner)), away])
    start = np.concatenate([starts[outages.owner], homes[outages.owner[away]]])
    width = 1 + int((outages.end - outages.begin)[outage].sum()) // _MOST_ENTRIES
    first = (start + outages.begin[outage]) // width
    count = (start + outages.end[outage] - 1) // width - first + 1
    slot = np.repeat(first - (count.cumsum() - count), count) + np.arange(count.sum())
    order = slot.argsort(kind="stable")
    index = slot[order].searchsorted(np.arange(instance.horizon // width + 2))
    return ints(index), ints(np.repeat(outage, count)[order]), width


class _Rules:
    """Whether one task may move while the others stay. Going home never adds to the count of moves."""

    def __init__(self, instance: Instance, starts: Ints) -> None:
        self._starts, self._first = starts, instance.loads.first.tolist()
        self._loads = np.column_stack(instance.loads[2:]).tolist()
        self._room = instance.limits - instance.usage(starts)
        self._lags: dict[int, list[list[int]]] = {}
        for lag in np.column_stack(instance.lags[1:]).tolist():
            for task in lag[:2]:
                self._lags.setdefault(task, []).append(lag)

    def allow(self, task: int, home: int) -> bool:
        starts = self._starts
        for earlier, later, gap in self._lags.get(task, ()):
            if (starts[later] - home if task == earlier else home - starts[earlier]) < gap:
                return False
        self.move(task, starts[task], home)
        fits = all(
            self._room[resource, home + begin : home + end].min() >= 0
            for resource, _, begin, end in self._loads[self._first[task] : self._first[task + 1]]
        )
        self.move(task, home, starts[task])
        return fits

    def move(self, task: int, old: int, new: int) -> None:
        for resource, amount, begin, end in self._loads[self._first[task] : self._first[task + 1]]:
            self._room[resource, old + begin : old + end] += amount
            self._room[resource, new + begin : new + end] -= amount


@kernel
def _move_if_free(
    graph: Graph, levels: Levels, outages: Outages, flow: Flow, plan: _Plan, task: int, home: int, halt: Flags
) -> bool:
    """Move a task unless that loses throughput. Gains come first, so a large loss ends the trial early."""
    start = plan.starts[task]
    length = 0
    for outage in range(outages.first[task], outages.first[task + 1]):
        length = max(length, outages.end[outage])
    plan.starts[task] = home
    change = 0
    for step in range(2 * length):
        leaving = step < length
        period = start + step if leaving else home + step - length
        entering = home <= period < home + length
        if not leaving and start <= period < start + length:
            continue
        if not leaving and change < 0:
            break
        plan.trial[period] = plan.flows[period]
        # A period that is only left cannot pass its free flow, nor one that is only entered fall below 0.
        if (leaving and entering) or plan.flows[period] != (plan.free[period] if leaving else 0):
            plan.trial[period] = _period_flow(graph, levels, outages, flow, plan, period)
        change += plan.trial[period] - plan.flows[period]
        if halt[0]:
            change = -1
            break
    if change < 0:
        plan.starts[task] = start
        return False
    for step in range(length):
        plan.flows[start + step] = plan.trial[start + step]
        plan.flows[home + step] = plan.trial[home + step]
    return True


@inner_kernel
def _period_flow(graph: Graph, levels: Levels, outages: Outages, flow: Flow, plan: _Plan, period: int) -> int:
    wanted = plan.wanted
    for arc in range(len(wanted)):
        wanted[arc] = level_at(levels, arc, period)
    slot = period // plan.width
    for entry in range(plan.first_nearby[slot], plan.first_nearby[slot + 1]):
        outage = plan.nearby[entry]
        if outages.begin[outage] <= period - plan.starts[outages.owner[outage]] < outages.end[outage]:
            arc = outages.arc[outage]
            wanted[arc] = min(wanted[arc], level_at(levels, outages.level[outage], period))
    for arc in range(len(wanted)):
        if wanted[arc] != flow.capacity[arc]:
            set_capacity(graph, flow, arc, wanted[arc])
    return max_flow(graph, flow)
