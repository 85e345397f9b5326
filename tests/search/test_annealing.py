"""The search keeps running totals instead of recomputing; they must stay equal to the truth."""

import numpy as np
import pytest

from shutplan.flow.instance import lower
from shutplan.flow.run import Run
from shutplan.search import method, narrowing
from shutplan.search.anneal import adopt, sweep
from shutplan.search.cells import build_cells
from shutplan.search.pool import verify
from shutplan.search.rules import BROKEN
from shutplan.search.timetable import new_timetable, new_verifier
from tests.support import oracle
from tests.support.random_problems import long_problem, packed_problem


@pytest.mark.parametrize("seed", range(8))
def test_estimates_and_broken_rules_follow_every_kind_of_move(seed):
    instance = lower(long_problem(seed), max_moves=30 if seed % 2 else None)
    cells, free = build_cells(instance)
    table, verifier = new_timetable(instance, cells, free, seed), new_verifier(instance, cells)
    tasks, halt, verdicts = np.arange(instance.tasks), np.zeros(1, bool), set()
    adopt(table, tasks, instance.task_starts({}))
    for weight in [1e6] * 3 + [0.1] * 5:
        verify(table.pool, verifier, 0, instance.horizon)
        sweep(table, tasks, 3, 5.0, weight, 0.3, 0.3, halt)
        flows = instance.flows(table.starts)
        assert (table.pool.estimate >= flows).all()
        verify(table.pool, verifier, 0, instance.horizon)
        assert table.pool.estimate.tolist() == flows.tolist()
        assert (table.rules.spare == instance.limits - instance.usage(table.starts)).all()
        verdicts.add(kept := instance.keeps_rules(table.starts))
        assert kept == (table.rules.tally[BROKEN] == 0)
    assert verdicts == {True, False}


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_is_found_when_no_crew_is_ever_idle(seed):
    problem = packed_problem(seed)
    run = Run(lower(problem), work_limit=5, gap=1.0)
    method.solve(run)
    assert oracle.keeps_rules(problem, run.instance.job_starts(run.best))


def test_windows_too_wide_for_memory_are_narrowed_around_the_planned_starts(monkeypatch):
    monkeypatch.setattr(narrowing, "_MOST_REACH", 1500)
    instance = lower(long_problem(3, window=60))
    run = Run(instance, work_limit=0.1, hint=instance.task_starts({}))
    narrow = narrowing.narrowed(instance, run.hint)
    assert (narrow.latest - narrow.earliest).max() < 10
    method.solve(run)
    assert run.value > instance.flows(run.hint).sum()
    assert oracle.keeps_rules(instance.problem, instance.job_starts(run.best))
