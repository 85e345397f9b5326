"""One random problem, solved by the product and by a judge that shares no code with it."""

import math
import random
from dataclasses import replace
from fractions import Fraction

from shutplan import InputError, solve
from tests.support import oracle
from tests.support.integer_program import IntegerProgram
from tests.support.mixed_problems import EVERYTHING, long_mixed_problem, mixed_problem
from tests.support.random_problems import small_problem

_SIZES = [(5, 7, 3), (5, 7, 3), (4, 10, 6), (6, 9, 2)]  # jobs, horizon, window
_SIZES_WITH_STOCK = [(4, 7, 3), (3, 8, 5), (5, 6, 2)]  # each plan takes a flow over all periods
_TOLERANCE = 2e-3  # of the integer program; made-up plans differ by 0.0025 or more


def random_case(seed, features=()):
    """A problem and a limit on moves. Some have capacities that strain the arithmetic."""
    rng = random.Random(f"case {seed}")
    size = rng.choice(_SIZES_WITH_STOCK if {"stock", "stores"} & set(features) else _SIZES)
    problem = mixed_problem(seed, features, *size) if features else small_problem(seed, *size)
    strains = [lambda size: size * 1000 / 3, lambda size: math.ceil(size) * 10**15]
    if rng.random() < (0.05 if features else 0.2):
        strain = rng.choice(strains)
        arcs = [
            replace(arc, capacity=strain(arc.capacity))
            if not isinstance(arc.capacity, tuple) and arc.capacity != math.inf and rng.random() < 0.6
            else arc
            for arc in problem.arcs
        ]
        problem = replace(problem, arcs=arcs)
    return problem, rng.choice([None, None, None, 0, 1, 2])


def compare_with_enumeration(seed, features=(), **options):
    """The status that `solve` gives, and what is wrong with its result, if anything.

    With no `features` the problem is of version 1. The options are those of `solve`, `objective` included.
    """
    problem, max_moves = random_case(seed, features)
    try:
        result = _solved(problem, max_moves=max_moves, seed=seed, **options)
    except InputError as error:  # a minimum that even no maintenance misses is bad input
        if "no maintenance" not in str(error):
            raise
        return "infeasible", None if oracle.value(problem, {}).shortfall else str(error)
    return result.status, fault_by_enumeration(problem, result, max_moves, options.get("objective"))


def fault_by_enumeration(problem, result, max_moves=None, objective=None):
    """What is wrong with a result for any small problem, or None."""
    values = oracle.Values(problem)
    level = oracle.best_level(problem, max_moves, values) if objective == "worst-period" else None
    held = _held(result, level)
    best = oracle.optimum(problem, max_moves, held, values)
    return next(_faults(values, max_moves, result, best, level, held), None)


def compare_with_integer_program(seed, features=EVERYTHING, size=None, **options):
    """The same for a problem of many blocks. `size` holds keywords of `long_mixed_problem`."""
    problem = long_mixed_problem(seed, features, **(size or {}))
    result = _solved(problem, seed=seed, **options)
    faults = _long_faults(IntegerProgram(problem), result, options.get("objective") == "worst-period")
    return result.status, next(faults, None)


def _long_faults(program, result, worst_period):
    yield from (note for note in result.notes if " failed " in note)
    if result.objective is None:
        if result.status == "infeasible" and program.best():
            yield "infeasible, but there is a plan"
        return
    if not oracle.keeps_rules(program.problem, result.starts):
        yield "the plan breaks a rule"
    held = result.worst_period if worst_period else 0
    if worst_period:
        level = program.best(level=True, start=result.starts)[0]
        if result.worst_period_bound < level - _TOLERANCE:
            yield f"the bound {result.worst_period_bound} is below the best worst period, {level}"
        if result.status == "optimal" and held < level - _TOLERANCE:
            yield f"a worst period of {held} is called optimal, but the best is {level}"
    own = program.best(held, start=result.starts, fixed=True)
    if own is None or abs(own[0] - result.objective) > _TOLERANCE:
        yield f"the plan's objective is {own and own[0]}, not {result.objective}"
    best, plan = program.best(held, start=result.starts)
    if result.bound < best - _TOLERANCE:
        yield f"{result.status} with the bound {result.bound}, but the plan {plan} is worth {best}"


def _solved(problem, **options):
    result = solve(problem, **options)
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def _exact(number):
    return Fraction(str(number))


def _same(number, fraction):
    return number in (fraction, float(fraction))


def _held(result, level):
    """The least flow in every period to which a result's objective and bound refer."""
    if level is None or result.worst_period is None:
        return 0
    return (
        level
        if _same(result.worst_period, level)
        else _exact(result.worst_period) * (1 - Fraction(1, 10**15))
    )


def _faults(values, max_moves, result, best, level, held):
    problem = values.problem
    yield from (note for note in result.notes if " failed " in note)
    if result.status != "unknown" and (best is None) != (result.status == "infeasible"):
        yield f"{result.status}, but the optimum is {best}"
    if result.objective is None:
        return
    if not oracle.keeps_rules(problem, result.starts, max_moves):
        yield "the plan breaks a rule"
    worth = values.of(result.starts, held)
    if worth.shortfall:
        yield f"the plan misses its minimums by {worth.shortfall}"
    if level is not None:
        if result.worst_period_bound < float(level):
            yield f"the bound {result.worst_period_bound} is below the best worst period, {level}"
        if held != level and result.status == "optimal":
            yield f"a worst period of {result.worst_period} is called optimal, but the best is {level}"
    for name in ("objective", "throughput"):
        claimed, true = getattr(result, name), getattr(worth, name)
        if not (
            _same(claimed, true) or (held not in (0, level) and math.isclose(claimed, true, abs_tol=1e-9))
        ):
            yield f"the plan's {name} is {true}, not {claimed}"
    if result.status == "optimal" and worth.objective != best:
        yield f"{worth.objective} is called optimal, but the optimum is {best}"
    if result.status == "feasible" and _exact(result.bound) < best and not _same(result.bound, best):
        yield f"the bound {result.bound} is below the optimum {best}"
    for job in (job for job in problem.jobs if job.id in result.moved):
        back = {**result.starts, job.id: job.planned_start}
        if oracle.keeps_rules(problem, back):
            there = values.of(back, held)
            if not there.shortfall and there.objective >= worth.objective:
                yield f"job {job.id} moved for no gain"
