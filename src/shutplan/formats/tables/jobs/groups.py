"""Tables of `apart` and `together` groups: a group a row, or a row for each member beside a group's label."""

import re
from collections.abc import Collection
from typing import Any

from shutplan.formats.draft import Draft
from shutplan.formats.tables.columns import vet_headings
from shutplan.formats.tables.conventions import Conventions
from shutplan.formats.tables.header import filled_rows
from shutplan.formats.tables.headings import squash
from shutplan.formats.tables.names import Ids, read_name, trimmed
from shutplan.formats.tables.rows import drop_unwanted
from shutplan.formats.tables.sheet import Sheet
from shutplan.formats.tables.table import Table
from shutplan.formats.tables.vocabulary import GROUPS, TABLES
from shutplan.model.wording import Speller, shown

_NUMBERED = re.compile(r"(.+?)(?:[ _]?\d+|[ _][a-z])", re.IGNORECASE)


def add_group(draft: Draft, rule: str, members: list[str], place: str, gone: Collection[str]) -> None:
    """Add an `apart` or `together` group without the jobs that are left out, and where it was written."""
    groups = draft.data.get(rule)
    groups = draft.data[rule] = groups if isinstance(groups, list) else []
    draft.spots[rule, len(groups)] = place
    groups.append([name for name in members if name not in gone])


def read_group_column(
    table: Table, rule: str, ids: list[str | None], jobs: Ids, gone: Collection[str]
) -> None:
    """A column of group labels, or of the other jobs that the rule ties a job to."""
    column = table.columns[rule]
    found = table.read(column, Ids(jobs.known, any_case=False).several, names=True)
    heading = squash(table.wording[column])
    are_jobs = any(name in jobs.known and not name.isdigit() for names in found for name in names or ())
    pairs = heading.endswith(("with", "from")) or ("group" not in heading and are_jobs)
    groups: dict[Any, tuple[list[str], str]] = {}
    for row, (job, labels) in enumerate(zip(ids, found, strict=True)):
        for label in labels or () if job else ():
            name = jobs.resolve(label)
            key, first = (frozenset((job, name)), [name]) if pairs else (label, [])
            members = groups.setdefault(key, (first, table.place(row, column)))[0]
            members += [] if job in members else [str(job)]
    for members, place in groups.values():
        add_group(table.draft, rule, members, place, gone)
    if not pairs and len({squash(label) for label in groups}) < len(groups):
        table.draft.doubt(
            table.place(None, column), "some labels differ only in case or spacing, but are different groups"
        )


def read_groups(
    sheet: Sheet, role: str, jobs: Ids, gone: Collection[str], draft: Draft, shared: Conventions
) -> None:
    """Add a table's groups to a draft. The table "groups" says in a column which rule each has."""
    table = Table(sheet, GROUPS, draft, shared, _header(sheet, Ids(jobs.known, any_case=False)), role)
    drop_unwanted(table)
    if not table.rows:
        return
    members = [table.columns["jobs"]] if "jobs" in table.columns else []
    for column in list(table.others):
        # A column with no heading before those that have one holds row numbers.
        if not any(table.headings[column:]) or _lists_jobs(table.headings[column]):
            members.append(table.claim(column, "jobs"))
    if not members and table.others == [] and "group" in table.columns:
        members = [table.columns.pop("group")]
    if not vet_headings(table, ([] if members else ["jobs"]) + (["rule"] if role == "groups" else [])):
        return
    labels = table.read(table.columns.get("group"), read_name, names=True)
    rules = table.read(table.columns.get("rule"), read_name) if role == "groups" else [role] * len(labels)
    found = {column: table.read(column, jobs.several, names=True) for column in sorted(members)}
    speller = Speller(jobs.known)
    groups: dict[tuple[str, Any], tuple[list[str], str]] = {}
    label: Any = None
    for row, given in enumerate(rules):
        if (rule := TABLES.key(given or "")) not in ("apart", "together"):
            table.complain(row, table.columns["rule"], f"must be apart or together, not {shown(given or '')}")
            continue
        names = [(column, name) for column, cells in found.items() for name in cells[row] or ()]
        # A lone job with no label continues the group above, as under a merged cell.
        label = labels[row] or (label if len(names) == 1 and label is not None else row)
        group = groups.setdefault((rule, label), ([], table.place(row, None)))[0]
        for column, name in names:
            if name in jobs.known:
                group.append(name)
            else:
                table.complain(row, column, f"unknown job {shown(name)}{speller.hint(name)}")
    for (rule, _), (group, place) in groups.items():
        add_group(draft, rule, group, place, gone)


def _lists_jobs(heading: str) -> bool:
    numbered = _NUMBERED.fullmatch(heading[:100])
    return "jobs" in (GROUPS.key(heading), numbered and GROUPS.key(numbered[1]))


def _header(sheet: Sheet, jobs: Ids) -> int:
    """The last row of headings above the first row with a job; -1 if there is none."""
    header = -1
    for position, cells in filled_rows(sheet):
        texts = [read_name(trimmed(cell)) for cell in cells if cell != ""]
        if texts == ["group", "job"]:
            return position
        if any(name in jobs.known for text in texts for name in jobs.several(text.lstrip("#"))):
            break
        if any(GROUPS.key(text) or _lists_jobs(text) for text in texts):
            header = position
    return header
