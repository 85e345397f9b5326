"""A sheet with its header found and understood, and its blank, comment and total rows set aside."""

import re
from collections.abc import Callable, Collection, Iterator
from datetime import date, datetime, time
from typing import Any

from shutplan.formats.draft import Draft
from shutplan.formats.tables.cells import Ambiguous, Cells, Conventions
from shutplan.formats.tables.names import BLANKS, COMMENT, TOTALS, read_name, trimmed
from shutplan.formats.tables.sheet import Sheet, letters
from shutplan.formats.tables.vocabulary import Vocabulary, mentioned, squash
from shutplan.model import limits
from shutplan.model.errors import InputError
from shutplan.model.values import BadValue
from shutplan.model.wording import listed, shown

EXTRA = re.compile(r"extra ?[:.] ?(.+)", re.IGNORECASE | re.DOTALL)
"""A heading that says its column is only to be kept."""

_FOOTER = re.compile(r"(end of|exported|generated|printed|page \d+)\b|(source|notes?):", re.IGNORECASE)
_HEADER_SEARCH = 50  # rows that hold something
_NAME_KEYS = {"id", "job", "jobs", "arc", "arcs", "node", "nodes", "assets", "after", "from", "to", "group"}


def filled_rows(sheet: Sheet) -> Iterator[tuple[int, list[Any]]]:
    """The position and trimmed cells of each row that is neither blank nor a comment."""
    for position, row in enumerate(sheet.rows):
        blanks = row.count("")
        if blanks == len(row):
            continue
        cells = [trimmed(cell) for cell in row]
        first = next((cell for cell in cells if cell != ""), "")
        remark = (
            type(first) is str
            and first.startswith(("#", "```"))
            and (blanks == len(row) - 1 or COMMENT.match(first))
        )
        if first != "" and not remark:
            yield position, cells


def find_header(sheet: Sheet, vocabulary: Vocabulary) -> tuple[int, set[str]]:
    """The first of the rows near the top that has the most known headings, and their keys."""
    best: tuple[int, set[str]] = (-1, set())
    for _, (position, cells) in zip(range(_HEADER_SEARCH), filled_rows(sheet), strict=False):
        keys = {key for cell in cells[:200] if type(cell) is str and (key := vocabulary.key(cell))}
        if len(keys) > len(best[1]):
            best = position, keys
    return best


