"""A problem from its tables."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from shutplan.formats.draft import Draft, Locate
from shutplan.formats.tables import numbers, uses
from shutplan.formats.tables.cells import Conventions, read_date_order, read_decimal_mark, read_flag
from shutplan.formats.tables.groups import read_groups
from shutplan.formats.tables.jobs import JobTable, add_group
from shutplan.formats.tables.names import Ids, read_id
from shutplan.formats.tables.roles import assign_roles
from shutplan.formats.tables.series import MAX_JOBS, Series, Subject
from shutplan.formats.tables.settings import Entry, Settings, adopt_calendar
from shutplan.formats.tables.sheet import Sheet
from shutplan.formats.tables.table import Table, filled_rows, find_header
from shutplan.formats.tables.vocabulary import ARCS, JOBS, LINKS, NODES, SERIES, TABLES, squash
from shutplan.model.errors import InputError
from shutplan.model.values import BadValue
from shutplan.model.wording import listed

_SERIES_TABLES = ("resources", "availability", "capacities", "max_jobs", "periods")


def conventions(date_order: str | None, decimal: str | None) -> Conventions:
    """The conventions that a caller has stated."""
    stated = {}
    for key, value, convert in (
        ("date_order", date_order, read_date_order),
        ("decimal", decimal, read_decimal_mark),
    ):
        try:
            stated[key] = None if value is None else convert(value)
        except BadValue as bad:
            raise InputError(f"{key.replace('_', ' ')} {bad}") from None
    return Conventions(stated["date_order"], stated["decimal"])


def read_tables(sheets: Sequence[Sheet], origin: str, shared: Conventions, given: Mapping[str, Any]) -> Draft:
    """A draft from some sheets. `given` has the caller's settings, which can replace a settings table."""
    draft = Draft({}, origin)
    roles = assign_roles(sheets, draft)
    found = listed(sheet.name for sheet in sheets) or "none"
    for role in ("arcs",) if "source" in given else ("arcs", "settings"):
        if role not in roles:
            draft.complain(f"{origin}: there is no {role} table; found {found}")
    if "arcs" not in roles or ("settings" not in roles and "source" not in given):
        raise draft.error()
    _Reader(roles, draft, shared).read(given)
    if "jobs" not in roles and "jobs" not in given:
        draft.notes.append(f"{origin}: there is no jobs table; found {found}")
    return draft


def read_job_sheets(sheets: Sequence[Sheet], draft: Draft, shared: Conventions) -> None:
    """Replace a draft's jobs with those of the sheet that is most like a jobs table."""
    if not sheets:
        raise InputError("the file of jobs has no sheets")
    sheet = max(
        sheets, key=lambda sheet: (TABLES.key(sheet.name) == "jobs", len(find_header(sheet, JOBS)[1]))
    )
    arcs, resources = draft.data.get("arcs"), draft.data.get("resources")
    records = [arc for arc in arcs if isinstance(arc, dict)] if isinstance(arcs, list) else []
    draft.override("jobs", [])
    adopt_calendar(draft, shared)
    jobs = JobTable(
        Table(sheet, JOBS, draft, shared),
        Ids(str(arc.get("id")) for arc in records),
        Ids(str(arc.get(end)) for arc in records for end in ("from", "to")),
        resources if isinstance(resources, dict) else (),
    )
    if jobs.readable:
        jobs.read()


