"""An index over a list of job-capacity vectors, so that joining two long lists need not try every pair.

Vectors with the same job counts and similar capacities form blocks, and blocks form larger ones. A block's
summary has the largest capacity of its members in every entry. If a vector joined with the summary gives
nothing worth keeping, the whole block is skipped.
"""

from typing import NamedTuple

import numpy as np

from shutplan.methods.paper.tuning import FAN_OUT
from shutplan.runtime.compiled import Ints, ints


class Index(NamedTuple):
    """Vectors and summaries, each summary just before what it stands for."""

    rows: Ints
    source: Ints  # the row of the list, or -1 for a summary
    beyond: Ints  # the next row outside this one's block


def build_index(rows: Ints) -> Index:
    """Index a list in which vectors with the same job counts lie together."""
    count, periods = len(rows), rows.shape[1] // 2
    places = np.arange(count)
    if count <= FAN_OUT:
        return Index(rows, places, places + 1)
    opens_group = np.append(True, (rows[1:, :periods] != rows[:-1, :periods]).any(axis=1))
    group = opens_group.cumsum()
    order = np.lexsort((_z_order(rows[:, periods:]), group))
    within = places - np.flatnonzero(opens_group)[group - 1]

    levels = [(rows[order], order, places, places + 1)]
    size = 1
    while size <= within.max():
        size *= FAN_OUT
        first = np.flatnonzero(within % size == 0)
        end = np.append(first[1:], count)
        new = end - first > size // FAN_OUT  # a block with one member says nothing more than it
        summaries = np.maximum.reduceat(levels[0][0], first)[new]
        levels.append((summaries, np.full(len(summaries), -1), first[new], end[new]))
    every, source, first, end = (np.concatenate(parts) for parts in zip(*reversed(levels), strict=True))
    order = first.argsort(kind="stable")
    return Index(ints(every[order]), ints(source[order]), ints(first[order].searchsorted(end[order])))


def _z_order(flows: Ints) -> Ints:
    """A key that interleaves the leading bits of the entries, so that near keys mean near vectors."""
    low = flows.min(axis=0)
    share = (flows - low) / (float((flows - low).max()) + 1)
    key = np.zeros(len(flows), np.int64)
    for bit in range(min(60, 2 * len(flows).bit_length())):
        depth, column = divmod(bit, flows.shape[1])
        key = 2 * key + ints(share[:, column] * 2.0 ** (depth + 1)) % 2
    return key
