"""Choosing where to split a task's window: by trial where little is known, by past effect elsewhere."""

from typing import NamedTuple

import numpy as np

from shutplan.exact.blocks.basis import EXTRAS, SLOTS
from shutplan.exact.blocks.relaxation import Relaxation
from shutplan.exact.blocks.tune import P
from shutplan.flow.compiled import Flags

_WHOLE = 1e-6


class Branch(NamedTuple):
    """Keep a task to the columns before `column` (side 0), or to that one and later (side 1)."""

    task: int
    column: int
    side: int
    moved: float  # the share that the solution had on the other side

    def apply(self, allowed: Flags, first_column: np.ndarray) -> None:
        """Forbid the other side."""
        if self.side:
            allowed[first_column[self.task] : self.column] = False
        else:
            allowed[self.column : first_column[self.task + 1]] = False


class Brancher:
    """Reliability branching, with one pair of pseudocosts for each task."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        tasks = len(relaxation.span.tasks)
        self._loss = np.zeros((2, tasks))
        self._seen = np.zeros((2, tasks))

    def learn(self, branch: Branch, loss: float) -> None:
        """Record what a branch took from the bound."""
        self._loss[branch.side, branch.task] += max(loss, 0.0) / max(branch.moved, 0.05)
        self._seen[branch.side, branch.task] += 1

    def choose(self, value: float, cutoff: float, trials: int) -> tuple[Branch, Branch] | None:
        """Two branches, the more promising first; None if the solution is whole."""
        lp = self._relaxation.lp
        columns = np.flatnonzero((lp.share > _WHOLE) & lp.allowed)
        task = lp.task[columns]
        inner = np.flatnonzero(task[:-1] == task[1:])
        if not len(inner):
            return None
        early = (lp.share[columns].cumsum()[inner] - task[inner]).clip(_WHOLE, 1 - _WHOLE)
        task, split = task[inner], (columns[inner] + columns[inner + 1] + 1) // 2
        apart = columns[inner + 1] - columns[inner]
        average = (self._loss.sum() + 1e-6) / (self._seen.sum() + 1)
        each = (self._loss[:, task] + 0.2 * average) / (self._seen[:, task] + 0.2)
        losses = each * np.stack([1 - early, early])
        promise = losses.prod(axis=0) * apart**P.apart
        order = np.argsort(-promise, kind="stable")
        order = order[np.sort(np.unique(task[order], return_index=True)[1])]

        def pair(index: int) -> list[Branch]:
            shares = 1 - early[index], early[index]
            return [Branch(int(task[index]), int(split[index]), side, shares[side]) for side in (0, 1)]

        best, best_score, saved, idle = order[0], -1.0, None, 0
        for index in order[:trials]:
            if self._seen[:, task[index]].min() < P.reliable:
                saved = saved or self._save()
                for branch in pair(index):
                    losses[branch.side, index] = self._try(branch, value, cutoff, saved)
            score = np.maximum(losses[:, index], self._relaxation.blur).prod()
            idle += 1
            if score > best_score:
                best, best_score, idle = index, score, 0
            if idle >= P.look or (saved and losses[:, index].max() >= value - cutoff):
                best = index if losses[:, index].max() >= value - cutoff else best
                break
        first, second = pair(best)
        tied = abs(losses[0, best] - losses[1, best]) < self._relaxation.blur or not trials
        swap = first.moved > second.moved if tied else losses[0, best] > losses[1, best]
        return (second, first) if swap else (first, second)

    def _save(self) -> list[tuple[np.ndarray, np.ndarray]]:
        lp = self._relaxation.lp
        size, slots = lp.count[EXTRAS], lp.count[SLOTS]
        parts = [lp.count[:1], lp.allowed, lp.key, lp.extra[:size], lp.extras_of, lp.share, lp.score]
        parts += [lp.column_norm, lp.lead, lp.tight[:size], lp.inverse[:size, :size]]
        parts += [lp.room[:slots], lp.dual[:slots], lp.slot_norm[:slots]]
        return [(part, part.copy()) for part in parts]

    def _try(
        self, branch: Branch, value: float, cutoff: float, saved: list[tuple[np.ndarray, np.ndarray]]
    ) -> float:
        relaxation = self._relaxation
        branch.apply(relaxation.lp.allowed, relaxation.lp.first_column)
        _, reached = relaxation.pivot(cutoff, P.sbits)
        for part, before in saved:
            np.copyto(part, before)
        loss = min(value - reached, value - cutoff)
        self.learn(branch, loss)
        return loss
