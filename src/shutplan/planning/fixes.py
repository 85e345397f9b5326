"""Changes that resolve a clash. Each is verified by finding a plan once it is made."""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from shutplan.flow.check import amount_text, label, listed, when
from shutplan.flow.scaling import exact
from shutplan.model.problem import Job, Number
from shutplan.planning.clash import Rule, limit_of, rules_of, span_of, with_jobs, with_rules
from shutplan.planning.feasibility import Case, Feasibility

_MOST_FIXES = 4
_MOST_TRIED = 6  # of rules, and of jobs


class _Change(NamedTuple):
    """A relaxation in sizes from 1 to `most`. A larger size allows every plan that a smaller one does."""

    text: Callable[[int], str]
    apply: Callable[[Case, int], Case]
    most: int = 1


def fixes(whole: Case, clash: Case, feasibility: Feasibility) -> Iterator[tuple[str, ...]]:
    """Ever better lists of changes. One that gives the whole problem a plan displaces those that may not."""
    changes = list(_changes(whole, clash))
    partial: dict[int, str] = {}
    complete: dict[int, int] = {}  # sizes, by place in `changes`

    def best() -> tuple[str, ...]:
        texts = [changes[number].text(size) for number, size in sorted(complete.items())]
        return tuple(texts or partial.values())[:_MOST_FIXES]

    # One hard question to the solver could use up all the time, so the easy ones go first.
    for solver in (False, True):
        for number, change in enumerate(changes):
            if sum(other < number for other in complete) >= _MOST_FIXES:
                break
            works = functools.partial(_works, feasibility, solver, change)
            most = complete.get(number, change.most)
            if (least := _smallest(functools.partial(works, clash), 1, most)) is None:
                continue
            partial[number] = f"{change.text(least)} (resolves this clash; others may remain)"
            yield best()
            if (size := _smallest(functools.partial(works, whole), least, most)) is not None:
                complete[number] = size
                yield best()


def _works(feasibility: Feasibility, solver: bool, change: _Change, case: Case, size: int) -> bool:
    return not feasibility.should_stop() and bool(
        feasibility.has_plan(change.apply(case, size), solver=solver)
    )


def _smallest(works: Callable[[int], bool], least: int, most: int) -> int | None:
    """The smallest size found to work, by doubling and then halving the step."""
    if works(least):
        return least
    if least == most or not works(most):
        return None
    fails, enough, step = least, most, 1
    while enough - fails > 1:
        size = min(fails + step, (fails + enough) // 2)
        fails, enough, step = (fails, size, step) if works(size) else (size, enough, 2 * step)
    return enough


def _changes(whole: Case, clash: Case) -> Iterator[_Change]:
    problem = clash.problem
    for rule in sorted(rules_of(clash), key=lambda rule: bool(rule.names))[:_MOST_TRIED]:
        if rule.kind == "max_moves":
            yield _more_moves(whole)
        elif rule.kind in ("max_jobs", "resources"):
            yield _higher_limit(whole, clash, rule)
        else:
            yield _dropped(rule)
    jobs = problem.jobs[::-1][:_MOST_TRIED]
    for job in jobs:
        yield from _wider_windows(clash, job)
    for job in jobs[:2]:
        yield _left_out(job.id)


def _more_moves(whole: Case) -> _Change:
    allowed = whole.max_moves or 0
    return _Change(
        lambda size: f"raise max_moves to {allowed + size}",
        lambda case, size: Case(case.problem, allowed + size),
        max(1, len(whole.problem.jobs) - allowed),
    )


def _higher_limit(whole: Case, clash: Case, rule: Rule) -> _Change:
    """Raise a limit to a floor; if it varies, only in the periods of the clash."""
    first, last = span_of(clash.problem)
    limit = limit_of(clash.problem, rule)
    name = rule.names[0] if rule.names else None
    amounts = [1 if name is None else exact(job.uses.get(name, 0)) for job in whole.problem.jobs]
    step = (
        Fraction(math.gcd(*(a.numerator for a in amounts)), math.lcm(*(a.denominator for a in amounts))) or 1
    )
    lowest = min(limit[first - 1 : last]) if isinstance(limit, tuple) else limit
    base = exact(min(lowest, float(sum(amounts)))) // step

    def floor(size: int) -> Number:
        value = (base + size) * step
        if value.denominator == 1:
            return value.numerator
        return float(value) if exact(float(value)) >= value else math.nextafter(float(value), math.inf)

    def apply(case: Case, size: int) -> Case:
        problem, new = case.problem, floor(size)
        raised = (
            tuple(max(old, new) if first <= period <= last else old for period, old in enumerate(limit, 1))
            if isinstance(limit, tuple)
            else new
        )
        if name is None:
            return Case(replace(problem, max_jobs=raised), case.max_moves)
        return Case(replace(problem, resources={**problem.resources, name: raised}), case.max_moves)

    def text(size: int) -> str:
        what, amount = "max_jobs" if name is None else repr(name), amount_text(floor(size))
        if isinstance(limit, tuple):
            return f"raise {what} to at least {amount} {when(clash.problem, first, last)}"
        return f"raise {what} to {amount}"

    return _Change(text, apply, max(1, sum(amounts) // step - base))


def _dropped(rule: Rule) -> _Change:
    """Drop a link, or each group that holds the jobs of the clash's group."""

    def apply(case: Case, _: int) -> Case:
        def goes(other: Rule) -> bool:
            return other.kind == rule.kind and set(rule.names) <= set(other.names)

        return with_rules(case, [other for other in rules_of(case) if not goes(other)])

    if rule.kind == "after":
        return _Change(lambda _: f"drop the rule that {rule.names[0]!r} comes after {rule.names[1]!r}", apply)
    return _Change(lambda _: f"drop the {rule.kind} group that holds {listed(rule.names)}", apply)


def _wider_windows(clash: Case, job: Job) -> Iterator[_Change]:
    problem = clash.problem
    first, last = job.window(problem.horizon)

    def widened(early: int, late: int, case: Case) -> Case:
        jobs = tuple(
            replace(other, earliest_start=early, latest_start=late) if other.id == job.id else other
            for other in case.problem.jobs
        )
        return Case(replace(case.problem, jobs=jobs), case.max_moves)

    if room := problem.horizon - job.duration + 1 - last:
        yield _Change(
            lambda size: f"let {job.id!r} start as late as {label(problem, last + size)}",
            lambda case, size: widened(first, last + size, case),
            room,
        )
    if first > 1:
        yield _Change(
            lambda size: f"let {job.id!r} start as early as {label(problem, first - size)}",
            lambda case, size: widened(first - size, last, case),
            first - 1,
        )


def _left_out(name: str) -> _Change:
    return _Change(
        lambda _: f"leave out {name!r}",
        lambda case, _: with_jobs(case, [job for job in case.problem.jobs if job.id != name]),
    )
