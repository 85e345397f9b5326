"""The part of a solve that may be left behind at the deadline: lowering, first plans and the method."""

import functools
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING

from shutplan.evaluate.periods import free_flows
from shutplan.evaluate.worths import most_free_worths, plan_worths
from shutplan.infeasible.overloads import Overload, find_overload
from shutplan.lowering.instance import Instance, lower
from shutplan.lowering.network import lower_network
from shutplan.lowering.placements import ABSENT
from shutplan.methods import registry
from shutplan.methods.exact.true_optimum import TrueOptimum, true_optimum
from shutplan.methods.run import Run
from shutplan.methods.settings import Settings
from shutplan.model.errors import InputError, InternalError
from shutplan.model.physics import is_linear
from shutplan.model.problem import Arc, Problem
from shutplan.model.result import Proof
from shutplan.runtime.watch import Watch
from shutplan.solving import tuning
from shutplan.solving.check import as_it_binds, judge_of
from shutplan.solving.starting import notes_on_start, with_homes
from shutplan.solving.verdict import refuse_minimums_out_of_reach
from shutplan.verify.judge import Judge
from shutplan.verify.plans import Starts, planned_starts
from shutplan.verify.rules import broken_rules

if TYPE_CHECKING:
    from shutplan.solving.worst_period import WorstPeriod

_TRIVIAL = Problem(1, ("s",), ("t",), (Arc("a", "s", "t", 1),))


