"""Patterns, working time and time zones."""

import random
from datetime import date, datetime, timedelta

import pytest

from shutplan.formats.json_problem import from_dict, to_dict
from shutplan.model.calendar import Calendar
from shutplan.model.errors import InputError
from shutplan.model.shifts import pattern_of
from shutplan.model.values import BadValue

BASE = {
    "horizon": 400,
    "source": "s",
    "sink": "t",
    "arcs": [{"id": "a", "from": "s", "to": "t", "capacity": 1}],
}


def problem(shift, period="1d", start="2027-01-04", zone=None, **rest):  # a Monday
    calendar = {"start": start, "period": period, "time_zone": zone}
    return from_dict(BASE | {"calendar": calendar, "shifts": {"crew": shift}} | rest)


def worked(problem, first, last):
    return [period for period, works in enumerate(problem.working("crew", first, last), first) if works]


@pytest.mark.parametrize(
    ("shift", "period", "span", "expected"),
    [
        ("Mon-Fri 07:00-17:00", "1d", (-3, 8), [-3, -2, 1, 2, 3, 4, 5, 8]),
        ("monday to friday, 7am-5pm", "1h", (1, 30), range(8, 18)),
        ("Mon 07:30-12:00, 13:00-15:30", "1h", (1, 48), [9, 10, 11, 12, 14, 15]),
        ("Sun-Mon 22:00-02:00", "1h", (-5, 72), [-1, 0, 1, 2, 23, 24, 25, 26]),
        ("Fri 22:00-06:00", "1d", (1, 7), [5]),
        ("Mon 18:00-24:00, Tue 00:00-06:00", "8h", (1, 9), []),
        ("Mon 12-24; Tue 0-12", "16h", (1, 9), [2]),
        ("four-on four-off", "1d", (-4, 10), [-4, 1, 2, 3, 4, 9, 10]),
        ("2 on, 2 off from 2027-01-05 06:00-18:00", "6h", (1, 24), [6, 7, 10, 11, 22, 23]),
        ("weekends", "1d", (399, 406), [399, 405, 406]),
        ("Mon-Fri; 2027-01-11 to 2027-01-15 off", "1w", (1, 3), [1, 3]),
        (
            {"pattern": "Mon-Wed", "holidays": ["2027-01-05"], "exceptions": {"2027-01-09": "8-12"}},
            "1d",
            (1, 7),
            [1, 3, 6],
        ),
        ({"holidays": [{"from": date(2027, 1, 5), "to": "2027-01-07"}]}, "1d", (1, 5), [1, 5]),
    ],
)
def test_the_periods_that_a_pattern_works(shift, period, span, expected):
    given = problem(shift, period)
    assert worked(given, *span) == list(expected)
    assert from_dict(to_dict(given)) == given == problem(str(given.shifts["crew"]), period)


def test_days_that_begin_in_the_morning_keep_their_names():
    assert worked(problem("Mon-Fri", start="2027-01-04 06:00"), 1, 7) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("shift", "expected"),
    [
        ("Mon-Fry", "'-fry' is not"),
        ("Mon 07:00-25:00", "does not exist"),
        ("07:00-17:00 Mon-Fri", "days before their hours"),
        ("Mon-Fri; 2027-01-05", "unclear"),
        ("Mon-Fri; Wed off", "unclear"),
        ("", "never works"),
        ({"pattern": "daily", "holiday": []}, "did you mean 'holidays'"),
        ({"holidays": ["2027-02-30"]}, "must be a day"),
        ({"holidays": [{"from": "1000-01-01", "to": "9000-01-01"}]}, "limit"),
        ([2] * 400, "1 where people work"),
    ],
)
def test_bad_shifts_are_named(shift, expected):
    with pytest.raises(InputError, match=f"shift 'crew': .*{expected}"):
        problem(shift)


def test_a_pattern_needs_a_calendar():
    with pytest.raises(InputError, match="needs a calendar"):
        from_dict(BASE | {"shifts": {"crew": "Mon-Fri"}})


