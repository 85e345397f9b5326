"""A CSV file with some cells changed, and every other byte as it was."""

import codecs
import re

from shutplan.formats.encoding import decode
from shutplan.formats.hand_back.edits import SheetEdits, as_text
from shutplan.formats.tables.csv_files import parse_csv

_WIDE = {codecs.BOM_UTF32_LE: "utf-32-le", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


def edited_csv(data: bytes, origin: str, edits: SheetEdits) -> bytes:
    """The file in its own encoding, with its own delimiter, quotes and line ends."""
    codec = _codec(data)
    text = data.decode(codec)
    mark, text = ("\ufeff", text[1:]) if text.startswith("\ufeff") else ("", text)
    delimiter = parse_csv(decode({origin: data}, "latin-1", lambda note: None)[origin], origin).delimiter
    rows, ends = _raw_rows(text, delimiter)
    widths = list(map(len, rows))
    for (row, column), value in edits.changed.items():
        cells, new = rows[row], as_text(value)
        cells += [""] * (column + 1 - len(cells))
        if cells[column].lstrip(" ").startswith('"') or re.search(f'["\r\n{re.escape(delimiter)}]', new):
            new = '"' + new.replace('"', '""') + '"'
        cells[column] = new
    if edits.changed:  # an added column goes through the whole table
        header = min(edits.changed)[0]
        for row in range(header + 1, len(rows)):
            if widths[row] == widths[header]:
                rows[row] += [""] * (len(rows[header]) - len(rows[row]))
    text = "".join(delimiter.join(cells) + end for cells, end in zip(rows, ends, strict=True))
    return (mark + text).encode(codec, "replace")


def _codec(data: bytes) -> str:
    """Latin-1 stands in for every code page, since it hands back each byte as it came."""
    codec = next((codec for mark, codec in _WIDE.items() if data.startswith(mark)), "utf-8")
    if codec == "utf-8" and 0 in data[:2]:
        codec = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        data.decode(codec)
    except UnicodeDecodeError:
        return "latin-1"
    return codec


def _raw_rows(text: str, delimiter: str) -> tuple[list[list[str]], list[str]]:
    """Each row's cells as they are written, and its line end."""
    mark = re.escape(delimiter)
    cell = re.compile(rf'((?: *"(?:[^"]++|"")*+")?[^{mark}\r\n]*+)({mark}|\r\r\n|\r\n|\r|\n|\Z)')
    rows: list[list[str]] = [[]]
    ends = []
    for found in cell.finditer(text):
        rows[-1].append(found[1])
        if found[2] != delimiter:
            ends.append(found[2])
            if not found[2]:
                break
            rows.append([])
    return rows, ends
