"""An .ods workbook with some cells changed and marked, by editing its XML in place."""

import bisect
import copy
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from shutplan.formats.hand_back.edits import MARK, Cell, SheetEdits, as_text
from shutplan.formats.hand_back.package import Package
from shutplan.formats.tables.sheet import column_at, letters
from shutplan.formats.xml_tree import children, local_name

_ROWS, _COLUMNS = "table:number-rows-repeated", "table:number-columns-repeated"
_STYLE, _FORMULA, _TYPE, _SPAN = (
    "table:style-name",
    "table:formula",
    "office:value-type",
    "table:number-rows-spanned",
)
_NAMESPACES = {"style": "style:1.0", "fo": "xsl-fo-compatible:1.0", "text": "text:1.0"}


def edited_ods(package: Package, edits: Sequence[SheetEdits]) -> list[str]:
    """Change a workbook. Returns the cells whose formulas gave way to dates."""
    root = package.tree("content.xml")
    for prefix, name in _NAMESPACES.items():
        root.attrib.setdefault(f"xmlns:{prefix}", f"urn:oasis:names:tc:opendocument:xmlns:{name}")
    if (styles := next(children(root, "automatic-styles"), None)) is None:
        root.insert(len(root) - 1, styles := Element("office:automatic-styles"))
    tables = {table.get("table:name"): table for table in children(root, "body", "spreadsheet", "table")}
    return [place for each in edits for place in _edit(tables[each.sheet], each, styles)]


def _edit(table: Element, edits: SheetEdits, styles: Element) -> Iterator[str]:
    values = edits.kept | edits.changed
    cells = _cells(table, values)
    defaults = _singled(table, "table-column", _COLUMNS, {column for _, column in values})
    _unmerge(cells, edits)
    for at, value in values.items():
        cell, changed = cells[at], at in edits.changed
        formula = cell.get(_FORMULA, "")
        mentioned = {column_at(name) for name in re.findall(r"\.\$?([A-Z]{1,3})\$?\d", formula)}
        # A start that is worked out from other dates would move with them. An end may.
        if formula and at[1] in edits.start_columns and (changed or mentioned & edits.date_columns):
            del cell.attrib[_FORMULA]
            yield f"{edits.sheet}!{letters(at[1])}{at[0] + 1}"
        if changed:
            _write(cell, value)
        if changed and value != "":
            usual = defaults[at[1]].get("table:default-cell-style-name") if at[1] in defaults else None
            cell.set(_STYLE, _marked(styles, cell.get(_STYLE) or usual))


def _cells(table: Element, places: Iterable[Cell]) -> dict[Cell, Element]:
    wanted: dict[int, set[int]] = {}
    for number, column in places:
        wanted.setdefault(number, set()).add(column)
    found: dict[Cell, Element] = {}
    for number, row in _singled(table, "table-row", _ROWS, set(wanted)).items():
        if (missing := max(wanted[number]) + 1 - sum(int(cell.get(_COLUMNS, 1)) for cell in row)) > 0:
            SubElement(row, "table:table-cell", {_COLUMNS: str(missing)})
        cells = _singled(row, "table-cell", _COLUMNS, wanted[number])
        found |= {(number, column): cell for column, cell in cells.items()}
    return found


def _singled(parent: Element, kind: str, repeats: str, wanted: set[int]) -> dict[int, Element]:
    """Some rows, columns or cells by position, each cut out of the run of equal ones that it was in."""
    found, positions, reached = {}, sorted(wanted), 0

    def walk(group: Element) -> None:
        nonlocal reached
        members = []
        for member in group:
            if not local_name(member).endswith(kind):
                if re.search("-(rows|columns|group)$", member.tag):
                    walk(member)
                members.append(member)
                continue
            first, reached = reached, reached + int(member.get(repeats, 1))
            inside = positions[bisect.bisect_left(positions, first) : bisect.bisect_left(positions, reached)]
            edges = sorted({first, reached, *inside, *(position + 1 for position in inside)})
            for opens, closes in itertools.pairwise(edges):
                members.append(piece := member if len(edges) == 2 else copy.deepcopy(member))
                piece.attrib.pop(repeats, None)
                piece.attrib |= {repeats: str(closes - opens)} if closes - opens > 1 else {}
                if opens in wanted:
                    found[opens] = piece
        group[:] = members

    walk(parent)
    return found


def _unmerge(cells: dict[Cell, Element], edits: SheetEdits) -> None:
    """Jobs that shared one date cell may now differ, so each gets its own."""
    for (top, column), first in cells.items():
        inside = [(row, column) for row in range(top, top + min(int(first.get(_SPAN, 1)), len(cells)))]
        if len(inside) > 1 and any(at in edits.changed for at in inside):
            del first.attrib[_SPAN]
            for at in inside[1:]:
                if at in cells:
                    cells[at].tag, cells[at][:] = first.tag, copy.deepcopy(list(first))
                    cells[at].attrib = {key: text for key, text in first.items() if key != _FORMULA}


def _write(cell: Element, value: Any) -> None:
    """A date becomes a date only in a cell that had one, and so has a format for it."""
    kind = cell.get(_TYPE)
    cell.attrib = {key: text for key, text in cell.items() if "value" not in key}
    cell[:] = [child for child in cell if child.tag != "text:p"]
    if isinstance(value, date) and kind == "date":
        cell.attrib |= {_TYPE: "date", "office:date-value": value.isoformat()}
    elif isinstance(value, time) and kind == "time":
        cell.attrib |= {_TYPE: "time", "office:time-value": f"PT{value.hour:02}H{value.minute:02}M00S"}
    elif isinstance(value, int | float):
        cell.attrib |= {_TYPE: "float", "office:value": str(value)}
    else:
        cell.set(_TYPE, "string")
    SubElement(cell, "text:p").text = as_text(value)


def _marked(styles: Element, own: str | None) -> str:
    """The name of a style like a cell's own, but with the fill of a change."""
    name = f"{(own or '').removesuffix('changed')}changed"
    known = {style.get("style:name"): style for style in styles if style.get("style:family") == "table-cell"}
    if name not in known:
        if own in known:
            style = copy.deepcopy(known[own])
        else:
            style = Element("style:style", {"style:family": "table-cell"})
            style.attrib |= {"style:parent-style-name": own} if own else {}
        style.set("style:name", name)
        if (looks := next(children(style, "table-cell-properties"), None)) is None:
            style.insert(0, looks := Element("style:table-cell-properties"))
        looks.set("fo:background-color", f"#{MARK}")
        styles.append(style)
    return name
