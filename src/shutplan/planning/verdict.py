"""From a plan to a result: check it anew, and claim only what is proved."""

import math
from dataclasses import replace
from fractions import Fraction

from shutplan.flow.check import broken_rules, moved_jobs, plan_flows, unrounded_if_cheap
from shutplan.flow.compiled import Ints
from shutplan.flow.run import Run
from shutplan.flow.scaling import Scale
from shutplan.model.errors import InternalError
from shutplan.model.frozen import FrozenMap
from shutplan.model.problem import Number, Problem
from shutplan.model.result import Result
from shutplan.planning.true_optimum import TrueOptimum


def true_bound(run: Run) -> Fraction:
    """The run's bound in the problem's terms, with all that rounding the capacities may have taken."""
    scale = run.instance.network.scale
    return (run.bound + scale.error * run.instance.horizon) * scale.unit


def rounded_up(bound: Fraction | int) -> Number:
    """A bound as a number that is no smaller."""
    return Scale(Fraction(bound), 0).to_number(1, round_up=True)


def crude_bound(problem: Problem) -> Number:
    """A bound that needs no max-flow: the flow is bounded, so some cut holds only limited capacities."""
    total = 0.0
    for capacity in [*(arc.capacity for arc in problem.arcs), *(node.capacity for node in problem.nodes)]:
        values = set(capacity) if isinstance(capacity, tuple) else {capacity}
        total += max(values - {math.inf}, default=0)
    return math.ceil(total * (1 + 1e-6)) * problem.horizon


def checked_result(run: Run, plan: Ints, least: int, optimum: TrueOptimum | None, draft: Result) -> Result:
    """`draft` with a plan that the checker has passed. The plan must be worth `least` units or more."""
    instance = run.instance
    problem, network = instance.problem, instance.network
    starts = instance.job_starts(plan)
    if broken := broken_rules(problem, starts, instance.max_moves):
        raise InternalError(f"method {draft.method} returned a plan that breaks a rule: {broken[0].message}")
    plans, flows = [starts, {}], [plan_flows(problem, network, starts), instance.free_flows]
    value = int(flows[0].sum())
    if not least <= value <= run.bound:
        raise InternalError(f"a plan is worth {value}, but was held to lie from {least} to {run.bound}")

    moved, notes = moved_jobs(problem, starts), list(draft.notes)
    planned = {job.id: job.planned_start for job in problem.jobs if job.planned_start is not None}
    if planned:
        plans.append(starts | planned)
        flows.append(plan_flows(problem, network, plans[-1]) if moved else flows[0])
        notes += _notes_on_todays_plan(problem, planned)
    scale, (during, free, *today) = unrounded_if_cheap(problem, network, plans, flows)

    throughput, bound = sum(during) * scale.unit, true_bound(run)
    if not scale.error:
        bound = min(bound, sum(free) * scale.unit)
    if optimum is not None:
        bound = min(bound, optimum.throughput)
        if (plan == optimum.plan).all():
            throughput = optimum.throughput
    if bound < throughput:
        raise InternalError(f"a bound of {float(bound)} lies below a checked plan of {float(throughput)}")
    number = Scale(throughput, 0).to_number(1)
    return replace(
        draft,
        status="optimal" if bound == throughput else "feasible",
        throughput=number,
        bound=number if bound == throughput else max(number, rounded_up(bound)),
        starts=FrozenMap(starts),
        flows=tuple(map(scale.to_number, during)),
        no_maintenance=max(number, scale.to_number(sum(free))),
        planned_throughput=scale.to_number(sum(today[0])) if today else None,
        moved=moved,
        notes=tuple(notes),
    )


def _notes_on_todays_plan(problem: Problem, planned: dict[str, int]) -> list[str]:
    notes = []
    broken = [fault for fault in broken_rules(problem, planned) if fault.rule != "jobs"]
    if broken:
        others = f" (and {len(broken) - 1} more)" if len(broken) > 1 else ""
        notes.append(f"The planned starts break a rule: {broken[0].message}{others}.")
    if missing := len(problem.jobs) - len(planned):
        notes.append(
            f"Jobs without a planned start ({missing} of {len(problem.jobs)}) count towards today's plan "
            "where the new plan puts them."
        )
    return notes
