"""Combining two plans stretch by stretch. Throughput adds up over periods, so gains far apart add up too."""

from typing import NamedTuple

import numpy as np

from shutplan.flow.compiled import Ints
from shutplan.flow.instance import Instance
from shutplan.flow.spans import flows_between


class Plan(NamedTuple):
    """A plan that keeps the rules, and its true flow in each period."""

    starts: Ints
    flows: Ints


def graft(instance: Instance, plan: Plan, starts: Ints) -> Plan | None:
    """A plan with each stretch of `starts` that is no worse than its own; None if it can take none."""
    changed = np.flatnonzero(starts != plan.starts)
    if not len(changed):
        return None
    begin = np.minimum(starts, plan.starts)[changed]
    end = (np.maximum(starts, plan.starts) + instance.duration)[changed]
    order = begin.argsort(kind="stable")
    changed, begin, end = changed[order], begin[order], np.maximum.accumulate(end[order])
    opens = np.concatenate([[True], begin[1:] >= end[:-1]])
    edges = begin[opens] - begin[0]
    periods = slice(int(begin[0]), int(end[-1]))

    flows = flows_between(instance, starts, starts, periods.start, periods.stop)
    overloaded = (instance.usage(starts) > instance.limits)[:, periods].any(axis=0)
    gains = np.add.reduceat(flows - plan.flows[periods], edges)
    good = (gains >= 0) & ~np.logical_or.reduceat(overloaded, edges)
    # Lags and max_moves tie stretches together, so the mix may break a rule that the whole keeps.
    for taken in (good, np.full(len(good), gains.sum() >= 0)):
        tasks = changed[taken[opens.cumsum() - 1]]
        mixed = Plan(plan.starts.copy(), plan.flows.copy())
        mixed.starts[tasks] = starts[tasks]
        if len(tasks) and instance.keeps_rules(mixed.starts):
            np.copyto(mixed.flows[periods], flows, where=taken.repeat(np.diff(edges, append=len(flows))))
            return mixed
    return None
