"""Files of format version 1 open in every later release. Never change the samples; add new ones."""

import math
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from shutplan.formats.read import read
from shutplan.formats.schedule import read_schedule
from shutplan.model.calendar import Calendar
from shutplan.model.problem import Arc, Job, Node, Problem

SAMPLES = Path(__file__).with_name("version1")
PROBLEM = Problem(
    6,
    ["mine"],
    ["berth 1", "berth 2"],
    [
        Arc("main line", "mine", "port", 12.5, extra={"owner": "rail"}),
        Arc("007", "port", "berth 1", [8, 8, 8, 6, 6, 8]),
        Arc("=loader", "berth 2", "port", math.inf, two_way=True),
    ],
    [
        Job("tamping", ["main line"], duration=2, latest_start=4, reduction=0.5, uses={"crew": 2}),
        Job("-belt", ["007", "=loader"], earliest_start=2, latest_start=5, planned_start=3),
        Job("dragage à quai", nodes=["berth 2"], after=["-belt"], extra={"cost": "1,200"}),
        Job("survey"),
    ],
    [Node("berth 2", [7, 7, 7, 7, 7, 5])],
    max_jobs=[2, 2, 2, 2, 2, 1],
    resources={"crew": [0, 3, 3, 3, 3, 3]},
    apart=[["tamping", "dragage à quai"]],
    together=[["-belt", "survey"]],
    calendar=Calendar(datetime(2027, 1, 4), timedelta(weeks=1)),
    name="Every key of version 1 (made-up data)",
)
STARTS = {"tamping": 4, "-belt": 3, "dragage à quai": 6, "survey": 3}


@pytest.mark.parametrize("name", ["problem.json", "converted.json", "problem.xlsx", "problem.ods", "tables"])
def test_problems(name):
    assert read(SAMPLES / name) == PROBLEM


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx", "plan.ods"])
def test_schedules(name):
    assert read_schedule(SAMPLES / name, PROBLEM) == STARTS
