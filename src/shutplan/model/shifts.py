"""Shifts that are given by the clock: which periods they work, and how long their working day is."""

import functools
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from shutplan.model import patterns, values
from shutplan.model.calendar import DAY, Calendar
from shutplan.model.parts import PerPeriod
from shutplan.model.patterns import DAY_MINUTES, Spells
from shutplan.model.values import BadValue
from shutplan.model.wording import Speller, shown

PATTERN_KEYS = ("pattern", "holidays", "exceptions")
_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True, slots=True)
class ShiftPattern:
    """Regular hours, the days without work, and the days with other hours. `str` gives all as one pattern."""

    pattern: str
    holidays: tuple[date, ...] = ()
    exceptions: tuple[tuple[date, str], ...] = ()

    def __str__(self) -> str:
        runs = [(str(first), str(last)) for first, last in self.holiday_ranges()]
        off = [f"{' to '.join(dict.fromkeys(run))} off" for run in runs]
        return "; ".join(
            filter(None, [self.pattern, *off, *(f"{day} {hours}" for day, hours in self.exceptions)])
        )

    def holiday_ranges(self) -> list[tuple[date, date]]:
        """The first and last day of each run of holidays."""
        runs = patterns.joined((day.toordinal(), day.toordinal() + 1) for day in self.holidays)
        return [(date.fromordinal(first), date.fromordinal(end - 1)) for first, end in runs]

    def spells(self, first: date, last: date, origin: date) -> list[tuple[date, Spells]]:
        """The work that begins on each day of a range. A roster without a date begins on `origin`."""
        parsed = _parsed(self)
        days = map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
        return [
            (day, parsed.dated[day] if day in parsed.dated else _regular(parsed, day, origin)) for day in days
        ]

    def working(self, calendar: Calendar, first: int, last: int) -> list[bool]:
        """Whether each of some periods works.

        A period shorter than a day must be worked throughout. A longer one needs work on one of its days,
        and a night counts for the day on which it begins.
        """
        works = [False] * max(last - first + 1, 0)
        length, origin = calendar.period // _MINUTE, calendar.start.date()
        lowest, highest = (
            date.fromordinal(min(max(origin.toordinal() + days, 3), date.max.toordinal() - 3))
            for days in ((first - 1) * length // DAY_MINUTES - 2, last * length // DAY_MINUTES + 2)
        )

        def minutes(day: date, clock: int) -> int:
            return calendar.since_start(datetime.combine(day, time()) + clock * _MINUTE) // _MINUTE

        days = [(day, spells) for day, spells in self.spells(lowest, highest, origin) if spells]
        if length >= DAY_MINUTES:
            middles = (minutes(day, day_middle(spells)) for day, spells in days)
            runs = [(middle // length, middle // length + 1) for middle in middles]
        else:
            spans = (
                (minutes(day, begins), minutes(day, ends)) for day, spells in days for begins, ends in spells
            )
            runs = [(-(-begins // length), ends // length) for begins, ends in patterns.joined(spans)]
        for opens, closes in runs:
            low, high = max(opens + 1 - first, 0), min(closes + 1 - first, len(works))
            if low < high:
                works[low:high] = [True] * (high - low)
        return works


def day_middle(spells: Spells) -> int:
    """The minute by which a day's work is given to a period of a day or more."""
    return (spells[0][0] + min(spells[-1][1], DAY_MINUTES)) // 2


@functools.lru_cache(maxsize=1024)
def _parsed(shift: ShiftPattern) -> patterns.Parsed:
    return patterns.parse(str(shift))


def _regular(parsed: patterns.Parsed, day: date, origin: date) -> Spells:
    found = [
        rota.spells for rota in parsed.rotas if (day - (rota.anchor or origin)).days % rota.cycle in rota.days
    ]
    return found[0] if len(found) == 1 else patterns.joined(spell for spells in found for spell in spells)


def is_pattern(value: Any) -> bool:
    """Whether a shift is given by the clock rather than by period."""
    if isinstance(value, Mapping):
        return not value.keys() & {"default", "ranges"}
    return isinstance(value, str | ShiftPattern)


def pattern_of(value: Any) -> ShiftPattern:
    """A pattern in its one spelling, from text or a mapping of `PATTERN_KEYS`; or BadValue."""
    given = value if isinstance(value, Mapping) else {"pattern": str(value)}
    for key in given:
        if key not in PATTERN_KEYS:
            raise BadValue(f"unknown key {shown(key)}{Speller(PATTERN_KEYS).hint(str(key))}")
    text = "daily" if given.get("pattern") is None else given["pattern"]
    parsed = patterns.parse(
        "; ".join(map(values.text, [text] if isinstance(text, str) else values.sequence(text)))
    )
    dated = dict(parsed.dated)
    holidays = () if given.get("holidays") is None else given["holidays"]
    for entry in [holidays] if isinstance(holidays, str | date | Mapping) else values.sequence(holidays):
        ends = [entry.get("from"), entry.get("to")] if isinstance(entry, Mapping) else [entry, entry]
        dated |= dict.fromkeys(patterns.days_from(_day(ends[0]), _day(ends[1]), len(dated)), ())
    if not isinstance(exceptions := given.get("exceptions") or {}, Mapping):
        raise BadValue(f'exceptions must be like {{"2027-03-06": "08:00-12:00"}}, not {shown(exceptions)}')
    for day, hours in exceptions.items():
        other = patterns.parse(f"{_day(day)} {values.text(hours)}")
        if other.rotas or len(other.dated) != 1:
            raise BadValue(f'the hours on {_day(day)} must be like "08:00-12:00", not {shown(hours)}')
        dated |= other.dated
    if not parsed.rotas and not any(dated.values()):
        raise BadValue(f"never works: {shown(text)} names no working day")
    days = sorted(dated.items())
    return ShiftPattern(
        parsed.regular,
        tuple(day for day, spells in days if not spells),
        tuple((day, patterns.hours_text(spells)) for day, spells in days if spells),
    )


def _day(value: Any) -> date:
    try:
        day = date.fromisoformat(value.strip()) if isinstance(value, str) else values.plain_time(value)
    except ValueError:
        day = None
    if not isinstance(day, date) or (isinstance(day, datetime) and day.time() != time()):
        raise BadValue(f'a holiday or exception must be a day such as "2027-12-25", not {shown(value)}')
    return day.date() if isinstance(day, datetime) else day


class WorkingTime(NamedTuple):
    """The periods of work that an hour, a day and a week of a shift stand for."""

    hour: Fraction
    day: Fraction
    week: Fraction


def working_time(shift: PerPeriod | ShiftPattern, calendar: Calendar) -> WorkingTime:
    """A day is the shift's commonest working day, and a week has as many of them as it usually works."""
    length = calendar.period // _MINUTE
    minutes, days_a_week = DAY_MINUTES, Fraction(7)
    if isinstance(shift, ShiftPattern):
        parsed, origin = _parsed(shift), calendar.start.date()
        cycle = min(math.lcm(*(rota.cycle for rota in parsed.rotas)), 1000)
        days = [_regular(parsed, date(2001, 1, 1) + step * DAY, origin) for step in range(cycle)]
        worked = list(filter(None, days))
        sample = worked or list(filter(None, parsed.dated.values()))
        minutes = _commonest([sum(ends - begins for begins, ends in spells) for spells in sample])
        days_a_week = Fraction(7 * len(worked), cycle) or days_a_week
    elif isinstance(shift, tuple) and length <= DAY_MINUTES and any(shift):
        by_day = Counter(period * length // DAY_MINUTES for period, works in enumerate(shift) if works)
        minutes = _commonest(list(by_day.values())) * length
        weeks = len(shift) * length // (7 * DAY_MINUTES)
        by_week = Counter(day // 7 for day in by_day if day // 7 < max(weeks, 1))
        days_a_week = Fraction(_commonest(list(by_week.values()) or [7]))
    if length < DAY_MINUTES:
        day = Fraction(minutes, length)
    else:
        day = min(Fraction(1), 7 * DAY_MINUTES / (days_a_week * length))
    return WorkingTime(day * 60 / minutes, day, day * days_a_week)


def _commonest(counts: list[int]) -> int:
    return max(Counter(counts).items(), key=lambda pair: (pair[1], pair[0]))[0]
