"""A few nodes of the plain integer program, which prove many small problems sooner than our own bounds do."""

import math

from shutplan.lowering.instance import Instance
from shutplan.methods.exact.mip import method, tuning
from shutplan.methods.exact.mip.formulation import coefficients
from shutplan.methods.scheduler import Turns, Worker

FEATURES = method.FEATURES


def why_not(instance: Instance) -> str | None:
    """The condition that fails, if any."""
    if instance.network.linear is not None or coefficients(instance) > tuning.BRIEF_COEFFICIENTS:
        return "a few nodes would take too long"
    return method.why_not(instance)


def turns(worker: Worker) -> Turns:
    """One turn. Nodes end it where a run must repeat, but even the first node can take seconds."""
    limits: dict[str, float] = {"limits/totalnodes": tuning.BRIEF_NODES}
    if (left := worker.run.seconds_left()) < math.inf:
        limits["limits/time"] = max(min(tuning.BRIEF_SHARE * left, tuning.BRIEF_SECONDS), 0.0)
    method.solve(worker.run, limits)
    yield True
