"""Improving a plan by solving one window of it exactly, with the rest held still."""

import dataclasses
from collections.abc import Callable

import numpy as np

from shutplan.exact.blocks.relaxation import Relaxation
from shutplan.exact.blocks.span import build_span
from shutplan.exact.blocks.tree import Tree
from shutplan.flow.compiled import Ints
from shutplan.flow.run import Run
from shutplan.flow.spans import flows_between


def solve_window(run: Run, starts: Ints, begin: int, end: int, scale: float, work: float) -> Ints:
    """Move the tasks that lie inside a window, within the window, for up to `work`."""
    instance = run.instance
    free = (begin <= starts) & (starts + instance.duration <= end)
    if not free.any():
        return starts
    earliest = np.where(free, np.maximum(instance.earliest, begin), starts)
    latest = np.where(free, np.minimum(instance.latest, end - instance.duration), starts)
    span = build_span(dataclasses.replace(instance, earliest=earliest, latest=latest), begin, end)
    relaxation = Relaxation(run, span, np.zeros(len(span.task)), scale, starts, ())
    tree = Tree(relaxation, 0.99)
    if instance.keeps_rules(starts):
        flows = flows_between(instance, starts, starts, begin, end)
        tree.offer(span.columns_of(starts), float((flows - span.hits.ceiling).sum()))

    def within(limit: float) -> Callable[[], bool]:
        return lambda: relaxation.work < limit and not run.should_stop()

    tree.solve_root(within(work / 2), tail=0.1)
    tree.grow(within(work))
    return starts if tree.solution is None else span.plan_with(starts, tree.solution)
