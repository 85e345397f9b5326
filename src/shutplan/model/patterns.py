"""The text of a shift pattern, such as "Mon-Fri 07:00-17:00" or "4 on 4 off from 2027-01-04 18:00-06:00"."""

import functools
import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from shutplan.model import limits
from shutplan.model.values import BadValue
from shutplan.model.wording import shown

DAY_MINUTES = 24 * 60
Spells = tuple[tuple[int, int], ...]
"""When work begins and ends, in minutes from a day's midnight. A night ends after 24:00."""
ALL_DAY: Spells = ((0, DAY_MINUTES),)

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONDAY = date(2001, 1, 1)
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_NAMED_DAYS = {"weekday": range(5), "weekend": range(5, 7), "daily": range(7), "every day": range(7)}
_DAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:days?)?\b\.?"
_DATE = r"\d{4}-\d\d-\d\d"
_TIME = r"\d\d?(?:[:.]?\d\d)? ?(?:[ap]m)?"
_TO = r" ?(?:-|to) ?"
_COUNT = rf"(?:\d{{1,3}}|{'|'.join(_COUNTS)})"
_TOKEN = re.compile(
    rf"(?P<roster>(?P<on>{_COUNT})(?: days?)?[ -]?on[ ,/-]*(?P<rest>{_COUNT})(?: days?)?[ -]?off"
    rf"(?:,? (?:from|starting) (?P<anchor>{_DATE}))?)"
    rf"|(?P<dates>(?P<first>{_DATE})(?:{_TO}(?P<last>{_DATE}))?)"
    rf"|(?P<days>(?P<since>{_DAY})(?:{_TO}(?P<until>{_DAY}))?|(?P<named>{'|'.join(_NAMED_DAYS)})s?|24/7)"
    rf"|(?P<hours>(?P<begins>{_TIME}){_TO}(?P<ends>{_TIME})(?!\d))"
    r"|(?P<off>off\b)|(?P<end>;)|[ ,&:]+|and\b",
    re.ASCII,
)
_EXAMPLES = '"Mon-Fri 07:00-17:00" or "4 on 4 off from 2027-01-04 18:00-06:00"'


class Rota(NamedTuple):
    """Work on some `days` of a cycle, counted from an `anchor`; None is the calendar's first day."""

    cycle: int
    anchor: date | None
    days: frozenset[int]
    spells: Spells


class Parsed(NamedTuple):
    """What a pattern says. `regular` is its text without the dates that differ."""

    regular: str
    rotas: tuple[Rota, ...]
    dated: dict[date, Spells]


@functools.lru_cache(maxsize=1024)
def parse(text: str) -> Parsed:
    """A pattern, or BadValue. Each part names days and then hours; without hours, the whole day counts."""
    rotas, regular = [], []
    dated: dict[date, Spells] = {}
    for clause in _clauses(text):
        spells = _spells(clause) or ALL_DAY
        kinds = {token.lastgroup for token in clause} - {"hours"}
        if kinds in ({"dates"}, {"dates", "off"}) and (clause[-1].lastgroup != "dates"):
            for token in clause:
                if token["dates"]:
                    days = days_from(
                        _date(token["first"]), _date(token["last"] or token["first"]), len(dated)
                    )
                    dated |= dict.fromkeys(days, () if "off" in kinds else spells)
            continue
        if kinds <= {"days"}:
            weekdays = {day for token in clause if token["days"] for day in _weekdays(token)} or set(range(7))
            rotas.append(Rota(7, _MONDAY, frozenset(weekdays), spells))
            days_text = weekdays_text(weekdays)
        elif kinds == {"roster"} and not any(token["roster"] for token in clause[1:]):
            on, rest, anchor = _count(clause[0]["on"]), _count(clause[0]["rest"]), clause[0]["anchor"]
            if not on:
                raise BadValue(f"has no day on: {shown(text)}")
            rotas.append(Rota(on + rest, _date(anchor) if anchor else None, frozenset(range(on)), spells))
            days_text = f"{on} on {rest} off" + (f" from {anchor}" if anchor else "")
        else:
            unclear = shown(" ".join(token[0] for token in clause))
            raise BadValue(f'is unclear at {unclear}: give days and then hours, or a date and then "off"')
        regular.append(days_text if spells == ALL_DAY else f"{days_text} {hours_text(spells)}")
    return Parsed("; ".join(regular), tuple(rotas), dated)


