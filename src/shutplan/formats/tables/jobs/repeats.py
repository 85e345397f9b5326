"""Recurring jobs that are given by how often they come: "Weekly", "every 10 days", "Once"."""

import math
import re
from datetime import timedelta
from typing import Any

from shutplan.formats.tables.cells import elapsed
from shutplan.formats.tables.shifts import WorkClock
from shutplan.formats.tables.table import Table
from shutplan.model.values import BadValue
from shutplan.model.wording import shown

_ONCE = re.compile(r"once|one.?(off|time)|single|ad.?hoc|no")
_WORDS = {"daily": "1 day", "weekly": "1 week", "fortnightly": "2 weeks", "monthly": "1 month"}
_WORDS |= {"quarterly": "3 months", "annual": "12 months", "annually": "12 months", "yearly": "12 months"}
_MONTH = (28, 31)  # the least and most days from a date to the same one a month later


def _gaps(table: Table, cell: Any) -> tuple[timedelta, timedelta] | None:
    text = str(cell).lower().removeprefix("every ").replace("-", " ")
    if _ONCE.fullmatch(text):
        return None
    text = _WORDS.get(text, text)
    length = table.cells.length(text if text[:1].isdigit() else f"1 {text}")
    if length.unit and length.unit.name == "month" and 1 <= length.size <= 1200:
        spare = round((length.size - 1) * 365 / 12)
        return timedelta(days=_MONTH[0] + spare), timedelta(days=_MONTH[1] + spare)
    if not isinstance(gap := elapsed(length), timedelta) or gap <= timedelta():
        raise BadValue(f'must be such as "weekly" or "every 10 days", not {shown(cell)}')
    return gap, gap


def add_frequencies(table: Table, clock: WorkClock, jobs: list[dict[str, Any]], found: list[Any]) -> None:
    """Give repeats their gaps. With no number of times, a job recurs as often as the horizon allows."""
    column, calendar = table.columns.get("frequency"), table.shared.calendar
    if column is None:
        return
    if calendar is None:
        table.complain(None, column, f"{shown(table.headings[column])} needs a calendar")
        return
    counted = []
    for row, gaps in enumerate(table.read(column, lambda cell: _gaps(table, cell))):
        if gaps is None:
            continue
        least, most = math.ceil(gaps[0] / calendar.period), gaps[1] // calendar.period
        if least > most:
            table.complain(row, column, "this is no whole number of periods; give 'min gap' and 'max gap'")
            continue
        if found[row] is None:
            job = jobs[row]
            first = next(
                (job[key] for key in ("actual_start", "planned_start", "earliest_start") if key in job), 1
            )
            try:
                busy = clock.timeline.start(first) + clock.periods(job.get("duration", 1), job.get("shift"))
            except BadValue:
                continue  # validation names it
            if (times := 1 + ((table.shared.reach or table.shared.horizon or 0) + 1 - busy) // most) < 2:
                continue
            found[row] = {"times": int(times)}
            counted.append(row)
        found[row] = {"min_gap": least, "max_gap": most} | found[row]
    table.doubt(
        counted, column, "it recurs until the horizon ends; a column 'repeat' sets the number of times"
    )
