"""Excel and OpenDocument workbooks."""

import io
import zipfile
from collections.abc import Sequence
from datetime import date, datetime
from html import escape
from typing import Any

from shutplan.formats.tables.archive import vetted
from shutplan.formats.tables.sheet import Layout, Sheet
from shutplan.model.errors import InputError

_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_TEXT = 1_048_576, 16_384, 32_767
_ODS_TYPE = "application/vnd.oasis.opendocument.spreadsheet"
_ODS_NAMESPACE = 'xmlns:{0}="urn:oasis:names:tc:opendocument:xmlns:{0}:1.0"'


def is_workbook(data: bytes) -> bool:
    """Whether a file starts as workbooks do, old and new."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, origin: str) -> list[Sheet]:
    """The worksheets of an .xlsx or .ods file."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    if not data.startswith(b"PK"):
        raise InputError(f"{origin}: an .xls or password-protected workbook; save it as a plain .xlsx")
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(vetted(data, origin)))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        return [
            Sheet(
                name, f"{origin}, sheet {name}", book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            )
            for name in names
        ]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage shows as many kinds of error, and a Rust panic is no Exception
        raise InputError(f"{origin}: not a readable workbook: {error}") from None


def xlsx_bytes(layouts: Sequence[Layout]) -> bytes:
    """A formatted workbook. Text is written as text, whatever it looks like."""
    import xlsxwriter

    out = io.BytesIO()
    book = xlsxwriter.Workbook(out, {"in_memory": True})
    book.set_properties({"created": datetime(2000, 1, 1)})  # the same tables give the same bytes
    styles = {
        "header": book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1}),
        "text": book.add_format({"num_format": "@"}),
        "date": book.add_format({"num_format": "yyyy-mm-dd"}),
        "datetime": book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
    }
    for layout in layouts:
        _refuse_oversized(layout)
        _fill(book.add_worksheet(layout.name), layout, styles)
    book.close()
    return out.getvalue()


def _fill(sheet: Any, layout: Layout, styles: dict[str, Any]) -> None:
    for column, header in enumerate(layout.header):
        sheet.write_string(0, column, header, styles["header"])
        if header in layout.comments:
            sheet.write_comment(0, column, layout.comments[header], {"x_scale": 2.2, "y_scale": 1.3})
        widest = max((len(str(row[column])) for row in layout.rows[:500]), default=0)
        sheet.set_column(column, column, min(max(widest + 2, len(header) + 4), 70))
    for number, row in enumerate(layout.rows, 1):
        for column, value in enumerate(map(_storable, row)):
            if isinstance(value, str):
                sheet.write_string(number, column, value, styles["text"])
            elif isinstance(value, date):
                sheet.write_datetime(number, column, value, styles[type(value).__name__])
            elif value is not None:
                sheet.write_number(number, column, value)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(layout.rows), len(layout.header) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _storable(value: Any) -> Any:
    """Numbers and dates that a cell cannot hold exactly become text."""
    if isinstance(value, int | float) and (abs(value) >= 1e15 or float(f"{value:.15g}") != value):
        return repr(value)
    return str(value) if isinstance(value, date) and value.year < 1905 else value


def _refuse_oversized(layout: Layout) -> None:
    rows = [layout.header, *layout.rows]
    longest = max(len(cell) for row in rows for cell in row if isinstance(cell, str))
    if len(rows) > _EXCEL_ROWS or len(layout.header) > _EXCEL_COLUMNS or longest > _EXCEL_TEXT:
        raise InputError(
            f"the {layout.name} table is more than a worksheet can hold; write JSON or CSV instead"
        )


def ods_bytes(layouts: Sequence[Layout]) -> bytes:
    """A plain OpenDocument workbook."""
    namespaces = " ".join(map(_ODS_NAMESPACE.format, ("office", "table", "text")))
    parts = [f'<office:document-content {namespaces} office:version="1.2"><office:body><office:spreadsheet>']
    for layout in layouts:
        _refuse_oversized(layout)
        parts.append(f'<table:table table:name="{escape(layout.name)}">')
        parts.append(f'<table:table-column table:number-columns-repeated="{len(layout.header)}"/>')
        for row in [layout.header, *layout.rows]:
            parts.append(f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>")
        parts.append("</table:table>")
    parts.append("</office:spreadsheet></office:body></office:document-content>")
    manifest = (
        f'<manifest:manifest {_ODS_NAMESPACE.format("manifest")} manifest:version="1.2">'
        f'<manifest:file-entry manifest:full-path="/" manifest:media-type="{_ODS_TYPE}"/>'
        '<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/>'
        "</manifest:manifest>"
    )
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(zipfile.ZipInfo("mimetype"), _ODS_TYPE)
        for name, xml in (("META-INF/manifest.xml", manifest), ("content.xml", "".join(parts))):
            declared = '<?xml version="1.0" encoding="UTF-8"?>' + xml
            archive.writestr(zipfile.ZipInfo(name), declared, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def _ods_cell(value: Any) -> str:
    if (value := _storable(value)) is None:
        return "<table:table-cell/>"
    if isinstance(value, str):
        kind = '"string"'
    elif isinstance(value, date):
        kind = f'"date" office:date-value="{value.isoformat()}"'
    else:
        kind = f'"float" office:value="{value}"'
    lines = escape(str(value), quote=False).replace("  ", " <text:s/>").replace("\n", "</text:p><text:p>")
    return f"<table:table-cell office:value-type={kind}><text:p>{lines}</text:p></table:table-cell>"
