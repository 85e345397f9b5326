"""The checker: the rules that a plan breaks, and the flow that it lets through.

It reads the rules from the problem itself, never from the tasks that methods work on, so that a slip in
lowering them cannot pass its own check.
"""

import contextlib
import itertools
import math
import numbers
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta

from shutplan.flow.compiled import Ints, ints
from shutplan.flow.network import Network, lower_network
from shutplan.flow.periods import ABSENT, free_flows, period_flows
from shutplan.flow.scaling import Exact, Scale, exact
from shutplan.flow.unrounded import TooLargeError, Unrounded
from shutplan.model.errors import InputError
from shutplan.model.problem import Job, Number, PerPeriod, Problem
from shutplan.model.result import Check, Result, Violation

_MOST_NAMES = 8


def check(problem: Problem, starts: Mapping[str, int] | Result, *, max_moves: int | None = None) -> Check:
    """List every rule that a plan breaks, and compute its throughput by one max-flow for each period.

    `starts` maps each job's id to its first period, counted from 1. A job left out takes nothing out.
    """
    starts = whole_starts(starts)
    network = lower_network(problem)
    flows = [plan_flows(problem, network, starts), free_flows(network)]
    scale, (during, free) = unrounded_if_cheap(problem, network, [starts, {}], flows)
    return Check(
        broken_rules(problem, starts, max_moves),
        scale.to_number(sum(during)),
        tuple(map(scale.to_number, during)),
        scale.to_number(sum(free)),
        network.notes,
    )


def whole_starts(plan: Mapping[str, int] | Result) -> dict[str, int]:
    """A caller's plan as plain integers by job."""
    starts = plan.starts if isinstance(plan, Result) else plan
    if not hasattr(starts, "items"):
        raise InputError(f"a plan maps each job's id to its start; got a {type(starts).__name__}")
    faults = [
        f"job {name!r}: the start must be a whole period number, not {start!r}"
        for name, start in starts.items()
        if type(start) is not int
        and (isinstance(start, bool) or not isinstance(start, numbers.Real) or float(start) % 1 != 0)
    ]
    if faults:
        raise InputError(*faults)
    return {name: int(start) for name, start in starts.items()}


def plan_flows(problem: Problem, network: Network, starts: Mapping[str, int]) -> Ints:
    """The flow in each period, in the network's units."""
    begins = [min(max(starts.get(job.id, ABSENT) - 1, ABSENT), problem.horizon) for job in problem.jobs]
    return period_flows(network, network.job_outages, ints(begins))


def unrounded_if_cheap(
    problem: Problem, network: Network, plans: Sequence[Mapping[str, int]], flows: Sequence[Ints]
) -> tuple[Scale, list[list[int]]]:
    """Some plans' flows and their unit: as given, or worked out anew where that undoes a rounding."""
    if network.scale.error:
        with contextlib.suppress(TooLargeError):
            unrounded = Unrounded(problem, network)
            return unrounded.scale, [unrounded.flows(starts) for starts in plans]
    return network.scale, [periods.tolist() for periods in flows]


def broken_rules(
    problem: Problem, starts: Mapping[str, int], max_moves: int | None = None
) -> tuple[Violation, ...]:
    """Every rule that a plan breaks, in the planner's names and dates."""
    placed = {job.id: job for job in problem.jobs if job.id in starts}
    found = [
        Violation("jobs", f"job {job.id!r} has no start", (job.id,))
        for job in problem.jobs
        if job.id not in placed
    ]
    found += [
        Violation("jobs", f"the problem has no job {name!r}", (name,))
        for name in starts
        if name not in placed
    ]
    for job in placed.values():
        found += _misplaced(problem, job, placed, starts)
    for group in problem.together:
        members = [name for name in dict.fromkeys(group) if name in placed]
        if len({starts[name] for name in members}) > 1:
            places = ", ".join(f"{name!r} {when(problem, starts[name])}" for name in members)
            found.append(Violation("together", f"these jobs must start together: {places}", tuple(members)))
    found += _overloaded(problem, placed, starts)
    moved = moved_jobs(problem, starts)
    if max_moves is not None and len(moved) > max_moves:
        message = f"the plan moves {listed(moved)}, but max_moves is {max_moves}"
        found.append(Violation("max_moves", message, moved))
    return tuple(found)


def moved_jobs(problem: Problem, starts: Mapping[str, int]) -> tuple[str, ...]:
    """The jobs that a plan takes from their planned start."""
    return tuple(
        job.id for job in problem.jobs if job.id in starts and job.planned_start not in (None, starts[job.id])
    )


def label(problem: Problem, period: int) -> str:
    """A period's date or number, however far outside the horizon it lies."""
    try:
        return problem.period_label(period)
    except OverflowError:
        return f"period {period}"


