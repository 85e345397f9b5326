"""Weeks, months and quarters. Each is a span of days, and the field decides which end is meant."""

import contextlib
import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from shutplan.formats.tables.dates import MONTHS
from shutplan.model.values import BadValue
from shutplan.model.wording import shown

_YEAR, _NAME = r"(?P<year>\d{4})", r"(?P<name>[^\W\d]+)\.?"
_ANY_YEAR = r"(?:[-/., ']+(?P<year>\d{4}|\d\d))?"
_WEEK = r"(?:w|wk|ww|cw|kw|week)[. ]*(?P<number>\d\d?)"
_FORMS = [
    (kind, re.compile(form))
    for kind, forms in {
        "w": (rf"{_YEAR}[-/ ]*{_WEEK}(?:-(?P<day>[1-7]))?", _WEEK + _ANY_YEAR),
        "quarter": (rf"{_YEAR}[-/ ]*q(?P<number>[1-4])", rf"q(?P<number>[1-4]){_ANY_YEAR}"),
        "month": (
            rf"{_YEAR}[-/m](?P<number>\d\d?)",
            rf"(?P<number>\d\d?)[-/.]{_YEAR}",
            rf"{_YEAR}[-/ ]{_NAME}",
            rf"{_NAME}(?:[-/., ']*(?P<year>\d{{4}}|\d\d))?",
        ),
        "d": (rf"(?P<day>\d\d?)(?:st|nd|rd|th)?[-/. ]*{_NAME}",),
    }.items()
    for form in forms
]
_WEEK_OF = re.compile(r"(?:w/?c|w/?b|week (?:commencing|beginning|starting|of)|(w/?e|week ending))[.: ]+(.+)")
_TO = r"(?: to | - | ?\u2013 ?| ?\.\. ?| until | bis )"
_BETWEEN = re.compile(rf"(.{{5,40}}?)(?:{_TO}|(?<=\d\d-\d\d)/|(?<=[/.]\d{{4}})-)(.{{5,40}})", re.IGNORECASE)
_DAY_NUMBER = r"\d\d?(?:st|nd|rd|th|\.)?"
# Two days that share their month and year: "8-10 Mar 2027", "8.-10.03.2027", "March 8-10, 2027".
_DAYS_FIRST = re.compile(
    rf"({_DAY_NUMBER})(?:{_TO}|-)({_DAY_NUMBER})( [^\W\d]{{3}}.*|(?<=\.)\d\d?\.\d{{4}}|/\d\d?/\d{{4}})"
)
_MONTH_FIRST = re.compile(rf"([^\W\d]+\.? )({_DAY_NUMBER})(?:{_TO}|-)({_DAY_NUMBER})(,? \d{{4}})?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? (?=\d\d?(st|nd|rd|th)? [a-z]{3})")
_DAY = timedelta(days=1)


class DaySpan(NamedTuple):
    """From one day to another, both included; or from one moment to another."""

    first: date
    last: date


def first_of(value: Any) -> Any:
    """The beginning of a span. Anything else stays as it is."""
    return value.first if type(value) is DaySpan else value


def last_of(value: Any) -> Any:
    """The end of a span. Anything else stays as it is."""
    return value.last if type(value) is DaySpan else value


def day_of(moment: date) -> date:
    """The day that holds a moment."""
    return date(moment.year, moment.month, moment.day)


def around(day: date, kind: str, *, ending: bool = False) -> DaySpan:
    """The month or quarter that holds a day, or the week that begins or ends on it."""
    day = day_of(day)
    if not 1 < day.year < 9999:
        raise BadValue(f"is out of range: {shown(day)}")
    if kind == "w":
        return DaySpan(day - 6 * _DAY, day) if ending else DaySpan(day, day + 6 * _DAY)
    months = 3 if kind == "quarter" else 1
    first = (day.month - 1) // months * months
    year, month = divmod(first + months, 12)
    return DaySpan(date(day.year, first + 1, 1), date(day.year + year, month + 1, 1) - _DAY)


def range_ends(text: str) -> tuple[str, str] | None:
    """The two dates in a range, each with the month and year that they share."""
    text = " ".join(text[:90].split())
    if found := _DAYS_FIRST.fullmatch(text):
        return found[1] + found[3], found[2] + found[3]
    if (found := _MONTH_FIRST.fullmatch(text)) and found[1].rstrip(". ").lower() in MONTHS:
        return found[1] + found[2] + (found[4] or ""), found[1] + found[3] + (found[4] or "")
    if found := _BETWEEN.fullmatch(text):
        return found[1], found[2]
    return None


def is_range(cell: object) -> bool:
    """Whether a cell is written as from one date to another."""
    return type(cell) is str and range_ends(cell) is not None


def read_span(text: str, horizon: DaySpan | None, day: Callable[[str], Any]) -> DaySpan | date | None:
    """The span in "2027-W10", "Jan-27", "Q1 2027" or "w/c 8 March 2027". The horizon tells the year."""
    text = " ".join(text[:90].lower().split())
    if week := _WEEK_OF.fullmatch(text):
        return around(first_of(day(week[2])), "w", ending=bool(week[1]))
    if ends := range_ends(text):
        first, last = first_of(day(ends[0])), last_of(day(ends[1]))
        if not (isinstance(first, date) and isinstance(last, date)) or day_of(last) < day_of(first):
            raise BadValue(f"must run from one date to a later one, not {shown(text)}")
        return DaySpan(first, last)
    text = _WEEKDAY.sub("", text)
    for kind, form in _FORMS:
        if (found := form.fullmatch(text)) and (parts := found.groupdict()).get("name", "may") in MONTHS:
            number = int(parts.get("number") or MONTHS[parts["name"]])
            year, weekday = parts.get("year"), int(parts.get("day") or 0)
            years = [int(year) + 2000 * (len(year) == 2)] if year else []
            if kind == "month" and horizon and year and len(year) == 2 and not _near(years[0], horizon):
                return numbered(
                    "d", number, horizon, day=int(year)
                )  # "Jan 14" is a day, and "Jan 27" a month
            return numbered(kind, number, horizon, years, weekday)
    return None


def _near(year: int, horizon: DaySpan) -> bool:
    return horizon.first.year - 1 <= year <= horizon.last.year + 1


def numbered(
    kind: str, number: int, horizon: DaySpan | None, years: Any = (), day: int = 0
) -> DaySpan | date:
    """An ISO week, a month, a quarter, or a day of a month: in its year, or else nearest the horizon."""
    if not years and horizon is None:
        raise BadValue("has no year, and there is no calendar to tell it")
    found = []
    for year in years or range(horizon.first.year - 1, horizon.last.year + 2):  # type: ignore[union-attr]
        with contextlib.suppress(ValueError):
            if kind == "w":
                first = date.fromisocalendar(year, number, day or 1)
            else:
                first = date(year, 3 * number - 2 if kind == "quarter" else number, day if kind == "d" else 1)
            found.append(DaySpan(first, first) if day else around(first, kind))
    if not found:
        raise BadValue("is not a date that exists")
    if horizon is not None:
        distances = [max(span.first - horizon.last, horizon.first - span.last, timedelta()) for span in found]
        found = [span for span, distance in zip(found, distances, strict=True) if distance == min(distances)]
    if len(found) > 1:
        raise BadValue(
            f"is ambiguous: it could be in {found[0].last.year} or {found[1].last.year}; add the year"
        )
    return found[0].first if day else found[0]


def is_midnight(value: Any) -> bool:
    """Whether a value is a moment with which a day begins."""
    return isinstance(value, datetime) and not (value.hour or value.minute or value.second)
