"""K = 2 with one transshipment node, by sorting (Proposition 2). Cost: O(|J| log |J|).

The r jobs on the side with fewer meet the r largest of the s jobs on the other side, in order of capacity.
The rest run alone as far as the T periods allow, and beyond that the largest is paired with the smallest.
"""

import numpy as np

from shutplan.lowering.graph import SINK, SOURCE
from shutplan.lowering.instance import Instance
from shutplan.methods.paper import unit_jobs
from shutplan.methods.run import Run


def why_not(instance: Instance) -> str | None:
    """The condition that fails, if any."""
    if reason := unit_jobs.why_not_unit_jobs(instance):
        return reason
    limits = unit_jobs.job_limits(instance)
    if ((limits != 0) & (limits != min(2, instance.tasks))).any():
        return f"the limit must be 2 jobs a period, but {unit_jobs.describe_limit(instance)}"
    inner = len(instance.network.graph.first_link) - 3
    if inner > 1:
        return (
            f"there must be one node between source and sink, but there are {inner} "
            f"(a node with a capacity or a job counts as two)"
        )
    outages = instance.outages
    if (several := np.flatnonzero(np.diff(outages.first) > 1)).size:
        return f"each job must take one arc, but {unit_jobs.job_name(instance, several[0])} takes several"
    if (shared := np.flatnonzero(np.bincount(outages.arc) > 1)).size:
        return f"each arc may have one job, but {unit_jobs.arc_name(instance, shared[0])} has several"
    return None


def solve(run: Run) -> None:
    """Build the schedule of Proposition 2."""
    if unit_jobs.prove_overfull(run):
        return
    instance = run.instance
    graph, outages = instance.network.graph, instance.outages
    leaves_source, enters_sink = graph.tail[outages.arc] == SOURCE, graph.head[outages.arc] == SINK
    # A job that does not touch the node costs the same in any company, like one on an arc of capacity 0.
    size = np.zeros(instance.tasks, np.int64)
    loss = instance.network.capacities(0)[outages.arc] - unit_jobs.outage_capacities(instance)
    size[outages.owner] = np.where(leaves_source & enters_sink, 0, loss)
    inbound = np.zeros(instance.tasks, np.bool_)
    inbound[outages.owner] = leaves_source
    order = (-size).argsort(kind="stable")
    fewer, more = sorted((order[inbound[order]], order[~inbound[order]]), key=len)

    periods = np.flatnonzero(unit_jobs.job_limits(instance))
    rank = np.arange(len(more))
    starts = np.zeros(instance.tasks, np.int64)
    starts[fewer] = periods[: len(fewer)]
    starts[more] = periods[np.minimum(rank, 2 * len(periods) - 1 - rank)]
    unit_jobs.offer_optimum(run, starts)
