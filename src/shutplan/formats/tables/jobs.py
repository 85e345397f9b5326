"""The jobs table, and the tables that link jobs to resources and to each other."""

import math
import re
from collections.abc import Collection
from typing import Any

from shutplan.formats.draft import Draft
from shutplan.formats.tables import uses
from shutplan.formats.tables.cells import read_flag
from shutplan.formats.tables.names import Ids, read_id
from shutplan.formats.tables.table import EXTRA, Table
from shutplan.formats.tables.vocabulary import JOBS, squash, unit_of
from shutplan.formats.timing import Timeline
from shutplan.model.errors import Fault
from shutplan.model.values import BadValue
from shutplan.model.wording import Speller, shown

CREW_HEADINGS = ("crew", "crews", "team", "trade")  # such a column may name the resource that a job uses
AMOUNT_HEADINGS = ("amount", "quantity", "qty", "resourceamount", "units", "crewsize", "teamsize")
_LISTS = ("arcs", "nodes", "assets", "after")


class JobTable:
    """Reads the jobs into a draft that has the network and resources already."""

    def __init__(self, table: Table, arcs: Ids, nodes: Ids, resources: Collection[str]) -> None:
        self.table, self.draft = table, table.draft
        self.arcs, self.nodes, self.resources = arcs, nodes, resources
        self.timeline = Timeline(table.cells.shared.calendar)
        self.lists = self._list_columns()
        self.amounts = self._resource_columns()
        if "duration" in table.columns or "planned_start" not in table.columns:
            table.disown("planned_end")
        self.jobs: list[dict[str, Any]] = []
        self.ids = Ids(())
        self.readable = table.vet_headings(["id"])

    def _list_columns(self) -> dict[str, list[int]]:
        """A list may run over numbered columns: arc 1, arc 2."""
        table = self.table
        if "arcs" in table.columns and not any(
            str(row[table.columns["assets"]]) in self.nodes.known
            for row in table.rows
            if "assets" in table.columns
        ):
            table.disown("assets")  # beside the arcs it is a description
        lists: dict[str, list[int]] = {key: [] for key in _LISTS}
        for column in list(table.others):
            numbered = re.fullmatch(r"(\D+)\d", table.headings[column])
            if numbered and (key := JOBS.key(numbered[1])) in lists:
                lists[key].append(table.claim(column))
        return lists

    def _resource_columns(self) -> dict[int, str]:
        table, found = self.table, {}
        if (
            "uses" in table.columns
            and uses.heading_resource(table.headings[table.columns["uses"]], self.resources) in self.resources
        ):
            table.disown("uses")  # "uses (crew)" is about one resource
        for column in list(table.others):
            heading = table.headings[column]
            if EXTRA.match(heading):
                continue
            if name := uses.heading_resource(heading, self.resources):
                found[table.claim(column)] = name
            elif squash(heading) in AMOUNT_HEADINGS and "uses" in table.columns:
                table.columns.setdefault("amount", table.claim(column))
            elif (
                squash(heading) in CREW_HEADINGS
                and "uses" not in table.columns
                and self._names_resources(column)
            ):
                table.columns["uses"] = table.claim(column)
            elif name := uses.misspelt_resource(heading, self.resources):
                table.refuse_near_miss(column, name)
        return found

    def _names_resources(self, column: int) -> bool:
        names = {re.sub(r"[:=].*", "", str(row[column])) for row in self.table.rows}
        return any(uses.named_resource(name, self.resources) for name in names if name)

    def read(self) -> None:
        """Fill in the jobs, and the groups that their columns give."""
        table = self.table
        table.drop_footer(_LISTS)
        ids = table.read(table.columns.get("id"), read_id, "?", names=True)
        self.ids = Ids(filter(None, ids))
        fields = {"id": ids, **self._assets(), **self._times(), "after": self._names("after", self.ids)}
        fields |= {"reduction": self._reductions(), "uses": self._uses(), "extra": table.extras()}
        filled = {
            key: found for key, found in fields.items() if key == "id" or found.count(None) < len(found)
        }
        self.jobs = [dict(zip(filled, row, strict=True)) for row in zip(*filled.values(), strict=True)]
        self.draft.data["jobs"] = self.jobs
        self.draft.places["jobs"] = self._locate
        for rule in ("apart", "together"):
            if rule in table.columns:
                self._groups(rule, ids)

    def _locate(self, fault: Fault) -> str:
        if not isinstance(fault.item, int):
            return self.table.sheet.origin
        column = self.table.columns.get(fault.key)
        if column is None and fault.key in ("arcs", "nodes"):
            column = self.table.columns.get("assets")
        if fault.key == "uses":
            column = next((at for at, name in self.amounts.items() if shown(name) in fault.message), column)
        return self.table.place(fault.item, column)

    def _names(self, key: str, known: Ids) -> list[Any]:
        columns = sorted(
            [*self.lists[key], *([self.table.columns[key]] if key in self.table.columns else [])]
        )
        found = [self.table.read(column, known.several, names=True) for column in columns or [None]]  # type: ignore[list-item]
        if len(found) == 1:
            return found[0]
        return [[name for names in row for name in names or ()] for row in zip(*found, strict=True)]

    def _assets(self) -> dict[str, list[Any]]:
        arcs, nodes = self._names("arcs", self.arcs), self._names("nodes", self.nodes)
        if "assets" in self.table.columns or self.lists["assets"]:
            for row, names in enumerate(self._names("assets", Ids([*self.arcs.known, *self.nodes.known]))):
                for name in names or ():
                    found = nodes if name in self.nodes.known and name not in self.arcs.known else arcs
                    found[row] = [*(found[row] or ()), name]
        elif self.table.rows and not any(arcs) and not any(nodes) and self.table.others:
            self.draft.notes.append(
                f"{self.table.sheet.origin}: no job takes anything out; is there an arcs column?"
            )
        return {"arcs": arcs, "nodes": nodes}

    def _times(self) -> dict[str, list[Any]]:
        table, columns = self.table, self.table.columns
        unit = unit_of(table.headings[columns["duration"]]) if "duration" in columns else None
        if unit and self.draft.data.get("calendar") is None:
            self.draft.notes.append(
                f"{table.place(None, columns['duration'])}: no calendar, so durations are periods"
            )
            unit = None
        times = {"duration": table.read(columns.get("duration"), lambda cell: table.cells.length(cell, unit))}
        for key in ("earliest_start", "latest_start", "deadline", "planned_start"):
            times[key] = table.read_times(columns.get(key))
        ends, pins = (table.read_times(columns.get(key)) for key in ("planned_end", "fixed_start"))
        fixed = table.read(columns.get("fixed"), read_flag)
        if self.draft.data.get("calendar") is not None and table.cells.shared.calendar is None:
            return times
        for row, planned in enumerate(times["planned_start"]):
            try:
                if planned is not None and ends[row] is not None:
                    times["duration"][row] = (
                        math.ceil(self.timeline.closes(ends[row])) - self.timeline.start(planned) + 1
                    )
                pin = (
                    (planned or times["earliest_start"][row])
                    if fixed[row] and pins[row] is None
                    else pins[row]
                )
                if pin is not None:
                    times["earliest_start"][row] = times["latest_start"][row] = self.timeline.start(pin)
                elif fixed[row]:
                    table.complain(row, columns["fixed"], "a fixed job needs a planned start")
            except BadValue as bad:
                table.complain(row, None, f"a start or end {bad}")
        return times

    def _reductions(self) -> list[Any]:
        table, column = self.table, self.table.columns.get("reduction")
        shares = table.read(column, table.cells.share)
        if column is None or unit_of(table.headings[column]) != "%":
            return shares
        # Under "reduction (%)" 50 is a half, but so is 0.5 in a cell that is formatted as a percentage.
        if any(share and share > 1 for share in shares):
            return table.read(column, lambda cell: table.cells.share(cell, percent=True))
        for row, share in enumerate(shares):
            cell = table.rows[row][column]
            if share and isinstance(cell, str) and not cell.endswith("%"):
                self.draft.notes.append(
                    f"{table.place(row, column)}: {shown(cell)} is read as {100 * share:g}%, since no number "
                    "in the column is above 1. Write a % sign after a number that is a percentage."
                )
                break
        return shares

    def _uses(self) -> list[Any]:
        table = self.table
        found = table.read(
            table.columns.get("uses"), lambda cell: uses.read_amounts(cell, self.resources, table.cells)
        )
        for row, amount in enumerate(table.read(table.columns.get("amount"), table.cells.number)):
            if amount is not None and found[row]:
                found[row] = dict.fromkeys(found[row], amount)
        for column, name in self.amounts.items():
            for row, amount in enumerate(table.read(column, self._amount)):
                if amount is not None:
                    found[row] = {**(found[row] or {}), name: amount}
        return found

    def _amount(self, cell: Any) -> int | float:
        try:
            return self.table.cells.number(cell)
        except BadValue:
            if str(cell).lower() not in ("x", "yes", "y", "true", "no", "n", "false"):
                raise
            return int(read_flag(cell))

    def _groups(self, rule: str, ids: list[str | None]) -> None:
        """A column of group labels, or of the other jobs that the rule ties a job to."""
        table, column = self.table, self.table.columns[rule]
        found = table.read(column, self.ids.several, names=True)
        heading = squash(table.headings[column])
        names = {name for names in found for name in names or ()}
        are_jobs = any(name in self.ids.known and not name.isdigit() for name in names)
        pairs = heading.endswith(("with", "from")) or ("group" not in heading and are_jobs)
        groups: dict[Any, tuple[list[str], str]] = {}
        for row, (job, labels) in enumerate(zip(ids, found, strict=True)):
            for label in labels or () if job else ():
                key, first = (frozenset((job, label)), [label]) if pairs else (label, [])
                members = groups.setdefault(key, (first, table.place(row, column)))[0]
                members += [] if job in members else [str(job)]
        for members, place in groups.values():
            add_group(self.draft, rule, members, place)

    def read_links(self, table: Table, role: str) -> None:
        """Read a table with a row for each job and resource, or for each job and predecessor."""
        if not table.rows or not table.vet_headings(["job", "resource" if role == "uses" else "after"]):
            return
        columns, speller = table.columns, Speller(self.ids.known)
        by_id = {job["id"]: job for job in self.jobs}
        amounts = table.read(columns.get("amount"), table.cells.number)
        if role == "uses":
            linked = table.read(columns["resource"], lambda cell: [read_id(cell)], names=True)
        else:
            linked = table.read(columns["after"], self.ids.several, names=True)
        for row, name in enumerate(table.read(columns["job"], self.ids.one, names=True)):
            if name not in self.ids.known:
                table.complain(
                    row, columns["job"], f"unknown job {shown(name or '')}{speller.hint(name or '')}"
                )
            elif role == "uses":
                amount = 1 if amounts[row] is None else amounts[row]
                by_id[name]["uses"] = (by_id[name].get("uses") or {}) | dict.fromkeys(
                    linked[row] or (), amount
                )
            else:
                by_id[name]["after"] = [*(by_id[name].get("after") or ()), *(linked[row] or ())]


def add_group(draft: Draft, rule: str, members: list[str], place: str) -> None:
    """Add an `apart` or `together` group, and where it was written."""
    groups = draft.data.get(rule)
    groups = draft.data[rule] = groups if isinstance(groups, list) else []
    draft.spots[rule, len(groups)] = place
    groups.append(members)
