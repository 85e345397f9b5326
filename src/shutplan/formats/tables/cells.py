"""Cells as values. What one cell leaves open (1,200 or 03/04/2027), others may settle; nothing is guessed."""

import functools
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from shutplan.formats.tables import dates, numbers
from shutplan.formats.tables.names import from_json, refuse_error_value
from shutplan.formats.tables.vocabulary import squash
from shutplan.formats.timing import as_moment, length_of
from shutplan.model.calendar import Calendar
from shutplan.model.values import BadValue
from shutplan.model.wording import shown

_YES = (
    "true",
    "yes",
    "y",
    "t",
    "1",
    "1.0",
    "x",
    "✓",
    "✔",
    "on",
    "wahr",
    "vrai",
    "verdadero",
    "ja",
    "oui",
    "both",
)
_NO = ("false", "no", "n", "f", "0", "0.0", "off", "falsch", "faux", "falso", "nein", "non")
_NUMBERED_PERIOD = re.compile(r"(?:period|p|t) ?(\d{1,7})", re.ASCII | re.IGNORECASE)
_DATE_IN_FIGURES = re.compile(r"\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d){1,2}", re.ASCII)
_NO_SERIALS = "add the setting 'serial dates' with the value"


class Ambiguous(BadValue):
    """A cell with two readings. One setting resolves all such cells, so a column reports it once."""


def read_decimal_mark(value: Any) -> str:
    """The setting `decimal`."""
    marks = {".": ".", "point": ".", "dot": ".", "period": ".", ",": ",", "comma": ","}
    if (mark := marks.get(str(value).lower())) is None:
        raise BadValue(f"must be point or comma, not {shown(value)}")
    return mark


def read_date_order(value: Any) -> str:
    """The setting `date order`."""
    if (order := {"d": "dmy", "m": "mdy"}.get(squash(str(value))[:1])) is None:
        raise BadValue(f"must be dmy (day first) or mdy (month first), not {shown(value)}")
    return order


def read_flag(cell: Any) -> bool:
    """Yes or no."""
    if (word := str(cell).lower()) not in _YES + _NO:
        raise BadValue(f"must be yes or no, not {shown(cell)}")
    return word in _YES


@dataclass
class Conventions:
    """What the tables of one problem share."""

    date_order: str | None = None
    decimal: str | None = None
    serial_dates: bool | None = None
    calendar: Calendar | None = None
    horizon: int | None = None
    tables: list["Cells"] = field(default_factory=list)


