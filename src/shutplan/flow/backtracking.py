"""Plans that keep the rules, by placing one task after another. It needs no compiling and no solver."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from shutplan.flow.compiled import Ints
from shutplan.flow.instance import Instance
from shutplan.flow.periods import ABSENT
from shutplan.flow.run import Run

_SPARE_PLACEMENTS = 1000


def planned_by_task(instance: Instance) -> list[Counter[int]]:
    """For each task, how many of its jobs are planned to start in each period."""
    votes: list[Counter[int]] = [Counter() for _ in range(instance.tasks)]
    for task, start in zip(instance.task_of.tolist(), instance.planned.tolist(), strict=True):
        if start != ABSENT:
            votes[task][start] += 1
    return votes


def offer_first_plan(run: Run) -> None:
    """Offer the hint, or else a plan that ignores the flow: something to return in time. It may fail."""
    instance = run.instance
    if (run.hint is not None and run.offer(run.hint) is not None) or (
        instance.earliest > instance.latest
    ).any():
        return
    offer_quick_plan(run, run.should_stop)


def offer_quick_plan(run: Run, should_stop: Callable[[], bool]) -> None:
    """Offer the first plan that a little backtracking finds, if it finds one."""
    search = Backtracking(run.instance, run.instance.tasks + _SPARE_PLACEMENTS, should_stop)
    if (plan := next(search.plans(), None)) is not None:
        run.offer(plan)


class Backtracking:
    """A depth-first search of at most `steps` placements. `complete` says that it left nothing untried.

    The instance's windows must not be empty.
    """

    def __init__(self, instance: Instance, steps: int, should_stop: Callable[[], bool]) -> None:
        self.instance, self.steps, self.should_stop = instance, steps, should_stop
        self.complete = False
        self.starts = np.full(instance.tasks, ABSENT, np.int64)  # ABSENT until placed
        self.moves = 0
        self._room = instance.limits.copy()
        self._planned = planned_by_task(instance)
        loads, lags = instance.loads, instance.lags
        self._loads: list[list[list[int]]] = [[] for _ in range(instance.tasks)]
        for task, *load in np.column_stack(loads[1:]).tolist():
            self._loads[task].append(load)
        self._follows: list[list[tuple[int, int]]] = [[] for _ in range(instance.tasks)]
        for earlier, later, gap in np.column_stack(lags[1:]).tolist():
            self._follows[later].append((earlier, gap))

    def plans(self, promising: Callable[[], bool] = lambda: True) -> Iterator[Ints]:
        """Each plan whose every partial plan was `promising`."""
        instance = self.instance
        # Windows are narrowed by the lags, so by latest start a task comes after those that it follows.
        fixed = instance.earliest == instance.latest
        order = np.lexsort((-instance.duration, instance.latest, ~fixed)).tolist()
        tried = [0]
        while tried:
            if len(tried) > len(order):
                yield self.starts.copy()
                tried.pop()
                continue
            if self.steps <= 0 or self.should_stop():
                return
            task = order[len(tried) - 1]
            if self.starts[task] != ABSENT:
                self._hold(task, -1)
                self.starts[task] = ABSENT
            options = self._options(task)
            if tried[-1] == len(options):
                tried.pop()
                continue
            self.steps -= 1
            self.starts[task] = options[tried[-1]]
            self._hold(task, 1)
            tried[-1] += 1
            if promising():
                tried.append(0)
        self.complete = True

    def _hold(self, task: int, sign: int) -> None:
        start = int(self.starts[task])
        self.moves += sign * (self._planned[task].total() - self._planned[task][start])
        for resource, amount, begin, end in self._loads[task]:
            self._room[resource, start + begin : start + end] -= sign * amount

    def _options(self, task: int) -> Ints:
        """The starts that the placed tasks leave to a task, planned ones first."""
        instance, planned = self.instance, self._planned[task]
        ready = (int(self.starts[earlier]) + gap for earlier, gap in self._follows[task])
        first, last = max([int(instance.earliest[task]), *ready]), int(instance.latest[task])
        fits = np.ones(max(0, last - first + 1), np.bool_)
        for resource, amount, begin, end in self._loads[task] if first <= last else ():
            short = self._room[resource, first + begin : last + end] < amount
            if short.any():
                count = np.concatenate([[0], short.cumsum()])
                fits &= count[end - begin :] == count[: len(fits)]
        spare = len(instance.planned) if instance.max_moves is None else instance.max_moves - self.moves
        homes = [start for start in planned if first <= start <= last and fits[start - first]]
        fits[[start - first for start in homes]] = False
        homes = [start for start in homes if planned.total() - planned[start] <= spare]
        others = np.flatnonzero(fits & (planned.total() <= spare)) + first
        return np.concatenate([homes, others]) if homes else others
