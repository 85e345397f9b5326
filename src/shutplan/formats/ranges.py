"""Values given by ranges of periods or dates, spread out to one value a period."""

import itertools
import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from shutplan.formats.timing import Timeline
from shutplan.model import values
from shutplan.model.problem import Number, PerPeriod
from shutplan.model.values import BadValue
from shutplan.model.wording import Speller, shown

_KEYS = ("from", "to", "value")
_MOST_OVERLAPPING = 100


class _ValueRange(NamedTuple):
    opens: Fraction | int
    closes: Fraction | int
    value: Number


def is_ranged(value: Any) -> bool:
    """Whether a value is `{"default": ..., "ranges": [...]}`, or such a list of ranges alone."""
    return isinstance(value, Mapping) or (
        type(value) is list and bool(value) and isinstance(value[0], Mapping)
    )


def spread(
    given: Any,
    timeline: Timeline,
    horizon: int,
    default: Number | None = None,
    one: Callable[[Any], Number] = values.amount,
    highest: bool = False,
) -> PerPeriod:
    """A value for each period. `one` judges a single value.

    A range inside another overrides it. Where ranges cross, or share a period, the lowest value holds,
    or the `highest`.
    """
    worst = max if highest else min
    if not isinstance(given, Mapping):
        given = {"ranges": given}
    for key in given:
        if key not in ("default", "ranges"):
            raise BadValue(f"must be a number, a list, or hold 'default' and 'ranges', not {shown(key)}")
    waiting = sorted(_spans(given.get("ranges", ()), timeline, horizon, one), reverse=True)
    base = default if given.get("default") is None else values.per_period(given["default"], horizon, one)
    edges = sorted({0, horizon, *(min(max(edge, 0), horizon) for span in waiting for edge in span[:2])})
    series: list[Number] = []
    active: list[_ValueRange] = []
    for opens, closes in itertools.pairwise(edges):
        while waiting and waiting[-1].opens <= opens:
            active.append(waiting.pop())
        active = [span for span in active if span.closes > opens]
        first, last = math.floor(opens), math.ceil(closes)
        if active:
            part = [worst(_innermost(active))] * (last - first)
        elif base is None:
            raise BadValue(f"has no range that covers all of period {first + 1}, and no default for the rest")
        else:
            part = list(base[first:last]) if isinstance(base, tuple) else [base] * (last - first)
        if len(series) > first:
            part[0] = worst(part[0], series.pop())
        series += part
    return tuple(series)


def _spans(ranges: Any, timeline: Timeline, horizon: int, one: Callable[[Any], Number]) -> list[_ValueRange]:
    spans, complaints = [], []
    for number, entry in enumerate(values.sequence(ranges), 1):
        span, found = _span(entry, timeline, one)
        spans.append(span)
        complaints += [f"range {number}: {key} {complaint}" for key, complaint in found]
    if complaints:
        raise BadValue(", and ".join(complaints))
    return [span for span in spans if span.closes > 0 and span.opens < horizon]


def judge(
    entry: Any, timeline: Timeline, one: Callable[[Any], Number] = values.amount
) -> list[tuple[str, str]]:
    """What is wrong with one range, by key."""
    return _span(entry, timeline, one)[1]


def _span(
    entry: Any, timeline: Timeline, one: Callable[[Any], Number]
) -> tuple[_ValueRange, list[tuple[str, str]]]:
    if not isinstance(entry, Mapping):
        return _ValueRange(0, 0, 0), [("it", f"must hold 'from', 'to' and 'value', not {shown(entry)}")]
    complaints = [
        (shown(key), f"is an unknown key{Speller(_KEYS).hint(str(key))}") for key in entry if key not in _KEYS
    ]
    fields: dict[str, Any] = {"from": -math.inf, "to": math.inf, "value": 0}
    for key, convert in zip(_KEYS, (timeline.opens, timeline.closes, one), strict=True):
        try:
            if key == "value" or entry.get(key) is not None:
                fields[key] = convert(values.plain_time(entry.get(key)))
        except BadValue as bad:
            complaints.append((key, str(bad)))
    if fields["from"] == fields["to"] and entry["from"] == entry["to"]:
        fields["to"] = math.floor(fields["from"]) + 1  # one moment stands for the period that holds it
    if fields["from"] >= fields["to"]:
        complaints.append(("to", f"must not come before from, {shown(entry['from'])}"))
    return _ValueRange(*fields.values()), complaints


def _innermost(active: list[_ValueRange]) -> list[Number]:
    """The values of the ranges that have no other inside them."""
    if len(active) > _MOST_OVERLAPPING:
        raise BadValue(f"has more than {_MOST_OVERLAPPING} ranges that overlap")
    found, soonest = [], None
    for span in sorted(active, key=lambda span: (-span.opens, span.closes)):
        if soonest is None or span.closes < soonest.closes or span[:2] == soonest[:2]:
            found.append(span.value)
            soonest = span
    return found


def runs(series: tuple[Number, ...]) -> list[tuple[int, int, Number]]:
    """The first period, last period and value of each stretch in which a series is constant."""
    found, last = [], 0
    for value, stretch in itertools.groupby(series):
        first, last = last + 1, last + sum(1 for _ in stretch)
        found.append((first, last, value))
    return found
