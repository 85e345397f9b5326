"""The calendars of MS Project's XML, with their recurring exceptions. The codes follow MPXJ's reader."""

from calendar import monthrange
from datetime import date, timedelta
from xml.etree.ElementTree import Element

from shutplan.formats.exports.project import (
    STANDARD_WEEK,
    WorkCalendar,
    moment_in,
    number_in,
    spells_of,
    weekday,
)
from shutplan.formats.xml_tree import children, texts
from shutplan.model import patterns
from shutplan.model.patterns import Spells
from shutplan.model.values import BadValue
from shutplan.model.wording import shown

# What `MonthItem` counts: any day, weekdays, weekend days, and then Sunday to Saturday.
_MONTH_ITEMS = (range(7), range(5), range(5, 7), *([(day - 1) % 7] for day in range(7)))


def read_calendar(element: Element) -> WorkCalendar:
    """One calendar without what it inherits; or BadValue."""
    calendar = WorkCalendar(texts(element).get("Name") or f"calendar {texts(element).get('UID')}")
    looked_at = 0

    def days(part: Element) -> list[date]:
        nonlocal looked_at
        period = texts(next(children(part, "TimePeriod"), part))
        first, last = moment_in(period, "FromDate"), moment_in(period, "ToDate")
        found = patterns.days_from(first.date(), last.date(), looked_at // 20) if first and last else []
        looked_at += len(found)  # a yearly holiday looks at many days and keeps few
        return found

    try:
        for week in children(element, "WorkWeeks", "WorkWeek"):
            hours = _week(week)
            calendar.dated |= {day: hours[day.weekday()] for day in days(week) if day.weekday() in hours}
        calendar.week = _week(element)
        # Files repeat their exceptions as days of type 0, for the tool's oldest versions.
        newer = list(children(element, "Exceptions", "Exception"))
        older = [day for day in children(element, "WeekDays", "WeekDay") if texts(day).get("DayType") == "0"]
        # An exception for single days overrides one that recurs.
        for exception in sorted(newer, key=lambda part: texts(part).get("Type", "1") == "1") or older:
            span, rule = days(exception), texts(exception)
            calendar.dated |= dict.fromkeys(
                [day for day in span if _recurs(rule, span[0], day)], _hours(exception)
            )
    except BadValue as bad:
        raise BadValue(f"calendar {shown(calendar.name)} {bad}") from None
    return calendar


def _week(element: Element) -> dict[int, Spells]:
    days = [(texts(day).get("DayType", ""), day) for day in children(element, "WeekDays", "WeekDay")]
    return {weekday(number): _hours(day) for number, day in days if number != "0"}


def _hours(day: Element) -> Spells:
    times = [texts(spell) for spell in children(day, "WorkingTimes", "WorkingTime")]
    spells = spells_of(
        (time["FromTime"][:5], time["ToTime"][:5])
        for time in times
        if time.get("FromTime") and time.get("ToTime")
    )
    working = texts(day).get("DayWorking", "1" if spells else "0") in ("1", "true")
    return (spells or STANDARD_WEEK[0]) if working else ()


def _recurs(rule: dict[str, str], first: date, day: date) -> bool:
    kind, every = rule.get("Type", "1"), max(int(number_in(rule, "Period", 1)), 1)
    if kind in ("1", "7"):
        return (day - first).days % every == 0
    if kind == "6":
        sunday = first - timedelta(days=(first.weekday() + 1) % 7)
        chosen = int(number_in(rule, "DaysOfWeek")) >> (day.weekday() + 1) % 7 & 1
        return bool(chosen) and (day - sunday).days // 7 % every == 0
    if kind in ("2", "3"):
        in_month = day.month == number_in(rule, "Month") + 1
    elif kind in ("4", "5"):
        in_month = (12 * (day.year - first.year) + day.month - first.month) % every == 0
    else:
        raise BadValue(f"has an exception of the unknown type {shown(kind)}")
    if not in_month:
        return False
    begins_on, length = monthrange(day.year, day.month)
    if kind in ("2", "4"):
        return day.day == min(number_in(rule, "MonthDay"), length)
    item, position = int(number_in(rule, "MonthItem")), int(number_in(rule, "MonthPosition"))
    if item not in range(len(_MONTH_ITEMS)) or position not in range(5):
        raise BadValue("has an exception on a day of the month that does not exist")
    candidates = [number + 1 for number in range(length) if (begins_on + number) % 7 in _MONTH_ITEMS[item]]
    return day.day == candidates[-1 if position == 4 else position]