class Table:
    """`columns` has the known columns by key; `others`, the rest. `rows` are all as wide as `headings`."""

    def __init__(
        self,
        sheet: Sheet,
        vocabulary: Vocabulary,
        draft: Draft,
        shared: Conventions,
        header: int | None = None,
    ) -> None:
        self.sheet, self.vocabulary, self.draft = sheet, vocabulary, draft
        self.header = find_header(sheet, vocabulary)[0] if header is None else header
        self.header_cells = [trimmed(cell) for cell in sheet.rows[self.header]] if self.header >= 0 else []
        body = [
            (at, cells) for at, cells in filled_rows(sheet) if at > self.header and cells != self.header_cells
        ]
        self.positions = [position for position, _ in body]
        self.rows = [cells for _, cells in body]
        width = max(map(len, [self.header_cells, *self.rows]))
        if width * len(body) > limits.SHEET_CELLS or width > limits.SHEET_COLUMNS:
            raise InputError(f"{sheet.origin}: {len(body):,} rows of {width:,} columns are beyond the limits")
        for cells in self.rows:
            cells += [""] * (width - len(cells))
        self.headings = [read_name(cell) for cell in self.header_cells] + [""] * (
            width - len(self.header_cells)
        )
        self.columns: dict[str, int] = {}
        self.others: list[int] = []
        self._match_headings()
        self.cells = Cells(shared, sheet.delimiter, self._texts)

    def _match_headings(self) -> None:
        meanings = [None if EXTRA.match(text) else self.vocabulary.meaning(text) for text in self.headings]
        for column in sorted(range(len(meanings)), key=lambda column: (meanings[column] or ("", 0))[1]):
            meaning = meanings[column]
            if meaning and meaning[0] not in self.columns:
                self.columns[meaning[0]] = column
            elif self.headings[column] or any(row[column] != "" for row in self.rows):
                self.others.append(column)
        self.others.sort()

    def _texts(self, numeric: bool) -> set[str]:
        names = {column for key, column in self.columns.items() if key in _NAME_KEYS}
        columns = set(range(len(self.headings)))
        if numeric:
            columns -= names | set(self.others)
        return {row[column] for column in columns for row in self.rows if type(row[column]) is str}

    def claim(self, column: int) -> int:
        """Take a column out of `others`."""
        self.others.remove(column)
        return column

    def disown(self, key: str) -> None:
        """Put a known column among `others`."""
        if key in self.columns:
            self.others = sorted([*self.others, self.columns.pop(key)])

    def complain(self, row: int | None, column: int | None, message: str) -> None:
        """Record an offender in a row of the body, or in the header."""
        self.draft.complain(f"{self.place(row, column)}: {message}")

    def place(self, row: int | None, column: int | None) -> str:
        """A row of the body or the header, or a cell of it, for a message."""
        return self.sheet.place(max(self.header, 0) if row is None else self.positions[row], column)

    def vet_headings(self, required: Collection[str] = ()) -> bool:
        """Refuse headings that are repeated or nearly known. True if the table can be read."""
        known = {squash(self.headings[column]): key for key, column in self.columns.items()}
        for column in list(self.others):
            heading = self.headings[column]
            if not heading:
                self._refuse_overflow(column)
            elif EXTRA.match(heading):
                continue
            elif (key := known.get(squash(heading))) and key != "planned_end":
                self.complain(
                    None, column, f"a second column for {key}: {shown(heading)}; remove or rename one"
                )
            elif self.vocabulary.key(heading) is None:
                absent = [key for key in self.vocabulary.keys if key not in self.columns]
                if key := self.vocabulary.misspelt(heading, self.columns) or mentioned(heading, absent):
                    self.refuse_near_miss(column, key.replace("_", " "))
                    self.columns.setdefault(key, column)
        missing = [key for key in required if key not in self.columns]
        if missing:
            found = listed(filter(None, self.headings)) or "no known heading"
            self.complain(None, None, f"no column for {listed(missing)}; found {found}")
        return not missing

    def refuse_near_miss(self, column: int, meant: str) -> None:
        """Record a heading that is nearly a known one."""
        heading = self.headings[self.claim(column)]
        advice = f"(to keep it as an extra column, call it {shown(f'extra: {heading}')})"
        self.complain(None, column, f"unknown column {shown(heading)}; did you mean {shown(meant)}? {advice}")

    def _refuse_overflow(self, column: int) -> None:
        if self.sheet.delimiter and column >= len(self.header_cells) > 0:
            self.claim(column)
            for row, cells in enumerate(self.rows):
                if cells[column] != "":
                    advice = f"put quotes around cells that hold {shown(self.sheet.delimiter)}"
                    self.complain(row, column, f"more cells than the header has; {advice}")

    def drop_footer(self, blank: Collection[str]) -> None:
        """Leave out totals and remarks under the table. Such rows have nothing in the `blank` columns."""
        columns = [self.columns[key] for key in blank if key in self.columns]
        while self.rows and all(self.rows[-1][column] == "" for column in columns):
            first, *rest = [str(cell) for cell in self.rows[-1] if cell != ""]
            apart = len(self.rows) > 1 and self.positions[-1] - self.positions[-2] > 1
            remark = _FOOTER.match(first) or (apart and (":" in first or first.count(" ") > 2))
            if not ((remark and not rest and len(self.headings) > 1) or first.lower() in TOTALS):
                return
            self.draft.notes.append(f"{self.place(-1, None)}: left out as a footer: {shown(first)}")
            self.rows.pop()
            self.positions.pop()

    def read(
        self, column: int | None, convert: Callable[[Any], Any], fallback: Any = None, *, names: bool = False
    ) -> list[Any]:
        """A column's values: None where blank, `fallback` after a complaint. Among names, "n/a" is one."""
        if column is None:
            return [None] * len(self.rows)
        seen: dict[str, Any] = {"": None}
        found, ambiguous = [], []
        for row, cells in enumerate(self.rows):
            cell = cells[column]
            try:
                if type(cell) is not str:
                    found.append(convert(cell))
                    continue
                if cell not in seen:
                    seen[cell] = convert(cell) if names or cell.lower() not in BLANKS else None
                found.append(seen[cell])
            except BadValue as bad:
                found.append(fallback)
                message = f"{self.headings[column] or 'the cell'} {bad}"
                if isinstance(bad, Ambiguous):
                    ambiguous.append((row, message))
                else:
                    self.complain(row, column, message)
        if ambiguous:
            rows = listed((self.positions[row] + 1 for row, _ in ambiguous[1:]), most=10)
            self.complain(ambiguous[0][0], column, ambiguous[0][1] + (f" (also rows {rows})" if rows else ""))
        return found

    def read_times(self, column: int | None) -> list[Any]:
        """A column of periods and dates. Files blur days and midnights, so the column as a whole decides."""
        found = self.read(column, self.cells.when)
        calendar = self.cells.shared.calendar
        if column is None or calendar is None:
            return found
        moments = [value for value in found if isinstance(value, datetime)]
        if calendar.whole_days and moments and all(moment.time() == time() for moment in moments):
            return [value.date() if isinstance(value, datetime) else value for value in found]
        if not calendar.whole_days and any(isinstance(cells[column], datetime) for cells in self.rows):
            return [
                datetime.combine(value, time()) if type(cells[column]) is date else value
                for value, cells in zip(found, self.rows, strict=True)
            ]
        return found

    def extras(self) -> list[dict[str, str] | None]:
        """For each row, the text in the columns that nothing has claimed."""
        kept: dict[str, int] = {}
        unmarked = []
        for column in self.others:
            marked = EXTRA.match(self.headings[column])
            name = read_name(marked[1]) if marked else self.headings[column] or f"column {letters(column)}"
            kept[f"{name} ({letters(column)})" if name in kept else name] = column
            unmarked += [] if marked else [name]
        if unmarked:
            self.draft.notes.append(
                f"{self.sheet.origin}: kept, but not used for planning: {listed(unmarked)}"
            )
        return [
            {name: read_name(cells[column]) for name, column in kept.items() if cells[column] != ""} or None
            for cells in self.rows
        ]
