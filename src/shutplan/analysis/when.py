"""Can this job be approved for its date, and if not, when can it go?"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from shutplan.analysis.obstacles import Obstacles
from shutplan.analysis.options import start_options
from shutplan.analysis.summaries import RoomMade
from shutplan.formats.given_plan import given_starts
from shutplan.formats.timing import Timeline
from shutplan.methods.settings import Settings
from shutplan.model import values
from shutplan.model.errors import InputError
from shutplan.model.figures import counted, figure
from shutplan.model.notebook import Rows, ShownBriefly, some_of
from shutplan.model.phrases import description_of, listed
from shutplan.model.problem import Job, Number, Problem
from shutplan.model.result import Result, Violation, difference
from shutplan.model.risk import Estimate
from shutplan.model.wording import Speller, shown
from shutplan.solving.check import LEVEL_NOT_HELD, judge_of, lacking_note
from shutplan.verify.decimals import exact, plain
from shutplan.verify.judge import Judge
from shutplan.verify.plans import Starts, completed, has_started
from shutplan.verify.rules import broken_rules


@dataclass(frozen=True, slots=True)
class StartVerdict:
    """The plan with the job at one start.

    `ok` speaks of this job alone. `aim` is the figure that the chosen objective makes largest, and `cost` is
    how much lower that is than with no such job.
    """

    start: int
    objective: Number
    ok: bool
    aim: Number
    cost: Number
    violations: tuple[Violation, ...] = ()
    in_the_way: tuple[str, ...] = ()
    error: float = 0.0  # the standard error of an `aim` that was sampled
    cost_error: float = 0.0  # and that of its `cost`


@dataclass(frozen=True, slots=True)
class StartRange:
    """Starts from `first` to `last` that would all do, at the same cost."""

    first: int
    last: int
    cost: Number


@dataclass(frozen=True, slots=True, repr=False)
class WhenAnswer(ShownBriefly):
    """What `when` finds. `best` is the cheapest start that would do, and of those the nearest."""

    job: str
    requested: StartVerdict | None
    starts: tuple[StartVerdict, ...]
    ranges: tuple[StartRange, ...]
    best: int | None
    room: RoomMade | None = None
    notes: tuple[str, ...] = ()

    def _brief(self) -> tuple[str, Rows]:
        rows = []
        if (asked := self.requested) is not None:
            verdict = f"would do, and costs {figure(asked.cost)}" if asked.ok else "would not do"
            rows.append(("requested", f"period {asked.start} {verdict}"))
            rows += some_of("", [violation.message for violation in asked.violations], 1)
        rows.append(("best", "none" if self.best is None else f"period {self.best}"))
        cheapest = sorted(self.ranges, key=lambda one: one.cost)
        spans = [f"periods {one.first} to {one.last}, at a cost of {figure(one.cost)}" for one in cheapest]
        rows += some_of("ranges", spans)
        if self.room is not None:
            rows.append(("room", self.room.why_not or f"move {counted(len(self.room.moves), 'job')}"))
        fit = sum(one.ok for one in self.starts)
        headline = f"{shown(self.job)} can take {fit:,} of {counted(len(self.starts), 'start')}"
        return headline, rows + some_of("notes", self.notes, 1)


def when(
    problem: Problem,
    job: str,
    start: Starts | Result | None = None,
    *,
    at: int | str | date | None = None,
    objective: str = "total",
    make_room: bool = False,
    time_limit: float = 20,
) -> WhenAnswer:
    """Judge each start in a job's window, while every other job stays where a plan has it.

    Args:
        start: The plan. Today's plan stands in for it, and for any job that it lacks.
        at: The requested period or date. By default, where that plan has the job.
        objective: The aim by which starts are priced, as in `solve`.
        make_room: If the requested start will not do, find the fewest other jobs to move so that it does.
        time_limit: Wall seconds for making room.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"when needs a Problem, not a {type(problem).__name__}; see shutplan.read")
    Settings(objective=objective, time_limit=time_limit)  # refuses what `solve` would refuse
    judge = judge_of(problem)
    given = {} if start is None else given_starts(problem, start)
    plan, taken = completed(judge.problem, given)
    requested = plan.get(job) if at is None else _period(problem, at)
    notes = lacking_note([name for name in taken if given and name != job])
    answer = answer_for(judge, plan, job, requested, objective)
    notes += answer.notes
    room = None
    if make_room and answer.requested is None:
        raise InputError(f"job {shown(job)} has no date to make room at; give the one that you want")
    if make_room and answer.requested is not None and not answer.requested.ok:
        from shutplan.analysis.make_room import make_room_for  # it loads the methods, which takes time

        room = make_room_for(judge, plan, job, answer.requested.start, time_limit)
    return WhenAnswer(job, answer.requested, answer.starts, answer.ranges, answer.best, room, tuple(notes))


