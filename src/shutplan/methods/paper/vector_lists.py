"""The inner loop of Algorithm 1: joining two lists of job-capacity vectors.

A vector has an entry (j, z) for each period: j jobs of the subnetwork run and it can carry z. It is stored
as one row, the T values of j and then the T values of z, in standard form: j falling, and z rising among
equal j. A joined row goes on with its origin: the two rows, then for each entry the two entries it came from.
"""

from typing import NamedTuple

import numpy as np

from shutplan.methods.paper.tuning import COMPARISONS, STEPS_PER_CALL
from shutplan.methods.paper.vector_index import Index
from shutplan.runtime.compiled import Ints, inner_kernel, ints, kernel

LEFT_ROW, RIGHT_ROW, PLACE, TRIES, ROWS, STEPS, CUT_SHORT = range(7)

_SCRAMBLE = 0x2545F4914F6CDD1D


class JoinStep(NamedTuple):
    """What one join needs to know about the rest of the problem."""

    parallel: bool
    limits: Ints  # falling
    harmless: int  # a period with no more jobs than this can never exceed a limit, so its j is stored as 0
    clip: int  # capacity beyond this can never be used
    useful: int  # nor can capacity beyond this while no other job runs
    least_useful: int  # a vector cannot beat the best plan with less useful capacity over all periods
    least_total: int  # nor with less capacity
    most_pairings: int  # of any two vectors


class Scratch(NamedTuple):
    """A join in progress."""

    counters: Ints
    choice: Ints  # by entry of the left vector: the kind of right entry that it meets
    kind_entry: Ints  # by kind of equal right entries: the first of them
    unused: Ints  # by kind
    run_end: Ints  # by left entry: the end of its run of equal entries
    shortfall: Ints  # by left entry: how far the entries before it fall short of `useful`


def new_scratch(periods: int) -> Scratch:
    """The state before the first pair."""
    return Scratch(ints([0, 0, -1, 0, 0, 0, 0]), *(np.zeros(periods + 1, np.int64) for _ in range(5)))


@kernel
def join_some(left: Ints, right: Index, step: JoinStep, scratch: Scratch, out: Ints, table: Ints) -> None:
    """Go on adding joined vectors to `out` until it is full, a while has passed or the left rows run out."""
    counters, periods = scratch.counters, len(step.limits)
    first, second, place = counters[LEFT_ROW], counters[RIGHT_ROW], counters[PLACE]
    counters[STEPS] = 0
    while first < len(left) and counters[ROWS] < len(out) and counters[STEPS] < STEPS_PER_CALL:
        one, other, summary = left[first], right.rows[second], right.source[second] < 0
        if place < 0:
            _begin_pair(one, other, scratch)
            place = 0
        place = _next_pairing(one, other, step, scratch, place)
        row = out[counters[ROWS]]
        promising = place == periods and _write_vector(one, other, step, scratch, row)
        if promising and not summary and _is_new(out, counters[ROWS], table):
            row[2 * periods], row[2 * periods + 1] = first, right.source[second]
            counters[ROWS] += 1
        counters[STEPS] += 3 * periods
        place = min(place, periods - 1)
        exhausting = counters[TRIES] > step.most_pairings * 2 * periods
        if place < 0:
            second = right.beyond[second]
        elif exhausting or (promising and summary):
            counters[CUT_SHORT] |= not summary
            second, place = second + 1, -1
        if second == len(right.rows):
            first, second = first + 1, 0
    counters[LEFT_ROW], counters[RIGHT_ROW], counters[PLACE] = first, second, place


