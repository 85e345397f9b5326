"""A bucket's best outage set in a series-parallel network, by dynamic programming over its parts.

Idea: all that the rest of the network sees of a part's outages is a *label*: the resources that they hold,
the capacity that they leave and their reward. A part's *front* is its labels that no other beats in all
three. Capacities add up in parallel and the least counts in series. A share is a part in series with its arc.

Invariant: each set that keeps the limits has a label that is at least as good. A front is sorted by state and
then by falling capacity. Labels in one cell become one with the best of each, which can only flatter.

Cost: for each part, the product of two fronts in parallel, or their sum for each pair of states in series.
"""

import math
from typing import NamedTuple

from numba.cpython.unsafe.numbers import leading_zeros

from shutplan.lowering.scaling import level_at
from shutplan.methods.bounds.lagrangian.finder import TABULATED, SetFinder
from shutplan.methods.bounds.lagrangian.tuning import FINDS, MOST_PAIRS
from shutplan.runtime.by_reference import by_reference
from shutplan.runtime.compiled import Floats, Ints, inner_kernel, int64

SERIES, PARALLEL, LAST, LOOSE = -4, -3, -2, -1
"""Steps of a program, beside the arcs. LAST is in series; LOOSE stands for the shares that close no arc."""

STATE, CAPACITY, LEFT, RIGHT = range(4)
_LEAF = -1  # in LEFT; RIGHT is then a share, or the same for none


@by_reference
class Fronts(NamedTuple):
    """A network's SP-tree, and room for the fronts of one bucket. A *state* is the resources held."""

    program: Ints  # postfix
    outage: Ints  # by phase: its row of arc and level; the arc is LOOSE where it has none
    radix: Ints  # by resource: its step in a state
    digits: Ints  # by state and resource
    labels: Ints  # rows of STATE, CAPACITY, and the two labels that it is made of
    reward: Floats  # by label
    stack: Ints  # rows of a front's first label and end
    cells: Ints  # by state and cell of capacity: rows as a label's, with a STATE of 1 if there is one
    cell_reward: Floats
    marks: Ints  # by state: a bit for each cell that has a label or a stair. Few do, so only those are read
    # By state: the cells, from the top, at which the best reward that holds no more and leaves no less rises.
    stairs: Ints  # how many
    stair_cell: Ints
    stair_reward: Floats
    to_beat: Floats  # by cell: the stairs of the lighter states, or -1; scratch
    reach: Ints  # by resource; scratch
    best: Floats  # by band of capacity: the best value of the whole network
    pair: Ints  # by band: the two labels that reach it
    trail: Ints  # scratch


@inner_kernel
def best_by_parts(fronts: Fronts, finder: SetFinder, bucket: int, reward: Floats) -> float:
    """A bound on the sets' values, with a few good sets in `finds`; infinite if the fronts grow too large."""
    division, stack = finder.division, fronts.stack
    for resource in range(len(finder.room)):
        finder.room[resource] = max(division.limit[bucket, resource], 0)
    ceiling = _ceiling(fronts, division.capacity[bucket])
    depth, used = int64(0), int64(0)
    for step in fronts.program:
        if step < LOOSE:
            depth -= 1
            used = _join(fronts, finder, depth - 1, step, ceiling, used)
        else:
            whole = ceiling if step == LOOSE else min(division.capacity[bucket, step], ceiling)
            stack[depth, 0], stack[depth, 1] = used, _leaf(fronts, used, int64(0), whole, int64(_LEAF), 0.0)
            used = stack[depth, 1]
            for share in range(division.first_share[bucket], division.first_share[bucket + 1]):
                if used >= 0 and reward[share] > 0 and fronts.outage[division.phase[share], 0] == step:
                    stack[depth + 1, 0] = used
                    used = stack[depth + 1, 1] = _offer(fronts, finder, bucket, share, whole, reward, used)
                    used = _join(fronts, finder, depth, int64(SERIES), ceiling, used)
            depth += 1
        if used < 0:
            return math.inf
    most = -math.inf
    for band in range(FINDS):
        most = max(most, fronts.best[band])
        _trace(fronts, finder, band)
    return most


