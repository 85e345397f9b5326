"""Tasks: the units that methods move. Jobs that start together are one task where their shapes never differ.

The other members of a `together` group stay tasks of their own, tied by links of no lag either way.
"""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from shutplan.lowering.timing import Timing
from shutplan.model.problem import Job, Problem
from shutplan.runtime.compiled import Ints, ints


class Tasks(NamedTuple):
    """The task of each job, and what else is known of jobs by their position."""

    count: int  # type: ignore[assignment]
    of_job: Ints
    index_of: dict[str, int]  # by job id
    ties: list[tuple[int, int]]  # jobs of different tasks that start together
    anchors: dict[int, int]  # the true start of each job that has started, or overhangs the horizon


def group_jobs(problem: Problem, timing: Timing) -> Tasks:
    """Merge the jobs that can be merged."""
    jobs = problem.jobs
    index = {job.id: number for number, job in enumerate(jobs)}
    anchors = {
        number: start - 1
        for number, job in enumerate(jobs)
        if (start := job.fixed_start) is not None and (job.started or timing.overhangs(job))
    }
    if not problem.together:
        return Tasks(len(jobs), np.arange(len(jobs), dtype=np.int64), index, [], anchors)
    leader = list(range(len(jobs)))

    def find(job: int) -> int:
        while leader[job] != job:
            leader[job] = leader[leader[job]]
            job = leader[job]
        return job

    groups = [[index[name] for name in dict.fromkeys(group)] for group in problem.together]
    clashing = _sharing_an_asset_by_amount(jobs, {job for group in groups for job in group})
    for group in groups:
        rigid = [job for job in group if job not in anchors and job not in clashing and _rigid(jobs[job])]
        for job in rigid[1:]:
            low, high = sorted((find(rigid[0]), find(job)))
            leader[high] = low
    leaders, of_job = np.unique(ints([find(job) for job in range(len(jobs))]), return_inverse=True)
    ties = [
        pair
        for group in groups
        for pair in itertools.combinations({find(job): job for job in group}.values(), 2)
        if not _past_breaks_tie(problem, *(jobs[job] for job in pair))
    ]
    return Tasks(len(leaders), ints(of_job), index, ties, anchors)


def _rigid(job: Job) -> bool:
    return job.shift is None and job.skip_cost is None and job.duration > 0


def _sharing_an_asset_by_amount(jobs: tuple[Job, ...], members: Iterable[int]) -> set[int]:
    """Shares can be ranked once for all periods, so one outage can stand for several. Amounts cannot."""
    users: dict[tuple[str, str], list[int]] = {}
    for job in members:
        for kind, names in (("arc", jobs[job].arcs), ("node", jobs[job].nodes)):
            for name in set(names):
                users.setdefault((kind, name), []).append(job)
    shared = {job for sharing in users.values() if len(sharing) > 1 for job in sharing}
    return {job for job in shared if jobs[job].remaining is not None or jobs[job].loses is not None}


def _past_breaks_tie(problem: Problem, *pair: Job) -> bool:
    begun = [job.fixed_start or 0 for job in pair if job.started]
    return len(begun) == 2 or any(start < problem.now for start in begun)
