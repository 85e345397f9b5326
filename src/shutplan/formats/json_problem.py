"""The JSON format, version 1."""

import dataclasses
import json
import math
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shutplan.formats.build import VERSION, build
from shutplan.formats.draft import Draft
from shutplan.formats.timing import length_text
from shutplan.model import limits
from shutplan.model.errors import InputError
from shutplan.model.problem import Arc, Job, Node, PerPeriod, Problem
from shutplan.model.wording import shown

_KEY_OF = {"tail": "from", "head": "to"}
_FIELDS = {
    kind: [
        (_KEY_OF.get(field.name, field.name), field.name, field.default) for field in dataclasses.fields(kind)
    ]
    for kind in (Arc, Node, Job)
}


def from_dict(data: Mapping[str, Any]) -> Problem:
    """The problem that parsed JSON describes. Dates may be `date` or `datetime` objects."""
    if not isinstance(data, Mapping):
        raise InputError(f"a problem must be a mapping with keys such as 'arcs', not {shown(data)}")
    return build(Draft(dict(data)))


def to_dict(problem: Problem) -> dict[str, Any]:
    """A problem as plain JSON values, without the keys that have their default."""
    data: dict[str, Any] = {"version": VERSION, "name": problem.name, "horizon": problem.horizon}
    if calendar := problem.calendar:
        data["calendar"] = {"start": calendar.label(1), "period": length_text(calendar.period)}
    for key, names in (("source", problem.sources), ("sink", problem.sinks)):
        data[key] = names[0] if len(names) == 1 else list(names)
    data |= {
        "arcs": list(map(record_of, problem.arcs)),
        "nodes": list(map(record_of, problem.nodes)) or None,
        "jobs": list(map(record_of, problem.jobs)),
        "max_jobs": _plain(problem.max_jobs),
        "resources": {name: _plain(amount) for name, amount in problem.resources.items()} or None,
        "apart": [list(group) for group in problem.apart] or None,
        "together": [list(group) for group in problem.together] or None,
    }
    return {key: value for key, value in data.items() if value is not None}


def record_of(record: Arc | Node | Job) -> dict[str, Any]:
    """An arc, node or job in the JSON format."""
    fields = _FIELDS[type(record)]
    return {
        key: _plain(value) for key, name, default in fields if (value := getattr(record, name)) != default
    }


def _plain(value: PerPeriod | str | Mapping[str, Any] | None) -> Any:
    if isinstance(value, tuple):
        return ["inf" if member == math.inf else member for member in value]
    return dict(value) if isinstance(value, dict) else "inf" if value == math.inf else value


def dump(data: Mapping[str, Any]) -> bytes:
    """JSON with a line for each key, and for each record of a list."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    lines = []
    for key, value in data.items():
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            text = "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
        else:
            text = encode(value)
        lines.append(f"  {encode(key)}: {text}")
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def is_json(text: str, path: Path) -> bool:
    """Whether a file is meant as JSON."""
    suffix = path.suffix.lower()
    return suffix == ".json" or (suffix != ".csv" and text.lstrip().startswith(("{", "[")))


def json_schema() -> dict[str, Any]:
    """The JSON Schema of the problem format."""
    return json.loads(Path(__file__).with_name("problem.schema.json").read_bytes())


def parse(text: str, origin: str) -> tuple[Any, list[str]]:
    """Parsed JSON, and a message for each key that an object repeats."""
    repeats: list[str] = []

    def to_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            where = f" in the entry with id {shown(record['id'])}" if "id" in record else ""
            counts = Counter(key for key, _ in pairs)
            repeats.extend(
                f"{origin}: duplicate key {shown(key)}{where}" for key in record if counts[key] > 1
            )
        return record

    try:
        return json.loads(text, object_pairs_hook=to_object), repeats
    except json.JSONDecodeError as error:
        place = f"{origin}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(
            f"{origin}: lists and objects nest deeper than the limit of {limits.NESTING}"
        ) from None
    except ValueError:
        raise InputError(f"{origin}: a number has too many digits") from None


def read_json(text: str, origin: str, *, jobs_only: bool = False) -> Draft:
    """A draft from JSON text. A file of jobs may be a bare list."""
    data, repeats = parse(text, origin)
    if jobs_only and isinstance(data, list):
        data = {"jobs": data}
    if not isinstance(data, dict) or (jobs_only and "jobs" not in data):
        raise InputError(
            f"{origin}: expected an object with {'jobs' if jobs_only else 'arcs'}, not {shown(data)}"
        )
    draft = Draft(data, origin)
    for message in repeats:
        draft.complain(message)
    return draft
