"""Made-up problems that stress one thing each: size, tight rules or wide windows."""

import dataclasses
import itertools
import random

from shutplan import Arc, Job, Node, Problem
from shutplan.generate.networks import mesh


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


def many_stores(seed: int = 0) -> Problem:
    """Ten stores in a row over ten years of days, each feeding a sink whose price changes every day."""
    rng, horizon = random.Random(seed), 3650
    stores, sinks = [f"yard {n}" for n in range(10)], [f"buyer {n}" for n in range(10)]
    lines = [
        (*ends, rng.randint(150, 200)) for ends in itertools.pairwise(["mine", *stores]) for _ in range(2)
    ]
    lines += [(store, sink, rng.randint(30, 60)) for store, sink in zip(stores, sinks, strict=True)]
    nodes = [Node(store, storage=500, initial=250) for store in stores]
    return _with_daily_prices(lines, nodes, sinks, horizon, rng)


def many_sinks(seed: int = 0) -> Problem:
    """A year of days, and 1,000 sinks behind 20 hubs, each with a price that changes every day."""
    rng, horizon = random.Random(seed), 365
    hubs, sinks = [f"hub {n}" for n in range(20)], [f"buyer {n}" for n in range(1000)]
    lines = [("mine", hub, rng.randint(80, 120)) for hub in hubs for _ in range(2)]
    lines += [(rng.choice(hubs), sink, rng.randint(3, 9)) for sink in sinks]
    return _with_daily_prices(lines, [], sinks, horizon, rng)


def _with_daily_prices(
    lines: list[tuple[str, str, int]], nodes: list[Node], sinks: list[str], horizon: int, rng: random.Random
) -> Problem:
    """A problem with 300 jobs on the first 40 lines, whose planned starts keep every rule."""
    arcs = [Arc(f"line {number}", *line) for number, line in enumerate(lines)]
    priced = [Node(sink, value=tuple(rng.randint(40, 90) for _ in range(horizon))) for sink in sinks]
    jobs = []
    for number in range(300):
        planned = 1 + number * (horizon - 4) // 300
        window = {"earliest_start": max(1, planned - 14), "latest_start": min(planned + 14, horizon - 3)}
        work = {"duration": rng.randint(1, 4), "planned_start": planned, "uses": {"crew": 1}}
        jobs.append(Job(f"job {number}", (rng.choice(arcs[:40]).id,), **window, **work))
    return Problem(
        arcs=arcs,
        sources=["mine"],
        sinks=sinks,
        horizon=horizon,
        jobs=jobs,
        nodes=[*nodes, *priced],
        resources={"crew": 4},
    )
