"""One problem across values of one limit: what is a third crew worth?

Raising a limit only allows more. So a plan for one value is a start for the next, and a bound for one
value holds for every lower one.
"""

import dataclasses
import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, cast

from shutplan.analysis.comparison import Comparison, Variant, comparison_of
from shutplan.flow.check import check, moved_jobs
from shutplan.flow.network import lower_network
from shutplan.model.errors import InputError
from shutplan.model.frozen import FrozenMap
from shutplan.model.problem import Number, PerPeriod, Problem
from shutplan.model.result import Result
from shutplan.model.wording import Speller
from shutplan.planning.settings import Settings
from shutplan.studies.pool import open_pool
from shutplan.studies.task import Outcome, Task, settings_of


def compare(
    problem: Problem,
    vary: str,
    values: Iterable[Number],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    on_result: Callable[[Variant], None] | None = None,
    **options: Any,
) -> Comparison:
    """Solve a problem for each value of a limit, and say what each step up is worth.

    `vary` is "max_jobs", "max_moves", "resource:NAME" or "arc:ID". `options` are keyword arguments of
    `solve` and hold for each value. `on_result` sees each value's own result, before plans and bounds
    are shared between values.
    """
    settings = settings_of(options)
    kind, name = _limit(problem, vary)
    ordered = _ordered(kind, values)
    if kind == "max_moves" and settings.max_moves is not None:
        raise InputError("max_moves cannot be both fixed and varied")
    tasks = [_task(problem, kind, name, value, settings) for value in ordered]
    outcomes: dict[int, Outcome] = {}

    def warm_tasks() -> Iterator[tuple[int, Task]]:
        for index, task in enumerate(tasks):
            yield index, task._replace(start=_nearest_plan(outcomes, index))

    # At most half of the values start cold.
    with open_pool(workers, scheduler, len(tasks) // 2) as pool:
        for index, outcome in pool.run(warm_tasks()):
            outcomes[index] = outcome
            if on_result is not None:
                on_result(Variant(ordered[index], outcome.result, outcome.error))
    results = [outcomes[index].result for index in range(len(tasks))]
    errors = [outcomes[index].error for index in range(len(tasks))]
    if not any(results):
        raise InputError(*dict.fromkeys(map(str, errors)))
    share(tasks, results)
    label = {"resource": name, "arc": f"capacity of {name}"}.get(kind, kind)
    variants = map(Variant, ordered, results, errors)
    return comparison_of(label, variants, _current(problem, kind, name), problem.name)


def share(tasks: Sequence[Task], results: list[Result | None]) -> None:
    """Give each value the best plan of the values below it, and the best bound of those above."""
    resolution = _resolution(tasks)
    best: Result | None = None
    for index, result in enumerate(results):
        if result is not None and best is not None and result.status in ("feasible", "unknown"):
            result = results[index] = _with_plan(tasks[index], result, best)
        if result is not None and result.throughput is not None:
            best = result
    above: Result | None = None
    for index, result in reversed(list(enumerate(results))):
        if result is not None and result.status in ("feasible", "unknown"):
            result = results[index] = _with_bound(result, above or result, resolution)
        above = result or above


def _resolution(tasks: Sequence[Task]) -> float:
    """The least by which any two throughputs can differ; 0 where capacities were rounded."""
    scales = [lower_network(cast(Problem, task.problem)).scale for task in tasks]
    if any(scale.error for scale in scales):
        return 0
    return 1 / math.lcm(*(scale.unit.denominator for scale in scales))


def _with_plan(task: Task, result: Result, lender: Result) -> Result:
    problem = cast(Problem, task.problem)
    checked = check(problem, lender.starts, max_moves=task.settings.max_moves)
    if not checked.feasible or (result.throughput is not None and checked.throughput <= result.throughput):
        return result
    moved = moved_jobs(problem, lender.starts)
    today = {job.id: job.planned_start for job in problem.jobs if job.planned_start is not None}
    return dataclasses.replace(
        result,
        status="feasible",
        throughput=checked.throughput,
        starts=lender.starts,
        flows=checked.flows,
        moved=moved,
        planned_throughput=check(problem, {**lender.starts, **today}).throughput if today else None,
    )


def _with_bound(result: Result, above: Result, resolution: float) -> Result:
    if above.status == "infeasible" and result.throughput is None:
        return dataclasses.replace(result, status="infeasible", bound=None)
    if above.bound is None or result.bound is None:
        return result
    # Equal floats prove equal throughputs only while floats can tell all throughputs apart.
    if resolution < 1 and 2 * math.ulp(above.bound) >= resolution:
        return result
    bound = min(result.bound, above.bound)
    status = "optimal" if bound == result.throughput else result.status
    return dataclasses.replace(result, bound=bound, status=status)


def _nearest_plan(outcomes: Mapping[int, Outcome], index: int) -> Mapping[str, int] | None:
    """The plan of the nearest value solved so far. Tasks start in order, so that is a lower value."""
    for other in reversed(range(index)):
        if other in outcomes and (result := outcomes[other].result) and result.starts:
            return result.starts
    return None


def _limit(problem: Problem, vary: str) -> tuple[str, str]:
    if vary in problem.resources and vary.replace("-", "_") not in ("max_jobs", "max_moves"):
        return "resource", vary
    kind, _, name = vary.partition(":")
    kind = kind.replace("-", "_")
    if kind == "max_moves" and all(job.planned_start is None for job in problem.jobs):
        raise InputError("max_moves changes nothing here, because no job has a planned_start")
    if kind in ("max_jobs", "max_moves") and not name:
        return kind, name
    if kind not in ("resource", "arc") or not name:
        hint = Speller(["max_jobs", "max_moves", *problem.resources]).hint(vary)
        raise InputError(f"cannot vary {vary!r}: choose max_jobs, max_moves, resource:NAME or arc:ID{hint}")
    known = list(problem.resources) if kind == "resource" else [arc.id for arc in problem.arcs]
    if name not in known:
        raise InputError(f"the problem has no {kind} {name!r}{Speller(known).hint(name)}")
    return kind, name


def _ordered(kind: str, values: Iterable[Number]) -> list[Number]:
    given: set[Number] = set()
    faults = []
    for value in values:
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not value >= 0:
            faults.append(f"a value must be a number, 0 or more, not {value!r}")
        elif value == math.inf or value % 1 == 0:
            given.add(math.inf if value == math.inf else int(value))
        elif kind in ("max_jobs", "max_moves"):
            faults.append(f"{kind} must be a whole number, not {value!r}")
        else:
            given.add(float(value))
    if faults or len(given) < 2:
        raise InputError(*faults or ["a comparison needs at least two different values"])
    return sorted(given)


def _given(problem: Problem, kind: str, name: str) -> PerPeriod | None:
    if kind == "arc":
        return next(arc.capacity for arc in problem.arcs if arc.id == name)
    return {"resource": problem.resources.get(name), "max_jobs": problem.max_jobs}.get(kind)


def _current(problem: Problem, kind: str, name: str) -> Number | None:
    """The value that gives the problem as it is."""
    given = _given(problem, kind, name)
    return max(given) if isinstance(given, tuple) else given


def _task(problem: Problem, kind: str, name: str, value: Number, settings: Settings) -> Task:
    if kind == "max_moves":
        return Task(
            problem, dataclasses.replace(settings, max_moves=None if value == math.inf else int(value))
        )
    given = _given(problem, kind, name)
    limit: PerPeriod = value
    if isinstance(given, tuple):
        # The value replaces the peak. A period below the peak is a holiday or a derating, and stays one.
        peak = max(given)
        limit = tuple(value if entry == peak else min(entry, value) for entry in given)
    changes: dict[str, Any] = {"max_jobs": None if limit == math.inf else limit}
    if kind == "resource":
        changes = {"resources": FrozenMap({**problem.resources, name: limit})}
    elif kind == "arc":
        arcs = (dataclasses.replace(arc, capacity=limit) if arc.id == name else arc for arc in problem.arcs)
        changes = {"arcs": tuple(arcs)}
    return Task(dataclasses.replace(problem, **changes), settings)
