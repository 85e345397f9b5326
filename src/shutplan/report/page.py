"""The page for a plan, or for the lack of one."""

import os
from collections.abc import Mapping
from typing import Any

from shutplan.analysis.plan import analyse
from shutplan.flow.check import broken_rules, label, moved_jobs, whole_starts
from shutplan.model.problem import Problem
from shutplan.model.result import Result, difference
from shutplan.report.data import page_data, unit_of
from shutplan.report.render import write_page

_SCRIPTS = (
    "common.js",
    "time.js",
    "charts.js",
    "gantt.js",
    "timeline.js",
    "network.js",
    "tables.js",
    "main.js",
)


def write_report(
    problem: Problem,
    plan: Result | Mapping[str, int],
    path: str | os.PathLike[str],
    *,
    max_moves: int | None = None,
) -> None:
    """Write one HTML file that explains a result, or any starts by job, and opens offline.

    A plan that breaks rules shows which, and a result without a plan shows its conflict. Give the
    `max_moves` that the plan was solved or checked under, since it is a rule that the problem lacks.
    """
    result = plan if isinstance(plan, Result) else None
    common: dict[str, Any] = {
        "problem": problem,
        "result": result,
        "unit": unit_of(problem),
        "label": lambda period: label(problem, period),
    }
    if result is not None and result.throughput is None:
        named = set(() if result.conflict is None else result.conflict.jobs)
        write_page(path, "no_plan.html", jobs=[job for job in problem.jobs if job.id in named], **common)
        return
    starts = whole_starts(plan)
    analysis = analyse(problem, starts)
    violations = analysis.violations if max_moves is None else broken_rules(problem, starts, max_moves)
    today = analysis.planned_throughput
    planned = {job.id: job.planned_start for job in problem.jobs if job.planned_start is not None}
    bound = None if result is None else result.bound
    write_page(
        path,
        "plan.html",
        _SCRIPTS,
        analysis=analysis,
        violations=violations,
        today=today,
        max_moves=max_moves,
        gain=difference(analysis.throughput, today),
        today_breaks_rules=any(fault.rule != "jobs" for fault in broken_rules(problem, planned)),
        has_planned=bool(planned),
        moved=len(moved_jobs(problem, starts)),
        headroom=difference(bound, analysis.throughput),
        data=page_data(problem, analysis, violations),
        **common,
    )
