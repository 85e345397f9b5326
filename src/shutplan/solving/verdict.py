"""From a plan to a result: have it judged, and claim only what is proved."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from shutplan.lowering.fine_units import TOLERANCE
from shutplan.lowering.scaling import Scale
from shutplan.methods.run import Run
from shutplan.model.errors import InputError, InternalError
from shutplan.model.frozen import FrozenMap
from shutplan.model.notebook import view_of
from shutplan.model.phrases import amount_text, listed, shortfall_text, when
from shutplan.model.problem import Number, PerPeriod, Problem
from shutplan.model.result import Result, TradeOff
from shutplan.model.stores import closing, lowest, opening
from shutplan.runtime.compiled import Ints
from shutplan.verify.judge import Judge
from shutplan.verify.plans import Starts, moved_jobs, planned_starts
from shutplan.verify.rules import broken_rules
from shutplan.verify.valuation import Valuation

_MOST_FAULTS = 20


def true_bound(run: Run) -> Fraction:
    """The run's bound in the problem's terms, with all that rounding the capacities may have taken."""
    network = run.instance.network
    return (run.bound + network.scale.error * network.horizon) * network.worth_unit


def as_number(amount: Fraction | int) -> Number:
    """An exact amount as the nearest plain number."""
    return Scale(Fraction(amount), 0).to_number(1)


def rounded_up(bound: Fraction | int) -> Number:
    """A bound as a number that is no smaller."""
    return Scale(Fraction(bound), 0).to_number(1, round_up=True)


def crude_bound(problem: Problem) -> Number:
    """A bound that needs no max-flow: the flow is bounded, so some cut holds only limited capacities."""

    def largest(given: PerPeriod) -> float:
        return max(
            (abs(each) for each in (given if isinstance(given, tuple) else (given,)) if each != math.inf),
            default=0,
        )

    nodes = problem.nodes
    flow = sum(largest(arc.capacity) for arc in problem.arcs)
    flow += sum(largest(node.capacity) + node.storage for node in nodes)
    price = max([1, *(largest(node.value) for node in nodes)]) + max(
        [0, *(largest(node.cost) for node in nodes)]
    )
    return math.ceil(flow * price * (1 + 1e-6)) * problem.horizon


def refuse_minimums_out_of_reach(judge: Judge) -> None:
    """A minimum that the network misses with no maintenance at all is bad input, not a clash of jobs."""
    problem, faults = judge.problem, []
    if judge.free.missed_finals:
        return  # that is proved and explained as a clash
    held = [node.id for node in problem.nodes if lowest(node) or closing(node) > opening(node)]
    has_lines = any(arc.reactance is not None for arc in problem.arcs)
    for missed in judge.free.shortfalls:
        if missed.last >= problem.now:
            place = "min_flow" if missed.sink is None else f"node {missed.sink!r}: minimum"
            span = when(problem, max(missed.first, problem.now), missed.last)
            faults.append(
                f"{place} is {amount_text(missed.minimum)} {span}, "
                f"but with no maintenance the network carries only "
                f"{shortfall_text(missed.delivered, missed.minimum)} there"
                + (
                    ", beside the other minimums"
                    if sum(bool(node.minimum) for node in problem.nodes) > 1
                    else ""
                )
                + (f", while keeping the reserve and the final stock of {listed(held)}" if held else "")
                + (", and no outage can help it that far" if has_lines else "")
            )
    if faults:
        rest = [f"and {len(faults) - _MOST_FAULTS:,} more such spans"] if len(faults) > _MOST_FAULTS else []
        raise InputError(*faults[:_MOST_FAULTS], *rest)


def judged_result(run: Run, judge: Judge, plan: Ints, least: int, bound: Fraction, draft: Result) -> Result:
    """`draft` with a plan that the judge has passed. The plan must be worth `least` units or more."""
    instance = run.instance
    problem, network = instance.problem, instance.network
    starts = instance.job_starts(plan)
    planned = planned_starts(problem)

    def value(starts: Starts) -> Valuation:
        return judge.today if starts == planned else judge.value(starts)

    valued = value(starts)
    check = judge.check(starts, instance.max_moves, valued)
    if (
        network.rounded
        and {fault.rule for fault in check.violations} <= {"minimum", "min_flow", "final"}
        and check.violations
    ):
        note = (
            f"The best plan found misses a minimum by less than the rounding: {check.violations[0].message}."
        )
        return replace(draft, notes=(*draft.notes, note))
    if check.violations:
        message = check.violations[0].message
        raise InternalError(f"method {draft.method} returned a plan that breaks a rule: {message}")
    # The judge's linear flows hold to a tolerance, even where the run's are exact.
    slack = 0 if judge.linear is None else _slack(run, valued)
    if abs(bound - valued.objective) <= slack:
        bound = valued.objective
    if not network.rounded and valued.objective + valued.error + slack < least * network.worth_unit:
        held = float(least * network.worth_unit)
        raise InternalError(f"a plan is worth {float(valued.objective)}, but was held to be worth {held}")
    if network.rounded:
        bound = min(bound, judge.free.objective + judge.free.error)
    if bound < valued.objective:
        raise InternalError(
            f"a bound of {float(bound)} lies below a checked plan of {float(valued.objective)}"
        )

    today = (valued if starts | planned == starts else value(starts | planned)) if planned else None
    notes = [*draft.notes, *check.notes, *_notes_on_todays_plan(problem, planned)]
    if today is not None and not today.keeps_minimums:
        missed = "a minimum"
        if today.missed_finals:
            missed = "a final stock"
        elif judge.floor:
            own = problem.min_flow or any(node.minimum for node in problem.nodes)
            missed = "this plan's lowest flow" + " or a minimum" * bool(own)
        notes.append(f"Today's plan misses {missed}; it is valued with the least shortfall.")
    objective, proved = as_number(valued.objective), bound == valued.objective
    return replace(
        draft,
        status="optimal" if proved else "feasible",
        throughput=check.throughput,
        objective=objective,
        bound=objective if proved else max(objective, rounded_up(bound)),
        starts=FrozenMap(starts),
        flows=check.flows,
        no_maintenance=check.no_maintenance,
        no_maintenance_objective=check.no_maintenance_objective,
        planned_throughput=None if today is None else today.number("throughput"),
        planned_objective=None if today is None else today.number("objective"),
        moved=moved_jobs(problem, starts),
        worst_period=check.worst_period,
        money=check.money,
        stock=check.stock,
        losses=check.losses,
        view=view_of(problem, starts),
        notes=tuple(notes),
    )


def _slack(run: Run, valued: Valuation) -> Fraction:
    network = run.instance.network
    size = abs(valued.objective) + abs(valued.earned) / 1000  # earnings and costs may cancel
    return size * Fraction(TOLERANCE) / 2 + network.tolerance(0) * network.worth_unit * 10


def judged_trade_offs(run: Run, judge: Judge, plans: Sequence[Ints], result: Result) -> tuple[TradeOff, ...]:
    """The plans that the judge passes and that gain over those with fewer moves, up to the result's own."""
    problem, points = run.instance.problem, []
    for plan in plans:
        starts = run.instance.job_starts(plan)
        check = judge.check(starts, run.instance.max_moves)
        if check.feasible and check.objective is not None:
            points.append(TradeOff(len(moved_jobs(problem, starts)), check.objective, FrozenMap(starts)))
    assert result.objective is not None
    curve: list[TradeOff] = []
    last = TradeOff(len(result.moved), result.objective, result.starts)
    for point in sorted([last, *points], key=lambda point: (point.moves, -point.objective)):
        if not curve or point.objective > curve[-1].objective:
            curve.append(point)
    return tuple(curve)


def _notes_on_todays_plan(problem: Problem, planned: Starts) -> list[str]:
    if not planned:
        return []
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
