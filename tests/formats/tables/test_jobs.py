"""Which rows are jobs, how they are linked, and what has happened to them."""

import pytest

from shutplan.model.problem import Job, Link, Repeat


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(
            ("status", word)
            for word in ("Cancelled", "CANCELED", "CAN", "Withdrawn", "Not required", "CRTD DLFL")
        ),
        *(
            ("State", "Rejected"),
            ("Cancelled", "x"),
            ("Active", "No"),
            ("Include?", "N"),
            ("Delete This Row", "d"),
        ),
    ],
)
def test_cancelled_work_is_left_out_with_its_links(site, heading, cell):
    problem = site.read(f"id,after,{heading} / a,,{cell} / b,a,", apart="jobs / a; b")
    assert [(job.id, job.after) for job in problem.jobs] == [("b", ())] and problem.apart == (("b",),)
    assert [(row.row, row.label) for table in site.reading.tables for row in table.left_out] == [(1, "a")]


@pytest.mark.parametrize(
    ("columns", "cells", "start", "duration"),
    [
        *(
            ("status", word, 3, 2)
            for word in ("Complete", "Done", "In progress", "INPRG", "REL PCNF", "TECO CNF")
        ),
        *(
            ("status", word, None, 2)
            for word in ("Not started", "Incomplete", "APPR", "REL PRC", "On hold", "Purple")
        ),
        ("% Complete", "50", 3, 2),
        ("% Complete", "0%", None, 2),
        ("Done", "yes", 3, 2),
        ("Actual start", "2027-01-05", 2, 2),
        ("Start (actual),Finish (actual)", "2027-01-05,2027-01-08", 2, 4),
        ("Actual finish", "2027-01-08", 4, 2),
    ],
)
def test_started_work_is_fixed(site, columns, cells, start, duration):
    job = site.jobs(f"id,duration,planned start,{columns} / a,2,2027-01-06,{cells}")["a"]
    assert (job.actual_start, job.duration) == (start, duration)
    assert ("status" in site.doubts) == (cells in ("On hold", "Purple"))


@pytest.mark.parametrize("status", ["Planning complete", "Prep done", "Approval in progress"])
def test_the_progress_of_something_else_fixes_nothing(site, status):
    assert site.jobs(f"id,start,status / a,3,{status}")["a"].fixed_start is None and status in site.doubts


@pytest.mark.parametrize("heading", ["Tool time (hrs)", "Tool hours"])
def test_a_correction_keeps_the_unit(site, heading):
    assert site.jobs(f"id,{heading} / a,48", options={"columns": {heading: "duration"}})["a"].duration == 2


def test_a_progress_that_is_no_number_names_its_cell(site):
    assert "row 3, column B" in site.error("id,% Complete / a,50 / b,1/2")


def test_unfinished_work_that_should_be_over_is_doubted(site):
    site.read("id,start,duration,status / a,1,2,In progress", more="now,5")
    assert "its dates end before now" in site.doubts


def test_effort_is_no_headcount(site):
    assert "is effort" in site.error("id,Fitter (hrs) / a,4", resources="fitter,3")


def test_done_work_without_dates_is_left_out(site):
    assert list(site.jobs("id,status / a,Closed / b,Open")) == ["b"]


@pytest.mark.parametrize(
    "jobs",
    [
        "id,arcs,duration / Northern works,, / a,north,2 / Southern works,, / b,south,2",
        "id,arcs / NORTH LINE, / a,north / Others:, / b,south",
        "area,id,arcs / North,, / ,a,north / ,b,south",
        "id,arcs,duration / a,north,2 / North total,,2 / b,south,2 / Subtotal,,2 / Total,,4",
        "WBS,id,arcs,duration / 1,all,,9 / 1.1,a,north,2 / 1.2,b,south,2",
        "Level,id,arcs,duration / 1,all,,9 / 2,a,north,2 / 2,b,south,2",
        "id,arcs,duration,Summary / all,,9,Yes / a,north,2,No / b,south,2,No",
        "id,arcs,duration,Type / all,,9,Summary / a,north,2,Task / b,south,2,Task",
        "Activity ID,Activity Name,Original Duration,arcs / Shutdown,,9, / a,Tamp,2,north / b,Clear,2,south",
        "----------- / |id |arcs | / |---------| / |a |north| / |b |south| / -----------",
    ],
)
def test_captions_totals_and_summaries_are_no_jobs(site, jobs):
    assert list(site.jobs(jobs)) == ["a", "b"]


def test_a_bare_name_that_others_follow_is_a_job(site):
    assert list(site.jobs("id,arcs,duration,after / permit,,, / a,north,2,permit")) == ["permit", "a"]


def test_the_links_of_a_summary_pass_to_its_jobs(site):
    jobs = site.jobs("id,outline level,after / x,1, / all,1,x / a,2, / b,2, / y,1,all")
    assert {name: job.after for name, job in jobs.items()} == {
        "x": (),
        "a": ("x",),
        "b": ("x",),
        "y": ("a", "b"),
    }


