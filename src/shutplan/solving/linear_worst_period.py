"""The most flow that some plan can hold in every period, where flows need a linear program.

Levels are then any numbers, so there is no ladder of them to climb: the level is one more variable of the
integer program.
"""

import math
from dataclasses import replace
from decimal import ROUND_DOWN, Context
from fractions import Fraction

import numpy as np

from shutplan.lowering.instance import Instance, lower
from shutplan.lowering.linear import lower_linear
from shutplan.methods.exact.mip import method as mip
from shutplan.methods.exact.mip.linear_formulation import formulate_linear, with_worst_period
from shutplan.methods.feasibility.finder import PlanFinder
from shutplan.methods.feasibility.solvers import Solvers
from shutplan.methods.run import Run
from shutplan.model.errors import InputError
from shutplan.model.result import Proof
from shutplan.runtime.compiled import Floats, Ints
from shutplan.solvers.highs import WarmProgram
from shutplan.solvers.scip import EXACTING
from shutplan.solving.worst_period import HeldLevel, WorstPeriod

_SAME = 1e-7  # levels that differ by less than this share are one


class LinearWorstPeriod(WorstPeriod):
    """`best` and `bound` meet when they are proved to the tolerance."""

    def __init__(self, run: Run) -> None:
        if run.instance.network.linear is None:  # its yields cancel out
            run = replace(
                run, instance=lower(run.instance.problem, run.instance.max_moves, lowering=lower_linear)
            )
        super().__init__(run)
        if reason := mip.why_not(run.instance):
            raise InputError(f"the worst period cannot be the objective here: {reason}")

    def solve(self) -> None:
        run, instance = self.run, self.run.instance
        assert instance.network.linear is not None
        if (instance.earliest > instance.latest).any():
            run.prove_infeasible(Proof("counting"))
            return
        formulation, unit = formulate_linear(instance), instance.network.linear.flow_unit
        program = with_worst_period(instance, formulation.program)
        levels = LinearLevels(instance)

        def keep(starts: Ints) -> None:
            level = levels.level_of(starts)
            if level is not None and (self.best is None or level > self.best.level):
                self.best = HeldLevel(level, starts)

        def on_solution(solution: Floats) -> None:
            keep(formulation.decode(solution[:-1]))

        def on_bound(bound: float) -> None:
            if self.best is not None and math.isfinite(bound):
                near = bound * unit <= self.best.level * (1 + _SAME) + _SAME * unit
                self.bound = self.best.level if near else Fraction(bound * unit * (1 + _SAME))

        solvers = Solvers(run, run.should_stop)
        try:
            if (starts := PlanFinder(run, instance, solvers).settle()) is not None:
                keep(starts)
            if self.best is not None:
                cutoff = float(self.best.level) / unit
                outcome = solvers.scip.solve(
                    program, cutoff=cutoff, settings=EXACTING, on_solution=on_solution, on_bound=on_bound
                )
                on_bound(outcome.bound)
        finally:
            solvers.close()


class LinearLevels:
    """The program with a plan fixed in it."""

    def __init__(self, instance: Instance) -> None:
        assert instance.network.linear is not None
        formulation = formulate_linear(instance, lenient=False)
        program = with_worst_period(instance, formulation.program)
        self._instance, self._unit = instance, instance.network.linear.flow_unit
        self._binaries, self._columns = formulation.binaries, np.flatnonzero(program.integer)
        self._program = WarmProgram(program)

    def level_of(self, starts: Ints) -> Fraction | None:
        """The highest level that a plan holds, or None if it breaks a rule."""
        chosen = (self._binaries.start == starts[self._binaries.task]).astype(float)
        self._program.set_columns(self._columns, chosen, chosen)
        if not self._instance.keeps_rules(starts) or self._program.solve() != "optimal":
            return None
        return _rounded_down(max(self._program.objective() * self._unit, 0.0))


def _rounded_down(level: float) -> Fraction:
    """To eleven digits, unless it lies under a shorter number only by the solver's noise."""
    return Fraction(Context(11, ROUND_DOWN).create_decimal_from_float(level * (1 + 1e-13)))
