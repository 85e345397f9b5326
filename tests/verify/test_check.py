"""The checker agrees with the naive oracle, and says what is wrong in the planner's words."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from shutplan import Arc, Calendar, InputError, Job, check
from tests.support import oracle
from tests.support.builders import parallel
from tests.support.random_problems import small_problem


def test_verdicts_and_flows_match_the_oracle():
    rules = set()
    for seed in range(400):
        problem, rng = small_problem(seed), random.Random(seed)
        starts = {job.id: rng.choice(oracle.allowed_starts(problem, job)) for job in problem.jobs}
        if starts and seed % 4 == 0:
            starts["j0"] = rng.randint(-2, problem.horizon + 2)
        max_moves = 1 if seed % 3 == 0 else None
        checked = check(problem, starts, max_moves=max_moves)
        assert checked.feasible == oracle.keeps_rules(problem, starts, max_moves), seed
        flows = oracle.flows(problem, starts)
        assert (checked.flows, checked.throughput) == (tuple(map(float, flows)), float(sum(flows))), seed
        rules.update(violation.rule for violation in checked.violations)
    assert len(rules) == 9


def test_every_broken_rule_is_listed_with_names_and_dates():
    problem = parallel(
        6,
        Job("tamping", ("a",), duration=2, earliest_start=3, uses={"crew": 1.5}),
        Job("belt", ("b",), duration=2, after=("tamping",), uses={"crew": 1}),
        Job("forgotten"),
        max_jobs=1,
        resources={"crew": 2},
        calendar=Calendar(datetime(2027, 3, 1), timedelta(weeks=1)),
    )
    checked = check(problem, {"tamping": 1, "belt": 2, "stray": 1})
    assert [violation.message for violation in checked.violations] == [
        "job 'forgotten' has no start",
        "the problem has no job 'stray'",
        "job 'tamping' starts in the week of 2027-03-01, before its earliest start, 2027-03-15",
        "job 'belt' starts in the week of 2027-03-08, but must follow 'tamping', "
        "which still runs in the week of 2027-03-08",
        "2 jobs run in the week of 2027-03-08, but max_jobs is 1: 'tamping' and 'belt'",
        "2.5 of 'crew' needed in the week of 2027-03-08, but 2 available: 'tamping' and 'belt'",
    ]
    assert checked.flows == (5, 0, 5, 7, 7, 7)
    assert checked.no_maintenance == 42


@pytest.mark.parametrize("start", [10**30, -(10**30)])
def test_a_start_far_outside_the_horizon_is_a_broken_rule(start):
    problem = parallel(2, Job("j", ("a",)), calendar=Calendar(datetime(2027, 1, 1), timedelta(days=1)))
    checked = check(problem, {"j": start})
    assert ([violation.rule for violation in checked.violations], checked.throughput) == (["horizon"], 14)


@pytest.mark.parametrize("start", [1.5, "1", True, float("nan"), float("inf")])
def test_a_start_must_be_a_whole_number(start):
    with pytest.raises(InputError, match="job 'j'"):
        check(parallel(2, Job("j")), {"j": start})


def test_small_problems_are_valued_with_their_true_capacities():
    arcs = (Arc("wide", "s", "t", 10**17), Arc("thin", "s", "t", 0.001))
    checked = check(replace(parallel(2), arcs=arcs, jobs=(Job("j", ("wide",)),)), {"j": 1})
    assert checked.flows[0] == 0.001
    assert checked.notes == ()
