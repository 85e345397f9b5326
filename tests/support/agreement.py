"""One random problem, solved by the product and by enumeration."""

import math
import random
from dataclasses import replace
from fractions import Fraction

from shutplan import solve
from tests.support import oracle
from tests.support.random_problems import small_problem


def random_case(seed):
    """A problem and a limit on moves. One in five has capacities that strain the arithmetic."""
    rng = random.Random(f"case {seed}")
    problem = small_problem(seed, *rng.choice([(5, 7, 3), (5, 7, 3), (4, 10, 6), (6, 9, 2)]))
    strains = [lambda size: size * 1000 / 3, lambda size: math.ceil(size) * 10**15]
    if rng.random() < 0.2:
        strain = rng.choice(strains)
        arcs = [
            replace(arc, capacity=strain(arc.capacity))
            if not isinstance(arc.capacity, tuple) and arc.capacity != math.inf and rng.random() < 0.6
            else arc
            for arc in problem.arcs
        ]
        problem = replace(problem, arcs=arcs)
    return problem, rng.choice([None, None, None, 0, 1, 2])


def compare_with_enumeration(seed, **options):
    """The status that `solve` gives, and what is wrong with its result, if anything."""
    problem, max_moves = random_case(seed)
    best = oracle.optimum(problem, max_moves)
    result = solve(problem, max_moves=max_moves, seed=seed, **options)
    if result.interrupted:
        raise KeyboardInterrupt
    return result.status, next(_faults(problem, max_moves, best, result), None)


def _faults(problem, max_moves, best, result):
    yield from (note for note in result.notes if " failed " in note)
    if (best is None) != (result.status == "infeasible"):
        yield f"{result.status}, but the optimum is {best}"
    if result.throughput is None:
        return
    if not oracle.keeps_rules(problem, result.starts, max_moves):
        yield "the plan breaks a rule"
    value = sum(oracle.flows(problem, result.starts))
    if result.throughput not in (value, float(value)):
        yield f"the plan is worth {value}, not {result.throughput}"
    if result.status == "optimal" and value != best:
        yield f"{value} is called optimal, but the optimum is {best}"
    if result.status == "feasible" and Fraction(str(result.bound)) < best:
        yield f"the bound {result.bound} is below the optimum {best}"
    for job in (job for job in problem.jobs if job.id in result.moved):
        back = {**result.starts, job.id: job.planned_start}
        if oracle.keeps_rules(problem, back) and sum(oracle.flows(problem, back)) >= value:
            yield f"job {job.id} moved for no gain"
