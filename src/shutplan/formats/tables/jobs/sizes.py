"""How much capacity each job takes: a share, an amount lost, or an amount that is left."""

import re
from fractions import Fraction
from typing import Any

from shutplan.formats.tables.amounts import plain
from shutplan.formats.tables.measures import read_quantities
from shutplan.formats.tables.table import Table
from shutplan.model.values import BadValue
from shutplan.model.wording import shown

_KEYS = ("reduction", "loses", "remaining")
_SHARES = dict.fromkeys(("full", "total", "full outage", "all"), "100%") | {"half": "50%"}
_SAYS_AMOUNT = re.compile("los[st]|derated|reduced", re.IGNORECASE)


def settle_columns(table: Table) -> None:
    """Give up the columns whose cells are no quantities."""
    for key in _KEYS:
        if table.is_foreign(key) or table.vocabulary.is_new(key):
            table.keep_if(key, lambda cell: str(cell).lower() in _SHARES or table.cells.quantity(cell))
    column = table.columns.get("reduction")
    if column is not None and "impact" in table.wording[column].lower() and not table.unit(column):
        table.keep_if(
            "reduction", lambda cell: str(cell).lower() in _SHARES or table.cells.quantity(cell).unit
        )
    if (column := table.columns.get("reduction")) is not None:
        for cells in table.rows:
            cells[column] = _SHARES.get(str(cells[column]).lower(), cells[column])


def read_sizes(table: Table, jobs: list[dict[str, Any]]) -> None:
    """Add `reduction`, `loses` or `remaining` to jobs that have their assets."""
    for key in _KEYS:
        if (column := table.columns.get(key)) is None:
            continue
        found = read_quantities(table, column)
        bare = [
            one.number for one in found if one and one.unit is None and isinstance(one.number, int | float)
        ]
        large = any(number > 1 for number in bare)
        heading = table.wording[column]
        amounts = key != "reduction" or (large and bool(_SAYS_AMOUNT.search(heading)))
        if key == "remaining" and "availability" in heading.lower() and not large:
            amounts = False
        elif (
            amounts
            and bare
            and (key == "reduction" or (not large and table.shared.version < 2 and any(bare)))
        ):
            message = (
                f"{shown(table.headings[column])} is read as amounts of flow; if they are shares, write 50%"
            )
            table.draft.doubt(table.place(None, column), message)
        rates = any(unit and unit.per for unit in table.shared.amounts.of_arcs.values())
        totals = [
            row
            for row, one in enumerate(found)
            if rates and one and one.unit and not (one.unit.per or one.is_share)
        ]
        table.doubt(totals, column, "this is read as an amount in each period, not for the whole job")
        causes = set()
        for row, (job, one) in enumerate(zip(jobs, found, strict=True)):
            if one is None:
                continue
            try:
                if one.is_share or (one.unit is None and not amounts):
                    _take_share(job, key, one.number)
                else:
                    name = "remaining" if key == "remaining" else "loses"
                    job[name] = table.shared.amounts.flow(one, *job.get("arcs", ()))
            except BadValue as bad:
                if str(bad) not in causes:
                    table.complain(row, column, f"{shown(table.headings[column])} {bad}")
                causes.add(str(bad))


def _take_share(job: dict[str, Any], key: str, share: Any) -> None:
    if key == "remaining":
        if not (isinstance(share, int | float) and 0 <= share <= 1):
            raise BadValue(f"must be a share from 0% to 100%, not {shown(share)}")
        share = plain(1 - Fraction(str(share)))
    if share == 0 and key != "reduction":
        job["loses"] = 0
    else:
        job["reduction"] = share
