"""Tables in HTML or Excel's old XML, which maintenance systems hand out under the name .xls."""

import quopri
import re
from html.parser import HTMLParser
from pathlib import Path

from shutplan.formats.tables.sheet import Merge, Sheet
from shutplan.model import limits
from shutplan.model.errors import InputError

_OPENING = re.compile(r"\s*(<|MIME-Version:)", re.IGNORECASE)


def is_markup(text: str) -> bool:
    """Whether a text is a page with a table."""
    return bool(_OPENING.match(text) and re.search(r"<(ss:)?table[\s>]", text[:1_000_000], re.IGNORECASE))


def read_markup(text: str, origin: str) -> list[Sheet]:
    """A sheet for each table. The parser knows no entities but the standard ones."""
    if "quoted-printable" in text[:2000]:
        text = quopri.decodestring(text.encode()).decode(errors="replace")
    parser = _TableParser(origin)
    try:
        parser.feed(text)
        parser.close()
    except (AssertionError, ValueError) as error:
        raise InputError(*getattr(error, "messages", [f"{origin}: not a readable page: {error}"])) from None
    return [sheet for sheet in parser.sheets if sheet.rows]


class _TableParser(HTMLParser):
    def __init__(self, origin: str) -> None:
        super().__init__()
        self.origin, self.name = origin, ""
        self.sheets: list[Sheet] = []
        self.rows: list[list[str]] = []
        self.taken_until: dict[int, int] = {}  # by column: the last row of a cell that reaches down
        self.column: int | None = None  # of the open cell
        self.cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {key.removeprefix("ss:"): value or "" for key, value in attrs}
        tag = tag.removeprefix("ss:")
        if tag == "worksheet":
            self.name = given.get("name", "")
        elif tag == "table":
            self.rows, self.taken_until, self.column = [], {}, None
            origin = f"{self.origin}, sheet {self.name}" if self.name else self.origin
            name = self.name or Path(self.origin).stem
            self.sheets.append(Sheet(name, origin, self.rows, workbook=self.name and self.origin))
        elif tag in ("tr", "row") and self.sheets:
            added = max(_count(given, "index", 0) - len(self.rows), 1)
            self._count_cells(added)
            self.rows += [[] for _ in range(added)]
            self.column = None
            if given.get("hidden") == "1":
                self.sheets[-1].looks.hidden_rows.add(len(self.rows) - 1)
        elif tag in ("td", "th", "cell") and self.rows:
            self._open_cell(given)
        elif tag in ("s", "strike", "del") and self.column is not None:
            self.sheets[-1].looks.struck.setdefault(len(self.rows) - 1, set()).add(self.column)
        elif tag == "comment":
            self.column = None
        elif tag == "br":
            self.handle_data("\n")

    def _open_cell(self, given: dict[str, str]) -> None:
        row, cells = len(self.rows) - 1, self.rows[-1]
        column = max(len(cells), _count(given, "index", 0) - 1)
        while self.taken_until.get(column, -1) >= row:
            column += 1
        across = max(_count(given, "colspan", 1), 1) + _count(given, "mergeacross", 0)
        down = max(_count(given, "rowspan", 1), 1) + _count(given, "mergedown", 0)
        self._count_cells(added := column + across - len(cells))
        cells += [""] * added
        if across > 1 or down > 1:
            self.sheets[-1].looks.merges.append(Merge(row, column, row + down - 1, column + across - 1))
            self.taken_until |= dict.fromkeys(range(column, column + across), row + down - 1)
        self.column = column

    def _count_cells(self, added: int) -> None:
        self.cells += added
        if self.cells > limits.SHEET_CELLS:
            raise InputError(f"{self.origin}: more cells than the limit of {limits.SHEET_CELLS:,}")

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "table"):
            self.column = None

    def handle_data(self, data: str) -> None:
        if self.column is not None:
            self.rows[-1][self.column] += data


def _count(given: dict[str, str], key: str, default: int) -> int:
    text = given.get(key, "")
    return min(int(text), limits.SHEET_COLUMNS) if text.isdecimal() and len(text) < 10 else default
