"""A grid of cells, as read from or written to any kind of file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Sheet:
    """Cells as read: text, numbers, booleans, dates and lengths of time. An empty cell is ""."""

    name: str
    origin: str  # the file, and the sheet within it
    rows: Sequence[Sequence[Any]]
    delimiter: str = ""  # of a CSV file

    def place(self, row: int, column: int | None = None) -> str:
        """A row or cell, given by position, as a spreadsheet program numbers it."""
        return f"{self.origin}, row {row + 1}" + ("" if column is None else f", column {letters(column)}")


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
