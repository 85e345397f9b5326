"""One block of the horizon: a span, the prices at its two ends, and the search for its optimum."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from shutplan.exact.blocks.boundary import Boundary, cheapest_period, priced_boundary
from shutplan.exact.blocks.knowledge import Knowledge
from shutplan.exact.blocks.relaxation import Relaxation
from shutplan.exact.blocks.span import build_span
from shutplan.exact.blocks.tree import Tree
from shutplan.exact.blocks.tune import P
from shutplan.flow.compiled import Ints
from shutplan.flow.graft import Plan
from shutplan.flow.run import Run


class Block:
    """Its values count the flow relative to `ceiling`, and include the prices."""

    def __init__(
        self, run: Run, left: Boundary, right: Boundary, sources: Sequence[Knowledge], bound: float = math.inf
    ) -> None:
        self.run, self.left, self.right = run, left, right
        self.span = build_span(run.instance, left.period, right.period)
        self.ceiling = int(self.span.hits.ceiling.sum())
        self.price = right.price_of(self.span) - left.price_of(self.span)
        best_prices = np.maximum.reduceat(self.price, self.span.first_column[:-1])
        self.bound = min(bound, best_prices.sum() + 1e-12 * abs(best_prices).sum())
        self.sources = sources
        self.solution: Ints | None = None
        self.value = -math.inf
        self.finished = False
        self.work = 0.0
        self.nodes = 0
        self._tree: Tree | None = None

    def value_of(self, plan: Plan) -> float:
        """What a whole plan is worth to this block."""
        span = self.span
        flow = int(plan.flows[span.begin : span.end].sum()) - self.ceiling
        return flow + float(self.price[span.columns_of(plan.starts)].sum())

    def relax(self, scale: float, step: float, tail: float, go_on: Callable[[], bool]) -> Tree:
        """Solve the root of the tree, unless that has been done."""
        if self._tree is None:
            run = self.run
            near = run.instance.earliest if run.plan is None else run.plan.starts
            relaxation = Relaxation(run, self.span, self.price, scale, near, self.sources)
            worst = np.minimum.reduceat(self.price, self.span.first_column[:-1]).sum() - self.ceiling
            self._tree = Tree(relaxation, worst - 2 * max(1.0, 4 * relaxation.blur), step)
            self._catch_up(self._tree)
            self._tree.solve_root(go_on, tail)
            self.sources = [relaxation.knowledge()]
            self.bound = min(self.bound, self._tree.bound)
            self.work = relaxation.work
        return self._tree

    def advance(self, scale: float, step: float, work: float) -> bool:
        """Spend about `work` on the tree; says whether that found a better solution than any plan's."""
        tree = self.relax(scale, step, P.tail, lambda: not self.run.should_stop())
        relaxation, before = tree.relaxation, tree.solution
        enough = relaxation.work + work
        self._catch_up(tree)
        tree.grow(
            lambda: relaxation.work < enough and self.bound >= tree.cutoff and not self.run.should_stop()
        )
        self.bound, self.work, self.nodes = min(self.bound, tree.bound), relaxation.work, tree.nodes
        self.value, self.solution = tree.value, tree.solution
        if tree.finished or self.bound < tree.cutoff:
            self.finished, self.sources, self._tree = True, [relaxation.knowledge()], None
        return tree.solution is not before

    def _catch_up(self, tree: Tree) -> None:
        plan = self.run.plan
        if plan is not None and self.value_of(plan) >= tree.value - 1e-6:
            tree.value, tree.solution = self.value_of(plan), self.span.columns_of(plan.starts)

    def cut_in_two(self, relaxation: Relaxation) -> Boundary:
        """A boundary near the middle, priced by the solved relaxation."""
        instance, span = self.run.instance, self.span
        third = span.periods // 3
        period = cheapest_period(instance, relaxation, span.begin + third, span.end - third)
        return priced_boundary(instance, relaxation, self.left, period)
