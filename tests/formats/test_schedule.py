"""Plans are read back after people have edited them, and names never become formulas."""

import csv
import dataclasses
import json
from datetime import date, datetime, timedelta

import openpyxl
import pytest

from shutplan.formats.json_problem import from_dict
from shutplan.formats.schedule import ensure_schedule_path, read_schedule, result_to_dict, write_schedule
from shutplan.model.calendar import Calendar
from shutplan.model.errors import InputError
from shutplan.model.result import Conflict, Result

PROBLEM = from_dict(
    {
        "horizon": 60,
        "calendar": {"start": "2027-03-01", "period": "1d"},
        "source": "s",
        "sink": "t",
        "arcs": [{"id": "belt", "from": "s", "to": "t", "capacity": 1}],
        "jobs": [
            {"id": "=A1", "duration": 2, "extra": {"owner": "@home"}},
            {"id": "007", "planned_start": 1},
        ],
    }
)
STARTS = {"=A1": 2, "007": 4}
RESULT = Result("optimal", 60, 60, "search", 0.1, STARTS, (1,) * 60)


def edited(tmp_path, problem=PROBLEM, **cells):
    write_schedule(problem, RESULT, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    for reference, value in cells.items():
        book["plan"][reference] = value
    book.save(path)
    return path


def test_the_workbook_has_dates_text_and_extra_columns(tmp_path):
    book = openpyxl.load_workbook(edited(tmp_path))
    assert book.sheetnames == ["plan", "flows", "summary"]
    row = {heading.value: cell for heading, cell in zip(book["plan"][1], book["plan"][2], strict=True)}
    assert (row["job"].value, row["job"].data_type, row["owner"].value) == ("=A1", "s", "@home")
    assert (row["start"].value, row["end"].value, row["end date"].value.date()) == (2, 3, date(2027, 3, 3))


def test_csv_cells_never_begin_like_formulas(tmp_path):
    write_schedule(PROBLEM, RESULT, path := tmp_path / "plan.csv")
    row = next(csv.DictReader(path.read_text().splitlines()))
    assert (row["job"], row["owner"]) == ("'=A1", "'@home")


@pytest.mark.parametrize(
    "cells", [{"B2": 9}, {"D2": date(2027, 3, 9)}, {"B2": 9, "C2": 10, "D2": None, "A3": 7}]
)
def test_either_start_may_be_edited(tmp_path, cells):
    assert read_schedule(edited(tmp_path, **cells), PROBLEM) == STARTS | {"=A1": 9}


def test_an_edit_is_recognised_when_the_job_ended_at_midnight(tmp_path):
    shifts = dataclasses.replace(PROBLEM, calendar=Calendar(datetime(2027, 3, 1), timedelta(hours=8)))
    assert read_schedule(edited(tmp_path, shifts, B2=9), shifts) == STARTS | {"=A1": 9}


def test_edits_that_disagree_are_refused(tmp_path):
    with pytest.raises(InputError, match="sheet plan, row 2, column B: start is period 9, but start date"):
        read_schedule(edited(tmp_path, B2=9, D2=date(2027, 3, 12)), PROBLEM)


@pytest.mark.parametrize(
    "text",
    [
        "job;start;end;start date;end date\n'=A1;2;3;02/03/2027;03/03/2027\n7;4;4;04/03/2027;04/03/2027\n",
        "job,start,start date\n=A1,2,3/2/27\n007,4,3/4/27\n",
        "Agreed plan\n\nWork order\tStart Date\n=A1\t2 March 2027\n007\t46450\n",
        "id,planned start\n=A1,2\n007,4.0\n",
        "=A1,2\n007,4\n",
        '{"=A1": "2027-03-02", "007": 4}',
        '[{"job": "=A1", "start": 2}, {"id": "007", "start": 4}]',
    ],
)
def test_plans_from_elsewhere(tmp_path, text):
    (path := tmp_path / "plan").write_text(text)
    assert read_schedule(path, PROBLEM) == STARTS


def test_judging_a_plan_is_left_to_check(tmp_path):
    (path := tmp_path / "plan.csv").write_text("job,start\nother,-3\n007,\n")
    assert read_schedule(path, PROBLEM) == {"other": -3}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("job,start\n007,1\n007,2\n", "row 3, column A: job '007' is given twice"),
        ("job,start\n007,1.5\n", "must be a whole number"),
        ("job,strat\n007,1\n", "did you mean 'start'"),
        ('{"starts": {"007": true}}', "must be a whole number"),
    ],
)
def test_bad_plans(tmp_path, text, expected):
    (path := tmp_path / "plan").write_text(text)
    with pytest.raises(InputError, match=expected):
        read_schedule(path, PROBLEM)


def test_a_result_as_json():
    data = result_to_dict(PROBLEM, RESULT)
    assert data == json.loads(json.dumps(data))
    assert data["dates"]["=A1"] == {"start": "2027-03-02", "end": "2027-03-03"}
    assert (data["starts"], data["gap"], data["extra"]) == (STARTS, 0, {"=A1": {"owner": "@home"}})


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx", ".ods"])
def test_a_result_without_a_plan(tmp_path, suffix):
    result = Result("infeasible", None, None, "search", 0.1, conflict=Conflict("too many", ("007",)))
    write_schedule(PROBLEM, result, path := tmp_path / f"plan{suffix}")
    assert read_schedule(path, PROBLEM) == {}


def test_bad_output_paths_are_found_beforehand(tmp_path):
    (tmp_path / "folder.csv").mkdir()
    for name, expected in (("a.pdf", "written as"), ("no/a.csv", "no folder"), ("folder.csv", "is a folder")):
        with pytest.raises(InputError, match=expected):
            ensure_schedule_path(tmp_path / name)
    ensure_schedule_path(tmp_path / "a.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["folder.csv"]


def test_bare_starts_are_refused_by_name(tmp_path):
    with pytest.raises(InputError, match="takes the Result of a solve, not a dict"):
        write_schedule(PROBLEM, {}, tmp_path / "plan.csv")