def test_any_text_is_refused_or_reads_back_equal():
    words = ["Mon", "Fri-Sun", "-", "to", "07:00-17:00", "22-6", "0-24", "6-6", "24:00-03:00", ";", ","]
    words += ["off", "2027-01-05", "3", "on", "4", "from", "daily", "\n", "é"]
    rng, accepted = random.Random(0), 0
    for _ in range(5000):
        try:
            shift = pattern_of(" ".join(rng.choices(words, k=rng.randint(1, 5))))
        except BadValue:
            continue
        accepted += 1
        assert pattern_of(str(shift)) == shift
    assert accepted > 200


@pytest.mark.parametrize(
    ("shift", "period", "expected"),
    [
        ("Mon-Fri 07:00-17:00", "1h", [16, 30, 50]),
        ("Mon-Fri 07:00-17:00", "1d", [2, 3, 5]),
        ("Mon-Fri 07:00-17:00", "1w", [1, 1, 1]),
        ("Mon-Thu 22:00-06:00; Fri 22:00-02:00", "2h", [8, 12, 20]),
        ("Mon-Fri", "1d", [1, 3, 5]),
        ([int(day % 7 < 6) for day in range(400)], "1d", [1, 3, 6]),
        ([int(8 <= hour % 24 < 16) for hour in range(400)], "1h", [16, 24, 56]),
    ],
)
def test_lengths_are_working_time_in_a_shift(shift, period, expected):
    jobs = [{"id": length, "duration": length, "shift": "crew"} for length in ("16h", "3 days", "1w")]
    assert [job.duration for job in problem(shift, period, jobs=jobs).jobs] == expected


def test_lags_round_inwards_and_count_their_own_shift():
    links = [
        {"job": "a", "lag": "-90 min", "max_lag": "1d 30min"},
        {"job": "a", "lag": "1d", "max_lag": "2d", "shift": "crew"},
    ]
    jobs = [{"id": "a"}, {"id": "b", "after": links, "shift": "crew"}]
    found = problem("Mon-Fri 07:00-17:00", "1h", jobs=jobs).jobs[1].after
    assert [(link.lag, link.max_lag) for link in found] == [(-1, 24), (10, 20)]


def test_a_timedelta_that_could_be_hours_or_days_of_work_is_refused():
    with pytest.raises(InputError, match="job 'a': duration could be hours or days"):
        problem("Mon-Fri 7-17", jobs=[{"id": "a", "shift": "crew", "duration": timedelta(days=3)}])


def test_short_periods_keep_their_length_when_the_clocks_change():
    jobs = [{"id": "a", "planned_start": "2027-03-28T03:00Z", "deadline": "2027-03-28"}]
    spring = problem("daily 22:00-06:00", "1h", "2027-03-28", "Europe/Berlin", jobs=jobs)
    assert (spring.jobs[0].planned_start, spring.jobs[0].latest_start) == (5, 23)
    assert worked(spring, 1, 12) == [1, 2, 3, 4, 5]
    autumn = problem("daily", "1h", "2027-10-31", "Europe/Berlin").calendar
    labels = [autumn.label(period) for period in range(2, 6)]
    assert [label[11:] for label in labels] == ["01:00", "02:00+02:00", "02:00+01:00", "03:00"]
    assert [autumn.period_at(datetime.fromisoformat(label)) for label in labels] == [2, 3, 4, 5]


def test_whole_days_follow_the_clock():
    calendar = Calendar(datetime(2027, 3, 27), timedelta(days=1), "Europe/Berlin")
    assert calendar.begins(4) == datetime(2027, 3, 30)
    assert calendar.period_at(datetime.fromisoformat("2027-03-29T22:00Z")) == 4


def test_an_unknown_zone_gets_a_hint():
    with pytest.raises(InputError, match="did you mean 'Europe/Berlin'"):
        problem("daily", zone="Europe/Berln")
