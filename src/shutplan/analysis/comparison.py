"""Results for rising values of one limit, and what each step is certainly and possibly worth."""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from shutplan.model.problem import Number
from shutplan.model.result import Result, difference


@dataclass(frozen=True, slots=True)
class Step:
    """The worth of raising a limit from `previous`: between the plans found, and between the best plans."""

    previous: Number
    gain: Number
    at_least: Number
    at_most: Number

    @property
    def real(self) -> bool:
        """Whether the step is proved to be worth something, whatever the gaps hide."""
        return self.at_least > 0


@dataclass(frozen=True, slots=True)
class Variant:
    """One value of the limit. `step` is from the nearest lower value with a plan."""

    value: Number
    result: Result | None
    error: str | None = None
    step: Step | None = None

    @property
    def status(self) -> str:
        """The result's status, or "error"."""
        return "error" if self.result is None else self.result.status

    @property
    def throughput(self) -> Number | None:
        """What the best plan found lets through."""
        return None if self.result is None else self.result.throughput

    @property
    def bound(self) -> Number | None:
        """What no plan can exceed."""
        return None if self.result is None else self.result.bound


@dataclass(frozen=True, slots=True)
class Comparison:
    """A problem solved for each value of a limit, from the lowest value up."""

    limit: str
    variants: tuple[Variant, ...]
    current: Number | None = None  # the value that the problem itself gives
    name: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The comparison as JSON values, with "inf" for no limit."""
        variants = [
            {
                "value": "inf" if variant.value == math.inf else variant.value,
                "status": variant.status,
                "throughput": variant.throughput,
                "bound": variant.bound,
                "step": variant.step and {**dataclasses.asdict(variant.step), "real": variant.step.real},
                "starts": variant.result and dict(variant.result.starts),
                "error": variant.error,
            }
            for variant in self.variants
        ]
        return {"limit": self.limit, "variants": variants}


def comparison_of(
    limit: str, variants: Iterable[Variant], current: Number | None, name: str | None
) -> Comparison:
    """Work out the steps between variants, which come in rising order."""
    rows = []
    below: tuple[Number, Number, Number] | None = None
    for variant in variants:
        throughput, bound = variant.throughput, variant.bound
        if throughput is not None and bound is not None:
            if below is not None:
                value, lower_throughput, lower_bound = below
                gain = difference(throughput, lower_throughput) or 0
                at_least = max(0, difference(throughput, lower_bound) or 0)
                step = Step(value, gain, at_least, difference(bound, lower_throughput) or 0)
                variant = dataclasses.replace(variant, step=step)
            below = variant.value, throughput, bound
        rows.append(variant)
    return Comparison(limit, tuple(rows), current, name)
