"""When a job works, when its assets are out, and when it is over."""

import bisect
import itertools

from shutplan.model.problem import Job, Problem

Stretch = tuple[int, int]
"""A first period, and the period after the last."""

# Further from the horizon than this a start is a slip, and every period counts as worked.
_REACH = 200_000


class ShiftPeriods:
    """The periods of one shift, numbered in order so that the first from period 1 on is number 0."""

    def __init__(self, problem: Problem, name: str) -> None:
        self._problem, self._name = problem, name
        self._read(0)

    def number(self, period: int) -> int:
        """The number of the shift's first period from `period` on."""
        while not self._first <= period <= self._end and self._margin < _REACH:
            self._read(4 * self._margin + 16)
        beyond = min(period - self._first, 0) + max(period - self._end, 0)
        return bisect.bisect_left(self._periods, period) - self._zero + beyond

    def period(self, number: int) -> int:
        """The period with that number."""
        while not 0 <= number + self._zero < len(self._periods) and self._margin < _REACH:
            self._read(4 * self._margin + 16)
        index = number + self._zero
        if index < 0:
            return self._first + index
        return self._periods[index] if index < len(self._periods) else self._end + index - len(self._periods)

    def works(self, period: int) -> bool:
        """Whether the shift works in a period."""
        return self.number(period + 1) > self.number(period)

    def within(self, first: int, end: int) -> list[Stretch]:
        """The unbroken stretches of the shift from `first` up to `end`, which lie inside the horizon."""
        some = self._stretches[
            bisect.bisect_right(self._ends, first) : bisect.bisect_left(self._ends, end) + 1
        ]
        return [(max(begin, first), min(stop, end)) for begin, stop in some if begin < end]

    def _read(self, margin: int) -> None:
        self._margin, self._first, self._end = margin, 1 - margin, self._problem.horizon + 1 + margin
        working = self._problem.working(self._name, self._first, self._end - 1)
        self._periods = list(itertools.compress(itertools.count(self._first), working))
        self._zero = bisect.bisect_left(self._periods, 1)
        steps = enumerate(itertools.pairwise([False, *working, False]), self._first)
        edges = [period for period, (before, during) in steps if before != during]
        self._ends = edges[1::2]
        self._stretches = list(zip(edges[::2], self._ends, strict=True))


class PlanTimes:
    """The times of one problem's jobs, for any start. Stretches are cut to the horizon."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._shifts: dict[str, ShiftPeriods] = {}

    def shift(self, name: str) -> ShiftPeriods:
        """A shift's periods."""
        if name not in self._shifts:
            self._shifts[name] = ShiftPeriods(self._problem, name)
        return self._shifts[name]

    def finish(self, job: Job, start: int) -> int:
        """The period after the last one worked."""
        if job.shift is None or not job.duration:
            return start + job.duration
        shift = self.shift(job.shift)
        return shift.period(shift.number(start) + job.duration - 1) + 1

    def distance(self, first: int, second: int, shift: str | None) -> int:
        """The periods from one moment to another, or those of them in which a shift works."""
        if shift is None:
            return second - first
        return self.shift(shift).number(second) - self.shift(shift).number(first)

    def under_way(self, job: Job, start: int) -> list[Stretch]:
        """From a job's start to its finish, pauses included."""
        end = start + job.duration if job.shift is None else self.finish(job, start)
        if start < 1 or end > self._problem.horizon:
            start, end = max(start, 1), min(end, self._problem.horizon + 1)
        return [(start, end)] if start < end else []

    def worked(self, job: Job, start: int) -> list[Stretch]:
        """When a job holds its resources."""
        whole = self.under_way(job, start)
        return self.shift(job.shift).within(*whole[0]) if whole and job.shift is not None else whole

    def out(self, job: Job, start: int) -> list[Stretch]:
        """When a job's assets are out."""
        return self.worked(job, start) if job.hand_back else self.under_way(job, start)
