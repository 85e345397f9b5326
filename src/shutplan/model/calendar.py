"""Periods as dates."""

import functools
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import Any

from shutplan.model import values
from shutplan.model.values import BadValue
from shutplan.model.wording import Speller, shown

DAY = timedelta(days=1)


@dataclass(frozen=True, slots=True)
class Calendar:
    """Period 1 begins at `start`, and each period lasts `period`. All moments are on the site's own clock.

    With a `time_zone`, periods of whole days follow that clock, and others keep their true length when it
    changes.
    """

    start: datetime
    period: timedelta
    time_zone: str | None = None

    def __post_init__(self) -> None:
        start, period = values.plain_time(self.start), values.plain_time(self.period)
        if type(start) is date:
            start = datetime.combine(start, time())
        if isinstance(start, datetime) and start.tzinfo is not None:
            zone = start.tzinfo
            named = (
                getattr(zone, "key", None) or getattr(zone, "zone", None) or ("UTC" if zone is UTC else None)
            )
            object.__setattr__(self, "time_zone", self.time_zone or named)
            if self.time_zone is not None and is_zone(self.time_zone):
                start = self.local(start)
        object.__setattr__(self, "start", start)
        object.__setattr__(self, "period", period)

    def local(self, moment: datetime) -> datetime:
        """A moment on the site's clock. Without a time zone, an offset is dropped."""
        if moment.tzinfo is not None and self.time_zone is not None:
            moment = moment.astimezone(zone_named(self.time_zone))
        return moment.replace(tzinfo=None)

    def utc(self, moment: datetime) -> datetime:
        """A moment of the site's clock in UTC. Without a time zone it stays as it is."""
        if self.time_zone is None:
            return moment
        return moment.replace(tzinfo=zone_named(self.time_zone)).astimezone(UTC)

    def since_start(self, moment: datetime) -> timedelta:
        """How far into the horizon a moment lies, such that each period takes `period`."""
        moment = self.local(moment) if moment.tzinfo else moment
        return self.utc(moment) - self.utc(self.start) if self._true_lengths else moment - self.start

    def period_at(self, moment: datetime) -> int:
        """The period that holds a moment. It may lie outside the horizon."""
        return self.since_start(moment) // self.period + 1

    def begins(self, period: int) -> datetime:
        """The moment at which a period begins. In an hour that comes twice, `fold` says which."""
        if self._true_lengths:
            return self.local(self.utc(self.start) + (period - 1) * self.period)
        return self.start + (period - 1) * self.period

    def ends(self, period: int) -> date:
        """The last day of a period, or the moment at which it is over where days are not enough."""
        moment = self.begins(period + 1)
        return moment.date() - DAY if self.whole_days else moment

    @property
    def whole_days(self) -> bool:
        """Whether every period begins at midnight."""
        return self.start.time() == time() and not self.period % DAY

    @property
    def _true_lengths(self) -> bool:
        return self.time_zone is not None and bool(self.period % DAY)

    def is_ambiguous(self, moment: datetime) -> bool:
        """Whether the site's clock shows a moment twice."""
        return self._true_lengths and self.utc(moment.replace(fold=0)) < self.utc(moment.replace(fold=1))

    def label(self, period: int) -> str:
        """The ISO date on which a period begins, with its time and offset where they are needed."""
        moment = self.begins(period)
        if self.time_zone is not None and self.is_ambiguous(moment):
            moment = moment.replace(tzinfo=zone_named(self.time_zone))
        return moment.date().isoformat() if self.whole_days else moment.isoformat(" ", "minutes")

    def end_label(self, period: int) -> str:
        """The same for its end."""
        return self.ends(period).isoformat() if self.whole_days else self.label(period + 1)


@functools.cache
def zone_named(name: str) -> tzinfo:
    """A zone of the IANA database, or a fixed offset such as "UTC+10:00"."""
    if fixed := re.fullmatch(r"UTC(?:([+-])(1\d|0?\d)(?::?([0-5]\d))?)?", name, re.ASCII):
        offset = timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        return timezone(-offset if fixed[1] == "-" else offset)
    import zoneinfo  # slow to load, and seldom needed

    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = Speller(sorted(zoneinfo.available_timezones())).hint(name)
        raise BadValue(f'time_zone must be a name such as "Europe/London", not {shown(name)}{hint}') from None


def is_zone(name: Any) -> bool:
    """Whether a value names a time zone."""
    try:
        return isinstance(name, str) and bool(zone_named(name))
    except BadValue:
        return False


def checked_calendar(calendar: Any, horizon: int | None) -> Calendar:
    """The calendar itself, or BadValue."""
    if not (
        isinstance(calendar, Calendar)
        and isinstance(calendar.start, datetime)
        and isinstance(calendar.period, timedelta)
    ):
        raise BadValue(f"must be Calendar(start: datetime, period: timedelta), not {shown(calendar)}")
    if calendar.time_zone is not None:
        zone_named(calendar.time_zone if isinstance(calendar.time_zone, str) else shown(calendar.time_zone))
    if calendar.period <= timedelta() or calendar.period % timedelta(minutes=1):
        raise BadValue("period must be a whole number of minutes, 1 or more")
    if calendar.start.tzinfo or calendar.start.second or calendar.start.microsecond:
        raise BadValue("start must be on a whole minute, and may have an offset only beside a time_zone")
    try:
        calendar.begins(1), calendar.begins((horizon or 0) + 2)
    except OverflowError:
        raise BadValue("runs past the year 9999") from None
    return calendar
