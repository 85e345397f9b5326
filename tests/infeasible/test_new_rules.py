"""Why there is no plan under shifts, lags, repeats, `now` and minimums, and what would help."""

from dataclasses import replace

import pytest

from shutplan import Arc, Job, Link, Node, Problem, Repeat, solve
from shutplan.evaluate.worths import free_worths
from shutplan.infeasible.clash import with_jobs
from shutplan.infeasible.feasibility import Demands
from shutplan.infeasible.overloads import find_overload
from shutplan.lowering.instance import lower
from tests.support import oracle
from tests.support.agreement import random_case
from tests.support.builders import fixed, parallel

DAYS = {"days": (1, 1, 0, 0, 1, 1, 0, 0)}
YARD = Problem(
    8,
    ("s",),
    ("t",),
    (Arc("rail", "s", "yard", 20), Arc("berth", "yard", "t", 9)),
    (Job("track", ("rail",), duration=3, **fixed(3)), Job("paperwork")),
    (Node("yard", storage=10, initial=10),),
    min_flow=4,
)
CASES = {
    "'x' had to start by period 2, but now is period 4 and it has no actual_start": (
        parallel(8, Job("x", latest_start=2), now=4),
        ["let 'x' start as late as period 4", "if 'x' has begun, give it an actual_start, such as period 2"],
    ),
    "'x' has no start from period 2 on that is in its shift "
    "and lets it end by its deadline, pauses included": (
        parallel(8, Job("x", duration=2, shift="days", deadline=4), shifts=DAYS, now=2),
        ["let 'x' end as late as period 5", "let 'x' be worked outside the shift 'days' too"],
    ),
    "'x' and 'y' cannot follow one another inside their windows": (
        parallel(8, Job("x", **fixed(6)), Job("y", start_in="days", after=["x"]), shifts=DAYS),
        ["let 'y' start outside the shift 'days'", "let 'x' start as early as period 5"],
    ),
    "the links of 'x' and 'y' form a cycle whose lags cannot all be kept": (
        parallel(8, Job("x", after=[Link("y", "SS", -1)]), Job("y", after=[Link("x", "SS", 3)])),
        ["lower the lag of 'x' after 'y' to -3", "lower the lag of 'y' after 'x' to 1"],
    ),
    "the occurrences of 'x' cannot keep their gaps in the time that is left to them": (
        parallel(8, Job("x", repeat=Repeat(3, 3)), now=3),
        ["lower the min_gap of 'x' to 2"],
    ),
    "'x', 'y' and 'z' need more crew-periods than they can have in periods 1 to 6: 'crew' has 1 available": (
        parallel(
            8,
            *(Job(name, duration=2, shift="days", uses={"crew": 1}, latest_start=5) for name in "xyz"),
            Job("spare", uses={"crew": 1}, skip_cost=1),
            shifts=DAYS,
            resources={"crew": 1},
        ),
        ["raise 'crew' to 2"],
    ),
    "no plan keeps the min_flow of 6 in periods 2 to 3 beside 'x': at most 5 could be promised there": (
        parallel(5, Job("x", ("a",), earliest_start=2, latest_start=3), Job("y"), min_flow=(0, 6, 6, 0, 0)),
        ["lower min_flow to 5 wherever it is more", "let 'x' start as late as period 4"],
    ),
    "no plan keeps the min_flow of 4 in periods 3 to 5 beside 'track': "
    "at most about 3.333 could be promised there": (
        YARD,
        ["lower min_flow to 3.333 wherever it is more", "raise the storage of 'yard' to 12"],
    ),
}


@pytest.mark.parametrize("message", CASES)
def test_each_rule_is_explained_with_its_least_fixes(message):
    problem, fixes = CASES[message]
    conflict = solve(problem).conflict
    assert conflict.message == message
    assert set(fixes) <= set(conflict.fixes)


def test_advice_on_a_recurring_job_can_be_followed():
    job = Job("x", actual_start=1, repeat=Repeat(3, 2, 3))
    fix = "if 'x #2' has begun, add its start to actual_starts in the repeat of 'x', such as period 4"
    assert {fix, "leave out 'x'"} <= set(solve(parallel(8, job, now=5)).conflict.fixes)
    assert solve(parallel(8, replace(job, repeat=Repeat(3, 2, 3, (4,))), now=5)).status == "optimal"


def test_a_minimum_is_blamed_for_the_whole_outage():
    conflict = solve(
        replace(YARD, min_flow=8, jobs=(Job("track", ("rail",), duration=4, **fixed(2)),))
    ).conflict
    assert "in periods 2 to 5 beside 'track': at most 2.5 could" in conflict.message


def test_a_missed_minimum_names_its_cut_and_its_stock():
    assert solve(YARD).conflict.rules[:2] == (
        "too little passes the arc 'rail'",
        "the stock in 'yard' does not bridge that: it holds 10 at most, 10 at first, and must end with 10",
    )
    assert solve(replace(YARD, nodes=(Node("yard", storage=12, initial=10),))).status == "optimal"


def test_counting_never_cries_wolf_and_conflicts_clash():
    explained = 0
    for seed in range(150):
        problem, max_moves = random_case(seed, ("rules", "worth", "stock"))
        if find_overload(lower(problem, max_moves)):
            assert oracle.optimum(problem, max_moves) is None, seed
            # A minimum that is missed with no maintenance is refused as bad input.
            if not free_worths(lower(problem).network).short.any() and (explained := explained + 1) <= 10:
                conflict, whole = solve(problem, max_moves=max_moves).conflict, problem.expanded()
                jobs = [job for job in whole.jobs if job.id in conflict.jobs]
                assert oracle.optimum(*with_jobs(Demands(whole, max_moves), jobs)) is None, seed
    assert explained > 10
