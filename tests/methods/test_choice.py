"""`auto` takes one of the paper's methods only where that ends in a proof."""

from dataclasses import replace

import pytest

import shutplan
from shutplan.generate import networks, reductions
from shutplan.generate.benchmark import benchmark
from shutplan.lowering.instance import lower
from shutplan.methods.choice import structured_choice
from tests.support.mixed_problems import mixed_problem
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


def test_small_problems_with_every_feature_are_enumerated():
    instances = [lower(mixed_problem(seed, ("rules", "worth", "stock"))) for seed in range(20)]
    assert {structured_choice(instance) for instance in instances} == {"enumerate"}


def test_the_papers_methods_refuse_a_feature_by_name():
    problem = replace(networks.mesh(8, 5, 2), min_flow=1)
    for method in ("matching", "series-parallel", "fptas", "ptas", "one-at-a-time"):
        with pytest.raises(shutplan.InputError, match="min_flow"):
            shutplan.solve(problem, method=method)


def test_a_large_matching_needs_enough_time():
    instance = lower(networks.mesh(1000, 520, 2))
    assert (structured_choice(instance, 60), structured_choice(instance, 2)) == ("matching", None)


def test_a_started_job_whose_pauses_make_it_long_is_no_one_period_job():
    problem = shutplan.from_dict(
        {
            "version": 2,
            "horizon": 5,
            "now": 3,
            "source": "s",
            "sink": "t",
            "shifts": {"days": [1, 0, 0, 1, 1]},
            "resources": {"crew": 4},
            "arcs": [{"id": "a", "from": "s", "to": "t", "capacity": 10}],
            "jobs": [
                {"id": "begun", "shift": "days", "hand_back": True, "actual_start": 2, "uses": {"crew": 1}},
                {"id": "other", "arcs": ["a"], "earliest_start": 4},
            ],
        }
    )
    result = shutplan.solve(problem)
    assert (result.status, result.objective) == ("optimal", 40)
