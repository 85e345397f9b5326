"""Some of a problem's jobs under some of its rules, and what they say in the planner's words."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from shutplan.flow.check import amount_text, label, listed, when
from shutplan.flow.instance import lower
from shutplan.flow.scaling import exact
from shutplan.model.problem import Arc, Job, PerPeriod, Problem
from shutplan.planning.feasibility import Case
from shutplan.planning.overloads import Overload, find_overload

_MOST_LINES = 12


class Rule(NamedTuple):
    """`names` are a resource, the jobs of a group, or a job and the one that it follows."""

    kind: Literal["max_jobs", "resources", "apart", "together", "after", "max_moves"]
    names: tuple[str, ...] = ()


def without_network(problem: Problem) -> Problem:
    """The rules alone, which are quick to lower and allow the same plans."""
    jobs = tuple(replace(job, arcs=(), nodes=()) for job in problem.jobs)
    return replace(
        problem, sources=("s",), sinks=("t",), arcs=(Arc("idle", "t", "s", 0),), nodes=(), jobs=jobs
    )


def rules_of(case: Case) -> list[Rule]:
    """Every rule that touches a case's jobs, their windows aside."""
    problem = case.problem
    rules = [Rule("max_moves")] if case.max_moves is not None else []
    rules += [Rule("after", (job.id, name)) for job in problem.jobs for name in job.after]
    rules += [Rule("together", group) for group in problem.together]
    rules += [Rule("apart", group) for group in problem.apart]
    rules += [Rule("resources", (name,)) for name in problem.resources]
    return list(dict.fromkeys(rules + ([Rule("max_jobs")] if problem.max_jobs is not None else [])))


def with_jobs(case: Case, jobs: Sequence[Job]) -> Case:
    """A case with only some of its jobs."""
    problem, kept = case.problem, {job.id for job in jobs}
    used = {name for job in jobs for name in job.uses}

    def among(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in dict.fromkeys(names) if name in kept)

    fewer = replace(
        problem,
        jobs=tuple(
            replace(job, after=among(job.after)) if job.after else job
            for job in problem.jobs
            if job.id in kept
        ),
        resources={name: limit for name, limit in problem.resources.items() if name in used},
        apart=tuple(group for group in map(among, problem.apart) if len(group) > 1),
        together=tuple(group for group in map(among, problem.together) if len(group) > 1),
    )
    return Case(fewer, case.max_moves)


def with_rules(case: Case, rules: Sequence[Rule]) -> Case:
    """A case with only some of its rules."""
    problem, kept = case.problem, set(rules)
    resources = {name: limit for name, limit in problem.resources.items() if ("resources", (name,)) in kept}

    def freed(job: Job) -> Job:
        uses = {name: amount for name, amount in job.uses.items() if name in resources}
        after = tuple(name for name in job.after if ("after", (job.id, name)) in kept)
        return job if (uses, after) == (job.uses, job.after) else replace(job, uses=uses, after=after)

    fewer = replace(
        problem,
        jobs=tuple(map(freed, problem.jobs)),
        max_jobs=problem.max_jobs if Rule("max_jobs") in kept else None,
        resources=resources,
        apart=tuple(group for group in problem.apart if ("apart", group) in kept),
        together=tuple(group for group in problem.together if ("together", group) in kept),
    )
    return Case(fewer, case.max_moves if Rule("max_moves") in kept else None)


def span_of(problem: Problem) -> tuple[int, int]:
    """The first and last period that any job can occupy."""
    windows = [(job.window(problem.horizon), job.duration) for job in problem.jobs]
    return min(first for (first, _), _ in windows), max(last + length - 1 for (_, last), length in windows)


def limit_of(problem: Problem, rule: Rule) -> PerPeriod:
    """What `max_jobs`, a resource or an `apart` group allows at once."""
    if rule.kind == "resources":
        return problem.resources[rule.names[0]]
    return 1 if rule.kind == "apart" or problem.max_jobs is None else problem.max_jobs


