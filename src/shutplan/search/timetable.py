"""Setting up one thread's search state."""

import numpy as np

from shutplan.flow.compiled import Ints, ints
from shutplan.flow.instance import Instance
from shutplan.flow.maxflow import new_flow
from shutplan.flow.periods import ABSENT
from shutplan.search.cells import Cells
from shutplan.search.moves import GROUP, Timetable
from shutplan.search.outages import Closures
from shutplan.search.pool import SLOTS, Verifier, new_pool
from shutplan.search.rules import Rules


def new_timetable(instance: Instance, cells: Cells, free: Ints, seed: int) -> Timetable:
    """A timetable with every task lifted out."""
    outages, horizon = instance.outages, instance.horizon
    by_arc = outages.arc.argsort(kind="stable")
    first_on_arc = outages.arc[by_arc].searchsorted(np.arange(len(instance.network.assets) + 1))
    closures = Closures(
        outages,
        instance.network.levels,
        cells.origin,
        ints(first_on_arc),
        ints(by_arc),
        np.zeros(len(free), np.int64),
        np.zeros(SLOTS, np.int64),
    )
    home = np.full(instance.tasks, ABSENT, np.int64)
    np.maximum.at(home, instance.task_of, instance.planned)
    return Timetable(
        np.full(instance.tasks, ABSENT, np.int64),
        instance.earliest.copy(),
        instance.latest.copy(),
        home,
        instance.duration,
        closures,
        new_pool(free, horizon),
        _new_rules(instance),
        np.zeros(horizon + 1),
        np.zeros(horizon + 1),
        np.zeros((GROUP, 2), np.int64),
        np.array([seed], np.uint64),
    )


def new_verifier(instance: Instance, cells: Cells) -> Verifier:
    """A verifier that has run no max-flow yet."""
    network = instance.network
    last_tight = np.zeros((instance.horizon, SLOTS), np.int64)
    return Verifier(network.graph, network.levels, cells, new_flow(network.graph), last_tight, ints([0, 0]))


def _new_rules(instance: Instance) -> Rules:
    loads, lags = instance.loads, instance.lags
    count = len(lags.gap)
    sides = np.column_stack(
        [
            np.concatenate([lags.later, lags.earlier]),
            np.repeat([1, -1], count),
            np.tile(lags.gap, 2),
            np.tile(np.arange(count), 2),
        ]
    )
    side_owner = np.concatenate([lags.earlier, lags.later])
    counted = np.flatnonzero((instance.planned != ABSENT) & (instance.max_moves is not None))
    planned_owner = instance.task_of[counted]
    tasks = np.arange(instance.tasks + 1)
    first = [np.sort(owner).searchsorted(tasks) for owner in (loads.owner, side_owner, planned_owner)]
    resources = len(instance.limits)
    typical = np.bincount(loads.resource, loads.amount, resources) / np.bincount(
        loads.resource, None, resources
    )
    return Rules(
        ints(np.column_stack(first)),
        ints(np.column_stack([loads.resource, loads.amount, loads.begin, loads.end])),
        ints(sides[side_owner.argsort(kind="stable")]),
        instance.planned[counted[planned_owner.argsort(kind="stable")]],
        instance.limits.copy(),
        np.repeat(1 / typical, instance.horizon).reshape(resources, instance.horizon),
        np.append(np.ones(count), instance.duration.mean() if instance.tasks else 1.0),
        ints([0, instance.max_moves or 0]),
    )
