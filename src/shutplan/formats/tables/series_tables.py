"""Tables of values that change with time, in the layouts that people choose."""

import itertools
import re
from datetime import date, datetime
from typing import Any

from shutplan.formats.tables import numbers
from shutplan.formats.tables.amounts import Quantity
from shutplan.formats.tables.cells import Length, elapsed
from shutplan.formats.tables.columns import say_unused, vet_headings
from shutplan.formats.tables.date_columns import as_days, read_dates, read_ends
from shutplan.formats.tables.headings import split_brackets, squash
from shutplan.formats.tables.measures import read_lengths, read_quantities
from shutplan.formats.tables.names import EXTRA, Ids, read_id
from shutplan.formats.tables.rows import doubt_statuses, drop_captions, drop_totals, drop_unwanted
from shutplan.formats.tables.series import MAX_JOBS, MIN_FLOW, Locate, Series, Subject
from shutplan.formats.tables.spans import DaySpan, first_of
from shutplan.formats.tables.table import Table
from shutplan.formats.tables.units import SHARE, flow_unit
from shutplan.formats.tables.vocabulary import SETTINGS
from shutplan.model import values
from shutplan.model.calendar import DAY
from shutplan.model.values import BadValue
from shutplan.model.wording import Speller, shown

_PERIOD_HEADING = re.compile(
    r"(?:capacity|available|amount)?[ _]*(period|week|day|p|t|w)?[ _]*(\d{1,6})", re.I
)
_REMARKS = ("", "note", "notes", "comment", "comments", "reason", "remarks")
_SIGNS = {"value": 0, "less": -1, "more": 1}
_SETTINGS = {"max_jobs": MAX_JOBS, "min_flow": MIN_FLOW}
_PRICED = re.compile(r"\b(value|price|cost|minimum)\b", re.IGNORECASE)
_ABSENCES = ("leave", "absences")
_SHUT = ("closed", "shut", "out", "offline", "blocked", "out of service")
_TIMES = ("from", "to", "period")
_FACTORS = re.compile("availability|factor|multiplier|reduction|derat(e|ing)$")


