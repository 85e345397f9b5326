"""An .xlsx workbook with some cells changed and marked.

Its XML is edited in place: libraries that load and save a workbook drop charts and the values of formulas.
"""

import copy
import posixpath
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time
from typing import Any
from xml.etree.ElementTree import Element

from shutplan.formats.hand_back.edits import MARK, Cell, SheetEdits
from shutplan.formats.hand_back.package import Package
from shutplan.formats.tables.sheet import column_at, letters
from shutplan.formats.timing import as_moment
from shutplan.formats.xml_tree import children, kin, local_name
from shutplan.model.calendar import DAY

_BOOK, _RELATIONS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_REFERENCE = re.compile(r""""[^"]*"|'[^']*'|(?<![\w.\[])(\$?)([A-Z]{1,3})(\$?)(\d{1,7})(?![\w(!\]])""")
_FORMATS = {date: "14", datetime: "22", time: "20"}  # built into every spreadsheet program
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")
_NEW_WIDTH = "20"


def edited_xlsx(package: Package, edits: Sequence[SheetEdits]) -> list[str]:
    """Change a workbook. Returns the cells whose formulas gave way to dates."""
    book, relations = package.tree(_BOOK), package.tree(_RELATIONS)
    targets = {each.get("Id"): _part(each) for each in relations}
    parts = {
        sheet.get("name"): targets[next(value for key, value in sheet.items() if key.endswith(":id"))]
        for sheet in children(book, "sheets", "sheet")
    }
    styles = next((_part(each) for each in relations if each.get("Type", "").endswith("/styles")), None)
    marker = _Marker(package.tree(styles) if styles else None)
    from_1904 = any(each.get("date1904") in ("1", "true") for each in children(book, "workbookPr"))
    day_zero = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    replaced = []
    for each in edits:
        replaced += _Worksheet(package.tree(parts[each.sheet]), marker, day_zero).edit(each)
    if (calculation := next(children(book, "calcPr"), None)) is None:
        place = max(place for place, child in enumerate(book, 1) if local_name(child) in _BEFORE_CALCULATION)
        book.insert(place, calculation := kin(book, "calcPr"))
    calculation.set("fullCalcOnLoad", "1")
    if replaced:  # the order of calculation lists them, and Excel makes a new one
        package.parts.pop("xl/calcChain.xml", None)
        for root in (relations, package.tree("[Content_Types].xml")):
            root[:] = [
                each
                for each in root
                if not any(text.endswith("calcChain.xml") for text in each.attrib.values())
            ]
    return replaced


def _part(relation: Element) -> str:
    return posixpath.normpath(posixpath.join("/xl", relation.get("Target", ""))).lstrip("/")


class _Marker:
    """Styles like a cell's own, but with the fill of a change."""

    def __init__(self, styles: Element | None) -> None:
        self.formats, self.fills = (
            None if styles is None else next(children(styles, name), None) for name in ("cellXfs", "fills")
        )
        self.made: dict[tuple[str, str | None], str] = {}

    def marked(self, style: str, number_format: str | None) -> str:
        if self.formats is None or self.fills is None or int(style) >= len(self.formats):
            return style
        if not self.made:
            self.fills.append(fill := kin(self.fills, "fill"))
            fill.append(pattern := kin(fill, "patternFill", {"patternType": "solid"}))
            pattern.append(kin(fill, "fgColor", {"rgb": f"FF{MARK}"}))
            self.fills.set("count", str(len(self.fills)))
        if (style, number_format) not in self.made:
            new = copy.deepcopy(self.formats[int(style)])
            new.attrib |= {"fillId": str(len(self.fills) - 1), "applyFill": "1"}
            own = new.get("numFmtId", "0")
            if number_format and (
                own in ("0", "49") or (own, number_format) == (_FORMATS[date], _FORMATS[datetime])
            ):
                new.attrib |= {"numFmtId": number_format, "applyNumberFormat": "1"}
            self.formats.append(new)
            self.formats.set("count", str(len(self.formats)))
            self.made[style, number_format] = str(len(self.formats) - 1)
        return self.made[style, number_format]