@pytest.mark.parametrize(
    ("columns", "cells", "expected"),
    [
        *(
            ("after", cell, [Link("1", "FS", 2)])
            for cell in ("1FS+2d", "1FS+2 days", "1 +2d", "1: FS 2", "1 (FS+2)", "1FS+50%")
        ),
        ("after", "1SS-1 eday", [Link("1", "SS", -1)]),
        ("after", '"1FF,pour SS+1w"', [Link("1", "FF"), Link("pour", "SS", 7)]),
        ("after", "pour; 1SF+36h", ["pour", Link("1", "SF", 2)]),
        ("after", "1FS+2wd", [Link("1", "FS", 2, shift="working days")]),
        ("after,Lag (weeks)", "1,1", [Link("1", "FS", 7)]),
        ("after,lead time", "1,1", [Link("1", "FS", -1)]),
        ("Predecessor,Type,Lag,Max lag", "1,Start to Start,2,4", [Link("1", "SS", 2, 4)]),
        ("Predecessor,Link type,Lag", "1; pour,SS; FF,1; 2", [Link("1", "SS", 1), Link("pour", "FF", 2)]),
        ("after,Type,Lead", "1,Civil,Ann", ["1"]),
    ],
)
def test_links(site, columns, cells, expected):
    assert list(site.jobs(f"id,duration,{columns} / 1,4 / pour,1 / b,1,{cells}")["b"].after) == expected


def test_links_in_a_table_or_to_successors(site):
    after = "Predecessor,Successor,Relationship,Lag (h) / a,b,finish-to-finish,48"
    assert site.jobs("id / a / b", after=after)["b"].after == (Link("a", "FF", 2),)
    assert site.jobs("id,Successors / a,bSS+1d / b,")["b"].after == (Link("a", "SS", 1),)
    assert "unknown job 'a-2'" in site.error("id,after / a, / b,a-2")


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        *(("Resource Names", cell) for cell in ("Crew[200%]", '"Crew[2],Van"', "crew [200 %]")),
        ("Resources", "Crew[200%]"),
        ("Work centre,Number of people", "CREW,2"),
        ("Crew (people)", "2"),
        ("Crew required", "2"),
    ],
)
def test_resources(site, columns, cells):
    assert site.jobs(f"id,{columns} / a,{cells}", resources="Crew,3")["a"].uses == {"Crew": 2}


def test_columns_that_only_sound_known_change_nothing(site):
    extra = {"Level": "High", "Unit": "2", "From": "12.5", "Delay": "3", "State": "NSW", "Location": "Yard"}
    jobs = f"id,arcs,after,{','.join(extra)} / a,north,,{','.join(extra.values())} / b,south,a"
    problem = site.read(jobs, settings="setting,value / name,Coal / horizon,3 / source,mine / sink,port")
    assert problem.jobs == (Job("a", ("north",), extra=extra), Job("b", ("south",), after=("a",)))
    assert problem.name == "Coal"


def test_repeats(site):
    jobs = site.jobs("id,times,every,after / a,3,1w, / b,,,a #2", more="version,2")
    assert (jobs["a"].repeat, jobs["b"].after) == (Repeat(3, 7, 7), ("a #2",))


@pytest.mark.parametrize("name", ["Coal Yard", "coal  yard", "coal_yard", "COAL-YARD"])
def test_a_dead_end_that_looks_like_a_node_is_that_node(site, name):
    arcs = f"id,from,to,capacity / rail,mine,coal yard,5 / belt,{name},port,5"
    rail, belt = site.read("id,arcs / a,Rail", arcs=arcs).arcs
    assert rail.head == belt.tail and "is read as the node" in site.doubts


@pytest.mark.parametrize(
    ("arcs", "doubt"),
    [
        (
            "rail,mine,yard,5 / belt,yrad,port,5",
            "No route leads from 'mine' to 'port'; flow gets no further than 'yard'",
        ),
        ("rail,mine,yard,5 / belt,port,yard,5", "No route leads"),
        ("rail,mine,siding,5 / belt,mine,port,5", "over 'rail', so taking that out costs nothing: 'a'"),
        ("rail,mine,port,0 / belt,mine,port,5", "over 'rail'"),
        ("rail,mine,port,1 / Rail,mine,port,5", "look alike, but are different arcs"),
    ],
)
def test_what_cannot_be_meant(site, arcs, doubt):
    site.read("id,arcs / a,rail", arcs=f"id,from,to,capacity / {arcs}")
    assert doubt in site.doubts


def test_columns_can_be_corrected(site):
    jobs = "Nr,Anlage,Zeit,Start / a,north,48,soon"
    columns = {"Nr": "id", "anlage": "arcs", "jobs: Zeit": "duration (hours)", "Start": "ignore"}
    job = site.jobs(jobs, options={"columns": columns})["a"]
    assert (job.arcs, job.duration, job.extra) == (("north",), 2, {"Start": "soon"})
    table = next(table for table in site.reading.tables if table.role == "jobs")
    assert [(one.meaning, one.unit) for one in table.columns] == [
        ("id", None),
        ("arcs", None),
        ("duration", "hours"),
        (None, None),
    ]
    assert (
        site.jobs(
            jobs, columns="heading,field,unit / Nr,id, / Anlage,arcs, / Zeit,duration,h / Start,ignore,"
        )["a"]
        == job
    )
    assert "did you mean 'Zeit'?" in site.error(jobs, options={"columns": columns | {"Zeitt": "duration"}})
    assert "did you mean 'duration'?" in site.error(jobs, options={"columns": {"Zeit": "duraton"}})


def test_errors_are_sorted_and_know_their_cells(site):
    site.error("id,arcs,duration,deadline / a,nort,1,never / b,north,x, / c,sout,1,")
    assert [error.spot[2:] for error in site.reading.errors] == [(1, 1), (1, 3), (2, 2), (3, 1)]
    assert {table.role for table in site.reading.tables} == {"settings", "arcs", "jobs"}
