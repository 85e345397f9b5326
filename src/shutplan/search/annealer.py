"""One thread's local search: it finds a first plan, then anneals one window of the horizon at a time."""

import itertools

import numpy as np

from shutplan.flow.compiled import Ints
from shutplan.flow.run import Run
from shutplan.flow.spans import typical_loss, typical_reach
from shutplan.search.anneal import adopt, mend, sweep
from shutplan.search.cells import build_cells
from shutplan.search.narrowing import narrowed
from shutplan.search.pool import verify
from shutplan.search.rules import BROKEN
from shutplan.search.timetable import new_timetable, new_verifier

_COLD = 0.06  # the last temperature, like all of them as a share of a typical loss
_SLIDES = 0.1  # shares of all moves
_EXCHANGES = 0.15
_ROUNDS_BETWEEN_CHECKS = 4
_WORK_PER_PERIOD_PRICED = 6e-8
_WORK_PER_ARC_CHECKED = 6e-8


class Annealer:
    """Improves the run's best plan. `work` is what it has spent."""

    def __init__(self, run: Run, worker: int = 0) -> None:
        instance = self._instance = narrowed(run.instance, run.hint)
        self._run = run
        self._random = np.random.default_rng([run.seed, worker])
        cells, free = build_cells(instance)
        self._table = new_timetable(instance, cells, free, int(self._random.integers(2**63)))
        self._verifier = new_verifier(instance, cells)
        self._weights = self._table.rules.load_weight.copy(), self._table.rules.lag_weight.copy()
        self._loss, self._reach = typical_loss(instance), typical_reach(instance)
        self._ruled = bool(self._table.rules.first[-1].any())
        self._windows = 0
        self.work = 0.0
        self._adopt(instance.earliest if run.hint is None else run.hint)

    def find_plan(self, work: float) -> None:
        """Spend up to `work` on reaching a plan that keeps the rules, moving only tasks that break them."""
        run = self._run
        tasks = np.flatnonzero(self._instance.latest > self._instance.earliest)
        self._open(tasks, 0, self._instance.horizon)
        self._verify(0, self._instance.horizon)
        enough = self.work + work
        while run.plan is None and self.work < enough and not run.should_stop():
            if self._mend(tasks, 200):
                run.offer(self._table.starts)

    def anneal_part(self, part: int, parts: int, rounds: int) -> None:
        """Anneal one of several equal parts of the horizon from the top."""
        horizon = self._instance.horizon
        begin, end = horizon * part // parts, horizon * (part + 1) // parts
        pieces = np.linspace(begin, end, 2 + (end - begin) // (4 * self._reach + 50)).astype(int).tolist()
        for ends in itertools.pairwise(pieces):
            if not self._run.should_stop():
                self._anneal(*ends, rounds, 1.0)

    def step(self, centre: int | None = None) -> None:
        """Anneal a window around a period, for longer the more often the horizon has been covered."""
        horizon, random = self._instance.horizon, self._random
        covers = self._windows * 2 * self._reach / horizon
        half = int(self._reach * random.uniform(0.5, 1.5)) + 1
        if random.random() < 0.1 * half / horizon or self._instance.max_moves is not None:
            half = horizon
        centre = int(random.integers(horizon)) if centre is None else centre
        rounds = int(min(100 + 50 * covers, 3000) * random.uniform(0.3, 1))
        self._windows += 1
        self._anneal(max(centre - half, 0), min(centre + half, horizon), rounds, 2 ** random.uniform(-2, 1))

    def polish(self, starts: Ints, begin: int, end: int) -> None:
        """Anneal a window of a promising plan, which may break rules, too coolly to lose its shape."""
        self._anneal(begin, end, 40, 0.3, starts)

    def _anneal(self, begin: int, end: int, rounds: int, heat: float, starts: Ints | None = None) -> None:
        """Cool the tasks of a window, from the best plan or from `starts`, and keep what is no worse."""
        run, table, instance = self._run, self._table, self._instance
        if starts is None and run.plan is not None:
            starts = run.plan.starts
        if starts is not None:
            self._adopt(starts)
        near = (table.starts < end) & (table.starts + instance.duration > begin)
        tasks = np.flatnonzero(near & (instance.latest > instance.earliest))
        if not len(tasks):
            self._spend(1e-3)
            return
        begin, end = self._open(tasks, begin, end)
        best_value, best = -1, None
        self._verify(begin, end)
        stages = max(rounds // _ROUNDS_BETWEEN_CHECKS, 2)
        heats = self._loss * np.geomspace(heat, _COLD * min(heat, 1), stages)
        weights = self._loss * np.geomspace(2 ** self._random.uniform(-2, 3), 20, stages)
        exchanges = 2 * _EXCHANGES if self._ruled else _EXCHANGES
        for heat, weight in itertools.chain(zip(heats, weights, strict=True), [(0.0, weights[-1])] * 3):
            moves = sweep(table, tasks, _ROUNDS_BETWEEN_CHECKS, heat, weight, _SLIDES, exchanges, run.halt)
            self._spend(2e-5 + moves * self._reach * _WORK_PER_PERIOD_PRICED)
            if heat == 0 and table.rules.tally[BROKEN]:
                self._mend(tasks, 30)
            value = self._verify(begin, end)
            if value >= best_value and not table.rules.tally[BROKEN]:
                best_value, best = value, table.starts.copy()
            if run.should_stop():
                break
        if best is not None:
            run.graft(best)

    def _open(self, tasks: Ints, begin: int, end: int) -> tuple[int, int]:
        """Let tasks start wherever they touch a window; returns the periods that they can then reach."""
        instance, table = self._instance, self._table
        table.low[tasks] = np.maximum(instance.earliest, begin - instance.duration)[tasks]
        table.high[tasks] = np.minimum(instance.latest, end)[tasks]
        return int(table.low[tasks].min(initial=begin)), int(
            (table.high + instance.duration)[tasks].max(initial=end)
        )

    def _mend(self, tasks: Ints, passes: int) -> bool:
        table = self._table
        for _ in range(passes):
            if not table.rules.tally[BROKEN] or self._run.halt[0]:
                break
            tried = mend(table, self._random.permutation(tasks), 20 * self._loss, 0.2, self._run.halt)
            self._spend(2e-5 + 1e-7 * len(tasks) + tried * self._reach * _WORK_PER_PERIOD_PRICED)
        # Weights fade, so that what was hard long ago does not block the way now.
        kept = 0.0 if not table.rules.tally[BROKEN] or self._run.plan is not None else 0.5
        for weights, plain in zip(
            (table.rules.load_weight, table.rules.lag_weight), self._weights, strict=True
        ):
            weights[...] = plain + kept * (weights - plain)
        return not table.rules.tally[BROKEN]

    def _adopt(self, starts: Ints) -> None:
        starts = starts.clip(self._instance.earliest, self._instance.latest)
        changed = np.flatnonzero(starts != self._table.starts)
        adopt(self._table, changed, starts[changed])

    def _verify(self, begin: int, end: int) -> int:
        counts = self._verifier.counts
        before = int(counts[0])
        value = verify(self._table.pool, self._verifier, begin, end)
        self._spend((int(counts[0]) - before) * len(self._verifier.flow.capacity) * _WORK_PER_ARC_CHECKED)
        return value

    def _spend(self, work: float) -> None:
        self.work += work
        self._run.spend(work)
