"""On every feature the judge agrees with the naive oracle, compiled or not, and runs stores sensibly."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from shutplan import Arc, Job, Node, Problem, check
from shutplan.model.problem import Link
from shutplan.model.result import Money
from shutplan.solving.check import judge_of
from shutplan.verify.judge import Judge
from tests.support import oracle
from tests.support.agreement import random_case
from tests.support.builders import fixed, parallel
from tests.support.integer_program import IntegerProgram
from tests.support.mixed_problems import EVERYTHING, long_mixed_problem


def some_plan(problem, rng):
    """Mostly allowed starts, with a few that are anywhere or missing."""
    anywhere = [None, *range(-1, problem.horizon + 3)]
    return {
        job.id: rng.choice((rng.random() < 0.93 and oracle.allowed_starts(problem, job)) or anywhere)
        for job in oracle.unrolled(problem).jobs
    }


@pytest.mark.parametrize("make", [Judge, judge_of])
def test_verdicts_and_values_match_the_oracle(make):
    rules = set()
    for seed in range(250):
        problem, max_moves = random_case(seed, EVERYTHING[: 2 + seed % 2])
        starts, floor = some_plan(problem, random.Random(seed)), Fraction(10, 3) * (seed % 7 == 0)
        judge = make(problem, floor=floor)
        valued, true = judge.value(starts), oracle.value(problem, starts, floor)
        assert (valued.objective, valued.throughput) == (true.objective, true.throughput), seed
        missed = [run for run in valued.shortfalls if run.last >= problem.now]
        short = sum((run.minimum - run.delivered) * (run.last - run.first + 1) for run in missed)
        assert short == true.shortfall, seed
        checked = judge.check(starts, max_moves, valued)
        assert checked.feasible == (oracle.keeps_rules(problem, starts, max_moves) and not short), seed
        rules.update(violation.rule for violation in checked.violations)
    assert {"now", "actual_start", "shift", "skip_cost", "after", "minimum", "min_flow"} <= rules


@pytest.mark.parametrize("seed", range(8))
def test_long_plans_are_worth_what_a_linear_program_says(seed):
    problem = long_mixed_problem(seed, ("stores", "values", "costs", "sizes"))
    starts = {job.id: job.earliest_start for job in problem.jobs}
    free = replace(problem, resources={"crew": 99}, max_jobs=None, apart=(), together=())
    free = replace(free, jobs=[replace(job, after=()) for job in free.jobs])
    best, _ = IntegerProgram(free).best(start=starts, fixed=True)
    assert check(problem, starts).objective == pytest.approx(best)


def port(horizon, *jobs, **store):
    arcs = (Arc("rail", "mine", "yard", 7), Arc("loader", "yard", "ship", 5))
    return Problem(horizon, "mine", "ship", arcs, jobs, [Node("yard", **store)])


def test_a_store_rests_unless_it_is_needed():
    problem = port(9, Job("tamping", ["rail"]), storage=40, initial=20, final=0)
    assert check(replace(problem, jobs=()), {}).stock == {"yard": (20,) * 9}
    levels = (20, *check(problem, {"tamping": 5}).stock["yard"])
    assert sum(abs(after - before) for before, after in itertools.pairwise(levels)) <= 10
    assert levels[:3] == (20, 20, 20)


def test_a_node_passes_its_capacity_in_and_again_out():
    problem = port(2, storage=9, initial=9, final=0, capacity=(0, 3))
    assert check(
        replace(problem, arcs=[replace(problem.arcs[0], capacity=0), problem.arcs[1]]), {}
    ).flows == (0, 3)


def test_negative_costs_fill_a_store_that_nobody_empties():
    arcs = (Arc("line", "wind", "battery", 4), Arc("load", "battery", "town", 1))
    problem = Problem(2, "wind", "town", arcs, nodes=[Node("wind", cost=-2), Node("battery", storage=5)])
    checked = check(problem, {})
    assert (checked.money, checked.stock["battery"][-1]) == (Money(earned=2, supply=-14), 5)


def test_a_store_that_pays_to_fill_is_filled_however_little_leaves_it():
    arcs = (Arc("line", "wind", "battery", math.inf), Arc("load", "battery", "town", 1))
    problem = Problem(2, "wind", "town", arcs, nodes=[Node("wind", cost=-1), Node("battery", storage=1000)])
    assert check(problem, {}).objective == 1004


def test_money_is_told_apart():
    jobs = (
        Job("x", ["a"], cost=(1, 2.5), planned_start=1),
        Job("y", ["b"], skip_cost=4, planned_start=1, cost=99),
    )
    problem = parallel(2, *jobs, move_cost=3, nodes=[Node("t", value=2), Node("s", cost=0.5)])
    checked = check(problem, {"x": 2, "y": None})
    assert (checked.money, checked.objective, checked.worst_period) == (Money(24, 6, 2.5, 3, 4), 8.5, 5)


def test_the_past_is_noted_and_breaks_nothing():
    jobs = (
        Job("x", ["main"], duration=2, actual_start=1),
        Job("y", actual_start=2, after=["x"]),
        Job("z", after=[Link("y", "SS", 2)]),
    )
    problem = parallel(5, *jobs, now=3, max_jobs=1, min_flow=1, together=[["x", "z"]])
    checked = check(problem, {"x": 1, "y": 2, "z": 4})
    assert (checked.violations, len(checked.notes)) == ((), 4)
    assert "0 delivered in all in periods 1 to 2, but min_flow is 1" in checked.notes[-1]
    assert [violation.message for violation in check(problem, {"x": 1, "y": 2, "z": 3}).violations] == [
        "job 'z' starts in period 3, so its start is 1 period after the start of 'y', "
        "but the lag must be at least 2"
    ]


def test_a_start_far_away_on_a_shift_is_a_broken_rule():
    problem = parallel(3, Job("j", ["a"], shift="days"), shifts={"days": [1, 0, 1]})
    assert {violation.rule for violation in check(problem, {"j": 10**30}).violations} == {"horizon"}


def test_huge_capacities_that_stand_for_unlimited_cost_no_digits():
    arcs = (Arc("in", "s", "m", 1e30), Arc("out", "m", "t", 0.125))
    judge = judge_of(Problem(3, "s", "t", arcs, [Job("j", ["in"], reduction=0.5, **fixed(1))]))
    assert (judge.solver.rounded, judge.value({"j": 1}).throughput) == (False, Fraction(3, 8))


def test_rounding_is_owned_up_to_and_bounds_the_truth(monkeypatch):
    arcs = (Arc("wide", "s", "t", 10**17), Arc("thin", "s", "t", 1 / 3))
    problem = Problem(4, "s", "t", arcs, [Job("j", ["wide"])])
    monkeypatch.setattr("shutplan.verify.judge._PLAIN_STEPS", 0)
    valued, true = judge_of(problem).value({"j": 1}), oracle.value(problem, {"j": 1}).objective
    assert valued.objective < true <= valued.objective + valued.error
    assert "rounded" in check(problem, {"j": 1}).notes[0]
