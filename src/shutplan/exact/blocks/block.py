"""One block of the horizon: a span, the prices at its two ends, and the search for its optimum."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from shutplan.exact.blocks.boundary import Boundary
from shutplan.exact.blocks.knowledge import Knowledge
from shutplan.exact.blocks.relaxation import Relaxation
from shutplan.exact.blocks.span import build_span
from shutplan.exact.blocks.tree import Tree
from shutplan.flow.compiled import Ints
from shutplan.flow.graft import Plan
from shutplan.flow.run import Run
from shutplan.flow.spans import flows_between


class Block:
    """Its values count the flow relative to `ceiling`, and include the prices."""

    def __init__(
        self, run: Run, left: Boundary, right: Boundary, known: Sequence[Knowledge], scale: float
    ) -> None:
        self.run, self.left, self.right, self.scale = run, left, right, scale
        self.span = build_span(run.instance, left.period, right.period)
        self.known = [
            part for part in known if part.span.begin < right.period and part.span.end > left.period
        ]
        self.ceiling = int(self.span.hits.ceiling.sum())
        self.price = right.price_of(self.span) - left.price_of(self.span)
        best_prices = np.maximum.reduceat(self.price, self.span.first_column[:-1])
        self.bound = float(best_prices.sum() + 1e-12 * abs(best_prices).sum())
        self.solution: Ints | None = None  # by task: its column
        self.value = -math.inf
        self.finished = False
        self.work = 0.0
        self.resolution = 0.0  # differences below this are lost in floating point
        self._tree: Tree | None = None

    def value_of(self, plan: Plan) -> float:
        """What a whole plan is worth to this block."""
        return self._value(plan.starts, plan.flows[self.span.begin : self.span.end])

    def evaluate(self, starts: Ints) -> float:
        """What some starts are worth to this block; minus infinity if they break one of its rules."""
        span = self.span
        if not span.keeps_rules(span.columns_of(starts)):
            return -math.inf
        return self._value(starts, flows_between(self.run.instance, starts, starts, span.begin, span.end))

    def _value(self, starts: Ints, flows: Ints) -> float:
        return int(flows.sum()) - self.ceiling + float(self.price[self.span.columns_of(starts)].sum())

    def relax(self, step: float, tail: float, work: float) -> Tree | None:
        """Spend up to `work` on the root of the tree; returns the tree once that is solved."""
        if self._tree is None:
            near = self.run.instance.earliest if self.run.best is None else self.run.best
            self._tree = Tree(Relaxation(self.run, self.span, self.price, self.scale, near, self.known), step)
        self._catch_up(self._tree)
        solved = self._tree.solve_root(self._within(self._tree, work), tail)
        self._take_stock(self._tree)
        return self._tree if solved else None

    def advance(self, tree: Tree, work: float) -> None:
        """Spend about `work` on branching, and finish once the tree has nothing more to say."""
        within = self._within(tree, work)
        tree.grow(lambda: self.bound >= tree.cutoff and within())
        self._take_stock(tree)
        if tree.finished or self.bound < tree.cutoff:
            self.finish(tree)

    def finish(self, tree: Tree) -> None:
        """Let go of the tree, and keep only what another block can use."""
        self.finished, self.known, self._tree = True, [tree.relaxation.knowledge()], None

    def _within(self, tree: Tree, work: float) -> Callable[[], bool]:
        enough = tree.relaxation.work + work
        return lambda: tree.relaxation.work < enough and not self.run.should_stop()

    def _catch_up(self, tree: Tree) -> None:
        if self.solution is not None:
            tree.offer(self.solution, self.value)
        if (plan := self.run.plan) is not None:
            tree.offer(self.span.columns_of(plan.starts), self.value_of(plan))

    def _take_stock(self, tree: Tree) -> None:
        self.bound, self.work = min(self.bound, tree.bound), tree.relaxation.work
        self.resolution = tree.relaxation.resolution
        self.solution, self.value = tree.solution, tree.value
