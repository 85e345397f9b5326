"""Finding rows that the relaxation's solution breaks: stored ones first, then faces of each period's hull."""

import math
from typing import NamedTuple

import numpy as np

from shutplan.exact.blocks.basis import SLOTS, STORED, Tableau, part, row_sum
from shutplan.exact.blocks.hull import Mix, improve_mix, lift, start_mix
from shutplan.exact.blocks.pricing import Pricing
from shutplan.exact.blocks.span import Hits
from shutplan.flow.by_reference import by_reference
from shutplan.flow.compiled import Flags, Floats, Ints, inner_kernel, kernel
from shutplan.flow.maxflow import Flow, Graph, in_cut, max_flow, set_capacity
from shutplan.flow.scaling import Levels, level_at

CUTS = 48
"""Graph cuts kept for each period. Cut 0 stands for the ceiling."""


@by_reference
class Separator(NamedTuple):
    """The graph cuts known for each period of a span, and the means to find more."""

    graph: Graph
    levels: Levels
    flow: Flow
    hits: Hits
    begin: int
    scale: float  # units of flow in one unit of the linear program
    size: Ints  # by period: how many cuts
    excess: Ints  # by period and cut: its capacity above the ceiling
    last_tight: Ints  # by period and cut
    member: Ints  # by hit: a bit for each cut that counts it
    drop: Ints  # by hit: what it takes from a cut
    share: Floats  # by item
    settled: Floats  # by item: its share when its period last had no broken row
    reachable: Floats  # by period: the flow that those shares allowed
    sums: Floats  # by column; scratch
    trial: Floats  # by item of one period; scratch
    open_capacity: Ints  # by arc; scratch
    wanted: Ints  # by arc; scratch
    max_flows: Ints  # how many so far
    pricing: Pricing
    mix: Mix


@kernel
def separate(lp: Tableau, separator: Separator, margin: float, halt: Flags) -> None:
    """Store, for each period, a row that the solution breaks by more than `margin`, unless one is stored."""
    rows, share = lp.rows, separator.share
    _sum_shares(lp, separator)
    for period in range(len(lp.lead) - 1):
        flow, row = lp.room[lp.lead[period]] - margin, rows.newest[period]
        while row >= 0 and flow + row_sum(rows, row, share) <= rows.limit[row]:
            row = rows.older[row]
        if row < 0 and not halt[0]:
            _new_row(lp, separator, period, flow * separator.scale)


@kernel
def recall(lp: Tableau, separator: Separator, margin: float, most: int) -> int:
    """Give slots to the stored rows that the solution breaks, the `most` deepest of each period."""
    rows, share = lp.rows, separator.share
    _sum_shares(lp, separator)
    before, rules = lp.tally[SLOTS], len(lp.lead) - 1
    for turn in range(rules + 1):
        period = rules - turn
        flow = lp.room[lp.lead[period]]
        for _ in range(most if period < rules else 1):
            worst, depth = -1, margin if period < rules else 1e-6
            row = rows.newest[period]
            while row >= 0:
                if not rows.in_use[row]:
                    excess = flow + row_sum(rows, row, share) - rows.limit[row]
                    if excess > depth and period == rules:
                        _use(lp, row, share)
                    elif excess > depth:
                        worst, depth = row, excess
                row = rows.older[row]
            if worst < 0:
                break
            _use(lp, worst, share)
    return lp.tally[SLOTS] - before


@inner_kernel
def _sum_shares(lp: Tableau, separator: Separator) -> None:
    sums = separator.sums
    for task in range(len(lp.key)):
        total = 0.0
        for column in part(lp.first_column, task):
            sums[column] = total
            total += lp.share[column]
    for item in range(len(separator.share)):
        separator.share[item] = sums[lp.item_high[item]] - sums[lp.item_low[item]]


