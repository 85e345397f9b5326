"""Algorithms 1 and 2 and the approximation schemes built on them."""

import dataclasses
import itertools
from fractions import Fraction

import pytest

from shutplan.generate import networks, reductions
from shutplan.generate.unit_jobs import unit_job_problem
from shutplan.lowering.instance import lower
from shutplan.methods.paper import fptas, sp_program
from shutplan.methods.paper.best_period import best_flow_with_outages, best_period
from shutplan.methods.paper.sp_problem import sp_problem
from shutplan.model.errors import InputError
from shutplan.model.problem import Job
from tests.methods.paper.helpers import bent, enumerated, proved, run_method, small_series_parallel, why_not
from tests.support import oracle

EXAMPLE = unit_job_problem("Example 1", [("s", "v", 8), ("s", "v", 1), ("s", "v", 2), ("v", "t", 7)], 2, 3)


@pytest.mark.parametrize("method", ["series-parallel", "enumerate", "mip"])
def test_the_papers_example_gives_7(method):
    assert proved(run_method(method, EXAMPLE)) == 7


def test_the_program_agrees_with_enumeration():
    for seed in range(400):
        problem = small_series_parallel(seed, [4, 30, 10**15][seed % 3])
        problem = bent(problem, seed) if seed % 2 else problem
        assert proved(run_method("series-parallel", problem)) == enumerated(problem), seed


@pytest.mark.parametrize("limit", [None, 5, (7, 2, 4, 3)])
def test_the_program_agrees_with_enumeration_where_lists_are_long(limit):
    for seed in range(6):
        for problem in (
            networks.chain(14, 4, limit, seed=seed),
            networks.single_node(14, 4, limit, seed=seed),
        ):
            assert proved(run_method("series-parallel", problem)) == enumerated(problem), seed


def test_the_program_agrees_with_matching_over_a_long_horizon():
    for seed in range(5):
        problem = networks.series_parallel(14, 8 + seed, 2, seed=seed)
        assert proved(run_method("series-parallel", problem)) == proved(run_method("matching", problem)), seed


def test_algorithm_2_finds_the_best_flow_for_each_number_of_outages():
    for seed in range(25):
        problem = networks.series_parallel(9, 2, jobs=6, max_capacity=20, seed=seed)
        instance = lower(problem)
        for rho in range(7):
            best = max(oracle.flow(problem, shut, 1) for shut in itertools.combinations(problem.jobs, rho))
            assert (
                best_flow_with_outages(sp_problem(instance).tree, rho) * instance.network.scale.unit == best
            )


def assert_guarantee(run, optimum, epsilon):
    optimum /= run.instance.network.scale.unit
    assert (1 - Fraction(str(epsilon))) * run.bound <= run.value <= optimum <= run.bound


@pytest.mark.parametrize("epsilon", [0.5, 0.05, 0.001])
def test_the_fptas_keeps_its_guarantee_with_capacities_near_a_billion(epsilon, monkeypatch):
    divisors = []

    def to_the_end(run, problem, divisor, allowance, gap):
        divisors.append(divisor)
        sp_program.optimise(run, problem, divisor, allowance)

    for seed in range(90):
        if seed == 30:  # from here on only the scaled optimum may end the search
            monkeypatch.setattr(fptas, "optimise", to_the_end)
        problem = small_series_parallel(seed, 10**9)
        run, optimum = run_method("fptas", problem, epsilon=epsilon), enumerated(problem)
        if optimum is None:
            assert run.infeasible
        else:
            assert_guarantee(run, optimum, epsilon)
    assert max(divisors) > 10_000


def test_the_fptas_is_not_misled_by_a_huge_flow_that_no_plan_can_have():
    # Each period must shut part of the wide path, so a scale taken from its capacity would erase the rest.
    wide = [(tail, head, 10**9) for tail, head in itertools.pairwise(["s", *"abcdefg", "t"])]
    narrow = [("s", "v", 5), ("s", "v", 4), ("s", "v", 2), ("v", "t", 6), ("v", "t", 3), ("v", "t", 2)]
    problem = unit_job_problem("", wide + narrow, 2, 7)
    assert best_period(sp_problem(lower(problem))) == 11  # seven jobs on the wide path
    assert_guarantee(run_method("fptas", problem, epsilon=0.1), enumerated(problem), 0.1)


@pytest.mark.parametrize("epsilon", [0.4, 0.25, 0.01])
def test_the_ptas_keeps_its_guarantee(epsilon):
    for seed in range(30):
        problem = dataclasses.replace(small_series_parallel(seed, 10**9), max_jobs=None)
        assert_guarantee(run_method("ptas", problem, epsilon=epsilon), enumerated(problem), epsilon)


def test_the_ptas_needs_a_series_parallel_network_only_for_a_short_horizon():
    problem = networks.mesh(32, 5)
    run = run_method("ptas", problem, epsilon=0.2)
    assert run.value >= 0.8 * run.bound
    with pytest.raises(InputError, match="must be series-parallel"):
        run_method("ptas", problem, epsilon=0.19)


def test_the_program_cut_short_keeps_a_plan():
    run = run_method("series-parallel", networks.chain(60, 12, 6), work_limit=0.1)
    assert run.best is not None
    assert run.bound > run.value


def test_the_memory_cap_ends_the_program_with_a_plan_and_a_note(monkeypatch):
    monkeypatch.setenv("SHUTPLAN_LIST_MEMORY_MB", "1")
    problem, threshold = reductions.partition([2 * (7**power % 10**9) for power in range(20, 44)])
    run = run_method("series-parallel", problem)
    assert run.value < run.bound == threshold / run.instance.network.scale.unit
    assert "outgrew 1 MB" in run.notes[0]


def test_refusals_name_the_condition():
    assert "must be series-parallel" in why_not("series-parallel", networks.mesh(32, 3))
    wide = dataclasses.replace(EXAMPLE, jobs=(Job("wide", ("a0", "a3")),))
    assert "job 'wide' takes several" in why_not("fptas", wide)
    assert "must not be limited" in why_not("ptas", EXAMPLE)
