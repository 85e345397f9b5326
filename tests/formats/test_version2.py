"""Files of format version 2 open in every later release. Never change the samples; add new ones."""

from datetime import datetime, timedelta
from pathlib import Path

import pytest

from shutplan.formats.read import read
from shutplan.formats.schedule import read_schedule
from shutplan.model import fields
from shutplan.model.calendar import Calendar
from shutplan.model.problem import Arc, Job, Link, Node, Problem, Repeat

SAMPLES = Path(__file__).with_name("version2")
PROBLEM = Problem(
    10,
    ["mine"],
    ["berth"],
    [Arc("rail", "mine", "yard", 12.5), Arc("loader", "yard", "berth", 8)],
    [
        Job("overrun", ["rail"], duration=3, earliest_start=-1, latest_start=-1, loses=2.5),
        Job("begun", ["loader"], duration=2, actual_start=1, remaining=6),
        Job("pour", ["rail"], duration=3, shift="days", hand_back=True, deadline=9, cost=[1] * 5 + [4] * 5),
        Job("cured", duration=0, after=[Link("pour", "FF", 1, 3, "days"), "begun"]),
        Job("check", ["loader"], reduction=0.5, start_in="odd", repeat=Repeat(2, 2, 6)),
        Job("paint", nodes=["yard"], planned_start=4, skip_cost=3, move_cost=0.5),
    ],
    [
        Node("mine", cost=[-1] + [2] * 9),
        Node("yard", storage=20, initial=10, final=5),
        Node("berth", value=5.5, minimum=[0] * 9 + [1]),
    ],
    calendar=Calendar(datetime(2027, 3, 22), timedelta(days=1), "Europe/London"),
    name="Every key of version 2 (made-up data)",
    shifts={"days": "Mon-Fri 07:00-17:00; 2027-03-26 off; 2027-03-27 08:00-12:00", "odd": [1, 0] * 5},
    now=2,
    min_flow=2,
    move_cost=1,
    unit="kt",
)
RECURRING = Problem(
    9,
    ["mine"],
    ["berth"],
    [Arc("rail", "mine", "berth", 8)],
    [Job("rounds", ["rail"], actual_start=1, repeat=Repeat(3, actual_starts=(4,)))],
    now=5,
)
STARTS = {"overrun": -1, "begun": 1, "pour": 3, "cured": 9, "check #1": 3, "check #2": 7, "paint": None}


def test_the_sample_has_every_key_of_version_2():
    parts = [
        PROBLEM,
        PROBLEM.calendar,
        *PROBLEM.nodes,
        *PROBLEM.jobs,
        PROBLEM.jobs[3].after[0],
        PROBLEM.jobs[4].repeat,
        RECURRING.jobs[0].repeat,
    ]
    used = {key for part in parts for key, _ in fields.given(part)}
    tables = (fields.PROBLEM, *fields.KEYS_OF.values())
    assert [
        key.name for keys in tables for key in keys.values() if key.version == 2 and key not in used
    ] == []


@pytest.mark.parametrize("name", ["problem.json", "problem.xlsx", "problem.ods", "tables"])
def test_problems(name):
    assert read(SAMPLES / name) == PROBLEM


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx", "plan.ods"])
def test_schedules(name):
    assert read_schedule(SAMPLES / name, PROBLEM) == STARTS


def test_a_recurring_job_under_way():
    assert read(SAMPLES / "recurring.json") == RECURRING
