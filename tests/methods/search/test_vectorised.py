"""The vectorised annealing values plans as the judge does, draws by true worths, and finds optima."""

import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from shutplan import Arc, Job, Problem, check, solve
from shutplan.generate.sites import site
from shutplan.lowering.instance import lower
from shutplan.methods.refusal import why_refused
from shutplan.methods.run import Run
from shutplan.methods.search.vectorised import activity
from shutplan.methods.search.vectorised.activity import VectorisedAnnealer
from shutplan.methods.search.vectorised.cooling import adopt
from shutplan.methods.search.vectorised.redraw import redraw
from shutplan.runtime.compiled import kernel
from tests.support import oracle


def tree_problem(seed, jobs=9, horizon=30, window=30):
    """A random tree with a spur. Its planned starts keep the crews and the order, and fill the crews."""
    draw, links = random.Random(seed), [("s", "t")]
    for number in range(9):
        tail, head = links.pop(draw.randrange(len(links)))
        links += draw.choice([[(tail, head)] * 2, [(tail, f"n{number}"), (f"n{number}", head)]])
    links.append((links[0][1], "spur"))

    def capacity():
        return draw.choice([2 * draw.randint(2, 9), tuple(2 * draw.randint(1, 9) for _ in range(horizon))])

    arcs = [Arc(f"a{number}", *link, capacity()) for number, link in enumerate(links)]
    arcs[0] = replace(arcs[0], capacity=10**12 if seed % 3 == 0 else arcs[0].capacity)
    work, held = [], {"fitters": [0] * horizon, "riggers": [0] * horizon}
    for number in range(jobs):
        duration = draw.choice([1, 2, 3, horizon // 3 + 1])
        start = draw.randint(1, horizon - duration + 1)
        uses = {crew: draw.randint(1, 3) for crew in draw.sample(sorted(held), draw.randint(0, 2))}
        for crew, amount in uses.items():
            for period in range(start - 1, start - 1 + duration):
                held[crew][period] += amount
        earlier = [job.id for job in work if job.planned_start + job.duration <= start]
        job = Job(
            f"j{number}",
            tuple(arc.id for arc in draw.sample(arcs, draw.choice([1, 1, 1, 2, 3]))),
            duration=duration,
            earliest_start=max(1, start - draw.randint(0, window)),
            latest_start=min(horizon - duration + 1, start + draw.randint(0, window)),
            reduction=draw.choice([1, 0.5]),
            uses=uses,
            after=tuple(earlier[:1]) if draw.random() < 0.3 else (),
            planned_start=start,
            cost=tuple(draw.randint(0, 3) for _ in range(horizon)) if seed % 2 else 0,
        )
        work.append(job)
    limits = {crew: tuple(max(3, amount) for amount in amounts) for crew, amounts in held.items()}
    return Problem(horizon, ("s",), ("t",), tuple(arcs), tuple(work), resources=limits)


def annealers(seeds, **shape):
    for seed in seeds:
        problem = tree_problem(seed, **shape)
        run = Run(lower(problem), seed=seed)
        if why_refused(activity, run.instance) is None:
            run.offer(run.instance.task_starts({}))
            yield problem, run, VectorisedAnnealer(run, 0)


def judged(problem, instance, starts):
    """A plan's value in the methods' units, and whether it keeps the rules."""
    verdict = check(problem, instance.job_starts(starts))
    return verdict.objective / instance.network.worth_unit, verdict.feasible


@kernel
def redraw_one(plan, task, heat, weight):
    redraw(plan, task, heat, weight)


def test_the_gains_that_it_counts_are_the_judges(monkeypatch):
    monkeypatch.setattr(activity.tuning, "TURN", 0.002)
    seen = Counter()
    for problem, run, annealer in annealers(range(40)):
        instance, before = run.instance, run.value
        gain = annealer.cool_windows()
        assert judged(problem, instance, annealer.plan.starts) == (before + gain, True)
        assert run.value >= before + gain
        hot = annealer.cool_all(3)
        flows = annealer.plan.tree.capacity[-1, : problem.horizon]
        assert int(flows.sum()) - instance.cost(hot) == judged(problem, instance, hot)[0]
        assert (annealer.plan.spare[:, : problem.horizon] == instance.limits - instance.usage(hot)).all()
        assert not instance.lags.shortfalls(hot).any()
        seen.update(gains=gain > 0, lags=len(instance.lags.gap) > 0, costs=instance.cost(hot) > 0)
        seen.update(endless=problem.arcs[0].capacity == 10**12)
    assert min(seen.values()) >= 8, seen


def test_without_heat_a_redraw_takes_the_best_valid_start():
    seen = Counter()
    for problem, run, annealer in annealers(range(10), jobs=6, horizon=20):
        instance, plan = run.instance, annealer.plan
        adopt(plan, run.best)
        for task in range(instance.tasks):
            trial, values = plan.starts.copy(), {}
            for start in instance.allowed_starts(task).tolist():
                trial[task] = start
                value, valid = judged(problem, instance, trial)
                values[start] = value if valid else -math.inf
            redraw_one(plan, task, 0.0, 10_000.0)
            assert values[plan.starts[task]] == max(values.values())
            matters = len(set(values.values())) > 1
            seen["several arcs" if len(problem.jobs[task].arcs) > 1 else "one arc"] += matters
            seen["barred"] += -math.inf in values.values()
    assert min(seen.values()) >= 8, seen


def test_with_heat_starts_come_as_often_as_their_boltzmann_weights_say():
    capacities = (1, 5, 2, 8, 3, 3, 9, 1, 4, 2, 6)
    arcs = (Arc("a", "s", "m", capacities), Arc("b", "m", "t", 20))
    jobs = (Job("free", ("a",), uses={"crew": 1}), Job("fixed", (), (), 1, 1, 1, uses={"crew": 1}))
    run = Run(lower(Problem(len(capacities), ("s",), ("t",), arcs, jobs, resources={"crew": 1})))
    plan = VectorisedAnnealer(run, 0).plan
    adopt(plan, np.array([1, 0]))
    counts = np.zeros(len(capacities))
    for _ in range(8000):
        redraw_one(plan, 0, 3.0, 4.0)
        counts[plan.starts[0]] += 1
    weights = np.exp(-(np.array(capacities) + 4 * (np.arange(len(capacities)) == 0)) / 3)
    assert counts / counts.sum() == pytest.approx(weights / weights.sum(), abs=0.025)


def test_windows_reach_the_optimum_of_small_problems(monkeypatch):
    monkeypatch.setattr(activity.tuning, "TURN", 0.01)
    gains = 0
    for problem, run, annealer in annealers(range(24), jobs=5, horizon=9, window=2):
        gains += annealer.cool_windows() > 0
        assert run.value * run.instance.network.worth_unit == oracle.optimum(problem)
    assert gains >= 8


def test_numbers_that_lanes_would_round_are_left_to_the_general_search():
    problem = site(20, 40, 5)
    assert why_refused(activity, lower(problem)) is None
    arcs = [replace(arc, capacity=2**24 + 2 * number + 1) for number, arc in enumerate(problem.arcs)]
    assert why_refused(activity, lower(replace(problem, arcs=arcs))) == "its numbers have too many digits"


def test_a_solve_uses_it_and_repeats(monkeypatch):
    rounds, cool_all = [], VectorisedAnnealer.cool_all
    monkeypatch.setattr(
        VectorisedAnnealer, "cool_all", lambda *given: rounds.append(given[1]) or cool_all(*given)
    )
    problem = site(120, 200, 10)
    first, again = (solve(problem, method="search", work_limit=0.5, threads=1) for _ in range(2))
    assert first.starts == again.starts and not first.failures
    assert len(rounds) == 4 and rounds[1] > rounds[0]
    rounds.clear()
    later = solve(problem, method="search", work_limit=0.2, threads=1, start=first)
    assert later.objective >= first.objective and len(rounds) == 1  # a good start is not cooled anew
