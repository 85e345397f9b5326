"""The bottleneck relaxation flatters every plan, and proves problems whose stores hide the other outages."""

import itertools
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from shutplan import Arc, Job, Node, Problem
from shutplan.generate.sites import site
from shutplan.lowering.instance import lower
from shutplan.methods.bounds.bottleneck import activity
from shutplan.methods.bounds.bottleneck.relaxation import delivery_prices, relax
from shutplan.methods.merge_plans import valued
from shutplan.methods.refusal import why_refused
from shutplan.methods.run import Run
from shutplan.methods.scheduler import Activity, schedule
from shutplan.methods.search.annealer import Annealer
from tests.support import oracle
from tests.support.integer_program import IntegerProgram
from tests.support.mixed_problems import mixed_problem

FEATURES = ("stock", "stock levels", "values", "job_costs", "skips", "shifts", "sizes", "now")


def test_no_plan_is_worth_more_than_in_any_relaxation():
    seen = Counter()
    for seed in range(150):
        problem = mixed_problem(seed, FEATURES)
        instance, values = lower(problem), oracle.Values(problem)
        if why_refused(activity, instance):
            continue
        plans = list(oracle.plans(values.problem))
        prices, stores = delivery_prices(instance.network), len(instance.network.stores.draw)
        for price, behind in itertools.product(prices, itertools.product([False, True], repeat=stores)):
            relaxed = relax(instance, price, np.array(behind))
            for starts in random.Random(seed).sample(plans, min(len(plans), 3)):
                value = valued(relaxed.instance, instance.task_starts(starts)).value
                most, true = (
                    relaxed.worth(value) * instance.network.worth_unit,
                    values.of(starts, 0).objective,
                )
                assert most >= true, (seed, price, behind, starts)
                seen.update(
                    tight=most == true, several_prices=len(prices) > 1, both_sides=len(set(behind)) > 1
                )
                seen.update(costs=price > 1 and instance.cost(instance.task_starts(starts)) != 0)
                seen.update(stock_given_up=relaxed.extra > 0 and len(prices) == 1)
    assert min(seen.values()) >= 20, seen


@pytest.mark.parametrize(("seed", "threads"), [(2, 1), (3, 2)])
def test_alone_it_proves_a_site_with_ample_stock(seed, threads):
    problem = site(14, 50, 3, stock=20, seed=seed)
    run = Run(lower(problem), work_limit=10, threads=threads)
    today = run.offer(run.instance.task_starts({}))
    schedule(run, [Activity("bottleneck", activity.turns, lambda worker: 1.0)])
    assert run.proved and run.value > today and not run.failures
    best = IntegerProgram(problem).best()[0]
    assert float(run.value * run.instance.network.worth_unit) == pytest.approx(best, abs=2e-3)


def test_jobs_that_the_relaxation_cannot_see_are_moved_out_of_the_way():
    """Two loaders may not be out together, since the yard cannot hold a period's flow."""
    arcs = [Arc("rail", "mine", "yard", 10), Arc("one", "yard", "ship", 12), Arc("two", "yard", "ship", 12)]
    jobs = [Job(f"on {name}", (name,), duration=3, planned_start=4) for name in ("one", "two")]
    problem = Problem(12, ("mine",), ("ship",), arcs, jobs, (Node("yard", storage=2),))
    run = Run(lower(problem), work_limit=10)
    assert run.offer(run.instance.task_starts({})) < run.bound
    relaxed = relax(run.instance, 1, np.array([True]))
    assert relaxed.elsewhere.all()
    assert run.offer(Annealer(run).rearrange(run.best, relaxed.elsewhere, run.bound)) == run.bound


def test_costs_of_flow_are_refused():
    problem = site(5, 30, 2, stock=2)
    dear = replace(problem, nodes=(*problem.nodes, Node(problem.sources[0], cost=0.5)))
    assert why_refused(activity, lower(problem)) is None
    assert why_refused(activity, lower(dear)) == "flow has costs, or too many prices"


def test_a_side_run_stops_with_its_run_and_not_the_other_way():
    run = Run(lower(site(5, 30, 2)))
    first, second = run.side_run(run.instance), run.side_run(run.instance)
    first.stop()
    assert not run.should_stop() and not second.should_stop()
    run.stop()
    assert second.should_stop() and run.side_run(run.instance).should_stop()
