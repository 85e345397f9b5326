"""Values that change with time: a usual level for each subject, and the ranges that depart from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from shutplan.formats import ranges
from shutplan.formats.draft import Draft
from shutplan.formats.tables.amounts import Quantity, plain
from shutplan.formats.tables.conventions import Conventions
from shutplan.formats.tables.reading import Remark
from shutplan.formats.timing import Timeline
from shutplan.model import limits, values
from shutplan.model.values import BadValue
from shutplan.model.wording import shown

Subject = tuple[str, str]
"""What varies: a kind and a name, such as ("arc", id), ("resource", name), ("value", node) or MAX_JOBS."""
Locate = Callable[[str], str]
"""The place of a range's "from", "to" or "value"."""

MAX_JOBS, MIN_FLOW = ("max_jobs", ""), ("min_flow", "")
_FLOWS = ("arc", "node", "min_flow", "minimum")
_LIMITS = ("arc", "node", "resource", "max_jobs")  # where less is the cautious reading
_MOST_STEPS = limits.PERIOD_VALUES // 50  # changes are worked out period by period


class _Range(NamedTuple):
    opens: Fraction | float
    closes: Fraction | float
    entry: dict[str, Any]
    place: Locate
    sign: int = 0  # -1 takes away from the usual level, and 1 adds to it
    is_share: bool = False


@dataclass
class _Values:
    place: str
    default: Any = None
    levels: list[_Range] = field(default_factory=list)
    changes: list[_Range] = field(default_factory=list)


