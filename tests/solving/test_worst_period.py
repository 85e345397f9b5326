"""The level that can be held in every period is exact, reached by its plan, and proved."""

from fractions import Fraction

import pytest

import shutplan
from shutplan import Arc, Job, Node, Problem
from shutplan.generate.benchmark import benchmark
from shutplan.lowering.instance import lower
from shutplan.methods.exact import true_optimum
from shutplan.methods.feasibility import tuning
from shutplan.methods.merge_plans import valued
from shutplan.methods.run import Run
from shutplan.solving.worst_period import WorstPeriod
from tests.support import oracle
from tests.support.linear_problems import linear_problem
from tests.support.mixed_problems import mixed_problem


def solved(problem, **limits):
    stage = WorstPeriod(Run(lower(problem), **limits))
    stage.solve()
    if stage.best is not None:
        assert valued(lower(problem, held=stage.best.level), stage.best.starts)
    return stage


@pytest.mark.parametrize(("enumerated", "seeds"), [(12, range(30)), (0, range(50, 54))])
def test_levels_agree_with_enumeration(monkeypatch, enumerated, seeds):
    monkeypatch.setattr(tuning, "MOST_ENUMERATED_TASKS", enumerated)
    for seed in seeds:
        problem = mixed_problem(seed, [("rules", "worth", "stock"), ("stock",), ("rules",)][seed % 3])
        stage, level = solved(problem), oracle.best_level(problem)
        if level is None:
            assert stage.run.infeasible, seed
        else:
            assert stage.best.level == stage.bound == level, seed


def test_stock_spread_over_an_outage_holds_a_fraction():
    arcs = (Arc("rail", "s", "yard", 20), Arc("berth", "yard", "t", 9))
    yard = Node("yard", storage=10, initial=10)
    stage = solved(Problem(8, ("s",), ("t",), arcs, (Job("track", ("rail",), duration=3),), (yard,)))
    assert stage.best.level == stage.bound == Fraction(10, 3)


def test_rounded_numbers_are_exact_if_small_and_otherwise_claim_no_more_than_is_true(monkeypatch):
    arcs = (Arc("big", "s", "t", 10**18), Arc("small", "s", "t", 1 / 3))
    problem = Problem(2, ("s",), ("t",), arcs, (Job("j", ("big",), reduction=0.5),))
    level, stage = 10**18 // 2 + Fraction(repr(1 / 3)), solved(problem)
    assert stage.best.level == level == stage.bound
    monkeypatch.setattr(true_optimum, "_MOST_TASKS", 0)
    stage = solved(problem)
    assert stage.best.level < level < stage.bound


def test_a_search_cut_short_keeps_its_plan_and_a_true_bound():
    problem = benchmark(3, 4, 300, windows="wide")
    early, proved = solved(problem, work_limit=0.015), solved(problem)
    assert early.best.level <= proved.best.level == proved.bound <= early.bound


@pytest.mark.parametrize("features", [("stock",), ("rules", "worth", "stock"), "products"])
def test_check_gives_the_figures_of_a_solve_with_that_aim(features):
    lifted = 0
    for seed in range(4 if features == "products" else 16):
        problem = (
            linear_problem(seed, features, stock=True)
            if features == "products"
            else mixed_problem(seed, features)
        )
        if (stage := solved_level(problem)) is None:
            continue
        checked = shutplan.check(problem, stage, objective="worst-period")
        assert checked.feasible, seed
        assert (checked.worst_period, checked.objective) == pytest.approx(
            (stage.worst_period, stage.objective)
        )
        lifted += checked.worst_period > shutplan.check(problem, stage).worst_period
    assert lifted


def solved_level(problem):
    """A solve that proved its lowest flow, or None."""
    try:
        result = shutplan.solve(problem, objective="worst-period", work_limit=1, threads=1)
    except shutplan.InputError:  # its minimums are out of reach
        return None
    return (
        result if result.objective is not None and result.worst_period == result.worst_period_bound else None
    )


def test_check_and_when_spread_stock_over_an_outage_even_outside_its_window():
    arcs = (Arc("rail", "s", "yard", 20), Arc("berth", "yard", "t", 9))
    job = Job("track", ("rail",), duration=3, earliest_start=3, latest_start=4)
    nodes = (Node("yard", storage=10, initial=10), Node("t", value=(1, 2, 3, 4, 5, 6, 7, 8)))
    problem = Problem(8, ("s",), ("t",), arcs, (job,), nodes)
    assert shutplan.check(problem, {"track": 3}).worst_period == 0
    for start in (2, 3):
        assert shutplan.check(problem, {"track": start}, objective="worst-period").worst_period == 10 / 3
    priced = shutplan.when(problem, "track", objective="worst-period").starts
    assert [each.cost for each in priced] == pytest.approx([9 - 10 / 3] * 2)