@inner_kernel
def _next_pairing(left: Ints, right: Ints, step: JoinStep, scratch: Scratch, place: int) -> int:
    """Change the choice at `place` and go on. Returns T for a pairing, -1 for no more, or where it paused.

    Instead of all T! permutations, each distinct way to pair the two multisets of entries is made once:
    along a run of equal left entries, the kinds of right entries never go back.
    """
    choice, unused, shortfall = scratch.choice, scratch.unused, scratch.shortfall
    periods = len(step.limits)
    allowance = periods * step.useful - step.least_useful
    tries = 0
    while 0 <= place < periods and tries < 8 * periods:
        tries += 1
        kind = choice[place]
        if kind >= 0:
            unused[kind] += 1
        elif place > 0 and scratch.run_end[place - 1] > place:
            kind = choice[place - 1] - 1
        kind += 1
        supply = 0
        for later in range(kind, scratch.kind_entry[periods]):
            supply += unused[later]
        while supply >= scratch.run_end[place] - place:
            entry = scratch.kind_entry[kind]
            if unused[kind] and left[place] + right[entry] <= step.limits[0]:
                flow = _joined(left[periods + place], right[periods + entry], step)
                shortfall[place + 1] = shortfall[place] + max(0, step.useful - flow)
                if shortfall[place + 1] <= allowance:
                    break
            supply -= unused[kind]
            kind += 1
        if supply >= scratch.run_end[place] - place:
            choice[place], choice[place + 1] = kind, -1
            unused[kind] -= 1
            place += 1
        else:
            place -= 1
    scratch.counters[TRIES] += tries
    scratch.counters[STEPS] += tries * (1 + scratch.kind_entry[periods] // 8)
    return place


@inner_kernel
def _joined(one: int, other: int, step: JoinStep) -> int:
    return min(step.clip, one + other if step.parallel else min(one, other))


@inner_kernel
def _begin_pair(left: Ints, right: Ints, scratch: Scratch) -> None:
    """Find the runs of equal entries on both sides. The last place of `kind_entry` counts the kinds."""
    periods = len(scratch.choice) - 1
    kinds = 0
    for entry in range(periods):
        if (
            entry == 0
            or right[entry] != right[entry - 1]
            or right[periods + entry] != right[periods + entry - 1]
        ):
            scratch.kind_entry[kinds], scratch.unused[kinds] = entry, 0
            kinds += 1
        scratch.unused[kinds - 1] += 1
    scratch.kind_entry[periods] = kinds
    end = periods
    for entry in range(periods - 1, -1, -1):
        scratch.run_end[entry] = end
        if entry and (left[entry] != left[entry - 1] or left[periods + entry] != left[periods + entry - 1]):
            end = entry
    scratch.choice[0] = -1
    scratch.counters[TRIES] = 0


@inner_kernel
def _write_vector(left: Ints, right: Ints, step: JoinStep, scratch: Scratch, row: Ints) -> bool:
    """Write the chosen pairing in standard form. Says whether it fits the limits and has enough capacity."""
    periods = len(step.limits)
    origins = 2 * periods + 2
    total = 0
    for place in range(periods):
        entry = scratch.kind_entry[scratch.choice[place]]
        jobs = left[place] + right[entry]
        jobs = jobs if jobs > step.harmless else 0
        flow = _joined(left[periods + place], right[periods + entry], step)
        total += flow
        at = place
        while at and (row[at - 1] < jobs or (row[at - 1] == jobs and row[periods + at - 1] > flow)):
            row[at], row[periods + at] = row[at - 1], row[periods + at - 1]
            row[origins + at] = row[origins + at - 1]
            at -= 1
        row[at], row[periods + at], row[origins + at] = jobs, flow, place * periods + entry
    fits = total >= step.least_total
    for place in range(periods):
        fits &= row[place] <= step.limits[place]
    return fits


@inner_kernel
def _is_new(out: Ints, row: int, table: Ints) -> bool:
    """Whether no earlier row has the same vector. If none has, the row enters the hash table."""
    columns = 2 * (out.shape[1] - 2) // 3
    code = 0
    for column in range(columns):
        code = (code + (code >> 29) + out[row, column]) * _SCRAMBLE
    slot = (code >> 32) & (len(table) - 1)
    while table[slot] >= 0:
        column = 0
        while column < columns and out[table[slot], column] == out[row, column]:
            column += 1
        if column == columns:
            return False
        slot = (slot + 1) & (len(table) - 1)
    table[slot] = row
    return True


def undominated(rows: Ints, periods: int) -> tuple[Ints, int]:
    """The rows for which no other has the same j and at least the same z; and the steps taken.

    In a long list each row is compared only with its neighbours. A dominated row that stays does no harm.
    """
    if len(rows) < 2:
        return rows, 0
    flows = rows[:, periods : 2 * periods]
    pattern = rows[:, :periods] @ np.full(periods, _SCRAMBLE).cumprod()
    order = ints(np.lexsort((-flows.sum(axis=1), -flows[:, 0], pattern)))
    reach = 1 if periods <= 2 else max(16, COMPARISONS // len(rows))
    rows = rows[order]
    count, comparisons = _sift(rows, ints(pattern[order]), periods, reach)
    return rows[:count].copy(), comparisons // 2 + 30 * len(rows)


@kernel
def _sift(rows: Ints, pattern: Ints, periods: int, reach: int) -> tuple[int, int]:
    """Move the rows to keep to the front, and count them."""
    kept = group = comparisons = 0
    for index in range(len(rows)):
        if index and pattern[index] != pattern[index - 1]:
            group = kept
        column, other = 0, kept - 1
        while column >= 0 and other >= max(group, kept - reach):
            column = 2 * periods - 1
            while column >= periods and rows[other, column] >= rows[index, column]:
                column -= 1
            while 0 <= column < periods and rows[other, column] == rows[index, column]:
                column -= 1
            other -= 1
            comparisons += 1
        if column >= 0:
            for column in range(rows.shape[1]):
                rows[kept, column] = rows[index, column]
            kept += 1
    return kept, comparisons
