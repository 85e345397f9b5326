"""The settings table: a setting and its value in each row, or else in each column."""

import contextlib
import dataclasses
import itertools
import re
from collections.abc import Callable, Collection
from datetime import date
from typing import Any, NamedTuple

from shutplan.formats.draft import Draft
from shutplan.formats.tables import dates
from shutplan.formats.tables.cells import Cells, Conventions, read_date_order, read_decimal_mark, read_flag
from shutplan.formats.tables.names import BLANKS, Ids, from_json, read_name
from shutplan.formats.tables.sheet import Sheet
from shutplan.formats.tables.table import Table, filled_rows, find_header
from shutplan.formats.tables.vocabulary import SETTINGS, SETTINGS_HEADER, squash, unit_of
from shutplan.formats.timing import Timeline, calendar_of
from shutplan.model import values
from shutplan.model.values import BadValue
from shutplan.model.wording import Speller, shown

_RESOURCE = re.compile(r"resources?\b[\s:._-]*(.+)|resources?_(.+)", re.IGNORECASE | re.DOTALL)
_NAMES = ("source", "sink", "name", "apart", "together", "comment")
_FAULT_KEYS = {"calendar_start": "calendar", "calendar_period": "calendar", "calendar_end": "horizon"}


class Entry(NamedTuple):
    """One setting as written."""

    label: str
    cells: list[Any]  # the value, and those beside it under no heading
    place: str
    reader: Cells
    span: dict[str, Any]  # the cells under "from" and "to"


class Settings:
    """The entries of the settings tables, by key. A resource's entries are under "resource"."""

    def __init__(
        self, sheets: list[Sheet], draft: Draft, shared: Conventions, headings: Collection[str]
    ) -> None:
        self.draft, self.shared = draft, shared
        self.entries: dict[str, list[Entry]] = {}
        self._job_headings = {squash(heading).removeprefix("uses") for heading in headings}
        for sheet in sheets:
            self._collect(sheet)
        for key in ("horizon", "source", "sink", "calendar", "max_jobs", "name", "version") if sheets else ():
            entries = (self.entries.get(found) for found in (key, f"{key}_period", f"{key}_start"))
            place = next((found[0].place for found in entries if found), sheets[0].origin)
            draft.places[key] = lambda fault, place=place: place  # type: ignore[misc]

    def _collect(self, sheet: Sheet) -> None:
        header, keys = find_header(sheet, SETTINGS_HEADER)
        top, across = find_header(sheet, SETTINGS)
        rows = list(filled_rows(sheet))
        down = {SETTINGS.key(str(next(cell for cell in cells if cell != ""))) for _, cells in rows} - {None}
        sideways = "value" not in keys and len(across) > max(len(down), 1)
        if sideways:
            turned = itertools.zip_longest(*(cells for at, cells in rows if at >= top), fillvalue="")
            body = Table(
                dataclasses.replace(sheet, rows=list(turned)), SETTINGS_HEADER, self.draft, self.shared, -1
            )
        else:
            body = Table(sheet, SETTINGS_HEADER, self.draft, self.shared, header if "value" in keys else -1)
        numeric: set[str] = set()
        reader = Cells(self.shared, sheet.delimiter, lambda _: numeric)
        for row, cells in enumerate(body.rows):
            label_at = body.columns.get("setting", next(at for at, cell in enumerate(cells) if cell != ""))
            value_at = body.columns.get("value", label_at + 1)
            beside = itertools.takewhile(lambda at: not body.headings[at], range(value_at + 1, len(cells)))
            given = [cells[at] for at in (value_at, *beside) if at < len(cells) and cells[at] != ""]
            span: dict[str, Any] = {
                key: cells[body.columns[key]] for key in ("from", "to") if key in body.columns
            }
            place = sheet.place(top + 1, body.positions[row]) if sideways else body.place(row, value_at)
            span = {key: cell for key, cell in span.items() if cell != ""}
            entry = Entry(read_name(cells[label_at]), given, place, reader, span)
            if given and (key := self._key(entry, may_be_title=body.header < 0 and not self.entries)):
                self.entries.setdefault(key[0], []).append(key[1])
                numeric.update(cell for cell in given if type(cell) is str and key[0] not in _NAMES)

    def _key(self, entry: Entry, may_be_title: bool) -> tuple[str, Entry] | None:
        if key := SETTINGS.key(entry.label):
            return key, entry
        if prefixed := _RESOURCE.fullmatch(entry.label):
            return "resource", entry._replace(label=prefixed[1] or prefixed[2])
        if key := SETTINGS.key(re.sub(r"\d+$", "", entry.label)):
            return key, entry
        if key := SETTINGS.misspelt(entry.label):
            meant = key.replace("_", " ")
            self._complain(entry, f"unknown setting {shown(entry.label)}; did you mean {shown(meant)}?")
            return key, entry
        if squash(entry.label) in self._job_headings:
            return "resource", entry
        if not may_be_title:
            hint = Speller([key.replace("_", " ") for key in SETTINGS.keys]).hint(entry.label)
            self._complain(entry, f"unknown setting {shown(entry.label)}{hint}")
        return None

    def _complain(self, entry: Entry, message: str) -> None:
        self.draft.complain(f"{entry.place}: {message}")

    def attempt(self, key: str, entry: Entry, convert: Callable[[Entry], Any]) -> Any:
        """What an entry says, or None after a complaint that also stands for its being missing."""
        try:
            return convert(entry)
        except BadValue as bad:
            self._complain(entry, f"{entry.label} {bad}")
            self.draft.excused.add((_FAULT_KEYS.get(key, key), None, ""))
            return None

    def single(self, key: str, convert: Callable[[Entry], Any]) -> Any:
        """A setting that has one value."""
        entries = [
            entry
            for entry in self.entries.get(key, ())
            if key == "name" or str(entry.cells[0]).lower() not in BLANKS
        ]
        for entry in entries[1:]:
            if entry.cells != entries[0].cells:
                self._complain(entry, f"{entry.label} is set twice, first in {entries[0].place}")
        return self.attempt(key, entries[0], convert) if entries else None

    def read_general(self) -> None:
        """Fill in how cells are to be read, the calendar, the horizon and the name."""
        shared, data = self.shared, self.draft.data
        shared.decimal = shared.decimal or self.single(
            "decimal", lambda entry: read_decimal_mark(entry.cells[0])
        )
        shared.date_order = shared.date_order or self.single("date_order", _date_order)
        shared.decimal = shared.decimal or self.single("thousands", _mark_beside_thousands)
        shared.date_order = shared.date_order or self.single(
            "day_first", lambda entry: "dmy" if read_flag(entry.cells[0]) else "mdy"
        )
        shared.serial_dates = self.single("serial_dates", lambda entry: read_flag(entry.cells[0]))
        data["name"] = self.single("name", lambda entry: read_name(entry.cells[0]))
        data["version"] = self.single("version", lambda entry: entry.reader.number(entry.cells[0]))
        calendar = self.single("calendar", _whole_calendar) or {}
        for key, convert in (("start", _day), ("period", _period)):
            if f"calendar_{key}" in self.entries:
                calendar[key] = self.single(f"calendar_{key}", convert)
        data["calendar"] = calendar if calendar or "calendar" in self.entries else None
        dated = bool(calendar)
        data["horizon"] = self.single("horizon", lambda entry: _horizon(entry, dated))
        if (end := self.single("calendar_end", _day)) and data["horizon"] is None:
            data["horizon"] = end
        adopt_calendar(self.draft, shared)

    def read_terminals(self, nodes: Ids) -> None:
        """Fill in the sources and sinks."""
        for key in ("source", "sink"):
            named = [self.names(key, entry, nodes) for entry in self.entries.get(key, ())]
            self.draft.data[key] = [name for names in named for name in names] or None

    def names(self, key: str, entry: Entry, known: Ids) -> list[str]:
        """The ids that an entry lists."""
        found = self.attempt(
            key, entry, lambda _: [name for cell in entry.cells for name in known.several(cell)]
        )
        return found or []


