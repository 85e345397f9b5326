"""The baseline program means the same as the model, in SCIP and in the files that other solvers read."""

import dataclasses

import pyscipopt
import pytest

import shutplan
from shutplan.exact import mip
from shutplan.exact.export import write_program
from shutplan.exact.scip import Scip
from shutplan.flow.instance import lower
from shutplan.flow.run import Run
from shutplan.generate import networks
from shutplan.model.errors import InputError
from shutplan.model.problem import Arc, Job, Problem
from tests.structured.helpers import enumerated, proved, run_method
from tests.support import oracle
from tests.support.builders import parallel
from tests.support.random_problems import small_problem


def optimum_in_file(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return None if model.getStatus() == "infeasible" else model.getObjVal()


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_exported_programs_have_the_models_optimum(tmp_path, suffix):
    for seed in range(70):
        problem, max_moves = small_problem(seed), [None, None, 1][seed % 3]
        write_program(problem, tmp_path / f"program{suffix}", max_moves=max_moves)
        expected = oracle.optimum(problem, max_moves)
        found = optimum_in_file(tmp_path / f"program{suffix}")
        assert found == (None if expected is None else pytest.approx(float(expected), abs=1e-5)), seed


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
    formulation = mip.formulate(lower(networks.single_node(6, 4, 2)))
    assert len(formulation.program.objective) == 2 * 6 * 4
    assert dict(formulation.families) == {
        "balance": 4,
        "outage": 24,
        "once": 6,
        "limit": 4,
        "after": 0,
        "moves": 0,
    }


def test_any_name_stays_inside_a_comment(tmp_path):
    problem = networks.single_node(4, 2, 2)
    jobs = (dataclasses.replace(problem.jobs[0], id="Süd: 1 <= x\\ End"), *problem.jobs[1:])
    write_program(dataclasses.replace(problem, jobs=jobs), tmp_path / "odd.lp")
    assert optimum_in_file(tmp_path / "odd.lp") == pytest.approx(float(enumerated(problem)))


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        write_program(small_problem(0), tmp_path / "program.txt")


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
    Scip(run).report(run.value - 1)
    assert (run.value, run.bound) == (19, 21)
    assert "below a checked plan" in run.notes[0]
