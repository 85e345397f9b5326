"""The judge, with its flows compiled."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from shutplan.formats.given_plan import given_starts
from shutplan.methods.settings import RISK_AIMS, Settings
from shutplan.model.notebook import view_of
from shutplan.model.phrases import listed
from shutplan.model.physics import is_linear
from shutplan.model.problem import Problem
from shutplan.model.result import Check, Result
from shutplan.runtime.compiled import inner_kernel, kernel
from shutplan.runtime.stand_in import with_stand_in
from shutplan.verify.circulation import Routines, compiled
from shutplan.verify.judge import Judge
from shutplan.verify.past import with_the_past_excused
from shutplan.verify.plans import Starts, completed

# Arcs times periods, up to which plain Python values a plan sooner than its kernels compile.
_PLAIN_SIZE, _PLAIN_SIZE_WITH_STOCK = 100_000, 10_000

LEVEL_NOT_HELD = "The lowest flow is that of the flows with the best total. Other flows may hold more."


def judge_of(problem: Problem, floor: Fraction | int = 0) -> Judge:
    """A fast judge of a problem's plans. `floor` is a further least flow in every period from `now` on."""
    return Judge(as_it_binds(problem)[0], compiled(kernel, inner_kernel), floor)


def prompt_judge_of(problem: Problem, floor: Fraction | int = 0) -> Judge:
    """The same, but on a first run it works in plain Python while its kernels compile, if that is quicker."""
    has_stock = any(node.storage for node in problem.nodes)
    if problem.horizon * len(problem.arcs) > (_PLAIN_SIZE_WITH_STOCK if has_stock else _PLAIN_SIZE):
        return judge_of(problem, floor)
    routines = _with_stand_ins()
    return Judge(with_the_past_excused(problem, routines)[0], routines, floor)


@functools.cache
def _with_stand_ins() -> Routines:
    return Routines(*map(with_stand_in, compiled(kernel, inner_kernel), Routines()))


def as_it_binds(problem: Problem) -> tuple[Problem, list[str]]:
    """The problem with its recurring jobs unrolled and its minimums as the past leaves them, and notes."""
    return with_the_past_excused(problem, compiled(kernel, inner_kernel))


def lacking_note(taken: list[str]) -> list[str]:
    """What to say of the jobs that `completed` has added to a plan, if there are any."""
    each = "it is" if len(taken) == 1 else "each is"
    return [f"The plan lacks {listed(taken)}, so {each} taken at its planned start."] if taken else []


def check(
    problem: Problem,
    starts: Mapping[str, int | None] | Result,
    *,
    max_moves: int | None = None,
    objective: str = "total",
) -> Check:
    """List every rule that a plan breaks, and work out its flows and its objective.

    `starts` maps each job's id to its first period, counted from 1, to a date, or to None if the job is left
    out. It may also be a data frame of jobs and starts, such as the "plan" of `to_pandas`.
    A job that it lacks is taken at its planned start, with a note.
    The `objective` "expected" or "secure" adds the plan's worth by that aim, as in `solve`. With
    "worst-period", the flows first hold the highest level that they can in every period.
    """
    cores = Settings(objective=objective).cores
    problem, notes = as_it_binds(problem)
    starts, taken = completed(problem, given_starts(problem, starts))
    notes += lacking_note(taken)
    checked = judge_of(problem).check(starts, max_moves)
    if objective == "worst-period":
        checked = _with_level_held(problem, starts, max_moves, checked)
    if objective in RISK_AIMS:
        from shutplan.futures.aims import Aims, notes_on_aim

        notes += notes_on_aim(problem, objective)
        if objective == "secure":
            secure, worst = Aims(problem).secure(starts)
            checked = replace(checked, secure=secure, worst_failures=worst)
        else:
            checked = replace(checked, expected=Aims(problem, cores).expected(starts))
    return replace(checked, notes=(*notes, *checked.notes), view=view_of(problem, starts))


def _with_level_held(problem: Problem, starts: Starts, max_moves: int | None, plain: Check) -> Check:
    """With stock or prices, the flows with the best total may dip lower than they need to."""
    level = _highest_level(problem, starts, plain.feasible)
    if level is None:
        return replace(plain, notes=(*plain.notes, LEVEL_NOT_HELD))
    judge = judge_of(problem, level)
    valued = judge.value(starts)
    return judge.check(starts, max_moves, valued) if valued.keeps_minimums else plain


def _highest_level(problem: Problem, starts: Starts, keeps_rules: bool) -> Fraction | None:
    """The methods are loaded only here, as they would slow every other check."""
    from shutplan.lowering.instance import lower
    from shutplan.lowering.linear import lower_linear
    from shutplan.methods.exact.mip import method as mip
    from shutplan.solving.linear_worst_period import LinearLevels
    from shutplan.solving.worst_period import Ladder

    if not is_linear(problem):
        return Ladder(problem).level_of(starts)
    if not keeps_rules or mip.why_not(instance := lower(problem, lowering=lower_linear)):
        return None
    return LinearLevels(instance).level_of(instance.task_starts(starts))
