"""What an .xlsx file shows beyond its values.

The values come from a fast parser that knows nothing of styles. Here the sheets' XML is only searched
for the few cells that have a telling style or a formula with no value, which costs little.
"""

import html
import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time

from shutplan.formats.tables.books.formulas import Address, Formulas, Unworkable
from shutplan.formats.tables.books.styles import UNIT, CellStyle, as_shown, from_number, what_it_shows
from shutplan.formats.tables.sheet import Merge, Sheet, column_at

_PREFIX = re.compile(rb"<(/?)\w{1,20}:")
_ATTRIBUTE = re.compile(rb"""([\w:]{1,40})\s*=\s*["']([^"']*)""")
_REFERENCE = re.compile(r"([A-Z]{1,3})(\d{1,7})")
_PLACED = re.compile(rb"""\br=["']([A-Z]{1,3})(\d{1,7})""")
_STRIKE = re.compile(rb"""<strike(?![^<>]*val=["'](?:0|false))""")
_HIDDEN_ROW = re.compile(rb"""<row\s([^<>]*?\bhidden=["'](?:1|true)[^<>]*)>""")
_FORMULA = re.compile(rb"<c\s([^<>]*)>\s*<f(?:\s[^<>]*)?(?:/>|>([^<]*)</f>)\s*(?:<v ?/>|<v>(0?)</v>)?\s*</c>")
_PROGRAMS_DATES = re.compile(rb'"yyyy-mm-dd hh?:mm:ss"', re.IGNORECASE)
_YES = ("1", "true")


def add_looks(sheets: list[Sheet], parts: Mapping[str, bytes]) -> None:
    """Fill in the sheets' looks, and give their cells the values that they show."""
    book = _plain(parts.get("xl/workbook.xml", b""))
    links = _tags(_plain(parts.get("xl/_rels/workbook.xml.rels", b"")), b"Relationship")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    files = {tag.get("name"): targets.get(tag.get("id"), "") for tag in _tags(book, b"sheet")}
    options = {
        key: value
        for name in (b"workbookPr", b"calcPr")
        for tag in _tags(book, name)
        for key, value in tag.items()
    }
    styles = _styles(_plain(parts.get("xl/styles.xml", b"")))
    crossed_out = _crossed_out_texts(_plain(parts.get("xl/sharedStrings.xml", b"")))
    formulas: dict[Address, tuple[str, str, bool]] = {}
    for sheet in sheets:
        target = files.get(sheet.name, "")
        xml = _plain(parts.get(target[1:] if target.startswith("/") else f"xl/{target}", b""))
        sheet.looks.counts_from_1904 = options.get("date1904") in _YES
        sheet.looks.calculated_by_hand = options.get("calcMode") == "manual" and b"</f>" in xml
        sheet.looks.stamped = bool(_PROGRAMS_DATES.search(parts.get("xl/styles.xml", b"")))
        _add_layout(sheet, xml)
        _add_styles(sheet, xml, styles)
        _remove_crossed_out(sheet, xml, crossed_out)
        for attributes, text, saved in _FORMULA.findall(xml) if b"<f" in xml else ():
            cell = _attributes(attributes)
            if (at := _position(cell)) and (saved or cell.get("t") != "str"):
                # A program that cannot calculate saves 0, and asks for all to be calculated on opening.
                sure = not saved or options.get("fullCalcOnLoad") in _YES
                style = styles.get(cell.get("s", "0"), CellStyle())
                formulas[sheet.name, *at] = html.unescape(text.decode(errors="replace")), style.shows, sure
    _work_out(sheets, formulas)


def _plain(xml: bytes) -> bytes:
    """XML without prefixes on its tags, where the root has one."""
    root = re.search(rb"<[\w:]+", xml[:2000])
    return _PREFIX.sub(rb"<\1", xml) if root and b":" in root[0] else xml


def _attributes(text: bytes) -> dict[str, str]:
    return {
        key.decode().rpartition(":")[2]: html.unescape(value.decode(errors="replace"))
        for key, value in _ATTRIBUTE.findall(text)
    }


def _tags(xml: bytes, name: bytes) -> Iterator[dict[str, str]]:
    return map(_attributes, re.findall(rb"<" + name + rb"\s([^<>]*)>", xml))


def _members(xml: bytes, holder: bytes, name: bytes) -> list[bytes]:
    inside = xml.partition(b"<" + holder)[2].partition(b"</" + holder)[0]
    return re.split(rb"<" + name + rb"(?=[\s>/])", inside)[1:]


def _whole(text: str | None) -> int:
    return int(text) if text and text.isdecimal() and len(text) < 10 else 0


def _position(cell: Mapping[str, str]) -> tuple[int, int] | None:
    found = _REFERENCE.fullmatch(cell.get("r", ""))
    return (int(found[2]) - 1, column_at(found[1])) if found else None


def _holds(sheet: Sheet, row: int, column: int) -> bool:
    return 0 <= row < len(sheet.rows) and column < len(sheet.rows[row]) and sheet.rows[row][column] != ""


def _styles(xml: bytes) -> dict[str, CellStyle]:
    """The styles that say something, by number."""
    codes = {
        tag.get("numFmtId"): tag.get("formatCode")
        for tag in map(_attributes, _members(xml, b"numFmts", b"numFmt"))
    }
    struck = {at for at, font in enumerate(_members(xml, b"fonts", b"font")) if _STRIKE.search(font)}
    found = {}
    for at, tag in enumerate(map(_attributes, _members(xml, b"cellXfs", b"xf"))):
        shows = what_it_shows(_whole(tag.get("numFmtId")), codes.get(tag.get("numFmtId")))
        found[str(at)] = CellStyle(shows, _whole(tag.get("fontId")) in struck, _whole(tag.get("indent")))
    return {number: style for number, style in found.items() if any(style)}


