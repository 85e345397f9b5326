"""The plain integer program, given to SCIP as it is. This is the baseline.

No cuts are added, no symmetry is broken and SCIP gets no plan to start from.
"""

import math
from collections.abc import Mapping

from shutplan.lowering.features import PLACEMENT_FEATURES, Feature
from shutplan.lowering.instance import Instance
from shutplan.methods.exact.mip.formulation import coefficients, comfortable_unit, formulate, largest_capacity
from shutplan.methods.exact.mip.linear_formulation import why_no_program
from shutplan.methods.exact.mip.linear_method import solve_linear
from shutplan.methods.exact.mip.tuning import MOST_COEFFICIENTS, SECONDS_PER_COEFFICIENT
from shutplan.methods.feasibility.backtracking import offer_first_plan
from shutplan.methods.run import Run
from shutplan.methods.scheduler import Turns, Worker
from shutplan.solvers.program import Floats, safe_floor
from shutplan.solvers.scip import Scip

FEATURES = PLACEMENT_FEATURES | {Feature.PRICES, Feature.MINIMUMS, Feature.STOCK}
FEATURES |= {Feature.YIELDS, Feature.PRODUCTS, Feature.REACTANCES}


def why_not(instance: Instance) -> str | None:
    """The condition that fails, if any."""
    if (count := coefficients(instance)) > MOST_COEFFICIENTS:
        return f"the program may have {MOST_COEFFICIENTS:,} coefficients, but this one would have {count:,}"
    return why_no_program(instance)


def turns(worker: Worker) -> Turns:
    """As an activity it takes one long turn."""
    solve(worker.run)
    yield True


def solve(run: Run, settings: Mapping[str, float] | None = None) -> None:
    """Solve the program with SCIP. A plain first-fit plan stands in until SCIP has a better one."""
    instance = run.instance
    offer_first_plan(run)
    if run.should_stop() or run.seconds_left() < SECONDS_PER_COEFFICIENT * coefficients(instance):
        return
    if instance.network.linear is not None:
        solve_linear(run)
        return
    with Scip(run) as scip:
        unit, tariff = comfortable_unit(instance), instance.network.tariff
        formulation = formulate(instance, unit)
        dearest = 1 if tariff is None else int(abs(tariff.prices.values).max())
        largest = max(
            largest_capacity(instance) * dearest, int(abs(formulation.binaries.cost).max(initial=0))
        )

        def on_solution(solution: Floats) -> None:
            run.offer(formulation.decode(solution))

        def on_bound(bound: float) -> None:
            run.tighten_from_solver(safe_floor(bound * unit, largest))

        outcome = scip.solve(
            formulation.program, settings=settings, on_solution=on_solution, on_bound=on_bound
        )
    if math.isfinite(outcome.bound):
        on_bound(outcome.bound)
    elif outcome.bound < 0 and run.plan is None:
        from shutplan.methods.feasibility.finder import settle_existence

        settle_existence(run, denied_by_scip=True)
        return
    if outcome.finished and not run.proved:
        run.note("SCIP finished, but with numbers this large its tolerances leave a gap in the proof.")
