"""One thread's plan and all that follows from it, in rows of periods that lanes can read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shutplan.lowering.instance import Instance
from shutplan.lowering.placements import ABSENT, BARRED
from shutplan.methods.search.core import UNUSED, NetworkCore, part_capacities
from shutplan.methods.search.vectorised import tuning
from shutplan.runtime.by_reference import by_reference
from shutplan.runtime.compiled import Flags, Floats, Ints, ints
from shutplan.runtime.lanes import Rows, rows

CUTS, LOADS, LAGS = range(3)
OTHER, GAP, IS_LATER = range(3)
LOSSES, SUMS = range(2)


@by_reference
class LaneTree(NamedTuple):
    """The series-parallel tree, with the root last. A *cut* is an arc and a capacity that tasks cut it to."""

    capacity: Rows  # by part
    free: Rows  # the same with no task running
    parent: Ints
    is_series: Flags
    first_child: Ints  # by part, with an end marker
    children: Ints
    first_in_series: Ints  # by part, with an end marker
    in_series: Ints  # the parts on its way to the root whose parent is a series
    first_cut: Ints  # by part, with an end marker
    leaf: Ints  # by cut: its arc's part
    left: Rows  # by cut: the capacity that it leaves
    running: Rows  # by cut: how many tasks make it


@by_reference
class LanePlan(NamedTuple):
    """A plan that keeps the windows and the lags, but may overload resources."""

    starts: Ints
    earliest: Ints
    latest: Ints
    low: Ints  # by task: the starts that the search may try now
    high: Ints
    duration: Ints
    origin: Ints  # by task, as in `Placements`
    cost: Ints
    cost_row: Rows  # the same for lanes; infinite where a start is barred
    first: Ints  # by task, with an end marker: its first entry of CUTS, LOADS and LAGS
    cuts: Ints
    resource: Ints  # by load
    amount: NDArray[np.float32]
    lags: Ints  # rows of OTHER, GAP, IS_LATER: whether the other task is the later
    spare: Rows  # by resource: the limit less what is held
    unit_weight: Floats  # by resource: one over a typical load
    tree: LaneTree
    scratch: Rows  # one task's LOSSES by period, and their running SUMS from 0
    noise: Rows  # draws from the Gumbel distribution
    random: NDArray[np.uint64]
    redraw_work: Floats  # by task, with its whole window open
    work: Floats  # one counter


def useful_capacities(core: NetworkCore) -> Ints:
    """By part and period. No arc carries more than the whole tree, so what it has beyond that is left out."""
    by_arc = np.zeros((len(core.leaf), core.free.shape[1]), np.int64)
    used = core.leaf != UNUSED
    by_arc[used] = np.minimum(core.free[core.leaf[used]], core.free[-1])
    return part_capacities(core.parts, by_arc)


def new_plan(instance: Instance, core: NetworkCore, random: np.random.Generator) -> LanePlan:
    """A plan in which no task is placed yet."""
    loads, lags, placements = instance.loads, instance.lags, instance.placements
    tree, cut_owner, cuts = _new_tree(instance, core)
    lag_owner = np.concatenate([lags.earlier, lags.later])
    sides = np.column_stack(
        [np.concatenate([lags.later, lags.earlier]), np.tile(lags.gap, 2), np.repeat([1, 0], len(lags.gap))]
    )
    tasks, resources = np.arange(instance.tasks + 1), len(instance.limits)
    first = [np.sort(owner).searchsorted(tasks) for owner in (cut_owner, loads.owner, lag_owner)]
    users = np.bincount(loads.resource, None, resources).clip(1)
    return LanePlan(
        np.full(instance.tasks, ABSENT, np.int64),
        instance.earliest,
        instance.latest,
        instance.earliest.copy(),
        instance.latest.copy(),
        instance.duration,
        placements.origin,
        placements.cost,
        rows(np.where(placements.cost == BARRED, np.inf, placements.cost)),
        ints(np.column_stack(first)),
        cuts,
        loads.resource,
        loads.amount.astype(np.float32),
        ints(sides[lag_owner.argsort(kind="stable")]),
        rows(instance.limits),
        users / np.bincount(loads.resource, loads.amount, resources).clip(1),
        tree,
        rows(np.zeros((2, instance.horizon + 1))),
        rows(random.gumbel(size=tuning.NOISE_DRAWS + instance.horizon)),
        random.integers(2**63, size=1, dtype=np.uint64),
        _redraw_work(instance),
        np.zeros(1),
    )


def _redraw_work(instance: Instance) -> Floats:
    reach, arcs = instance.latest - instance.earliest + instance.duration, np.diff(instance.outages.first)
    climbed = instance.duration * arcs + np.where(arcs > 1, reach * arcs, 0)
    priced = reach * tuning.WORK_PER_PERIOD_PRICED
    return tuning.WORK_PER_REDRAW + priced + climbed * tuning.WORK_PER_PERIOD_SHIFTED


def _new_tree(instance: Instance, core: NetworkCore) -> tuple[LaneTree, Ints, Ints]:
    """The tree, and the task and the cut of each outage on it."""
    outages, levels, parts = instance.outages, instance.network.levels, core.parts
    used = core.leaf[outages.arc] != UNUSED
    pairs = np.column_stack([core.leaf[outages.arc], outages.level])[used]
    distinct, cuts = np.unique(pairs, axis=0, return_inverse=True)
    leaf, level = distinct.T
    left = levels.values[levels.offset[level, None] + np.outer(levels.stride[level], range(instance.horizon))]

    parent = np.full(len(parts), -1, np.int64)
    in_series: list[list[int]] = [[] for _ in parts]
    for number, part in reversed(list(enumerate(parts))):
        for child in part.children:
            parent[child], in_series[child] = number, [child] * (part.kind == "series") + in_series[number]
    free = useful_capacities(core)
    tree = LaneTree(
        rows(free),
        rows(free),
        parent,
        np.array([part.kind == "series" for part in parts]),
        ints(np.cumsum([0, *(len(part.children) for part in parts)])),
        ints([child for part in parts for child in part.children]),
        ints(np.cumsum([0, *map(len, in_series)])),
        ints([part for way in in_series for part in way]),
        ints(leaf.searchsorted(np.arange(len(parts) + 1))),
        ints(leaf),
        rows(np.minimum(left, free[leaf])),
        rows(np.zeros(left.shape)),
    )
    return tree, outages.owner[used], ints(cuts.ravel())
