"""Every part of the model can be written in tables, in each of the ways that come naturally."""

from datetime import datetime, timedelta

import pytest

from shutplan.model.calendar import Calendar

CREW = "resource,available\ncrew,3\ncrane,1\n"
SHORT = "setting,value\nhorizon,4\nsource,mine\nsink,berth\ncalendar start,2027-03-01\ncalendar period,1d\n"


@pytest.mark.parametrize(
    "settings",
    [
        "Setting,Value,Comment\nHorizon,4,weeks\nSource,mine,\nSink,berth; port,\nMax Jobs,2,at once\n"
        "calendar.start,2027-03-01\ncalendar.period,1w\n",
        "Plan for March\n\nT,4 weeks\nsources,mine\nsink,berth\nsink,port\n"
        "K,2\nstart,1 March 2027\nperiod,week\n",
        'horizon,source,sink,max_jobs,calendar\n4,mine,"berth, port",2,2027-03-01 7d\n',
        "key,value\nend date,2027-03-28\nsource,mine\nsinks,berth,port\nmax_jobs,2.0\nstart date,46447\n"
        "period length (days),7\n",
    ],
)
def test_settings(folder, settings):
    problem = folder.read(settings=settings)
    assert (problem.horizon, problem.sources, problem.sinks) == (4, ("mine",), ("berth", "port"))
    assert (problem.max_jobs, problem.calendar) == (2, Calendar(datetime(2027, 3, 1), timedelta(7)))


@pytest.mark.parametrize(
    "jobs",
    [
        *(f'id,arcs\na,"main line{joint}loader"' for joint in (";", ", ", " | ", "\n", " + ", " and ")),
        "id,arcs\na,\"['main line', 'loader']\"",
        "Job,Arc 1,Arc 2\na,main line,loader",
        "WO number,Assets\na,main line; loader",
    ],
)
def test_lists_of_arcs(folder, jobs):
    assert folder.read(jobs=jobs).jobs[0].arcs == ("main line", "loader")


def test_an_asset_may_be_a_node(folder):
    job = folder.read(jobs="task,equipment\na,port; loader").jobs[0]
    assert (job.arcs, job.nodes) == (("loader",), ("port",))


@pytest.mark.parametrize(
    "tables",
    [
        *(
            {"jobs": f'id,uses\na,"{cell}"'}
            for cell in ("crew: 2; crane: 1", "crew=2,crane=1", "2 crew, crane")
        ),
        {"jobs": 'id,resources\na,"{""crew"": 2, ""crane"": 1}"'},
        {"jobs": "id,Crew,Cranes needed\na,2,1"},
        {"jobs": "id,uses crew,uses.crane\na,2,x"},
        {"jobs": "id,uses (crew),uses_crane\na,2,1"},
        {"jobs": "id,resource,amount,crane\na,crew,2,1"},
        {"jobs": "id,crew,crane\na,2,1", "resources": "crew,3\ncrane,1"},
        {"uses": "job,resource,amount\na,crew,2\na,crane,\n"},
        {"jobs": "id,crew,crane\na,2,1", "resources": None, "settings": SHORT + "crew,3\nresource: crane,1"},
        {"jobs": "id,crew,crane\na,2,1", "resources": None, "settings": SHORT + "resources,crew=3; crane=1"},
    ],
)
def test_resource_use(folder, tables):
    problem = folder.read(**{"resources": CREW, **tables})
    assert (problem.jobs[0].uses, problem.resources) == ({"crew": 2, "crane": 1}, {"crew": 3, "crane": 1})


@pytest.mark.parametrize(
    "tables",
    [
        {"resources": 'name,amount\ncrew,"3, 0, 0, 3"'},
        {"resources": "id,capacity\ncrew,3;0;0;3"},
        {"resources": "resource,1,2,3,4\ncrew,3,0,0,3"},
        {"resources": "period,crew\n1,3\n2,0\n3,0\n4,3"},
        {"resources": "resource,from,to,available\ncrew,,,3\ncrew,2027-03-02,2027-03-03,0"},
        {"resources": "resource,start date,end date,amount\ncrew,2,3,0\ncrew,2027-01-01,2027-12-31,3"},
        {
            "resources": "crew,available\ncrew,3",
            "availability": "resource,date,value\ncrew,2,0\ncrew,2027-03-03,0",
        },
    ],
)
def test_availability(folder, tables):
    assert folder.read(settings=SHORT, **tables).resources == {"crew": (3, 0, 0, 3)}