@inner_kernel
def _use(lp: Tableau, row: int, share: Floats) -> None:
    slot = lp.tally[SLOTS]
    if slot < len(lp.row):
        lp.tally[SLOTS] += 1
        lp.rows.in_use[row] = True
        lp.row[slot], lp.period[slot] = row, lp.rows.period[row]
        lp.room[slot] = lp.rows.limit[row] - row_sum(lp.rows, row, share)
        lp.dual[slot], lp.slot_norm[slot] = 0.0, 1.0


@inner_kernel
def _new_row(lp: Tableau, separator: Separator, period: int, flow: float) -> None:
    """Store a row that keeps the period below `flow` at its items' shares, if there is one."""
    pricing, mix, trial = separator.pricing, separator.mix, separator.trial
    first, last = separator.hits.first_item[period], separator.hits.first_item[period + 1]
    share = separator.share[first:last]
    unchanged = flow <= separator.reachable[period]
    for item in range(first, last):
        unchanged = unchanged and abs(separator.share[item] - separator.settled[item]) < 1e-9
    if unchanged:
        return
    tolerance = 1e-10 * separator.scale
    for item in range(len(share)):
        trial[item] = share[item]
    _learn_cut(separator, period, len(share))
    for _ in range(CUTS):
        cuts = _lay_out(separator, period)
        count = start_mix(mix, pricing, share, cuts)
        limit = improve_mix(mix, pricing, count, cuts, flow, tolerance)
        if limit < math.inf:
            limit = lift(mix, pricing, len(share), count, cuts, limit, tolerance)
            if _store(lp, separator, period, limit, flow):
                return
        # The known cuts allow this flow. Real max-flows on the mix's sets may know better.
        # Items that no known cut counts are dealt to the first sets, as far as their shares go.
        learnt, dealt = False, 1e-6
        for index in range(count + 1):
            if mix.sets[index] >= 0 and mix.weight[index] > 1e-6:
                for item in range(len(share)):
                    trial[item] = share[item] > dealt
                for bit in range(count):
                    trial[mix.split[bit]] = (mix.sets[index] >> bit) & 1
                learnt |= _learn_cut(separator, period, len(share))
                dealt += mix.weight[index]
        if not learnt:
            break
    if not _store(lp, separator, period, _plain_row(pricing, share, _lay_out(separator, period)), flow):
        separator.reachable[period] = flow + tolerance
        for item in range(first, last):
            separator.settled[item] = separator.share[item]


@inner_kernel
def _lay_out(separator: Separator, period: int) -> int:
    """Write a period's cuts into the pricing table; returns how many there are."""
    hits, table, cuts = separator.hits, separator.pricing.drop, separator.size[period]
    first = hits.first_item[period]
    for cut in range(cuts):
        separator.pricing.base[cut] = separator.excess[period, cut]
    for item in range(hits.first_item[period + 1] - first):
        for cut in range(cuts):
            table[item, cut] = 0.0
    for hit in range(hits.first[period], hits.first[period + 1]):
        member = separator.member[hit]
        for cut in range(cuts if member else 0):
            table[hits.item[hit] - first, cut] += ((member >> cut) & 1) * separator.drop[hit]
    return cuts


@inner_kernel
def _least_cut(pricing: Pricing, share: Floats, items: int, cuts: int) -> tuple[int, float]:
    least, flow = 0, math.inf
    for cut in range(cuts):
        capacity = pricing.base[cut]
        for item in range(items):
            capacity -= share[item] * pricing.drop[item, cut]
        if capacity < flow:
            least, flow = cut, capacity
    return least, flow


@inner_kernel
def _plain_row(pricing: Pricing, share: Floats, cuts: int) -> float:
    """The least cut as it stands: the fallback where the hull is too hard. Returns its limit."""
    cut, _ = _least_cut(pricing, share, len(share), cuts)
    for item in range(len(share)):
        pricing.reward[item] = pricing.drop[item, cut]
    return pricing.base[cut]