class _Worksheet:
    def __init__(self, root: Element, marker: _Marker, day_zero: datetime) -> None:
        self.root, self.marker, self.day_zero = root, marker, day_zero
        self.rows: dict[int, Element] = {}
        self.cells: dict[Cell, Element] = {}
        number = -1
        for row in children(root, "sheetData", "row"):
            number, column = int(row.get("r", number + 2)) - 1, -1
            self.rows[number] = row
            for cell in children(row, "c"):
                column = _position(cell.attrib["r"])[1] if cell.get("r") else column + 1
                cell.set("r", _name((number, column)))
                self.cells[number, column] = cell

    def edit(self, edits: SheetEdits) -> list[str]:
        width = max(column for _, column in self.cells) + 1
        self._unshare(edits.start_columns)
        self._unmerge(edits)
        replaced = []
        for at, value in (edits.kept | edits.changed).items():
            cell = self._cell(at)
            formula = next(children(cell, "f"), None)
            # A start that is worked out from other dates would move with them. An end may.
            gives_way = formula is not None and at[1] in edits.start_columns
            gives_way = gives_way and (at in edits.changed or _mentions(formula, edits.date_columns))
            if formula is not None and gives_way:
                cell.remove(formula)
                replaced.append(f"{edits.sheet}!{_name(at)}")
            if at in edits.changed or gives_way:
                self._write(cell, value)
            if at in edits.changed and value != "":
                cell.set("s", self.marker.marked(cell.get("s", "0"), _FORMATS.get(type(value))))
        self._widen(width, max(column for _, column in self.cells) + 1)
        return replaced

    def _cell(self, at: Cell) -> Element:
        if at not in self.cells:
            row = self.rows[at[0]]
            place = sum(_position(cell.attrib["r"])[1] < at[1] for cell in children(row, "c"))
            row.insert(place, cell := kin(row, "c", {"r": _name(at)}))
            row.attrib.pop("spans", None)
            self.cells[at] = cell
        return self.cells[at]

    def _write(self, cell: Element, value: Any) -> None:
        cell[:] = formulas = list(children(cell, "f"))
        cell.attrib.pop("t", None)
        if isinstance(value, date):
            value = (as_moment(value) - self.day_zero) / DAY
        elif isinstance(value, time):
            value = (60 * value.hour + value.minute) / (24 * 60)
        if not isinstance(value, str) or formulas:
            cell.append(holder := kin(cell, "v"))
            cell.attrib |= {"t": "str"} if isinstance(value, str) else {}
        else:
            cell.set("t", "inlineStr")
            cell.append(inline := kin(cell, "is"))
            inline.append(holder := kin(cell, "t"))
        holder.text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)

    def _unshare(self, columns: set[int]) -> None:
        """Give each cell of a filled-down formula its own text, so that any one of them can go."""
        shared = [
            (at, each)
            for at, cell in self.cells.items()
            for each in children(cell, "f")
            if each.get("t") == "shared"
        ]
        groups = {formula.get("si") for at, formula in shared if at[1] in columns}
        firsts = {formula.get("si"): (at, formula.text) for at, formula in shared if formula.text}
        for at, formula in shared:
            if formula.get("si") in groups and formula.get("si") in firsts:
                first, text = firsts[formula.get("si")]
                formula.text = _REFERENCE.sub(_shifter(at[0] - first[0], at[1] - first[1]), text)
                formula.attrib.clear()

    def _unmerge(self, edits: SheetEdits) -> None:
        """Jobs that shared one date cell may now differ, so each gets its own."""
        for merges in list(children(self.root, "mergeCells")):
            for merge in list(merges):
                first, _, last = merge.get("ref", "").partition(":")
                (top, left), (bottom, right) = _position(first), _position(last or first)
                rows = range(top, min(bottom, max(self.rows)) + 1)
                inside = [
                    (row, column) for column in edits.date_columns if left <= column <= right for row in rows
                ]
                if len(rows) > 1 and any(at in edits.changed for at in inside) and (top, left) in self.cells:
                    merges.remove(merge)
                    for at in inside:
                        if at[0] != top and at[0] in self.rows:
                            self._cell(at).attrib = self.cells[top, left].attrib | {"r": _name(at)}
                            self._cell(at)[:] = [
                                copy.deepcopy(part)
                                for part in self.cells[top, left]
                                if local_name(part) != "f"
                            ]
            merges.set("count", str(len(merges)))
            if not len(merges):
                self.root.remove(merges)

    def _widen(self, old: int, new: int) -> None:
        """Make room for added columns."""
        if new <= old:
            return
        for dimension in children(self.root, "dimension"):
            dimension.set("ref", f"A1:{_name((max(self.rows), new - 1))}")
        if (columns := next(children(self.root, "cols"), None)) is None:
            place = next(place for place, child in enumerate(self.root) if local_name(child) == "sheetData")
            self.root.insert(place, columns := kin(self.root, "cols"))
        if all(int(column.get("max", 0)) <= old for column in columns):
            span = {"min": str(old + 1), "max": str(new), "width": _NEW_WIDTH, "customWidth": "1"}
            columns.append(kin(columns, "col", span))


def _mentions(formula: Element | None, columns: set[int]) -> bool:
    text = "" if formula is None else formula.text or ""
    return "[" in text or any(
        found[2] and column_at(found[2]) in columns for found in _REFERENCE.finditer(text)
    )


def _shifter(down: int, across: int) -> Callable[[re.Match[str]], str]:
    def shifted(found: re.Match[str]) -> str:
        if not found[2]:
            return found[0]
        column = found[2] if found[1] else letters(column_at(found[2]) + across)
        return f"{found[1]}{column}{found[3]}{int(found[4]) + (0 if found[3] else down)}"

    return shifted


def _position(name: str) -> Cell:
    column = name.rstrip("0123456789")
    return int(name[len(column) :]) - 1, column_at(column)


def _name(at: Cell) -> str:
    return f"{letters(at[1])}{at[0] + 1}"
