"""What a cell's number format says about its value."""

import re
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from shutplan.formats.tables.sheet import Month, Percentage
from shutplan.formats.tables.units import flow_unit, time_unit

UNIT = "unit "
_BUILT_IN = {9: "0%", 10: "0.00%", 14: "m/d/yy", 15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy", 22: "m/d/yy h:mm"}
_BUILT_IN |= {18: "h:mm", 19: "h:mm:ss", 20: "h:mm", 21: "h:mm:ss", 45: "mm:ss", 46: "[h]:mm:ss"}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\])[^\]]*\]|general|am/pm')


class CellStyle(NamedTuple):
    """`shows` is percent, month, day, moment, clock, length, `UNIT` and a unit, or nothing special."""

    shows: str = ""
    struck: bool = False
    indent: int = 0


def what_it_shows(number: int, code: str | None) -> str:
    """The kind of a number format, from its code or else its built-in number."""
    marks = _LITERAL.sub("", (code or _BUILT_IN.get(number, ""))[:255].lower()).split(";")[0]
    if "%" in marks:
        return "percent"
    if "[h" in marks:
        return "length"
    if "h" in marks or "s" in marks:
        return "moment" if "d" in marks or "y" in marks else "clock"
    if "d" in marks:
        return "day"
    if "m" in marks:
        return "month"
    literal = "".join(map("".join, re.findall(r'"([^"]*)"|\\(.)', (code or "")[:255].split(";")[0]))).strip()
    return f"{UNIT}{literal}" if time_unit(literal) or flow_unit(literal) else ""


def as_shown(value: Any, shows: str) -> Any:
    """A value in the type that tells what its cell shows."""
    if shows == "percent" and type(value) in (int, float):
        return Percentage(value)
    if shows.startswith(UNIT) and type(value) in (int, float):
        return f"{value:.15g} {shows.removeprefix(UNIT)}"
    if shows == "moment" and type(value) is date:
        return datetime.combine(value, time())
    if shows == "month" and type(value) is date and (value.day == 1 or value.day >= 28):
        return Month(value.year, value.month, value.day)
    return value


def day_zero(counts_from_1904: bool) -> datetime:
    """The moment from which a workbook counts its dates."""
    return datetime(1904, 1, 1) if counts_from_1904 else datetime(1899, 12, 30)


def from_number(number: float, shows: str, counts_from_1904: bool) -> Any:
    """The value that a number stands for in a cell of some format."""
    if shows in ("", "percent") or shows.startswith(UNIT) or not 0 <= number < 2_900_000:
        return as_shown(number, shows)
    length = timedelta(seconds=round(number * 86_400))
    moment = day_zero(counts_from_1904) + length
    if shows == "length" or (shows == "clock" and 1 <= number < 1000):
        return length
    if number < 1:
        return moment.time()
    return as_shown(moment.date() if moment.time() == time() else moment, shows)
