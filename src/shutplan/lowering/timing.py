"""When a job can start and when it then finishes, with its shift. Periods count from 0."""

import numpy as np

from shutplan.model.problem import Job, Problem
from shutplan.runtime.compiled import Flags, Ints, ints

_NEVER = 2**30  # the finish of a job whose shift does not have the periods for it
_FURTHEST = 4_000_000  # periods to look ahead for the end of a job that reaches past the horizon


class Timing:
    """The shifts of one problem. Row 0 of `working` is every period, and the shifts follow."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.horizon = problem, problem.horizon
        self.row = {None: 0} | {name: row for row, name in enumerate(problem.shifts, 1)}
        rows = [problem.working(name, 1, self.horizon + 1) for name in problem.shifts]
        self.working: Flags = np.ones((len(rows) + 1, self.horizon + 1), np.bool_)
        if rows:
            self.working[1:] = rows
        self._worked = np.pad(self.working.cumsum(axis=1), ((0, 0), (1, 0)))

    def worked_before(self, shift: str | None, moments: Ints) -> Ints:
        """The shift's periods from period 0 up to each moment; negative before the horizon."""
        if shift is None:
            return moments
        moments = moments.clip(-_FURTHEST, self.horizon + _FURTHEST)
        low, high = int(moments.min(initial=0)), int(moments.max(initial=0))
        if low == 0 and high <= self.horizon + 1:
            return self._worked[self.row[shift], moments]
        worked = np.concatenate([[0], np.cumsum(self._problem.working(shift, low + 1, high + 1))])
        return ints(worked[moments - low] - worked[-low])

    def finishes(self, job: Job, starts: Ints) -> Ints:
        """The period after the last one worked, for starts inside the horizon; past it if it does not fit."""
        if job.shift is None or not job.duration:
            return starts + job.duration
        worked = self._worked[self.row[job.shift]]
        return ints(worked.searchsorted(worked[starts] + job.duration))

    def finish(self, job: Job, start: int) -> int:
        """The same for one start anywhere, with the shift as it goes on outside the horizon."""
        if job.shift is None or not job.duration:
            return start + job.duration
        length = min(4 * job.duration, _FURTHEST)
        while True:
            worked = np.flatnonzero(self._problem.working(job.shift, start + 1, start + length))
            if len(worked) >= job.duration:
                return start + int(worked[job.duration - 1]) + 1
            if length >= _FURTHEST:
                return _NEVER
            length *= 4

    def overhangs(self, job: Job) -> bool:
        """Whether a job cannot move, and is not wholly inside the horizon."""
        start = job.fixed_start
        return start is not None and (start < 1 or self.finish(job, start - 1) > self.horizon)

    def may_start(self, job: Job, starts: Ints) -> Flags:
        """Which starts inside the horizon keep a job's shifts, its deadline and the horizon."""
        due = self.horizon if job.deadline is None else min(job.deadline, self.horizon)
        on_shift = self.working[self.row[job.shift], starts] & self.working[self.row[job.start_in], starts]
        return on_shift & (self.finishes(job, starts) <= due)

    def may_stay(self, job: Job) -> bool:
        """Whether a job that cannot move keeps its own rules where it is."""
        start = job.fixed_start
        assert start is not None
        if job.started:
            return True
        shifts = [shift for shift in (job.shift, job.start_in) if shift is not None]
        return (
            start >= self._problem.now
            and all(self._problem.working(shift, start, start)[0] for shift in shifts)
            and (job.deadline is None or self.finish(job, start - 1) <= job.deadline)
        )
