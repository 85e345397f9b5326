"""Amounts, units and dates as the pages write them."""

import decimal
import math
from datetime import timedelta
from typing import NamedTuple

from shutplan.model.problem import Number, Problem

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_PERIODS = {timedelta(hours=1): "hour", timedelta(days=1): "day", timedelta(weeks=1): "week"}
_MINUS = "\N{MINUS SIGN}"


class PageUnits(NamedTuple):
    """What figures are counted in. A problem names no currency, so money is just "value"."""

    period: str
    flow: str
    worth: str  # of the objective, after a figure
    heading: str  # the same, in a heading's brackets
    objective: str  # its name
    priced: bool


def units_of(problem: Problem) -> PageUnits:
    """The units of a problem's figures."""
    priced = (
        any(node.value != 1 or node.cost != 0 for node in problem.nodes)
        or any(job.cost != 0 or job.skip_cost or job.move_cost for job in problem.jobs)
        or problem.move_cost != 0
    )
    period = "period" if problem.calendar is None else _PERIODS.get(problem.calendar.period, "period")
    flow = problem.unit or "units"
    if priced:
        return PageUnits(period, flow, "in value", "value", "Net value", True)
    return PageUnits(period, flow, flow, flow, "Throughput", False)


def amount(value: Number | None) -> str:
    """A number with thousands separators, without the noise in a float's last digits."""
    if value is None:
        return "\N{EN DASH}"
    if value == math.inf:
        return "unlimited"
    size = abs(value)
    return _MINUS * (value < 0) + (f"{size:,}" if isinstance(size, int) else f"{size:,.12g}")


def signed(value: Number) -> str:
    """An amount with its sign."""
    return "+" * (value > 0) + amount(value)


def counted(count: int, noun: str) -> str:
    """A count with its noun."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def percent(part: Number, whole: Number) -> str:
    """A share as a percentage. A share above zero never shows as zero."""
    share = abs(part / whole) if whole else 0
    if share == 0:
        return "0%"
    return f"{share:.1%}" if share >= 0.01 else f"{share:.2%}" if share >= 1e-4 else "less than 0.01%"


def percent_up(part: Number, whole: Number) -> str:
    """A share to two significant digits, rounded up: "within 1.5%" must not be said of 1.54%."""
    share = decimal.Context(2, decimal.ROUND_CEILING).divide(
        decimal.Decimal(str(part)), decimal.Decimal(str(abs(whole) or 1))
    )
    return f"{(100 * share).normalize():f}%"


def percent_down(part: Number, whole: Number) -> str:
    """A share in whole percent, rounded down: only all of it is 100%."""
    return f"{math.floor(100 * part / whole + 1e-9)}%"


def period_name(problem: Problem, period: int, year: bool = True) -> str:
    """A period's date, such as "9 Aug 2027", or its number."""
    calendar = problem.calendar
    try:
        if calendar is not None:
            moment = calendar.begins(period)
            day = f"{moment.day} {MONTHS[moment.month - 1]}" + f" {moment.year}" * year
            return day if calendar.whole_days else f"{day} {moment:%H:%M}"
    except OverflowError:
        pass
    return f"period {period}"


def span_name(problem: Problem, first: int, last: int) -> str:
    """A run of periods, such as "7 to 20 Aug 2027"."""
    calendar = problem.calendar
    if calendar is None:
        return f"period {first}" if first >= last else f"periods {first} to {last}"
    begin, end = calendar.begins(first), calendar.ends(last)
    if not calendar.whole_days:
        return f"{period_name(problem, first, year=False)} to {period_name(problem, last + 1)}"
    closing = f"{end.day} {MONTHS[end.month - 1]} {end.year}"
    if begin.date() == end:
        return closing
    same_month = (begin.year, begin.month) == (end.year, end.month)
    return f"{begin.day if same_month else period_name(problem, first, begin.year != end.year)} to {closing}"
