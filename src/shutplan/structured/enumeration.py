"""Trying every plan, in exact integers, for the whole model.

Tasks are placed one at a time. A branch ends when it breaks a rule, or when the flow that it has left is no
more than the best plan's: further jobs only take flow away. Where periods are interchangeable, a task may
open only the first of those that are still empty, so each partition of the jobs is seen once.
"""

from typing import NamedTuple

import numpy as np

from shutplan.flow.backtracking import offer_first_plan
from shutplan.flow.by_reference import by_reference
from shutplan.flow.compiled import Ints, inner_kernel, ints, kernel
from shutplan.flow.instance import Instance, Lags, Loads
from shutplan.flow.maxflow import Flow, Graph, max_flow, new_flow, set_capacity
from shutplan.flow.network import Outages
from shutplan.flow.periods import ABSENT
from shutplan.flow.run import Run
from shutplan.flow.scaling import Levels, level_at
from shutplan.structured import unit_jobs

_STEPS_PER_CALL = 1_000_000
_WORK_PER_STEP = 1e-8
_MEMO_SIZE = 1 << 17
_MEMO_OUTAGES = 62  # one bit each
_DEPTH, _TOTAL, _MOVES_LEFT, _BEST, _STEPS = range(5)


@by_reference
class _Rules(NamedTuple):
    order: Ints  # the task placed at each depth
    earliest: Ints
    latest: Ints
    first_lag: Ints  # by task, into `lag_index`, which lists the lags at either end of each task
    lag_index: Ints
    first_planned: Ints  # by task, into `planned`
    planned: Ints
    twin: Ints  # by period: the previous period that is interchangeable with it, or -1
    era: Ints  # by period: equal where all capacities are
    changing: Ints  # the arcs that have a job or vary over time


@by_reference
class _State(NamedTuple):
    counters: Ints
    starts: Ints  # ABSENT until placed
    best: Ints
    spare: Ints  # by resource and period
    opened: Ints  # by period: the tasks that start in it
    running: Ints  # by period: a bit for each outage; unused when there are too many
    flows: Ints
    first_saved: Ints  # by task, into `saved`: the flows of its periods before it was placed
    saved: Ints
    wanted: Ints  # by arc
    memo: Ints  # rows of running outages, era and flow


def why_not(instance: Instance) -> str | None:
    """Enumeration applies to every problem, though only small ones finish."""
    return None


def solve(run: Run) -> None:
    """Search until every plan is seen or ruled out."""
    instance = run.instance
    if (instance.earliest > instance.latest).any() or _overloaded(instance):
        run.prove_infeasible()
        return
    symmetric = unit_jobs.why_periods_differ(instance) is None
    if symmetric:
        run.tighten(unit_jobs.summed_flow(instance)[0])
    offer_first_plan(run)
    network = instance.network
    rules, state = _rules(instance, symmetric), _state(instance)
    flow = new_flow(network.graph, network.capacities(0))
    state.counters[_BEST] = run.value
    while instance.tasks and not run.should_stop():
        state.counters[_STEPS] = 0
        _explore(
            (network.graph, network.levels, instance.outages),
            instance.loads,
            instance.lags,
            rules,
            state,
            flow,
        )
        run.spend(_WORK_PER_STEP * int(state.counters[_STEPS]))
        if state.counters[_BEST] > run.value:
            run.offer(state.best)
        if state.counters[_DEPTH] < 0:
            run.tighten(int(state.counters[_BEST]))
            return


def _overloaded(instance: Instance) -> bool:
    """Whether the jobs need more of some resource than the whole horizon has."""
    loads = instance.loads
    needed = np.zeros(len(instance.limits), object)
    np.add.at(needed, loads.resource, loads.amount.astype(object) * (loads.end - loads.begin))
    return bool((needed > instance.limits.sum(axis=1, dtype=object)).any())