class _Reader:
    def __init__(self, roles: dict[str, list[Sheet]], draft: Draft, shared: Conventions) -> None:
        self.roles, self.draft, self.shared = roles, draft, shared
        # Every table is opened before any cell is read, since each may settle the others' ambiguous cells.
        vocabularies = {"arcs": ARCS, "jobs": JOBS, "nodes": NODES, "uses": LINKS, "after": LINKS}
        vocabularies |= dict.fromkeys(_SERIES_TABLES, SERIES)
        self.tables = {
            role: [Table(sheet, vocabulary, draft, shared) for sheet in roles.get(role, ())]
            for role, vocabulary in vocabularies.items()
        }
        self.tables["resources"] = list(map(_with_or_without_header, self.tables["resources"]))
        headings = [heading for table in self.tables["jobs"] for heading in table.headings]
        self.settings = Settings(
            roles.get("settings", []) + roles.get("calendar", []), draft, shared, headings
        )

    def read(self, given: Mapping[str, Any]) -> None:
        draft = self.draft
        self.settings.read_general()
        for key in ("calendar", "horizon"):
            if key in given and draft.data[key] is None:
                draft.override(key, given[key])
                adopt_calendar(draft, self.shared)
        table = self.tables["arcs"][0]
        table.drop_footer(["from", "to"])
        if not table.vet_headings(["id", "from", "to"]):
            raise draft.error()
        ids, tails, heads = (
            table.read(table.columns[key], read_id, "?", names=True) for key in ("id", "from", "to")
        )
        tails, heads = _without_decimals(tails, heads), _without_decimals(heads, tails)
        arcs, nodes = Ids(filter(None, ids)), Ids(filter(None, tails + heads))
        series = Series(draft, self.shared, arcs, nodes)
        series.read_period_columns(table, [name and ("arc", name) for name in ids])
        self._read_series(series)
        if "capacity" not in table.columns and not series.names("arc"):
            table.vet_headings(["capacity"])
            raise draft.error()
        fields = {
            "id": ids,
            "from": tails,
            "to": heads,
            "capacity": _capacities(table, "arc", ids, series),
            "two_way": table.read(table.columns.get("two_way"), read_flag),
        }
        draft.data["arcs"] = _records(table, fields)
        draft.places["arcs"] = _locator(table)
        self._read_nodes(nodes, series)
        self.settings.read_terminals(
            Ids([*nodes.known, *(node["id"] for node in draft.data["nodes"] if node["id"])])
        )
        self._read_jobs(arcs, nodes, given.get("resources", draft.data["resources"]))

    def _read_series(self, series: Series) -> None:
        draft, settings = self.draft, self.settings
        for key in ("max_jobs", "resource"):
            for entry in settings.entries.get(key, ()):
                subject: Subject = MAX_JOBS if key == "max_jobs" else (key, entry.label)
                if found := settings.attempt(key, entry, _value_and_span):
                    series.add(subject, *found, lambda _, entry=entry: entry.place)  # type: ignore[misc,call-arg]
        for entry in settings.entries.get("resources", ()):
            for cell in entry.cells:
                one = entry._replace(cells=[cell])
                amounts = settings.attempt(
                    "resources", one, lambda one: uses.read_amounts(one.cells[0], (), one.reader)
                )
                for name, amount in (amounts or {}).items():
                    series.add(("resource", name), amount, {}, lambda _, entry=entry: entry.place)  # type: ignore[misc]
        for role in _SERIES_TABLES:
            for table in self.tables[role]:
                series.read_table(table, role)
        draft.data["max_jobs"] = series.value(MAX_JOBS)
        draft.data["resources"] = {
            name: series.value(("resource", name)) for name in series.names("resource")
        }
        for name in draft.data["resources"]:
            draft.spots["resources", name] = series.found["resource", name].place

    def _read_nodes(self, nodes: Ids, series: Series) -> None:
        records = []
        for table in self.tables["nodes"]:
            if table.rows and table.vet_headings(["id"]):
                ids = table.read(table.columns["id"], nodes.one, "?", names=True)
                series.read_period_columns(table, [name and ("node", name) for name in ids])
                records = _records(table, {"id": ids, "capacity": _capacities(table, "node", ids, series)})
                self.draft.places["nodes"] = _locator(table)
        listed_already = {record["id"] for record in records}
        for name in series.names("node"):
            if name not in listed_already:
                self.draft.spots["nodes", len(records)] = series.found["node", name].place
                records.append({"id": name, "capacity": series.value(("node", name))})
        self.draft.data["nodes"] = records

    def _read_jobs(self, arcs: Ids, nodes: Ids, resources: Mapping[str, Any]) -> None:
        ids = Ids(())
        for table in self.tables["jobs"]:
            jobs = JobTable(table, arcs, nodes, resources)
            if not jobs.readable:
                return
            jobs.read()
            ids = jobs.ids
            for role in ("uses", "after"):
                for links in self.tables[role]:
                    jobs.read_links(links, role)
        for role in ("apart", "together", "groups"):
            for entry in self.settings.entries.get(role, ()):
                add_group(self.draft, role, self.settings.names(role, entry, ids), entry.place)
            for sheet in self.roles.get(role, ()):
                read_groups(sheet, role, ids, self.draft, self.shared)


def _with_or_without_header(table: Table) -> Table:
    """Two columns, of names and amounts, need no header."""
    first = next(filled_rows(table.sheet), (0, []))[1]
    if len(first) != 2 or not numbers.readings(str(first[1])) or squash(str(first[0])) == "resource":
        return table
    bare = Table(table.sheet, SERIES, table.draft, table.cells.shared, -1)
    bare.columns, bare.others = {"resource": 0, "value": 1}, []
    return bare


def _value_and_span(entry: Entry) -> tuple[Any, dict[str, Any]] | None:
    reader, cells = entry.reader, entry.cells
    if str(cells[0]).lower() in ("none", "n/a", "-"):
        return None
    listing = len(cells) > 1 and all(re.fullmatch(r"[\d.,]+|inf", str(cell)) for cell in cells)
    value = [reader.number(cell) for cell in cells] if listing else reader.series(cells[0])
    return value, {key: reader.when(cell) for key, cell in entry.span.items()}


def _without_decimals(names: list[Any], others: list[Any]) -> list[Any]:
    """A program that writes 1 in one column and 1.0 all down the other means the same nodes."""
    floated = re.compile(r"\d+\.0").fullmatch
    if all(floated(name or "") for name in names) and all((name or "").isdigit() for name in others):
        return [name.removesuffix(".0") for name in names]
    return names


def _capacities(table: Table, kind: str, ids: list[Any], series: Series) -> list[Any]:
    usual = table.read(table.columns.get("capacity"), table.cells.series, 0)
    return [series.value((kind, name), capacity) for name, capacity in zip(ids, usual, strict=True)]


def _records(table: Table, fields: dict[str, list[Any]]) -> list[dict[str, Any]]:
    fields["extra"] = table.extras()
    return [dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)]


def _locator(table: Table) -> Locate:
    return lambda fault: (
        table.place(fault.item, table.columns.get(fault.key))
        if isinstance(fault.item, int)
        else table.sheet.origin
    )
