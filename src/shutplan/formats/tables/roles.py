"""Which sheet or file is which table."""

from collections.abc import Sequence

from shutplan.formats.draft import Draft
from shutplan.formats.tables.header import filled_rows, find_header
from shutplan.formats.tables.headings import squash, words
from shutplan.formats.tables.reading import Remark
from shutplan.formats.tables.sheet import Sheet
from shutplan.formats.tables.vocabulary import (
    ARCS,
    CODES,
    COLUMNS,
    GROUPS,
    JOBS,
    OF_ROLE,
    SETTINGS_HEADER,
    TABLES,
)
from shutplan.model.wording import shown

_READING_MATTER = ("readme", "notes", "help", "instructions", "about", "cover", "plan", "flows", "summary")
_ONLY_ONE = ("arcs", "jobs", "nodes", "settings")
_MAY_BE_HIDDEN = (*_ONLY_ONE, "calendar", "resources", "codes", "columns", "shifts", "holidays")
_LOOSELY_NAMED = ("groups", "uses", "after", "periods", "capacities")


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
    row, keys = find_header(sheet, JOBS)
    if "id" not in keys or is_our_output(sheet, row):
        return None
    return "jobs" if keys & {"arcs", "assets"} or keys >= {"planned_start", "planned_end"} else None


def is_our_output(sheet: Sheet, row: int) -> bool:
    """Whether a table is a plan or a list of changes that shutplan wrote."""
    header = list(sheet.rows[row]) if row >= 0 else []
    return "moved by" in header or (header[:3] == ["job", "start", "end"] and "duration" in header)


def maps_codes(sheet: Sheet) -> bool:
    """Whether a table maps equipment codes, where one called "assets" might as well hold the arcs."""
    keys = find_header(sheet, CODES)[1]
    pairs = bool(keys & {"code", "prefix"} and keys & {"arcs", "nodes", "assets"}) or keys >= {
        "assets",
        "arcs",
    }
    return pairs and not find_header(sheet, ARCS)[1] >= {"from", "to"}


def _fits(sheet: Sheet, role: str) -> bool:
    """Whether a sheet with a loose name, such as "Rules" or "Changes", is headed like an optional table."""
    meaning = TABLES.meaning(sheet.name)
    if role == "codes":
        return maps_codes(sheet)
    if role == "columns":
        return find_header(sheet, COLUMNS)[1] >= {"heading", "field"}
    if role == "holidays":
        return True
    loose = role in _LOOSELY_NAMED and squash(sheet.name) != role
    if not (loose or TABLES.is_new(role) or (meaning and meaning.foreign)):
        return True
    keys = find_header(sheet, OF_ROLE.get(role, GROUPS))[1]
    return len(keys) > 1 or (
        keys == {"period"} and squash(sheet.name) != "changes" and not TABLES.is_new(role)
    )


def role_of(sheet: Sheet) -> str | None:
    """The table that a sheet's name announces."""
    role = role_by_name(sheet.name)
    if role == "arcs" and squash(sheet.name) == "links" and "capacity" not in find_header(sheet, ARCS)[1]:
        keys = find_header(sheet, OF_ROLE["after"])[1]
        if keys >= {"job", "after"} and ("lag" in keys or not find_header(sheet, ARCS)[1] >= {"from", "to"}):
            return "after"
    return "codes" if role == "arcs" and maps_codes(sheet) else role


def assign_roles(sheets: Sequence[Sheet], draft: Draft) -> dict[str, list[Sheet]]:
    """The sheets for each table: by name, or for a main table that no name announces, by header."""
    roles: dict[str, list[Sheet]] = {}
    unknown = []
    for sheet in sorted(
        sheets, key=lambda sheet: (sheet.looks.hidden, (TABLES.meaning(sheet.name) or ("", 1000))[1])
    ):
        role, exact = role_of(sheet), TABLES.key(sheet.name) is not None
        if sheet.looks.hidden and (role not in _MAY_BE_HIDDEN or role in roles):
            if role or _role_by_header(sheet):
                draft.doubt(sheet.place(), "not read, as the sheet is hidden")
        elif role in roles and role in _ONLY_ONE and squash(sheet.name) == role:
            draft.complain(
                Remark.at(sheet.place(), f"a second {role} table, beside {roles[role][0].origin}; remove one")
            )
        elif role is None or (role in roles and (role in _ONLY_ONE or not exact)) or not _fits(sheet, role):
            unknown.append(sheet)
        else:
            roles.setdefault(role, []).append(sheet)
            if sheet.looks.hidden:
                draft.doubt(sheet.place(), f"the sheet is hidden, but is read as the {role} table")
            elif not exact:
                draft.note(sheet.place(), f"read as the {role} table")
    for sheet in unknown:
        _place_unknown(sheet, roles, draft)
    return roles


def _place_unknown(sheet: Sheet, roles: dict[str, list[Sheet]], draft: Draft) -> None:
    by_header, meant = _role_by_header(sheet), TABLES.misspelt(sheet.name)
    meant = None if meant and TABLES.is_new(meant) else meant
    if by_header and by_header not in roles and not meant:
        draft.note(sheet.place(), f"read as the {by_header} table")
        roles[by_header] = [sheet]
    elif squash(sheet.name) in _READING_MATTER or next(filled_rows(sheet), None) is None:
        return
    elif role_by_name(sheet.name) is None and meant and meant not in roles:
        draft.complain(
            Remark.at(sheet.place(), f"unknown table {shown(sheet.name)}; did you mean {shown(meant)}?")
        )
        roles[meant] = [sheet]
    else:
        say = draft.doubt if by_header or role_by_name(sheet.name) else draft.note
        say(sheet.place(), "not read; it is no known table, or repeats one")


def job_file_roles(sheets: Sequence[Sheet], draft: Draft) -> dict[str, list[Sheet]]:
    """In a file of jobs: the sheet that is most like a jobs table, and the tables that belong with it."""
    jobs = max(
        sheets,
        key=lambda sheet: (
            not sheet.looks.hidden,
            TABLES.key(sheet.name) == "jobs",
            len(find_header(sheet, JOBS)[1]),
        ),
    )
    roles = {"jobs": [jobs]}
    for sheet in (sheet for sheet in sheets if sheet is not jobs and not sheet.looks.hidden):
        role = role_of(sheet)
        if role in ("after", "uses", "codes", "columns", "shifts", "holidays") and _fits(sheet, role):
            roles.setdefault(role, []).append(sheet)
        elif next(filled_rows(sheet), None) is not None:
            (draft.doubt if _role_by_header(sheet) == "jobs" else draft.note)(
                sheet.place(), "not read with the jobs"
            )
    return roles