@inner_kernel
def _learn_cut(separator: Separator, period: int, items: int) -> bool:
    """Run a max-flow under the shares in `trial`, and keep its cut if it is less than all known ones."""
    graph, flow, hits, trial = separator.graph, separator.flow, separator.hits, separator.trial
    free, wanted, ceiling = separator.open_capacity, separator.wanted, hits.ceiling[period]
    first, last, origin = hits.first[period], hits.first[period + 1], hits.first_item[period]
    separator.max_flows[0] += 1
    least, known = _least_cut(separator.pricing, trial, items, _lay_out(separator, period))
    separator.last_tight[period, least] = separator.max_flows[0]
    for arc in range(len(free)):
        free[arc] = wanted[arc] = min(ceiling, level_at(separator.levels, arc, separator.begin + period))
    for hit in range(first, last):
        if hits.item[hit] < 0:
            free[hits.arc[hit]] = wanted[hits.arc[hit]] = min(free[hits.arc[hit]], hits.left[hit])
    for hit in range(first, last):
        if hits.item[hit] >= 0:
            arc, part = hits.arc[hit], trial[hits.item[hit] - origin]
            drop = separator.drop[hit] = max(0, free[arc] - hits.left[hit])
            taken = drop if part >= 1 else min(drop, max(0, np.int64(part * drop)))
            wanted[arc] = min(wanted[arc], free[arc] - taken)
    for arc in range(len(free)):
        if wanted[arc] != flow.capacity[arc]:
            set_capacity(graph, flow, arc, wanted[arc])
    if max_flow(graph, flow) - ceiling >= known - 1e-9 * separator.scale:
        return False

    cut = separator.size[period]
    if cut < CUTS:
        separator.size[period] += 1
    else:
        cut = 1
        for other in range(2, CUTS):
            if separator.last_tight[period, other] < separator.last_tight[period, cut]:
                cut = other
    separator.last_tight[period, cut] = separator.max_flows[0]
    excess = -ceiling
    for arc in range(len(free)):
        if in_cut(graph, flow, arc):
            excess += free[arc]
    separator.excess[period, cut] = excess
    # Outages of one arc do not add up, so the cut counts the deepest alone.
    counted, deepest = -1, 0.0
    for hit in range(first, last):
        separator.member[hit] &= ~(1 << cut)
        if hits.item[hit] >= 0 and separator.drop[hit] and in_cut(graph, flow, hits.arc[hit]):
            depth = separator.drop[hit] * (trial[hits.item[hit] - origin] + 1e-12)
            if counted >= 0 and hits.arc[counted] == hits.arc[hit]:
                if depth <= deepest:
                    continue
                separator.member[counted] &= ~(1 << cut)
            counted, deepest = hit, depth
            separator.member[hit] |= 1 << cut
    return True


@inner_kernel
def _store(lp: Tableau, separator: Separator, period: int, limit: float, flow: float) -> bool:
    """Store `flow + rewards <= limit` if the shares break it and there is room; says whether it did."""
    rows, reward, row = lp.rows, separator.pricing.reward, lp.tally[STORED]
    first, last = separator.hits.first_item[period], separator.hits.first_item[period + 1]
    entry = rows.first[row]
    if row == len(rows.limit) or entry + last - first > len(rows.item):
        return False
    size = abs(limit)
    for item in range(first, last):
        if reward[item - first] > 0:
            rows.item[entry], rows.amount[entry] = item, reward[item - first] / separator.scale
            flow += reward[item - first] * separator.share[item]
            size += reward[item - first]
            entry += 1
    for cut in range(separator.size[period]):
        size = max(size, separator.excess[period, cut])
    limit += 1e-13 * size  # rounding in the sums behind it
    if not flow > limit:
        return False
    lp.tally[STORED] += 1
    rows.first[row + 1], rows.limit[row], rows.period[row] = entry, limit / separator.scale, period
    rows.older[row], rows.newest[period] = rows.newest[period], row
    rows.in_use[row] = False
    return True
