"""A planner's own export: how it was read, correcting that, and getting it back with new dates."""

import csv
import json
from datetime import datetime, timedelta
from pathlib import Path

import pytest

import shutplan
from shutplan import Calendar
from tests.support.builders import parallel

ORDERS = """\
Job,Arcs,Duration (days),Zeitpunkt X,Status,Foreman
weld,a,1,2027-01-02,Released,Ann
paint,b,1,2027-01-02,Released,Bo
dig,a,1,2027-01-03,Cancelled,Cy
"""
READ = ["net.json", "--jobs", "orders.csv", "--column", "Zeitpunkt X=planned_start", "--window", "1d"]


@pytest.fixture(autouse=True)
def export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutplan.write(parallel(9, calendar=Calendar(datetime(2027, 1, 1), timedelta(days=1))), "net.json")
    Path("orders.csv").write_text(ORDERS)


def rows(name):
    return list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))


def test_inspect_shows_each_column_and_the_rows_left_out(cli):
    lines = [" ".join(line.split()) for line in cli("inspect", *READ).stdout.splitlines()]
    assert "Zeitpunkt X planned_start" in lines
    assert "Foreman ignored" in lines
    assert "weld 1 2027-01-01 to 2027-01-03 a" in lines
    assert any(line.startswith("Duration (days) duration day") for line in lines)
    assert any(line.startswith("4 dig") and "ancelled" in line for line in lines)
    (table,) = json.loads(cli("inspect", *READ, "--json").stdout)["reading"]["tables"]
    assert [row["label"] for row in table["left_out"]] == ["dig"]


def test_a_job_that_a_status_pins_is_marked_and_described(cli):
    Path("orders.csv").write_text(
        ORDERS.replace("Released,Ann", "Completed,Ann").replace("Foreman", "Description")
    )
    inspected, solved = (
        [" ".join(line.split()) for line in cli(command, *READ).stdout.splitlines()]
        for command in ("inspect", "solve")
    )
    assert "weld Ann 1 started 2027-01-02 a" in inspected
    assert "weld Ann 2027-01-02 1 started a" in solved


def test_inspect_shows_the_reading_of_a_file_that_is_refused(cli):
    Path("orders.csv").write_text(ORDERS.replace("weld,a", "weld,nowhere"))
    done = cli("inspect", *READ)
    assert (done.exit_code, "Zeitpunkt X" in done.stdout, "nowhere" in done.stderr) == (2, True, True)


def test_the_plan_comes_back_in_every_form(cli):
    outputs = ["--write-back", "new.csv", "--changes", "changes.csv", "--out", "plan.ics"]
    done = cli("solve", *READ, *outputs, "--now", "2027-01-02", "--trade-offs")
    assert (done.exit_code, "1 move gives 100% of the gain" in done.stdout) == (0, True)
    assert Path("orders.csv").read_text() == ORDERS
    assert sorted(row["Zeitpunkt X"] for row in rows("new.csv")[:2]) == ["2027-01-02", "2027-01-03"]
    assert [row["Foreman"] for row in rows("new.csv")] == ["Ann", "Bo", "Cy"]
    assert (len(rows("changes.csv")), Path("plan.ics").read_text().count("BEGIN:VEVENT")) == (1, 2)


@pytest.mark.parametrize(
    "arguments",
    [
        [*READ, "--write-back", "new.xlsx"],
        [*READ, "--changes", "changes.pdf"],
        [*READ, "--column", "Foreman"],
        [*READ, "--column", "Zeitpunkt X=ignore"],
        [*READ, "--now", "soon"],
        ["undated.json", "--out", "plan.ics"],
    ],
)
def test_what_cannot_work_is_refused_before_solving(cli, arguments):
    shutplan.write(parallel(2), "undated.json")
    done = cli("solve", *arguments)
    assert (done.exit_code, done.stdout, " best " in done.stderr) == (2, "", False)
