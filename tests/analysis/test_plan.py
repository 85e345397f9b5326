"""The analysis against the naive oracle, and on cases whose answer is plain."""

import dataclasses
import math
import random
from collections import defaultdict
from fractions import Fraction

import pytest

from shutplan.analysis.plan import analyse
from shutplan.model.errors import InputError
from shutplan.model.problem import Arc, Job, Problem
from shutplan.model.result import Result
from tests.support import oracle
from tests.support.random_problems import small_problem


def exact(number):
    return Fraction(str(number))


def random_plan(seed):
    problem = small_problem(seed, jobs=8)
    rng = random.Random(seed)
    return problem, {job.id: rng.randint(0, problem.horizon) for job in problem.jobs}


def line(*capacities, jobs):
    """Arcs a0, a1, ... in series; a tuple of capacities stands for parallel arcs a0, b0, c0."""
    arcs = [
        Arc(f"{letter}{stage}", f"n{stage}", f"n{stage + 1}", capacity)
        for stage, given in enumerate(capacities)
        for letter, capacity in zip("abc", given if isinstance(given, tuple) else (given,), strict=False)
    ]
    work = tuple(Job(name, (name,)) for name in jobs)
    return Problem(2, ("n0",), (f"n{len(capacities)}",), tuple(arcs), work)


def together(problem):
    return {job.id: job for job in analyse(problem, {job.id: 1 for job in problem.jobs}).jobs}


@pytest.mark.parametrize("seed", range(80))
def test_costs_and_partners_agree_with_the_oracle(seed):
    problem, starts = random_plan(seed)
    analysis = analyse(problem, starts)
    flows = oracle.flows(problem, starts)
    assert list(map(exact, analysis.flows)) == flows
    assert sum(asset.loss for asset in analysis.assets) == pytest.approx(analysis.loss)
    for job, summary in zip(problem.jobs, analysis.jobs, strict=True):
        changes, met = [], set()
        for period in range(1, problem.horizon + 1):
            running = oracle.running(problem, starts, period)
            if job in running:
                cost = oracle.flow(problem, [other for other in running if other != job], period)
                alone = oracle.flow(problem, [], period) - oracle.flow(problem, [job], period)
                changes.append((cost - flows[period - 1], alone))
                met |= {other.id for other in running if other != job}
        assert exact(summary.cost) == sum(cost for cost, _ in changes)
        assert exact(summary.cost_alone) == sum(alone for _, alone in changes)
        assert bool(summary.hides_behind) == any(cost < alone for cost, alone in changes)
        assert bool(summary.worsened_by) == any(cost > alone for cost, alone in changes)
        assert {*summary.hides_behind, *summary.worsened_by} <= met


@pytest.mark.parametrize("seed", range(60))
def test_each_period_shows_a_conserved_flow_and_a_minimum_cut(seed):
    problem, starts = random_plan(seed)
    analysis = analyse(problem, starts)
    arcs = {arc.id: arc for arc in problem.arcs}
    times_in_cut = defaultdict(int)
    for period, total in enumerate(analysis.flows, 1):
        assets = analysis.period(period)
        balance = defaultdict(float)
        for asset in (asset for asset in assets if asset.kind == "arc"):
            arc = arcs[asset.id]
            assert asset.flow >= 0 or arc.two_way
            assert abs(asset.flow) <= oracle.at(arc.capacity, period) + 1e-9
            balance[arc.tail] -= asset.flow
            balance[arc.head] += asset.flow
        assert sum(balance.pop(name, 0) for name in problem.sinks) == pytest.approx(total)
        assert all(abs(net) < 1e-9 for name, net in balance.items() if name not in problem.sources)

        cut = [asset for asset in assets if asset.bottleneck]
        assert sum(abs(asset.flow) for asset in cut) == pytest.approx(total)
        closed = {kind: tuple(asset.id for asset in cut if asset.kind == kind) for kind in ("arc", "node")}
        assert oracle.flow(problem, [Job("cut", closed["arc"], closed["node"])], period) == 0
        for asset in cut:
            times_in_cut[asset.kind, asset.id] += 1
    ranked = {(asset.kind, asset.id): asset.bottleneck_periods for asset in analysis.assets}
    assert {key: count for key, count in ranked.items() if count} == times_in_cut
    assert list(ranked.values()) == sorted(ranked.values(), reverse=True)


