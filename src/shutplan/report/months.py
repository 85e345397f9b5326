"""The horizon in about a dozen parts that a manager would name: months, where they suit."""

import itertools
import math

from shutplan.model.problem import Problem
from shutplan.report.wording import MONTHS, period_name

_MOST_PARTS = 13
_LEAST_MONTHS = 3  # fewer would say little, so a short plan goes by weeks or periods


def months_of(problem: Problem) -> tuple[str, list[tuple[str, slice]]]:
    """What the parts are, and each one's name and periods. A period counts where it begins."""
    if problem.calendar is not None:
        moments = [problem.calendar.begins(period + 1) for period in range(problem.horizon)]
        months = [12 * moment.year + moment.month - 1 for moment in moments]
        for by, size in (("month", 1), ("quarter", 3), ("year", 12)):
            if _LEAST_MONTHS <= months[-1] // size - months[0] // size + 1 <= _MOST_PARTS + (size == 1):
                return by, _runs([month // size * size for month in months], size)
    size = math.ceil(problem.horizon / _MOST_PARTS)
    if size > 10:
        size += -size % 5
    if problem.calendar is not None:
        day = 86400 / problem.calendar.period.total_seconds()
        size = next((int(days * day) for days in (1, 7) if days * day >= size and days * day % 1 == 0), size)
    parts = []
    for begin in range(0, problem.horizon, size):
        end = min(begin + size, problem.horizon)
        numbers = f"{begin + 1}" + f"\N{EN DASH}{end}" * (end > begin + 1)
        date = period_name(problem, begin + 1, year=False).removesuffix(" 00:00")
        parts.append((numbers if problem.calendar is None else date, slice(begin, end)))
    return "period" if problem.calendar is None else "date", parts


def _runs(months: list[int], size: int) -> list[tuple[str, slice]]:
    parts: list[tuple[str, slice]] = []
    begin = 0
    for month, periods in itertools.groupby(months):
        year, number = divmod(month, 12)
        name = {1: MONTHS[number], 3: f"Q{number // 3 + 1}", 12: ""}[size]
        end = begin + len(list(periods))
        parts.append((f"{name} {year}".strip() if not parts or not number else name, slice(begin, end)))
        begin = end
    return parts
