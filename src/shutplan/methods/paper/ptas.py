"""The PTAS for any horizon when nothing limits the jobs (Corollary 2).

With all jobs in one period the others carry their full flow, which is 1 - 1/T of the bound on any network.
If that is not enough then T < 1/epsilon, and the FPTAS takes over.
"""

from fractions import Fraction

from shutplan.lowering.instance import Instance
from shutplan.methods.paper import all_at_once, fptas, unit_jobs
from shutplan.methods.run import Run
from shutplan.model.errors import InputError


def why_not(instance: Instance, epsilon: float | None = None) -> str | None:
    """The condition that fails, if any. The one that depends on epsilon is tested only if that is given."""
    if reason := unit_jobs.why_limited(instance):
        return reason
    if (
        epsilon is not None
        and not _one_period_is_little(instance, epsilon)
        and (reason := fptas.why_not(instance))
    ):
        return f"with an epsilon below 1/{instance.horizon}, one period's share of the horizon, {reason}"
    return None


def solve(run: Run) -> None:
    """Find a plan worth at least 1 - epsilon of the bound."""
    if reason := why_not(run.instance, run.epsilon):
        raise InputError(f"method ptas does not apply: {reason}")
    if _one_period_is_little(run.instance, run.epsilon):
        all_at_once.solve(run)
    else:
        fptas.solve(run)


def _one_period_is_little(instance: Instance, epsilon: float) -> bool:
    return Fraction(str(epsilon)) * instance.horizon >= 1
