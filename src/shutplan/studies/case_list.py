"""The cases of a batch as a JSON file."""

import json
from pathlib import Path
from typing import Any

from shutplan.formats.files import read_bytes
from shutplan.model.errors import InputError
from shutplan.model.wording import Speller
from shutplan.studies.batch import Case
from shutplan.studies.task import SOLVE_OPTIONS

_TYPES = {"name": str, "problem": str, "jobs": str, "horizon": int, "max_jobs": int}


def read_cases(path: Path, horizon: int | None = None, max_jobs: int | None = None) -> list[Case]:
    """Read a list of objects, one a case. Their paths are relative to the list's own folder."""
    content = read_bytes(path)
    try:
        entries = json.loads(content)
    except (ValueError, RecursionError) as failure:
        raise InputError(f"{path}: not valid JSON: {failure}") from None
    if not isinstance(entries, list):
        raise InputError(f'{path}: expected a list of cases, such as [{{"problem": "a.json"}}]')
    faults = [
        f"{path}: case {number}: {fault}"
        for number, entry in enumerate(entries, 1)
        for fault in _faults(entry)
    ]
    if faults:
        raise InputError(*faults)
    return [
        Case(
            entry.get("name", entry.get("jobs", entry["problem"])),
            path.parent / entry["problem"],
            path.parent / entry["jobs"] if "jobs" in entry else None,
            entry.get("horizon", horizon),
            entry.get("max_jobs", max_jobs),
            {name: entry[name] for name in SOLVE_OPTIONS if name in entry},
        )
        for entry in entries
    ]


def _faults(entry: Any) -> list[str]:
    if not isinstance(entry, dict) or "problem" not in entry:
        return ['expected an object with a "problem"']
    known = [*_TYPES, *SOLVE_OPTIONS]
    faults = [f"unknown key {key!r}{Speller(known).hint(key)}" for key in entry if key not in known]
    return faults + [
        f"{key} must be {'text' if kind is str else 'a whole number'}, not {entry[key]!r}"
        for key, kind in _TYPES.items()
        if key in entry and type(entry[key]) is not kind
    ]
