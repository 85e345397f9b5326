"""Tasks that links join choose their starts together, exactly."""

import itertools
from collections import Counter

import numpy as np
import pytest

from shutplan import Arc, Job, Problem
from shutplan.lowering.instance import lower
from shutplan.lowering.placements import BARRED
from shutplan.methods.bounds.lagrangian.by_sets import SetBound
from shutplan.methods.bounds.lagrangian.division import Divider
from shutplan.methods.bounds.lagrangian.forest import ROOT, link_forest
from shutplan.methods.bounds.lagrangian.linked import choose_linked_starts
from shutplan.methods.bounds.lagrangian.mixing import HARD, MEAN, SOFT, add_covers, value_starts
from shutplan.methods.run import Run
from shutplan.runtime.compiled import kernel
from tests.methods.bounds.lagrangian.test_bound import bound_of
from tests.support import oracle
from tests.support.mixed_problems import mixed_problem


@kernel
def values_of(phases, division, choices, reward, task):
    value_starts(phases, division, choices, reward, task)


@kernel
def covers_of(phases, division, choices, task, asked):
    add_covers(phases, division, choices, task, 1.0, asked)


def linked_problems(seeds):
    for seed in seeds:
        problem = mixed_problem(seed, ("links", "shifts", "job_costs"), jobs=5, horizon=10, window=4)
        instance = lower(problem)
        if (instance.earliest <= instance.latest).all() and (forest := link_forest(instance)) is not None:
            yield problem, instance, forest


def choices_of(instance, forest):
    """Every way to start the members that keeps the links between a member and its parent."""
    tasks, lags = forest.task.tolist(), instance.lags
    edges = [
        {task, tasks[parent]} for task, parent in zip(tasks, forest.parent, strict=True) if parent != ROOT
    ]
    kept = [lag for lag in range(len(lags.gap)) if {lags.earlier[lag], lags.later[lag]} in edges]
    for starts in itertools.product(*(instance.allowed_starts(task).tolist() for task in tasks)):
        start = dict(zip(tasks, starts, strict=True))
        if all(start[lags.later[lag]] >= lags.ready(lag, start[lags.earlier[lag]]) for lag in kept):
            yield start


def test_the_passes_agree_with_enumeration():
    seen = Counter()
    for _, instance, forest in linked_problems(range(200)):
        if not (choices := list(choices_of(instance, forest))):
            continue
        dual = SetBound(Run(instance), Divider(instance)).dual
        given = dual.phases, dual.division, dual.choices
        reward, heat = np.random.default_rng(len(choices)).uniform(0, 3, len(dual.periods)), 1.5
        forest.inertia[:] = 1
        asked, totals = np.zeros(len(reward)), np.zeros(3)
        choose_linked_starts(*given, forest, reward, heat, asked, totals)

        values = np.zeros(len(choices))
        for task in forest.task.tolist():
            values_of(*given, reward, task)
            values += [dual.choices.odds[start[task]] for start in choices]
        soft = heat * np.logaddexp.reduce(values / heat)
        chances, expected = np.exp((values - soft) / heat), np.zeros(len(reward))
        for task in forest.task.tolist():
            own = [start[task] for start in choices]
            dual.choices.odds[:] = np.bincount(own, chances, len(dual.choices.odds))
            covers_of(*given, task, expected)
        assert totals[HARD] == pytest.approx(values.max(), abs=1e-9)
        assert (totals[SOFT], totals[MEAN]) == pytest.approx((soft, chances @ values), abs=1e-3)
        assert asked == pytest.approx(expected, abs=1e-4)
        seen.update(deep=len(forest.task) > 2, most_lag=int((instance.lags.gap < 0).any()))
        seen.update(
            working_time=instance.lags.origin.any(), barred=(instance.placements.cost == BARRED).any()
        )
    assert min(seen.values()) >= 5, seen


def test_no_bound_with_links_is_below_the_optimum():
    checked = 0
    for problem, _, _ in itertools.islice(linked_problems(range(200)), 12):
        if (best := oracle.optimum(problem)) is not None:
            assert bound_of(problem) >= best
            checked += 1
    assert checked >= 7


def test_the_bound_knows_that_linked_jobs_cannot_hide_behind_each_other(monkeypatch):
    arcs = (Arc("a", "s", "m", 10), Arc("b", "m", "t", 10))
    first = Job("first", ("a",), duration=3, uses={"crew": 1})
    second = Job("second", ("b",), duration=3, uses={"crew": 1}, after=("first",))
    third = Job("third", (), duration=1, uses={"crew": 1})
    problem = Problem(12, ("s",), ("t",), arcs, (first, second, third), resources={"crew": 2})
    with_links = bound_of(problem, work=1)
    monkeypatch.setattr("shutplan.methods.bounds.lagrangian.descent.link_forest", lambda instance: None)
    assert oracle.optimum(problem) <= with_links < bound_of(problem, work=1) - 5
