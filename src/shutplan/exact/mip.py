"""The paper's integer program, extended to the whole model and given to SCIP as it is. This is the baseline.

There is a flow variable for each arc and period, and a binary for each task and start: with one-period jobs
that binary is 1 - y in the paper's terms. Lowering has dropped the arcs into the source, so the flow out of
it is the net flow. No cuts are added, no symmetry is broken and SCIP gets no plan to start from.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from shutplan.exact.program import Floats, Program, Rows, rows_from_entries, safe_floor, stack_rows
from shutplan.exact.scip import Scip
from shutplan.flow.backtracking import offer_first_plan
from shutplan.flow.compiled import Ints, ints
from shutplan.flow.instance import Instance
from shutplan.flow.maxflow import SOURCE
from shutplan.flow.periods import ABSENT
from shutplan.flow.run import Run
from shutplan.flow.spans import spread

_MOST_ENTRIES = 40_000_000
_SECONDS_PER_ENTRY = 3e-7
# Capacities up to this stay as they are. Larger ones are clipped to the flow, and scaled down for SCIP.
_COMFORTABLE = 1 << 17


class Formulation(NamedTuple):
    """The program of an instance. Column `arc * horizon + period` is a flow; the start binaries follow."""

    program: Program
    unit: Fraction  # the instance's integer units in one unit of the program's flows and objective
    first_start: Ints  # by task, with an end marker: the column of its earliest start
    earliest: Ints
    families: tuple[tuple[str, int], ...]  # what the rows say, in order, and how many say it

    def decode(self, solution: Floats) -> Ints:
        """The plan in a solution: the start of each task, counted from 0."""
        spans = zip(self.first_start[:-1].tolist(), self.first_start[1:].tolist(), strict=True)
        return self.earliest + ints([np.argmax(solution[first:end]) for first, end in spans])


def why_not(instance: Instance) -> str | None:
    """The condition that fails, if any."""
    if (entries := _entries(instance)) > _MOST_ENTRIES:
        return f"the program may have {_MOST_ENTRIES:,} coefficients, but this one would have {entries:,}"
    return None


def solve(run: Run) -> None:
    """Solve the program with SCIP. A plain first-fit plan stands in until SCIP has a better one."""
    instance = run.instance
    offer_first_plan(run)
    if run.should_stop() or run.seconds_left() < _SECONDS_PER_ENTRY * _entries(instance):
        return
    with Scip(run) as scip:
        largest = min(int(instance.network.levels.values.max(initial=0)), _clip(instance))
        unit = 1 << (max(largest - 1, 0) // _COMFORTABLE).bit_length()
        formulation = formulate(instance, Fraction(unit))

        def on_solution(solution: Floats) -> None:
            run.offer(formulation.decode(solution))

        def on_bound(bound: float) -> None:
            scip.report(safe_floor(bound * unit, largest))

        outcome = scip.solve(formulation.program, on_solution=on_solution, on_bound=on_bound)
    if math.isfinite(outcome.bound):
        on_bound(outcome.bound)
    elif outcome.bound < 0 and run.best is None:
        run.prove_infeasible()
    if outcome.finished and not run.infeasible and run.bound > run.value:
        run.note("SCIP finished, but with numbers this large its tolerances leave a gap in the proof.")


def formulate(instance: Instance, unit: Fraction = Fraction(1)) -> Formulation:
    """The program, with flows counted in multiples of `unit` of the instance's integer units."""
    network, horizon = instance.network, instance.horizon
    arcs = len(network.assets)
    first_start = arcs * horizon + np.append(0, _widths(instance).cumsum())
    columns = int(first_start[-1])
    builder = _Builder(instance, unit, first_start)
    upper = np.ones(columns)
    upper[: arcs * horizon] = builder.capacity(*np.divmod(np.arange(arcs * horizon), horizon))
    objective = np.zeros(columns)
    objective[: arcs * horizon] = np.repeat(network.graph.tail == SOURCE, horizon)
    families = {
        "balance": builder.balance(),
        "outage": builder.outages(),
        "once": builder.once(),
        "limit": builder.limits(),
        "after": builder.lags(),
        "moves": builder.moves(),
    }
    integer = np.arange(columns) >= arcs * horizon
    program = Program(objective, np.zeros(columns), upper, integer, stack_rows(*families.values()))
    counts = tuple((name, len(rows.lower)) for name, rows in families.items())
    return Formulation(program, unit, ints(first_start), instance.earliest, counts)


