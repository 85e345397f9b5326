"""The engines that prove must agree with enumeration, with an independent program, and with themselves."""

import pytest

from shutplan.generate.benchmark import benchmark
from shutplan.lowering.instance import lower
from shutplan.methods import registry
from shutplan.methods.bounds.blocks.effort import pricing_tails
from shutplan.methods.run import Run
from shutplan.model.result import Proof
from tests.support import oracle
from tests.support.random_problems import long_problem, small_problem


def run_method(name, problem, max_moves=None, **limits):
    instance = lower(problem, max_moves)
    run = Run(instance, **{"time_limit": 60, **limits})
    if (instance.earliest > instance.latest).any():
        run.prove_infeasible(Proof("a test"))
    elif not instance.tasks:
        run.offer(instance.earliest)
    else:
        with run.clock:  # so that compiling does not count against the limit
            registry.load(name).solve(run)
    return run


@pytest.mark.parametrize(("name", "seeds"), [("blocks", range(60)), ("master", range(100, 105))])
def test_small_problems_match_enumeration(name, seeds):
    for seed in seeds:
        problem, max_moves = small_problem(seed, jobs=7, horizon=10), [None, None, 1][seed % 3]
        run, best = (
            run_method(name, problem, max_moves, threads=1 + seed % 2),
            oracle.optimum(problem, max_moves),
        )
        if best is None:
            assert run.infeasible, seed
        else:
            assert run.value * run.instance.network.scale.unit == best, seed
            assert run.bound == run.value, seed
            assert oracle.keeps_rules(problem, run.instance.job_starts(run.best), max_moves), seed


@pytest.mark.parametrize("seed", range(6))
def test_many_blocks_match_the_plain_program(seed):
    problem = long_problem(seed, jobs=26, horizon=90, window=3)
    blocks, plain = run_method("blocks", problem, threads=1 + seed % 2), run_method("mip", problem)
    assert blocks.value == blocks.bound == plain.value
    starts = blocks.instance.job_starts(blocks.best)
    assert oracle.keeps_rules(problem, starts)
    assert sum(oracle.flows(problem, starts)) == blocks.value * blocks.instance.network.scale.unit


@pytest.mark.parametrize("seed", range(3))
def test_narrow_windows_get_less_preparation_and_the_same_optimum(seed):
    narrow, wide = (benchmark(2, 2, 400, windows=windows, seed=seed) for windows in ("narrow", "wide"))
    assert len(pricing_tails(lower(narrow))) < len(pricing_tails(lower(wide)))
    blocks, plain = run_method("blocks", narrow, threads=1 + seed % 2), run_method("mip", narrow)
    assert blocks.value == blocks.bound == plain.value


@pytest.mark.parametrize("name", ["search", "blocks"])
def test_a_seed_repeats_under_a_work_limit(name):
    problem = long_problem(1, jobs=200, horizon=300, window=14)
    first, second = (run_method(name, problem, work_limit=0.15, seed=5) for _ in range(2))
    assert first.best.tolist() == second.best.tolist()
    assert (first.bound, first.work) == (second.bound, second.work)
