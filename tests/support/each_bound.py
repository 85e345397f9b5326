"""One bound of the portfolio alone, from a poor plan, against an independent model.

In a whole solve the best bound hides the others, and small problems never get to most of them.
"""

import importlib
import random
from unittest import mock

from shutplan.generate.sites import site
from shutplan.lowering.instance import lower
from shutplan.methods.bounds.lagrangian import tuning as lagrangian_tuning
from shutplan.methods.bounds.single_outage import tuning as single_outage_tuning
from shutplan.methods.feasibility.backtracking import offer_first_plan
from shutplan.methods.portfolio import PORTFOLIO
from shutplan.methods.refusal import why_refused
from shutplan.methods.run import Run
from shutplan.methods.scheduler import Activity, schedule
from tests.support.integer_program import IntegerProgram
from tests.support.linear_problems import KINDS, linear_optimum, linear_problem
from tests.support.mixed_problems import long_mixed_problem

BOUNDS = {row.module.split(".")[1]: row for row in PORTFOLIO if row.module.startswith("bounds.")}
_TOLERANCE = 2e-3  # of the integer program; made-up plans differ by 0.0025 or more


def check_bound(name, seed, features, work=2.0, **size):
    """How far the bound got, and its fault, if any. `features` are those of a mixed or a linear problem."""
    is_linear = features in KINDS
    if is_linear:
        problem = linear_problem(seed, features, stock=seed % 2 == 0)
    else:
        problem = long_mixed_problem(seed, features, **size) if features else site(14, 40, 3, seed=seed)
    module = importlib.import_module(f"shutplan.methods.{BOUNDS[name].module}")
    run = Run(lower(problem), work_limit=work, seed=seed)
    # These three keep some routes for large problems, which no independent program could solve.
    fronts_from = random.Random(seed).choice([0, lagrangian_tuning.FRONTS_FROM])
    with (
        mock.patch.object(single_outage_tuning, "FEWEST_ARCS", 0),
        mock.patch.object(lagrangian_tuning, "FRONTS_FROM", fronts_from),
        mock.patch("shutplan.methods.bounds.lagrangian.bound.SMALL_BLOCK_COLUMNS", 0),
    ):
        if why_refused(module, run.instance) or not BOUNDS[name].suits(run.instance):
            return "refused", None
        first, best = run.bound, (_linear_optimum if is_linear else _optimum)(problem, run)
        if best is None:
            return "no plan", None
        schedule(run, [Activity(name, module.turns, lambda worker: 1.0)])
    bound = float(run.bound * run.instance.network.worth_unit)
    reached = "no gain" if run.bound == first else "exact" if bound <= best + _TOLERANCE else "lowered"
    if bound < best - _TOLERANCE or run.infeasible:
        return reached, f"the bound {bound} is below the optimum {best}"
    return reached, next(iter(run.failures), None)


def _optimum(problem, run):
    """The optimum. The run is given a poor plan: the one with the best worst period."""
    program = IntegerProgram(problem)
    run.offer(run.instance.task_starts(program.best(level=True)[1]))
    return program.best()[0]


def _linear_optimum(problem, run):
    """The optimum, or None unless the first plan that keeps the jobs' rules also keeps the minimums."""
    offer_first_plan(run)
    return None if run.plan is None else float(linear_optimum(problem))
