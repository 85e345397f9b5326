"""Seeded problems of one-period jobs that mix every rule `columns` takes, small enough to enumerate."""

import dataclasses
import random

from tests.support.random_problems import small_problem


def unit_problem(seed, jobs=7, horizon=3):
    """A random problem with its durations, lags and most of its windows taken away."""
    rng = random.Random(seed)
    problem = small_problem(seed, jobs=jobs, horizon=horizon + 1)
    work = [dataclasses.replace(job, duration=1, after=()) for job in problem.jobs]
    work = [
        job if rng.random() < 0.15 else dataclasses.replace(job, earliest_start=None, latest_start=None)
        for job in work
    ]
    return dataclasses.replace(problem, jobs=tuple(work))
