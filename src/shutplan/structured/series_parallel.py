"""The exact dynamic program for series-parallel networks, under one limit, limits by period or none.

Its cost is pseudopolynomial for a fixed horizon and exponential in the horizon (Proposition 6).
"""

from shutplan.flow.instance import Instance
from shutplan.flow.run import Run
from shutplan.structured import sp_problem, unit_jobs
from shutplan.structured.best_period import best_period
from shutplan.structured.sp_program import optimise


def why_not(instance: Instance) -> str | None:
    """The condition that fails, if any."""
    return sp_problem.why_not(instance)


def solve(run: Run) -> None:
    """Run Algorithm 1 on the capacities as they are, but for a clip that changes no plan's flow."""
    if unit_jobs.prove_overfull(run):
        return
    unit_jobs.offer_first_plans(run)
    problem = sp_problem.sp_problem(run.instance)
    most = best_period(problem)
    run.tighten(problem.elsewhere + most * len(problem.periods))
    optimise(run, problem._replace(tree=sp_problem.scaled(problem.tree, most)))
