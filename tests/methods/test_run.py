"""The run is where claims are checked, and where plans from different threads meet."""

import pytest

from shutplan.evaluate.periods import period_flows
from shutplan.lowering.instance import lower
from shutplan.methods.run import Run
from shutplan.model.errors import InternalError
from shutplan.model.problem import Arc, Job, Problem
from shutplan.model.result import Proof
from shutplan.runtime.compiled import ints


def two_pairs(**rules):
    """Two far-apart pairs of jobs in series: each pair saves a period by running together."""
    arcs = (Arc("a", "s", "v", 1), Arc("b", "v", "t", 1))
    jobs = [
        Job(f"{arc}{first}", (arc,), (), 1, first, first + 1, planned_start=first)
        for first in (1, 7)
        for arc in "ab"
    ]
    return Run(lower(Problem(8, ("s",), ("t",), arcs, tuple(jobs)), **rules))


def test_merging_takes_the_better_stretch_of_each_plan():
    run = two_pairs()
    assert run.offer(ints([0, 0, 6, 7])) == 5
    run.merge(ints([0, 1, 7, 7]))
    assert (run.best.tolist(), run.value) == ([0, 0, 7, 7], 6)
    assert (
        run.plan.worths.tolist()
        == period_flows(run.instance.network, run.instance.outages, run.best).tolist()
    )


def test_a_merge_never_breaks_a_rule_that_ties_stretches_together():
    run = two_pairs(max_moves=2)
    run.offer(ints([1, 1, 6, 6]))
    run.merge(ints([0, 1, 7, 7]))
    assert run.best.tolist() == [1, 1, 6, 6]


def test_a_bound_below_a_checked_plan_is_an_error_in_either_order():
    run = two_pairs()
    run.offer(ints([0, 0, 6, 6]))
    with pytest.raises(InternalError):
        run.tighten(5, Proof("a test"))
    run = two_pairs()
    run.tighten(5, Proof("a test"))
    with pytest.raises(InternalError):
        run.offer(ints([0, 0, 6, 6]))


def test_of_two_equal_bounds_the_exact_one_is_named():
    run, exact = two_pairs(), Proof("exact")
    run.tighten_from_solver(7)
    assert not run.proof.exact
    run.tighten(8, exact)
    assert not run.proof.exact
    run.tighten(7, exact)
    run.tighten_from_solver(7)
    assert run.proof == exact
