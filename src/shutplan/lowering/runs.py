"""Runs of whole numbers as flat arrays."""

from typing import NamedTuple

import numpy as np

from shutplan.runtime.compiled import Flags, Ints


class Stretches(NamedTuple):
    """Each is an unbroken part, `begin` up to `end`, of the outage or load `source`."""

    source: Ints
    begin: Ints
    end: Ints


def spread(begin: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Every whole number of every span, with the index of its span."""
    lengths = np.maximum(end - begin, 0)
    span = np.repeat(np.arange(len(begin)), lengths)
    return span, np.arange(len(span)) + (begin - lengths.cumsum() + lengths)[span]


def worked_stretches(working: Flags, shift: Ints, begin: Ints, end: Ints) -> Stretches:
    """The parts of some spans that lie in the horizon and in each span's shift."""
    begin, end = np.maximum(begin, 0), np.minimum(end, working.shape[1] - 1)
    whole = np.flatnonzero((begin < end) & (shift == 0))
    if not shift.any():
        return Stretches(whole, begin[whole], end[whole])
    span, period = spread(begin, np.where(shift == 0, 0, end))
    worked = working[shift[span], period]
    span, period = span[worked], period[worked]
    opens = (np.diff(span, prepend=-1) != 0) | (np.diff(period, prepend=-1) != 1)
    closes = np.roll(opens, -1)
    return Stretches(
        np.concatenate([whole, span[opens]]),
        np.concatenate([begin[whole], period[opens]]),
        np.concatenate([end[whole], period[closes] + 1]),
    )
