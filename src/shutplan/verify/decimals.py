"""Exact arithmetic on the decimals that numbers print as."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from shutplan.model.problem import Number, PerPeriod

Exact = int | Fraction


def ratio(number: Number | Fraction) -> tuple[int, int]:
    """A finite number's numerator and denominator."""
    return (Decimal(repr(number)) if isinstance(number, float) else number).as_integer_ratio()


def exact(number: Number | Fraction) -> Exact:
    """A finite number, with 0.1 as one tenth."""
    return Fraction(*ratio(number)) if isinstance(number, float) else number


def plain(numerator: Exact, denominator: int = 1) -> Number:
    """A ratio as an int where it is whole, and otherwise as the nearest float."""
    whole, rest = divmod(numerator, denominator)
    return float(numerator / denominator) if rest else whole


def distinct(given: PerPeriod) -> Iterable[Number]:
    """The values that something takes over the horizon."""
    return set(given) if isinstance(given, tuple) else (given,)


def in_period(given: PerPeriod, period: int) -> Number:
    """A value in a period, counted from 1. Outside the horizon it is that of the nearest period."""
    return given[min(max(period, 1), len(given)) - 1] if isinstance(given, tuple) else given


def as_integers(numbers: Iterable[Number | Fraction], factor: int = 1) -> tuple[dict[object, int], int]:
    """Each finite number times a common scale, which makes it a multiple of `factor`, and that scale."""
    given = set(numbers) - {math.inf}
    ratios = {number: ratio(number) for number in given if type(number) is not int}
    scale = math.lcm(*{below for _, below in ratios.values()}) * factor
    scaled: dict[object, int] = {number: number * scale for number in given if type(number) is int}
    return scaled | {number: above * (scale // below) for number, (above, below) in ratios.items()}, scale
