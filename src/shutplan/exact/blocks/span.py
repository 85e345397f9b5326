"""A span of periods as the relaxation sees it.

A *column* is one start of one task. Starts that end before the span share one column, and so do those that
begin after it. An *item* is a run of one task's columns, such as "covers period 12"; rows are sums of items.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shutplan.exact.program import Rows, rows_from_entries
from shutplan.flow.by_reference import by_reference
from shutplan.flow.compiled import Flags, Ints, ints
from shutplan.flow.instance import Instance
from shutplan.flow.periods import ABSENT
from shutplan.flow.spans import flows_between, spread


@by_reference
class Hits(NamedTuple):
    """The outages that can fall in each period, sorted by period and arc."""

    first: Ints  # by period, with an end marker
    first_item: Ints  # by period, with an end marker
    arc: Ints
    item: Ints  # -1 for an outage that no start avoids
    left: Ints  # the arc's capacity under this outage
    ceiling: Ints  # by period: its flow under the unavoidable outages alone


@dataclass(frozen=True)
class Span:
    """Periods `begin` up to `end`. Tasks, columns, items and periods are numbered within the span."""

    begin: int
    end: int
    tasks: Ints
    first_column: Ints  # by task, with an end marker; each task ends with a spare column, never allowed
    task: Ints  # by column
    start: Ints  # by column
    item_low: Ints  # by item: its columns, up to but not including `item_high`
    item_high: Ints
    item_period: Ints  # the number of periods, for the items of rules
    hits: Hits
    rules: Rows  # over items
    rule_period: Ints  # by rule row: the period that it speaks of

    @property
    def periods(self) -> int:
        return self.end - self.begin

    def columns_of(self, starts: Ints) -> Ints:
        """The column that a plan takes for each of the span's tasks."""
        first = self.first_column[:-1]
        return np.clip(first + starts[self.tasks] - self.start[first], first, self.first_column[1:] - 2)

    def keeps_rules(self, columns: Ints) -> bool:
        """Whether these columns keep the rules of the span's periods."""
        rules, low, high = self.rules, self.item_low[self.rules.column], self.item_high[self.rules.column]
        taken = columns[self.task[low]]
        sums = np.concatenate([[0], (rules.value * ((low <= taken) & (taken < high))).cumsum()])
        return bool((np.diff(sums[rules.first]) <= rules.upper + 1e-9).all())

    def plan_with(self, starts: Ints, columns: Ints) -> Ints:
        """A plan changed as little as it takes to have these columns."""
        changed = self.columns_of(starts) != columns
        plan = starts.copy()
        plan[self.tasks[changed]] = self.start[columns[changed]]
        return plan


def build_span(instance: Instance, begin: int, end: int) -> Span:
    """The columns, items and rules of some periods."""
    inside = (instance.earliest < end) & (instance.latest + instance.duration > begin)
    tasks = np.flatnonzero(inside)
    columns = _Columns(instance, tasks, begin, end)
    ceiling = flows_between(instance, instance.earliest, instance.latest, begin, end)
    hits, flow_items, period = _hits(instance, columns, ceiling, inside)
    rules, rule_items, rule_period = _rules(instance, columns, inside, len(period))
    low, high = np.concatenate([flow_items, rule_items], axis=1)
    period = np.concatenate([period, np.full(rule_items.shape[1], end - begin)])
    task, start = spread(columns.low[tasks], columns.high[tasks] + 2)
    first = ints(task.searchsorted(np.arange(len(tasks) + 1)))
    return Span(
        begin, end, tasks, first, task, start, ints(low), ints(high), ints(period), hits, rules, rule_period
    )


class _Columns:
    """Finds the columns for a range of a task's starts."""

    def __init__(self, instance: Instance, tasks: Ints, begin: int, end: int) -> None:
        self.begin, self.end = begin, end
        self.low = np.maximum(instance.earliest, begin - instance.duration)
        self.high = np.minimum(instance.latest, end)
        widths = (self.high - self.low + 2)[tasks]
        self.origin = np.zeros(instance.tasks, np.int64)
        self.origin[tasks] = widths.cumsum() - widths - self.low[tasks]

    def between(self, task: Ints, first: Ints, last: Ints) -> Ints:
        """Two rows: the first column, and the one after the last."""
        low, high = self.low[task], self.high[task] + 1
        return self.origin[task] + np.stack([np.clip(first, low, high), np.clip(last + 1, low, high)])

    def covers(self, task: Ints, begin: Ints, end: Ints) -> tuple[Ints, Ints, Ints]:
        """For stretches of tasks, each period that one can cover: its index, the period and the columns."""
        reach = np.maximum(self.low[task] + begin, self.begin), np.minimum(self.high[task] + end, self.end)
        index, period = spread(*reach)
        return index, period, self.between(task[index], period - end[index] + 1, period - begin[index])


