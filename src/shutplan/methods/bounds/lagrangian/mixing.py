"""The two sides of the bound under given rewards, with their choices softened by a heat.

A task pays the reward of each period that it covers, and a bucket earns the reward of each share in its set.
The softened maximum, heat * log Σ exp(value / heat), has a gradient: the periods that buckets offer a share
less those that its task asks for. Cost: one pass over all starts, and one over all kept sets.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shutplan.lowering.placements import BARRED, Placements
from shutplan.methods.bounds.lagrangian.division import Division, Phases
from shutplan.runtime.by_reference import by_reference
from shutplan.runtime.compiled import Floats, Ints, inner_kernel, kernel

HARD, SOFT, MEAN = range(3)
"""Totals: of the maxima, of the softened maxima, and of the values that the softened choices expect."""

NEGLIGIBLE = 16.0  # heats below the best, from where a choice has no weight


@by_reference
class SetPool(NamedTuple):
    """The outage sets that each bucket has found, each with one best flow."""

    kept: Ints  # by bucket: how many
    length: Ints  # by bucket and slot
    members: NDArray[np.int32]  # by bucket and slot: shares
    worth: Floats  # by bucket and slot
    net: Floats  # by bucket, slot and store: what the flow adds to the stock
    use: Floats  # by bucket and slot: its weight in recent mixes


@by_reference
class StartOdds(NamedTuple):
    """What tasks can choose from."""

    earliest: Ints
    latest: Ints
    unlinked: Ints  # the tasks that choose alone
    placements: Placements
    inertia: Floats  # by task: its heat, as a multiple of a period's
    sums: Floats  # by period; scratch
    odds: Floats  # by start; scratch


@kernel
def choose_starts(
    phases: Phases,
    division: Division,
    choices: StartOdds,
    reward: Floats,
    heat: float,
    asked: Floats,
    totals: Floats,
) -> None:
    """Add the tasks' side to `totals`, and to `asked` the periods that each share is expected to cover."""
    odds, placements = choices.odds, choices.placements
    for task in choices.unlinked:
        low, high = choices.earliest[task], choices.latest[task]
        value_starts(phases, division, choices, reward, task)
        skipped = -math.inf if placements.skip_cost[task] == BARRED else -1.0 * placements.skip_cost[task]
        best, own_heat = skipped, heat * choices.inertia[task]
        for start in range(low, high + 1):
            best = max(best, odds[start])
        skip_weight = math.exp((skipped - best) / own_heat)
        mass, regret = skip_weight, skip_weight * (best - skipped) if skip_weight else 0.0
        for start in range(low, high + 1):
            behind = best - odds[start]
            odds[start] = math.exp(-behind / own_heat) if behind < NEGLIGIBLE * own_heat else 0.0
            if odds[start]:
                mass += odds[start]
                regret += odds[start] * behind
        totals[HARD] += best
        totals[SOFT] += best + own_heat * math.log(mass)
        totals[MEAN] += best - regret / mass
        add_covers(phases, division, choices, task, mass, asked)


@inner_kernel
def value_starts(phases: Phases, division: Division, choices: StartOdds, reward: Floats, task: int) -> None:
    """Set `odds` to minus what a task pays from each start: its own cost, and the rewards that it covers."""
    sums, odds, placements = choices.sums, choices.odds, choices.placements
    low, high, origin = choices.earliest[task], choices.latest[task], placements.origin[task]
    for start in range(low, high + 1):
        cost = placements.cost[origin + start]
        odds[start] = -math.inf if cost == BARRED else -cost
    last = high + placements.pause[origin + high]
    for phase in range(phases.first[task], phases.first[task + 1]):
        begin, end = phases.begin[phase], phases.end[phase]
        total = sums[low + begin] = 0.0
        for period in range(low + begin, last + end):
            total += reward[division.share_of[phases.origin[phase] + period]]
            sums[period + 1] = total
        for start in range(low, high + 1):
            odds[start] -= sums[start + end + placements.pause[origin + start]] - sums[start + begin]


@inner_kernel
def add_covers(
    phases: Phases, division: Division, choices: StartOdds, task: int, mass: float, asked: Floats
) -> None:
    """Add to `asked` what a task covers if each start has the chance `odds` over `mass`."""
    sums, odds, placements = choices.sums, choices.odds, choices.placements
    low, high, origin = choices.earliest[task], choices.latest[task], placements.origin[task]
    last = high + placements.pause[origin + high]
    for phase in range(phases.first[task], phases.first[task + 1]):
        begin, end = phases.begin[phase], phases.end[phase]
        for period in range(low + begin, last + end + 1):
            sums[period] = 0.0
        for start in range(low, high + 1):
            sums[start + begin] += odds[start]
            sums[start + end + placements.pause[origin + start]] -= odds[start]
        cover = 0.0
        for period in range(low + begin, last + end):
            cover += sums[period]
            asked[division.share_of[phases.origin[phase] + period]] += cover / mass


@inner_kernel
def set_value(pool: SetPool, bucket: int, slot: int, reward: Floats, price: Floats) -> float:
    """What a kept set earns in one period."""
    value = pool.worth[bucket, slot]
    for member in range(pool.length[bucket, slot]):
        value += reward[pool.members[bucket, slot, member]]
    for store in range(price.shape[1]):
        value += price[bucket, store] * pool.net[bucket, slot, store]
    return value


@kernel
def mix_sets(
    division: Division,
    pool: SetPool,
    reward: Floats,
    price: Floats,
    heat: float,
    offered: Floats,
    net: Floats,
    spread: Floats,
    odds: Floats,
    totals: Floats,
) -> None:
    """Add the buckets' side to `totals`, and to `offered` the periods for which each share is in the mix.

    `price`, `net` and `spread` are by bucket and store; the last two get the sum and the sum of squares of
    what the mix adds to the stock.
    """
    for bucket in range(len(division.size)):
        size, best = division.size[bucket], -math.inf
        for slot in range(pool.kept[bucket]):
            odds[slot] = set_value(pool, bucket, slot, reward, price)
            best = max(best, odds[slot])
        mass = regret = 0.0
        for slot in range(pool.kept[bucket]):
            behind = best - odds[slot]
            odds[slot] = math.exp(-behind / heat) if behind < NEGLIGIBLE * heat else 0.0
            mass += odds[slot]
            regret += odds[slot] * behind
        totals[HARD] += size * best
        totals[SOFT] += size * (best + heat * math.log(mass))
        totals[MEAN] += size * (best - regret / mass)
        for slot in range(pool.kept[bucket]):
            periods = size * odds[slot] / mass
            pool.use[bucket, slot] += 0.03 * (odds[slot] - pool.use[bucket, slot])
            if periods:
                for member in range(pool.length[bucket, slot]):
                    offered[pool.members[bucket, slot, member]] += periods
                for store in range(price.shape[1]):
                    net[bucket, store] += periods * pool.net[bucket, slot, store]
                    spread[bucket, store] += periods * pool.net[bucket, slot, store] ** 2
