"""K = 1: no two jobs ever meet, so every plan that keeps the limit has the same throughput."""

import numpy as np

from shutplan.lowering.instance import Instance
from shutplan.methods.paper import unit_jobs
from shutplan.methods.run import Run


def why_not(instance: Instance) -> str | None:
    """The condition that fails, if any."""
    if reason := unit_jobs.why_not_unit_jobs(instance):
        return reason
    if unit_jobs.job_limits(instance).max() > 1:
        return f"at most one job may run in a period, but {unit_jobs.describe_limit(instance)}"
    return None


def solve(run: Run) -> None:
    """Keep the hint if it is a plan; otherwise give the jobs the open periods in order."""
    instance = run.instance
    if unit_jobs.prove_overfull(run):
        return
    if run.hint is not None and instance.keeps_rules(run.hint):
        starts = run.hint
    else:
        starts = unit_jobs.fill_places(np.full(instance.tasks, -1), unit_jobs.job_limits(instance))
    unit_jobs.offer_optimum(run, starts)
