"""Dates and times as they are typed, and as spreadsheets store them."""

import contextlib
import re
from datetime import date, datetime, time, timedelta

_MONTH_NAMES = (
    "january januar janvier enero januari",
    "february februar février febrero februari",
    "march märz mars marzo maart mrz",
    "april avril abril",
    "may mai mayo mei",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto augustus",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(
    r"(?:,? (?:at )?|t)(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_PARTS = re.compile(r"(\d{1,4}|[^\W\d]+)[-/., ]+(\d{1,2}|[^\W\d]+)[-/., ]+(\d{1,4})\.?")
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(?::\d\d)?)?")
_SERIAL_ZERO = datetime(1899, 12, 30)


def readings(text: str) -> dict[str, date]:
    """What a text means under each order, "dmy" and "mdy", with which it is a date at all."""
    if len(text) > 60:
        return {}
    if iso := _ISO.fullmatch(text):
        with contextlib.suppress(ValueError):
            return dict.fromkeys(("dmy", "mdy"), (datetime if iso[1] else date).fromisoformat(text))
    text = _WEEKDAY.sub("", " ".join(text.lower().removeprefix("'").split()))
    clock = _TIME.search(text)
    day = re.sub(r"(?<=\d)(st|nd|rd|th)\b( of)?", "", text[: clock.start()] if clock else text)
    day = re.sub(r"^(\d{4})(\d\d)(\d\d)$|^(\d\d?)([a-z]{3})(\d{2,4})$", _spaced_groups, day)
    found: dict[str, date] = {}
    for order in ("dmy", "mdy") if (parts := _PARTS.fullmatch(day)) else ():
        with contextlib.suppress(ValueError, KeyError):
            found[order] = _date(parts[1], parts[2], parts[3], order)  # type: ignore[index]
            if clock:
                found[order] = datetime.combine(found.pop(order), _time(clock))
    return found


def _spaced_groups(found: re.Match[str]) -> str:
    return " ".join(filter(None, found.groups()))


def _date(first: str, second: str, third: str, order: str) -> date:
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif not first.isdigit() or (order == "mdy" and second.isdigit()):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    if len(year) not in (2, 4):
        raise ValueError(year)
    return date(int(year) + (2000 if len(year) == 2 else 0), int(_MONTHS.get(month, month)), int(day))


def _time(clock: re.Match[str]) -> time:
    hour = int(clock[1]) if clock[4] is None else int(clock[1]) % 12 + (12 if clock[4] == "p" else 0)
    return time(hour, int(clock[2] or 0), int(clock[3] or 0))


def order_evidence(text: str) -> str | None:
    """The order that a cell proves, as 25/03/2027 does."""
    orders = readings(text) if text[:1].isdigit() or _WEEKDAY.match(text.lower()) else {}
    return next(iter(orders)) if len(orders) == 1 else None


def from_serial(number: float) -> date | None:
    """The date that a spreadsheet means by a number, for the years 1954 to 2173."""
    if not 20_000 <= number < 100_000:
        return None
    # Few decimals are often kept, which leaves a time some seconds off its minute.
    moment = _SERIAL_ZERO + timedelta(minutes=round(number * 24 * 60))
    return moment if number % 1 else moment.date()


def rounded(moment: datetime) -> datetime:
    """A stored time without the fraction of a second that floating point leaves on it."""
    if not moment.microsecond and moment.tzinfo is None:
        return moment
    with contextlib.suppress(OverflowError):
        return (moment + timedelta(milliseconds=500)).replace(microsecond=0, tzinfo=None)
    return moment
