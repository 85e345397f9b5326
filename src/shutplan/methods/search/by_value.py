"""Valuers for networks whose worth is a period value, which only Python can call.

A concave value gives cuts that go into the pool, and the compiled sweeps run on those as they do on flows.
The cuts of any other value are too loose to steer by, so there each start is priced by true worths.
"""

import itertools

import numpy as np

from shutplan.evaluate.maxflow import HUGE
from shutplan.evaluate.period_values import memory_of, scrambled
from shutplan.lowering.instance import Instance
from shutplan.lowering.period_value import Cut
from shutplan.lowering.placements import ABSENT
from shutplan.lowering.runs import spread
from shutplan.methods.search import tuning
from shutplan.methods.search.cells import OutageCells
from shutplan.methods.search.moves import TRUST, Timetable, move
from shutplan.methods.search.placing import LIFTED, Placing
from shutplan.methods.search.pool import SLOTS, CutPool
from shutplan.methods.search.rules import set_penalties
from shutplan.methods.search.sweeps import adopt
from shutplan.methods.search.valuers import Stage, Valuer
from shutplan.runtime.compiled import Flags, Floats, Ints, inner_kernel, int64, ints, kernel

_LARGEST_WEIGHT, _LARGEST_CUT = 2.0**38, 2.0**60  # so that no sum in the pool overflows


class RememberingValuer(Valuer):
    """What the valuers here share: the key of each period under the timetable, and its true worth."""

    def __init__(self, instance: Instance, cells: OutageCells, table: Timetable) -> None:
        super().__init__(instance, cells, table)
        network = self._network
        assert network.units is not None and table.firm is not None and table.firm.pool.weights is not None
        self._instance, self._units, self._memory = instance, network.units, memory_of(network)
        self._pool, self._firm = table.closures.pool, table.firm.pool
        self.stakes = table.firm.pool.weights.stake
        self._keys = np.zeros(instance.horizon, np.int64)
        self._known = np.zeros((instance.horizon, 2), np.int64)  # by period: worth and shortfall
        self._salt = self._memory.arc_salt[cells.arc]
        self._fixed_keys = self._memory.period_salt.copy()  # of the arcs that no outage can reach
        step = 1 + tuning.CELLS_AT_ONCE // (1 + len(network.assets))
        for first in range(0, instance.horizon, step):
            periods = np.arange(first, min(first + step, instance.horizon))
            keys = self._memory.keys(periods, self._capacities(periods))
            self._fixed_keys[periods] = keys - self._cell_keys(periods)

    def _capacities(self, periods: Ints) -> Ints:
        """By period and arc, under the timetable."""
        cells, capacity = self._cells, self._network.capacities_by_period(periods)
        row, entry = spread(cells.first[periods], cells.first[periods + 1])
        cell = cells.by_period[entry]
        capacity[row, cells.arc[cell]] = self._pool.left[cell]
        return capacity

    def _cell_keys(self, periods: Ints) -> Ints:
        cells, keys = self._cells, np.zeros(len(periods), np.int64)
        row, entry = spread(cells.first[periods], cells.first[periods + 1])
        cell = cells.by_period[entry]
        np.add.at(keys, row, self._salt[cell] * scrambled(self._pool.left[cell]))
        return keys

    def _stale(self, begin: int, end: int) -> Ints:
        """The periods that have changed, with their keys brought up to date."""
        periods = begin + np.flatnonzero(self._pool.stale[begin:end])
        self._keys[periods] = self._fixed_keys[periods] + self._cell_keys(periods)
        self._pool.stale[periods] = False
        return periods

    def _total(self, begin: int, end: int) -> tuple[int, bool]:
        worth, short = self._known[begin:end].sum(axis=0).tolist()
        return worth, not short

    def blame(self, begin: int, end: int, afresh: bool) -> Ints:
        if self._memory.value.minimums is None:
            return ints([])
        self.measure(begin, end)
        periods = begin + np.flatnonzero(self._known[begin:end, 1])
        self.stakes[periods] += tuning.SHORTFALL_BLAME / self._known[periods, 1]
        return periods


