"""Capacities, resources and `max_jobs` that change with time, in the layouts that people choose."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from shutplan.formats import ranges
from shutplan.formats.draft import Draft
from shutplan.formats.tables import dates
from shutplan.formats.tables.cells import Conventions
from shutplan.formats.tables.names import Ids, read_id
from shutplan.formats.tables.table import Table
from shutplan.formats.tables.vocabulary import SETTINGS, squash
from shutplan.formats.timing import Timeline
from shutplan.model.values import BadValue
from shutplan.model.wording import Speller, shown

Subject = tuple[str, str]
"""What varies: ("arc", id), ("node", id), ("resource", name) or MAX_JOBS."""

MAX_JOBS = ("max_jobs", "")
_PERIOD_HEADING = re.compile(
    r"(?:capacity|available|amount)?[ _]*(?:period|week|day|p|t|w)?[ _]*(\d{1,6})", re.I
)


@dataclass
class _Values:
    place: str
    default: Any = None
    ranges: list[dict[str, Any]] = field(default_factory=list)


class Series:
    """Collects a usual value and ranges for each subject."""

    def __init__(self, draft: Draft, shared: Conventions, arcs: Ids, nodes: Ids) -> None:
        self.draft, self.shared = draft, shared
        self.timeline = Timeline(shared.calendar)
        self.ids = {"arc": arcs, "node": nodes}
        self.found: dict[Subject, _Values] = {}
        self._speller = Speller({**arcs.known, **nodes.known})
        self._resources = Speller(())

    def add(self, subject: Subject, value: Any, span: dict[str, Any], place: Callable[[str], str]) -> None:
        """Record a value for a range of periods, or for all if `span` is empty. `place` locates its cells."""
        known = self.found.get(subject) or self.found.setdefault(subject, _Values(place("value")))
        name = shown(subject[1]) if subject[1] else subject[0]
        if not span:
            if None not in (known.default, value) and known.default != value:
                self.draft.complain(f"{place('value')}: duplicate value for {name}, first in {known.place}")
            known.default = known.default if value is None else value
        elif self.shared.calendar or self.draft.data.get("calendar") is None:
            entry = {**span, "value": value}
            complaints = ranges.judge(entry, self.timeline)
            for key, complaint in complaints:
                self.draft.complain(f"{place(key)}: {name}: {key} {complaint}")
            known.ranges += [] if complaints else [entry]

    def value(self, subject: Subject, usual: Any = None) -> Any:
        """A subject's value in the problem format, given what its own table says."""
        if (known := self.found.get(subject)) is None:
            return usual
        if None not in (usual, known.default) and usual != known.default:
            self.draft.complain(
                f"{known.place}: {shown(subject[1])} has a capacity already; give from and to"
            )
        default = usual if known.default is None else known.default
        return {"default": default, "ranges": known.ranges} if known.ranges else default

    def names(self, kind: str) -> list[str]:
        """The subjects of one kind."""
        return [name for found, name in self.found if found == kind]

    def read_period_columns(self, table: Table, subjects: list[Subject | None]) -> bool:
        """Read columns that are headed by a period or date. True if there are any."""
        spans = {}
        for column in table.others:
            cell = table.header_cells[column] if table.headings[column] else ""
            numbered = _PERIOD_HEADING.fullmatch(table.headings[column])
            try:
                if isinstance(cell, date) or dates.readings(str(cell)):
                    spans[column] = self.timeline.start(table.cells.day(cell))
                elif numbered and int(numbered[1]) <= (self.shared.horizon or 0):
                    spans[column] = int(numbered[1])
            except BadValue as bad:
                table.complain(None, column, f"the heading {bad}")
        if len(spans) == 1 and self.shared.horizon != 1:
            return False  # more likely a column such as "2026"
        for column, period in spans.items():
            found = table.read(table.claim(column), table.cells.number, 0)
            for row, (subject, value) in enumerate(zip(subjects, found, strict=True)):
                if subject and value is not None:
                    self.add(subject, value, {"from": period, "to": period}, _locator(table, row, column))
        return bool(spans)

    def read_table(self, table: Table, role: str) -> None:
        """Read rows that give a subject, a range and a value, or a range and a value for each subject."""
        table.drop_footer(("from", "to", "period"))
        if not table.rows:
            return
        columns = table.columns
        self._resources = Speller(
            self.names("resource")
        )  # of earlier tables: "crew B" is no slip for "crew A"
        keys: list[str] = [key for key in ("arc", "node", "resource", "id") if key in columns]
        if role == "max_jobs" or ("value" not in columns and "period" in columns) or not keys:
            for key in keys:
                table.disown(key)
            self._read_subject_columns(table, role)
            return
        named = [table.read(columns[key], read_id, names=True) for key in keys]
        subjects = [
            self._row_subject(table, row, role, keys, names)
            for row, names in enumerate(zip(*named, strict=True))
        ]
        wide = self.read_period_columns(table, subjects)
        if "value" not in columns and len(table.others) == 1 and not wide:
            columns["value"] = table.claim(table.others[0])
        if table.vet_headings(() if wide else ["value"]) and "value" in columns:
            self._read_values(table, columns["value"], subjects, self._spans(table))
            self._note_unused(table)

    def _read_subject_columns(self, table: Table, role: str) -> None:
        subjects = {}
        for column in list(table.others):
            heading = table.headings[column]
            if squash(heading) not in ("", "note", "notes", "comment", "comments", "reason", "remarks"):
                subjects[table.claim(column)] = self._subject(table, None, column, role, "id", heading)
        if role == "max_jobs" and "value" in table.columns:
            subjects[table.columns["value"]] = MAX_JOBS
        if not subjects or not {"from", "to", "period"} & table.columns.keys():
            table.vet_headings(["from", "value"] if role == "max_jobs" else ["id", "value"])
        spans = self._spans(table)
        for column, subject in subjects.items():
            filled = [subject if cells[column] != "" else None for cells in table.rows]
            self._read_values(table, column, filled, spans)

    def _read_values(
        self, table: Table, column: int, subjects: list[Subject | None], spans: list[dict[str, Any] | None]
    ) -> None:
        found = table.read(column, table.cells.series, 0)
        for row, (subject, value, span) in enumerate(zip(subjects, found, spans, strict=True)):
            if subject and span is not None:
                self.add(subject, value, span, _locator(table, row, column))

    def _spans(self, table: Table) -> list[dict[str, Any] | None]:
        """The range of each row; None where it could not be read."""
        complaints = len(self.draft.faults)
        firsts, lasts, periods = (
            table.read_times(table.columns.get(key)) for key in ("from", "to", "period")
        )
        if len(self.draft.faults) > complaints:
            return [None] * len(table.rows)
        # In a list of periods each date stands for its period; anywhere else, for itself.
        if self.shared.calendar:
            periods = [self.timeline.start(period) for period in periods]
        return [
            {
                key: end
                for key, end in (("from", _first(first, period)), ("to", _first(last, period)))
                if end is not None
            }
            for first, last, period in zip(firsts, lasts, periods, strict=True)
        ]

    def _row_subject(self, table: Table, row: int, role: str, keys: list[str], names: Any) -> Subject | None:
        for key, name in zip(keys, names, strict=True):
            if name is not None:
                return self._subject(table, row, table.columns[key], role, key, name)
        table.complain(row, table.columns[keys[0]], f"{table.headings[table.columns[keys[0]]]} is missing")
        return None

    def _subject(
        self, table: Table, row: int | None, column: int, role: str, key: str, name: str
    ) -> Subject | None:
        if role == "resources" and row is not None:
            quoted = table.rows[row][column] != name
            return MAX_JOBS if squash(name) == "maxjobs" and not quoted else ("resource", name)
        for kind, known in self.ids.items():
            if (
                key in (kind, "id")
                and role not in ("resources", "availability")
                and known.resolve(name) in known.known
            ):
                return kind, known.resolve(name)
        if ("resource", name) in self.found and key in ("resource", "id"):
            return "resource", name
        if SETTINGS.key(name) == "max_jobs":
            return MAX_JOBS
        if role in ("resources", "availability", "periods") and key in ("resource", "id"):
            hint = self._resources.hint(name) or (self._speller.hint(name) if role == "periods" else "")
            if not hint or role == "resources":
                return "resource", name
            table.complain(row, column, f"unknown name {shown(name)}{hint}")
        else:
            kind = "arc or node" if key == "id" else key
            table.complain(row, column, f"unknown {kind} {shown(name)}{self._speller.hint(name)}")
        return None

    def _note_unused(self, table: Table) -> None:
        for column in table.others:
            if heading := table.headings[column]:
                self.draft.notes.append(f"{table.place(None, column)}: not used: {shown(heading)}")


def _first(*choices: Any) -> Any:
    return next((choice for choice in choices if choice is not None), None)


def _locator(table: Table, row: int, value_column: int) -> Callable[[str], str]:
    return lambda key: table.place(row, value_column if key == "value" else table.columns.get(key))
