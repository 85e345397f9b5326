"""What a plan holds in each period, and where a job may start. No flows are needed."""

import itertools
from collections.abc import Iterable, Mapping

from shutplan.model.frozen import FrozenMap
from shutplan.model.problem import Job, Number
from shutplan.verify.decimals import Exact, exact, plain
from shutplan.verify.judge import Judge
from shutplan.verify.plans import Starts, has_started
from shutplan.verify.rules import misplaced
from shutplan.verify.timing import Stretch


def held(horizon: int, holdings: Iterable[tuple[Exact, list[Stretch]]]) -> list[Exact]:
    """The sum in each period of amounts that are held over stretches."""
    steps: list[Exact] = [0] * (horizon + 1)
    for amount, stretches in holdings:
        for first, end in stretches:
            steps[first - 1] += amount
            steps[end - 1] -= amount
    return list(itertools.accumulate(steps[:-1]))


def placed_jobs(judge: Judge, starts: Starts) -> list[tuple[Job, int]]:
    """The jobs that a plan runs, with their starts."""
    return [(job, start) for job in judge.problem.jobs if (start := starts.get(job.id)) is not None]


def jobs_running(judge: Judge, starts: Starts) -> tuple[Number, ...]:
    """The jobs that count towards `max_jobs` in each period."""
    holdings = ((1, judge.timing.out(job, start)) for job, start in placed_jobs(judge, starts))
    return tuple(map(plain, held(judge.problem.horizon, holdings)))


def resource_use(judge: Judge, starts: Starts) -> Mapping[str, tuple[Number, ...]]:
    """What is held of each resource in each period."""
    users: dict[str, list[tuple[Exact, list[Stretch]]]] = {name: [] for name in judge.problem.resources}
    for job, start in placed_jobs(judge, starts):
        for name, amount in job.uses.items():
            users[name].append((exact(amount), judge.timing.worked(job, start)))
    horizon = judge.problem.horizon
    return FrozenMap({name: tuple(map(plain, held(horizon, each))) for name, each in users.items()})


def allowed_starts(judge: Judge, job: Job) -> list[int]:
    """The starts that a job's own rules allow."""
    problem = judge.problem
    if job.fixed_start is not None and has_started(job):
        return [job.fixed_start]
    first, last = job.window(problem.horizon)
    starts = range(max(first, problem.now), last + 1)
    return [start for start in starts if not any(misplaced(problem, judge.timing, job, start))]
