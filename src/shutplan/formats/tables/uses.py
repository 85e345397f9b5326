"""Resource amounts in cells and headings: "crew: 2; crane: 1", or a column for each resource."""

import re
from collections.abc import Collection
from typing import Any

from shutplan.formats.tables.cells import Cells
from shutplan.formats.tables.names import from_json, read_id, read_name
from shutplan.formats.tables.vocabulary import is_typo, squash
from shutplan.model.values import BadValue
from shutplan.model.wording import shown

_PREFIXED = re.compile(
    r"(?:uses?|resources?|needs)(?:\s*[:.]\s*|[\s_-]*\(|[\s_-]+)(.+)", re.IGNORECASE | re.DOTALL
)
_AFFIXES = re.compile("^(uses|numberof|noof)|(needed|required|used|use|usage|size|count|amount|demand)$")
_AMOUNT = r"(?P<amount>[-+]?\d[\d.,]*)"
_FORMS = (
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
    """Names with amounts, as "crew: 2", "crew=2", "2 crew", "crew (2)" or just "crew" for 1."""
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
        name, amount = " ".join(part[:200].split()), "1"
        if name not in resources and (form := _FORMS[0].fullmatch(name) or _FORMS[1].fullmatch(name)):
            name, amount = form["name"], form["amount"]
        if name:
            name = named_resource(name, resources) or name
            if name in amounts:
                raise BadValue(f"names {shown(name)} twice")
            amounts[name] = cells.number(amount)
    return amounts
