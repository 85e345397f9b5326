"""The part of a solve that may be left behind at the deadline: lowering, first plans and the method."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from shutplan import methods
from shutplan.flow.check import listed
from shutplan.flow.instance import lower
from shutplan.flow.network import lower_network
from shutplan.flow.periods import ABSENT, free_flows
from shutplan.flow.run import Run
from shutplan.model.errors import InputError, InternalError
from shutplan.model.problem import Arc, Problem
from shutplan.planning.overloads import Overload, find_overload
from shutplan.planning.settings import Settings
from shutplan.planning.true_optimum import TrueOptimum, true_optimum
from shutplan.planning.watch import Watch

_LEAST_SECONDS = 0.15  # what a method gets when setting up has used a very short limit
_SECONDS_PER_JOB = 6e-6  # in the final check
_SECONDS_PER_PLANNED_JOB = 4e-5  # in putting back, max-flows aside
_TRIVIAL = Problem(1, ("s",), ("t",), (Arc("a", "s", "t", 1),))


@dataclass
class Attempt:
    """One thread calls `work`; another may read the fields at any time."""

    problem: Problem
    settings: Settings
    start: Mapping[str, int]
    watch: Watch
    afterwards: Callable[[float], float]  # the caller's seconds after the solve, given those of one check

    method: str = field(init=False)
    run: Run | None = None
    loaded: tuple[float, float] = (math.inf, math.inf)  # clock and CPU time once Numba was ready
    ready: bool = False  # set-up is over, and the run's time limit is final
    check_seconds: float = 0.0  # what the max-flows of one plan take
    spare_seconds: float = 0.0  # the end of the limit that is left to the caller
    overload: Overload | None = None
    optimum: TrueOptimum | None = None
    left: bool = False

    def __post_init__(self) -> None:
        self.method = self.settings.method

    def work(self) -> None:
        """Set up and run the method. Only bad input and contradictions are raised."""
        settings = self.settings
        free_flows(lower_network(_TRIVIAL))
        self.loaded = self.watch.clock.seconds(), time.process_time()
        instance = lower(self.problem, settings.max_moves)
        if self.method != "auto" and (instance.earliest <= instance.latest).all():
            reason = methods.load(self.method).why_not(instance)
            if reason:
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
        self.overload = find_overload(instance)
        if self.overload is not None:
            run.prove_infeasible()
        self.run = run
        if run.infeasible or self.left:
            return
        self._offer_first_plans(run)
        self._set_deadline(run)
        if instance.network.scale.error:
            self.optimum = true_optimum(instance, lambda: self.left or self.watch.past(run.time_limit))
            if self.optimum is not None and self.method == "auto":
                self.method = "enumerate"
                run.offer(self.optimum.plan)
                return
        self._run_method(run)

    def leave(self) -> None:
        """Tell the working thread that nobody waits for it any more."""
        self.left = True
        if self.run is not None:
            self.run.stop()

    def _offer_first_plans(self, run: Run) -> None:
        instance, clock = run.instance, run.clock
        run.hint = instance.task_starts(self.start)
        began = clock.seconds()
        planned = (instance.planned != ABSENT).any()
        if not (self.start or planned or not instance.tasks) or run.offer(run.hint) is None:
            instance.flows(run.hint)  # only to time it
        self.check_seconds = clock.seconds() - began
        if not self.start:
            return
        known = {job.id for job in self.problem.jobs}
        if gone := [name for name in self.start if name not in known]:
            run.note(f"The starting plan has jobs that the problem no longer has: {listed(gone)}.")
        if new := [job.id for job in self.problem.jobs if job.id not in self.start]:
            run.note(f"The starting plan has no start for {listed(new)}.")
        kept = instance.job_starts(run.hint)
        if run.best is None or any(kept.get(name, start) != start for name, start in self.start.items()):
            run.note("The starting plan does not keep every rule as it stands, so it needed repair.")
        if planned:
            run.offer(instance.task_starts({}))

    def _set_deadline(self, run: Run) -> None:
        """End the method early enough to check its plan, put jobs back and hand the result over."""
        instance, limit = run.instance, self.settings.seconds
        checking = 2 * self.check_seconds + _SECONDS_PER_JOB * len(instance.task_of)
        planned = instance.duration[instance.task_of[instance.planned != ABSENT]]
        trials = int(planned.sum()) * (1 if instance.max_moves is None else instance.max_moves / len(planned))
        putting_back = 3 * trials * self.check_seconds / instance.horizon + _SECONDS_PER_PLANNED_JOB * len(
            planned
        )
        self.spare_seconds = min(self.afterwards(self.check_seconds), limit / 2)
        deadline = limit - checking - min(putting_back, limit / 4) - self.spare_seconds
        run.time_limit = max(deadline, run.clock.seconds() + _LEAST_SECONDS)
        self.ready = True

    def _run_method(self, run: Run) -> None:
        try:
            if self.method == "auto":
                self.method = methods.choose(run.instance, min(self.settings.seconds, run.work_limit))
            if not run.should_stop():
                methods.load(self.method).solve(run)
        except (InputError, InternalError):
            raise
        except Exception as failure:
            run.note(
                f"Method {self.method} failed ({type(failure).__name__}: {failure}). "
                "The plan and the bound are those reached before that."
            )
