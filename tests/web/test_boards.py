"""Edits, undo, scenarios and downloads, through the server. The port's figures can be checked by eye."""

import dataclasses
import json

import shutplan
from shutplan.model.problem import Job, Node, Repeat
from tests.support.pages import PLAN, port


def test_a_trial_and_the_shades_agree_with_check_and_change_nothing(opened):
    client = opened()
    problem, starts = port(), client.starts()
    shades = client.ask("/1/shades", {"job": "belt"})
    assert [start for start, _, _ in shades] == [1, 2, 3, 4, 5, 6]
    for start, change, allowed in shades:
        checked = shutplan.check(problem, starts | {"belt": start})
        figures = client.ask("/1/trial", {"job": "belt", "start": start})["figures"]
        assert (30 + change, allowed) == (checked.objective, checked.feasible)
        assert (figures["objective"], figures["flows"]) == (checked.objective, list(checked.flows))
    late = client.ask("/1/trial", {"job": "tamping", "start": 5})["figures"]
    assert "latest start" in late["violations"][0]["message"]
    assert late["limits"][0]["use"] == [2, 0, 0, 0, 1, 1]
    client.show()
    assert client.view["revision"] == 1


def test_undo_and_redo_walk_through_every_kind_of_edit(opened):
    client = opened()
    seen = [client.view["plan"]]
    seen.append(client.act("move", job="belt", start=3))
    seen.append(client.act("pin", job="belt", on=True))
    seen.append(client.act("duration", job="tamping", duration=3))
    seen.append(client.act("add", name="leak", arcs=["rail"], duration=1, earliest_start=6, latest_start=6))
    seen.append(client.act("now", now=2))
    seen.append(client.act("agree"))
    assert [plan["objective"] for plan in seen] == [30, 37, 37, 27, 17, 17, 17]
    assert [job["id"] for job in seen[5]["jobs"] if job["started"]] == ["boom"]
    assert (seen[5]["moved"], seen[6]["moved"], seen[6]["today"]) == (1, 0, 17)
    assert [client.act("undo") for _ in seen[1:]] == seen[-2::-1]
    assert "nothing to undo" in client.refused("undo")
    assert [client.act("redo") for _ in seen[1:]] == seen[1:]
    client.act("undo")
    assert len(client.act("remove", job="leak")["jobs"]) == 3
    assert client.view["redo"] is None
    assert not any(job["started"] for job in client.act("now", now=1)["jobs"])


def test_an_edit_that_makes_no_problem_names_the_cause(opened):
    client = opened()
    assert "tamping" in client.refused("duration", job="tamping", duration=9)
    assert "already a job 'belt'" in client.refused(
        "add", name="belt", duration=1, earliest_start=1, latest_start=1
    )
    assert "'rial'" in client.refused(
        "add", name="x", arcs=["rial"], duration=1, earliest_start=1, latest_start=1
    )
    assert "cannot be left out" in client.refused("skip", job="belt")
    assert "only jobs added here" in client.refused("remove", job="belt")


def test_a_second_tab_cannot_overwrite_the_first(server, opened, client_of):
    first, second = opened(), client_of(server.port, server.token)
    second.show(1)
    first.act("move", job="belt", start=3)
    assert "another tab" in second.refused("move", 409, job="belt", start=5)
    assert "another tab" in second.refused("undo", 409)
    second.show()
    second.act("move", job="boom", start=4)
    assert second.starts() == PLAN


def test_scenarios_keep_their_edits_and_plan(opened):
    client = opened()
    client.act("duration", job="belt", duration=2)
    kept = client.act("keep", name="long belt")
    assert "already a scenario" in client.refused("keep", name="long belt")
    assert client.act("undo") != kept
    assert client.ask("/1/scenario?name=long%20belt") == kept == client.act("restore", name="long belt")
    client.act("drop", name="long belt")
    assert client.view["scenarios"] == []


def test_stock_prices_recurring_and_optional_jobs_reach_the_board(opened):
    jobs = (
        Job("rounds", ("rail",), repeat=Repeat(2, 2, 3), planned_start=1),
        Job("paint", ("loader 1",), skip_cost=4, planned_start=6),
    )
    nodes = (Node("port", storage=6, initial=6, final=0), Node("ship", value=2))
    problem = dataclasses.replace(port(), jobs=jobs, nodes=nodes)
    client = opened(problem)
    client.act("move", job="rounds #2", start=4)
    plan = client.act("skip", job="paint")
    checked = shutplan.check(problem, {"rounds #1": 1, "rounds #2": 4, "paint": None})
    assert (plan["objective"], plan["broken"]) == (checked.objective, 0) == (2 * 46 - 4, 0)
    assert plan["stores"][0]["levels"] == list(checked.stock["port"])


def test_the_downloads_hold_the_plan_and_the_edits(opened, tmp_path):
    client = opened()
    client.act("move", job="belt", start=3)
    client.act("duration", job="boom", duration=2)
    for kind in ("problem.json", "plan.xlsx", "plan.json"):
        (tmp_path / kind).write_bytes(client.download(kind))
    problem = shutplan.read(tmp_path / "problem.json")
    assert problem.jobs[2].duration == 2
    for kind in ("plan.xlsx", "plan.json"):
        assert shutplan.read_schedule(tmp_path / kind, problem) == client.starts()
    assert json.loads(client.download("plan.json"))["objective"] == client.view["plan"]["objective"]
    assert client.download("plan.ics").count(b"BEGIN:VEVENT") == 3
    assert b"This plan keeps every rule" in client.download("report.html")


def test_a_plan_that_breaks_rules_is_not_handed_back_as_feasible(opened):
    client = opened()
    client.act("move", job="tamping", start=5)
    _, data, headers = client.send("GET", "/api/boards/1/download/plan.json")
    name, (note,) = json.loads(headers["X-Shutplan-File"])
    assert (name, "breaks rules" in note, b"tamping,5,6" in data) == ("plan.csv", True, True)


def test_the_own_file_gets_moves_that_were_agreed_or_have_started(opened, tmp_path):
    client = opened()
    client.act("move", job="belt", start=2)
    client.act("move", job="boom", start=4)
    client.act("agree")
    client.act("now", now=3)
    client.act("add", name="leak", arcs=["rail"], duration=1, earliest_start=6, latest_start=6)
    _, data, headers = client.send("GET", "/api/boards/1/download/own")
    (tmp_path / "copy.json").write_bytes(data)
    assert [job.planned_start for job in shutplan.read(tmp_path / "copy.json").jobs] == [3, 2, 4]
    assert "'leak'" in json.loads(headers["X-Shutplan-File"])[1][0]


def test_a_changed_file_gets_a_new_board_and_deleting_one_spares_the_other(server, opened, tmp_path):
    opened().act("move", job="belt", start=3)
    assert opened().starts()["belt"] == 3
    client = opened(port(crew=3))
    assert (client.view["id"], client.starts()["belt"]) == (2, 1)
    assert client.send("DELETE", "/api/boards/1")[0] == 200
    assert [path.read_bytes() for path in server.store.folder.glob("files/*/*")] == [
        (tmp_path / "port.json").read_bytes()
    ]
    client.ask("/1", status=404)
