"""A problem as tables that read back to the same problem."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from datetime import date, datetime, time
from typing import Any

from shutplan.formats.ranges import runs
from shutplan.formats.tables import uses
from shutplan.formats.tables.jobs import AMOUNT_HEADINGS, CREW_HEADINGS
from shutplan.formats.tables.names import quoted, write_name, write_names
from shutplan.formats.tables.sheet import Layout
from shutplan.formats.tables.table import EXTRA
from shutplan.formats.tables.vocabulary import ARCS, JOBS, NODES, Vocabulary, mentioned, squash
from shutplan.formats.timing import length_text
from shutplan.model.problem import Arc, Job, Node, Number, PerPeriod, Problem

_LONGEST_CELL = 32_000
_MANY_RANGES = 50


def problem_layouts(problem: Problem, *, every_column: bool = False) -> list[Layout]:
    """All tables, the empty ones too. Optional columns that nothing uses are left out unless asked for."""
    return _Writer(problem, every_column).layouts()


def start_cell(problem: Problem, period: int | None) -> date | int | None:
    """A period as the date on which it begins, where the calendar has one for it."""
    if period is None or problem.calendar is None or not 1 <= period <= problem.horizon:
        return period
    moment = problem.calendar.begins(period)
    return moment.date() if problem.calendar.whole_days else moment


def extra_columns(
    records: Sequence[Arc | Node | Job], is_taken: Callable[[str], object]
) -> dict[str, list[str | None]]:
    """The extra columns of some records. A heading that would mean something on reading is marked."""
    columns = {}
    for name in dict.fromkeys(name for record in records for name in record.extra):
        marked = is_taken(name) or EXTRA.match(name) or write_name(name) != name
        columns[f"extra: {write_name(name)}" if marked else name] = [
            write_name(record.extra[name]) if name in record.extra else None for record in records
        ]
    return columns


def layout_of(name: str, columns: dict[str, list[Any]], always: Collection[str]) -> Layout:
    """A table from its columns, without the empty ones that are not in `always`."""
    kept = {key: cells for key, cells in columns.items() if key in always or cells.count(None) < len(cells)}
    return Layout(name, list(kept), [list(row) for row in zip(*kept.values(), strict=True)])


def _number(value: Number) -> Number | str:
    return "inf" if value == math.inf else value


class _Writer:
    def __init__(self, problem: Problem, every_column: bool) -> None:
        self.problem, self.every_column = problem, every_column
        self.nodes = {end for arc in problem.arcs for end in (arc.tail, arc.head)} | {
            node.id for node in problem.nodes
        }
        self.capacities = Layout("capacities", ["arc", "node", "from", "to", "capacity"], [])
        self.max_jobs = Layout("max jobs", ["from", "to", "value"], [])

    def layouts(self) -> list[Layout]:
        groups = [
            Layout(
                rule,
                ["group", "job"],
                [
                    [number, job and write_name(job)]
                    for number, group in enumerate(given, 1)
                    for job in group or [None]
                ],
            )
            for rule, given in (("apart", self.problem.apart), ("together", self.problem.together))
        ]
        main = [self._settings(), self._arcs(), self._jobs(), self._nodes(), self._resources()]
        return [*main, self.capacities, self.max_jobs, *groups]

    def _varying(self, value: PerPeriod, ranges: Layout, subject: list[Any]) -> Any:
        """The cell for a value's usual level, after adding a row to `ranges` for each departure from it."""
        if not isinstance(value, tuple):
            return _number(value)
        stretches = runs(value)
        if len(stretches) > _MANY_RANGES and len(cell := "; ".join(map(repr, value))) < _LONGEST_CELL:
            return cell
        usual = Counter(value).most_common(1)[0][0]
        for first, last, level in stretches:
            if level != usual or len(stretches) == 1:
                ranges.rows.append(
                    [*subject, start_cell(self.problem, first), self._end(last), _number(level)]
                )
        return _number(usual)

    def _end(self, period: int) -> Any:
        if self.problem.calendar is None:
            return period
        end = self.problem.calendar.ends(period)
        # A workbook does not tell midnight from the whole day that follows it.
        return end.isoformat(" ", "minutes") if isinstance(end, datetime) and end.time() == time() else end

    def _settings(self) -> Layout:
        problem, calendar = self.problem, self.problem.calendar
        starts = (start for job in problem.jobs for start in (job.latest_start, job.planned_start))
        large = max(problem.horizon, *(start or 0 for start in starts), 0) >= 20_000
        rows = {
            "name": None if problem.name is None else write_name(problem.name),
            "horizon": problem.horizon,
            "calendar start": calendar and start_cell(problem, 1),
            "calendar period": calendar and length_text(calendar.period),
            "source": write_names(problem.sources, self.nodes),
            "sink": write_names(problem.sinks, self.nodes),
            "max jobs": None
            if problem.max_jobs is None
            else self._varying(problem.max_jobs, self.max_jobs, []),
            "serial dates": "no" if large else None,
        }
        return Layout(
            "settings", ["setting", "value"], [[*row] for row in rows.items() if row[1] is not None]
        )

    def _layout(self, name: str, columns: dict[str, list[Any]], always: Collection[str]) -> Layout:
        return layout_of(name, columns, columns if self.every_column else always)

    def _arcs(self) -> Layout:
        arcs = self.problem.arcs
        columns: dict[str, list[Any]] = {
            "id": [write_name(arc.id) for arc in arcs],
            "from": [write_name(arc.tail) for arc in arcs],
            "to": [write_name(arc.head) for arc in arcs],
            "capacity": [
                self._varying(arc.capacity, self.capacities, [write_name(arc.id), None]) for arc in arcs
            ],
            "two way": ["yes" if arc.two_way else None for arc in arcs],
        }
        return self._layout(
            "arcs", columns | extra_columns(arcs, _taken_in(ARCS)), ("id", "from", "to", "capacity")
        )

    def _nodes(self) -> Layout:
        nodes = self.problem.nodes
        columns: dict[str, list[Any]] = {
            "id": [write_name(node.id) for node in nodes],
            "capacity": [
                self._varying(node.capacity, self.capacities, [None, write_name(node.id)]) for node in nodes
            ],
        }
        return self._layout("nodes", columns | extra_columns(nodes, _taken_in(NODES)), ("id", "capacity"))

    def _resources(self) -> Layout:
        layout = Layout("resources", ["resource", "from", "to", "available"], [])
        for name, amount in self.problem.resources.items():
            cell = quoted(name) if squash(name) == "maxjobs" else write_name(name)
            layout.rows.append(usual := [cell, None, None, None])
            usual[-1] = self._varying(amount, layout, [cell])
        return layout

    def _jobs(self) -> Layout:
        problem, jobs = self.problem, self.problem.jobs
        arcs, ids = {arc.id for arc in problem.arcs}, {job.id for job in jobs}
        columns: dict[str, list[Any]] = {
            "id": [write_name(job.id) for job in jobs],
            "arcs": [write_names(job.arcs, arcs) for job in jobs],
            "nodes": [write_names(job.nodes, self.nodes) for job in jobs],
            "duration": [job.duration for job in jobs],
            "earliest start": [start_cell(problem, job.earliest_start) for job in jobs],
            "latest start": [start_cell(problem, job.latest_start) for job in jobs],
            "deadline": [None] * len(jobs),
            "planned start": [start_cell(problem, job.planned_start) for job in jobs],
            "reduction": [None if job.reduction == 1 else job.reduction for job in jobs],
            "after": [write_names(job.after, ids) for job in jobs],
        }
        if len(problem.resources) > 30:
            columns["uses"] = [quoted(dict(job.uses)) if job.uses else None for job in jobs]
        else:
            for name in problem.resources:
                heading = f"uses: {write_name(name)}"
                heading = f"uses: {quoted(name)}" if "\n" in name else heading
                columns[heading] = [job.uses.get(name) for job in jobs]

        def is_taken(heading: str) -> object:
            return (
                _taken_in(JOBS)(heading)
                or squash(heading) in CREW_HEADINGS + AMOUNT_HEADINGS
                or uses.heading_resource(heading, problem.resources)
                or uses.misspelt_resource(heading, problem.resources)
            )

        return self._layout("jobs", columns | extra_columns(jobs, is_taken), ("id", "arcs", "duration"))


def _taken_in(vocabulary: Vocabulary) -> Callable[[str], object]:
    return lambda heading: (
        vocabulary.key(heading)
        or vocabulary.misspelt(heading)
        or mentioned(heading, vocabulary.keys)
        or any(map(str.isdigit, heading))  # could be taken for a period
    )
