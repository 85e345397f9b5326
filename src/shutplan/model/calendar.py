"""Periods as dates."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta


@dataclass(frozen=True, slots=True)
class Calendar:
    """Period 1 begins at `start`, and each period lasts `period`."""

    start: datetime
    period: timedelta

    def begins(self, period: int) -> datetime:
        """The moment at which a period begins."""
        return self.start + (period - 1) * self.period

    def label(self, period: int) -> str:
        """The ISO date on which a period begins, with the time where days are not enough."""
        whole_days = self.start.time() == time() and not self.period % timedelta(days=1)
        moment = self.begins(period)
        return moment.date().isoformat() if whole_days else moment.isoformat(" ", "minutes")
