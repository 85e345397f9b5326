"""The paper's problem on seeded random networks. `max_jobs` is K, a list of K_i, or None for no limit."""

import math
import random

from shutplan.generate.unit_jobs import Limit, Link, require_at_least, unit_job_problem
from shutplan.model.errors import InputError
from shutplan.model.problem import Problem


def series_parallel(
    arcs: int,
    horizon: int,
    max_jobs: Limit = None,
    *,
    jobs: int | None = None,
    max_capacity: int = 100,
    seed: int = 0,
) -> Problem:
    """A series-parallel network, grown by splitting random arcs. `jobs` of them have a job, or all."""
    require_at_least(arcs=(arcs, 1), max_capacity=(max_capacity, 1))
    rng = random.Random(seed)
    ends = [("s", "t")]
    while len(ends) < arcs:
        index = rng.randrange(len(ends))
        tail, head = ends[index]
        if rng.random() < 0.4:
            ends[index], tail = (tail, f"n{len(ends)}"), f"n{len(ends)}"
        ends.append((tail, head))
    links = [(tail, head, rng.randint(1, max_capacity)) for tail, head in ends]
    name = f"Random series-parallel network, seed {seed}"
    return unit_job_problem(name, links, horizon, max_jobs, _some(rng, arcs, jobs))


def general(
    arcs: int,
    horizon: int,
    max_jobs: Limit = None,
    *,
    nodes: int | None = None,
    jobs: int | None = None,
    max_capacity: int = 100,
    seed: int = 0,
) -> Problem:
    """A network with cycles and parallel arcs, in which every node lies on a path from source to sink."""
    nodes = min(arcs + 1, 2 + arcs // 4) if nodes is None else nodes
    require_at_least(nodes=(nodes, 2), arcs=(arcs, max(1, nodes - 1)), max_capacity=(max_capacity, 1))
    rng = random.Random(seed)
    inner = [f"n{number}" for number in range(1, nodes - 1)]
    paths = max(1, min(math.isqrt(len(inner)), arcs - len(inner)))
    ends: list[tuple[str, str]] = []
    for path in range(paths):
        ends += zip(["s", *inner[path::paths]], [*inner[path::paths], "t"], strict=True)
    tails, heads = ["s", *inner], [*inner, "t"]
    while len(ends) < arcs:
        tail, head = rng.choice(tails), rng.choice(heads)
        if tail != head:
            ends.append((tail, head))
    links = [(tail, head, rng.randint(1, max_capacity)) for tail, head in ends]
    return unit_job_problem(f"Random network, seed {seed}", links, horizon, max_jobs, _some(rng, arcs, jobs))


def single_node(
    jobs: int, horizon: int, max_jobs: Limit = 2, *, max_capacity: int = 100, seed: int = 0
) -> Problem:
    """Arcs into and out of one transshipment node, each with a job."""
    require_at_least(jobs=(jobs, 2), max_capacity=(max_capacity, 1))
    rng = random.Random(seed)
    sides = [("s", "v"), ("v", "t")]
    ends = sides + [rng.choice(sides) for _ in range(jobs - 2)]
    links = [(tail, head, rng.randint(1, max_capacity)) for tail, head in ends]
    return unit_job_problem(f"Single node, seed {seed}", links, horizon, max_jobs)


def chain(jobs: int, horizon: int, max_jobs: Limit = None, *, seed: int = 0) -> Problem:
    """A supply chain: series-parallel stages in a row, nearly balanced, with a job on every arc."""
    require_at_least(jobs=(jobs, 2))
    rng = random.Random(seed)
    stages = max(2, round(math.sqrt(jobs) / 2.5))
    stops = ["s", *(f"stage {number}" for number in range(1, stages)), "t"]
    shares = [(stops[stage], stops[stage + 1], 1000.0) for stage in range(stages)]
    while len(shares) < jobs:
        # Wide arcs split more often, so that no one arc carries most of a stage.
        index = max((rng.randrange(len(shares)) for _ in range(6)), key=lambda index: shares[index][2])
        tail, head, share = shares[index]
        if share < 500 and rng.random() < 0.4:
            middle = f"n{len(shares)}"
            shares[index] = (tail, middle, share)
            shares.append((middle, head, share))
        else:
            part = share * rng.uniform(0.3, 0.7)
            shares[index] = (tail, head, part)
            shares.append((tail, head, share - part))
    links = [(tail, head, math.ceil(share * rng.uniform(1, 1.15))) for tail, head, share in shares]
    return unit_job_problem(f"Chain, seed {seed}", links, horizon, max_jobs)


def mesh(jobs: int, horizon: int, max_jobs: Limit = None, *, seed: int = 0) -> Problem:
    """Layers of nodes, each with about three arcs to the next layer, and a job on every arc."""
    require_at_least(jobs=(jobs, 3))
    rng = random.Random(seed)
    layers = round(math.sqrt(jobs) / 3 + 1.3)
    width = max(1, round(jobs / (3 * layers - 1)))
    links: list[Link] = []
    for place in range(width):
        links.append(("s", f"0.{place}", rng.randint(40, 90)))
        links.append((f"{layers - 1}.{place}", "t", rng.randint(40, 90)))
    senders = (layers - 1) * width
    degree, extra = divmod(jobs - len(links), senders)
    busier = set(rng.sample(range(senders), extra))
    for sender in range(senders):
        layer, place = divmod(sender, width)
        count = degree + (sender in busier)
        targets = rng.sample(range(width), min(count, width))
        for index in range(count):
            links.append((f"{layer}.{place}", f"{layer + 1}.{targets[index % width]}", rng.randint(10, 40)))
    return unit_job_problem(f"Mesh, seed {seed}", links, horizon, max_jobs)


def _some(rng: random.Random, arcs: int, jobs: int | None) -> list[int] | None:
    if jobs is not None and not 0 <= jobs <= arcs:
        raise InputError(f"jobs must be between 0 and the number of arcs, {arcs}, not {jobs}")
    return None if jobs is None else rng.sample(range(arcs), jobs)