class Series:
    """Collects a usual value and ranges for each subject."""

    def __init__(self, draft: Draft, shared: Conventions) -> None:
        self.draft, self.shared = draft, shared
        self.timeline = Timeline(shared.calendar)
        self.found: dict[Subject, _Values] = {}
        self._steps = 0

    def add(
        self, subject: Subject, given: Quantity, span: dict[str, Any], place: Locate, sign: int = 0
    ) -> None:
        """Record a value for a range of periods, or for all if `span` is empty."""
        known = self.found.get(subject) or self.found.setdefault(subject, _Values(place("value")))
        name = _name(subject)
        try:
            value = self._amount(subject, given)
        except BadValue as bad:
            self._complain(place("value"), f"{name} {bad}")
            value = 0
        if subject[0] == "resource" and given.is_share and not span and not sign:
            given = Quantity(value)  # a project tool's 300% are three people
        if sign and isinstance(value, int | float) and value < 0:
            value, sign = -value, -1
        if not (span or sign or given.is_share):
            if None not in (known.default, value) and known.default != value:
                self._complain(place("value"), f"duplicate value for {name}, first in {known.place}")
            known.default = known.default if value is None else value
        elif self.shared.calendar or self.draft.data.get("calendar") is None:
            entry = {**span, "value": value}
            one = values.finite if subject[0] in ("value", "cost") or sign else values.amount
            complaints = ranges.judge(entry, self.timeline, one)
            for key, complaint in complaints:
                self._complain(place(key), f"{name}: {key} {complaint}")
            if not complaints:
                found = _Range(*self._ends(span), entry, place, sign, given.is_share)
                (known.changes if sign or given.is_share else known.levels).append(found)

    def _complain(self, place: str, message: str) -> None:
        self.draft.complain(Remark.at(place, message))

    def _amount(self, subject: Subject, given: Quantity) -> Any:
        if given.is_share or given.number is None:
            return given.number
        if subject[0] in _FLOWS:
            return self.shared.amounts.flow(given, *subject[1:] if subject[0] == "arc" else ())
        if given.unit is not None and given.unit.per:
            raise BadValue(f"is what is there at any one time, so it cannot be in {given.unit}")
        return given.number

    def _ends(self, span: dict[str, Any]) -> tuple[Any, Any]:
        opens = self.timeline.opens(span["from"]) if "from" in span else -math.inf
        closes = self.timeline.closes(span["to"]) if "to" in span else math.inf
        return opens, (math.floor(opens) + 1 if closes == opens else closes)

    def names(self, kind: str) -> list[str]:
        """The subjects of one kind."""
        return [name for found, name in self.found if found == kind]

    def value(self, subject: Subject, usual: Any = None) -> Any:
        """A subject's value in the problem format, given what its own table says."""
        if (known := self.found.get(subject)) is None:
            return usual
        if None not in (usual, known.default) and usual != known.default:
            what = "a capacity" if subject[0] in ("arc", "node") else "a value"
            self._complain(known.place, f"{_name(subject)} has {what} already; give from and to")
        default = usual if known.default is None else known.default
        self._vet_overlaps(subject, known.levels, default)
        entries = [level.entry for level in known.levels]
        if known.changes:
            entries = self._changed(subject, known, default)
        return {"default": default, "ranges": entries} if entries else default

    def _vet_overlaps(self, subject: Subject, levels: list[_Range], default: Any) -> None:
        """A range inside another overrides it, but a lesser restriction does not lift a greater one."""
        active: list[_Range] = []
        said = False
        for inner in sorted(levels, key=lambda level: (level.opens, -level.closes)):
            active = [outer for outer in active[-100:] if outer.closes > inner.opens]
            for outer in active:
                level, own = outer.entry["value"], inner.entry["value"]
                nested = inner.closes <= outer.closes and inner[:2] != outer[:2]
                backdrop = outer.closes == math.inf or (
                    outer.opens <= 0 and outer.closes >= (self.shared.horizon or 0)
                )
                restricts = (
                    subject[0] in _LIMITS and isinstance(default, int | float) and level < own < default
                )
                if level == own or (nested and (default is None or (backdrop and (level or not restricts)))):
                    continue
                if nested and restricts:
                    inner.entry["value"] = level
                if not said and not (nested and own < level):
                    outcome = "the inner one holds" if nested and not restricts else "the tighter holds"
                    message = (
                        f"the ranges of {_name(subject)} overlap, here and in "
                        f"{outer.place('value')}; {outcome}"
                    )
                    self.draft.doubt(inner.place("value"), message)
                    said = True
            active.append(inner)

    def _changed(self, subject: Subject, known: _Values, default: Any) -> list[dict[str, Any]]:
        """Ranges with the shares, losses and additions worked in. People away add up; derates do not."""
        horizon = self.shared.reach or self.shared.horizon or 0
        if default is None and not known.levels:
            message = f"{_name(subject)} has no usual amount for this to change; give one without dates"
            self._complain(known.changes[0].place("value"), message)
            return [{"value": 0}]
        self._steps += horizon * (1 + len(known.changes) // 100)
        try:
            if not 0 < horizon <= limits.HORIZON or self._steps > _MOST_STEPS:
                raise BadValue("has changes, which need a horizon of a workable length")
            given = {"default": default[:horizon] if type(default) is list else default}
            usual: Any = ranges.spread(
                given | {"ranges": [one.entry for one in known.levels]}, self.timeline, horizon
            )
            base: Any = usual if default is None else ranges.spread(given, self.timeline, horizon)
        except BadValue as bad:
            self._complain(known.place, f"{_name(subject)} {bad}")
            return []
        lowest: dict[int, Any] = {}
        added: dict[int, Any] = {}
        overlapping = None
        for change in known.changes:
            amount = _exact(change.entry["value"])
            for at in range(math.floor(max(change.opens, 0)), math.ceil(min(change.closes, horizon))):
                whole = _exact(base[at])
                size = (amount * whole if amount else 0) if change.is_share else amount
                if change.sign > 0 or (change.sign and subject[0] == "resource"):
                    added[at] = added.get(at, 0) + change.sign * size
                    continue
                level = size if not change.sign else whole if whole == math.inf else whole - size
                overlapping = overlapping or (change if at in lowest else None)
                lowest[at] = min(
                    lowest.get(at, level), level, math.inf if usual[at] == base[at] else _exact(usual[at])
                )
        if overlapping:
            self.draft.doubt(
                overlapping.place("value"), f"the ranges of {_name(subject)} overlap; the tighter holds"
            )
        series = list(usual)
        for at in {*lowest, *added}:
            series[at] = plain(max(lowest.get(at, _exact(usual[at])) + added.get(at, 0), Fraction(0)))
        return [
            {"from": first, "to": last, "value": value} for first, last, value in ranges.runs(tuple(series))
        ]


def _exact(number: Any) -> Any:
    return math.inf if values.number(number) == math.inf else Fraction(str(number))


def _name(subject: Subject) -> str:
    return shown(subject[1]) if subject[1] else subject[0]
