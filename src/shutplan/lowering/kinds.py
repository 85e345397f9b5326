"""Which periods are alike."""

from collections.abc import Iterable

import numpy as np

from shutplan.lowering.scaling import Levels
from shutplan.runtime.compiled import Ints


def period_kinds(series: Iterable[np.ndarray], horizon: int) -> Ints:
    """A number for each period. Two have the same if each series has the same value in both."""
    kind = np.zeros(horizon, np.int64)
    for values in series:
        if (values != values[0]).any():
            ranks = np.unique(values, return_inverse=True)[1]
            kind = np.unique(kind * horizon + ranks, return_inverse=True)[1]
    return kind


def varying(levels: Levels, horizon: int) -> list[Ints]:
    """The levels that are given by period, each as a series."""
    return [levels.values[offset : offset + horizon] for offset in levels.offset[levels.stride > 0].tolist()]
