"""Made-up problems that stress one thing each: size, tight rules or wide windows."""

import dataclasses
import random

from shutplan.generate.networks import mesh
from shutplan.model.problem import Job, Problem


def hourly_year(seed: int = 0) -> Problem:
    """8,760 periods, 2,000 arcs and 20,000 jobs of 4 to 48 hours, each free to move by three days."""
    rng = random.Random(seed)
    network = mesh(2000, 8760, seed=seed)
    jobs = []
    for number in range(20_000):
        duration = rng.randint(4, 48)
        planned = rng.randint(1, network.horizon - duration + 1)
        jobs.append(
            Job(
                f"job {number}",
                (rng.choice(network.arcs).id,),
                duration=duration,
                earliest_start=max(1, planned - 72),
                latest_start=min(planned + 72, network.horizon - duration + 1),
                uses={"crew": rng.randint(1, 3)},
                planned_start=planned,
            )
        )
    return dataclasses.replace(network, jobs=tuple(jobs), resources={"crew": 150})


def packed_crews(crews: int, horizon: int, leeway: int, busy: float = 1.0, seed: int = 0) -> Problem:
    """Jobs laid end to end for each crew, so that a plan exists but leaves a share `1 - busy` idle."""
    rng = random.Random(seed)
    network = mesh(60, horizon, seed=seed)
    jobs: list[Job] = []
    for _ in range(crews):
        start = 1
        while start <= horizon:
            duration = min(rng.randint(2, 12), horizon - start + 1)
            if rng.random() < busy:
                jobs.append(
                    Job(
                        f"job {len(jobs)}",
                        (rng.choice(network.arcs).id,),
                        duration=duration,
                        earliest_start=max(1, start - rng.randint(0, leeway)),
                        latest_start=min(start + rng.randint(0, leeway), horizon - duration + 1),
                    )
                )
            start += duration
    return dataclasses.replace(network, jobs=tuple(jobs), max_jobs=crews)
