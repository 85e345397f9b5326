"""The method `columns`: one-period jobs, planned as sets that share a period. See docs/columns.md."""

from shutplan.flow.instance import Instance
from shutplan.flow.run import Run
from shutplan.search.sets.rules import period_kinds, set_rules

_FEW_JOBS = 24  # so few that windows do not matter
_LARGEST_SET = 200
_MOST_JOBS = 5000
_MOST_PERIODS = 2000  # more would overflow the fixed-point prices
_MOST_LEADERS = 60_000  # jobs times kinds of period: one search each, every round
_MOST_SET_UP = 10**8  # the same times the arcs


def why_not(instance: Instance) -> str | None:
    """The condition that fails, if any."""
    jobs, horizon = instance.tasks, instance.horizon
    if (instance.duration > 1).any():
        return "a job takes more than one period"
    if len(instance.lags.gap):
        return "a job must follow another"
    if instance.max_moves is not None:
        return "the number of moved jobs is limited"
    if jobs > _MOST_JOBS or horizon > _MOST_PERIODS:
        return f"there are more than {_MOST_JOBS:,} jobs or {_MOST_PERIODS:,} periods"
    if jobs > _FEW_JOBS and 2 * (instance.latest - instance.earliest + 1).mean() < horizon:
        return "the jobs' windows cover less than half of the horizon on average"
    leaders = jobs * (int(period_kinds(instance).max()) + 1)
    if leaders > _MOST_LEADERS or leaders * len(instance.network.assets) > _MOST_SET_UP:
        return "too many periods differ in their capacities, limits or windows for a problem of this size"
    if jobs > _LARGEST_SET and set_rules(instance).most.max() > _LARGEST_SET:
        return f"more than {_LARGEST_SET} jobs may share a period"
    return None


def solve(run: Run) -> None:
    """Search and prove, side by side."""
    from shutplan.exact.columns.workers import work  # `auto` often needs only why_not

    work(run)
