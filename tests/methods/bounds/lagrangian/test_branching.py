"""Branching closes gaps that the Lagrangian bound leaves, and never passes the optimum."""

import pytest

from shutplan.generate.sites import site
from shutplan.lowering.instance import lower
from shutplan.methods.bounds.lagrangian.bound import LagrangianBound
from shutplan.methods.bounds.lagrangian.branching import BranchedBound
from shutplan.methods.bounds.lagrangian.by_sets import SetBound
from shutplan.methods.bounds.lagrangian.division import Divider
from shutplan.methods.run import Run
from tests.support.integer_program import IntegerProgram


@pytest.mark.parametrize(("jobs", "stock", "seed"), [(12, 1, 4), (12, 1, 6), (14, 0, 5), (14, 0, 12)])
def test_it_lowers_the_bound_as_far_as_the_optimum_and_no_further(jobs, stock, seed):
    problem = site(jobs, 28, 3, stock=stock, seed=seed)
    instance, best_starts = lower(problem), IntegerProgram(problem).best()[1]
    best = Run(instance).offer(instance.task_starts(best_starts))
    run = Run(instance)
    run.offer(instance.task_starts({}))  # a poor plan prunes little, so a wrong bound would show
    root = SetBound(run, Divider(instance))
    sum(root.turns())
    assert root.bound > best + 5 and run.value < best
    branched = BranchedBound(run, root)
    for _ in branched.turns():
        if branched.bound < best + 1:
            break
    assert best <= branched.bound < best + 1


def _is_proved(problem):
    run = Run(lower(problem))
    run.offer(run.instance.task_starts(IntegerProgram(problem).best()[1]))
    bound = LagrangianBound(run)
    while bound.step() and not run.proved:
        pass
    return run.proved


def test_it_proves_the_best_plan():
    assert _is_proved(site(12, 28, 3, stock=1, seed=4))


def test_without_stock_it_leaves_only_small_blocks_to_branch_and_cut(monkeypatch):
    problem = site(14, 28, 3, seed=5)
    assert not _is_proved(problem)
    monkeypatch.setattr("shutplan.methods.bounds.lagrangian.bound.SMALL_BLOCK_COLUMNS", 0)
    assert _is_proved(problem)
