"""Which sheet or file is which table."""

from collections.abc import Sequence

from shutplan.formats.draft import Draft
from shutplan.formats.tables.sheet import Sheet
from shutplan.formats.tables.table import find_header
from shutplan.formats.tables.vocabulary import ARCS, JOBS, SETTINGS_HEADER, TABLES, squash, words
from shutplan.model.wording import shown

_READING_MATTER = ("readme", "notes", "help", "instructions", "about", "cover", "plan", "flows", "summary")
_ONLY_ONE = ("arcs", "jobs", "nodes")


def role_by_name(name: str) -> str | None:
    """The table that a name announces, also with a prefix or suffix as in "2027 - jobs"."""
    parts = [word for word in words(name) if not word.isdigit()]
    tails = (" ".join(parts[first:]) for first in range(len(parts)))
    return TABLES.key(name) or next(filter(None, map(TABLES.key, tails)), None)


def _role_by_header(sheet: Sheet) -> str | None:
    if find_header(sheet, ARCS)[1] >= {"id", "from", "to", "capacity"}:
        return "arcs"
    if find_header(sheet, SETTINGS_HEADER)[1] >= {"setting", "value"}:
        return "settings"
    keys = find_header(sheet, JOBS)[1]
    return "jobs" if "id" in keys and keys & {"arcs", "assets"} else None


def assign_roles(sheets: Sequence[Sheet], draft: Draft) -> dict[str, list[Sheet]]:
    """The sheets for each table: by name, or for a main table that no name announces, by header."""
    roles: dict[str, list[Sheet]] = {}
    unknown = []
    for sheet in sorted(sheets, key=lambda sheet: (TABLES.meaning(sheet.name) or ("", 1000))[1]):
        role = TABLES.key(sheet.name)
        if role is None and (loosely := role_by_name(sheet.name)) not in roles:
            role = loosely
        if role is None or (role in _ONLY_ONE and role in roles and squash(sheet.name) != role):
            unknown.append(sheet)
        elif role in _ONLY_ONE and role in roles:
            draft.complain(
                f"{sheet.origin}: a second {role} table, beside {roles[role][0].origin}; remove one"
            )
        else:
            roles.setdefault(role, []).append(sheet)
    for sheet in unknown:
        if squash(sheet.name) in _READING_MATTER or not any(cell != "" for row in sheet.rows for cell in row):
            continue
        if (role := TABLES.misspelt(sheet.name)) and role not in roles:
            draft.complain(f"{sheet.origin}: unknown table {shown(sheet.name)}; did you mean {shown(role)}?")
        elif (role := _role_by_header(sheet)) and role not in roles:
            draft.notes.append(f"{sheet.origin}: read as the {role} table")
        else:
            draft.notes.append(
                f"{sheet.origin}: not read; it is not one of the tables, or that table is given already"
            )
            continue
        roles[role] = [sheet]
    return roles