def _hits(instance: Instance, columns: _Columns, ceiling: Ints, inside: Flags) -> tuple[Hits, Ints, Ints]:
    outages, levels = instance.outages, instance.network.levels
    near = np.flatnonzero(inside[outages.owner])
    index, period, runs = columns.covers(outages.owner[near], outages.begin[near], outages.end[near])
    order = np.lexsort((outages.arc[near[index]], period))
    outage, period, runs = near[index[order]], period[order], runs[:, order]
    task, level = outages.owner[outage], outages.level[outage]
    left = levels.values[levels.offset[level] + levels.stride[level] * period]
    period = period - columns.begin
    unsure = np.flatnonzero(runs[1] - runs[0] <= (columns.high - columns.low)[task])
    # Outages of one task that run over the same offsets, as on a two-way arc, share an item.
    keys = np.vstack([period[unsure], runs[:, unsure]])
    order = np.lexsort(keys[::-1])
    fresh = np.diff(keys[:, order], axis=1, prepend=-1).any(axis=0)
    item = np.full(len(period), -1)
    item[unsure[order]] = fresh.cumsum() - 1
    items = keys[:, order[fresh]]
    periods = np.arange(columns.end - columns.begin + 1)
    hits = Hits(
        ints(period.searchsorted(periods)),
        ints(items[0].searchsorted(periods)),
        outages.arc[outage],
        ints(item),
        left,
        ceiling.copy(),
    )
    return hits, items[1:], items[0]


class _Terms(NamedTuple):
    row: Ints
    runs: Ints
    amount: Ints
    limit: Ints  # by row
    period: Ints


def _rules(instance: Instance, columns: _Columns, inside: Flags, first_item: int) -> tuple[Rows, Ints, Ints]:
    parts = [rule(instance, columns, inside) for rule in (_resources, _lags, _moves)]
    offsets = np.cumsum([0, *(len(part.limit) for part in parts)])
    row = np.concatenate([part.row + offset for part, offset in zip(parts, offsets, strict=False)])
    amount = np.concatenate([part.amount for part in parts]).astype(float)
    limit = np.concatenate([part.limit for part in parts]).astype(float)
    largest = np.ones(len(limit))
    np.maximum.at(largest, row, abs(amount))
    size = 2.0 ** np.round(np.log2(largest))
    items = first_item + np.arange(len(row))
    rows = rows_from_entries(row, items, amount / size[row], np.full(len(limit), -np.inf), limit / size)
    period = np.concatenate([part.period for part in parts]) - columns.begin
    return rows, np.concatenate([part.runs for part in parts], axis=1), period


def _resources(instance: Instance, columns: _Columns, inside: Flags) -> _Terms:
    loads = instance.loads
    near = np.flatnonzero(inside[loads.owner])
    index, period, runs = columns.covers(loads.owner[near], loads.begin[near], loads.end[near])
    load = near[index]
    places, row = np.unique(loads.resource[load] * instance.horizon + period, return_inverse=True)
    limit, demand = instance.limits.ravel()[places], np.zeros(len(places), np.int64)
    np.add.at(demand, row, loads.amount[load])
    binding = demand > limit
    kept = binding[row]
    return _Terms(
        (binding.cumsum() - 1)[row[kept]],
        runs[:, kept],
        loads.amount[load[kept]],
        limit[binding],
        places[binding] % instance.horizon,
    )


def _lags(instance: Instance, columns: _Columns, inside: Flags) -> _Terms:
    """For each period: the later task has not started by then, or the earlier one had `gap` before."""
    lags = instance.lags
    first = np.maximum(instance.earliest[lags.later], columns.begin)
    last = np.minimum(instance.latest[lags.earlier] + lags.gap, columns.end)
    lag, period = spread(first, np.where(inside[lags.earlier] & inside[lags.later], last, 0))
    never = np.full(len(lag), -1)
    later = columns.between(lags.later[lag], never, period)
    earlier = columns.between(lags.earlier[lag], never, period - lags.gap[lag])
    rows = np.arange(len(lag))
    return _Terms(
        np.tile(rows, 2), np.hstack([later, earlier]), np.repeat([1, -1], len(lag)), 0 * rows, period
    )


def _moves(instance: Instance, columns: _Columns, inside: Flags) -> _Terms:
    """The jobs that stay, counted negative. A shared column stays if any of its starts does."""
    if instance.max_moves is None:
        return _Terms(ints([]), np.zeros((2, 0), np.int64), ints([]), ints([]), ints([]))
    jobs = np.flatnonzero(instance.planned != ABSENT)
    task, planned = instance.task_of[jobs], instance.planned[jobs]
    can_stay = (instance.earliest[task] <= planned) & (planned <= instance.latest[task])
    limit = ints([instance.max_moves - len(jobs) + (can_stay & ~inside[task]).sum()])
    task, planned = task[can_stay & inside[task]], planned[can_stay & inside[task]]
    start = np.clip(planned, columns.low[task], columns.high[task])
    return _Terms(
        0 * task, columns.between(task, start, start), np.full(len(task), -1), limit, ints([columns.begin])
    )
