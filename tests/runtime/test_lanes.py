"""Each operation on lanes does in a kernel what its NumPy body says."""

import numpy as np

from shutplan.runtime import lanes
from shutplan.runtime.compiled import kernel
from shutplan.runtime.lanes import (
    each,
    greater,
    if_less,
    lane_numbers,
    last_of,
    least_of,
    lesser,
    load,
    store,
)


def every_operation(given, found, column):
    one, other = load(given, 0, column), load(given, 1, column + 1)
    store(found, 0, 1, one + other * each(3) - lane_numbers())
    store(found, 1, 2, if_less(one, other, each(0.5), one))
    store(found, 2, 0, lesser(one, other))
    store(found, 3, 0, greater(one, other))
    store(found, 4, 0, lanes.running_sums(one))
    store(found, 5, 0, last_of(other))
    return least_of(one)


def test_kernels_agree_with_numpy():
    compiled, given = kernel(every_operation), lanes.rows(np.random.default_rng(0).integers(-99, 99, (2, 30)))
    for column in range(30):
        found, expected = lanes.rows(np.zeros((6, 2))), lanes.rows(np.zeros((6, 2)))
        assert compiled(given, found, column) == every_operation(given, expected, column)
        assert expected.any() and (found == expected).all()