def answer_for(
    judge: Judge, plan: Starts, name: str, requested: int | None, aim: str = "total"
) -> WhenAnswer:
    """`when` for a caller who has a judge and a whole plan."""
    problem, job = judge.problem, _job_named(judge.problem, name)
    others = {each.id: plan[each.id] for each in problem.jobs if each.id in plan and each is not job}
    first, last = job.window(problem.horizon)
    window = range(first, last + 1)
    if requested is not None and has_started(job) and requested != job.fixed_start:
        raise InputError(f"job {shown(name)} has started, so it cannot go on another date")
    asked = [*window, *([] if requested is None or requested in window else [requested])]
    verdicts = dict(zip(asked, _verdicts(judge, others, job, asked, aim), strict=True))
    starts = tuple(verdicts[start] for start in window)
    near = first if requested is None else requested
    best = min(
        (each for each in starts if each.ok), key=lambda v: (v.cost, abs(v.start - near)), default=None
    )
    notes = [*_about_the_rest(problem, plan, others, job)]
    if aim == "worst-period" and judge.linear is not None:
        notes.append(LEVEL_NOT_HELD)
    return WhenAnswer(
        name,
        None if requested is None else verdicts[requested],
        starts,
        tuple(_ranges(starts)),
        None if best is None else best.start,
        notes=tuple(notes),
    )


def _job_named(problem: Problem, name: str) -> Job:
    jobs = {job.id: job for job in problem.jobs}
    if name not in jobs:
        occurrence = f"{name} #1"
        hint = f"; name one occurrence, such as {shown(occurrence)}" if occurrence in jobs else ""
        words = str(name).casefold()
        if called := [
            job.id for job in problem.jobs if (description_of(job) or "").casefold() == words != ""
        ]:
            hint = f"; that is the description of {listed(called)}, so give the id"
        raise InputError(f"the problem has no job {shown(name)}{hint or Speller(jobs).hint(str(name))}")
    return jobs[name]


def _period(problem: Problem, at: int | str | date) -> int:
    if isinstance(at, str) and at.strip().isdecimal() and len(at) < 12:
        at = int(at)
    try:
        period = values.whole(Timeline(problem.calendar).start(values.plain_time(at)))
    except values.BadValue as bad:
        raise InputError(f"the requested start {bad}") from None
    if not 1 <= period <= problem.horizon:
        span = f"{problem.period_label(1)} to {problem.period_label(problem.horizon)}"
        raise InputError(f"the requested start, {shown(at)}, is outside the horizon: {span}")
    return period


def _verdicts(
    judge: Judge, others: Starts, job: Job, starts: Sequence[int], aim: str
) -> Iterator[StartVerdict]:
    without, obstacles = judge.value(others), Obstacles(judge, others, job)
    aims = _aims_of(judge, [others, *({**others, job.id: start} for start in starts)], aim)
    for place, option in enumerate(start_options(judge, others, job.id, starts), 1):
        start, objective = option.start, plain(without.objective + exact(option.change))
        broken = obstacles.at(start) + ([] if option.keeps_minimums else obstacles.missed_minimums(start))
        if aims is None:
            worth, cost, errors = objective, -option.change or 0, (0.0, 0.0)
        else:
            aimed, cost_error = aims[place]
            worth, errors = aimed.mean, (aimed.error, cost_error)
            cost = difference(aims[0][0].mean, worth) or 0
        in_the_way = dict.fromkeys(name for each in broken for name in each.jobs if name != job.id)
        yield StartVerdict(
            start, objective, not broken, worth, cost, tuple(broken), tuple(in_the_way), *errors
        )


def _aims_of(judge: Judge, plans: list[Starts], aim: str) -> list[tuple[Estimate, float]] | None:
    """Each plan's worth by an aim, and the error of its difference from the first; None for the objective."""
    if aim == "total":
        return None
    if aim == "worst-period" and judge.linear is not None:
        return [(Estimate(judge.value(plan).number("worst_period")), 0.0) for plan in plans]
    if aim == "worst-period":
        from shutplan.solving.worst_period import Ladder

        levels = Ladder(judge.problem)
        return [(Estimate(plain(levels.level_of(plan))), 0.0) for plan in plans]
    from shutplan.futures.aims import Aims, notes_on_aim

    notes_on_aim(judge.problem, aim)  # refuses one that does not apply
    aims = Aims(judge.problem, Settings().cores)
    if aim == "secure":
        return [(Estimate(aims.secure(plan)[0]), 0.0) for plan in plans]
    return aims.expected_of(plans)


def _ranges(starts: Sequence[StartVerdict]) -> Iterator[StartRange]:
    for (ok, cost), run in itertools.groupby(starts, lambda verdict: (verdict.ok, verdict.cost)):
        if ok:
            periods = [verdict.start for verdict in run]
            yield StartRange(periods[0], periods[-1], cost)


def _about_the_rest(problem: Problem, plan: Starts, others: Starts, job: Job) -> Iterator[str]:
    known = {each.id for each in problem.jobs}
    if has_started(job):
        yield f"Job {shown(job.id)} has started, so its date is a fact."
    if unknown := [name for name in plan if name not in known]:
        yield f"The problem has no job {listed(unknown)}, which the plan names."
    if undated := [each.id for each in problem.jobs if each.id not in others and each is not job]:
        yield f"These jobs have no date, and count for nothing here: {listed(undated)}."
    if count := sum(each.rule != "jobs" for each in broken_rules(problem, others)):
        rules = "1 rule" if count == 1 else f"{count:,} rules"
        yield f"The other jobs already break {rules} among themselves; that is not held against this job."
