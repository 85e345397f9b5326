"""Windows for jobs that only have dates: each may move so far from its planned start."""

import dataclasses
from typing import Any

from shutplan.formats.draft import Draft
from shutplan.formats.timing import Timeline
from shutplan.model import values
from shutplan.model.errors import InputError
from shutplan.model.problem import Job, Problem
from shutplan.model.values import BadValue
from shutplan.model.wording import listed

_DOUBTS = {
    "unplanned": "have no planned start, so the window does not hold them",
    "outside": "are planned wholly or partly outside the horizon, and stay there",
    "overdue": "were planned in the past but have not started, so they are planned anew",
    "apart": "are planned too far from their own earliest and latest dates, which hold instead",
}


def with_window(problem: Problem, window: Any, draft: Draft) -> Problem:
    """The problem with each movable job held near its planned start, and within its own dates."""
    try:
        given = (
            int(window)
            if isinstance(window, str) and window.strip().isdecimal() and len(window) < 12
            else window
        )
        reach = values.not_negative(Timeline(problem.calendar).at_most(values.plain_time(given)))
    except BadValue as bad:
        raise InputError(f"window {bad}") from None
    doubts: dict[str, list[str]] = {key: [] for key in _DOUBTS}
    jobs = []
    for job in problem.jobs:
        if job.fixed_start is None and job.duration:
            first, last, doubt = _window(problem, job, reach)
            job = dataclasses.replace(job, earliest_start=first, latest_start=last)
            doubts.get(doubt, []).append(job.id)
        jobs.append(job)
    for key, names in doubts.items():
        if names:
            draft.doubt("", f"The jobs {listed(names, most=10)} {_DOUBTS[key]}.")
    return dataclasses.replace(problem, jobs=tuple(jobs))


def _window(problem: Problem, job: Job, reach: int) -> tuple[int | None, int | None, str]:
    own = job.earliest_start, job.latest_start
    if (planned := job.planned_start) is None:
        return *own, "unplanned" if own == (None, None) and job.deadline is None else ""
    finish = problem.finish(job, planned) or planned
    if (
        own == (None, None)
        and job.deadline is None
        and (
            finish > problem.horizon + 1
            or (problem.now == 1 and planned < 1 and (finish > 1 or planned + reach < 1))
        )
    ):
        return planned, planned, "outside"
    overdue = planned < problem.now
    first = max(planned - reach, job.earliest_start or 1)
    last = problem.now + reach if planned + reach < problem.now else planned + reach
    last = min(last, job.latest_start or last)
    ends_by = min(problem.horizon, job.deadline or problem.horizon)
    if first > last or (problem.finish(job, first) or first) > ends_by + 1:
        return *own, "apart"
    return first, last, "overdue" if overdue else ""
