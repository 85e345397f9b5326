"""Spans of periods as flat arrays."""

import numpy as np

from shutplan.flow.compiled import Ints
from shutplan.flow.instance import Instance
from shutplan.flow.maxflow import arc_flows
from shutplan.flow.periods import flows_under


def reach(instance: Instance) -> tuple[Ints, Ints]:
    """For each outage, the first period that it can touch and the one after the last."""
    outages = instance.outages
    return instance.earliest[outages.owner] + outages.begin, instance.latest[outages.owner] + outages.end


def total_reach(instance: Instance) -> int:
    """The periods that outages and loads can touch, all added up: the measure of a method's memory."""
    slack = instance.latest - instance.earliest
    return sum(
        int((slack[part.owner] + part.end - part.begin).sum()) for part in (instance.outages, instance.loads)
    )


def spread(begin: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Every whole number of every span, with the index of its span."""
    lengths = np.maximum(end - begin, 0)
    span = np.repeat(np.arange(len(begin)), lengths)
    return span, np.arange(len(span)) + (begin - lengths.cumsum() + lengths)[span]


def flows_between(instance: Instance, first: Ints, last: Ints, begin: int, end: int) -> Ints:
    """The flows of some periods under the outages that all starts from `first` to `last` have in common."""
    outages = instance.outages
    since = np.maximum(last[outages.owner] + outages.begin, begin)
    until = np.minimum(first[outages.owner] + outages.end, end)
    sure = np.flatnonzero(since < until)
    sure = sure[since[sure].argsort(kind="stable")]
    flows = flows_under(instance.network, outages.arc[sure], outages.level[sure], since[sure], until[sure])
    return flows[begin:end]


def ceiling_total(instance: Instance) -> int:
    """A simple bound: the throughput under only those outages that no choice of starts avoids."""
    return int(flows_between(instance, instance.earliest, instance.latest, 0, instance.horizon).sum())


def typical_reach(instance: Instance) -> int:
    """The number of periods that a typical task with a choice of starts can touch."""
    free = instance.latest > instance.earliest
    lengths = (instance.latest - instance.earliest + instance.duration)[free]
    return int(np.median(lengths)) if len(lengths) else instance.horizon


def typical_loss(instance: Instance) -> float:
    """The capacity of a typical arc of the bottleneck: the scale for temperatures and tolerances."""
    graph = instance.network.graph
    capacity = instance.network.capacities(int(instance.free_flows.argmax()))
    fed = arc_flows(graph, capacity)[1].depth >= 0
    sizes = capacity[fed[graph.tail] & ~fed[graph.head] & (capacity > 0)]
    return float(np.median(sizes)) if len(sizes) else 1.0
