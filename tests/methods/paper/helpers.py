"""Small problems of the paper's kind, bent in ways that methods must notice, and a bare way to run one."""

import dataclasses
import random
from fractions import Fraction

from shutplan.generate import networks
from shutplan.lowering.instance import lower
from shutplan.methods import registry
from shutplan.methods.run import Run
from shutplan.model.problem import Arc, Job
from tests.support import oracle


def run_method(name, problem, max_moves=None, **limits):
    run = Run(lower(problem, max_moves), **limits)
    method = registry.load(name)
    assert method.why_not(run.instance) is None
    method.solve(run)
    return run


def why_not(name, problem):
    return registry.load(name).why_not(lower(problem))


def proved(run):
    """The optimum that a run has proved, re-checked by the oracle; None for infeasible."""
    if run.infeasible:
        return None
    assert run.bound == run.value
    problem, starts = run.instance.problem, run.instance.job_starts(run.best)
    assert oracle.keeps_rules(problem, starts, run.instance.max_moves)
    value = Fraction(run.value) * run.instance.network.scale.unit
    assert sum(oracle.flows(problem, starts)) == value
    return value


def enumerated(problem):
    return proved(run_method("enumerate", problem))


def bent(problem, seed):
    """The problem with some of: two-way arcs, partial outages, two jobs on an arc, jobs that cost nothing."""
    rng = random.Random(seed)
    arcs = [dataclasses.replace(arc, two_way=rng.random() < 0.15) for arc in problem.arcs]
    jobs = [dataclasses.replace(job, reduction=rng.choice([1, 1, 1, 0.5])) for job in problem.jobs]
    if rng.random() < 0.3:
        jobs.append(Job("second", (rng.choice(arcs).id,)))
    if rng.random() < 0.3:
        arcs.append(Arc("spur", rng.choice(arcs).tail, "siding", 5, two_way=True))
        jobs.append(Job("on the spur", ("spur",)))
    if rng.random() < 0.2:
        jobs.append(Job("paperwork"))
    return dataclasses.replace(problem, arcs=tuple(arcs), jobs=tuple(jobs))


def small_series_parallel(seed, max_capacity=12):
    """Up to 10 jobs under one limit, limits by period or none."""
    rng = random.Random(seed)
    arcs, horizon = rng.randint(2, 11), rng.randint(1, 5)
    jobs = rng.randint(arcs // 2, min(arcs, 10))
    least = -(-jobs // horizon)
    limit = rng.choice([None, least, least + 1, [rng.randint(0, least + 2) for _ in range(horizon)]])
    return networks.series_parallel(arcs, horizon, limit, jobs=jobs, max_capacity=max_capacity, seed=seed)
