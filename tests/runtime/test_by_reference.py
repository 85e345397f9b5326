"""Tuples that kernels take by pointer."""

from typing import Any, NamedTuple

import numba
import numpy as np

from shutplan.runtime.by_reference import by_reference


@by_reference
class Holder(NamedTuple):
    values: Any


def test_each_variant_of_a_tuple_has_its_own_symbol():
    """Processes number their functions alike, so in a shared cache only the types tell two variants apart."""
    variants = [Holder(None), Holder(np.zeros(1)), Holder(np.zeros(1, np.int64))]
    assert len({numba.typeof(variant).mangling_args for variant in variants}) == 3
