"""Whether any plan keeps a problem's rules: by counting, then by backtracking, and only then by SCIP."""

from typing import NamedTuple

from shutplan.exact import mip
from shutplan.exact.scip import Scip
from shutplan.flow.backtracking import Backtracking
from shutplan.flow.instance import lower
from shutplan.flow.run import Run
from shutplan.model.problem import Problem
from shutplan.planning.overloads import find_overload

_SPARE_PLACEMENTS = 300
_SOLVER_SECONDS = 5.0


class Case(NamedTuple):
    """A problem and its limit on moves: all that decides whether a plan exists."""

    problem: Problem
    max_moves: int | None


class Feasibility:
    """Answers for many cases, within one run's time and with one solver process. Use it in a `with` block."""

    def __init__(self, run: Run) -> None:
        self.should_stop = run.should_stop
        self._scip = Scip(run)  # starts on first use

    def __enter__(self) -> "Feasibility":
        return self

    def __exit__(self, *exception: object) -> None:
        self._scip.__exit__(*exception)

    def has_plan(self, case: Case, *, solver: bool = True) -> bool | None:
        """True and False are both proved. None means that time ran out, or that it takes the solver."""
        if self.should_stop():
            return None
        instance = lower(*case)
        if find_overload(instance):
            return False
        search = Backtracking(instance, instance.tasks + _SPARE_PLACEMENTS, self.should_stop)
        if next(search.plans(), None) is not None:
            return True
        if search.complete:
            return False
        if not solver or mip.why_not(instance) or self.should_stop():
            return None
        formulation = mip.formulate(instance)
        outcome = self._scip.solve(formulation.program, seconds=_SOLVER_SECONDS)
        if outcome.solution is None:
            return False if outcome.finished else None
        return instance.keeps_rules(formulation.decode(outcome.solution)) or None