def _rules(instance: Instance, symmetric: bool) -> _Rules:
    network, outages, lags = instance.network, instance.outages, instance.lags
    tasks, arcs = np.arange(instance.tasks + 1), len(network.assets)
    # Deciding the costliest tasks first ends bad branches early.
    harm = np.zeros(instance.tasks)
    loss = network.capacities(0)[outages.arc] - unit_jobs.outage_capacities(instance)
    np.add.at(
        harm, outages.owner, np.minimum(loss, instance.free_flows.max()) * 1.0 * (outages.end - outages.begin)
    )
    order = np.lexsort((-harm, instance.earliest < instance.latest))

    ends = np.concatenate([lags.earlier, lags.later])
    by_end = ends.argsort(kind="stable")
    jobs = np.flatnonzero(instance.planned != ABSENT)
    jobs = jobs[instance.task_of[jobs].argsort(kind="stable")]
    twin = np.full(instance.horizon, -1)
    if symmetric:
        last: dict[bytes, int] = {}
        for period, limits in enumerate(instance.limits.T):
            twin[period], last[limits.tobytes()] = last.get(limits.tobytes(), -1), period
    fields = (
        order,
        instance.earliest,
        instance.latest,
        ends[by_end].searchsorted(tasks),
        by_end % max(1, len(lags.gap)),
        instance.task_of[jobs].searchsorted(tasks),
        instance.planned[jobs],
        twin,
        np.arange(instance.horizon) * network.levels.stride.any(),
        np.union1d(outages.arc, np.flatnonzero(network.levels.stride[:arcs])),
    )
    return _Rules(*map(ints, fields))


def _state(instance: Instance) -> _State:
    moves = len(instance.planned) if instance.max_moves is None else instance.max_moves
    first_saved = np.append(0, instance.duration.cumsum())
    return _State(
        ints([0, instance.free_flows.sum(), moves, -1, 0]),
        np.full(instance.tasks, ABSENT, np.int64),
        np.zeros(instance.tasks, np.int64),
        instance.limits.copy(),
        np.zeros(instance.horizon, np.int64),
        np.zeros(instance.horizon, np.int64),
        instance.free_flows.copy(),
        ints(first_saved),
        np.zeros(first_saved[-1], np.int64),
        np.zeros(len(instance.network.assets), np.int64),
        np.full((_MEMO_SIZE if len(instance.outages.arc) <= _MEMO_OUTAGES else 0, 3), -1, np.int64),
    )


@kernel
def _explore(
    network: tuple[Graph, Levels, Outages], loads: Loads, lags: Lags, rules: _Rules, state: _State, flow: Flow
) -> None:
    """Go on with the depth-first search for a while. It is over when the depth is negative."""
    outages, counters, starts = network[2], state.counters, state.starts
    while counters[_DEPTH] >= 0 and counters[_STEPS] < _STEPS_PER_CALL:
        task = rules.order[counters[_DEPTH]]
        saved, length = state.first_saved[task], state.first_saved[task + 1] - state.first_saved[task]
        start = starts[task]
        if start != ABSENT:
            _book(outages, loads, rules, state, task, start, np.int64(-1))
            for offset in range(length):
                counters[_TOTAL] += state.saved[saved + offset] - state.flows[start + offset]
                state.flows[start + offset] = state.saved[saved + offset]
            starts[task] = ABSENT
        start = max(start + 1, rules.earliest[task])
        while start <= rules.latest[task] and not _allowed(loads, lags, rules, state, task, start):
            start += 1
            counters[_STEPS] += 2
        if start > rules.latest[task]:
            counters[_DEPTH] -= 1
            continue
        starts[task] = start
        _book(outages, loads, rules, state, task, start, np.int64(1))
        counters[_STEPS] += 8 + 4 * length
        for offset in range(length):
            before = state.flows[start + offset]
            state.saved[saved + offset] = before
            if before > 0 and counters[_TOTAL] > counters[_BEST]:
                state.flows[start + offset] = _period_flow(network, rules, state, flow, start + offset)
                counters[_TOTAL] += state.flows[start + offset] - before
        if counters[_TOTAL] <= counters[_BEST]:
            continue
        if counters[_DEPTH] + 1 < len(starts):
            counters[_DEPTH] += 1
        else:
            counters[_BEST] = counters[_TOTAL]
            for other in range(len(starts)):
                state.best[other] = starts[other]


