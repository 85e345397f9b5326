"""Actual starts: those of later occurrences, and those that lie ahead."""

from datetime import datetime, timedelta

import pytest

from shutplan import Calendar, Job, Repeat, read, write
from tests.support.builders import parallel


@pytest.mark.parametrize("name", ["p.json", "p.xlsx", "p.ods", "tables"])
@pytest.mark.parametrize("hours", [None, 6, 24])
def test_the_starts_of_later_occurrences_are_kept(tmp_path, name, hours):
    jobs = [
        Job("x", ("a",), actual_start=-3, repeat=Repeat(5, actual_starts=(-1, 2, 5))),
        Job("y", ("b",), actual_start=1, repeat=Repeat(3, 2, actual_starts=(3,))),
        Job("z", ("b",), repeat=Repeat(2)),
    ]
    calendar = hours and Calendar(datetime(2027, 3, 1), timedelta(hours=hours))
    write(problem := parallel(9, *jobs, calendar=calendar, now=5), tmp_path / name)
    notes = []
    assert (read(tmp_path / name, notify=notes.append), notes) == (problem, [])


@pytest.mark.parametrize(("now", "warned"), [(None, False), (3, True), (4, False)])
def test_an_actual_start_after_now_is_doubted(tmp_path, now, warned):
    write(parallel(9, Job("x", ("a",), actual_start=4)), tmp_path / "p.json")
    notes = []
    read(tmp_path / "p.json", now=now, notify=notes.append)
    assert any("'x' is after now" in note for note in notes) == warned
