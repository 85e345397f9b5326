"""One block of the horizon: a span, the prices at its two ends, and the search for its optimum."""

import math
from collections.abc import Sequence

import numpy as np

from shutplan.evaluate.worths import plan_worths
from shutplan.methods.bounds.blocks.boundary import Boundary
from shutplan.methods.bounds.blocks.extents import Extents
from shutplan.methods.bounds.blocks.knowledge import Knowledge
from shutplan.methods.bounds.blocks.relaxation import Relaxation
from shutplan.methods.bounds.blocks.span import build_span
from shutplan.methods.bounds.blocks.tree import BranchAndCut
from shutplan.methods.merge_plans import Plan
from shutplan.methods.run import Run
from shutplan.runtime.compiled import Ints


class Block:
    """Its values are relative to the span's ceiling, and include the prices."""

    def __init__(
        self,
        run: Run,
        left: Boundary,
        right: Boundary,
        known: Sequence[Knowledge],
        scale: float,
        extents: Extents,
    ) -> None:
        self.run, self.left, self.right, self.scale, self.extents = run, left, right, scale, extents
        self.span = build_span(run.instance, left.period, right.period, extents)
        self.known = [
            part for part in known if part.span.begin < right.period and part.span.end > left.period
        ]
        self._free_worth = int(self.span.hits.ceiling.sum())
        self.price = right.price_of(self.span) - left.price_of(self.span) - self.span.cost
        best_prices = np.maximum.reduceat(
            np.where(self.span.allowed, self.price, -np.inf), self.span.first_column[:-1]
        )
        self.bound = float(best_prices.sum() + 1e-12 * abs(best_prices).sum())
        self.best: tuple[Ints, float] | None = None  # each task's column, and their value
        self.finished = False
        self.work = 0.0
        self.resolution = 0.0  # differences below this are lost in floating point
        self._idle: list[BranchAndCut | None] = [None]  # None stands for the tree that is yet to be planted
        self._bounds: dict[BranchAndCut, float] = {}  # of the living trees, when each was last handed back
        self._closed = -math.inf  # the bound of those that have ended

    @property
    def solution(self) -> Ints | None:
        return None if self.best is None else self.best[0]

    @property
    def value(self) -> float:
        return -math.inf if self.best is None else self.best[1]

    def value_of(self, plan: Plan) -> float:
        """What a whole plan is worth to this block."""
        return self._value(plan.starts, plan.worths[self.span.begin : self.span.end])

    def evaluate(self, starts: Ints) -> float:
        """What some starts are worth to this block; minus infinity if they break one of its rules."""
        span = self.span
        if not span.keeps_rules(span.columns_of(starts)):
            return -math.inf
        worths, short = plan_worths(self.run.instance, starts, span.begin, span.end)
        return -math.inf if short.any() else self._value(starts, worths)

    def _value(self, starts: Ints, worths: Ints) -> float:
        return int(worths.sum()) - self._free_worth + float(self.price[self.span.columns_of(starts)].sum())

    @property
    def trees(self) -> int:
        """How many threads can work on this block."""
        return 0 if self.finished else max(len(self._bounds), 1)

    @property
    def waiting(self) -> bool:
        """Whether `take` has something to give."""
        return bool(self._idle) and not self.finished

    def take(self) -> BranchAndCut | None:
        """A tree for one thread to work on. Calls of `take` and `hand_back` must not overlap."""
        return self._idle.pop()

    def prepare(self, tree: BranchAndCut | None, step: float) -> BranchAndCut:
        """Plant the tree if there is none, and tell it of the best solution so far."""
        run = self.run
        if tree is None:
            near = run.instance.earliest if run.best is None else run.best
            relaxation = Relaxation(run, self.span, self.price, self.scale, near, self.known)
            tree = BranchAndCut(relaxation, step)
        tree.step = max(step, tree.relaxation.resolution)
        if self.best is not None:
            tree.offer(*self.best)
        if (plan := run.plan) is not None:
            tree.offer(self.span.columns_of(plan.starts), self.value_of(plan))
        return tree

    def hand_back(self, tree: BranchAndCut, twin: BranchAndCut | None = None) -> None:
        """Take stock of a tree after its turn, and of the one that it has forked."""
        for each in filter(None, (tree, twin)):
            self._bounds[each] = each.bound
            if each.finished:
                self._closed = max(self._closed, self._bounds.pop(each))
            else:
                self._idle.append(each)
        self.bound = min(self.bound, max([self._closed, *self._bounds.values()]))
        self.resolution = tree.relaxation.resolution
        if tree.solution is not None and tree.value >= self.value - 1e-6:
            self.best = tree.solution, tree.value
        if self.finished or not self._bounds or self.bound < self.value + tree.step:
            self.finish(tree)

    def finish(self, tree: BranchAndCut) -> None:
        """Let go of the trees, and keep only what another block can use."""
        self.finished, self.known = True, [tree.relaxation.knowledge()]
        self._closed = max([self._closed, *self._bounds.values()])
        self._idle.clear()
        self._bounds.clear()