@inner_kernel
def _ceiling(fronts: Fronts, capacity: Ints) -> int:
    """The flow with no share out. No part needs to carry more."""
    flows, depth = fronts.trail, 0
    for step in fronts.program:
        if step >= LOOSE:
            flows[depth] = 2**62 if step == LOOSE else capacity[step]
            depth += 1
        else:
            depth -= 1
            one, other = flows[depth - 1], flows[depth]
            flows[depth - 1] = one + min(other, 2**62 - one) if step == PARALLEL else min(one, other)
    return int64(flows[0])


@inner_kernel
def _leaf(fronts: Fronts, label: int, state: int, capacity: int, share: int, reward: float) -> int:
    labels = fronts.labels
    labels[label, STATE], labels[label, CAPACITY], fronts.reward[label] = state, capacity, reward
    labels[label, LEFT], labels[label, RIGHT] = _LEAF, share
    return label + 1


@inner_kernel
def _offer(
    fronts: Fronts, finder: SetFinder, bucket: int, share: int, whole: int, reward: Floats, used: int
) -> int:
    """Add the front of one share, which is out or not; returns its end."""
    phases, phase, period = finder.phases, finder.division.phase[share], finder.division.period[bucket]
    used, state, left = _leaf(fronts, used, int64(0), whole, int64(_LEAF), 0.0), int64(0), whole
    for load in range(phases.first_load[phase], phases.first_load[phase + 1]):
        if finder.working[phases.loads[load, 2], period]:
            if phases.loads[load, 1] > finder.room[phases.loads[load, 0]]:
                return used
            state += phases.loads[load, 1] * fronts.radix[phases.loads[load, 0]]
    if fronts.outage[phase, 0] != LOOSE:
        left = min(whole, level_at(finder.evaluator.levels, fronts.outage[phase, 1], period))
    return _leaf(fronts, used, state, left, share, reward[share])


@inner_kernel
def _join(fronts: Fronts, finder: SetFinder, depth: int, step: int, ceiling: int, used: int) -> int:
    """Make one front of those at `depth` and above it; returns the labels in use, or -1 to give up."""
    labels, stack, digits = fronts.labels, fronts.stack, fronts.digits
    shift = 0  # a cell holds 2**shift capacities
    while ceiling >> shift >= fronts.cells.shape[1]:
        shift += 1
    for band in range(FINDS):
        fronts.best[band] = -math.inf
    for resource in range(len(fronts.reach)):
        fronts.reach[resource] = 0
    pairs, first = 0, stack[depth, 0]
    while first < stack[depth, 1]:
        end, other_first = _run_end(labels, first, stack[depth, 1]), stack[depth + 1, 0]
        while other_first < stack[depth + 1, 1]:
            other_end = _run_end(labels, other_first, stack[depth + 1, 1])
            state, other_state, fits = labels[first, STATE], labels[other_first, STATE], True
            for resource in range(len(fronts.reach)):
                fits = (
                    fits and digits[state, resource] + digits[other_state, resource] <= finder.room[resource]
                )
            one, other, state = first, other_first, state + other_state
            for resource in range(len(fronts.reach) if fits else 0):
                fronts.reach[resource] = max(fronts.reach[resource], digits[state, resource])
            pairs += other_end - other_first
            while fits:
                mine, theirs = labels[one, CAPACITY], labels[other, CAPACITY]
                capacity = min(mine + theirs, ceiling) if step == PARALLEL else min(mine, theirs)
                earned = fronts.reward[one] + fronts.reward[other]
                if step == LAST:
                    band = min(int(2.0 * FINDS * (ceiling - capacity) / (ceiling + 1)), FINDS - 1)
                    if capacity + earned > fronts.best[band]:
                        fronts.best[band] = capacity + earned
                        fronts.pair[band, 0], fronts.pair[band, 1] = one, other
                else:
                    cell, cells = capacity >> shift, fronts.cells
                    _mark(fronts, state, cell)
                    if not cells[state, cell, STATE] or earned > fronts.cell_reward[state, cell]:
                        cells[state, cell, STATE], fronts.cell_reward[state, cell] = 1, earned
                        cells[state, cell, LEFT], cells[state, cell, RIGHT] = one, other
                    cells[state, cell, CAPACITY] = max(cells[state, cell, CAPACITY], capacity)
                pairs += 1
                if one + 1 == end and other + 1 == other_end:
                    break
                if step == PARALLEL:
                    one, other = (one + 1, other) if one + 1 < end else (first, other + 1)
                elif other + 1 == other_end or (
                    one + 1 < end and labels[one + 1, CAPACITY] > labels[other + 1, CAPACITY]
                ):
                    one += 1
                else:
                    other += 1
            if pairs > MOST_PAIRS:
                return -1
            other_first = other_end
        first = end
    finder.tally[TABULATED] += 4 * pairs
    if step == LAST:
        return used
    stack[depth, 0] = used
    stack[depth, 1] = _gather(fronts, finder, shift > 0, used)
    return int64(stack[depth, 1])


