"""The integer program of a network with yields, products or reactances, given to SCIP."""

import math
from typing import Any

from shutplan.methods.exact.mip.linear_formulation import formulate_linear, objective_unit
from shutplan.methods.exact.mip.topologies import with_topologies
from shutplan.methods.run import Run
from shutplan.solvers.program import Floats, Program
from shutplan.solvers.scip import EXACTING, HASTY, Scip, ScipOutcome

_FEW_BINARIES = 500
_MARGIN = 1e-8  # on a bound of SCIP's that is not its last word
_FIRST_LOOK = {"limits/totalnodes": 100}  # it settles easy grids, and finds the others a good plan
# The program of topologies is tight but slow to solve, so SCIP should try few branches before it chooses.
_FOR_DEAR_NODES = {
    "branching/relpscost/maxreliable": 1.0,
    "branching/relpscost/inititer": 20,
    "branching/relpscost/sbiterofs": 2000,
    "branching/relpscost/sbiterquot": 0.1,
}


def solve_linear(run: Run) -> None:
    """Look for a plan that is better than the run's, until there is shown to be none."""
    with Scip(run) as scip:
        formulation, unit = formulate_linear(run.instance), objective_unit(run.instance)

        plain = formulation.program

        def on_solution(solution: Floats) -> None:
            run.offer(formulation.decode(solution[: len(plain.lower)]))

        def on_bound(bound: float) -> None:
            run.tighten_from_solver(math.ceil((bound + _MARGIN * abs(bound)) * unit))

        def attempt(program: Program, settings: dict[str, Any]) -> ScipOutcome:
            cutoff = None if run.plan is None else run.value / unit
            return scip.solve(
                program,
                cutoff=cutoff,
                settings=EXACTING | settings,
                on_solution=on_solution,
                on_bound=on_bound,
            )

        if len(formulation.binaries.task) > _FEW_BINARIES:
            outcome = attempt(plain, {})
        elif (tight := with_topologies(run.instance, plain)) is plain:
            outcome = attempt(plain, HASTY)
        elif not (outcome := attempt(plain, HASTY | _FIRST_LOOK)).finished:
            outcome = attempt(tight, HASTY | _FOR_DEAR_NODES)
    if math.isfinite(outcome.bound):
        on_bound(outcome.bound)
    elif outcome.bound < 0 and run.plan is None:
        from shutplan.methods.feasibility.finder import settle_existence

        settle_existence(run)
        return
    if outcome.finished and not run.proved:
        run.note("SCIP finished, but its tolerances leave a gap in the proof.")
