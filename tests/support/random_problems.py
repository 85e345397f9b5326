"""Seeded problems that mix every rule and are small enough to enumerate."""

import itertools
import math
import random

from shutplan.model.problem import Arc, Job, Node, Problem


def small_problem(seed, jobs=5, horizon=7, window=3):
    rng = random.Random(seed)
    horizon = rng.randint(max(1, horizon - 4), horizon)
    names = [f"n{number}" for number in range(rng.randint(3, 6))]
    sources = names[: 2 if len(names) > 4 and rng.random() < 0.3 else 1]
    sinks = names[-2:] if len(names) > 4 and rng.random() < 0.3 else names[-1:]

    def per_period(draw):
        return tuple(draw() for _ in range(horizon)) if rng.random() < 0.2 else draw()

    def capacity():
        return rng.choice([rng.randint(0, 12), rng.randint(1, 12), rng.randint(1, 120) / 10])

    ends = [(names[i], names[rng.randint(i + 1, min(i + 2, len(names) - 1))]) for i in range(len(names) - 1)]
    ends += [tuple(sorted(rng.sample(names, 2))) for _ in range(rng.randint(1, 4))]
    ends += [(rng.choice(names), rng.choice(names)) for _ in range(rng.randint(0, 2))]
    arcs = []
    for number, (tail, head) in enumerate(ends):
        unlimited = not {tail, head} & set(sources) and rng.random() < 0.1
        size = math.inf if unlimited else per_period(capacity)
        arcs.append(Arc(f"a{number}", tail, head, size, two_way=rng.random() < 0.2))
    used = sorted({end for pair in ends for end in pair})
    sinks = [name for name in sinks if name in used] or used[-1:]
    nodes = [Node(name, per_period(capacity)) for name in used if rng.random() < 0.15]
    resources = (
        {"crew": per_period(lambda: rng.choice([0, 2, 2, 2.5, 3, 3, 3, 4, 4]))} if rng.random() < 0.4 else {}
    )

    work = []
    for number in range(rng.randint(max(0, jobs - 4), jobs)):
        duration = rng.randint(1, min(3, horizon))
        first = rng.randint(1, max(1, horizon - duration))
        last = min(first + rng.randint(0, window), horizon - duration + 1)
        work.append(
            Job(
                f"j{number}",
                arcs=tuple(arc.id for arc in rng.sample(arcs, rng.choice([0, 1, 1, 1, 1, 2, 2]))),
                nodes=(rng.choice(used),) if rng.random() < 0.15 else (),
                duration=duration,
                earliest_start=first,
                latest_start=last,
                reduction=rng.choice([1, 1, 1, 0.5, 0.25]),
                uses={"crew": rng.choice([1, 1, 1.5, 2])} if resources and rng.random() < 0.7 else {},
                after=(rng.choice(work).id,) if work and rng.random() < 0.4 / jobs else (),
                planned_start=rng.randint(first, last) if rng.random() < 0.5 else None,
            )
        )

    def groups(chance):
        if len(work) < 2 or rng.random() > chance:
            return ()
        return (tuple(job.id for job in rng.sample(work, min(len(work), rng.choice([2, 2, 3])))),)

    return Problem(
        horizon,
        tuple(sources),
        tuple(sinks),
        tuple(arcs),
        tuple(work),
        tuple(nodes),
        max_jobs=per_period(lambda: rng.randint(2, 4)) if rng.random() < 0.4 else None,
        resources=resources,
        apart=groups(0.25),
        together=groups(0.2),
    )


def long_problem(seed, jobs=45, horizon=130, window=7):
    """A layered network under every rule, over many blocks. Its planned starts keep the rules."""
    rng = random.Random(seed)
    layers = [["s"], ["a", "b"], ["c", "d"], ["t"]]
    ends = [(tail, head) for near, far in itertools.pairwise(layers) for tail in near for head in far]
    arcs = [
        Arc(f"a{n}", *pair, rng.randint(4, 9) * (1 + ("s" in pair or "t" in pair)))
        for n, pair in enumerate(ends)
    ]
    arcs.append(Arc("across", "a", "b", tuple(rng.randint(1, 6) for _ in range(horizon)), two_way=True))
    work, crew, running = [], [0] * (horizon + 1), [0] * (horizon + 1)
    for number in range(jobs):
        duration, uses = rng.randint(2, 7), rng.randint(0, 2)
        start = rng.randint(1, horizon - duration + 1)
        first = max(1, start - rng.randint(0, window))
        before = [job.id for job in work if 0 <= start - job.planned_start - job.duration < 3]
        work.append(
            Job(
                f"j{number}",
                arcs=tuple(arc.id for arc in rng.sample(arcs, rng.choice([1, 1, 1, 2]))),
                nodes=(rng.choice("abcd"),) if rng.random() < 0.1 else (),
                duration=duration,
                earliest_start=first,
                latest_start=min(first + window, horizon - duration + 1),
                reduction=rng.choice([1, 1, 0.5]),
                uses={"crew": uses},
                after=tuple(before[:1]) if rng.random() < 0.4 else (),
                planned_start=start,
            )
        )
        for period in range(start, start + duration):
            crew[period] += uses
            running[period] += 1
    pairs = list(itertools.combinations(work, 2))
    level = [(a.id, b.id) for a, b in pairs if a.planned_start == b.planned_start]
    clear = [(a.id, b.id) for a, b in pairs if 0 <= b.planned_start - a.planned_start - a.duration < 2]
    return Problem(
        horizon,
        ("s",),
        ("t",),
        tuple(arcs),
        tuple(work),
        max_jobs=tuple(max(3, count) for count in running[1:]),
        resources={"crew": tuple(max(3, held) for held in crew[1:])},
        apart=tuple(clear[:3]),
        together=tuple(level[:2]),
    )


def packed_problem(seed, crews=3, horizon=80, leeway=10):
    """Jobs that fill every crew's time exactly, with no planned starts to give the plan away."""
    rng, network = random.Random(seed), long_problem(seed, jobs=0, horizon=horizon)
    work = []
    for _ in range(crews):
        start = 1
        while start <= horizon:
            duration = min(rng.randint(2, 9), horizon - start + 1)
            first, last = max(1, start - rng.randint(0, leeway)), start + rng.randint(0, leeway)
            work.append(Job(f"j{len(work)}", (rng.choice(network.arcs).id,), (), duration, first, last))
            start += duration
    return Problem(horizon, network.sources, network.sinks, network.arcs, tuple(work), max_jobs=crews)
