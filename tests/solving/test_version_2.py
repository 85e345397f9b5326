"""What `solve` adds around a method: money, the worst period, re-plans and gain against moves."""

from dataclasses import replace

import pytest

from shutplan import InputError, Job, Node, check, solve
from tests.support.builders import parallel


def test_an_objective_may_be_negative_and_still_be_proved():
    result = solve(parallel(2, Job("x", ["a"], cost=[100, 90])))
    assert (result.status, result.objective, result.bound, result.gap, result.loss_gap) == (
        "optimal",
        -78,
        -78,
        0,
        0,
    )
    assert (result.throughput, result.money.jobs, result.starts) == (12, 90, {"x": 2})


def test_a_minimum_that_the_whole_network_misses_is_bad_input():
    problem = parallel(3, Job("x", ["a"]), nodes=[Node("t", minimum=[7, 8, 7])])
    with pytest.raises(InputError, match=r"node 't': minimum is 8 in period 2, .* only 7"):
        solve(problem)
    assert solve(replace(problem, now=3)).status == "infeasible"


def test_the_worst_period_ranks_before_the_total():
    problem = parallel(2, Job("x", ["a"]), Job("y", ["b"]), nodes=[Node("t", value=[1, 10])])
    assert (solve(problem).objective, solve(problem).worst_period) == (70, 0)
    result = solve(problem, objective="worst-period")
    assert (result.status, result.objective, result.worst_period, result.worst_period_bound) == (
        "optimal",
        55,
        5,
        5,
    )


def test_a_replan_stays_near_last_weeks_plan():
    jobs = [
        Job("late", ["a"], duration=4, actual_start=1),
        *(Job(name, ["a"], planned_start=12) for name in "xyz"),
    ]
    problem = parallel(12, *jobs, max_jobs=1, now=3)
    result = solve(problem, start={"late": 1, "x": 4, "y": 7, "z": 9})
    assert result.starts == {"late": 1, "x": 5, "y": 7, "z": 9}
    assert result.notes[-1] == "This plan differs from the starting plan in 'x'."


def test_a_job_that_was_due_before_now_is_named():
    result = solve(parallel(5, Job("x", ["a"]), now=3), start={"x": 2})
    assert result.starts == {"x": 3}
    assert "'x' before now, with no actual_start" in result.notes[0]


def test_each_point_of_the_curve_is_the_best_for_its_moves():
    jobs = [Job(f"j{period}", ["a"], planned_start=period) for period in range(1, 5)]
    problem = parallel(4, *jobs)
    result = solve(problem, trade_offs=True)
    assert [(point.moves, point.objective) for point in result.trade_offs] == [
        (0, 20),
        (1, 22),
        (2, 24),
        (3, 26),
    ]
    for point in result.trade_offs:
        checked = check(problem, point.starts, max_moves=point.moves)
        assert (checked.feasible, checked.objective) == (True, point.objective)


def test_a_minimum_that_a_started_job_alone_breaks_comes_down_to_what_it_leaves():
    jobs = Job("overrun", ["main"], duration=3, reduction=0.5, actual_start=1), Job("x", ["a", "b"], loses=2)
    problem = parallel(4, *jobs, now=2, min_flow=6)
    result = solve(problem)
    assert (result.status, result.flows) == ("optimal", (3.5, 3.5, 3.5, 7))
    assert "only 3.5 in all in periods 2 to 3" in result.notes[0]
    checked = check(problem, result)
    assert (checked.feasible, checked.notes[0]) == (True, result.notes[0])
    assert solve(replace(problem, jobs=[jobs[0], Job("x", ["main"], loses=4)])).status == "infeasible"
