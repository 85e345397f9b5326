"""A seeded slice of benchmarks/random_check.py: `auto` proves every small problem, and is right."""

import pytest

from tests.support.agreement import compare_with_enumeration


@pytest.mark.parametrize("first", range(0, 150, 50))
def test_auto_agrees_with_enumeration(first):
    outcomes = {seed: compare_with_enumeration(seed) for seed in range(first, first + 50)}
    assert {seed: fault for seed, (_, fault) in outcomes.items() if fault} == {}
    assert {status for status, _ in outcomes.values()} == {"optimal", "infeasible"}