def headline(clash: Case) -> str:
    """Why a case has no plan, in one sentence."""
    rules, names = rules_of(clash), listed([job.id for job in clash.problem.jobs])
    kinds = {rule.kind for rule in rules}
    overload = find_overload(lower(*clash))
    if overload and len(rules) == 1 and kinds <= {"max_jobs", "resources", "apart"}:
        return _overload_text(clash.problem, rules[0], overload)
    if kinds == {"after"}:
        return f"{names} cannot follow one another inside their windows"
    if kinds == {"together"}:
        return f"{names} must start together, but their windows share no start"
    if "max_moves" in kinds:
        return f"placing {names} takes more moves than allowed: max_moves is {clash.max_moves}"
    return f"{names} cannot keep all of their rules at once"


def rule_lines(clash: Case) -> tuple[str, ...]:
    """A sentence for each rule of a case and, unless they are many, for each job's window."""
    rules, jobs = rules_of(clash), clash.problem.jobs
    lines = [_rule_text(clash, rule) for rule in rules[:_MOST_LINES]]
    if len(rules) > _MOST_LINES:
        lines.append(f"and {len(rules) - _MOST_LINES} more rules")
    return (*lines, *(_job_text(clash, job) for job in (jobs if len(jobs) <= _MOST_LINES else ())))


def _limits(limit: PerPeriod, first: int, last: int) -> tuple[float, ...]:
    return limit[first - 1 : last] if isinstance(limit, tuple) else (limit,) * (last - first + 1)


def _limit_text(problem: Problem, rule: Rule, first: int, last: int) -> str:
    if rule.kind == "apart":
        return "they must be apart"
    values = _limits(limit_of(problem, rule), first, last)
    low, high = amount_text(min(values)), amount_text(max(values))
    amount = low if low == high else f"{low} to {high}"
    return f"max_jobs is {amount}" if rule.kind == "max_jobs" else f"{rule.names[0]!r} has {amount} available"


def _overload_text(problem: Problem, rule: Rule, overload: Overload) -> str:
    jobs = [problem.jobs[task] for task in overload.tasks]
    first, last = overload.first + 1, overload.end
    names, span = listed([job.id for job in jobs]), when(problem, first, last)
    limit = _limit_text(problem, rule, first, last)
    resource = rule.names[0] if rule.kind == "resources" else None
    amounts = [1 if resource is None else exact(job.uses[resource]) for job in jobs]
    need = "" if resource is None else f" with {amount_text(sum(amounts))} of {resource!r}"
    if overload.kind == "too big":
        return f"{names} must run for {_periods(jobs[0].duration)}{need}, but {span} {limit}: no start fits"
    if overload.kind == "fixed":
        fixed = all(len(set(job.window(problem.horizon))) == 1 for job in jobs)
        return f"{names} {'are fixed to' if fixed else 'must'} run at once {span}{need}, but {limit}"
    work = sum(amount * job.duration for amount, job in zip(amounts, jobs, strict=True))
    supply = sum(map(exact, _limits(limit_of(problem, rule), first, last)))
    return (
        f"{names} need {amount_text(work)} {resource or 'job'}-periods {span}, "
        f"but there is room for {amount_text(supply)}: {limit}"
    )


def _rule_text(clash: Case, rule: Rule) -> str:
    if rule.kind == "after":
        return f"{rule.names[0]!r} must start after {rule.names[1]!r} has ended"
    if rule.kind in ("apart", "together"):
        return f"{listed(rule.names)} must {'be apart' if rule.kind == 'apart' else 'start together'}"
    if rule.kind == "max_moves":
        return f"max_moves is {clash.max_moves}"
    span = span_of(clash.problem)
    varies = isinstance(limit_of(clash.problem, rule), tuple)
    return _limit_text(clash.problem, rule, *span) + (f" {when(clash.problem, *span)}" if varies else "")


def _job_text(clash: Case, job: Job) -> str:
    problem = clash.problem
    first, last = job.window(problem.horizon)
    parts = [f"{job.id!r} takes {_periods(job.duration)}"]
    parts += [f"uses {amount_text(amount)} of {name!r}" for name, amount in job.uses.items()]
    if clash.max_moves is not None and job.planned_start is not None:
        parts.append(f"is planned for {label(problem, job.planned_start)}")
    return f"{', '.join(parts)} and must start {when(problem, first, last)}"


def _periods(count: int) -> str:
    return "1 period" if count == 1 else f"{count} periods"
