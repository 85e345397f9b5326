"""The baseline program means the same as the model."""

import pytest

import shutplan
from shutplan.generate import networks
from shutplan.lowering.instance import lower
from shutplan.methods.exact.mip.formulation import formulate
from shutplan.methods.run import Run
from shutplan.model.problem import Arc, Job, Problem
from tests.methods.paper.helpers import enumerated, proved, run_method
from tests.support import oracle
from tests.support.agreement import compare_with_enumeration
from tests.support.builders import parallel
from tests.support.random_problems import small_problem


def test_the_method_proves_what_enumeration_does():
    problems = [small_problem(seed) for seed in range(5)]
    for problem in [*problems, networks.mesh(10, 3, 4), networks.mesh(10, 3, 3)]:
        assert proved(run_method("mip", problem)) == enumerated(problem)


def test_flow_that_circles_through_the_source_does_not_count():
    arcs = (Arc("out", "s", "v", 10), Arc("back", "v", "s", 10), Arc("on", "v", "t", 1))
    assert proved(run_method("mip", Problem(2, ("s",), ("t",), arcs, (Job("j", ("on",)),)))) == 1


def test_huge_capacities_keep_the_bound_valid():
    problem = networks.series_parallel(8, 3, 3, max_capacity=10**15, seed=3)
    run = run_method("mip", problem)
    best = enumerated(problem) / run.instance.network.scale.unit
    assert best * (1 - 1e-5) <= run.value <= best <= run.bound <= best * (1 + 1e-5)


def test_the_program_has_the_papers_size():
    formulation = formulate(lower(networks.single_node(6, 4, 2)))
    assert len(formulation.program.objective) == 2 * 6 * 4
    assert dict(formulation.families) == {
        "balance": 4,
        "stock": 0,
        "outage": 24,
        "once": 6,
        "limit": 4,
        "after": 0,
        "moves": 0,
    }


@pytest.mark.parametrize("seed", range(8))
def test_every_feature_agrees_with_the_oracle(seed):
    assert compare_with_enumeration(seed, ("rules", "worth", "stock"), method="mip")[1] is None


def test_amounts_with_sixteen_digits_lose_no_plan():
    """Made whole, two thirds is near 10^16, and SCIP then claims an optimum of 12."""
    arcs = (Arc("x", "s", "m", 9), Arc("y", "m", "t", 9), Arc("z", "s", "m", 3), Arc("w", "m", "t", 3))
    work = [("x", 2, 2 / 3), ("z", 2, 0.25), ("y", 1, 0.25), ("y", 2, 1 / 6), ("z", 2, 0.25)]
    jobs = [Job(f"j{n}", (arc,), (), days, uses={"crew": share}) for n, (arc, days, share) in enumerate(work)]
    problem = Problem(4, ("s",), ("t",), arcs, tuple(jobs), resources={"crew": 1})
    result = shutplan.solve(problem, method="mip")
    assert (result.status, result.throughput, oracle.optimum(problem)) == ("optimal", 18, 18)


def test_a_solver_bound_below_a_checked_plan_is_reported_and_not_used():
    run = Run(lower(parallel(3, Job("j", ("a",)))))
    run.offer(run.instance.earliest)
    run.tighten_from_solver(run.value - 1)
    assert (run.value, run.bound) == (19, 21)
    assert "below a checked plan" in run.notes[0]