def _clauses(text: str) -> list[list[re.Match[str]]]:
    plain = " ".join(re.sub("[\u2010-\u2015]", "-", text.lower()).replace("\n", ";").split())
    clauses: list[list[re.Match[str]]] = [[]]
    position = 0
    while position < len(plain):
        if not (token := _TOKEN.match(plain, position)):
            raise BadValue(f"must be a pattern such as {_EXAMPLES}, but {shown(plain[position:])} is not")
        position, kind, last = token.end(), token.lastgroup, clauses[-1] and clauses[-1][-1].lastgroup
        if kind == "end" or (kind and (last == "off" or (last == "hours" and kind != "hours"))):
            clauses.append([])
        if kind not in (None, "end"):
            clauses[-1].append(token)
    clauses = [clause for clause in clauses if clause]
    if len(clauses) > 1 and any(clause[0]["hours"] for clause in clauses):
        raise BadValue(f"must give the days before their hours, as in {_EXAMPLES}, not {shown(text)}")
    return clauses


def _spells(clause: list[re.Match[str]]) -> Spells:
    pairs = [
        (clock_minutes(token["begins"]), clock_minutes(token["ends"])) for token in clause if token["hours"]
    ]
    return joined((begins, ends if ends > begins else ends + DAY_MINUTES) for begins, ends in pairs)


def joined(spells: Iterable[tuple[int, int]]) -> Spells:
    """Spells in order, with those that touch or overlap as one."""
    found: list[tuple[int, int]] = []
    for begins, ends in sorted(spells):
        if found and begins <= found[-1][1]:
            found[-1] = found[-1][0], max(ends, found[-1][1])
        else:
            found.append((begins, ends))
    return tuple(found)


def clock_minutes(text: str) -> int:
    """The minutes from midnight to a time of day, such as "07:30" or "5pm"."""
    if not re.fullmatch(_TIME, text := text.strip().lower(), re.ASCII):
        raise BadValue(f"has a time that does not exist: {shown(text)}")
    digits, half = re.sub(r"\D", "", text), text[-2:]
    hour, minute = divmod(int(digits), 100) if len(digits) > 2 else (int(digits), 0)
    if minute > 59 or 60 * hour + minute > (13 * 60 - 1 if half in ("am", "pm") else DAY_MINUTES):
        raise BadValue(f"has a time that does not exist: {shown(text)}")
    return 60 * (hour % 12 + 12 * (half == "pm") if half in ("am", "pm") else hour) + minute


def _weekdays(token: re.Match[str]) -> Iterable[int]:
    if not token["since"]:
        return _NAMED_DAYS.get(token["named"], range(7))
    first, last = (
        WEEKDAYS.index(day[:3].title()) for day in (token["since"], token["until"] or token["since"])
    )
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def _count(text: str) -> int:
    return int(text) if text.isdigit() else _COUNTS.index(text) + 1


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise BadValue(f"has a date that does not exist: {shown(text)}") from None


def days_from(first: date, last: date, already: int = 0) -> list[date]:
    """The days of a range, both ends included, within the limit on the dates of one shift."""
    if last < first:
        raise BadValue(f"has a range that ends on {last}, before it begins")
    if already + (last - first).days >= limits.SHIFT_DATES:
        raise BadValue(f"names more dates than the limit of {limits.SHIFT_DATES:,}")
    return [first + timedelta(days=step) for step in range((last - first).days + 1)]


def weekdays_text(weekdays: Iterable[int]) -> str:
    """Days of the week, Monday being 0, as a pattern has them."""
    runs = joined((day, day + 1) for day in weekdays)
    return ", ".join("-".join(dict.fromkeys((WEEKDAYS[first], WEEKDAYS[end - 1]))) for first, end in runs)


def hours_text(spells: Spells) -> str:
    """A day's spells as a pattern has them."""

    def clock(minutes: int) -> str:
        return "{:02}:{:02}".format(*divmod(minutes - DAY_MINUTES * (minutes > DAY_MINUTES), 60))

    pieces = [
        piece
        for begins, ends in spells
        for piece in (
            [(begins, ends)] if ends - begins <= DAY_MINUTES else [(begins, DAY_MINUTES), (DAY_MINUTES, ends)]
        )
    ]
    return " ".join(f"{clock(begins)}-{clock(ends)}" for begins, ends in pieces) or "off"
