"""The tasks' side of the bound for tasks that links join into trees.

Idea: dynamic programming from the leaves up gives each tree's best starts, and its softened best. A second
pass from the root down gives the chance of each start (the sum-product algorithm).

Cost: a few softened maxima for each start of each member.
"""

import math

from shutplan.methods.bounds.lagrangian.division import Division, Phases
from shutplan.methods.bounds.lagrangian.forest import ROOT, LinkForest
from shutplan.methods.bounds.lagrangian.mixing import (
    HARD,
    MEAN,
    NEGLIGIBLE,
    SOFT,
    StartOdds,
    add_covers,
    value_starts,
)
from shutplan.runtime.compiled import Floats, Ints, inner_kernel, kernel


@kernel
def choose_linked_starts(
    phases: Phases,
    division: Division,
    choices: StartOdds,
    forest: LinkForest,
    reward: Floats,
    heat: float,
    asked: Floats,
    totals: Floats,
) -> None:
    """As `choose_starts`, for the members of the forest."""
    for member in range(len(forest.task)):
        task, alone = forest.task[member], forest.alone[forest.first[member] : forest.first[member + 1]]
        value_starts(phases, division, choices, reward, task)
        for start in range(len(alone)):
            alone[start] = choices.odds[choices.earliest[task] + start]
    totals[HARD] += _pass_up(forest, 0.0)
    totals[SOFT] += _pass_up(forest, heat)
    for member in range(len(forest.task)):
        task, first, own_heat = forest.task[member], forest.first[member], heat * forest.inertia[member]
        value = forest.value[first : forest.first[member + 1]]
        if forest.parent[member] != ROOT:
            _pass_down(forest, member, own_heat)
        best, mass, mean = _best_of(value, 0.0), 0.0, 0.0
        for start in range(len(value)):
            behind = best - value[start]
            odds = math.exp(-behind / own_heat) if behind < NEGLIGIBLE * own_heat else 0.0
            choices.odds[choices.earliest[task] + start] = odds
            if odds:
                mass, mean = mass + odds, mean + odds * forest.alone[first + start]
        if mass:
            totals[MEAN] += mean / mass
            add_covers(phases, division, choices, task, mass, asked)


@inner_kernel
def _pass_up(forest: LinkForest, heat: float) -> float:
    """Fill in the messages; returns the sum of the trees' best values.

    A tree whose links leave no starts counts as 0. There is then no plan, and any bound holds.
    """
    total = 0.0
    for row in range(len(forest.value)):
        forest.value[row] = forest.alone[row]
    for member in range(len(forest.task) - 1, -1, -1):
        value = forest.value[forest.first[member] : forest.first[member + 1]]
        parent, own_heat = forest.parent[member], heat * forest.inertia[member]
        if parent == ROOT:
            best = _best_of(value, own_heat)
            total += best if best > -math.inf else 0.0
            continue
        begin, end = forest.first_above[member], forest.first_above[member + 1]
        _best_in_ranges(
            value, forest.own_range[begin:end], own_heat, forest.spare[0], forest.message[begin:end]
        )
        for start in range(end - begin):
            forest.value[forest.first[parent] + start] += forest.message[begin + start]
    return total


@inner_kernel
def _pass_down(forest: LinkForest, member: int, heat: float) -> None:
    """Add to a member's values what the rest of its tree adds. Its parent's values must be complete."""
    rest, added, above = forest.spare[1], forest.spare[2], forest.first[forest.parent[member]]
    for start in range(forest.first_above[member + 1] - forest.first_above[member]):
        message = forest.message[forest.first_above[member] + start]
        rest[start] = forest.value[above + start] - message if message > -math.inf else -math.inf
    begin, end = forest.first[member], forest.first[member + 1]
    _best_in_ranges(rest, forest.parent_range[begin:end], heat, forest.spare[0], added)
    for start in range(end - begin):
        forest.value[begin + start] += added[start]


@inner_kernel
def _best_in_ranges(values: Floats, ranges: Ints, heat: float, tails: Floats, best: Floats) -> None:
    """The softened maximum of each range. Their ends never fall, so each value is taken in at most twice.

    `tails[n]` is the maximum from `n` up to `middle`, and `head` that from there up to `end`.
    """
    middle, end, head = 0, 0, -math.inf
    for row in range(len(ranges)):
        low = ranges[row, 0]
        while end < ranges[row, 1]:
            head, end = _softened(head, values[end], heat), end + 1
        if middle <= low < end:
            tail = -math.inf
            for index in range(end - 1, low - 1, -1):
                tail = tails[index] = _softened(tail, values[index], heat)
            middle, head = end, -math.inf
        best[row] = _softened(tails[low], head, heat) if low < end else -math.inf


@inner_kernel
def _best_of(values: Floats, heat: float) -> float:
    best = -math.inf
    for value in values:
        best = _softened(best, value, heat)
    return best


@inner_kernel
def _softened(one: float, other: float, heat: float) -> float:
    """The larger of two numbers, softened by a heat, which may be 0."""
    best, behind = max(one, other), abs(one - other)
    return best + heat * math.log1p(math.exp(-behind / heat)) if behind < NEGLIGIBLE * heat else best
