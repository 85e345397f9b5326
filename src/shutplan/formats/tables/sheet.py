"""A grid of cells, as read from or written to any kind of file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from shutplan.formats.tables.reading import Remark, Spot


class Percentage(float):
    """A number that its cell shows as a percentage: 0.5 as 50%."""


class Month(date):
    """A date that its cell shows without the day, as Jan-27."""


class Merge(NamedTuple):
    """Cells shown as one. All four edges are included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Looks:
    """What a person sees in a sheet, beyond its values."""

    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    folded_rows: set[int] = field(default_factory=set)  # hidden for now, by a filter or a closed group
    hidden_columns: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)  # columns by row
    indents: dict[tuple[int, int], int] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    worked_out: list[tuple[int, int]] = field(default_factory=list)  # formulas that had no saved value
    stamped: bool = False  # by a program that shows every date with a time
    counts_from_1904: bool = False
    calculated_by_hand: bool = False


@dataclass
class Sheet:
    """Cells as read: text, numbers, booleans, dates and lengths of time. An empty cell is ""."""

    name: str
    origin: str  # the file, and the sheet within it
    rows: Sequence[Sequence[Any]]
    delimiter: str = ""  # of a CSV file
    workbook: str = ""  # the file, if it has sheets
    looks: Looks = field(default_factory=Looks)
    corrections: Mapping[str, str] = field(default_factory=dict)  # what the user says that headings mean

    def place(self, row: int | None = None, column: int | None = None) -> Remark:
        """The sheet, or a row or cell given by position, as a spreadsheet program numbers it."""
        text = self.origin if row is None else f"{self.origin}, row {row + 1}"
        place = Remark(text if column is None else f"{text}, column {letters(column)}")
        place.spot = Spot(self.workbook or self.origin, self.name if self.workbook else "", row, column)
        return place


@dataclass
class Layout:
    """A table to write. Text cells hold what `names.write_name` made of them; an empty cell is None."""

    name: str
    header: list[str]
    rows: list[list[Any]]
    comments: Mapping[str, str] = field(default_factory=dict)  # by header


def letters(column: int) -> str:
    """A column's name: A for 0, AA for 26."""
    name = ""
    while column >= 0:
        name, column = chr(65 + column % 26) + name, column // 26 - 1
    return name


def column_at(name: str) -> int:
    """A column's position: 0 for A."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(name[:9].upper()))) - 1