@inner_kernel
def _run_end(labels: Ints, first: int, end: int) -> int:
    last = first
    while last < end and labels[last, STATE] == labels[first, STATE]:
        last += 1
    return last


@inner_kernel
def _gather(fronts: Fronts, finder: SetFinder, coarse: bool, used: int) -> int:
    """Empty the cells into a front; returns its end, or -1."""
    digits = fronts.digits
    for state in range(len(digits)):
        inside = True
        for resource in range(len(fronts.reach)):
            inside = inside and digits[state, resource] <= fronts.reach[resource]
        if not inside:
            continue
        if used + fronts.cells.shape[1] + len(fronts.program) + 4 > len(fronts.labels):
            return -1
        for resource in range(len(fronts.reach)):
            if digits[state, resource]:
                lighter = state - fronts.radix[resource]
                for stair in range(fronts.stairs[lighter]):
                    cell = fronts.stair_cell[lighter, stair]
                    fronts.to_beat[cell] = max(fronts.to_beat[cell], fronts.stair_reward[lighter, stair])
                    _mark(fronts, state, cell)
        used = _gather_state(fronts, state, coarse, used)
        finder.tally[TABULATED] += fronts.marks.shape[1] + 12 * fronts.stairs[state]
    return used


@inner_kernel
def _gather_state(fronts: Fronts, state: int, coarse: bool, used: int) -> int:
    """Go down a state's marked cells, and keep each that beats those above it and the lighter states.

    A `coarse` cell holds several capacities, so a lighter state's label in the same cell need not beat it.
    """
    cells, labels, marks = fronts.cells[state], fronts.labels, fronts.marks[state]
    above, stairs = -1.0, 0
    for word in range(len(marks) - 1, -1, -1):
        while marks[word]:
            bit = 63 - leading_zeros(marks[word])
            marks[word] ^= 1 << bit
            cell = 64 * word + bit
            best, fronts.to_beat[cell] = fronts.to_beat[cell], -1.0
            earned = fronts.cell_reward[state, cell] if cells[cell, STATE] else -1.0
            if earned > above and (coarse or earned > best):
                labels[used, STATE], fronts.reward[used] = state, earned
                for column in range(CAPACITY, RIGHT + 1):
                    labels[used, column] = cells[cell, column]
                used, best = used + 1, max(best, earned)
            cells[cell, STATE] = cells[cell, CAPACITY] = 0
            if best > above:
                fronts.stair_cell[state, stairs], fronts.stair_reward[state, stairs] = cell, best
                above, stairs = best, stairs + 1
    fronts.stairs[state] = stairs
    return used


@inner_kernel
def _mark(fronts: Fronts, state: int, cell: int) -> None:
    fronts.marks[state, cell >> 6] |= 1 << (cell & 63)


@inner_kernel
def _trace(fronts: Fronts, finder: SetFinder, band: int) -> None:
    """List the shares of a band's best set in `finds`, in their order."""
    labels, trail, members, size = fronts.labels, fronts.trail, finder.finds[band], 0
    trail[0], trail[1], depth = fronts.pair[band, 0], fronts.pair[band, 1], 2 * (fronts.best[band] >= 0)
    while depth:
        depth -= 1
        left, right = labels[trail[depth], LEFT], labels[trail[depth], RIGHT]
        if left != _LEAF:
            trail[depth], trail[depth + 1] = left, right
            depth += 2
        elif right != _LEAF:
            size += 1
            place = size
            while place > 1 and members[place - 1] > right:
                members[place] = members[place - 1]
                place -= 1
            members[place] = right
    members[0] = size
