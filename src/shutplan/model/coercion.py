"""Validation, first half: every field of a problem as an immutable value of the right type and range."""

import dataclasses
from collections.abc import Mapping
from operator import attrgetter
from typing import Any

from shutplan.model import fields, limits, values
from shutplan.model.calendar import Calendar, checked_calendar
from shutplan.model.errors import Fault, InvalidProblem
from shutplan.model.fields import Key
from shutplan.model.frozen import EMPTY, FrozenMap
from shutplan.model.kinds import Convert, all_plain, converter
from shutplan.model.outline import Outline
from shutplan.model.shifts import ShiftPattern, is_pattern, pattern_of
from shutplan.model.values import BadValue
from shutplan.model.wording import shown

NO_NAME = ""  # stands in for an id that was refused


def subject(table: str, position: int, name: object) -> str:
    """An arc, node or job as messages name it."""
    named = isinstance(name, str | int) and name != NO_NAME
    return f"{table[:-1]} {shown(name)}" if named else f"{table[:-1]} number {position + 1}"


def member_label(table: str, name: object) -> str:
    """The value of a resource or a shift as messages name it."""
    return f"resource {shown(name)}: amount" if table == "resources" else f"shift {shown(name)}:"


class Coercion:
    """Converts a problem's fields in place, and collects what does not convert in `faults`."""

    def __init__(self, problem: Outline) -> None:
        self.faults: list[Fault] = []
        self.horizon: int | None = None
        self.calendar: Calendar | None = None
        for key in fields.PROBLEM.values():  # the horizon and the calendar come before what needs them
            value = self._field(key, getattr(problem, key.attribute))
            object.__setattr__(problem, key.attribute, value)
            if key.name in ("horizon", "calendar"):
                setattr(self, key.name, value)

    def _field(self, key: Key, given: Any) -> Any:
        match key.kind:
            case "records":
                return self._records(key.name, given)
            case "groups":
                return self._groups(key.name, given)
            case "resources" | "shifts":
                return self._by_name(key, given)
            case "calendar" if given is None:
                return None
            case "calendar":
                return self._setting(
                    key.name, given, lambda value: checked_calendar(value, self.horizon), None
                )
        return self._setting(key.name, given, converter(key, self.horizon), _harmless(key))

    def _setting(self, name: str, value: Any, convert: Convert, fallback: Any) -> Any:
        try:
            return convert(value)
        except BadValue as bad:
            self.faults.append(Fault(name, None, "", f"{name} {bad}"))
            return fallback

    def _list(self, table: str, given: Any) -> list[Any]:
        members = self._setting(table, given, values.sequence, ())
        refuse_too_many(table, len(members))
        return list(members)

    def _records(self, table: str, given: Any) -> tuple[Any, ...]:
        kind, keys = fields.RECORDS[table]
        records = self._list(table, given)
        faults: list[tuple[int, str, str]] = []
        strangers = set()
        for position, record in enumerate(() if set(map(type, records)) == {kind} else records):
            if not isinstance(record, kind):
                name = subject(table, position, None)
                faults.append((position, "", f"{name} must be {kind.__name__}(...), not {shown(record)}"))
                records[position] = kind(**{key.attribute: _harmless(key) for key in keys.values()})
                strangers.add(position)
        changes: dict[int, dict[str, Any]] = {}
        for key in keys.values():
            column, convert = fields.given_in(records, key), converter(key, self.horizon)
            if not column or all_plain(key, column, convert):
                continue
            for position, value in enumerate(map(attrgetter(key.attribute), records)):
                if value is key.default or position in strangers:
                    continue
                try:
                    plain = convert(value)
                except BadValue as bad:
                    name = subject(table, position, records[position].id)
                    faults.append((position, key.name, f"{name}: {key.name} {bad}"))
                    plain = _harmless(key)
                if plain is not value:
                    changes.setdefault(position, {})[key.attribute] = plain
        for position, changed in changes.items():
            records[position] = dataclasses.replace(records[position], **changed)
        self.faults += [Fault(table, *fault) for fault in sorted(faults, key=lambda fault: fault[0])]
        return tuple(records)

    def _by_name(self, key: Key, given: Any) -> Mapping[str, Any]:
        members = self._setting(key.name, given, lambda value: values.mapping(value, lambda x: x), EMPTY)
        refuse_too_many(key.name, len(members))
        converted: dict[str, Any] = dict.fromkeys(members, 1)
        convert = converter(key, self.horizon)
        for name, value in members.items():
            try:
                by_clock = key.kind == "shifts" and is_pattern(value)
                converted[name] = self._pattern(value) if by_clock else convert(value)
            except BadValue as bad:
                self.faults.append(Fault(key.name, name, "", f"{member_label(key.name, name)} {bad}"))
        return FrozenMap(converted)

    def _pattern(self, value: Any) -> ShiftPattern:
        pattern = pattern_of(value)
        if self.calendar is None:
            raise BadValue("a pattern needs a calendar: its start (a date) and its period (such as 1d)")
        return pattern

    def _groups(self, table: str, given: Any) -> tuple[tuple[str, ...], ...]:
        groups = self._list(table, given)
        for position, group in enumerate(groups):
            try:
                groups[position] = values.names(values.sequence(group))
            except BadValue as bad:
                self.faults.append(Fault(table, position, "", f"{table} group {position + 1} {bad}"))
                groups[position] = ()
        return tuple(groups)


def _harmless(key: Key) -> Any:
    """A value to go on with where the given one was refused."""
    if key.default is not fields.REQUIRED:
        return 0 if key.kind == "amount" else key.default  # no limit would be called unbounded
    return {"id": NO_NAME, "terminals": (), "amount": 0}.get(key.kind)


def refuse_too_many(table: str, count: int) -> None:
    """Stop at once where a list is longer than the limit."""
    if count > limits.ITEMS:
        message = f"{table} has {count:,} entries; the limit is {limits.ITEMS:,}"
        raise InvalidProblem(Fault(table, None, "", message))