@pytest.mark.parametrize(
    "tables",
    [
        {"capacities": "arc,from,until,capacity\nloader,2027-03-03,,6"},
        {"capacity changes": "id,period,value\nloader,3,6\nloader,4,6"},
        {"capacities": "date,loader\n2027-03-03,6\n2027-03-04,6"},
        {"arcs": "id,from,to,capacity,3,4\nmain line,mine,port,12,,\nloader,port,berth,8,6,6"},
        {"arcs": "id,from,to,capacity\nmain line,mine,port,12\nloader,port,berth,8 8 6 6"},
        {"arcs": 'id,from,to,capacity\nmain line,mine,port,12\nloader,port,berth,"[8,8,6,6]"'},
    ],
)
def test_capacities_by_period(folder, tables):
    assert [arc.capacity for arc in folder.read(settings=SHORT, **tables).arcs] == [12, (8, 8, 6, 6)]


@pytest.mark.parametrize(
    "tables",
    [
        {"settings": SHORT + 'max jobs,"2,1,2,2"'},
        {"settings": SHORT + "max jobs,2,1,2,2"},
        {"settings": SHORT + "max jobs,2", "max_jobs": "from,to,max jobs\n2027-03-02,2027-03-02,1"},
        {"settings": SHORT, "periods": "period,max jobs\n1,2\n2,1\n3,2\n4,2"},
        {"settings": SHORT, "limits": "name,from,to,limit\nmax jobs,,,2\nmax jobs,2,2,1"},
    ],
)
def test_max_jobs_by_period(folder, tables):
    assert folder.read(**tables).max_jobs == (2, 1, 2, 2)


@pytest.mark.parametrize(
    "tables",
    [
        {"apart": "group,job\n1,a\n1,b\n2,b\n2,c"},
        {"apart": "Group,Job\nnorth,a\n,b\nsouth,b\n,c"},
        {"apart": 'name,jobs,note\nnorth,"a, b",one crane\nsouth,b; c,'},
        {"apart": "jobs\na; b\nb; c"},
        {"apart": "job 1,job 2\na,b\nb,c"},
        {"apart": "a,b\nb,c"},
        {"apart": ",group,jobs\n0,x,a;b\n1,y,b;c"},
        {"groups": "type,jobs\napart,a;b\nApart,b;c"},
        {"jobs": "id,apart group\na,north\nb,north; south\nc,south"},
        {"jobs": "id,apart\na,\nb,a\nc,b"},
        {"settings": SHORT + "apart,a; b\napart,b; c"},
    ],
)
def test_groups(folder, tables):
    assert folder.read(**tables).apart == (("a", "b"), ("b", "c"))


def test_job_columns(folder):
    jobs = folder.read(
        jobs="Work Order,Duration (h),Not before,Due date,Reduction (%),Predecessors,Start,Fixed\n"
        "a,36,2027-03-02,2027-03-10 00:00:00,50,-,,\n"
        "b,2 days,,n/a,12.5%,a,2027-03-20,yes\n"
    ).jobs
    assert [(j.duration, j.earliest_start, j.latest_start, j.reduction, j.after) for j in jobs] == [
        (2, 2, 9, 0.5, ()),
        (2, 20, 20, 0.125, ("a",)),
    ]


@pytest.mark.parametrize(
    ("first", "second", "shares", "said"),
    [("0.5", "1", [0.5, 1], True), ("0.5%", "1%", [0.005, 0.01], False), ("0.5", "20", [0.005, 0.2], False)],
)
def test_shares_under_a_percent_heading_are_said(folder, first, second, shares, said):
    jobs = folder.read(jobs=f"id,Reduction (%)\na,{first}\nb,{second}\n").jobs
    assert [job.reduction for job in jobs] == shares
    assert any("is read as 50%" in note for note in folder.notes) == said


def test_a_planned_end_gives_the_duration(folder):
    job = folder.read(jobs="id,planned start,planned finish\na,2027-03-02,2027-03-04").jobs[0]
    assert (job.planned_start, job.duration) == (2, 3)


def test_tables_are_found_under_other_names(folder):
    usual = folder.read()
    arcs, jobs = ((folder.path / f"{name}.csv").read_text() for name in ("arcs", "jobs"))
    assert folder.read(arcs=None, jobs=None, **{"Asset list": arcs, "2027 - Work Orders": jobs}) == usual
    assert folder.read(jobs=None, Sheet2=jobs, budget="item,cost\npaint,4") == usual
    assert any("budget.csv: not read" in note for note in folder.notes)


def test_ranges_are_checked_row_by_row(folder):
    errors = folder.errors(capacities="arc,from,to,capacity\nloder,1,2,3\nloader,5,4,3\nloader,1,2,-3")
    assert [message.split(": ")[0][16:] for message in errors] == [
        "row 2, column A",
        "row 3, column C",
        "row 4, column D",
    ]
    assert "did you mean 'loader'?" in errors[0]
