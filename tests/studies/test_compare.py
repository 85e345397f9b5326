"""Comparisons: the right problem for each value, and no claim beyond what is proved."""

import dataclasses
import json
import math

import pytest

from shutplan.analysis.comparison import Step, Variant, comparison_of
from shutplan.formats.write import write
from shutplan.model.errors import InputError
from shutplan.model.result import Result
from shutplan.planning.settings import Settings
from shutplan.studies.compare import compare, share
from shutplan.studies.task import Task
from tests.support import oracle
from tests.support.pages import PLAN, port
from tests.support.random_problems import small_problem

APART = {"tamping": 3, "belt": 1, "boom": 2}  # worth 32


def throughputs(comparison):
    return [variant.throughput for variant in comparison.variants]


def result(status, throughput, bound, starts=()):
    return Result(status, throughput, bound, "search", 0, dict(starts))


def test_each_value_starts_from_the_plan_below_it(in_this_process):
    comparison = compare(port(), "resource:crew", [3, 1, 2, 0, 2.0], workers=1)
    assert [variant.status for variant in comparison.variants] == ["infeasible"] + ["optimal"] * 3
    assert throughputs(comparison) == [None, 32, 40, 40]
    assert [variant.step for variant in comparison.variants] == [
        None,
        None,
        Step(1, 8, 8, 8),
        Step(2, 0, 0, 0),
    ]
    plans = [variant.result.starts for variant in comparison.variants]
    assert [task.start for task in in_this_process] == [None, None, plans[1], plans[2]]


@pytest.mark.usefixtures("in_this_process")
@pytest.mark.parametrize("seed", range(12))
def test_every_kind_of_limit_agrees_with_enumeration(seed):
    problem = small_problem(seed)
    arc = problem.arcs[0]

    def with_capacity(capacity):
        return dataclasses.replace(
            problem, arcs=(dataclasses.replace(arc, capacity=capacity), *problem.arcs[1:])
        )

    def best(problem, max_moves=None):
        value = oracle.optimum(problem, max_moves)
        return None if value is None else float(value)

    found = compare(dataclasses.replace(problem, max_jobs=None), "max_jobs", [1, 2, math.inf], workers=1)
    assert throughputs(found) == [best(dataclasses.replace(problem, max_jobs=most)) for most in (1, 2, None)]
    found = compare(with_capacity(1), f"arc:{arc.id}", [0, 2.5], workers=1)
    assert throughputs(found) == [best(with_capacity(capacity)) for capacity in (0, 2.5)]
    if any(job.planned_start for job in problem.jobs):
        found = compare(problem, "max-moves", [0, 1], workers=1)
        assert throughputs(found) == [best(problem, moves) for moves in (0, 1)]


def test_a_holiday_stays_a_holiday(in_this_process):
    compare(port((2, 2, 2, 2, 1, 0)), "crew", [0.5, 3], workers=1)
    assert [task.problem.resources["crew"] for task in in_this_process] == [
        (0.5,) * 5 + (0,),
        (3, 3, 3, 3, 1, 0),
    ]


def test_plans_are_shared_upwards_and_bounds_downwards():
    tasks = [Task(port(crew), Settings()) for crew in (1, 2, 3, 4)]
    results = [
        result("feasible", 32, 60, APART),
        result("feasible", 40, 55, PLAN),
        result("unknown", None, 60),
        result("feasible", 32, 40, APART),
    ]
    share(tasks, results)
    figures = [(shared.status, shared.throughput, shared.bound) for shared in results]
    assert figures == [("feasible", 32, 40)] + [("optimal", 40, 40)] * 3
    assert (results[3].starts, results[3].flows) == (PLAN, (10, 10, 0, 0, 10, 10))


def test_no_plan_at_a_value_proves_none_below_it_but_says_nothing_above():
    results = [result("unknown", None, 60), result("infeasible", None, None), result("unknown", None, 60)]
    share([Task(port(crew), Settings()) for crew in (0, 0.5, 1)], results)
    assert [shared.status for shared in results] == ["infeasible", "infeasible", "unknown"]


def test_a_gain_inside_the_gap_is_not_real():
    results = [result("feasible", 10.1, 10.3), result("feasible", 10.3, 11), result("feasible", 11.1, 12)]
    _, doubtful, real = comparison_of("crew", map(Variant, (1, 2, 3), results), None, None).variants
    assert (doubtful.step, doubtful.step.real) == (Step(1, 0.2, 0, 0.9), False)
    assert (real.step, real.step.real) == (Step(2, 0.8, 0.1, 1.7), True)


def test_the_command_prints_a_table_and_writes_a_chart(cli, tmp_path):
    path, chart, table = tmp_path / "port.json", tmp_path / "crews.html", tmp_path / "crews.csv"
    write(port(), path)
    done = cli(
        "compare", path, "--vary", "resource:crew", "--values", "1..2", "--report", chart, "--out", table
    )
    assert done.exit_code == 0
    assert done.stdout.splitlines()[-1].split()[:5] == ["(now)", "2", "optimal", "40", "40"]
    assert "exactly 8" in done.stdout and "exactly 8" in chart.read_text("utf-8")
    assert table.read_text("utf-8-sig").splitlines()[-1] == "2,optimal,40,40,8,8,8"


@pytest.mark.usefixtures("in_this_process")
def test_json_spells_out_no_limit(cli, tmp_path):
    write(port(), tmp_path / "port.json")
    done = cli("compare", tmp_path / "port.json", "--vary", "max_jobs", "--values", "1,inf", "--json")
    last = json.loads(done.stdout)["variants"][-1]
    assert (last["value"], last["throughput"], last["step"]["real"]) == ("inf", 40, True)


@pytest.mark.parametrize(
    ("vary", "values", "complaint"),
    [
        ("resource:crews", [1, 2], "did you mean 'crew'"),
        ("arc:ferry", [1, 2], "no arc 'ferry'"),
        ("horizon", [1, 2], "cannot vary"),
        ("Crew", [1, 2], "cannot vary.*did you mean 'crew'"),
        ("max jobs", [1, 2], "cannot vary.*did you mean 'max_jobs'"),
        ("max_jobs", [1, 1.5], "whole number"),
        ("crew", [-1, math.nan], "not -1\n.*not nan"),
        ("crew", [2, 2.0], "two different values"),
    ],
)
def test_bad_requests_are_named(vary, values, complaint):
    with pytest.raises(InputError, match=complaint):
        compare(port(), vary, values)
