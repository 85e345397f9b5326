"""What solving and checking return."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from shutplan.model.frozen import EMPTY
from shutplan.model.problem import Number

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, slots=True)
class Conflict:
    """Jobs and rules that cannot all hold, and changes that would resolve the clash."""

    message: str
    jobs: tuple[str, ...] = ()
    rules: tuple[str, ...] = ()
    fixes: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Result:
    """A checked plan and how good it is. `optimal` and `infeasible` are proved.

    `bound` is an upper bound on the throughput of every plan; it is None only when there is no plan at all.
    `planned_throughput` is what the plan would let through with the `moved` jobs at their planned starts.
    """

    status: Status
    throughput: Number | None
    bound: Number | None
    method: str
    seconds: float
    starts: Mapping[str, int] = EMPTY
    flows: tuple[Number, ...] = ()
    no_maintenance: Number | None = None
    planned_throughput: Number | None = None
    moved: tuple[str, ...] = ()
    conflict: Conflict | None = None
    notes: tuple[str, ...] = ()
    interrupted: bool = False

    @property
    def gap(self) -> float | None:
        """The most that the plan can be short of the best, as a share of the bound."""
        return relative_gap(self.throughput, self.bound)

    @property
    def gain(self) -> Number | None:
        """The throughput gained over the planned starts. It can be negative if those break a rule."""
        return difference(self.throughput, self.planned_throughput)


@dataclass(frozen=True, slots=True)
class Progress:
    """The state of a running solve."""

    seconds: float
    throughput: Number | None
    bound: Number | None

    @property
    def gap(self) -> float | None:
        """The most that the plan can be short of the best, as a share of the bound."""
        return relative_gap(self.throughput, self.bound)


@dataclass(frozen=True, slots=True)
class Violation:
    """One broken rule. `rule` is its key in the problem format."""

    rule: str
    message: str
    jobs: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Check:
    """The rules that a plan breaks, and the flow that it lets through all the same."""

    violations: tuple[Violation, ...]
    throughput: Number
    flows: tuple[Number, ...]
    no_maintenance: Number
    notes: tuple[str, ...] = ()

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations


def relative_gap(throughput: Number | None, bound: Number | None) -> float | None:
    """The distance from a plan to the bound, as a share of the bound."""
    if throughput is None or bound is None:
        return None
    return (bound - throughput) / bound if bound else 0.0


def difference(first: Number | None, second: Number | None) -> Number | None:
    """One amount less another, taken as the decimals that they print as."""
    if first is None or second is None:
        return None
    value = Fraction(str(first)) - Fraction(str(second))
    return value.numerator if value.denominator == 1 else float(value)
