"""A small set of jobs and rules that clash, found by deleting whatever the clash survives without."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from shutplan.flow.instance import Instance
from shutplan.flow.run import Run
from shutplan.model.problem import Job
from shutplan.model.result import Conflict
from shutplan.planning.clash import headline, rule_lines, rules_of, with_jobs, with_rules, without_network
from shutplan.planning.feasibility import Case, Feasibility
from shutplan.planning.fixes import fixes
from shutplan.planning.overloads import Overload

Part = TypeVar("Part")
_SHARE_FOR_SHRINKING = 0.7
_MANY_JOBS = 8

UNEXPLAINED = Conflict("the rules clash, but no time was left to find which")


def conflicts(run: Run, overload: Overload | None) -> Iterator[Conflict]:
    """Ever better accounts of why an instance that is proved infeasible has no plan, until the run stops."""
    instance = run.instance
    whole = clash = Case(without_network(instance.problem), instance.max_moves)
    reserve = run.seconds_left() * (1 - _SHARE_FOR_SHRINKING)
    with Feasibility(run) as feasibility:

        def clashes(case: Case) -> bool:
            return feasibility.has_plan(case) is False

        def shrink(case: Case, parts: Sequence[Part], keep: Callable[[Case, Sequence[Part]], Case]) -> Case:
            return keep(case, _needed(parts, lambda rest: clashes(keep(case, rest)), out_of_time))

        def out_of_time() -> bool:
            return run.should_stop() or run.seconds_left() < reserve

        if overload is not None:
            suspects = (with_jobs(whole, jobs) for jobs in _suspects(whole, instance, overload))
            clash = next(filter(clashes, suspects), whole)
            clash = shrink(clash, rules_of(clash), with_rules)
        # Counting has already picked the fewest jobs that overload one limit.
        counted = overload is not None and overload.kind in ("fixed", "energy") and len(rules_of(clash)) == 1
        if not counted or len(clash.problem.jobs) <= _MANY_JOBS:
            by_time = sorted(clash.problem.jobs, key=lambda job: job.window(instance.horizon))
            clash = shrink(clash, by_time, with_jobs)
            clash = shrink(clash, rules_of(clash), with_rules)
        conflict = Conflict(headline(clash), tuple(job.id for job in clash.problem.jobs), rule_lines(clash))
        yield conflict
        yield from (replace(conflict, fixes=found) for found in fixes(whole, clash, feasibility))


def _suspects(whole: Case, instance: Instance, overload: Overload) -> Iterator[list[Job]]:
    """The overload's jobs; then with them all the jobs that may have narrowed their windows."""
    jobs, tasks = whole.problem.jobs, set(overload.tasks)
    owners = instance.task_of.tolist()
    yield [job for job, task in zip(jobs, owners, strict=True) if task in tasks]
    linked: dict[int, list[int]] = {}
    for earlier, later in zip(instance.lags.earlier.tolist(), instance.lags.later.tolist(), strict=True):
        linked.setdefault(earlier, []).append(later)
        linked.setdefault(later, []).append(earlier)
    frontier = list(tasks)
    while frontier:
        reached = linked.pop(frontier.pop(), [])
        tasks.update(reached)
        frontier += reached
    yield [job for job, task in zip(jobs, owners, strict=True) if task in tasks]


def _needed(
    parts: Sequence[Part], still_clashes: Callable[[list[Part]], bool], out_of_time: Callable[[], bool]
) -> list[Part]:
    """Delete halves, then quarters and so on down to single parts, wherever the clash is proved to remain."""
    kept, size = list(parts), len(parts)
    while size:
        size = (min(size, len(kept)) + 1) // 2
        index = 0
        while index < len(kept) and not out_of_time():
            rest = kept[:index] + kept[index + size :]
            if still_clashes(rest):
                kept = rest
            else:
                index += size
        if size == 1:
            break
    return kept
