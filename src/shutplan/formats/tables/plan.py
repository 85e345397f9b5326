"""A plan from a table. Ours give each start twice, as a period and as a date; either may have been edited."""

import contextlib
from collections.abc import Sequence
from datetime import date
from typing import Any

from shutplan.formats.draft import Draft
from shutplan.formats.tables import dates
from shutplan.formats.tables.cells import Conventions
from shutplan.formats.tables.names import Ids
from shutplan.formats.tables.sheet import Sheet
from shutplan.formats.tables.table import Table, find_header
from shutplan.formats.tables.vocabulary import SCHEDULE, squash
from shutplan.formats.timing import Timeline, as_moment
from shutplan.model import values
from shutplan.model.errors import InputError
from shutplan.model.problem import Problem
from shutplan.model.wording import shown

_STARTS = ("start", "start_date", "planned_start")


def read_plan(sheets: Sequence[Sheet], problem: Problem, draft: Draft, shared: Conventions) -> dict[str, int]:
    """The starts in the sheet that is most like a plan."""
    shared.calendar, shared.horizon = problem.calendar, problem.horizon
    table = _plan_table(sheets, problem, draft, shared)
    columns = table.columns
    if "start" not in columns and "start_date" not in columns and "planned_start" in columns:
        columns["start"] = columns["planned_start"]
    if "start" in columns and "start_date" in columns:
        shared.serial_dates = False if problem.horizon >= 20_000 else None
        shared.date_order = shared.date_order or _order_that_agrees(table, problem)
    table.drop_footer(())
    ids = table.read(columns["job"], Ids(job.id for job in problem.jobs).one, "?", names=True)
    timeline = Timeline(problem.calendar)

    def periods(key: str) -> list[Any]:
        return table.read(columns.get(key), lambda cell: values.whole(timeline.start(table.cells.when(cell))))

    numbered = periods("start")
    dated = periods("start_date") if problem.calendar or "start" not in columns else numbered
    durations = {job.id: job.duration for job in problem.jobs}
    starts: dict[str, int] = {}
    for row, (job, period, by_date) in enumerate(zip(ids, numbered, dated, strict=True)):
        if None not in (period, by_date) and period != by_date:
            period = _edited(table, row, problem, period, by_date, durations.get(job))
        start = by_date if period is None else period
        if job in starts:
            table.complain(row, columns["job"], f"job {shown(job)} is given twice")
        elif job is None and start is not None:
            table.complain(row, columns["job"], "the job is missing")
        elif start is not None:
            starts[job] = start
    return starts


def _plan_table(sheets: Sequence[Sheet], problem: Problem, draft: Draft, shared: Conventions) -> Table:
    for sheet in sorted(sheets, key=lambda sheet: squash(sheet.name) not in ("plan", "schedule")):
        keys = find_header(sheet, SCHEDULE)[1]
        if "job" in keys and keys.intersection(_STARTS):
            return Table(sheet, SCHEDULE, draft, shared)
    if len(sheets) == 1:
        bare = Table(sheets[0], SCHEDULE, draft, shared, -1)
        if len(bare.headings) == 2 and bare.rows and str(bare.rows[0][0]) in {job.id for job in problem.jobs}:
            bare.columns = {"job": bare.claim(0), "start": 1}
            return bare
        Table(sheets[0], SCHEDULE, draft, shared).vet_headings(["job", "start"])
    if draft.faults:
        raise draft.error()
    raise InputError(f"{draft.origin}: no table has the columns 'job' and 'start'")


def _order_that_agrees(table: Table, problem: Problem) -> str | None:
    """A spreadsheet saves dates in its own order, which the periods beside them give away."""
    if problem.calendar is None:
        return None
    timeline, agreeing = Timeline(problem.calendar), {"dmy": 0, "mdy": 0}
    for period_key, date_key in (("start", "start_date"), ("end", "end_date")):
        for cells in table.rows if period_key in table.columns and date_key in table.columns else ():
            cell = cells[table.columns[date_key]]
            if type(cell) is str and not cell[:4].isdigit():
                for order, day in dates.readings(cell).items():
                    agreeing[order] += str(timeline.start(day)) == str(
                        cells[table.columns[period_key]]
                    ).removesuffix(".0")
    return None if agreeing["dmy"] == agreeing["mdy"] else max(agreeing, key=agreeing.__getitem__)


def _edited(table: Table, row: int, problem: Problem, period: int, by_date: int, duration: int | None) -> int:
    """Of two starts that disagree, the one that was changed: the ends still match the other."""
    timeline, unchanged = Timeline(problem.calendar), set()
    for key in ("end", "end_date"):
        cell = table.rows[row][table.columns[key]] if key in table.columns else ""
        with contextlib.suppress(values.BadValue):
            if cell != "" and duration is not None:
                end = table.cells.when(cell)
                if isinstance(end, date) and problem.calendar and not problem.calendar.whole_days:
                    end = as_moment(end)  # a workbook gives midnight as a date
                unchanged.add(timeline.deadline(end) - duration + 1)
    if unchanged in ({period}, {by_date}):
        start, key = (by_date, "start_date") if unchanged == {period} else (period, "start")
        table.draft.notes.append(
            f"{table.place(row, table.columns[key])}: edited, so the job starts in period {start}"
        )
        return start
    message = f"start is period {period}, but start date is in period {by_date}; clear the outdated one"
    table.complain(row, table.columns["start"], message)
    return period