def test_a_job_hides_behind_one_in_series_and_not_behind_a_bystander():
    jobs = together(line((6, 4), (10, 50), 10, jobs=["a0", "a1", "a2"]))
    assert (jobs["a0"].cost, jobs["a0"].cost_alone, jobs["a0"].hides_behind) == (0, 6, ("a2",))
    assert (jobs["a2"].cost, jobs["a2"].cost_alone, jobs["a2"].hides_behind) == (4, 10, ("a0",))
    assert (jobs["a1"].cost, jobs["a1"].hides_behind, jobs["a1"].worsened_by) == (0, (), ())


def test_a_job_may_hide_behind_two_that_cost_nothing_singly():
    jobs = together(line((10, 10), (5, 5), jobs=["a0", "b0", "a1"]))
    assert (jobs["a1"].cost, jobs["a1"].cost_alone, jobs["a1"].hides_behind) == (0, 5, ("a0", "b0"))
    assert (jobs["a0"].cost, jobs["a0"].cost_alone, jobs["a0"].worsened_by) == (5, 0, ("b0",))


def test_an_unlimited_arc_is_never_the_bottleneck():
    analysis = analyse(line(math.inf, 7, jobs=[]), {})
    assert [(asset.id, asset.bottleneck_periods) for asset in analysis.assets] == [("a1", 2), ("a0", 0)]


def test_a_closed_arc_that_would_not_help_is_not_in_the_cut():
    ends = [("s", "v"), ("s", "w"), ("w", "v"), ("v", "t")]
    arcs = tuple(Arc(tail + head, tail, head, 1 if head == "t" else 9) for tail, head in ends)
    problem = Problem(1, ("s",), ("t",), arcs, (Job("detour", ("sw",)),))
    assert [asset.id for asset in analyse(problem, {"detour": 1}).period(1) if asset.bottleneck] == ["vt"]


def test_decimal_capacities_give_the_right_cut():
    """In floats, 0.1 + 0.2 exceeds 0.3 and the cut would slip downstream."""
    analysis = analyse(line((0.1, 0.2), 0.3, jobs=[]), {})
    assert [asset.id for asset in analysis.period(1) if asset.bottleneck] == ["a0", "b0"]


def test_resource_use_todays_plan_and_a_job_left_out():
    jobs = (
        Job("a0", ("a0",), uses={"crew": 0.1}, planned_start=2),
        Job("a1", ("a1",), uses={"crew": 0.2}),
        Job("forgotten", ("a1",), uses={"crew": 1}),
    )
    problem = dataclasses.replace(line(5, 5, jobs=[]), jobs=jobs, resources={"crew": 1})
    analysis = analyse(problem, {"a0": 1, "a1": 1})
    assert (analysis.resource_use, analysis.jobs_running) == ({"crew": (0.3, 0)}, (2, 0))
    assert (analysis.throughput, analysis.loss, analysis.planned_throughput) == (5, 5, 0)
    assert analysis.jobs[2].start is None
    assert [violation.jobs for violation in analysis.violations] == [("forgotten",)]
    assert [asset.jobs for asset in analysis.period(1)] == [("a0",), ("a1",)]


def test_what_cannot_be_analysed_is_named():
    problem = line(5, jobs=[])
    with pytest.raises(InputError, match="no plan to analyse"):
        analyse(problem, Result("infeasible", None, None, "auto", 0))
    with pytest.raises(InputError, match="period 3 is outside"):
        analyse(problem, {}).period(3)