class Cells:
    """Reads the cells of one table. `texts(True)` gives its text where numbers go; `texts(False)`, all."""

    def __init__(self, shared: Conventions, delimiter: str, texts: Callable[[bool], Iterable[str]]) -> None:
        self.shared, self._delimiter, self._texts = shared, delimiter, texts
        shared.tables.append(self)

    @functools.cached_property
    def marks(self) -> set[str]:
        """The decimal marks that this table proves."""
        return set(filter(None, map(numbers.decimal_evidence, self._texts(True))))

    @functools.cached_property
    def orders(self) -> set[str]:
        """The date orders that this table proves."""
        return set(filter(None, map(dates.order_evidence, self._texts(False))))

    def _decimal_mark(self, text: str, found: dict[str, int | float]) -> str:
        if self.shared.decimal:
            return self.shared.decimal
        marks = self.marks
        if not marks and not ("." in text and self._delimiter == ","):
            marks = set().union(*(table.marks for table in self.shared.tables))
        if len(marks) == 1:
            return min(marks)
        if not marks and "." in text and self._delimiter != ";":
            return "."
        raise Ambiguous(
            f"is ambiguous: {shown(text)} is {found['.']:g} with a decimal point but {found[',']:g} with a "
            "decimal comma; add the setting 'decimal' with the value point or comma (or give --decimal)"
        )

    def _number(self, cell: Any, *, whole: bool = False) -> int | float | None:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return numbers.plainest(cell)
        if not isinstance(cell, str):
            return None
        refuse_error_value(cell)
        if (
            whole
            and "," in cell
            and self._delimiter != ";"
            and not self.shared.decimal
            and "," not in self.marks
        ):
            return numbers.read_number(
                cell, lambda text, found: "."
            )  # nobody counts periods to three decimals
        return numbers.read_number(cell, self._decimal_mark)

    def number(self, cell: Any, *, whole: bool = False) -> int | float:
        """A number."""
        if (number := self._number(cell, whole=whole)) is None:
            raise BadValue(f"must be a number, not {shown(cell)}")
        return number

    def series(self, cell: Any) -> Any:
        """A number, or a list with one for each period."""
        if isinstance(cell, list | tuple):
            return list(cell)
        if (number := self._number(cell)) is not None:
            return number
        if isinstance(cell, str):
            if cell.startswith(("[", "{")) and (parsed := from_json(cell)) is not None:
                return parsed
            for separator in (r"[;|\n]", r",\s", r"\s+", ","):
                parts = [part.strip() for part in re.split(separator, cell.strip("[]();"))]
                if len(parts) > 1 and all(map(numbers.readings, set(parts))):
                    return list(map(functools.cache(self.number), parts))
        raise BadValue(f"must be a number, or a list with one for each period, not {shown(cell)}")

    def share(self, cell: Any, *, percent: bool = False) -> int | float:
        """A share of a whole, such as 0.5 or 50%."""
        if isinstance(cell, str) and cell.endswith("%"):
            cell, percent = cell[:-1].strip(), True
        number = self.number(cell)
        return float(Decimal(str(number)) / 100) if percent else number

    def length(self, cell: Any, unit: str | None = None) -> Any:
        """A count of periods, or a length of time."""
        if isinstance(cell, time):
            return timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
        if isinstance(cell, timedelta):
            return timedelta(seconds=round(cell.total_seconds()))
        if (number := self._number(cell, whole=unit is None)) is not None:
            return number if unit in (None, "%") or number <= 0 else length_of(f"{number:.9f} {unit}")
        if isinstance(cell, str) and len(cell) < 100:
            return re.sub(r"\d+[.,][\d.,]*\d", lambda found: str(self.number(found[0])), cell)
        raise BadValue(f'must be a number of periods or a length such as "3 days", not {shown(cell)}')

    def day(self, cell: Any) -> date:
        """A date, perhaps with a time."""
        if isinstance(cell, date):
            return dates.rounded(cell) if isinstance(cell, datetime) else cell
        number = self._number(cell)
        if number is not None and (serial := dates.from_serial(number)):
            return serial
        found = dates.readings(str(cell if number is None else number))
        if not found and _DATE_IN_FIGURES.fullmatch(str(cell)):
            raise BadValue(f"is not a date that exists: {shown(cell)}")
        if not found:
            raise BadValue(f"must be a period number or a date such as 2027-03-04, not {shown(cell)}")
        return found[self._date_order(str(cell), found)]

    def _date_order(self, text: str, found: dict[str, date]) -> str:
        if order := self.shared.date_order:
            if order not in found:
                raise BadValue(f"is {shown(text)}, which is not a date in the order {order}")
            return order
        if len(set(found.values())) == 1:
            return min(found)
        orders = self.orders or set().union(*(table.orders for table in self.shared.tables))
        if len(orders) == 1:
            return min(orders)
        if not orders and re.search(r"\d\. ?\d+\.", text):
            return "dmy"  # no country writes the month first with dots
        raise Ambiguous(
            f"is ambiguous: {shown(text)} could be {found['dmy']:%d %B} or {found['mdy']:%d %B}; add the "
            "setting 'date order' with the value dmy or mdy (or give --date-order), or write 2027-03-04"
        )

    def when(self, cell: Any) -> Any:
        """A period's number, or a date."""
        if isinstance(cell, date):
            return self.day(cell)
        if isinstance(cell, str) and (numbered := _NUMBERED_PERIOD.fullmatch(cell)):
            return int(numbered[1])
        number = self._number(cell, whole=True)
        if number is None:
            return self.day(cell)
        if number < 20_000 or self.shared.serial_dates is False:
            return number
        if 19_000_000 < number < 22_000_000 and dates.readings(str(number)):
            return self.day(number)
        serial = dates.from_serial(number)
        return serial if serial and self._is_serial(number, as_moment(serial)) else number

    def _is_serial(self, number: float, moment: datetime) -> bool:
        calendar, horizon = self.shared.calendar, self.shared.horizon or 0
        if self.shared.serial_dates or number % 1:
            return True
        if calendar is None:
            if horizon < 10_000 and 2000 <= moment.year < 2100:
                raise Ambiguous(
                    f"is {number}, which looks like the serial date of {moment.date()}, but there is no "
                    f"calendar; add the settings 'calendar start' and 'calendar period', or {_NO_SERIALS} no"
                )
            return False
        if number > horizon:
            return moment.year >= calendar.start.year - 10
        if 0 <= (moment - calendar.start) / calendar.period < horizon:
            raise Ambiguous(f"is ambiguous: {number} is a period or {moment.date()}; {_NO_SERIALS} yes or no")
        return False
