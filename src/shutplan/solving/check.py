"""The judge, with its flows compiled."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from shutplan.model.problem import Problem
from shutplan.model.result import Check, Result
from shutplan.runtime.compiled import inner_kernel, kernel
from shutplan.verify.circulation import compiled
from shutplan.verify.judge import Judge
from shutplan.verify.past import with_the_past_excused
from shutplan.verify.plans import whole_starts


def judge_of(problem: Problem, floor: Fraction | int = 0) -> Judge:
    """A fast judge of a problem's plans. `floor` is a further least flow in every period from `now` on."""
    return Judge(as_it_binds(problem)[0], compiled(kernel, inner_kernel), floor)


def as_it_binds(problem: Problem) -> tuple[Problem, list[str]]:
    """The problem with its recurring jobs unrolled and its minimums as the past leaves them, and notes."""
    return with_the_past_excused(problem, compiled(kernel, inner_kernel))


def check(
    problem: Problem, starts: Mapping[str, int | None] | Result, *, max_moves: int | None = None
) -> Check:
    """List every rule that a plan breaks, and work out its flows and its objective.

    `starts` maps each job's id to its first period, counted from 1, or to None if the job is left out.
    """
    problem, notes = as_it_binds(problem)
    checked = judge_of(problem).check(whole_starts(starts), max_moves)
    return replace(checked, notes=(*notes, *checked.notes))
