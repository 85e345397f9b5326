"""Validation, first half: every field of a problem as an immutable value of the right type and range."""

import dataclasses
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import Any

from shutplan.model import limits, values
from shutplan.model.calendar import Calendar
from shutplan.model.errors import Fault, InvalidProblem
from shutplan.model.frozen import EMPTY, FrozenMap
from shutplan.model.problem import Arc, Job, Node, Problem
from shutplan.model.values import BadValue
from shutplan.model.wording import shown

NO_NAME = ""  # stands in for an id that was refused
_KEYS = {"tail": "from", "head": "to"}
_PLAIN_NUMBERS = (int, float)

Rule = tuple[Callable[[Any], Any], Any]
"""How to convert a field, and a harmless value to go on with where that fails."""


def subject(table: str, position: int, name: object) -> str:
    """An arc, node or job as messages name it."""
    named = isinstance(name, str | int) and name != NO_NAME
    return f"{table[:-1]} {shown(name)}" if named else f"{table[:-1]} number {position + 1}"


class Coercion:
    """Converts a problem's fields in place, and collects what does not convert in `faults`."""

    def __init__(self, problem: Problem) -> None:
        self.faults: list[Fault] = []
        self.horizon: int | None = self._setting("horizon", problem.horizon, _horizon, None)
        extra: Rule = (lambda value: values.mapping(value, values.text), EMPTY)
        capacity: Rule = (lambda value: values.per_period(value, self.horizon), 0)
        name: Rule = (values.name, NO_NAME)
        names: Rule = (values.names, ())
        arc_rules = {"id": name, "tail": name, "head": name, "capacity": capacity, "extra": extra}
        job_rules: dict[str, Rule] = {
            "id": name,
            "arcs": names,
            "nodes": names,
            "duration": (values.positive, 1),
            "earliest_start": (_optional(values.period), None),
            "latest_start": (_optional(values.period), None),
            "reduction": (values.share, 1),
            "uses": (lambda value: values.mapping(value, values.finite_amount), EMPTY),
            "after": names,
            "planned_start": (_optional(values.whole), None),
            "extra": extra,
        }
        arc_rules["two_way"] = (values.flag, False)
        node_rules = {"id": name, "capacity": capacity, "extra": extra}
        converted = {
            "horizon": self.horizon,
            "sources": self._setting("source", problem.sources, _terminals, ()),
            "sinks": self._setting("sink", problem.sinks, _terminals, ()),
            "arcs": self._records("arcs", problem.arcs, Arc, arc_rules, _is_plain_arc),
            "nodes": self._records("nodes", problem.nodes, Node, node_rules, lambda node: False),
            "jobs": self._records("jobs", problem.jobs, Job, job_rules, _is_plain_job),
            "max_jobs": self._setting("max_jobs", problem.max_jobs, _optional(self._max_jobs), None),
            "resources": self._resources(problem.resources),
            "apart": self._groups("apart", problem.apart),
            "together": self._groups("together", problem.together),
            "calendar": self._setting("calendar", problem.calendar, _optional(self._calendar), None),
            "name": self._setting("name", problem.name, _optional(values.text), None),
        }
        for field, value in converted.items():
            object.__setattr__(problem, field, value)

    def _setting(self, key: str, value: Any, convert: Callable[[Any], Any], fallback: Any) -> Any:
        try:
            return convert(value)
        except BadValue as bad:
            self.faults.append(Fault(key, None, "", f"{key} {bad}"))
            return fallback

    def _list(self, table: str, given: Any) -> list[Any]:
        members = self._setting(table, given, values.sequence, ())
        refuse_too_many(table, len(members))
        return list(members)

    def _records(
        self, table: str, given: Any, kind: type, rules: dict[str, Rule], is_plain: Callable[[Any], bool]
    ) -> tuple[Any, ...]:
        records = self._list(table, given)
        for position, record in enumerate(records):
            if not isinstance(record, kind):
                message = (
                    f"{subject(table, position, None)} must be {kind.__name__}(...), not {shown(record)}"
                )
                self.faults.append(Fault(table, position, "", message))
                blank = {field.name: rules[field.name][1] for field in dataclasses.fields(kind)}
                records[position] = kind(**blank)
            elif not is_plain(record):
                records[position] = kind(**self._fields(table, position, record, rules))
        return tuple(records)

    def _fields(self, table: str, position: int, record: Any, rules: dict[str, Rule]) -> dict[str, Any]:
        fields = {}
        for field, (convert, fallback) in rules.items():
            try:
                fields[field] = convert(getattr(record, field))
            except BadValue as bad:
                key = _KEYS.get(field, field)
                message = f"{subject(table, position, record.id)}: {key} {bad}"
                self.faults.append(Fault(table, position, key, message))
                fields[field] = fallback
        return fields

    def _max_jobs(self, value: Any) -> Any:
        return values.per_period(value, self.horizon, values.count)

    def _resources(self, given: Any) -> Mapping[str, Any]:
        amounts = self._setting("resources", given, lambda value: values.mapping(value, lambda x: x), EMPTY)
        refuse_too_many("resources", len(amounts))
        converted = dict.fromkeys(amounts, 0)
        for name, amount in amounts.items():
            try:
                converted[name] = values.per_period(amount, self.horizon)
            except BadValue as bad:
                self.faults.append(Fault("resources", name, "", f"resource {shown(name)}: amount {bad}"))
        return FrozenMap(converted)

    def _groups(self, table: str, given: Any) -> tuple[tuple[str, ...], ...]:
        groups = self._list(table, given)
        for position, group in enumerate(groups):
            try:
                groups[position] = values.names(values.sequence(group))
            except BadValue as bad:
                self.faults.append(Fault(table, position, "", f"{table} group {position + 1} {bad}"))
                groups[position] = ()
        return tuple(groups)

    def _calendar(self, calendar: Any) -> Calendar:
        if not (
            isinstance(calendar, Calendar)
            and isinstance(calendar.start, datetime)
            and isinstance(calendar.period, timedelta)
        ):
            raise BadValue(f"must be Calendar(start: datetime, period: timedelta), not {shown(calendar)}")
        if calendar.period <= timedelta() or calendar.period % timedelta(minutes=1):
            raise BadValue("period must be a whole number of minutes, 1 or more")
        if calendar.start.tzinfo or calendar.start.second or calendar.start.microsecond:
            raise BadValue("start must be a local time on a whole minute, without a time zone")
        try:
            calendar.begins((self.horizon or 0) + 2)
        except OverflowError:
            raise BadValue("runs past the year 9999") from None
        return calendar


