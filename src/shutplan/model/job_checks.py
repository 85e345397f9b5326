"""What must hold within one job: its size, its links, and room for it in time."""

import bisect
import functools
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from shutplan.model import limits
from shutplan.model.coercion import subject
from shutplan.model.errors import Fault
from shutplan.model.outline import Outline
from shutplan.model.parts import Job, Link, Repeat
from shutplan.model.wording import shown

Complaints = Iterator[tuple[str, str]]  # the key at fault, and the cause


def job_faults(problem: Outline, horizon: int | None) -> Iterator[Fault]:
    """The faults of each job on its own."""
    room = _JobRoom(problem, horizon) if horizon else None
    for position, job in enumerate(problem.jobs):
        first, last = job.earliest_start, job.latest_start
        first = 1 if first is None else first
        plain = (
            job.duration
            and job.deadline is job.shift is job.start_in is job.repeat is job.actual_start is None
            and job.remaining is job.loses is None
            and 1 <= first <= (first if last is None else last)
            and first + job.duration - 1 <= (horizon or limits.HORIZON)
            and not (job.after and Link in map(type, job.after))
        )
        if not plain:
            for key, cause in (*_contradictions(job), *(room.complaints(job) if room else ())):
                yield Fault("jobs", position, key, f"{subject('jobs', position, job.id)}: {cause}")


def _contradictions(job: Job) -> Complaints:
    sizes = ["reduction"] * (job.reduction != 1)
    sizes += [key for key in ("remaining", "loses") if getattr(job, key) is not None]
    if len(sizes) > 1:
        yield sizes[-1], f"{' and '.join(sizes)} each say how large the outage is; give only one"
    if not job.duration and (job.arcs or job.nodes):
        yield "duration", "a duration of 0 makes a milestone, which takes out no arc or node"
    for link in job.links:
        if link.max_lag is not None and link.max_lag < link.lag:
            yield "after", f"after {shown(link.job)}: max_lag {link.max_lag} is less than lag {link.lag}"
    if (repeat := job.repeat) and repeat.max_gap is not None:
        if repeat.min_gap is not None and repeat.max_gap < repeat.min_gap:
            yield "repeat", f"repeat: max_gap {repeat.max_gap} is less than min_gap {repeat.min_gap}"
        elif repeat.min_gap is None and repeat.times > 1 and repeat.max_gap < job.duration:
            yield "repeat", f"repeat cannot fit: max_gap {repeat.max_gap} is less than the duration"
    if repeat and (later := repeat.actual_starts):
        if job.fixed_start is None or not job.started:
            yield (
                "repeat",
                "repeat: actual_starts begins with the second occurrence; give the first an actual_start",
            )
        elif len(later) >= repeat.times:
            yield "repeat", f"repeat: {len(later) + 1} occurrences have started, but times is {repeat.times}"
        elif any(start < before for before, start in pairwise((job.fixed_start, *later))):
            yield "repeat", "repeat: actual_starts must be in order of time, after the job's own actual_start"


