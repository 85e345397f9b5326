"""Minimums that started jobs alone break. The past is a fact, so they come down to what those jobs leave."""

import math
from dataclasses import replace

from shutplan.model.phrases import amount_text, when
from shutplan.model.problem import Number, PerPeriod, Problem
from shutplan.verify.circulation import Routines
from shutplan.verify.decimals import exact, plain
from shutplan.verify.judge import Judge
from shutplan.verify.valuation import MissedMinimum

_MOST_NOTES = 10


def with_the_past_excused(problem: Problem, routines: Routines | None = None) -> tuple[Problem, list[str]]:
    """The problem with those minimums lowered, and a note for each.

    A minimum that is missed with no maintenance at all is not the past's doing, and nothing is lowered then.
    """
    problem = problem.expanded()
    if not (problem.min_flow or any(node.minimum for node in problem.nodes)):
        return problem, []
    facts = {job.id: job.fixed_start for job in problem.jobs if job.started}
    if not facts:
        return problem, []
    judge = Judge(problem, routines)
    missed = [each for each in judge.value(facts).shortfalls if each.last >= problem.now]
    if not missed or not judge.free.keeps_minimums:
        return problem, []

    def lowered(sink: str | None, minimum: PerPeriod) -> PerPeriod:
        series = list(minimum if isinstance(minimum, tuple) else (minimum,) * problem.horizon)
        for each in (each for each in missed if each.sink == sink):
            first = max(each.first, problem.now)
            series[first - 1 : each.last] = [_no_more_than(each)] * (each.last - first + 1)
        return tuple(series) if any(each.sink == sink for each in missed) else minimum

    nodes = tuple(replace(node, minimum=lowered(node.id, node.minimum)) for node in problem.nodes)
    notes = [
        f"Jobs that have started leave only {amount_text(each.delivered)} "
        f"{'in all' if each.sink is None else f'for {each.sink!r}'} "
        f"{when(problem, max(each.first, problem.now), each.last)}, "
        f"so that is asked for there, and not the minimum of {amount_text(each.minimum)}."
        for each in missed[:_MOST_NOTES]
    ]
    if len(missed) > _MOST_NOTES:
        notes.append(f"They lower the minimums in {len(missed) - _MOST_NOTES:,} more spans.")
    return replace(problem, nodes=nodes, min_flow=lowered(None, problem.min_flow)), notes


def _no_more_than(missed: MissedMinimum) -> Number:
    near = plain(missed.delivered)
    return near if exact(near) <= missed.delivered else math.nextafter(near, 0)