def refuse_too_many(table: str, count: int) -> None:
    """Stop at once where a list is longer than the limit."""
    if count > limits.ITEMS:
        message = f"{table} has {count:,} entries; the limit is {limits.ITEMS:,}"
        raise InvalidProblem(Fault(table, None, "", message))


def _horizon(value: Any) -> int:
    if isinstance(value, int | float) and value > limits.HORIZON:
        raise BadValue(f"is {shown(value)} periods; the limit is {limits.HORIZON:,}")
    horizon = values.positive(value)
    return horizon if horizon <= limits.HORIZON else _horizon(horizon)


def _terminals(value: Any) -> tuple[str, ...]:
    if not (nodes := values.names(value)):
        raise BadValue("must name at least one node")
    return tuple(dict.fromkeys(nodes))


def _optional(convert: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: None if value is None else convert(value)


# Most records need no conversion, and recognising them is several times quicker than converting.


def _is_plain_name(name: Any) -> bool:
    return type(name) is str and name.isprintable() and name.strip() != ""


def _is_plain_names(names: Any) -> bool:
    return type(names) is tuple and (not names or all(map(_is_plain_name, names)))


def _is_plain_amount(amount: Any) -> bool:
    return type(amount) in _PLAIN_NUMBERS and 0 <= amount < 1e300


def _is_plain_period(period: Any) -> bool:
    return type(period) is int and 0 < period <= limits.HORIZON


def _is_plain_map(mapping: Any, is_plain: Callable[[Any], bool]) -> bool:
    return (
        type(mapping) is FrozenMap
        and all(map(_is_plain_name, mapping))
        and all(map(is_plain, mapping.values()))
    )


def _is_plain_arc(arc: Arc) -> bool:
    return (
        _is_plain_name(arc.id)
        and _is_plain_name(arc.tail)
        and _is_plain_name(arc.head)
        and _is_plain_amount(arc.capacity)
        and type(arc.two_way) is bool
        and (arc.extra is EMPTY or _is_plain_map(arc.extra, _is_plain_name))
    )


def _is_plain_job(job: Job) -> bool:
    return (
        _is_plain_name(job.id)
        and _is_plain_names(job.arcs)
        and _is_plain_names(job.nodes)
        and _is_plain_names(job.after)
        and _is_plain_period(job.duration)
        and (job.earliest_start is None or _is_plain_period(job.earliest_start))
        and (job.latest_start is None or _is_plain_period(job.latest_start))
        and (job.planned_start is None or _is_plain_period(job.planned_start))
        and type(job.reduction) in _PLAIN_NUMBERS
        and 0 < job.reduction <= 1
        and (job.uses is EMPTY or _is_plain_map(job.uses, _is_plain_amount))
        and (job.extra is EMPTY or _is_plain_map(job.extra, _is_plain_name))
    )