class SeriesTables:
    """Reads tables into a `Series`."""

    def __init__(self, series: Series, arcs: Ids, nodes: Ids) -> None:
        self.series, self.shared = series, series.shared
        self.ids = {"arc": arcs, "node": nodes}
        self._speller = Speller({**arcs.known, **nodes.known})
        self._resources = Speller(())

    def read_period_columns(self, table: Table, subjects: list[Subject | None]) -> bool:
        """Read columns that are headed by a period, a date or a span. True if there are any."""
        headed = {
            column: self._heading_time(table, column) for column in table.others if table.headings[column]
        }
        times = {column: time for column, time in headed.items() if time is not None}
        if len(times) == 1 and self.shared.horizon != 1:
            return False  # more likely a column such as "2026"
        self._doubt_spacing(table, list(times.values()), min(times, default=None))
        for column, time in times.items():
            found = read_quantities(table, table.claim(column, "period"))
            for row, (subject, value) in enumerate(zip(subjects, found, strict=True)):
                if subject and value is not None:
                    self.series.add(subject, value, self._whole(time), locator(table, row, column))
        return bool(times)

    def _heading_time(self, table: Table, column: int) -> Any:
        cell, calendar = table.header_cells[column], self.shared.calendar
        if numbered := _PERIOD_HEADING.fullmatch(table.headings[column]):
            weekly = (numbered[1] or "").lower().startswith("w") and calendar and calendar.period < 7 * DAY
            if not weekly and int(numbered[2]) < 20_000:
                return int(numbered[2]) if int(numbered[2]) <= (self.shared.horizon or 0) else None
        try:
            time = table.cells.when(cell)
            self.series.timeline.start(first_of(time))
            return time if isinstance(time, date | DaySpan) else None
        except BadValue as bad:
            if isinstance(cell, date) or re.match("is ambiguous|is a date", str(bad)):
                table.complain(None, column, f"the heading {bad}")
            return None

    def _whole(self, time: Any) -> dict[str, Any]:
        """In a list of periods a date stands for its period, or for its whole day if that is longer."""
        calendar = self.shared.calendar
        if type(time) is DaySpan:
            return {"from": time.first, "to": time.last}
        if calendar and isinstance(time, date) and (isinstance(time, datetime) or calendar.period >= DAY):
            time = self.series.timeline.start(time)
        return {"from": time, "to": time}

    def _doubt_spacing(self, table: Table, times: list[Any], column: int | None) -> None:
        days = sorted({time for time in times if type(time) is date})
        gaps = {(later - earlier).days for earlier, later in itertools.pairwise(days)}
        monthly = all(day.day == 1 for day in days)
        if (
            gaps
            and (monthly or gaps == {7})
            and self.shared.calendar
            and self.shared.calendar.period < 7 * DAY
        ):
            kind, form = ("month", f"{days[0]:%Y-%m}") if monthly else ("week", f"w/c {days[0]}")
            message = f"each date stands for one day; if it is meant for its whole {kind}, write it as {form}"
            table.draft.doubt(table.place(None, column), message)

    def read_table(self, table: Table, role: str) -> None:
        """Read rows that give a subject, a range and a value, or a range and a value for each subject."""
        columns = table.columns
        keys: list[str] = [key for key in ("arc", "node", "resource", "id") if key in columns]
        valued = "value" in columns and not table.is_foreign("value")
        in_figures = all(numbers.readings(str(cell)) for key in keys for cell in table.sample(columns[key]))
        by_column = role in _SETTINGS or not keys or (not valued and "period" in columns and in_figures)
        if by_column and not (table.has(_SIGNS) and keys and role not in _SETTINGS and role != "periods"):
            table.disown(
                *keys,
                *(
                    key
                    for key in ("less", "more", "duration", "cancelled", "active", "status", "time_zone")
                    if self._named(table, key)
                ),
            )
            table.disown(*(["value"] if self._named(table, "value") and not valued else []))
            keys = []
        drop_unwanted(table)
        drop_totals(table, _TIMES)
        if not table.rows:
            return
        doubt_statuses(table, "the row is read")
        self._resources = Speller(
            self.series.names("resource")
        )  # of earlier tables: "crew B" is no slip for "crew A"
        if keys:
            self._read_subject_rows(table, role, keys)
        else:
            self._read_subject_columns(table, role)

    def _named(self, table: Table, key: str) -> bool:
        """Whether a known heading is also the name of something that can vary."""
        heading = table.headings[table.columns[key]] if key in table.columns else None
        known = any(heading in ids.known for ids in self.ids.values())
        return (
            known
            or ("resource", heading) in self.series.found
            or (key == "value" and table.record.role == "resources")
        )

    def _read_subject_rows(self, table: Table, role: str, keys: list[str]) -> None:
        columns = table.columns
        if role != "resources":
            drop_captions(table)
        named = [table.read(columns[key], read_id, names=True) for key in keys]
        subjects = [
            self._row_subject(table, row, role, keys, names)
            for row, names in enumerate(zip(*named, strict=True))
        ]
        if role == "resources":
            subjects = self._join_resources(table, subjects)
        wide = self.read_period_columns(table, subjects)
        unknown = [column for column in table.others if squash(table.wording[column]) not in _REMARKS]
        if not table.has(_SIGNS) and len(unknown) == 1 and not wide:
            self._take_for_value(table, unknown[0], subjects)
        absences = squash(table.sheet.name) in _ABSENCES and "value" in columns and "less" not in columns
        if absences and "avail" not in table.wording[columns["value"]].lower():
            columns["less"] = columns.pop("value")
        if vet_headings(table, () if wide or table.has(_SIGNS) else ["value"]) and table.has(_SIGNS):
            spans, left = self.spans(table), list(subjects)
            for key in [key for key in _SIGNS if key in columns]:
                last = key == [key for key in _SIGNS if key in columns][-1]
                filled = [cells[columns[key]] != "" for cells in table.rows]
                mine = [subject if full or last else None for subject, full in zip(left, filled, strict=True)]
                passed_over = [
                    row for row, full in enumerate(filled) if full and subjects[row] and not left[row]
                ]
                table.doubt(
                    passed_over,
                    columns[key],
                    f"{shown(table.headings[columns[key]])} is not used beside an amount",
                )
                self._read_values(table, columns[key], mine, spans, _SIGNS[key])
                left = [None if full else subject for subject, full in zip(left, filled, strict=True)]
            say_unused(table)

    def _join_resources(self, table: Table, subjects: list[Subject | None]) -> list[Subject | None]:
        """A range for "Crew" belongs to "crew", if only that has a usual amount."""
        columns = [table.columns[key] for key in _TIMES if key in table.columns]
        pairs = zip(subjects, table.rows, strict=True)
        usual = Ids(one[1] for one, cells in pairs if one and all(cells[at] == "" for at in columns))
        return [one and (one[0], usual.resolve(one[1])) for one in subjects]

    def _take_for_value(self, table: Table, column: int, subjects: list[Subject | None]) -> None:
        """The one unknown column holds the amounts. Between dates they might be losses, so it is refused."""
        heading = table.wording[column]
        outside, units, _ = split_brackets(heading)
        names = {squash(subject[1]).removesuffix("s") for subject in subjects if subject}
        neutral = flow_unit(outside) or squash(heading).removesuffix("s") in names
        if table.has(_TIMES) and (not neutral or squash(table.sheet.name).startswith(("derat", "restrict"))):
            message = f"{shown(heading)} could be what is left or what is lost; call it 'available' or 'lost'"
            table.complain(None, column, message)
        elif not neutral:
            table.draft.note(table.place(None, column), f"{shown(heading)} is read as the amount available")
        table.columns["value"] = table.claim(column, "value")
        unit = outside if flow_unit(outside) else "".join(units[:1])
        table.meanings[column] = table.vocabulary.meaning(f"value ({unit})")

    def _read_subject_columns(self, table: Table, role: str) -> None:
        subjects: dict[int, tuple[Subject | None, str | None]] = {}
        if role == "periods" or table.others:
            table.disown(*(key for key in _SIGNS if key != "value" or role not in _SETTINGS))
        for column in list(table.others):
            name, unit = table.wording[column], ""
            if squash(name) in _REMARKS or EXTRA.match(name):
                continue
            outside, units, qualifiers = split_brackets(name)
            if units and not qualifiers and not self._is_known(name):
                name, unit = outside, units[0]
            subject = self._subject(table, None, column, role, "id", name)
            subjects[table.claim(column, ": ".join(filter(None, subject or ())))] = subject, unit
            table.units[column] = unit
        if role in _SETTINGS and "value" in table.columns:
            subjects[table.columns["value"]] = _SETTINGS[role], None
        if not subjects or not table.has(_TIMES):
            vet_headings(table, ["from", "value"] if role in _SETTINGS else ["id", "value"])
        spans = self.spans(table)
        for column, (subject, stated) in subjects.items():
            filled = [subject if cells[column] != "" else None for cells in table.rows]
            self._read_values(table, column, filled, spans, unit=stated)

    def _is_known(self, name: str) -> bool:
        return any(name in ids.known for ids in self.ids.values()) or ("resource", name) in self.series.found

    def _read_values(
        self,
        table: Table,
        column: int,
        subjects: list[Subject | None],
        spans: list[dict[str, Any] | None],
        sign: int = 0,
        unit: str | None = None,
    ) -> None:
        for cells in table.rows if sign <= 0 else ():
            if str(cells[column]).lower() in _SHUT:
                cells[column] = "100%" if sign else 0
        found = read_quantities(table, column, unit)
        bare = [one.number for one in found if one and one.unit is None]
        small = bool(bare) and all(isinstance(number, int | float) and number <= 1 for number in bare)
        flows = all(subject[0] in ("arc", "node") for subject in subjects if subject)
        if small and any(bare) and flows and _FACTORS.search(squash(table.wording[column])):
            table.draft.doubt(
                table.place(None, column), f"{shown(table.headings[column])} is read as shares: 1 is all"
            )
            found = [Quantity(one.number, one.unit or SHARE) if one else None for one in found]
        for row, (subject, value, span) in enumerate(zip(subjects, found, spans, strict=True)):
            if subject and span is not None:
                self.series.add(subject, value or Quantity(None), span, locator(table, row, column), sign)

    def spans(self, table: Table) -> list[dict[str, Any] | None]:
        """The range of each row; None where it could not be read."""
        complaints = len(table.draft.faults)
        periods = as_days(table, read_dates(table, "period"))
        dated = periods if "period" in table.columns else None
        firsts = read_dates(table, "from", dated)
        starts = [
            first_of(period if first is None else first)
            for first, period in zip(firsts, periods, strict=True)
        ]
        lasts = read_ends(table, "to", starts)
        if len(table.draft.faults) > complaints:
            return [None] * len(table.rows)
        self._doubt_spacing(table, periods, table.columns.get("period"))
        if "duration" in table.columns:
            lengths = read_lengths(table, table.columns["duration"])
            ends = table.convert(
                table.columns["duration"], lengths, lambda row, one: self._end(starts[row], one)
            )
            lasts = [end if last is None else last for last, end in zip(lasts, ends, strict=True)]
        found: list[dict[str, Any] | None] = []
        for first, last, period in zip(firsts, lasts, periods, strict=True):
            span = {} if period is None else self._whole(period)
            if type(first) is DaySpan and "to" not in table.columns:
                last = first.last
            found.append(
                span | {key: end for key, end in (("from", first_of(first)), ("to", last)) if end is not None}
            )
        return found

    def _end(self, start: Any, length: Length) -> int:
        timeline = self.series.timeline
        if length.unit is not None and length.unit.working:
            raise BadValue("cannot be in working time here; give the last day")
        return values.whole(timeline.start(start)) + values.whole(timeline.duration(elapsed(length))) - 1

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
        is_resource = ("resource", name) in self.series.found and key in ("resource", "id")
        for kind, known in self.ids.items():
            asset = name if is_resource else known.resolve(name)
            if key in (kind, "id") and role not in ("resources", "availability") and asset in known.known:
                return kind, asset
        if is_resource:
            return "resource", name
        if (setting := SETTINGS.key(name)) in _SETTINGS:
            return _SETTINGS[setting]
        if role in ("resources", "availability", "periods") and key in ("resource", "id"):
            if (alike := Ids(self.series.names("resource")).resolve(name)) != name and role != "resources":
                return "resource", alike
            if role == "periods" and _PRICED.search(name):
                table.complain(row, column, f"{shown(name)} belongs in a prices table, with a column 'node'")
                return None
            hint = self._resources.hint(name) or (self._speller.hint(name) if role == "periods" else "")
            if not hint or role == "resources":
                return "resource", name
            table.complain(row, column, f"unknown name {shown(name)}{hint}")
        else:
            kind = "arc or node" if key == "id" else key
            table.complain(row, column, f"unknown {kind} {shown(name)}{self._speller.hint(name)}")
        return None


def locator(table: Table, row: int, value_column: int) -> Locate:
    """Where the cells of a range are."""
    return lambda key: table.place(row, value_column if key == "value" else table.columns.get(key))
