"""Branch and bound on the Lagrangian bound, for the last small part of a gap.

Idea: a task that the bound spreads over distant starts is held to the earlier ones in one branch and to the
later ones in the other. Only the tasks' side of the dual knows of that. The buckets keep their sets and their
cuts, and each branch descends from its parent's point.

Invariant: every plan that is better than the run's lies in an open branch, so the highest of their bounds
holds for all. A task that may be left out may be so in both branches.

Cost: a few rounds of descent for each branch. Gaps in distant parts of the horizon multiply the branches, so
this proves only what the bound has nearly proved.
"""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from shutplan.lowering.placements import BARRED
from shutplan.methods.bounds.lagrangian import tuning
from shutplan.methods.bounds.lagrangian.by_sets import SetBound, SetDual
from shutplan.methods.run import Run
from shutplan.runtime.compiled import Floats, Ints


class _Subproblem(NamedTuple):
    """The starts that are left to each task, and what is known under them."""

    earliest: Ints
    latest: Ints
    point: Floats
    bound: float


class _WindowSplit(NamedTuple):
    """A task starts up to `start` in one half, and later in the other."""

    doubt: float  # about the reward that hangs on it
    task: int
    start: int


class BranchedBound:
    """Goes on from a bound by sets that has ended. The run must have a plan."""

    def __init__(self, run: Run, root: SetBound) -> None:
        self._run, self._root, self.bound = run, root, root.bound
        self._merit = np.full(run.instance.tasks, np.inf)  # by task: what its splits have lately gained

    def turns(self) -> Iterator[float]:
        """Work while the gap keeps closing, yielding the work of each short turn. `bound` falls meanwhile."""
        work, checked, gap = 0.0, 0.0, self._left()
        for spent in self._branch():
            work += spent
            yield spent
            if self._root.hopeless:
                return
            if self._left() <= tuning.BRANCH_PROGRESS * gap:
                checked, gap = work, self._left()
            elif work > tuning.BRANCH_PATIENCE + 2 * checked:
                return

    def _left(self) -> float:
        """How far the bound must yet fall for a proof, since values are whole."""
        return self.bound - self._run.value - 1

    def _branch(self) -> Iterator[float]:
        """Split the branch with the highest bound, until none is left or it has nothing in doubt."""
        run, numbers = self._run, itertools.count()
        first = yield from self._bounded(run.instance.earliest, run.instance.latest, self._root.point)
        open_ = [(-min(first.bound, self.bound), next(numbers), first)]
        while open_ and not self._is_beaten(-open_[0][0]):
            key, _, parent = heapq.heappop(open_)
            children = yield from self._best_split(parent)
            if not children:
                return
            for child in children:
                if not self._is_beaten(child.bound):
                    heapq.heappush(open_, (max(key, -child.bound), next(numbers), child))
            self.bound = max(-open_[0][0], run.value) if open_ else run.value
            yield 0.0
        self.bound = run.value
        yield 0.0

    def _best_split(self, parent: _Subproblem) -> Generator[float, None, list[_Subproblem]]:
        """Most doubts are harmless ties, so splits are tried until no other promises more."""
        splits = _splits(self._root.dual, parent, tuning.BRANCH_HEATS[-1] * self._root.loss)
        splits.sort(key=lambda split: (-self._merit[split.task], -split.doubt))
        gap, best, chosen = parent.bound - self._run.value, -1.0, []
        for _, task, start in splits[: tuning.TRIED_SPLITS]:
            if self._merit[task] <= best:
                break
            latest, earliest = parent.latest.copy(), parent.earliest.copy()
            latest[task], earliest[task] = start, start + 1
            early = yield from self._bounded(parent.earliest, latest, parent.point)
            late = yield from self._bounded(earliest, parent.latest, parent.point)
            gains = [min(parent.bound - child.bound, gap) for child in (early, late)]
            merit = math.sqrt(math.prod(max(gain, tuning.LEAST_GAIN * gap) for gain in gains))
            known = self._merit[task]
            self._merit[task] = merit if known == np.inf else (known + merit) / 2
            if merit > best:
                best, chosen = merit, [early, late]
            if any(self._is_beaten(child.bound) for child in (early, late)):
                return [early, late]
        return chosen

    def _bounded(self, earliest: Ints, latest: Ints, point: Floats) -> Generator[float, None, _Subproblem]:
        yield from self._root.turns_within(earliest, latest, point, self._is_beaten)
        return _Subproblem(earliest, latest, self._root.point, self._root.bound)

    def _is_beaten(self, bound: float) -> bool:
        return bound + 1e-7 < self._run.value + 1


def _splits(dual: SetDual, branch: _Subproblem, heat: float) -> list[_WindowSplit]:
    """For each task whose start is in doubt, where that is most so. Both halves have an allowed start."""
    reward, splits = dual.split(branch.point)[0], []
    tasks = dual.choices.unlinked  # a narrower window could leave a tree of links no starts
    for task in tasks[(branch.earliest < branch.latest)[tasks]].tolist():
        starts = np.arange(branch.earliest[task], branch.latest[task] + 1)
        paid, cost = _paid_from(dual, reward, task, starts)
        allowed = cost != BARRED
        starts, paid, total = starts[allowed], paid[allowed], (paid + cost)[allowed]
        if len(starts) < 2:
            continue
        length = dual.choices.inertia[task]
        odds = np.exp((total.min() - total) / (heat * length)) + 1e-9
        odds /= odds.sum()
        early, moment = odds.cumsum()[:-1], (odds * starts).cumsum()
        apart = (moment[-1] - moment[:-1]) / (1 - early) - moment[:-1] / early
        doubt = early * (1 - early) * apart
        if doubt.max() > tuning.LEAST_DOUBT:
            stake = float(doubt.max() / length * (odds @ paid))
            splits.append(_WindowSplit(stake, task, int(starts[doubt.argmax()])))
    return splits


def _paid_from(dual: SetDual, reward: Floats, task: int, starts: Ints) -> tuple[Floats, Ints]:
    """For consecutive starts of a task: the rewards that it pays, and its own cost."""
    phases, placements = dual.phases, dual.choices.placements
    rows = placements.origin[task] + starts
    paid, ends = np.zeros(len(starts)), starts + placements.pause[rows]
    for phase in range(phases.first[task], phases.first[task + 1]):
        first, last = starts[0] + phases.begin[phase], ends[-1] + phases.end[phase]
        shares = dual.division.share_of[phases.origin[phase] + np.arange(first, last)]
        sums = np.concatenate([[0.0], reward[shares].cumsum()])
        paid += sums[ends + phases.end[phase] - first] - sums[starts - starts[0]]
    return paid, placements.cost[rows]
