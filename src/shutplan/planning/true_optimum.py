"""The best plan under the true capacities, for small problems whose capacities had to be rounded."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from shutplan.flow.backtracking import Backtracking
from shutplan.flow.compiled import Ints
from shutplan.flow.instance import Instance
from shutplan.flow.unrounded import TooLargeError, Unrounded

_MOST_TASKS = 20
_PLACEMENTS = 20_000


class TrueOptimum(NamedTuple):
    """Of the best plans, the one that moves fewest jobs, and its exact throughput."""

    plan: Ints
    throughput: Fraction


def true_optimum(instance: Instance, should_stop: Callable[[], bool]) -> TrueOptimum | None:
    """Branch and bound in exact integers, if that ends soon. A further outage never adds flow."""
    if instance.tasks > _MOST_TASKS:
        return None
    search = Backtracking(instance, _PLACEMENTS, should_stop)
    best, record = None, (-1, 0)

    def merit() -> tuple[int, int]:
        return sum(unrounded.flows(instance.job_starts(search.starts))), -search.moves

    def promising() -> bool:
        return merit() > record

    try:
        unrounded = Unrounded(instance.problem, instance.network)
        for plan in search.plans(promising):
            best, record = plan, merit()
    except TooLargeError:
        return None
    if best is None or not search.complete:
        return None
    return TrueOptimum(best, record[0] * unrounded.scale.unit)
