"""Resource amounts in cells and headings: "crew: 2; crane: 1", or a column for each resource."""

import re
from collections.abc import Collection
from typing import Any

from shutplan.formats.tables.amounts import scaled
from shutplan.formats.tables.cells import Cells, read_flag
from shutplan.formats.tables.columns import refuse_near_miss
from shutplan.formats.tables.headings import is_typo, split_brackets, squash
from shutplan.formats.tables.jobs.tools import Tool
from shutplan.formats.tables.names import EXTRA, from_json, read_id, read_name
from shutplan.formats.tables.table import Table
from shutplan.formats.tables.units import PERCENT, time_unit
from shutplan.model.values import BadValue
from shutplan.model.wording import listed, shown

CREW_HEADINGS = ("crew", "crews", "team", "trade", "gang", "labour", "labor", "assignedto", "workgroup")
"""Such a column may name the resource that a job uses."""
AMOUNT_HEADINGS = ("amount", "quantity", "qty", "resourceamount", "units", "crewsize", "teamsize")
HEADCOUNTS = (
    "people",
    "persons",
    "workers",
    "headcount",
    "numberofpeople",
    "noofpeople",
    "number",
    "manning",
)
_PREFIXED = re.compile(
    r"(?:uses?|resources?|needs)(?:\s*[:.]\s*|[\s_-]*\(|[\s_-]+)(.+)", re.IGNORECASE | re.DOTALL
)
_AFFIXES = re.compile("^(uses|numberof|noof)|(needed|required|used|use|usage|size|count|amount|demand)$")
_AMOUNT = r"(?P<amount>[-+]?\d[\d.,]*)"
_FORMS = (
    re.compile(rf"(?P<name>.+?)\s*[\[(]\s*{_AMOUNT}\s*(?P<unit>[^\d\])]*)[\])]"),
    re.compile(rf"(?P<name>.+?)\s*(?:[:=(*]|\s[x\u00d7]|\s)\s*{_AMOUNT}\)?"),
    re.compile(rf"{_AMOUNT}\s*(?:[x\u00d7*]\s|\s)\s*(?P<name>.+)"),
)


def named_resource(name: str, resources: Collection[str]) -> str | None:
    """The one resource that a name stands for, whatever its case, spacing or plural."""
    if name in resources:
        return name
    for stem in (squash(name), _AFFIXES.sub("", squash(name))):
        alike = [known for known in resources if squash(known).removesuffix("s") == stem.removesuffix("s")]
        if stem and len(alike) == 1:
            return alike[0]
    return None


def heading_resource(heading: str, resources: Collection[str]) -> str | None:
    """The resource whose amounts a column holds. After "uses" it need not be a known one."""
    prefixed = _PREFIXED.fullmatch(heading)
    if prefixed is None:
        return named_resource(heading, resources)
    name = read_name(prefixed[1])
    known = named_resource(name, resources) or named_resource(heading, resources)
    return known or (name if heading.lower().startswith("uses") else None)


def misspelt_resource(heading: str, resources: Collection[str]) -> str | None:
    """The resource that a heading is a slip away from."""
    return next((name for name in resources if is_typo(squash(heading), squash(name))), None)


def read_amounts(cell: Any, resources: Collection[str], cells: Cells) -> dict[str, Any]:
    """Names with amounts, as "crew: 2", "crew=2", "2 crew", "crew[200%]" or just "crew" for 1."""
    parsed = from_json(cell) if isinstance(cell, str) and cell.startswith("{") else cell
    if isinstance(parsed, dict):
        return parsed
    text = read_id(cell)
    if text not in resources and re.fullmatch(_AMOUNT, text):
        if len(resources) != 1:
            raise BadValue(f'must name the resource, as in "crew: 2", not {shown(cell)}')
        return {next(iter(resources)): cells.number(cell)}
    amounts: dict[str, Any] = {}
    for part in [text] if text in resources else re.split(r"[;|\n]|,(?!\d)|(?<!\d),|\s\+\s", text):
        name = " ".join(part[:200].split())
        amount: int | float = 1
        if name not in resources and (
            form := next(filter(None, (one.fullmatch(name) for one in _FORMS)), None)
        ):
            name, amount = form["name"], cells.number(form["amount"])
            amount = scaled(amount, PERCENT.size) if form.groupdict().get("unit") == "%" else amount
        if name:
            name = named_resource(name, resources) or name
            if name in amounts:
                raise BadValue(f"names {shown(name)} twice")
            amounts[name] = amount
    return amounts


