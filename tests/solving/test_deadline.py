"""The method's deadline leaves the judge the time that it was seen to need."""

import time

import pytest

import shutplan
from shutplan.generate.sites import site
from shutplan.methods.settings import Settings
from shutplan.runtime.clock import Clock
from shutplan.runtime.watch import Watch
from shutplan.solving.attempt import Attempt
from shutplan.verify.judge import Judge
from shutplan.verify.plans import planned_starts


@pytest.fixture
def judged(monkeypatch):
    """The plans that a slow judge is asked to value."""
    plans, value = [], Judge.value

    def slowly(judge, starts, by_node=False):
        if judge.problem.jobs:
            plans.append(dict(starts))
            time.sleep(0.3)
        return value(judge, starts, by_node)

    monkeypatch.setattr(Judge, "value", slowly)
    return plans


@pytest.mark.parametrize("stock", [0, 2])
def test_the_judge_is_timed_before_the_method_runs(judged, stock):
    problem, settings = site(10, 40, 3, stock=stock), Settings("search", 600, 0.05)
    with Clock() as clock:
        attempt = Attempt(problem, settings, {}, Watch(clock), lambda check_seconds: 0.0)
        attempt.work()
        assert judged == [{}, planned_starts(problem)] and attempt.judge_seconds >= 0.3
        quick = attempt.run.time_limit
        attempt.judge_seconds += 100
        attempt._set_deadline(attempt.run)
        assert attempt.run.time_limit == pytest.approx(quick - 100, abs=1)


def test_no_plan_is_judged_twice(judged):
    problem = site(10, 40, 3, stock=2)
    result = shutplan.solve(problem, method="search", work_limit=0.2, threads=1)
    assert result.moved and judged == [{}, planned_starts(problem), result.starts]