def when(problem: Problem, first: int, last: int | None = None) -> str:
    """A period or a run of periods, with its preposition: "in period 3", "on 2027-03-01"."""
    if last is None or last == first:
        if problem.calendar is None:
            return f"in period {first}"
        length = problem.calendar.period
        preposition = {timedelta(weeks=1): "in the week of", timedelta(days=1): "on"}.get(
            length, "in the period from"
        )
        return f"{preposition} {label(problem, first)}"
    if problem.calendar is None:
        return f"in periods {first} to {last}"
    return f"in the periods from {label(problem, first)} to {label(problem, last)}"


def listed(names: Sequence[str]) -> str:
    """Names as in a sentence, cut short when there are many."""
    quoted = [repr(name) for name in names[:_MOST_NAMES]]
    if len(names) > _MOST_NAMES:
        quoted.append(f"{len(names) - _MOST_NAMES} more")
    return " and ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))


def amount_text(amount: Exact | Number) -> str:
    """An exact amount as a plain decimal."""
    return str(int(amount)) if amount % 1 == 0 else repr(float(amount))


def _misplaced(
    problem: Problem, job: Job, placed: Mapping[str, Job], starts: Mapping[str, int]
) -> Iterator[Violation]:
    start = starts[job.id]

    def broken(rule: str, reason: str, *others: str) -> Violation:
        return Violation(rule, f"job {job.id!r} starts {when(problem, start)}, {reason}", (job.id, *others))

    if job.earliest_start is not None and start < job.earliest_start:
        yield broken("earliest_start", f"before its earliest start, {label(problem, job.earliest_start)}")
    elif start < 1:
        yield broken("horizon", f"before the horizon begins {when(problem, 1)}")
    if job.latest_start is not None and start > job.latest_start:
        yield broken("latest_start", f"after its latest start, {label(problem, job.latest_start)}")
    if start + job.duration - 1 > problem.horizon:
        yield broken("horizon", f"so it runs past the last period, {label(problem, problem.horizon)}")
    for name in dict.fromkeys(job.after):
        if name in placed and start <= (last := starts[name] + placed[name].duration - 1):
            yield broken("after", f"but must follow {name!r}, which still runs {when(problem, last)}", name)


def _overloaded(
    problem: Problem, placed: Mapping[str, Job], starts: Mapping[str, int]
) -> Iterator[Violation]:
    if problem.max_jobs is not None:
        held = [(job, 1) for job in placed.values()]
        for span, names, total, limit in _overloads(problem, held, problem.max_jobs, starts):
            running = "1 job runs" if total == 1 else f"{total} jobs run"
            yield Violation("max_jobs", f"{running} {span}, but max_jobs is {limit}: {listed(names)}", names)
    users: dict[str, list[tuple[Job, Exact]]] = defaultdict(list)
    for job in placed.values():
        for resource, amount in job.uses.items():
            if amount:
                users[resource].append((job, exact(amount)))
    for resource, available in problem.resources.items():
        for span, names, total, limit in _overloads(problem, users[resource], available, starts):
            need = f"{amount_text(total)} of {resource!r} needed {span}"
            yield Violation("resources", f"{need}, but {limit} available: {listed(names)}", names)
    for group in problem.apart:
        held = [(placed[name], 1) for name in dict.fromkeys(group) if name in placed]
        for span, names, _, _ in _overloads(problem, held, 1, starts):
            yield Violation("apart", f"{listed(names)} must be apart, but overlap {span}", names)


def _overloads(
    problem: Problem, held: Sequence[tuple[Job, Exact]], limit: PerPeriod, starts: Mapping[str, int]
) -> Iterator[tuple[str, tuple[str, ...], Exact, str]]:
    """Each run of periods in which the same jobs exceed the same limit: when, who, their total, the limit."""
    steps: dict[int, Exact] = defaultdict(int)
    for job, amount in held:
        steps[starts[job.id]] += amount
        steps[starts[job.id] + job.duration] -= amount
    peak = max(itertools.accumulate(steps[period] for period in sorted(steps)), default=0)
    least = min(limit) if isinstance(limit, tuple) else limit
    if least == math.inf or peak <= exact(least):
        return  # the usual case, and much cheaper than keeping names
    changes: dict[int, list[tuple[str, Exact]]] = defaultdict(list)
    for job, amount in held:
        first, end = max(starts[job.id], 1), min(starts[job.id] + job.duration, problem.horizon + 1)
        if first < end:
            changes[first].append((job.id, amount))
            changes[end].append((job.id, -amount))
    moments = set(changes)
    if isinstance(limit, tuple):
        moments.update(index + 1 for index in range(1, len(limit)) if limit[index] != limit[index - 1])
    running: dict[str, None] = {}
    total: Exact = 0
    for period, following in itertools.pairwise(sorted(moments)):
        for name, amount in changes.get(period, ()):
            total += amount
            if amount > 0:
                running[name] = None
            else:
                del running[name]
        available = limit[period - 1] if isinstance(limit, tuple) else limit
        if available != math.inf and total > exact(available):
            yield when(problem, period, following - 1), tuple(running), total, amount_text(available)