def _add_layout(sheet: Sheet, xml: bytes) -> None:
    looks = sheet.looks
    head, tail = xml[: max(xml.find(b"<sheetData"), 0)], xml[xml.rfind(b"</sheetData") :]
    for tag in _tags(head, b"col"):
        if tag.get("hidden") in _YES:
            looks.hidden_columns.update(range(_whole(tag.get("min")) - 1, min(_whole(tag.get("max")), 500)))
    for tag in _tags(tail, b"mergeCell"):
        if len(corners := _REFERENCE.findall(tag.get("ref", ""))) == 2:
            looks.merges.append(Merge(*(n for name, row in corners for n in (int(row) - 1, column_at(name)))))
    filtered = b"<filterColumn" in tail or b'filterMode="1"' in head
    for tag in map(_attributes, _HIDDEN_ROW.findall(xml) if b"hidden=" in xml else ()):
        folded = filtered or _whole(tag.get("outlineLevel"))
        (looks.folded_rows if folded else looks.hidden_rows).add(_whole(tag.get("r")) - 1)


def _styled_cells(xml: bytes, numbers: list[str], then: bytes = b"") -> Iterator[tuple[int, int, str]]:
    if not numbers:
        return
    for found in re.finditer(
        rb""" s=["'](%b)["'][^<>]*+(?<!/)>%b""" % ("|".join(numbers).encode(), then), xml
    ):
        tag = xml[max(found.start() - 99, 0) : found.start()].rpartition(b"<")[2] + found[0]
        if tag.startswith(b"c ") and (at := _PLACED.search(tag)):
            yield int(at[2]) - 1, column_at(at[1].decode()), found[1].decode()


def _add_styles(sheet: Sheet, xml: bytes, styles: Mapping[str, CellStyle]) -> None:
    rows, looks = sheet.rows, sheet.looks

    def showing(*kinds: str) -> list[str]:
        return [number for number, style in styles.items() if style.shows.startswith(kinds)]

    marked = [number for number, style in styles.items() if style.struck or style.indent]
    for row, column, number in _styled_cells(xml, marked):
        if _holds(sheet, row, column) and styles[number].struck:
            looks.struck.setdefault(row, set()).add(column)
        if styles[number].indent:
            looks.indents[row, column] = styles[number].indent
    value = rb"(?:<f[^<>]*>(?:[^<]*</f>)?)?<v>\d+"
    for row, column, number in (
        *_styled_cells(xml, showing("percent", "month", UNIT)),
        *_styled_cells(xml, showing("moment"), value + rb"(?:\.0+)?<"),
    ):
        if _holds(sheet, row, column):
            rows[row][column] = as_shown(rows[row][column], styles[number].shows)  # type: ignore[index]
    # Where the format hides the times of some cells, the others in the column are midnights.
    for column in {column for _, column, _ in _styled_cells(xml, showing("day"), value + rb"\.0*[1-9]")}:
        for cells in rows:
            if column < len(cells) and type(cells[column]) is date:
                cells[column] = datetime.combine(cells[column], time())  # type: ignore[index]


def _crossed_out_texts(xml: bytes) -> dict[bytes, str]:
    """What is left of each shared text that has words struck through, by number."""
    if b"<strike" not in xml:
        return {}
    texts = enumerate(re.split(rb"<si[\s>/]", xml)[1:])
    return {b"%d" % number: _not_struck(text) for number, text in texts if _STRIKE.search(text)}


def _not_struck(text: bytes) -> str:
    kept = b"".join(run for run in text.split(b"<r>") if not _STRIKE.search(run))
    words = b"".join(re.findall(rb"<t(?:\s[^<>]*)?>([^<]*)", kept)).decode(errors="replace")
    return html.unescape(words).strip(" ,;\n")


def _remove_crossed_out(sheet: Sheet, xml: bytes, texts: Mapping[bytes, str]) -> None:
    shared = re.findall(rb'<c\s([^<>]*\bt="s"[^<>]*)><v>(\d+)<', xml) if texts else []
    found = [(attributes, texts[number]) for attributes, number in shared if number in texts]
    for cell in re.split(rb"<c\s", xml)[1:] if b"<strike" in xml else ():
        found += [(cell.partition(b">")[0], _not_struck(cell))] if _STRIKE.search(cell) else []
    for attributes, text in found:
        if (at := _position(_attributes(attributes))) and _holds(sheet, *at):
            if text:
                sheet.rows[at[0]][at[1]] = text  # type: ignore[index]
            else:
                sheet.looks.struck.setdefault(at[0], set()).add(at[1])


def _work_out(sheets: list[Sheet], formulas: Mapping[Address, tuple[str, str, bool]]) -> None:
    book = Formulas(sheets, {address: text for address, (text, _, _) in formulas.items()})
    by_name = {sheet.name: sheet for sheet in sheets}
    for (name, row, column), (_, shows, surely_unsaved) in formulas.items():
        sheet = by_name[name]
        if not _holds(sheet, row, column):
            continue
        try:
            value = book.value((name, row, column))
        except Unworkable:
            if surely_unsaved:
                sheet.rows[row][column] = "#UNCALCULATED!"  # type: ignore[index]
            continue
        if value or surely_unsaved:
            shown = (
                value if isinstance(value, str) else from_number(value, shows, sheet.looks.counts_from_1904)
            )
            sheet.rows[row][column] = shown  # type: ignore[index]
            sheet.looks.worked_out.append((row, column))