@inner_kernel
def _allowed(loads: Loads, lags: Lags, rules: _Rules, state: _State, task: int, start: int) -> bool:
    """Whether a start keeps every rule with the tasks placed so far, and is no mirror image of another."""
    if rules.twin[start] >= 0 and state.opened[rules.twin[start]] == 0:
        return False
    for load in range(loads.first[task], loads.first[task + 1]):
        for period in range(start + loads.begin[load], start + loads.end[load]):
            if state.spare[loads.resource[load], period] < loads.amount[load]:
                return False
    for index in range(rules.first_lag[task], rules.first_lag[task + 1]):
        lag = rules.lag_index[index]
        earlier = start if lags.earlier[lag] == task else state.starts[lags.earlier[lag]]
        later = start if lags.later[lag] == task else state.starts[lags.later[lag]]
        if earlier != ABSENT and later != ABSENT and later - earlier < lags.gap[lag]:
            return False
    moves = 0
    for index in range(rules.first_planned[task], rules.first_planned[task + 1]):
        moves += rules.planned[index] != start
    return moves <= state.counters[_MOVES_LEFT]


@inner_kernel
def _book(
    outages: Outages, loads: Loads, rules: _Rules, state: _State, task: int, start: int, sign: np.int64
) -> None:
    """Enter a task in the books, or with a sign of -1 take it out."""
    state.opened[start] += sign
    for load in range(loads.first[task], loads.first[task + 1]):
        for period in range(start + loads.begin[load], start + loads.end[load]):
            state.spare[loads.resource[load], period] -= sign * loads.amount[load]
    for index in range(rules.first_planned[task], rules.first_planned[task + 1]):
        state.counters[_MOVES_LEFT] -= sign * (rules.planned[index] != start)
    if len(state.memo):
        for outage in range(outages.first[task], outages.first[task + 1]):
            for period in range(start + outages.begin[outage], start + outages.end[outage]):
                state.running[period] ^= 1 << outage


@inner_kernel
def _period_flow(
    network: tuple[Graph, Levels, Outages], rules: _Rules, state: _State, flow: Flow, period: int
) -> int:
    """The maximum flow of a period under the tasks placed so far."""
    graph, levels, outages = network
    running, era = state.running[period], rules.era[period]
    slot = ((running + era * 0x632BE59BD9B4E019) * 0x2545F4914F6CDD1D >> 40) & (_MEMO_SIZE - 1)
    if len(state.memo) and state.memo[slot, 0] == running and state.memo[slot, 1] == era:
        return state.memo[slot, 2]
    for index in range(len(rules.changing)):
        state.wanted[rules.changing[index]] = level_at(levels, rules.changing[index], period)
    for outage in range(len(outages.arc)):
        if outages.begin[outage] <= period - state.starts[outages.owner[outage]] < outages.end[outage]:
            arc = outages.arc[outage]
            state.wanted[arc] = min(state.wanted[arc], level_at(levels, outages.level[outage], period))
    for index in range(len(rules.changing)):
        arc = rules.changing[index]
        if state.wanted[arc] != flow.capacity[arc]:
            set_capacity(graph, flow, arc, state.wanted[arc])
    value = max_flow(graph, flow)
    state.counters[_STEPS] += 40 + len(outages.arc) + len(rules.changing) + 3 * len(flow.room)
    if len(state.memo):
        state.memo[slot, 0], state.memo[slot, 1], state.memo[slot, 2] = running, era, value
    return value
