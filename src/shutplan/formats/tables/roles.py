"""Which sheet or file is which table."""

from collections.abc import Sequence

from shutplan.formats.draft import Draft
from shutplan.formats.tables.sheet import Sheet
from shutplan.formats.tables.table import filled_rows, find_header
from shutplan.formats.tables.vocabulary import (
    ARCS,
    GROUPS,
    JOBS,
    LINKS,
    SERIES,
    SETTINGS_HEADER,
    TABLES,
    squash,
    words,
)
from shutplan.model.wording import shown

_READING_MATTER = ("readme", "notes", "help", "instructions", "about", "cover", "plan", "flows", "summary")
_ONLY_ONE = ("arcs", "jobs", "nodes", "settings")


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


def _fits(sheet: Sheet, role: str) -> bool:
    """Whether a sheet with a loose name, such as "Rules" or "Changes", is headed like an optional table."""
    vocabularies = {"groups": GROUPS, "uses": LINKS, "after": LINKS, "periods": SERIES, "capacities": SERIES}
    if role not in vocabularies or squash(sheet.name) == role:
        return True
    keys = find_header(sheet, vocabularies[role])[1]
    return len(keys) > 1 or (keys == {"period"} and squash(sheet.name) != "changes")


def assign_roles(sheets: Sequence[Sheet], draft: Draft) -> dict[str, list[Sheet]]:
    """The sheets for each table: by name, or for a main table that no name announces, by header."""
    roles: dict[str, list[Sheet]] = {}
    unknown = []
    for sheet in sorted(sheets, key=lambda sheet: (TABLES.meaning(sheet.name) or ("", 1000))[1]):
        role, exact = role_by_name(sheet.name), TABLES.key(sheet.name) is not None
        if role in roles and role in _ONLY_ONE and squash(sheet.name) == role:
            draft.complain(
                f"{sheet.origin}: a second {role} table, beside {roles[role][0].origin}; remove one"
            )
        elif role is None or (role in roles and (role in _ONLY_ONE or not exact)) or not _fits(sheet, role):
            unknown.append(sheet)
        else:
            roles.setdefault(role, []).append(sheet)
            draft.notes += [] if exact else [f"{sheet.origin}: read as the {role} table"]
    for sheet in unknown:
        if (role := _role_by_header(sheet)) and role not in roles and not TABLES.misspelt(sheet.name):
            draft.notes.append(f"{sheet.origin}: read as the {role} table")
            roles[role] = [sheet]
        elif squash(sheet.name) in _READING_MATTER or next(filled_rows(sheet), None) is None:
            continue
        elif role_by_name(sheet.name) is None and (role := TABLES.misspelt(sheet.name)) and role not in roles:
            draft.complain(f"{sheet.origin}: unknown table {shown(sheet.name)}; did you mean {shown(role)}?")
            roles[role] = [sheet]
        else:
            draft.notes.append(f"{sheet.origin}: not read; it is no known table, or repeats one")
    return roles
