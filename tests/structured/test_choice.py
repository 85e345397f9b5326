"""`auto` takes one of the paper's methods only where that ends in a proof."""

from dataclasses import replace

import pytest

import shutplan
from shutplan.flow.instance import lower
from shutplan.generate import networks, reductions
from shutplan.generate.benchmark import benchmark
from shutplan.structured.choice import structured_choice
from tests.support.random_problems import small_problem


@pytest.mark.parametrize(
    ("expected", "problem"),
    [
        ("one-at-a-time", networks.mesh(40, 50, 1)),
        ("single-node", networks.single_node(40, 25)),
        ("all-at-once", networks.mesh(40, 5)),
        ("unit-capacity", replace(reductions.unit_capacity([2] * 12).problem, max_jobs=None)),
        ("matching", networks.mesh(40, 25, 2)),
        ("enumerate", networks.mesh(12, 4, 3)),
        ("enumerate", networks.general(10, 3, 4, max_capacity=10**15)),
        ("series-parallel", networks.chain(48, 3, 17)),
    ],
)
def test_the_choice_ends_in_a_proof(expected, problem):
    result = shutplan.solve(problem)
    assert (result.method, result.status) == (expected, "optimal")


def test_small_problems_with_any_rules_are_enumerated_or_easier():
    assert all(structured_choice(lower(small_problem(seed))) for seed in range(30))


@pytest.mark.parametrize(
    "problem", [networks.chain(96, 4, 25), networks.mesh(55, 12, 5), benchmark(horizon=200)]
)
def test_what_cannot_finish_is_left_to_the_general_engine(problem):
    assert structured_choice(lower(problem), 1) is None


def test_a_large_matching_needs_enough_time():
    instance = lower(networks.mesh(1000, 520, 2))
    assert (structured_choice(instance, 60), structured_choice(instance, 2)) == ("matching", None)
