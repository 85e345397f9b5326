"""Workbooks of Excel 97 to 2003."""

import io
from typing import Any

from shutplan.formats.tables.books.styles import CellStyle, from_number, what_it_shows
from shutplan.formats.tables.sheet import Looks, Merge, Sheet
from shutplan.model import limits
from shutplan.model.errors import InputError


def read_xls(data: bytes, origin: str) -> list[Sheet]:
    """The worksheets, with their looks."""
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError(f"{origin}: the workbook has a password; save a copy without one")
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    codes = {number: found.format_str for number, found in book.format_map.items()}
    styles = [
        CellStyle(
            what_it_shows(style.format_key, codes.get(style.format_key)),
            style.font_index < len(book.font_list) and bool(book.font_list[style.font_index].struck_out),
            style.alignment.indent_level,
        )
        for style in book.xf_list
    ]
    sheets, cells = [], 0
    for position in range(book.nsheets):
        given = book.sheet_by_index(position)
        if (cells := cells + sum(map(given.row_len, range(given.nrows)))) > limits.SHEET_CELLS:
            raise InputError(f"{origin}: more cells than the limit of {limits.SHEET_CELLS:,}")
        looks = _layout(given, bool(book.datemode))
        rows = [_row(given, row, styles, looks) for row in range(given.nrows)]
        sheets.append(Sheet(given.name, f"{origin}, sheet {given.name}", rows, workbook=origin, looks=looks))
    return sheets


def _layout(given: Any, counts_from_1904: bool) -> Looks:
    hidden = {row: bool(info.outline_level) for row, info in given.rowinfo_map.items() if info.hidden}
    return Looks(
        hidden=bool(given.visibility),
        hidden_rows={row for row, grouped in hidden.items() if not grouped},
        folded_rows={row for row, grouped in hidden.items() if grouped},
        hidden_columns={column for column, info in given.colinfo_map.items() if info.hidden},
        merges=[Merge(top, left, bottom - 1, right - 1) for top, bottom, left, right in given.merged_cells],
        counts_from_1904=counts_from_1904,
    )


def _row(given: Any, row: int, styles: list[CellStyle], looks: Looks) -> list[Any]:
    import xlrd

    cells = []
    for column, cell in enumerate(given.row(row)):
        style, value = styles[cell.xf_index], cell.value
        if cell.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code.get(value, "#N/A")
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            value = from_number(value, style.shows, looks.counts_from_1904)
        elif cell.ctype == xlrd.XL_CELL_TEXT and not value:
            value = "#UNCALCULATED!" if given.book.user_name.strip() == "None" else ""  # how xlwt signs
        if style.struck and value != "":
            looks.struck.setdefault(row, set()).add(column)
        if style.indent:
            looks.indents[row, column] = style.indent
        cells.append(value)
    return cells
