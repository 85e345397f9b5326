"""MS Project's XML as jobs."""

import pytest

from shutplan.model.errors import InputError
from shutplan.model.problem import Link
from tests.support.exports import follows, msp, read_beside, standard, tag, task, working

MONDAY = "01 08:00", "01 17:00"


@pytest.mark.parametrize(
    ("link", "expected"),
    [
        (follows(1), "T1"),
        (follows(1, 3), Link("T1", "SS")),
        (follows(1, 0), Link("T1", "FF", 0, None, "Standard")),
        (follows(1, 2, 9600), Link("T1", "SF", 2, None, "Standard")),
        (follows(1, 1, -4800, 39), Link("T1", "FS", -1, None, "Standard")),
        (follows(1, 1, 28800, 8), Link("T1", "FS", 2)),
        (follows(1, 3, 50, 19), Link("T1", "SS", 2, None, "Standard")),
    ],
    ids=range(7),
)
def test_links(tmp_path, link, expected):
    data = msp(task(1, "01 08:00", "04 17:00", Duration="PT32H0M0S"), task(2, "15 08:00", "15 17:00", link))
    assert read_beside(tmp_path, "p.xml", data)[1]["T2"].after == (expected,)


def test_a_summary_passes_its_links_constraint_and_fields_to_its_tasks(tmp_path):
    asset = tag("ExtendedAttribute", FieldID=188743731, Value="rail")
    constraint = {"ConstraintType": 4, "ConstraintDate": "2027-03-02T08:00:00"}
    data = msp(
        task(0, *MONDAY, OutlineLevel=0, Summary=1),
        task(1, *MONDAY),
        task(2, "02 08:00", "03 17:00", follows(1), asset, Summary=1, **constraint),
        tag("Task", UID=9, IsNull=1),
        task(3, "02 08:00", "02 17:00", OutlineLevel=2, Name="weld"),
        task(4, "03 08:00", "03 17:00", OutlineLevel=2, Name="weld"),
        task(5, "03 17:00", "03 17:00", follows(2), follows(6), Duration="PT0H0M0S", Milestone=1),
        task(6, *MONDAY, Active=0),
        more=tag(
            "ExtendedAttributes",
            tag("ExtendedAttribute", FieldID=188743731, FieldName="Text1", Alias="Asset"),
        ),
    )
    _, jobs, notes = read_beside(tmp_path, "p.xml", data)
    assert {name: (job.after, job.earliest_start, job.arcs) for name, job in jobs.items()} == {
        "T1": ((), None, ()),
        "weld (3)": (("T1",), 2, ("rail",)),
        "weld (4)": (("T1",), 2, ("rail",)),
        "T5": (("weld (3)", "weld (4)"), None, ()),
    }
    assert (jobs["T5"].duration, jobs["T5"].planned_start) == (0, 4) and "inactive" in notes


def test_elapsed_split_started_and_late_tasks(tmp_path):
    data = msp(
        task(1, "05 08:00", "07 08:00", Duration="PT48H0M0S", DurationFormat=8),
        task(2, "01 08:00", "09 17:00", Duration="PT16H0M0S", Deadline="2027-03-12T17:00:00"),
        task(3, *MONDAY, PercentComplete=25, ActualStart="2027-02-26T08:00:00"),
        task(4, "08 08:00", "08 17:00", Deadline="2027-03-05T17:00:00"),
    )
    _, jobs, notes = read_beside(tmp_path, "p.xml", data)
    assert [(job.duration, job.shift, job.actual_start, job.deadline) for job in jobs.values()] == [
        (3, None, None, None),
        (7, "Standard", None, 12),
        (2, "Standard", -2, None),
        (1, "Standard", None, None),
    ]
    assert "'T4' already ends after its deadline" in notes


def period(first, last):
    return tag("TimePeriod", FromDate=f"{first}T00:00:00", ToDate=f"{last}T23:59:00")


@pytest.mark.parametrize(
    ("rule", "days_off"),
    [
        ({"Type": 7, "Period": 10}, [1, 11, 31]),
        ({"Type": 6, "Period": 2, "DaysOfWeek": 32}, [5, 19]),
        ({"Type": 4, "Period": 1, "MonthDay": 9}, [9]),
        ({"Type": 5, "Period": 1, "MonthItem": 4, "MonthPosition": 4}, [29]),
        ({"Type": 3, "Month": 2, "MonthItem": 6, "MonthPosition": 1}, [10]),
        ({"Type": 2, "Month": 2, "MonthDay": 17}, [17]),
        ({"Type": 2, "Month": 3, "MonthDay": 17}, []),
    ],
)
def test_recurring_holidays(tmp_path, rule, days_off):
    holiday = tag("Exception", period("2027-03-01", "2029-12-31"), DayWorking=0, **rule)
    data = msp(task(1, "02 08:00", "02 17:00"), calendars=standard(tag("Exceptions", holiday)))
    works = read_beside(tmp_path, "p.xml", data)[0].working("Standard", 1, 31)
    assert [day for day in range(1, 32) if (day - 1) % 7 < 5 and not works[day - 1]] == days_off


def test_a_derived_calendar_with_a_work_week_and_an_old_style_holiday(tmp_path):
    saturday = tag("WeekDays", tag("WeekDay", working(("08", "12")), DayType=7, DayWorking=1))
    weeks = tag("WorkWeeks", tag("WorkWeek", period("2027-03-08", "2027-03-14"), saturday))
    holiday = tag("WeekDays", tag("WeekDay", period("2027-03-02", "2027-03-03"), DayType=0, DayWorking=0))
    own = tag("Calendar", holiday, weeks, UID=2, Name="Riggers", BaseCalendarUID=1)
    data = msp(task(1, *MONDAY, CalendarUID=2), calendars=own + standard())
    assert read_beside(tmp_path, "p.xml", data)[0].working("Riggers", 1, 14) == [
        1,
        0,
        0,
        1,
        1,
        0,
        0,
        *[1] * 6,
        0,
    ]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b'<!DOCTYPE a [<!ENTITY b "c">]><Project>&b;</Project>', "DOCTYPE"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><Project>&b;</Project>'.encode("utf-16"), "DOCTYPE"),
        (b"<Project>" + b"<a>" * 10_000, "nests deeper"),
        (b"<Project>\n<Tasks>", "line 2: not valid XML"),
        (b'<?xml version="1.0" encoding="nonsense"?><Project/>', "encoding"),
        (b"<APIBusinessObjects/>", "export an .xer"),
        (msp(task(1, *MONDAY, Duration="8 hours")), r"line \d+: task 'T1': Duration must be like"),
        (msp(task(1, *MONDAY, ConstraintType=2)), "has no date"),
    ],
    ids=range(8),
)
def test_bad_files(tmp_path, data, expected):
    with pytest.raises(InputError, match=expected):
        read_beside(tmp_path, "p.xml", data)


@pytest.mark.parametrize("codec", ["gbk", "shift_jis", "utf-16"])
def test_the_declared_encoding_is_used(tmp_path, codec):
    text = msp(task(1, *MONDAY, Name="停止")).decode().replace('"1.0"', f'"1.0" encoding="{codec}"')
    assert list(read_beside(tmp_path, "p.xml", text.encode(codec))[1]) == ["停止"]
