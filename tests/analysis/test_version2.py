"""With prices, stock and every job rule, each figure of an analysis is checked against the naive oracle."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from shutplan.analysis.classes import Bottleneck, inspect
from shutplan.analysis.options import start_options
from shutplan.analysis.plan import analyse
from shutplan.analysis.summaries import MoveGroup, Shutdown, SkippedJob, StoreSummary
from shutplan.model.problem import Arc, Job, Node, Problem
from shutplan.solving.check import judge_of
from tests.support import oracle
from tests.support.builders import parallel
from tests.support.mixed_problems import mixed_problem
from tests.support.random_problems import long_problem

SEEDS = range(30)


def exact(number):
    return Fraction(str(number))


def random_plan(seed):
    """A problem, with stock if the seed is odd, and a plan that keeps each job's own rules."""
    problem = mixed_problem(seed, ("rules", "worth", "stock")[: 2 + seed % 2], jobs=5, horizon=7)
    values, rng = oracle.Values(problem), random.Random(seed)
    starts = {job.id: rng.choice(oracle.allowed_starts(problem, job) or [1]) for job in values.problem.jobs}
    return problem, values, starts


@pytest.mark.parametrize("seed", SEEDS)
def test_costs_are_true_and_shares_add_up(seed):
    problem, values, starts = random_plan(seed)
    analysis, whole, free = analyse(problem, starts), values.of(starts), values.of({})
    assert exact(analysis.loss) == free.objective - whole.objective
    assert sum(exact(job.share) for job in analysis.jobs) == exact(analysis.loss)
    paid = sum(exact(job.paid) for job in analysis.jobs)
    assert sum(map(exact, analysis.worth)) - paid == whole.objective
    assert sum(asset.loss for asset in analysis.assets) == pytest.approx(float(analysis.loss - paid))
    assert list(map(sum, zip(*analysis.deliveries.values(), strict=True))) == pytest.approx(analysis.flows)
    for job in analysis.jobs if not whole.shortfall else ():
        others = {name: start for name, start in starts.items() if name != job.id}
        assert exact(job.cost) == values.of(others).objective - whole.objective
        assert exact(job.cost_alone) == free.objective - values.of({job.id: job.start}).objective
        assert job.share >= job.paid


@pytest.mark.parametrize("seed", SEEDS)
def test_more_capacity_earns_nothing_outside_the_bottlenecks(seed):
    problem, values, starts = random_plan(seed)
    analysis = analyse(problem, starts)
    cuts = [{a.id for a in analysis.period(t) if a.bottleneck} for t in range(1, problem.horizon + 1)]
    arcs = []
    for arc in problem.arcs:
        sizes = [float(oracle.at(arc.capacity, period)) for period in range(1, problem.horizon + 1)]
        wider = [size if arc.id in cut else 4 * size for size, cut in zip(sizes, cuts, strict=True)]
        arcs.append(replace(arc, capacity=wider))
    assert oracle.value(replace(problem, arcs=arcs), starts)[:3] == values.of(starts)[:3]
    for begin, end, _, in_cut in analysis.pictures():
        assert [asset.bottleneck for asset in analysis.period(end)] == in_cut.tolist(), begin


@pytest.mark.parametrize("seed", SEEDS)
def test_each_start_of_a_job_is_priced_and_judged(seed):
    problem, values, _ = random_plan(seed)
    plans = (plan for plan in oracle.plans(values.problem) if not values.of(plan).shortfall)
    starts, judge = next(plans, None), judge_of(problem)
    for job in random.Random(seed).sample(values.problem.jobs, 2) if starts else ():
        options = start_options(judge, starts, job.id)
        assert [o.start for o in options] == [s for s in oracle.allowed_starts(problem, job) if s is not None]
        for option in options:
            there = values.of(plan := starts | {job.id: option.start})
            assert exact(option.change) == there.objective - values.of(starts).objective
            assert option.feasible == (oracle.keeps_rules(problem, plan) and not there.shortfall)


@pytest.mark.parametrize("seed", SEEDS)
def test_moves_gain_what_they_say_in_their_order(seed):
    problem, values, starts = random_plan(seed)
    analysis, plan = analyse(problem, starts), dict(starts)
    for job in values.problem.jobs:
        if any(job.id in group.jobs for group in analysis.moves):
            plan[job.id] = job.planned_start
    if analysis.planned_objective is not None:
        assert values.of(plan).objective == exact(analysis.planned_objective)
    for group in analysis.moves:
        before = values.of(plan).objective
        plan |= {name: starts[name] for name in group.jobs}
        assert exact(group.gain) == values.of(plan).objective - before


def port(*jobs, storage=6, initial=6):
    arcs = (Arc("rail", "mine", "yard", 7), Arc("loader", "yard", "ship", 5))
    return Problem(6, "mine", "ship", arcs, jobs, [Node("yard", storage=storage, initial=initial)])


def test_a_store_covers_the_railway_and_not_the_loader():
    problem = port(Job("tamping", ["rail"], duration=2), Job("belt", ["loader"]))
    analysis = analyse(problem, {"tamping": 2, "belt": 6})
    assert analysis.stock == {"yard": (6, 5, 0, 2, 4, 6)}
    assert analysis.stores == (StoreSummary("yard", 6, ((1, 1), (6, 6)), ((3, 3),), ("tamping",)),)
    assert [(job.cost, job.share, job.covered_by) for job in analysis.jobs] == [(4, 4, ("yard",)), (5, 5, ())]


