"""Decimal capacities as 64-bit integers, exactly wherever they fit."""

import functools
import heapq
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from shutplan.lowering.graph import SINK, SOURCE
from shutplan.model.parts import peak
from shutplan.model.problem import Number, PerPeriod
from shutplan.runtime.compiled import Ints, ints, kernel

# Room to add two totals and subtract a third without overflow.
LARGEST_TOTAL = 2**61

Exact = int | Fraction
Size = tuple[Number, Number | None, Number | None]
"""The size of an outage: its job's `reduction`, `remaining` and `loses`."""


class Levels(NamedTuple):
    """Every capacity that an arc can have, by period. Level `a` is arc `a` with no job on it."""

    values: Ints
    offset: Ints
    stride: Ints  # 0 for a constant level, 1 for one with a value for each period


class Scale(NamedTuple):
    """What one integer unit of flow is worth."""

    unit: Fraction
    error: int  # in units: the most that rounding down can take from one period's flow

    def to_number(self, units: int, *, round_up: bool = False) -> Number:
        """Units in the problem's own terms. A bound rounds up where a float cannot hold it."""
        if self.unit == 1:
            return int(units)
        value = int(units) * self.unit
        if value.denominator == 1:
            return value.numerator
        near = float(value)
        return math.nextafter(near, math.inf) if round_up and exact(near) < value else near


@kernel
def level_at(levels: Levels, level: int, period: int) -> int:
    """The capacity of a level in a period."""
    return levels.values[levels.offset[level] + levels.stride[level] * period]


def levels_at(levels: Levels, period: int) -> Ints:
    """The capacity of every level in a period."""
    return levels.values[levels.offset + levels.stride * period]


def exact(number: Number | Fraction) -> Exact:
    """The finite decimal that a number prints as."""
    return _parse(number) if isinstance(number, float) else number


@functools.lru_cache(maxsize=1 << 16)
def _parse(number: float) -> Exact:
    value = Fraction(repr(float(number)))
    return value.numerator if value.denominator == 1 else value


def common_unit(amounts: Iterable[Exact]) -> Fraction:
    """The largest unit of which all amounts are whole multiples."""
    distinct = set(amounts)
    denominator = math.lcm(*{value.denominator for value in distinct})
    return Fraction(math.gcd(*(int(value * denominator) for value in distinct)) or 1, denominator)


def scale_levels(
    tail: Sequence[int],
    head: Sequence[int],
    capacities: Sequence[PerPeriod],
    reduced: Sequence[tuple[int, Size]],
    horizon: int,
    amounts: Sequence[Number | Fraction] = (),
    *,
    whole_arcs: Sequence[int] = (),
    upwards: bool = False,
    largest_total: int = LARGEST_TOTAL,
) -> tuple[Levels, Scale, int, bool]:
    """Levels for the arcs, then for each (arc, size), in the coarsest unit that is exact, `amounts` too.

    `whole_arcs` keep their capacity even if no flow can fill it. Also returns the units that no sum of
    flows or capacities exceeds, and whether they had to be rounded to stay within `largest_total`.
    """
    cap = _flow_limit(tail, head, capacities)
    for arc in whole_arcs:
        given = capacities[arc]
        cap = max(cap, exact(peak(given)))
    shapes: list[tuple[PerPeriod, Size | None]] = [(capacity, None) for capacity in capacities]
    shapes += [(capacities[arc], cut) for arc, cut in reduced]
    # Where a level is given by period: the exact capacity that each distinct given capacity turns into.
    tables = {
        level: {value: _left(value, cut, cap) for value in set(given)}
        for level, (given, cut) in enumerate(shapes)
        if isinstance(given, tuple)
    }
    peaks = [
        max(tables[level].values()) if isinstance(given, tuple) else _left(given, cut, cap)
        for level, (given, cut) in enumerate(shapes)
    ]
    others = [exact(amount) for amount in amounts]
    unit = common_unit(set(peaks).union(others, *(table.values() for table in tables.values())))
    largest = max(cap * horizon, sum(peaks[: len(capacities)])) + sum(others)
    error, rounded = 0, largest > largest_total * unit
    if rounded:
        denominator = unit.denominator
        digits = math.log10(math.ceil(largest * denominator)) - math.log10(largest_total * denominator)
        unit = Fraction(10) ** math.ceil(digits + 1e-9)
        inexact = [
            any(value % unit for value in (tables[level].values() if level in tables else (highest,)))
            for level, highest in enumerate(peaks)
        ]
        owners = [*range(len(capacities)), *(arc for arc, _ in reduced)]
        error = 0 if upwards else len({arc for arc, lossy in zip(owners, inexact, strict=True) if lossy})
    size, parts = unit.as_integer_ratio()
    sign = -1 if upwards else 1

    values: list[int] = []
    offset, stride = [], []
    for level, (given, _) in enumerate(shapes):
        offset.append(len(values))
        if isinstance(given, tuple) and len(set(tables[level].values())) > 1:
            scaled = {value: left * parts // (sign * size) * sign for value, left in tables[level].items()}
            values += map(scaled.__getitem__, given)
            stride.append(1)
        else:
            values.append(peaks[level] * parts // (sign * size) * sign)
            stride.append(0)
    levels = Levels(ints(values), ints(offset), ints(stride))
    return levels, Scale(unit, error), math.ceil(largest / unit), rounded


def _left(capacity: Number, size: Size | None, cap: Exact) -> Exact:
    """What an outage leaves of a capacity, up to `cap`."""
    whole = None if capacity == math.inf else exact(capacity)
    reduction, remaining, loses = size or (0, None, None)
    if remaining is not None:
        return min(cap, cap if whole is None else whole, cap if remaining == math.inf else exact(remaining))
    if loses == math.inf or (loses is None and reduction == 1):
        return 0
    if whole is None:
        return cap
    if loses is not None:
        return min(cap, max(0, whole - exact(loses)))
    return min(cap, whole * (1 - exact(reduction)) if reduction else whole)


def _flow_limit(tail: Sequence[int], head: Sequence[int], capacities: Sequence[PerPeriod]) -> Exact:
    """An amount that no period's flow exceeds: the stand-in for unlimited and for needlessly huge.

    The arcs no wider than the widest path hold a cut, so their sum will do.
    """
    peaks = [peak(given) for given in capacities]
    finite = [
        max((value for value in set(given) if value != math.inf), default=0)
        if isinstance(given, tuple)
        else given
        for given in capacities
    ]
    sizes = np.array([size for size in finite if 0 < size < math.inf], dtype=float)
    # The search is worth its time only when some capacities dwarf the others.
    lopsided = len(sizes) > 0 and sizes.max() > 1e6 * sizes.min()
    width = _widest_path(tail, head, peaks) if lopsided else math.inf
    return sum(exact(size) for size in finite if size <= width and size != math.inf)


def _widest_path(tail: Sequence[int], head: Sequence[int], peaks: Sequence[Number]) -> Number:
    leaving: dict[int, list[int]] = {}
    for arc, node in enumerate(tail):
        leaving.setdefault(node, []).append(arc)
    frontier = [(-math.inf, SOURCE)]
    while frontier:
        width, node = heapq.heappop(frontier)
        if node == SINK:
            return -width
        for arc in leaving.pop(node, ()):
            heapq.heappush(frontier, (max(width, -peaks[arc]), head[arc]))
    return 0
