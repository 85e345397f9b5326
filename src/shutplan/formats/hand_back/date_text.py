"""Moving a date that is written as text, and writing it again in the same way."""

import re
from datetime import date, datetime, time, timedelta

_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
_DAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split()  # noqa: SIM905
_NAME = rf"(?P<name>(?:{'|'.join(month[:3] for month in _MONTHS)})[a-z]*)"
_DAY, _YEAR = r"(?P<day>\d\d?)(?P<ordinal>st|nd|rd|th)?", r"(?P<year>\d{4}|\d\d)"
_DATES = [
    re.compile(rf"(?<![\d:]){pattern}(?![\d:])", re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        rf"(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.]{_YEAR}",
        rf"(?P<month>\d\d?)[-/.](?P<day>\d\d?)[-/.]{_YEAR}",
        r"(?P<year>\d\d)[-/.](?P<month>\d\d)[-/.](?P<day>\d\d)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_DAY}[-/. ]*{_NAME}[-/., ]*{_YEAR}",
        rf"{_NAME}[-/. ]*{_DAY}[-/., ]+{_YEAR}",
        r"(?P<year>\d{4})[- ]?W(?P<week>\d\d?)(?:-(?P<weekday>[1-7]))?",
    )
]
_WEEKDAY = re.compile(rf"\b(?:{'|'.join(day[:3] for day in _DAYS)})[a-z]*\b", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?<![\d:+])(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::\d\d)?(?: ?(?P<half>[ap])m\b)?",
    re.IGNORECASE | re.ASCII,
)


def clock_in(text: str) -> timedelta | None:
    """The time of day in a text, from midnight."""
    if not (clock := _CLOCK.search(text)):
        return None
    hour = int(clock["hour"]) % 12 + 12 * (clock["half"] in "pP") if clock["half"] else int(clock["hour"])
    return timedelta(hours=hour, minutes=int(clock["minute"]))


def with_clock(text: str, moment: datetime) -> str:
    """A text with another time of day."""
    if not (clock := _CLOCK.search(text)):
        return text
    half = clock["half"] and "ap"[moment.hour >= 12]
    hour = (moment.hour % 12 or 12) if half else moment.hour
    padded = clock["hour"].startswith("0") or (len(clock["hour"]) == 2 and not half)
    parts = {"hour": f"{hour:0{1 + padded}}", "minute": f"{moment.minute:02}"}
    return _replaced(clock, parts | ({"half": _like(clock["half"], half)} if half else {}))


def moved_text(text: str, step: timedelta, near: datetime) -> str | None:
    """A date some time later, or None if the text is none or cannot show it.

    Of the ways to read figures such as 03/04/27, the one nearest to the date `near` is right.
    """
    readings = [
        (day, match)
        for pattern in _DATES
        if (match := pattern.search(text)) and (day := _day_of(match, near))
    ]
    if not readings:
        return None
    day, match = min(readings, key=lambda reading: abs(reading[0] - near.date()))
    clock, parts = clock_in(text), match.groupdict()
    if step % timedelta(days=7 if parts.get("week") and not parts["weekday"] else 1) and (
        clock is None or parts.get("week")
    ):
        return None
    moment = datetime.combine(day, time()) + (clock or timedelta()) + step
    ends_day = clock == timedelta(days=1) and moment.time() == time()  # stays 24:00
    day = moment.date() - timedelta(days=ends_day)
    text = _WEEKDAY.sub(
        lambda name: _like(name[0], _DAYS[day.weekday()]), _replaced(match, _parts(match, day))
    )
    return text if ends_day else with_clock(text, moment)


def _day_of(match: re.Match[str], near: datetime) -> date | None:
    parts = match.groupdict()
    year = int(parts["year"]) + (
        0 if len(parts["year"]) == 4 else (near.year - int(parts["year"]) + 50) // 100 * 100
    )
    try:
        if parts.get("week"):
            return date.fromisocalendar(year, int(parts["week"]), int(parts["weekday"] or 1))
        month = parts.get("month") or [name[:3] for name in _MONTHS].index(parts["name"][:3].title()) + 1
        return date(year, int(month), int(parts["day"]))
    except ValueError:
        return None


def _parts(match: re.Match[str], day: date) -> dict[str, str]:
    old = {name: text for name, text in match.groupdict().items() if text}
    figures = [old[name] for name in ("day", "month", "week") if name in old]
    width = 1 if any(len(figure) == 1 for figure in figures) or "ordinal" in old else 2
    year, week, weekday = day.isocalendar()
    new = {
        "year": f"{year if 'week' in old else day.year:04}"[-len(old["year"]) :],
        "month": f"{day.month:0{width}}",
        "day": f"{day.day:0{width}}",
        "week": f"{week:0{width}}",
        "weekday": str(weekday),
        "name": _like(
            old.get("name", ""), _MONTHS[day.month - 1], short_may="-" in match[0] or len(old["year"]) == 2
        ),
        "ordinal": {1: "st", 2: "nd", 3: "rd", 21: "st", 22: "nd", 23: "rd", 31: "st"}.get(day.day, "th"),
    }
    return {name: new[name] for name in old}


def _like(old: str, new: str, short_may: bool = True) -> str:
    """A name as short as another, and in its case."""
    new = new[:3] if len(old) <= 4 and old.title() not in _MONTHS[4 + short_may : 7] else new
    return new.upper() if old.isupper() else new.lower() if old.islower() else new


def _replaced(match: re.Match[str], parts: dict[str, str]) -> str:
    text = match.string
    for name in sorted(parts, key=match.start, reverse=True):
        text = text[: match.start(name)] + parts[name] + text[match.end(name) :]
    return text