class UseColumns:
    """The columns of a jobs table that say what each job uses. Those in `amounts` are for one resource."""

    def __init__(self, table: Table, resources: Collection[str], tool: Tool | None) -> None:
        self.table, self.resources, self.tool = table, resources, tool
        self.amounts: dict[int, str] = {}
        for key, column in list(table.columns.items()):
            named = heading_resource(table.wording[column], resources) in resources
            if named and (key == "uses" or table.is_foreign(key) or table.vocabulary.is_new(key)):
                table.disown(key)  # "uses (crew)" is about one resource
        counts = []
        for column in list(table.others):
            heading = table.wording[column]
            if EXTRA.match(heading):
                continue
            if (
                squash(heading) in CREW_HEADINGS
                and "uses" not in table.columns
                and self._names_resources(column)
            ):
                table.columns["uses"] = table.claim(column, "uses")
            elif name := heading_resource(heading, resources):
                self.amounts[table.claim(column, f"uses: {name}")] = name
                if name not in heading.split(": ") and any(map(time_unit, split_brackets(heading)[1])):
                    message = f"{shown(heading)} is effort; give the number who are at work in each period"
                    table.complain(None, column, message)
            elif squash(heading) in AMOUNT_HEADINGS + (HEADCOUNTS if self._only_names() else ()):
                counts.append(column)
            elif name := misspelt_resource(heading, resources):
                refuse_near_miss(table, column, name)
        if counts and "uses" in table.columns:
            table.columns["amount"] = table.claim(counts[0], "amount")
            table.kept |= {counts[0]} if squash(table.wording[counts[0]]) in HEADCOUNTS else set()

    def _only_names(self) -> bool:
        cells = self.table.sample(self.table.columns["uses"]) if "uses" in self.table.columns else []
        return all(cell in self.resources or not re.search(r"\d", str(cell)) for cell in map(str, cells))

    def _names_resources(self, column: int) -> bool:
        names = {re.sub(r"[:=\[(,;].*", "", str(row[column])).strip() for row in self.table.rows}
        return any(named_resource(name, self.resources) for name in names if name)

    def read(self) -> list[Any]:
        """The resources of each row, with their amounts."""
        table, column = self.table, self.table.columns.get("uses")
        lenient = self.tool is not None or table.is_foreign("uses")
        if column is not None and lenient and not self.resources:
            found = table.read(
                column,
                lambda cell: dict.fromkeys(re.split(r"\s*[,;]\s*", re.sub(r"\[.*?\]", "", read_name(cell)))),
            )
        else:
            found = table.read(column, lambda cell: read_amounts(cell, self.resources, table.cells))
        if column is not None and lenient:  # a program names every resource, with a limit or without
            if unknown := dict.fromkeys(
                name for uses in found for name in uses or () if name not in self.resources
            ):
                message = (
                    f"no limit is given for {listed(unknown, most=10)}; to "
                    "keep to one, list it under resources"
                )
                table.draft.doubt(table.place(None, column), message)
                table.kept.add(column)
            found = [
                {name: uses[name] for name in uses or () if name in self.resources} or None for uses in found
            ]
        for row, amount in enumerate(table.read(table.columns.get("amount"), self.amount)):
            if amount is not None and found[row]:
                found[row] = dict.fromkeys(found[row], amount)
        for at, name in self.amounts.items():
            for row, amount in enumerate(table.read(at, self.amount)):
                if amount is not None:
                    found[row] = {**(found[row] or {}), name: amount}
        return found

    def amount(self, cell: Any) -> int | float:
        """A number, a project tool's "200%", or a tick."""
        cells = self.table.cells
        if type(cell) is str and cell.endswith("%"):
            return scaled(cells.number(cell[:-1].strip()), PERCENT.size)
        try:
            return cells.number(cell)
        except BadValue:
            if str(cell).lower() not in ("x", "yes", "y", "true", "no", "n", "false"):
                raise
            return int(read_flag(cell))