class _Builder:
    """One method for each family of rows."""

    def __init__(self, instance: Instance, unit: Fraction, first_start: Ints) -> None:
        self.instance, self.unit, self.first_start = instance, unit, first_start
        self.horizon = instance.horizon

    def capacity(self, level: Ints, period: Ints) -> Floats:
        levels = self.instance.network.levels
        units = np.minimum(
            levels.values[levels.offset[level] + levels.stride[level] * period], _clip(self.instance)
        )
        if max(self.unit.numerator, self.unit.denominator) < 2**53:
            return units * float(self.unit.denominator) / self.unit.numerator  # 3 tenths is 0.3, to the digit
        return units * float(1 / self.unit)

    def starts(self, tasks: Ints) -> tuple[Ints, Ints, Ints]:
        """For every start of the listed tasks: the place in the list, the start and its column."""
        index, step = spread(0 * tasks, _widths(self.instance)[tasks])
        return index, self.instance.earliest[tasks[index]] + step, self.first_start[tasks[index]] + step

    def covers(self, owner: Ints, begin: Ints, end: Ints) -> tuple[Ints, Ints, Ints]:
        """For every period that some start puts a span on: the span, the period and the start's column."""
        span, start, column = self.starts(owner)
        index, step = spread(begin[span], end[span])
        return span[index], start[index] + step, column[index]

    def balance(self) -> Rows:
        graph = self.instance.network.graph
        column = np.tile(np.arange(len(graph.tail) * self.horizon), 2)
        node = np.repeat(np.concatenate([graph.head, graph.tail]), self.horizon)
        sign = np.repeat([1.0, -1.0], len(column) // 2)
        zeros, inner = np.zeros((len(graph.first_link) - 3) * self.horizon), node >= 2
        row = (node - 2) * self.horizon + column % self.horizon
        return rows_from_entries(row[inner], column[inner], sign[inner], zeros, zeros)

    def outages(self) -> Rows:
        outages = self.instance.outages
        outage, period, column = self.covers(outages.owner, outages.begin, outages.end)
        keys, row = np.unique(outage * self.horizon + period, return_inverse=True)
        outage, period = np.divmod(keys, self.horizon)
        whole = self.capacity(outages.arc[outage], period)
        loss = whole - self.capacity(outages.level[outage], period)
        return rows_from_entries(
            np.concatenate([np.arange(len(keys)), row]),
            np.concatenate([outages.arc[outage] * self.horizon + period, column]),
            np.concatenate([np.ones(len(keys)), loss[row]]),
            np.full(len(keys), -np.inf),
            whole,
        )

    def once(self) -> Rows:
        task, _, column = self.starts(np.arange(self.instance.tasks))
        ones = np.ones(self.instance.tasks)
        return rows_from_entries(task, column, np.ones(len(task)), ones, ones)

    def limits(self) -> Rows:
        loads = self.instance.loads
        load, period, column = self.covers(loads.owner, loads.begin, loads.end)
        keys, row = np.unique(loads.resource[load] * self.horizon + period, return_inverse=True)
        limit = self.instance.limits.ravel()[keys]
        # SCIP misses plans when a row's numbers are huge, as amounts such as 2/3 become once they are whole.
        largest = np.ones(len(keys))
        np.maximum.at(largest, row, loads.amount[load])
        size = np.where(largest > _COMFORTABLE, 2.0 ** np.round(np.log2(largest)), 1.0)
        return rows_from_entries(
            row, column, loads.amount[load] / size[row], np.full(len(keys), -np.inf), limit / size
        )

    def lags(self) -> Rows:
        lags = self.instance.lags
        count = len(lags.gap)
        index, start, column = self.starts(np.concatenate([lags.later, lags.earlier]))
        value = np.where(index < count, start + 1, -start - 1).astype(float)
        return rows_from_entries(
            index % max(count, 1), column, value, lags.gap.astype(float), np.full(count, np.inf)
        )

    def moves(self) -> Rows:
        instance = self.instance
        limit = np.array([] if instance.max_moves is None else [instance.max_moves], float)
        jobs = np.flatnonzero((instance.planned != ABSENT) & (instance.max_moves is not None))
        index, start, column = self.starts(instance.task_of[jobs])
        moved = (start != instance.planned[jobs[index]]).astype(float)
        return rows_from_entries(index * 0, column, moved, np.full(len(limit), -np.inf), limit)


def _widths(instance: Instance) -> Ints:
    return np.maximum(instance.latest - instance.earliest + 1, 0)


def _clip(instance: Instance) -> int:
    return max(_COMFORTABLE, int(instance.free_flows.max()))


def _entries(instance: Instance) -> int:
    """About how many coefficients the program has."""
    widths = _widths(instance) * 1.0
    spans = sum(
        widths[each.owner] @ (each.end - each.begin + 1) for each in (instance.outages, instance.loads)
    )
    lags = widths[instance.lags.earlier].sum() + widths[instance.lags.later].sum()
    return int(2 * len(instance.network.assets) * instance.horizon + widths.sum() + spans + lags)
