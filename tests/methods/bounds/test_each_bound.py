"""Every bound in the portfolio must hold by itself, and be seen to do something."""

import pytest

from tests.support.each_bound import BOUNDS, check_bound

CASES = [(1, ()), (2, ("rules",)), (3, ("rules", "worth")), (4, ("stock",)), (5, ("stock", "rules"))]
CASES += [(seed, kind) for seed in range(4) for kind in ("products", "reactance")]


@pytest.mark.parametrize("name", BOUNDS)
def test_a_bound_alone_holds_and_gains(name):
    outcomes = [check_bound(name, seed, features, 0.3, jobs=14, horizon=50) for seed, features in CASES]
    assert [fault for _, fault in outcomes if fault] == []
    assert sum(reached in ("lowered", "exact") for reached, _ in outcomes) >= 2
