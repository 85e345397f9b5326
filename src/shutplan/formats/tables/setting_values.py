"""One setting as written, and the values that it can hold."""

import re
from datetime import date, timedelta
from typing import Any, NamedTuple

from shutplan.formats.tables import dates
from shutplan.formats.tables.cells import Cells, elapsed
from shutplan.formats.tables.conventions import read_date_order, read_decimal_mark
from shutplan.formats.tables.headings import squash
from shutplan.formats.tables.names import from_json
from shutplan.formats.tables.spans import first_of, last_of
from shutplan.formats.tables.table import Table
from shutplan.formats.tables.units import TimeUnit, time_unit
from shutplan.model.values import BadValue
from shutplan.model.wording import shown


class Entry(NamedTuple):
    """One setting as written."""

    label: str
    cells: list[Any]  # the value, and those beside it under no heading
    place: str
    reader: Cells
    table: Table
    unit: str  # from the label, or a column beside the value
    span: dict[str, Any]  # the cells under "from" and "to"


def date_order(entry: Entry) -> str | None:
    """The order of dates, unless they are written in full."""
    in_full = squash(str(entry.cells[0])).startswith(("yyyy", "iso"))
    return None if in_full else read_date_order(entry.cells[0])


def mark_beside_thousands(entry: Entry) -> str:
    """The decimal mark that goes with a thousands separator."""
    return "," if read_decimal_mark(entry.cells[0]) == "." else "."


def start(entry: Entry) -> Any:
    """The first moment of a day or span."""
    try:
        return entry.reader.dates.as_written(entry.cells[0])
    except BadValue:
        if not isinstance(first := first_of(entry.reader.when(entry.cells[0])), date):
            raise
        return first


def end(entry: Entry) -> Any:
    """The last day of a span."""
    last = last_of(entry.reader.when(entry.cells[0]))
    return last if isinstance(last, date) else entry.reader.day(entry.cells[0])


def now(entry: Entry) -> Any:
    """A period, a date or "today"."""
    return "today" if str(entry.cells[0]).lower() == "today" else first_of(entry.reader.when(entry.cells[0]))


def period(entry: Entry) -> Any:
    """A count of periods, or a length of time."""
    return elapsed(entry.reader.length(entry.cells[0], time_unit(entry.unit)))


def shift_length(entry: Entry) -> timedelta:
    """A length of time, in hours unless it says otherwise."""
    length = elapsed(entry.reader.length(entry.cells[0], time_unit(entry.unit) or TimeUnit("h")))
    if not isinstance(length, timedelta) or length <= timedelta():
        raise BadValue(f"must be a length of time such as 12h, not {shown(entry.cells[0])}")
    return length


def hours_a_day(entry: Entry) -> float:
    """A number of hours."""
    if (hours := shift_length(entry._replace(unit="h")) / timedelta(hours=1)) > 24:
        raise BadValue("must be 24 or less")
    return hours


def horizon(entry: Entry, dated: bool) -> Any:
    """A count of periods, a length of time or a last date."""
    cell = entry.cells[0]
    if isinstance(cell, date) or (isinstance(cell, str) and not cell.isdigit() and dates.readings(cell)):
        return end(entry)
    return elapsed(entry.reader.length(cell, time_unit(entry.unit) if dated else None))


def whole_calendar(entry: Entry) -> dict[str, Any]:
    """The calendar's start and period in one setting."""
    first = entry.cells[0]
    if isinstance(first, str) and isinstance(parsed := from_json(first), dict):
        return parsed
    parts = entry.cells
    if len(parts) == 1 and (
        both := re.fullmatch(r"(.{6,40}?)[;, ]+(\d* ?[a-z]+)", str(first), re.IGNORECASE)
    ):
        parts = list(both.groups())
    return {
        "start": entry.reader.dates.as_written(parts[0]),
        "period": elapsed(entry.reader.length(parts[1])) if parts[1:] else None,
    }