@dataclass
class Attempt:
    """One thread calls `work`; another may read the fields at any time."""

    problem: Problem
    settings: Settings
    start: Starts
    watch: Watch
    afterwards: Callable[[float], float]  # the caller's seconds after the solve, given those of one check

    method: str = field(init=False)
    run: Run | None = None
    held: tuple[Run, Fraction] | None = None  # the run that holds a level in every period, and that level
    levels: "WorstPeriod | None" = None  # the search for that level
    loaded: tuple[float, float] = (math.inf, math.inf)  # clock and CPU time once Numba was ready
    ready: bool = False  # set-up is over, and the run's time limit is final
    check_seconds: float = 0.0  # what the max-flows of one plan take
    judge_seconds: float = 0.0  # what the judge takes over one plan
    spare_seconds: float = 0.0  # the end of the limit that is left to the caller
    overload: Overload | None = None
    optimum: TrueOptimum | None = None
    stopped: bool = False
    _judges: dict[Fraction | int, Judge] = field(default_factory=dict)  # by the level that they hold
    _judging: threading.Lock = field(default_factory=threading.Lock)

    def __post_init__(self) -> None:
        self.method = self.settings.method
        self.problem = self.problem.expanded()

    def work(self) -> None:
        """Set up and run the method. Only bad input and contradictions are raised."""
        free_flows(lower_network(_TRIVIAL))
        judge_of(_TRIVIAL).value({})
        self.loaded = self.watch.clock.seconds(), time.process_time()
        self.problem, notes = as_it_binds(self.problem)
        instance = lower(self.problem, self.settings.max_moves)
        run = self._new_run(instance)
        run.notes += notes
        if most_free_worths(run.instance.network).short.any():
            refuse_minimums_out_of_reach(self.judge())
        self.overload = find_overload(run.instance)
        if self.overload is not None:
            run.prove_infeasible(Proof("counting"))
        self.run = run
        if run.infeasible or self.stopped:
            return
        run.hint = run.instance.task_starts(self.start)
        level = None
        if self.settings.objective == "worst-period":
            if (held := self._hold_worst_period(run)) is None:
                return
            run, level = held
        self._offer_first_plans(run)
        self.judge(level or 0)
        self._set_deadline(run)
        if run.instance.network.rounded:
            self.optimum = true_optimum(
                run.instance, lambda: self.stopped or self.watch.past(run.time_limit), level
            )
            if self.optimum is not None and self.method == "auto":
                self.method = "enumerate"
                run.offer(self.optimum.plan)
                return
        self._run_method(run)

    def judge(self, level: Fraction | int = 0) -> Judge:
        """The judge, once it has valued no maintenance and today's plan.

        Every result needs those two, and doing them first shows how long the last check will take.
        """
        with self._judging:
            if level not in self._judges:
                judge, began = judge_of(self.problem, level), self.watch.clock.seconds()
                _ = judge.free
                if len(planned_starts(self.problem)) == len(self.problem.jobs):
                    began = self.watch.clock.seconds()
                    _ = judge.today
                self._judges[level], self.judge_seconds = judge, self.watch.clock.seconds() - began
            return self._judges[level]

    @property
    def awaits_todays_plan(self) -> bool:
        """Whether setting up will yet give a plan. That is worth waiting for, however short the limit."""
        return (self.run is None or self.run.plan is None) and self._today_keeps_rules

    @functools.cached_property
    def _today_keeps_rules(self) -> bool:
        return not broken_rules(self.problem, planned_starts(self.problem))

    def stop(self) -> None:
        """Ask the working thread to return."""
        self.stopped = True
        for run in (self.run, self.levels and self.levels.run):
            if run:
                run.stop()

    def _new_run(self, instance: Instance) -> Run:
        settings = self.settings
        placeable = (instance.earliest <= instance.latest).all()
        if self.method != "auto" and placeable and (reason := registry.why_not(self.method, instance)):
            raise InputError(f"method {self.method} does not apply: {reason}")
        run = Run(
            instance,
            self.watch.clock,
            settings.seconds,
            settings.work_limit or math.inf,
            float(settings.gap),
            int(settings.seed) % 2**31,
            settings.cores,
            float(settings.epsilon),
        )
        if settings.max_moves is not None and (instance.planned == ABSENT).all():
            run.note("max_moves has no effect: no job has a planned start to move from.")
        return run

    def _hold_worst_period(self, run: Run) -> tuple[Run, Fraction] | None:
        """Find the most that every period can carry; returns a run that holds it and has a plan."""
        from shutplan.solving.linear_worst_period import LinearWorstPeriod
        from shutplan.solving.worst_period import WorstPeriod

        self._time_a_check(run)
        self._set_deadline(run)
        levels = self.levels = (LinearWorstPeriod if is_linear(self.problem) else WorstPeriod)(replace(run))
        for share in (tuning.WORST_PERIOD_SHARE, 1.0):
            if levels.best is None and not (self.stopped or levels.run.infeasible):
                levels.run.time_limit, levels.run.work_limit = share * run.time_limit, share * run.work_limit
                levels.run.halt[0] = self.stopped
                levels.solve()
        for note in levels.run.notes:
            run.note(note)
        run.failures += levels.run.failures
        if levels.run.infeasible:
            run.prove_infeasible(levels.run.proof)
        if (best := levels.best) is None:
            return None
        held = self._new_run(lower(self.problem, self.settings.max_moves, held=best.level))
        held.time_limit, held.work, held.hint = run.time_limit, levels.run.work, run.hint
        held.notes, held.failures = run.notes, run.failures
        if held.offer(best.starts) is None:
            raise InternalError(f"a plan does not hold the {float(best.level)} that it was found to hold")
        self.held = held, best.level
        self.run = held
        held.halt[0] |= self.stopped
        return self.held

    def _time_a_check(self, run: Run) -> None:
        assert run.hint is not None
        began = run.clock.seconds()
        plan_worths(run.instance, run.hint)
        self.check_seconds = run.clock.seconds() - began

    def _offer_first_plans(self, run: Run) -> None:
        instance, began = run.instance, run.clock.seconds()
        assert run.hint is not None
        planned = (instance.planned != ABSENT).any()
        if (self.start or planned or not instance.tasks) and run.offer(run.hint) is not None:
            self.check_seconds = run.clock.seconds() - began
        else:
            self._time_a_check(run)
        if self.start:
            for note in notes_on_start(run, self.start):
                run.note(note)
            if planned:
                run.offer(instance.task_starts({}))

    def _set_deadline(self, run: Run) -> None:
        """End the method early enough to move fewer jobs, check the plan and hand the result over."""
        instance, limit = with_homes(run.instance, self.start), self.settings.seconds
        checking = 2 * self.check_seconds + self.judge_seconds  # before and after putting back, and the judge
        checking += tuning.SECONDS_PER_JOB * len(instance.task_of)
        planned = instance.duration[instance.task_of[instance.planned != ABSENT]]
        trials = int(planned.sum()) * (1 if instance.max_moves is None else instance.max_moves / len(planned))
        putting_back = (
            3 * trials * self.check_seconds / instance.horizon + tuning.SECONDS_PER_PLANNED_JOB * len(planned)
        )
        if instance.network.linear is not None:  # periods that have been solved are remembered
            putting_back = min(putting_back, tuning.LINEAR_PUT_BACK_SHARE * limit)
        own_share = 1 - (tuning.FEWER_MOVES_SHARE + tuning.CURVE_SHARE * self.settings.trade_offs) * bool(
            len(planned)
        )
        self.spare_seconds = min(self.afterwards(self.check_seconds), limit / 2)
        now = run.clock.seconds()
        left = limit * own_share - now - checking - self.spare_seconds
        run.time_limit = now + max(left - min(putting_back, left / 4), tuning.LEAST_SECONDS)
        self.ready = True

    def _run_method(self, run: Run) -> None:
        outcome = "The plan and the bound are those reached before that."
        with run.noting_failure("The choice of a method", outcome):
            if self.method == "auto":
                self.method = registry.choose(run.instance, min(self.settings.seconds, run.work_limit))
        with run.noting_failure(f"Method {self.method}", outcome):
            if self.method != "auto" and not run.should_stop():
                registry.load(self.method).solve(run)
