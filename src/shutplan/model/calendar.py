"""Periods as dates."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta


@dataclass(frozen=True, slots=True)
class Calendar:
    """Period 1 begins at `start`, and each period lasts `period`."""

    start: datetime
    period: timedelta

    def begins(self, period: int) -> datetime:
        """The moment at which a period begins."""
        return self.start + (period - 1) * self.period

    def ends(self, period: int) -> date:
        """The last day of a period, or the moment at which it is over where days are not enough."""
        moment = self.begins(period + 1)
        return moment.date() - timedelta(days=1) if self.whole_days else moment

    @property
    def whole_days(self) -> bool:
        """Whether every period begins at midnight."""
        return self.start.time() == time() and not self.period % timedelta(days=1)

    def label(self, period: int) -> str:
        """The ISO date on which a period begins, with the time where days are not enough."""
        moment = self.begins(period)
        return moment.date().isoformat() if self.whole_days else moment.isoformat(" ", "minutes")

    def end_label(self, period: int) -> str:
        """The same for its end."""
        return self.ends(period).isoformat() if self.whole_days else self.label(period + 1)
