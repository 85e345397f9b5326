"""What the page's script is given."""

import base64
import math
import zlib
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from shutplan.analysis.plan import Analysis, probe_of
from shutplan.analysis.probe import assets_of
from shutplan.flow.network import Asset
from shutplan.model.problem import Number, PerPeriod, Problem
from shutplan.model.result import Violation
from shutplan.report.layout import draw

_CHUNK_PERIODS = 64
_MOST_ARCS_DRAWN = 20_000
_MOST_FLOWS_KEPT = 30_000_000  # assets times periods
_UNITS = {timedelta(hours=1): "hour", timedelta(days=1): "day", timedelta(weeks=1): "week"}
_MILLISECOND = timedelta(milliseconds=1)


def page_data(problem: Problem, analysis: Analysis, violations: Sequence[Violation]) -> dict[str, Any]:
    """The plan as JSON values. Jobs and assets refer to each other by position; null is unlimited."""
    capacities = assets_of(problem)
    summaries = {Asset(summary.kind, summary.id): summary for summary in analysis.assets}
    assets = [
        {
            "id": asset.id,
            "kind": asset.kind,
            "capacity": _limit(capacity),
            "bottleneck": summaries[asset].bottleneck_periods,
            "loss": summaries[asset].loss,
        }
        for asset, capacity in capacities.items()
    ]
    limits = [
        {"name": name, "use": analysis.resource_use[name], "limit": _limit(limit)}
        for name, limit in problem.resources.items()
    ]
    if problem.max_jobs is not None or not limits:
        most = math.inf if problem.max_jobs is None else problem.max_jobs
        limits.append({"name": "Jobs at once", "use": analysis.jobs_running, "limit": _limit(most)})
    drawn = len(problem.arcs) <= _MOST_ARCS_DRAWN and len(assets) * problem.horizon <= _MOST_FLOWS_KEPT
    return {
        "horizon": problem.horizon,
        "unit": unit_of(problem),
        "calendar": _calendar(problem),
        "flows": analysis.flows,
        "free": analysis.no_maintenance_flows,
        "planned": analysis.planned_flows,
        "limits": limits,
        "assets": assets,
        "jobs": _jobs(problem, analysis, capacities, violations),
        "network": {**draw(problem), "chunkPeriods": _CHUNK_PERIODS, "chunks": _chunks(analysis)}
        if drawn
        else None,
    }


def unit_of(problem: Problem) -> str:
    """What a planner calls one period."""
    return "period" if problem.calendar is None else _UNITS.get(problem.calendar.period, "period")


def _limit(given: PerPeriod) -> Number | list[Number | None] | None:
    if isinstance(given, tuple):
        return [None if value == math.inf else value for value in given]
    return None if given == math.inf else given


def _calendar(problem: Problem) -> dict[str, float] | None:
    """Milliseconds as the script's dates count them, with local time passed off as UTC."""
    if problem.calendar is None:
        return None
    since = problem.calendar.start.replace(tzinfo=None) - datetime(1970, 1, 1)
    return {"start": since / _MILLISECOND, "period": problem.calendar.period / _MILLISECOND}


def _jobs(
    problem: Problem, analysis: Analysis, assets: Iterable[Asset], violations: Sequence[Violation]
) -> list[dict[str, Any]]:
    asset_number = {asset: number for number, asset in enumerate(assets)}
    job_number = {job.id: number for number, job in enumerate(problem.jobs)}
    at_fault = {name for violation in violations for name in violation.jobs}
    rows = []
    for job, summary in zip(problem.jobs, analysis.jobs, strict=True):
        taken = [Asset("arc", name) for name in job.arcs] + [Asset("node", name) for name in job.nodes]
        rows.append(
            {
                "id": job.id,
                "assets": [asset_number[asset] for asset in dict.fromkeys(taken)],
                "start": summary.start,
                "duration": job.duration,
                "window": job.window(problem.horizon),
                "planned": job.planned_start,
                "reduction": job.reduction,
                "cost": summary.cost,
                "alone": summary.cost_alone,
                "behind": [job_number[name] for name in summary.hides_behind],
                "worsened": [job_number[name] for name in summary.worsened_by],
                "broken": job.id in at_fault,
                "extra": list(job.extra.items()),
            }
        )
    return rows


def _chunks(analysis: Analysis) -> list[str]:
    """Each asset's flow, then whether it is in the cut, by period: deflated doubles, a few periods a chunk.

    The page unpacks only the chunk that it shows. Periods lie side by side because they are so alike.
    """
    probe, starts = probe_of(analysis)
    table = np.zeros((2 * len(probe.assets), _CHUNK_PERIODS), "<f8")
    chunks = []
    for stretch in probe.stretches(starts):
        column = np.concatenate(probe.picture(stretch.jobs))
        for period in range(stretch.begin, stretch.end):
            table[:, period % _CHUNK_PERIODS] = column
            if (period + 1) % _CHUNK_PERIODS == 0 or period + 1 == probe.network.horizon:
                chunks.append(base64.b64encode(zlib.compress(table.tobytes(), 4)).decode())
    return chunks