class _JobRoom:
    """Whether a job, alone, has anywhere to go."""

    def __init__(self, problem: Outline, horizon: int) -> None:
        self.problem, self.horizon = problem, horizon
        self.worked = functools.cache(self._worked)

    def _worked(self, *shifts: str) -> list[int]:
        """The periods of the horizon in which all of some shifts work."""
        rows = zip(*(self.problem.working(shift, 1, self.horizon) for shift in shifts), strict=True)
        return [period for period, row in enumerate(rows, 1) if all(row)]

    def when(self, period: int) -> str:
        dated = self.problem.calendar is not None and 1 <= period <= self.horizon
        return f"{period} ({self.problem.period_label(period)})" if dated else str(period)

    def complaints(self, job: Job) -> Complaints:
        if any(name is not None and name not in self.problem.shifts for name in (job.shift, job.start_in)):
            return
        found = list(self._window(job) if job.fixed_start is None else self._fixed(job, job.fixed_start))
        if not found and job.duration and not job.started and job.skip_cost is None:
            found += self._shifts(job)
        yield from found
        if job.repeat and not found:
            yield from self._repeat(job, job.repeat)

    def _window(self, job: Job) -> Complaints:
        for key in ("earliest_start", "latest_start"):
            if (period := getattr(job, key)) is not None and period < 1:
                yield key, f"{key} must be 1 or more, not {period}: periods count from 1"
                return
        first = job.earliest_start or 1
        if job.latest_start is not None and first > job.latest_start:
            cause = f"earliest_start {self.when(first)} is after latest_start {self.when(job.latest_start)}"
            yield "latest_start", f"empty window: {cause}"
        elif first + job.duration - 1 > self.horizon:
            cause = f"a duration of {job.duration} runs past the horizon of {self.horizon}"
            key = "duration" if job.duration > self.horizon else "earliest_start"
            yield key, f"empty window: from period {self.when(first)}, {cause}"
        else:
            yield from self._deadline(job, first + job.duration - 1)

    def _deadline(self, job: Job, end: int) -> Complaints:
        if job.deadline is not None and end > job.deadline:
            cause = f"its duration does not fit before the deadline, period {self.when(job.deadline)}"
            yield "deadline", f"empty window: {cause}"

    def _fixed(self, job: Job, start: int) -> Complaints:
        key = "earliest_start" if job.actual_start is None else "actual_start"
        if max(abs(start), job.duration) > limits.HORIZON:
            yield key, f"its start and duration must be within the limit of {limits.HORIZON:,} periods"
            return
        try:
            self.problem.period_label(start), self.problem.period_label(start + job.duration)
        except OverflowError:
            yield key, "it lies outside the years 1 to 9999"
            return
        if job.shift is not None and self.problem.finish(job, start) is None:
            yield "shift", f"shift {shown(job.shift)} is too short: the job would never end"
        elif not job.started:
            yield from self._deadline(job, start + job.duration - 1)

    def _shifts(self, job: Job) -> Complaints:
        if not (shifts := [name for name in (job.shift, job.start_in) if name is not None]):
            return
        first, fixed = job.earliest_start or 1, job.fixed_start is not None
        if first > self.horizon:
            return
        if job.shift is not None and not fixed:
            worked = self.worked(job.shift)
            if (left := len(worked) - bisect.bisect_left(worked, first)) < job.duration:
                cause = f"from period {self.when(first)} it works {left} periods of the {job.duration} needed"
                yield "shift", f"shift {shown(job.shift)} is too short: {cause}"
                return
        start = self._next_start(job, first)
        names = " and ".join(map(shown, dict.fromkeys(shifts)))
        if start is None or start > (job.latest_start or self.horizon):
            key = "shift" if job.start_in is None else "start_in"
            yield key, f"empty window: it must start in the shift {names}, and no period of its window does"
            return
        end = self._end(job, start)
        if job.deadline is not None and end > job.deadline:
            cause = f"with its pauses it ends in period {self.when(end)} at the soonest"
            yield (
                "deadline",
                f"shift {names} is too short before the deadline, {self.when(job.deadline)}: {cause}",
            )
        elif end > self.horizon and not fixed:
            yield (
                "start_in",
                f"empty window: from its first start in the shift {names}, it runs past the horizon",
            )

    def _next_start(self, job: Job, period: int) -> int | None:
        if not job.duration or not (
            shifts := [name for name in (job.shift, job.start_in) if name is not None]
        ):
            return period
        starts = self.worked(*shifts)
        return starts[index] if (index := bisect.bisect_left(starts, period)) < len(starts) else None

    def _end(self, job: Job, start: int) -> int:
        """The last period that a job occupies."""
        if job.shift is not None and job.duration and start >= 1:
            worked = self.worked(job.shift)
            if (index := bisect.bisect_left(worked, start) + job.duration - 1) < len(worked):
                return worked[index]
        return (self.problem.finish(job, start) or self.horizon + 2) - 1

    def _repeat(self, job: Job, repeat: Repeat) -> Complaints:
        """Each occurrence as early as it can be; `now` and `max_gap` are left to the solver."""
        start = job.fixed_start
        if start is None:
            start = self._next_start(job, job.earliest_start or 1)
        begun = repeat.actual_starts or ()
        for start in begun:
            for _, cause in self._fixed(replace(job, actual_start=start), start):
                yield "repeat", f"repeat: actual_starts has {shown(start)}: {cause}"
                return
        for count in range(1 + len(begun), repeat.times):
            if start is not None:
                due = self._end(job, start) + 1 if repeat.min_gap is None else start + repeat.min_gap
                start = self._next_start(job, max(due, 1))
            if start is None or self._end(job, start) > self.horizon:
                cause = (
                    f"only {count} of its {repeat.times} occurrences end within the horizon of {self.horizon}"
                )
                yield "repeat", f"repeat cannot fit: {cause}"
                return