class CutValuer(RememberingValuer):
    """For a concave period value. The pool's weights are rounded, so true worths are kept beside it."""

    def __init__(self, instance: Instance, cells: OutageCells, table: Timetable) -> None:
        super().__init__(instance, cells, table)
        self._work_per_period *= tuning.PRICED_SLOWDOWN
        self._next_measure = 0.0
        self._cuts: dict[int, tuple[int, int, int, Ints, Ints]] = {}  # by key: worth, shortfall and the cut

    def measure(self, begin: int, end: int) -> tuple[int, bool]:
        before, value = self.work, self._memory.value
        for period in self._stale(begin, end).tolist():
            key = int(self._keys[period])
            worth, short, capacity, arcs, weights = self._cuts.get(key) or self._solve(period, key)
            self._known[period] = worth, short
            self._learn(self._pool, period, capacity, arcs, weights)
            if value.minimums is not None and len(self._firm.left):
                if short:
                    amounts = self._amounts(period)
                    missed = self._whole(value.minimums.value(period, amounts), amounts, self._units.step)
                    self._learn(self._firm, period, *missed)
                    self.work += value.work
                elif self._firm.estimate[period] < 0:
                    self._learn(self._firm, period, 0, ints([]), ints([]))
            self.work += tuning.WORK_PER_PERIOD_RECALLED
        self._next_measure = 2 * self.work - before
        return self._total(begin, end)

    def is_due(self) -> bool:
        return self.work >= self._next_measure

    def _amounts(self, period: int) -> Floats:
        amounts: Floats = self._units.amounts_of(self._capacities(ints([period]))[0])
        return amounts

    def _solve(self, period: int, key: int) -> tuple[int, int, int, Ints, Ints]:
        if len(self._cuts) > tuning.MOST_CUTS_KEPT:
            self._cuts.clear()
        amounts = self._amounts(period)
        cut = self._memory.value.value(period, amounts)
        self.work += self._memory.value.work + tuning.WORK_PER_CUT
        known = self._memory.keep(key, cut.worth, cut.short)
        self._cuts[key] = (*known, *self._whole(cut, amounts, float(self._units.worth_unit)))
        return self._cuts[key]

    def _whole(self, cut: Cut, amounts: Floats, unit: float) -> tuple[int, Ints, Ints]:
        """A cut in the pool's terms: its present capacity, and the arcs that count with their weights."""
        arcs = np.flatnonzero(cut.weights > 0)
        weights = np.clip(np.rint(cut.weights[arcs] * (self._units.step / unit)), 1, _LARGEST_WEIGHT)
        return round(max(min(cut.at(amounts) / unit, _LARGEST_CUT), -_LARGEST_CUT)), ints(arcs), ints(weights)

    def _learn(self, pool: CutPool, period: int, capacity: int, arcs: Ints, weights: Ints) -> None:
        assert pool.weights is not None
        _add_cut(pool, pool.weights.of_cell, self._cells, period, capacity, arcs, weights)


class ExactValuer(RememberingValuer):
    """For a period value under which an outage can help. The pool holds no cuts."""

    pace, warmth, knows_suspects = tuning.EXACT_PACE, tuning.EXACT_WARMTH, False

    def __init__(self, instance: Instance, cells: OutageCells, table: Timetable) -> None:
        super().__init__(instance, cells, table)
        self._random = np.random.default_rng(int(table.random[0]))

    def measure(self, begin: int, end: int) -> tuple[int, bool]:
        periods = self._stale(begin, end)
        self._known[periods] = self._recall(periods, self._keys[periods])
        return self._total(begin, end)

    def sweep(self, tasks: Ints, stage: Stage, halt: Flags) -> None:
        table = self._table
        for task in self._random.permutation(tasks).tolist():
            if halt[0]:
                break
            old, low, high = int(table.starts[task]), int(table.low[task]), int(table.high[task])
            top = lift_and_price(table, task, stage.weight)
            cost = table.cost[low : top + 1].copy()
            if table.totals[TRUST] > 0 or self._memory.value.minimums is not None:
                cost[: high - low + 1] += self._losses(task, low, high, stage.weight)
            start = self._draw(task, cost, (top if old == ABSENT else old) - low, stage.heat) + low
            adopt(table, ints([task]), ints([start if start <= high else ABSENT]))
            self.count(1)
            self.work += tuning.WORK_PER_EXACT_MOVE

    def _draw(self, task: int, cost: Floats, old: int, heat: float) -> int:
        """A place in `cost`, by its Boltzmann weight. Without heat it moves only to gain, or to go home."""
        excess, home = cost - cost.min(), self._table.home[task] - self._table.low[task]
        if heat > 0:
            return int((self._random.gumbel(size=len(cost)) - excess / heat).argmax())
        if 0 <= home <= self._table.high[task] - self._table.low[task] and excess[home] == 0:
            return int(home)
        return old if excess[old] == 0 else int(excess.argmin())

    def _losses(self, task: int, low: int, high: int, weight: float) -> Floats:
        """What a lifted task would lose at each of its starts, with the penalties for minimums."""
        instance, outages = self._instance, self._instance.outages
        own = np.arange(outages.first[task], outages.first[task + 1])
        starts, losses = np.arange(low, high + 1), np.zeros(high - low + 1)
        late = starts + instance.placements.pause[instance.placements.origin[task] + starts]
        edges = sorted({*outages.begin[own].tolist(), *outages.end[own].tolist()})
        # Only jobs that start together make several phases, over each of which the same outages run.
        for begin, end in itertools.pairwise(edges):
            first, last = low + begin, int(late[-1]) + end
            self.measure(first, last)
            running = own[(outages.begin[own] <= begin) & (begin < outages.end[own])]
            change = self._known[first:last] - self._with(running, np.arange(first, last))
            lost = change[:, 0] * self._table.totals[TRUST] - weight * self.stakes[first:last] * change[:, 1]
            sums = np.append(0.0, lost.cumsum())
            losses += sums[late + end - first] - sums[starts + begin - first]
        return losses

    def _with(self, running: Ints, periods: Ints) -> Ints:
        """The worth and shortfall of some periods with some more outages."""
        instance, levels = self._instance, self._network.levels
        level, shift = instance.outages.level[running, None], instance.placements.outage_shift[running, None]
        cell = self._cells.origin[running, None] + periods
        before = self._pool.left[cell]
        after = np.minimum(before, levels.values[levels.offset[level] + levels.stride[level] * periods])
        after = np.where(instance.placements.working[shift, periods], after, before)
        keys = self._keys[periods] + (self._salt[cell] * (scrambled(after) - scrambled(before))).sum(axis=0)
        return self._recall(periods, keys, instance.outages.arc[running], after.T)

    def _recall(self, periods: Ints, keys: Ints, arcs: Ints | None = None, left: Ints | None = None) -> Ints:
        def capacity_of(rows: Ints) -> Ints:
            capacity = self._capacities(periods[rows])
            if arcs is not None and left is not None:
                capacity[:, arcs] = left[rows]
            return capacity

        known, solved = self._memory.recall(keys, periods, capacity_of)
        self.work += solved * self._memory.value.work
        return known