def test_two_outages_that_drain_one_store_worsen_each_other():
    problem = port(Job("first", ["rail"]), Job("second", ["rail"]))
    first, _ = analyse(problem, {"first": 1, "second": 2}).jobs
    assert (first.cost, first.cost_alone, first.worsened_by, first.share) == (4, 0, ("second",), 2)


def test_a_line_to_cheap_supply_is_a_bottleneck_though_demand_is_met():
    arcs = (Arc("wind", "farm", "town", 3), Arc("gas", "plant", "town", 20), Arc("load", "town", "homes", 10))
    nodes = (Node("plant", cost=40), Node("homes", value=100))
    problem = Problem(2, ("farm", "plant"), "homes", arcs, [Job("blades", ["wind"], cost=7)], nodes)
    found = inspect(problem)
    assert found.bottlenecks == (Bottleneck("arc", "load", 2, 20), Bottleneck("arc", "wind", 2, 6))
    assert (found.no_maintenance, found.no_maintenance_objective) == (20, 1440)
    assert analyse(problem, {"blades": 1}).jobs[0].cost == 127


def test_a_skipped_job_gets_its_best_start_or_none():
    jobs = (
        Job("main", ["main"], uses={"crew": 1}),
        Job("a", ["a"], skip_cost=1),
        Job("long", ["b"], duration=3, uses={"crew": 1}, skip_cost=50),
    )
    analysis = analyse(parallel(3, *jobs, resources={"crew": 1}), {"main": 2, "a": None, "long": None})
    assert analysis.skipped == (SkippedJob("a", 1, 2, 1), SkippedJob("long", 50, None, None))


def test_jobs_that_gain_only_together_are_one_move_and_one_shutdown():
    jobs = (
        Job("x", ["main"], planned_start=1),
        Job("y", ["main"], planned_start=2),
        Job("idle", planned_start=1),
    )
    analysis = analyse(parallel(5, *jobs), {"x": 4, "y": 4, "idle": 2})
    assert analysis.moves == (MoveGroup(("x", "y"), 7), MoveGroup(("idle",), 0))
    assert analysis.shutdowns == (Shutdown(2, 2, ("idle",), 0), Shutdown(4, 4, ("x", "y"), 7))


def test_a_move_takes_along_the_job_that_is_in_its_way():
    jobs = (
        Job("main", ["main"], earliest_start=2, latest_start=2),
        Job("a", ["a"], uses={"crew": 1}, planned_start=1),
        Job("paint", uses={"crew": 1}, planned_start=2),
    )
    analysis = analyse(parallel(3, *jobs, resources={"crew": 1}), {"main": 2, "a": 2, "paint": 3})
    assert analysis.moves == (MoveGroup(("a", "paint"), 2),)


@pytest.mark.parametrize("storage", [0, 2])
def test_with_no_time_the_shares_still_add_up_and_no_cost_is_made_up(storage):
    problem = port(
        Job("x", ["rail"]), Job("y", ["rail"]), Job("z", ["rail"]), storage=storage, initial=storage
    )
    analysis = analyse(problem, dict.fromkeys("xyz", 2), time_limit=0)
    assert not analysis.complete
    assert {job.cost for job in analysis.jobs} == {None}
    assert sum(exact(job.share) for job in analysis.jobs) == analysis.loss == 5 - storage


def test_pauses_hold_the_asset_but_not_the_crew():
    job = Job("j", ["a"], duration=2, shift="days", uses={"crew": 1})
    analysis = analyse(parallel(4, job, shifts={"days": [1, 0, 1, 1]}, resources={"crew": 1}), {"j": 1})
    assert (analysis.jobs[0].end, analysis.jobs[0].worked) == (3, ((1, 1), (3, 3)))
    assert (analysis.resource_use["crew"], analysis.jobs_running) == ((1, 0, 1, 0), (1, 1, 1, 0))


def test_a_plan_may_forget_a_planned_job_and_name_a_stranger():
    jobs = (Job("x", ["a"], planned_start=1, skip_cost=9), Job("y", ["main"], planned_start=2))
    analysis = analyse(parallel(3, *jobs), {"y": 3, "stranger": 10**30})
    assert analysis.moves == (MoveGroup(("x",), 2), MoveGroup(("y",), 0))


def test_two_threads_give_the_account_of_one(monkeypatch):
    problem = long_problem(1)
    starts = {job.id: job.earliest_start for job in problem.jobs}
    alone = analyse(problem, starts)
    monkeypatch.setattr("shutplan.analysis.plan.WORK_FOR_THREADS", 0)
    halved = analyse(problem, starts)
    assert [(job.cost, job.cost_alone, set(job.hides_behind)) for job in halved.jobs] == [
        (job.cost, job.cost_alone, set(job.hides_behind)) for job in alone.jobs
    ]
    assert [job.share for job in halved.jobs] == pytest.approx([job.share for job in alone.jobs], abs=0.02)
    assert [halved.period(t)[0].bottleneck for t in (1, 66, 130)] == [
        alone.period(t)[0].bottleneck for t in (1, 66, 130)
    ]
