"""A plan that keeps the rules, found without looking at the flow: something to return if time runs out."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from shutplan.flow.run import Run


def offer_first_plan(run: Run) -> None:
    """Offer the hint, or else each task at its first start that fits, most urgent first. This may fail."""
    instance = run.instance
    if run.hint is not None and run.offer(run.hint) is not None:
        return
    loads, lags = instance.loads, instance.lags
    spare, starts = instance.limits.copy(), instance.earliest.copy()
    # Windows are narrowed along lags, so this order puts every task after those that it waits for.
    for task in instance.latest.argsort(kind="stable").tolist():
        first, last = starts[task], instance.latest[task]
        if first > last or run.should_stop():
            return
        held = range(loads.first[task], loads.first[task + 1])
        fits = np.ones(last - first + 1, np.bool_)
        for load in held:
            row = spare[loads.resource[load], first + loads.begin[load] : last + loads.end[load]]
            span = loads.end[load] - loads.begin[load]
            fits &= sliding_window_view(row >= loads.amount[load], span).all(axis=1)
        if not fits.any():
            return
        start = starts[task] = first + fits.argmax()
        for load in held:
            periods = slice(start + loads.begin[load], start + loads.end[load])
            spare[loads.resource[load], periods] -= loads.amount[load]
        for lag in range(lags.first[task], lags.first[task + 1]):
            starts[lags.later[lag]] = max(starts[lags.later[lag]], start + lags.gap[lag])
    run.offer(starts)