@kernel
def lift_and_price(table: Timetable, task: int, weight: float) -> int:
    """Lift a task, and fill `table.cost` with what the rules charge at each start. Returns the last entry."""
    return _lift_and_price(table, table.placing, task, weight)


@inner_kernel
def _lift_and_price(table: Timetable, placing: Placing | None, task: int, weight: float) -> int:
    move(table, placing, task, int64(LIFTED), weight)
    low, high = table.low[task], table.high[task]
    return set_penalties(table.rules, placing, table.starts, task, low, high, weight, table.sums, table.cost)


@kernel
def _add_cut(
    pool: CutPool, of_cell: Ints, cells: OutageCells, period: int, capacity: int, arcs: Ints, weights: Ints
) -> None:
    """Make a period's estimate `capacity`, by a cut with some weights on `arcs`, which are in order."""
    pool.checks[0] += 1
    slot, oldest = -1, 0
    for other in range(pool.size[period]):
        pool.capacity[period, other] = max(pool.capacity[period, other], capacity)  # it was rounded down
        if pool.last_tight[period, other] < pool.last_tight[period, oldest]:
            oldest = other
        if slot < 0 and _copy_weights(pool, of_cell, cells, period, other, arcs, weights, False):
            slot = other
    if slot < 0:
        slot = pool.size[period] if pool.size[period] < SLOTS else oldest
        pool.size[period] = max(pool.size[period], slot + 1)
        _copy_weights(pool, of_cell, cells, period, slot, arcs, weights, True)
    pool.capacity[period, slot] = pool.estimate[period] = min(capacity, HUGE)
    pool.last_tight[period, slot] = pool.checks[0]


@inner_kernel
def _copy_weights(
    pool: CutPool,
    of_cell: Ints,
    cells: OutageCells,
    period: int,
    slot: int,
    arcs: Ints,
    weights: Ints,
    writes: bool,
) -> bool:
    """Whether a slot has these weights on the period's cells. If it `writes`, it is given them."""
    index = 0
    for entry in range(cells.first[period], cells.first[period + 1]):
        cell = cells.by_period[entry]
        while index < len(arcs) and arcs[index] < cells.arc[cell]:
            index += 1
        counts = weights[index] if index < len(arcs) and arcs[index] == cells.arc[cell] else 0
        if counts != of_cell[cell, slot]:
            if not writes:
                return False
            of_cell[cell, slot] = counts
            pool.member[cell] = np.int64(pool.member[cell]) & ~(1 << slot) | (int(counts != 0) << slot)
    return True
