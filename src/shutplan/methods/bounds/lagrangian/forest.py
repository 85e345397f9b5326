"""The links that the bound keeps: a forest of them, over which the tasks can still choose exactly.

Where links form a cycle, the one that forbids least is left out. So are those of tasks that may be left out
of the plan, since they can lapse. Both only raise the bound.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from shutplan.lowering.instance import Instance
from shutplan.runtime.by_reference import by_reference
from shutplan.runtime.compiled import Floats, Ints, ints

ROOT = -1


@by_reference
class LinkForest(NamedTuple):
    """A *member* is a task in a tree, and parents come first. Starts count from their task's earliest.

    A *range* is the first start that the links allow one task, given the other's, and the one after the last.
    """

    task: Ints  # by member
    parent: Ints  # by member; ROOT for none
    inertia: Floats  # by member: the heat of its whole tree, as a multiple of a period's
    first: Ints  # by member, with an end marker: its rows by its own starts
    first_above: Ints  # the same for its rows by its parent's starts
    parent_range: Ints  # by own start
    own_range: Ints  # by the parent's start
    # Scratch, by own start
    alone: Floats  # the task's own value
    value: Floats  # with that of the members below it, and later with that of all
    # Scratch, by the parent's start
    message: Floats  # what the member and those below it add
    spare: Floats  # three rows as long as the horizon


def link_forest(instance: Instance) -> LinkForest | None:
    """None if no link is kept."""
    lags, free = instance.lags, (instance.earliest < instance.latest) & ~instance.optional
    between: dict[frozenset[int], list[int]] = defaultdict(list)
    for lag in np.flatnonzero(free[lags.earlier] & free[lags.later] & (lags.earlier != lags.later)).tolist():
        between[frozenset((int(lags.earlier[lag]), int(lags.later[lag])))].append(lag)
    if not between:
        return None
    import rustworkx

    widths = instance.latest - instance.earliest + 1
    graph: rustworkx.PyGraph[int, float] = rustworkx.PyGraph()
    graph.add_nodes_from(range(instance.tasks))
    for (one, other), own in between.items():
        allowed = np.diff(_ranges(instance, own, one, other)).clip(0).mean() / widths[other]
        if allowed < 1:
            graph.add_edge(one, other, float(allowed))
    if not graph.num_edges():
        return None

    member_of: dict[int, int] = {}
    parent: list[int] = []
    tree, parent_range, own_range = [], [], []
    for above, task in rustworkx.dfs_edges(rustworkx.minimum_spanning_tree(graph, float)):
        if above not in member_of:
            tree.append(member_of.setdefault(above, len(parent)))
            parent.append(ROOT)
            parent_range.append(np.zeros((widths[above], 2), np.int64))
            own_range.append(np.zeros((0, 2), np.int64))
        member_of[task], own = len(parent), between[frozenset((above, task))]
        tree.append(tree[member_of[above]])
        parent.append(member_of[above])
        parent_range.append(_ranges(instance, own, task, above))
        own_range.append(_ranges(instance, own, above, task))
    tasks = ints(list(member_of))
    lengths = np.bincount(tree, instance.duration[tasks].clip(1)) / np.bincount(tree).clip(1)
    first, first_above = (ints(np.cumsum([0, *map(len, ranges)])) for ranges in (parent_range, own_range))
    return LinkForest(
        tasks,
        ints(parent),
        lengths[tree],
        first,
        first_above,
        ints(np.concatenate(parent_range)),
        ints(np.concatenate(own_range)),
        np.zeros(first[-1]),
        np.zeros(first[-1]),
        np.zeros(first_above[-1]),
        np.zeros((3, instance.horizon + 2)),
    )


def _ranges(instance: Instance, links: list[int], given: int, other: int) -> Ints:
    """By start of the `given` task: the range of the other's. Neither end ever falls."""
    own, others = (np.arange(instance.earliest[task], instance.latest[task] + 1) for task in (given, other))
    low, end = np.zeros(len(own), np.int64), np.full(len(own), len(others))
    for lag in links:
        if instance.lags.earlier[lag] == given:
            low = np.maximum(low, others.searchsorted(instance.lags.ready(lag, own)))
        else:
            end = np.minimum(end, np.searchsorted(instance.lags.ready(lag, others), own, side="right"))
    return np.column_stack([low, end])
