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


def solve_window(
    run: Run, starts: Ints, begin: int, end: int, scale: float, work: float
) -> tuple[Ints, float]:
    """The best plan found within `work` that differs from `starts` only in a window, and the work spent."""
    instance = run.instance
    begin, end = max(begin, 0), min(end, instance.horizon)
    free = (begin <= starts) & (starts + instance.duration <= end)
    earliest = np.where(free, np.maximum(instance.earliest, begin), starts)
    latest = np.where(free, np.minimum(instance.latest, end - instance.duration), starts)
    span = build_span(dataclasses.replace(instance, earliest=earliest, latest=latest), begin, end)
    if not free.any():
        return starts, 0.0
    relaxation = Relaxation(run, span, np.zeros(len(span.task)), scale, starts, ())
    value = -float(span.hits.ceiling.sum()) - 2
    if (instance.usage(starts) <= instance.limits)[:, begin:end].all():
        value = float((flows_between(instance, starts, starts, begin, end) - span.hits.ceiling).sum())
    tree = Tree(relaxation, value, 0.99)

    def within(limit: float) -> Callable[[], bool]:
        return lambda: relaxation.work < limit and not run.should_stop()

    tree.solve_root(within(work / 2), 0.1)
    tree.grow(within(work))
    return starts if tree.solution is None else span.plan_with(starts, tree.solution), relaxation.work
