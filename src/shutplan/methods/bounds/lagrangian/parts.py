"""Setting up the dynamic program of `fronts`, for the problems that it fits."""

import itertools
import math

import numpy as np

from shutplan.lowering.instance import Instance
from shutplan.lowering.sp_tree import Part, sp_tree
from shutplan.methods.bounds.lagrangian import tuning
from shutplan.methods.bounds.lagrangian.division import Phases
from shutplan.methods.bounds.lagrangian.fronts import LAST, LOOSE, PARALLEL, SERIES, Fronts
from shutplan.runtime.compiled import Ints, ints


def new_fronts(instance: Instance, phases: Phases) -> Fronts | None:
    """None unless the flow is plain and series-parallel, no phase closes two arcs, and the states are few."""
    sizes = (instance.limits.max(axis=1) + 1).tolist()
    states, network = math.prod(sizes), instance.network
    if network.tariff is not None or states > tuning.FRONT_STATES or not (tree := sp_tree(network)):
        return None
    owner = np.repeat(np.arange(len(phases.task)), np.diff(phases.first_outage))
    live = np.isin(phases.outages[:, 0], [part.arc for part in tree])
    if np.bincount(owner[live]).max(initial=0) > 1:
        return None
    outage = np.full((len(phases.task), 2), LOOSE, np.int64)
    outage[owner[live]] = phases.outages[live]
    program = _program(tree, _resources_by_arc(phases, outage))
    deepest, cells = len(program) + len(phases.task) + 2, (states, tuning.FRONT_CELLS)
    return Fronts(
        program,
        outage,
        ints([math.prod(sizes[resource + 1 :]) for resource in range(len(sizes))]),
        ints(list(itertools.product(*map(range, sizes)))).reshape(states, len(sizes)),
        np.zeros((tuning.MOST_LABELS + 2 * len(program), 4), np.int64),
        np.zeros(tuning.MOST_LABELS + 2 * len(program)),
        np.zeros((deepest, 2), np.int64),
        np.zeros((*cells, 4), np.int64),
        np.zeros(cells),
        np.zeros((states, math.ceil(tuning.FRONT_CELLS / 64)), np.int64),
        np.zeros(states, np.int64),
        np.zeros(cells, np.int64),
        np.zeros(cells),
        np.full(tuning.FRONT_CELLS, -1.0),
        np.zeros(len(sizes), np.int64),
        np.zeros(tuning.FINDS),
        np.zeros((tuning.FINDS, 2), np.int64),
        np.zeros(deepest, np.int64),
    )


def _resources_by_arc(phases: Phases, outage: Ints) -> dict[int, set[int]]:
    used: dict[int, set[int]] = {}
    arcs = np.repeat(outage[:, 0], np.diff(phases.first_load))
    for arc, resource in zip(arcs.tolist(), phases.loads[:, 0].tolist(), strict=True):
        used.setdefault(arc, set()).add(resource)
    return used


def _program(tree: list[Part], resources: dict[int, set[int]]) -> Ints:
    """Parts that use the same resources are joined first, since the states of the others multiply theirs."""
    steps: list[list[int]] = []
    used: list[set[int]] = []

    def alike(children: tuple[int, ...], step: int) -> list[list[int]]:
        ordered = sorted(children, key=lambda child: sorted(used[child]))
        groups = itertools.groupby(ordered, key=used.__getitem__)
        return [_joined([steps[child] for child in group], step) for _, group in groups]

    for part in tree:
        step = SERIES if part.kind == "series" else PARALLEL
        steps.append(_joined(alike(part.children, step), step) if part.children else [part.arc])
        used.append(resources.get(part.arc, set()) if not part.children else set())
        used[-1].update(*(used[child] for child in part.children))
    *others, last = alike(tree[-1].children, SERIES) if tree[-1].kind == "series" else [steps[-1]]
    return ints([*_joined([[LOOSE], *others], SERIES), *last, LAST])


def _joined(programs: list[list[int]], step: int) -> list[int]:
    return [*programs[0], *(each for program in programs[1:] for each in (*program, step))]
