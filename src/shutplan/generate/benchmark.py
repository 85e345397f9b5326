"""Problems shaped like the public benchmark of Boland, Kalinowski, Waterer and Zheng (2014).

The network is a stack of square grids, called frames. Wide arcs join neighbours inside a frame, and a random
permutation of narrow arcs leads to the next. Flow runs from the first node to the last.
"""

import itertools
import random

from shutplan.generate.unit_jobs import require_at_least
from shutplan.model.errors import InputError
from shutplan.model.problem import Arc, Job, Problem

WINDOWS = {"narrow": (2, 10), "mixed": (2, 35), "wide": (26, 35)}
"""The fewest and most starts that a job may take, as in the benchmark's datasets 0, 2 and 1."""

NETWORKS = {1: (2, 3), 2: (2, 4), 3: (3, 2), 4: (3, 3), 5: (3, 4), 6: (2, 8), 7: (4, 3), 8: (4, 4)}
"""The side and the number of frames of the benchmark's eight networks."""

_NARROW_ARCS = (10, 20)
_DURATIONS = (10, 29)
_JOBS_PER_ARC = (5, 14)  # in 1,000 periods


def benchmark(
    side: int = 2, frames: int = 3, horizon: int = 1000, *, windows: str = "mixed", seed: int = 0
) -> Problem:
    """A benchmark-shaped problem. Jobs on the same arc can never overlap, and nothing limits the jobs."""
    require_at_least(side=(side, 1), frames=(frames, 2), horizon=(horizon, 1))
    if windows not in WINDOWS:
        raise InputError(f"windows must be one of {', '.join(WINDOWS)}, not {windows!r}")
    rng = random.Random(seed)
    arcs = _frames(rng, side, frames)
    jobs: list[Job] = []
    for arc in arcs:
        count = int(rng.randint(*_JOBS_PER_ARC) * horizon / 1000 + rng.random())
        for slot in range(count):
            first, end = slot * horizon // count + 1, (slot + 1) * horizon // count + 1
            duration = min(rng.randint(*_DURATIONS), end - first)
            starts = min(rng.randint(*WINDOWS[windows]), end - first - duration + 1)
            earliest = rng.randint(first, end - duration - starts + 1)
            jobs.append(Job(f"j{len(jobs)}", (arc.id,), (), duration, earliest, earliest + starts - 1))
    name = f"{frames} frames of side {side}, {windows} windows, seed {seed}"
    return Problem(horizon, ("0",), (str(side * side * frames - 1),), tuple(arcs), tuple(jobs), name=name)


def _frames(rng: random.Random, side: int, frames: int) -> list[Arc]:
    size = side * side
    links = []
    for base in range(0, frames * size, size):
        onward = rng.sample(range(size), size)
        for row, column in itertools.product(range(side), repeat=2):
            place = row * side + column
            if base + size < frames * size:
                links.append((base + place, base + size + onward[place], rng.randint(*_NARROW_ARCS)))
            for down, across in ((0, 1), (0, -1), (1, 0), (-1, 0)):
                if 0 <= row + down < side and 0 <= column + across < side:
                    links.append((base + place, base + place + down * side + across, _NARROW_ARCS[1] * size))
    return [Arc(f"a{n}", str(tail), str(head), capacity) for n, (tail, head, capacity) in enumerate(links)]
