"""One thread's search for better plans, by annealing and by exact windows: whichever has paid of late."""

import numpy as np

from shutplan.exact.blocks.relaxation import Relaxation
from shutplan.exact.blocks.tune import P
from shutplan.exact.blocks.window import solve_window
from shutplan.flow.run import Run
from shutplan.flow.spans import typical_reach
from shutplan.search.annealer import Annealer

_ANNEAL, _EXACT = range(2)


class Improver:
    """Works on the run's best plan, which must exist."""

    def __init__(self, run: Run, annealer: Annealer, worker: int, scale: float) -> None:
        self._run, self._annealer, self._scale = run, annealer, scale
        self._random = np.random.default_rng([run.seed, worker, 1])
        self._length = float(min(typical_reach(run.instance), run.instance.horizon))
        self._gains, self._work = np.zeros(2), np.full(2, 1e-3)

    def step(self, begin: int, end: int) -> float:
        """Try one window around a period from `begin` up to `end`; returns the work spent."""
        run = self._run
        centre = int(self._random.integers(begin, end))
        # Each way gets work in proportion to its recent gains, and never less than a fifth.
        rates = self._gains / self._work + 1e-9
        way = int((self._work / np.maximum(rates / rates.sum(), 0.2)).argmin())
        way = P.way if P.way >= 0 else way
        value, work = run.value, self._annealer.work
        if way == _ANNEAL:
            self._annealer.step(centre)
            work = self._annealer.work - work
        else:
            work = self._solve_around(centre)
        fade = 0.5**work
        self._gains, self._work = fade * self._gains, fade * self._work
        self._gains[way] += run.value - value
        self._work[way] += work + 1e-3
        return work + 1e-3

    def _solve_around(self, centre: int) -> float:
        run, horizon = self._run, self._run.instance.horizon
        assert run.best is not None
        half = int(self._length / 2) + 1
        begin, end = max(centre - half, 0), min(centre + half, horizon)
        improved = solve_window(run, run.best, begin, end, self._scale, P.wwork)
        self._length = min(max(self._length * (1.08 if improved.finished else 0.85), 2), horizon)
        run.graft(improved.starts)
        return improved.work

    def follow(self, relaxation: Relaxation) -> None:
        """Round a relaxation and anneal from there.

        Rounding every task at one common share keeps tasks that overlap in the relaxation overlapping.
        """
        run, span, lp = self._run, relaxation.span, relaxation.lp
        assert run.best is not None
        reached = np.where(lp.allowed, lp.share.clip(0), 0).cumsum()
        columns = reached.searchsorted(np.arange(len(span.tasks)) + self._random.uniform(0.3, 0.7))
        columns = columns.clip(span.first_column[:-1], span.first_column[1:] - 2)
        self._annealer.anneal(span.begin, span.end, P.frounds, P.fheat, span.plan_with(run.best, columns))