def adopt_calendar(draft: Draft, shared: Conventions) -> None:
    """Tell the cell readers the calendar and horizon, if those are sound; validation reports the rest."""
    calendar = draft.data.get("calendar")
    with contextlib.suppress(BadValue):
        if isinstance(calendar, dict):
            shared.calendar = calendar_of(calendar.get("start"), calendar.get("period"))
        shared.horizon = values.positive(Timeline(shared.calendar).horizon(draft.data.get("horizon")))


def _date_order(entry: Entry) -> str | None:
    year_first = squash(str(entry.cells[0])).startswith(("y", "iso"))
    return None if year_first else read_date_order(entry.cells[0])


def _mark_beside_thousands(entry: Entry) -> str:
    return "," if read_decimal_mark(entry.cells[0]) == "." else "."


def _day(entry: Entry) -> Any:
    return entry.reader.day(entry.cells[0])


def _period(entry: Entry) -> Any:
    return entry.reader.length(entry.cells[0], unit_of(entry.label))


def _horizon(entry: Entry, dated: bool) -> Any:
    cell = entry.cells[0]
    if isinstance(cell, date) or (isinstance(cell, str) and not cell.isdigit() and dates.readings(cell)):
        return entry.reader.day(cell)
    return entry.reader.length(cell, unit_of(entry.label) if dated else None)


def _whole_calendar(entry: Entry) -> dict[str, Any]:
    first = entry.cells[0]
    if isinstance(first, str) and isinstance(parsed := from_json(first), dict):
        return parsed
    parts = entry.cells
    if len(parts) == 1 and (
        both := re.fullmatch(r"(.{6,40}?)[;, ]+(\d* ?[a-z]+)", str(first), re.IGNORECASE)
    ):
        parts = list(both.groups())
    return {
        "start": entry.reader.day(parts[0]),
        "period": entry.reader.length(parts[1]) if parts[1:] else None,
    }
