"""The problem: a network, the jobs on it and the rules they must keep.

Periods count from 1. A float stands for the decimal that it prints as, so 0.1 is one tenth.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from shutplan.model.calendar import Calendar
from shutplan.model.frozen import EMPTY

Number = int | float
PerPeriod = Number | tuple[Number, ...]
"""One number for the whole horizon, or one for each period. Unlimited is `math.inf`."""


@dataclass(frozen=True, slots=True)
class Arc:
    """A link that carries up to `capacity` in each period, from node `tail` to node `head`."""

    id: str
    tail: str
    head: str
    capacity: PerPeriod
    two_way: bool = False
    extra: Mapping[str, str] = EMPTY


@dataclass(frozen=True, slots=True)
class Node:
    """A limit on the flow through a node."""

    id: str
    capacity: PerPeriod = float("inf")
    extra: Mapping[str, str] = EMPTY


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
    after: tuple[str, ...] = ()
    planned_start: int | None = None
    extra: Mapping[str, str] = EMPTY

    def window(self, horizon: int) -> tuple[int, int]:
        """The first and last start that keep the job in its window and inside the horizon."""
        last = horizon - self.duration + 1
        first = 1 if self.earliest_start is None else max(1, self.earliest_start)
        return first, last if self.latest_start is None else min(self.latest_start, last)


@dataclass(frozen=True, slots=True)
class Problem:
    """Everything that decides which plans are allowed and what each is worth.

    Lists and dicts are taken for tuples and mappings. An invalid problem cannot exist: the constructor
    raises InputError with every offender.
    """

    horizon: int
    sources: tuple[str, ...]
    sinks: tuple[str, ...]
    arcs: tuple[Arc, ...]
    jobs: tuple[Job, ...] = ()
    nodes: tuple[Node, ...] = ()
    max_jobs: PerPeriod | None = None
    resources: Mapping[str, PerPeriod] = EMPTY
    apart: tuple[tuple[str, ...], ...] = ()
    together: tuple[tuple[str, ...], ...] = ()
    calendar: Calendar | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        from shutplan.model.validation import validate  # which needs the classes above

        validate(self)

    def period_label(self, period: int) -> str:
        """A period as a planner knows it: its date when there is a calendar."""
        return f"period {period}" if self.calendar is None else self.calendar.label(period)
