"""Works out the plain formulas of a workbook that a program saved without calculating them."""

import math
import operator
import re
from collections.abc import Callable, Mapping
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from shutplan.formats.tables.books.styles import day_zero
from shutplan.formats.tables.sheet import Sheet, column_at
from shutplan.model import limits

Address = tuple[str, int, int]
"""A sheet's name, a row and a column."""

_MOST_CELLS_READ = 2_000_000  # by all formulas together: a second or two
_CELL = r"\$?([A-Z]{1,3})\$?(\d{1,7})"
_TOKEN = re.compile(
    rf"\s*(?:([A-Z]+)\(|(?:(?:'([^']+)'|(\w+))!)?{_CELL}(?::{_CELL})?|(\d+\.?\d*(?:E[+-]?\d+)?|\.\d+)|(\S))"
)
_LEVELS: tuple[dict[str, Callable[[float, float], float]], ...] = (
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": operator.truediv},
    {"^": math.pow},
)


class Unworkable(Exception):
    """A formula that only a spreadsheet program can calculate."""


class Formulas:
    """Arithmetic, references, SUM, PRODUCT, MIN, MAX, AVERAGE, ROUND and DATE."""

    def __init__(self, sheets: list[Sheet], texts: Mapping[Address, str]) -> None:
        self._sheets = {sheet.name: sheet for sheet in sheets}
        self._texts = texts
        self._found: dict[Address, Any] = {}
        self._zero = day_zero(any(sheet.looks.counts_from_1904 for sheet in sheets))
        self._cells_read = self._depth = 0

    def value(self, address: Address) -> Any:
        """A cell's number or text; a date as its serial number."""
        self._cells_read += 1
        if address[0] not in self._sheets or self._cells_read > _MOST_CELLS_READ:
            raise Unworkable
        if address not in self._texts:
            return self._stored(address)
        if address not in self._found and self._depth < limits.NESTING:
            self._found[address] = None  # which also ends a circle
            self._depth += 1
            try:
                self._found[address] = _Expression(self, address[0], self._texts[address]).whole()
            except (ArithmeticError, ValueError, TypeError, IndexError, RecursionError):
                raise Unworkable from None
            finally:
                self._depth -= 1
        if self._found.get(address) is None:
            raise Unworkable
        return self._found[address]

    def _stored(self, address: Address) -> Any:
        name, row, column = address
        rows = self._sheets[name].rows
        cell = rows[row][column] if 0 <= row < len(rows) and column < len(rows[row]) else ""
        if isinstance(cell, time):
            cell = datetime.combine(self._zero, cell)
        if isinstance(cell, date):
            cell = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - self._zero
        if isinstance(cell, str) and cell.startswith("#"):
            raise Unworkable
        return cell / timedelta(days=1) if isinstance(cell, timedelta) else cell

    def call(self, name: str, numbers: list[float]) -> float:
        """A function's value."""
        if name == "DATE":
            year, month, day = map(int, numbers)
            return (datetime(year + (month - 1) // 12, (month - 1) % 12 + 1, 1) - self._zero).days + day - 1
        if name == "ROUND":
            number, places = numbers
            return float(Decimal(repr(number)).quantize(Decimal(1).scaleb(-int(places)), ROUND_HALF_UP))
        if name == "AVERAGE":
            return math.fsum(numbers) / len(numbers)
        functions: dict[str, Any] = {"SUM": math.fsum, "PRODUCT": math.prod, "MIN": min, "MAX": max}
        if name not in functions:
            raise Unworkable
        return functions[name](numbers or [0])


class _Expression:
    """One formula, by recursive descent. A reference gives a list, as text in it counts for no function."""

    def __init__(self, book: Formulas, sheet: str, text: str) -> None:
        self.book, self.sheet = book, sheet
        self.tokens = _TOKEN.findall(text[:2000].strip())[::-1]

    def whole(self) -> Any:
        value = self._level(0)
        if self.tokens:
            raise Unworkable
        if isinstance(value, list) and len(value) == 1 and isinstance(value[0], str) and value[0]:
            return value[0]
        return float(f"{_number(value):.15g}")

    def _next_is(self, *signs: str) -> str:
        return self.tokens.pop()[-1] if self.tokens and self.tokens[-1][-1] in signs else ""

    def _level(self, level: int) -> Any:
        if level == len(_LEVELS):
            return self._signed()
        value = self._level(level + 1)
        while sign := self._next_is(*_LEVELS[level]):
            value = _LEVELS[level][sign](_number(value), _number(self._level(level + 1)))
        return value

    def _signed(self) -> Any:
        if sign := self._next_is("+", "-"):
            return _number(self._signed()) * (-1 if sign == "-" else 1)
        value = self._atom()
        return _number(value) / 100 if self._next_is("%") else value

    def _atom(self) -> Any:
        function, quoted, sheet, left, top, right, bottom, number, sign = self.tokens.pop()
        if number:
            return float(number)
        if left:
            rows = range(int(top) - 1, int(bottom or top))
            columns = range(column_at(left), column_at(right or left) + 1)
            if not rows or not columns:
                raise Unworkable
            return [self.book.value((quoted or sheet or self.sheet, r, c)) for r in rows for c in columns]
        if not function and sign != "(":
            raise Unworkable
        parts = [self._level(0)]
        while function and self._next_is(","):
            parts.append(self._level(0))
        if not self._next_is(")"):
            raise Unworkable
        flat = [one for part in parts for one in (part if isinstance(part, list) else [part])]
        return (
            self.book.call(function, [one for one in flat if not isinstance(one, str)])
            if function
            else parts[0]
        )


def _number(value: Any) -> float:
    (one,) = value if isinstance(value, list) else [value]
    return float(one or 0)
