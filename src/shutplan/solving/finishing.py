"""After the method: a plan that moves few jobs, judged, and the curve of gain against moves."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from shutplan.lowering.instance import Instance
from shutplan.lowering.scaling import exact
from shutplan.methods.feasibility.backtracking import offer_quick_plan
from shutplan.methods.merge_plans import valued
from shutplan.methods.registry import OF_THE_PAPER
from shutplan.methods.run import Run
from shutplan.model.result import Proof, Result
from shutplan.runtime.compiled import Ints
from shutplan.solving.attempt import Attempt
from shutplan.solving.put_back import put_back
from shutplan.solving.starting import notes_on_replan, with_homes
from shutplan.solving.tuning import CURVE_SHARE, FEWER_MOVES_SHARE, GRACE, LEAST_AFTERWORK, OVERTIME
from shutplan.solving.verdict import as_number, judged_result, judged_trade_offs, rounded_up, true_bound

Found = TypeVar("Found")


class Finishing:
    """The steps after a run that has not been proved infeasible. Each keeps to the clock and to Ctrl-C."""

    def __init__(self, attempt: Attempt, run: Run) -> None:
        self._attempt, self._run, self._watch = attempt, run, attempt.watch
        self._level = attempt.held[1] if attempt.held is not None and attempt.held[0] is run else None

    @property
    def _deadline(self) -> float:
        """When the judge must have the plan."""
        attempt = self._attempt
        return attempt.settings.seconds - attempt.spare_seconds - attempt.judge_seconds + OVERTIME

    def result(self) -> Result:
        """The judged plan, or an "unknown" result with the bound."""
        attempt, run = self._attempt, self._run
        if run.plan is None:
            self._find_any_plan()
        best = run.plan  # read once: a method that was left behind can still swap in a better one
        judge = self._watch.result_of(lambda: attempt.judge(self._level or 0))
        draft = Result(
            "unknown",
            None,
            rounded_up(true_bound(run)),
            attempt.method,
            0.0,
            no_maintenance=judge.free.number("throughput"),
            no_maintenance_objective=judge.free.number("objective"),
            notes=(*run.instance.network.notes, *run.notes),
            proof=run.proof,
        )
        if best is None:
            return self._with_level(draft)
        plan, optimum, bound = best.starts, attempt.optimum, true_bound(run)
        if optimum is not None and optimum.objective <= bound:
            bound, draft = optimum.objective, replace(draft, proof=Proof("enumeration"))
        if optimum is None or (plan != optimum.plan).any():
            plan, finished = self._with_few_moves(plan)
            if not finished:
                note = "Time ran out while jobs were being put back: some may have moved for no gain."
                draft = replace(draft, notes=(*draft.notes, note))
        curve = self._curve(plan) if attempt.settings.trade_offs else []
        if curve and not run.instance.network.rounded and self._is_better(curve[-1], plan):
            plan = curve[-1]
        draft = replace(draft, notes=tuple(dict.fromkeys([*draft.notes, *run.notes])))
        result = self._watch.result_of(lambda: judged_result(run, judge, plan, best.value, bound, draft))
        if attempt.settings.trade_offs and result.planned_objective is not None:
            result = replace(
                result, trade_offs=self._watch.result_of(lambda: judged_trade_offs(run, judge, curve, result))
            )
        notes = (*result.notes, *notes_on_replan(attempt.problem, attempt.start, result))
        return self._with_level(replace(result, notes=notes))

    def _is_better(self, one: Ints, other: Ints) -> bool:
        """Whether a plan is worth more than another, or as much with fewer moves."""
        first, second = self._watch.result_of(
            lambda: [valued(self._run.instance, plan) for plan in (one, other)]
        )
        if first is None or second is None:
            return False
        moves = with_homes(self._run.instance, self._attempt.start).moves
        return (first.value, -moves(one)) > (second.value, -moves(other))

    def _find_any_plan(self) -> None:
        """Any plan is better than none, and loose rules give one up at once."""
        watch, run, levels = self._watch, self._run, self._attempt.levels
        if levels is not None and (best := levels.best) is not None:
            self._watch.result_of(lambda: run.offer(best.starts))
            return
        if self._watch.result_of(lambda: run.offer(run.instance.task_starts({}))) is not None:
            return
        soon = max(self._deadline, watch.clock.seconds() + 0.05)
        self._watch.result_of(lambda: offer_quick_plan(run, lambda: watch.past(soon, 2 * GRACE)))

    def _with_few_moves(self, best: Ints) -> tuple[Ints, bool]:
        """A plan that is as good and moves few jobs, and whether putting jobs back ran to its end."""
        attempt, watch = self._attempt, self._watch
        instance = with_homes(self._run.instance, attempt.start)
        if not instance.moves(best):
            return best, True
        plan, halt, ends = best.copy(), np.zeros(1, np.bool_), [False]
        deadline = max(self._deadline, watch.clock.seconds() + GRACE / 2)

        def overdue() -> bool:
            halt[0] = watch.past(deadline, 3 * GRACE)
            return watch.past(math.inf, 4 * GRACE)

        if not watch.wait_for(lambda: ends.append(put_back(instance, plan, halt)), overdue):
            return best, False
        if (
            not ends[-1]
            or not instance.moves(plan)
            or attempt.settings.method in OF_THE_PAPER
            or instance.network.rounded
        ):
            return plan, ends[-1]

        def search(run: Run) -> Ints:
            from shutplan.methods.search.fewer_moves import fewest_moves

            return fewest_moves(run, plan)

        kept = CURVE_SHARE * attempt.settings.seconds if attempt.settings.trade_offs else 0.0
        return self._searched(instance, search, FEWER_MOVES_SHARE, kept, plan), True

    def _curve(self, plan: Ints) -> list[Ints]:
        from shutplan.methods.search.curve import CUT_SHORT, trade_off_curve

        def search(run: Run) -> tuple[list[Ints], list[str]]:
            return [point.starts for point in trade_off_curve(run, plan)], run.notes

        # Half as many checks as the curve has points: the judge takes the rest of the overtime.
        judging = 12 * self._attempt.check_seconds
        instance = self._run.instance
        untraced: tuple[list[Ints], list[str]] = [], [CUT_SHORT] if instance.moves(plan) else []
        curve, notes = self._searched(instance, search, CURVE_SHARE, judging, untraced)
        for note in notes:
            self._run.note(note)
        return curve

    def _searched(
        self, instance: Instance, search: Callable[[Run], Found], share: float, kept: float, otherwise: Found
    ) -> Found:
        """What a search finds in its share of the limits, less `kept` seconds, or else `otherwise`."""
        watch, main, found = self._watch, self._run, [otherwise]
        deadline = self._deadline - OVERTIME - (kept if kept < math.inf else 0.0)
        if watch.past(deadline):
            return otherwise
        work = max(LEAST_AFTERWORK, main.work / 2)
        run = Run(
            instance,
            watch.clock,
            deadline,
            min(work, share * main.work_limit),
            seed=main.seed,
            threads=main.threads,
        )

        def overdue() -> bool:
            if watch.past(deadline):
                run.stop()
            return watch.past(deadline + GRACE, GRACE)

        try:
            with main.noting_failure("The search for fewer moves", "The plan is as good, but may move more."):
                watch.wait_for(lambda: found.append(search(run)), overdue)
        finally:
            run.stop()
        return found[-1]

    def _with_level(self, result: Result) -> Result:
        """With the worst period as the objective, a result is optimal only if its level is proved too."""
        levels = self._attempt.levels
        if levels is None:
            return result
        # The judged flows can hold more than was asked of them, where the level was rounded or not proved.
        bound, reached = levels.bound, result.worst_period
        held = self._level is not None and reached is not None
        if held and bound is not None and bound in (self._level, exact(reached or 0)):
            return replace(result, worst_period=as_number(bound), worst_period_bound=as_number(bound))
        return replace(
            result,
            status="feasible" if result.status == "optimal" else result.status,
            worst_period_bound=None if bound is None else rounded_up(bound),
        )
