"""The linear relaxation of one span: solving it, cutting it, and saving and restoring its basis.

Values are in the objective's units, relative to the span's ceiling, and include the prices. A period's *flow*
is what it is worth.

The simplex method prices by steepest edge, since Devex pricing takes two to four times the pivots here. Rows
are separated at the solution itself: a point between it and earlier ones saves rounds but no time.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from shutplan.evaluate.ceilings import typical_loss
from shutplan.lowering.instance import Instance
from shutplan.methods.bounds.blocks import tuning
from shutplan.methods.bounds.blocks.basis import EXTRAS, PIVOTS, SLOTS, STORED, invert, refresh
from shutplan.methods.bounds.blocks.cutter import Cutter
from shutplan.methods.bounds.blocks.knowledge import Knowledge, empty_rows, inherit, take_rows
from shutplan.methods.bounds.blocks.separation import recall
from shutplan.methods.bounds.blocks.simplex import CUT_OFF, OPTIMAL, STUCK, UNFINISHED, certify, optimise
from shutplan.methods.bounds.blocks.span import Span
from shutplan.methods.bounds.blocks.workspace import new_store, new_tableau
from shutplan.methods.run import Run
from shutplan.runtime.compiled import Flags, Floats, Ints, ints
from shutplan.solvers.program import Rows, stack_rows


def flow_scale(instance: Instance) -> float:
    """The worth that counts as 1 in the linear program. A power of two, so that scaling is exact."""
    return 2.0 ** round(math.log2(typical_loss(instance)))


class Basis(NamedTuple):
    """A basis that outlives changes to the program."""

    key: Ints
    extra: Ints
    rows: Ints  # the empty row, each period's lead, then the other tight rows
    duals: Floats  # of those rows


class Relaxation:
    """A span's linear program. Among equal solutions it prefers those near the plan `near`."""

    def __init__(
        self, run: Run, span: Span, price: Floats, scale: float, near: Ints, sources: Iterable[Knowledge]
    ) -> None:
        self.run, self.span, self.scale = run, span, scale
        self.price = price / scale
        network = run.instance.network
        known = inherit(span, sources, weighted=network.tariff is not None)
        self._cutter = Cutter(network, known, scale)
        periods, tasks = span.periods, len(span.tasks)
        rows = stack_rows(empty_rows(periods + 1), span.rules, known.rows)
        rules = np.full(len(span.rule_period), periods)
        period = np.concatenate(
            [[periods], np.arange(periods), rules, np.where(known.row_is_rule, periods, known.row_period)]
        )
        self.fixed_rows = periods + 1 + len(rules)

        nudge = min(1e-5, max(0.01 / scale / max(tasks, 1), 1e-7))
        distance = abs(np.arange(len(price)) - span.columns_of(near)[span.task])
        noise = np.random.default_rng(run.seed).random(len(price))
        reluctance = (distance + noise) / np.diff(span.first_column)[span.task]
        self.blur = nudge * tasks * scale
        """How much the preference for `near` can distort a value."""
        self.resolution = 4 * self.blur
        self.lp = new_tableau(span, new_store(span, rows, period), self.price - nudge * reluctance)
        self.lp.tally[STORED] = len(period)
        self.worth = np.zeros(len(price))
        self._last_tight = np.zeros(len(self.lp.rows.limit), np.int64)
        self._ratios, self._rivals = np.zeros(tasks), np.zeros(tasks, np.int64)
        self._totals, self._all_slots = np.zeros(periods + 1), np.ones(len(self.lp.row), np.bool_)
        self._checked_at = 0
        self.work = 0.0
        self.restart()

    def restart(self) -> None:
        """Take the basis with no cuts, in which each task is at its best price."""
        lp = self.lp
        order = np.lexsort((np.where(lp.allowed, -lp.cost, np.inf), lp.task))
        rows = np.arange(self.span.periods + 1)
        self.load(Basis(order[lp.first_column[:-1]], ints([]), rows, np.ones(len(rows))))

    def basis(self) -> Basis:
        """The current basis."""
        lp, size = self.lp, self.lp.tally[EXTRAS]
        slots = np.concatenate([lp.lead[-1:], lp.lead[:-1], lp.tight[:size]])
        rows = lp.row[slots]
        self._last_tight[rows] = lp.tally[PIVOTS] + 1
        return Basis(
            lp.key.astype(np.int32), lp.extra[:size].astype(np.int32), rows.astype(np.int32), lp.dual[slots]
        )

    def load(self, basis: Basis, loose: Ints | None = None) -> None:
        """Take a basis that is dual feasible for the allowed columns, with some rows that are not tight."""
        lp, periods, size = self.lp, self.span.periods, len(basis.extra)
        lp.rows.in_use[lp.row[: lp.tally[SLOTS]]] = False
        lp.rows.in_use[basis.rows] = True
        rows = basis.rows if loose is None else np.concatenate([basis.rows, loose[~lp.rows.in_use[loose]]])
        rows = rows[: len(lp.row)]
        lp.rows.in_use[rows] = True
        lp.tally[EXTRAS], lp.tally[SLOTS] = size, len(rows)
        lp.row[: len(rows)], lp.period[: len(rows)] = rows, lp.rows.period[rows]
        lp.lead[:] = np.roll(np.arange(periods + 1), -1)
        lp.key[:], lp.extra[:size], lp.tight[:size] = basis.key, basis.extra, periods + 1 + np.arange(size)
        lp.extras_of[:] = np.bincount(lp.task[basis.extra], minlength=len(lp.key))
        lp.share[:] = lp.dual[:] = 0
        lp.dual[: len(basis.rows)] = basis.duals
        lp.share[basis.key] = lp.column_norm[:] = lp.slot_norm[:] = 1
        self._checked_at = int(lp.tally[PIVOTS])
        if invert(lp):
            refresh(lp)
        else:
            self.restart()

    def shed(self) -> None:
        """Drop the rows that are far from tight, and invert the basis afresh."""
        lp, slots = self.lp, self.lp.tally[SLOTS]
        close = lp.room[:slots] - lp.room[lp.lead[lp.period[:slots]]] < tuning.NEARLY_TIGHT
        row_norm, column_norm = np.ones(lp.tally[STORED]), lp.column_norm.copy()
        row_norm[lp.row[:slots]] = lp.slot_norm[:slots]
        self.load(self.basis(), lp.row[:slots][close][::-1][: len(lp.row) // 3])
        lp.slot_norm[: lp.tally[SLOTS]], lp.column_norm[:] = row_norm[lp.row[: lp.tally[SLOTS]]], column_norm

    def optimise(self, cutoff: float, go_on: Callable[[], bool] = lambda: True) -> tuple[int, float]:
        """Solve the program as it stands, or until its value is clearly below `cutoff`."""
        lp, failures = self.lp, 0
        for _ in range(400):
            status, value = self.pivot(cutoff, tuning.PIVOTS_BETWEEN_CHECKS)
            if status == CUT_OFF:
                return status, value
            if status == STUCK:
                failures += 1
                if failures > 3 or lp.tally[EXTRAS] == len(lp.extra):
                    break
                self.shed()
            elif lp.tally[PIVOTS] >= self._checked_at + tuning.PIVOTS_BETWEEN_CHECKS:
                self._checked_at = int(lp.tally[PIVOTS])
                if not refresh(lp) < 1e-8:
                    self.shed()
                if self.run.should_stop() or not go_on():
                    return UNFINISHED, value
            elif status == OPTIMAL:
                return status, value
        return STUCK, value

    def pivot(self, cutoff: float, pivots: int) -> tuple[int, float]:
        """Make at most so many pivots; returns how that ended and the value, which is only an estimate."""
        target = (cutoff - 1.01 * self.blur) / self.scale
        count = self.lp.tally
        before = int(count[PIVOTS])
        status, value = optimise(self.lp, target, pivots, self._ratios, self._rivals)
        extras = int(count[EXTRAS])
        inverse = 1.5e-7 * extras * max(1, extras / 200)  # a large one has left the processor's cache
        each = 2e-6 + inverse + 1e-8 * int(count[SLOTS]) + 5e-10 * len(self.worth)
        self._spend(1e-4 + (int(count[PIVOTS]) - before) * each)
        return status, value * self.scale

    def cut(self, margin: float, stored_only: bool = False) -> int:
        """Add rows that the solution breaks by more than `margin` units of worth; returns how many."""
        lp = self.lp
        if lp.tally[SLOTS] + tuning.ROWS_PER_ROUND * self.span.periods > len(lp.row):
            self.shed()
        margin = max(margin / self.scale, 3e-7)
        if not stored_only:
            self._separate(margin)
        self._spend(1e-4)
        return recall(self.lp, self._cutter.separator, margin, tuning.ROWS_PER_ROUND)

    def _separate(self, margin: float) -> None:
        if self.crowded(1):
            self._restock(np.arange(self.lp.tally[STORED]))
        self._spend(1e-4 + self._cutter.separate(self.lp, margin, self.run.halt))

    def _spend(self, work: float) -> None:
        self.work += work
        self.run.spend(work)

    def bound(self, counted: Flags | None = None) -> float:
        """A valid bound for the allowed columns. It sets `worth`, by which each column counts in it."""
        counted = self._all_slots if counted is None else counted
        bound = certify(self.lp, self.price, counted, self._totals, self.worth) * self.scale
        return bound if bound < math.inf else math.inf

    def slots_before(self, period: int) -> Flags:
        """Which slots hold rows that speak of earlier periods."""
        home = self._homes()
        return home[np.minimum(self.lp.row, len(home) - 1)] < period

    def _homes(self) -> Ints:
        """By stored row: the period that it speaks of."""
        rows, periods = self.lp.rows, self.span.periods
        home = rows.period[: self.lp.tally[STORED]].copy()
        home[periods + 1 : self.fixed_rows] = self.span.rule_period
        minimums = self.fixed_rows + np.flatnonzero(home[self.fixed_rows :] == periods)
        home[minimums] = self.span.item_period[rows.item[rows.first[minimums]]]
        return home

    def excess(self) -> float:
        """How much flow the solution has beyond what its rows allow, now that rows have been added."""
        lp, slots = self.lp, self.lp.tally[SLOTS]
        allowed = lp.room[lp.lead]
        np.minimum.at(allowed, lp.period[:slots], lp.room[:slots])
        return float((lp.room[lp.lead] - allowed)[:-1].sum()) * self.scale

    def flows(self) -> Floats:
        """Each period's flow in the solution, relative to its ceiling."""
        return self.lp.room[self.lp.lead[:-1]] * self.scale

    def crowded(self, rounds: int) -> bool:
        """Whether the store may lack room for so many rounds of cuts."""
        rows, stored = self.lp.rows, self.lp.tally[STORED]
        entries = len(rows.item) - rows.first[stored]
        each = self._cutter.rows_per_period
        return bool(
            stored + each * rounds * self.span.periods > len(rows.limit)
            or entries < each * self.span.hits.first_item[-1]
        )

    def forget(self, bases: list[Basis]) -> None:
        """Make room by dropping rows that have not been tight for long. The bases are renumbered in place."""
        lp, stored = self.lp, self.lp.tally[STORED]
        keep = lp.rows.in_use[:stored].copy()
        keep[: self.fixed_rows] = True
        keep[
            self._last_tight[:stored].argsort(kind="stable")[
                -tuning.KEPT_ROWS_PER_PERIOD * self.span.periods :
            ]
        ] = True
        for basis in bases:
            keep[basis.rows] = True
        number = self._restock(np.flatnonzero(keep))
        for basis in bases:
            basis.rows[:] = number[basis.rows]

    def _restock(self, kept: Ints) -> Ints:
        lp, slots = self.lp, self.lp.tally[SLOTS]
        number = np.zeros(lp.tally[STORED], np.int64)
        number[kept] = np.arange(len(kept))
        store = new_store(self.span, self.stored(kept), lp.rows.period[kept])
        lp.row[:slots] = number[lp.row[:slots]]
        store.in_use[lp.row[:slots]] = True
        lp.tally[STORED] = len(kept)
        self._last_tight = np.pad(self._last_tight[kept], (0, len(store.limit) - len(kept)))
        self.lp = lp._replace(rows=store)
        return number

    def stored(self, chosen: Ints) -> Rows:
        """Some stored rows."""
        rows = self.lp.rows
        return take_rows(
            Rows(rows.first, ints(rows.item), rows.amount, np.full(len(rows.limit), -np.inf), rows.limit),
            chosen,
        )

    def knowledge(self) -> Knowledge:
        """A copy of the cuts, and of the rows made from them that were tight most recently."""
        self.basis()
        lp = self.lp
        recent = self._last_tight[self.fixed_rows : lp.tally[STORED]]
        chosen = recent.argsort(kind="stable")[-tuning.HANDED_ROWS_PER_PERIOD * self.span.periods :]
        chosen = self.fixed_rows + np.sort(chosen[recent[chosen] > 0])
        return self._cutter.cuts()._replace(
            rows=self.stored(chosen),
            row_period=self._homes()[chosen],
            row_is_rule=lp.rows.period[chosen] == self.span.periods,
        )
