"""A result as JSON values and as tables."""

import dataclasses
import itertools
from typing import Any

from shutplan.formats.build import VERSION
from shutplan.formats.tables.names import write_name, write_names
from shutplan.formats.tables.sheet import Layout
from shutplan.formats.tables.vocabulary import SCHEDULE
from shutplan.formats.tables.writer import extra_columns, layout_of, problem_layouts, start_cell
from shutplan.model.problem import Job, Problem
from shutplan.model.result import Result, difference

_STATUS = {
    "optimal": "No plan lets more through; this is proved.",
    "feasible": "The plan keeps every rule. No plan can beat the bound.",
    "infeasible": "No plan keeps every rule; this is proved.",
    "unknown": "No plan was found in the time allowed.",
}


def result_to_dict(problem: Problem, result: Result) -> dict[str, Any]:
    """The object that `solve --json` prints. `dates` needs a calendar, and `extra` needs extra columns."""
    data: dict[str, Any] = {"version": VERSION}
    for field in dataclasses.fields(result):
        value = getattr(result, field.name)
        data[field.name] = list(value) if isinstance(value, tuple) else value
    data |= {
        "starts": dict(result.starts),
        "seconds": round(result.seconds, 3),
        "gap": result.gap,
        "gain": result.gain,
    }
    if result.conflict is not None:
        parts = dataclasses.asdict(result.conflict)
        data["conflict"] = {
            key: list(part) if isinstance(part, tuple) else part for key, part in parts.items()
        }
    placed = _placed(problem, result)
    if calendar := problem.calendar:
        data["dates"] = {
            job.id: {"start": calendar.label(start), "end": calendar.end_label(start + job.duration - 1)}
            for job, start in placed
        }
    if extra := {job.id: dict(job.extra) for job, _ in placed if job.extra}:
        data["extra"] = extra
    return data


def _placed(problem: Problem, result: Result) -> list[tuple[Job, int]]:
    return [(job, result.starts[job.id]) for job in problem.jobs if job.id in result.starts]


def plan_layout(problem: Problem, result: Result) -> Layout:
    """A row for each job, in order of start."""
    placed = sorted(_placed(problem, result), key=lambda pair: pair[1])
    jobs, starts = [job for job, _ in placed], [start for _, start in placed]
    ends = [start + job.duration - 1 for job, start in placed]
    columns: dict[str, list[Any]] = {
        "job": [write_name(job.id) for job in jobs],
        "start": starts,
        "end": ends,
    }
    if calendar := problem.calendar:
        columns["start date"] = [start_cell(problem, start) for start in starts]
        columns["end date"] = [calendar.ends(end) for end in ends]
    columns |= {
        "duration": [job.duration for job in jobs],
        "arcs": [write_names(job.arcs, ()) for job in jobs],
        "nodes": [write_names(job.nodes, ()) for job in jobs],
        "planned start": [start_cell(problem, job.planned_start) for job in jobs],
        "moved by": [
            None if job.planned_start is None else start - job.planned_start for job, start in placed
        ],
    }
    columns |= extra_columns(jobs, lambda heading: heading in columns or SCHEDULE.key(heading))
    return layout_of("plan", columns, ("job", "start", "end"))


def result_layouts(problem: Problem, result: Result) -> list[Layout]:
    """The plan, the flow in each period, a summary, and the arcs if they have extra columns."""
    periods = range(1, len(result.flows) + 1)
    steps = [0] * (problem.horizon + 2)
    for job, start in _placed(problem, result):
        steps[start] += 1
        steps[start + job.duration] -= 1
    columns: dict[str, list[Any]] = {
        "period": list(periods),
        "date": [problem.calendar and start_cell(problem, period) for period in periods],
        "flow": list(result.flows),
        "jobs running": list(itertools.accumulate(steps[1 : len(periods) + 1])),
    }
    layouts = [
        plan_layout(problem, result),
        layout_of("flows", columns, ("period", "flow")),
        _summary(problem, result),
    ]
    if any(arc.extra for arc in problem.arcs):
        layouts += [layout for layout in problem_layouts(problem) if layout.name == "arcs"]
    return layouts


def _summary(problem: Problem, result: Result) -> Layout:
    planned = any(job.planned_start is not None for job in problem.jobs) and bool(result.starts)
    rows: list[tuple[str, Any]] = [
        ("problem", problem.name),
        ("status", result.status),
        ("meaning", _STATUS[result.status]),
        ("throughput", result.throughput),
        ("bound", result.bound),
        ("gap (%)", None if result.gap is None else round(100 * result.gap, 6)),
        ("throughput with no maintenance", result.no_maintenance),
        ("lost to maintenance", difference(result.no_maintenance, result.throughput)),
        ("throughput with planned starts", result.planned_throughput),
        ("gain over planned starts", result.gain),
        ("jobs moved", len(result.moved) if planned else None),
        ("method", result.method),
        ("seconds", round(result.seconds, 2)),
    ]
    if result.conflict is not None:
        rows += [
            ("clash", result.conflict.message),
            *(("possible fix", fix) for fix in result.conflict.fixes),
        ]
    rows += [("note", note) for note in result.notes]
    cells = [
        [item, write_name(value) if isinstance(value, str) else value]
        for item, value in rows
        if value is not None
    ]
    return Layout("summary", ["item", "value"], cells)
