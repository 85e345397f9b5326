"""The parts of a problem: arcs, nodes, jobs and the links between jobs.

Periods count from 1. A float stands for the decimal that it prints as, so 0.1 is one tenth.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from shutplan.model.frozen import EMPTY

Number = int | float
PerPeriod = Number | tuple[Number, ...]
"""One number for the whole horizon, or one for each period. Unlimited is `math.inf`."""
Stock = Number | Mapping[str, Number]
"""An amount in a store, or with products one for each."""


def peak(given: PerPeriod) -> Number:
    """The highest value in any period."""
    return max(given) if isinstance(given, tuple) else given


def trough(given: PerPeriod) -> Number:
    """The lowest value in any period."""
    return min(given) if isinstance(given, tuple) else given


@dataclass(frozen=True, slots=True)
class Failure:
    """An asset runs for `every` periods on average, and then takes `lasts` periods on average to repair."""

    every: Number
    lasts: Number

    @property
    def chance(self) -> float:
        """The chance that it is down in a period."""
        return self.lasts / (self.every + self.lasts)


@dataclass(frozen=True, slots=True)
class DurationRange:
    """The least and the most that a job may take: periods, or a share of its duration such as "150%"."""

    min: Number | str = "100%"
    max: Number | str = "100%"

    def __str__(self) -> str:
        mixed = isinstance(self.max, str) and not isinstance(self.min, str)  # "80..150%" is two shares
        return f"{self.min}{' periods' if mixed else ''}..{self.max}"


@dataclass(frozen=True, slots=True)
class Arc:
    """A link that carries up to `capacity` in each period, from node `tail` to node `head`."""

    id: str
    tail: str
    head: str
    capacity: PerPeriod
    two_way: bool = False
    extra: Mapping[str, str] = EMPTY
    failure: Failure | None = None
    yield_: Number = 1  # the key `yield`, which is a word of Python's own
    products: tuple[str, ...] | None = None
    reactance: Number | None = None


@dataclass(frozen=True, slots=True)
class Node:
    """What is special about a node: a limit on its flow, its prices, its minimum or its stock."""

    id: str
    capacity: PerPeriod = float("inf")
    extra: Mapping[str, str] = EMPTY
    value: PerPeriod = 1
    cost: PerPeriod = 0
    minimum: PerPeriod = 0
    storage: Number = 0
    initial: Stock = 0
    final: Stock | None = None
    measured: Stock | None = None
    reserve: Number = 0
    failure: Failure | None = None
    products: tuple[str, ...] | None = None


@dataclass(frozen=True, slots=True)
class Link:
    """An entry of `after`: `lag` <= this job's moment - the other `job`'s moment <= `max_lag`.

    The first letter of `link` is the other job's moment and the second this job's: S is the start period
    and F the period after the last one worked. With a `shift`, only its periods count towards the lags.
    """

    job: str
    link: str = "FS"
    lag: int = 0
    max_lag: int | None = None
    shift: str | None = None


@dataclass(frozen=True, slots=True)
class Repeat:
    """A job that runs `times` times, with `min_gap` to `max_gap` periods from one start to the next."""

    times: int
    min_gap: int | None = None
    max_gap: int | None = None
    actual_starts: tuple[int, ...] | None = None  # of the occurrences from the second on


@dataclass(frozen=True, slots=True)
class Job:
    """Work that takes `reduction` of the capacity of its arcs and nodes for `duration` periods."""

    id: str
    arcs: tuple[str, ...] = ()
    nodes: tuple[str, ...] = ()
    duration: int = 1
    earliest_start: int | None = None
    latest_start: int | None = None
    reduction: Number = 1
    uses: Mapping[str, Number] = EMPTY
    after: tuple[str | Link, ...] = ()
    planned_start: int | None = None
    extra: Mapping[str, str] = EMPTY
    deadline: int | None = None
    shift: str | None = None
    hand_back: bool = False
    start_in: str | None = None
    remaining: Number | None = None
    loses: Number | None = None
    repeat: Repeat | None = None
    actual_start: int | None = None
    cost: PerPeriod = 0
    skip_cost: Number | None = None
    move_cost: Number | None = None
    baseline_start: int | None = None
    duration_range: DurationRange | None = None

    @property
    def links(self) -> tuple[Link, ...]:
        """`after`, with each plain id as the link that it stands for."""
        return tuple(Link(entry) if isinstance(entry, str) else entry for entry in self.after)

    @property
    def fixed_start(self) -> int | None:
        """The start of a job that cannot move. It may lie outside the horizon."""
        if self.actual_start is not None:
            return self.actual_start
        return self.earliest_start if self.earliest_start == self.latest_start else None

    @property
    def first_agreed_start(self) -> int | None:
        """`baseline_start`, or else the planned start."""
        return self.planned_start if self.baseline_start is None else self.baseline_start

    @property
    def started(self) -> bool:
        """Whether its start is a fact of the past, which no rule can object to."""
        return self.actual_start is not None or ((fixed := self.fixed_start) is not None and fixed < 1)

    def window(self, horizon: int) -> tuple[int, int]:
        """The first and last start that window, deadline and horizon allow, were it never to pause."""
        if (fixed := self.fixed_start) is not None:
            return fixed, fixed
        last = (horizon if self.deadline is None else min(horizon, self.deadline)) - self.duration + 1
        first = 1 if self.earliest_start is None else max(1, self.earliest_start)
        return first, last if self.latest_start is None else min(self.latest_start, last)
