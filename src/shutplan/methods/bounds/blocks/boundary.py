"""Where one block ends and the next begins, and what the two pay each other for the tasks they share.

The left block earns a price for each placement of a shared task and the right block pays the same, so the
prices cancel for any one plan. The sum of the blocks' optima is therefore a bound, whatever the prices are.
"""

from typing import NamedTuple

import numpy as np

from shutplan.lowering.runs import spread
from shutplan.methods.bounds.blocks.relaxation import Relaxation
from shutplan.methods.bounds.blocks.span import Span
from shutplan.runtime.compiled import Floats, Ints, ints

_NONE = ints([])


class Boundary(NamedTuple):
    """The first period of a block. Starts up to `low` share one price, and so do starts from `high` on."""

    period: int
    tasks: Ints = _NONE
    low: Ints = _NONE
    high: Ints = _NONE
    prices: Floats = np.zeros(0)  # task after task: from `low` to `high`, then for leaving it out

    def places(self, tasks: Ints, starts: Ints) -> Ints:
        """Where in `prices` these starts are; -1 for tasks that are not shared."""
        if not len(self.tasks):
            return np.full(len(tasks), -1)
        index = self.tasks.searchsorted(tasks).clip(max=len(self.tasks) - 1)
        low, high, last = self.low[index], self.high[index], (self.high - self.low + 2).cumsum()[index] - 1
        places = np.where(starts < 0, last, last - 1 - high + starts.clip(low, high))
        return np.where(self.tasks[index] == tasks, places, -1)

    def price_of(self, span: Span) -> Floats:
        """What the left block earns for each column of a span on either side."""
        return np.append(self.prices, 0.0)[self.places(span.tasks[span.task], span.start)]


def cheapest_period(relaxation: Relaxation, first: int, last: int) -> int:
    """The boundary from `first` to `last` across which the relaxation is least undecided."""
    span, lp = relaxation.span, relaxation.lp
    relaxation.bound()
    edges, used, absent = span.first_column[:-1], lp.share > 1e-6, span.start < 0
    doubt = 1 - np.maximum.reduceat(lp.share, edges)
    low = np.minimum.reduceat(np.where(used & ~absent, span.start, span.end), edges)
    high = np.maximum.reduceat(np.where(used & ~absent, span.start, 0), edges) + span.tail
    worth = np.where(lp.allowed, relaxation.worth, np.nan)
    stake = np.fmax.reduceat(worth, edges) - np.fmin.reduceat(worth, edges)
    charged = np.maximum.reduceat(np.where(lp.allowed, relaxation.price - relaxation.worth, 0), edges)
    matters = np.minimum(1, 0.02 + np.maximum(stake, charged) / 5)
    periods = np.arange(first, last + 1)[:, None]
    # A split task weighs on boundaries that it covers, and less on those that its window could reach.
    away = np.maximum(np.maximum(low - periods, periods - high), 0)
    shared = (span.low < periods) & (periods < span.high + span.tail)
    return first + int((matters * (doubt / (1 + away / 3) ** 2 + 0.05 * shared)).sum(axis=1).argmin())


def priced_boundary(relaxation: Relaxation, left: Boundary, period: int) -> Boundary:
    """A boundary inside a solved span, priced so that its two halves together keep the span's bound.

    Each half gets half of what the duals say that each placement is worth in all.
    """
    span = relaxation.span
    shared = (span.low < period) & (period < span.high + span.tail)
    low, high = np.maximum(span.low, period - span.tail)[shared], span.high[shared].clip(max=period)
    owner, _ = spread(low, high + 2)
    boundary = Boundary(period, span.tasks[shared], low, high, np.zeros(len(owner)))

    relaxation.bound()
    total = relaxation.worth * relaxation.scale
    relaxation.bound(relaxation.slots_before(period - span.begin))
    before = (relaxation.worth - relaxation.price) * relaxation.scale - left.price_of(span)
    before -= span.cost * (span.payday < period)
    places = boundary.places(span.tasks[span.task], span.start)
    real = (places >= 0) & span.allowed
    sides = np.full((2, len(owner)), -np.inf)
    np.maximum.at(sides[0], places[real], before[real])
    np.maximum.at(sides[1], places[real], (total - before)[real])
    sides[:, ~np.isfinite(sides).all(axis=0)] = 0.0
    prices = (sides[1] - sides[0]) / 2
    return boundary._replace(prices=prices - prices[owner.searchsorted(owner)])
