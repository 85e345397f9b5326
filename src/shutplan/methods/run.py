"""What a method is handed: the instance, the limits, and a place to report plans and bounds."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from shutplan.evaluate.ceilings import least_costs
from shutplan.evaluate.worths import most_free_worths
from shutplan.lowering.instance import Instance
from shutplan.methods.merge_plans import Plan, merge_plans, valued
from shutplan.model.errors import InputError, InternalError
from shutplan.model.result import Proof
from shutplan.runtime.clock import Clock
from shutplan.runtime.compiled import Flags, Ints, ints

BY_LAGRANGIAN = Proof("Lagrangian relaxation")
BY_SCIP = Proof("SCIP", exact=False)


class ThreadTally(threading.local):
    """The work that the calling thread has spent, and how much of the gap it has closed."""

    work = 0.0
    gain = 0


@dataclass
class Run:
    """One solve in progress. Values are in the objective's units. Safe to share between threads."""

    instance: Instance
    clock: Clock = field(default_factory=Clock)
    time_limit: float = math.inf
    work_limit: float = math.inf  # one unit is very roughly a second of one core, but counted, not timed
    gap: float = 0.0
    seed: int = 0
    threads: int = 1
    epsilon: float = 0.1
    hint: Ints | None = None  # a plan to start from; it keeps the windows but may break other rules

    plan: Plan | None = field(default=None, init=False)  # the best so far
    bound: int = field(init=False)  # no plan is worth more; it says nothing of whether there is one
    infeasible: bool = field(default=False, init=False)
    proof: Proof = field(default=Proof("the flow with no maintenance"), init=False)  # of either
    work: float = field(default=0.0, init=False)
    notes: list[str] = field(default_factory=list, init=False)
    failures: list[str] = field(default_factory=list, init=False)
    halt: Flags = field(init=False)  # long kernels poll halt[0]

    def __post_init__(self) -> None:
        network = self.instance.network
        self.bound = int(most_free_worths(network).worth.sum() - least_costs(self.instance).sum())
        self.proof = Proof(self.proof.by, exact=not network.valued)
        self.halt = np.zeros(1, np.bool_)
        self.this_thread = ThreadTally()
        # A bound that knows where the plan falls furthest short of it may put its own guess here.
        self.promising_period: Callable[[], int | None] = lambda: None
        self._bounds = {self.proof: self.bound}  # the best by each prover
        self._side_runs: list[Run] = []
        self._lock = threading.Lock()
        self._merging = threading.Lock()

    @property
    def best(self) -> Ints | None:
        """The starts of the best plan."""
        plan = self.plan
        return None if plan is None else plan.starts

    @property
    def value(self) -> int:
        """The objective of the best plan, which must exist."""
        assert self.plan is not None
        return self.plan.value

    @property
    def proved(self) -> bool:
        """Whether the best plan reaches the bound, or there is shown to be none."""
        return self.infeasible or (self.plan is not None and self.value >= self.bound)

    def improves(self, value: float) -> bool:
        """Whether a plan of this value would be the best so far."""
        return self.plan is None or value > self.value

    def offer(self, starts: Ints) -> int | None:
        """Check a plan and keep it if it is the best. Returns its value, or None if it breaks a rule."""
        plan = valued(self.instance, ints(starts).copy())
        if plan is None:
            return None
        self._keep(plan, ties=False)
        return plan.value

    def merge(self, starts: Ints) -> None:
        """Take from a plan each stretch of the horizon in which it does at least as well as the best."""
        with self._merging:
            plan = self.plan
            if plan is None:
                self.offer(starts)
            elif (merged := merge_plans(self.instance, plan, starts)) is not None:
                self._keep(merged, ties=True)

    def _keep(self, plan: Plan, ties: bool) -> None:
        with self._lock:
            if self.improves(plan.value + ties):
                self.this_thread.gain += 0 if self.plan is None else plan.value - self.value
                self.plan = plan
            self._settle()

    def tighten(self, bound: int, by: Proof) -> None:
        """Report that no plan is worth more than `bound`. Of two equal bounds, an exact one is kept."""
        by = Proof(by.by, exact=False) if self.instance.network.valued else by
        with self._lock:
            self._bounds[by] = min(int(bound), self._bounds.get(by, int(bound)))
            if not self.infeasible and (bound, not by.exact) < (self.bound, not self.proof.exact):
                self.this_thread.gain += self.bound - int(bound)
                self.bound, self.proof = int(bound), by
            self._settle()

    def bound_without(self, proof: Proof) -> int:
        """The best bound of all provers but one."""
        with self._lock:
            return min(bound for by, bound in self._bounds.items() if by != proof)

    def tighten_from_solver(self, bound: int, by: Proof = BY_SCIP) -> None:
        """Report a solver's bound, unless a checked plan shows it to be a numerical failure."""
        if self.plan is not None and bound < self.value - self.instance.network.tolerance(self.value):
            self.note(f"{by.by} reported a bound below a checked plan, which was not used.")
        else:
            self.tighten(bound, by)

    def prove_infeasible(self, by: Proof) -> None:
        """Report that no plan keeps the rules and the minimums."""
        with self._lock:
            self.infeasible, self.proof = True, by
            self._settle()

    def _settle(self) -> None:
        if self.infeasible:
            self.stop()
        if self.plan is None:
            return
        if abs(self.bound - self.value) <= self.instance.network.tolerance(self.value):
            self.bound = self.value
        if self.infeasible or self.bound < self.value:
            self.stop()
            claim = "a proof that there is no plan" if self.infeasible else f"a bound of {self.bound}"
            raise InternalError(f"{claim} lies below a checked plan of {self.value}")
        if self.bound - self.value <= self.gap * max(abs(self.bound), abs(self.value)):
            self.stop()

    def note(self, text: str) -> None:
        """Tell the user something, once."""
        if text not in self.notes:
            self.notes.append(text)

    @contextlib.contextmanager
    def noting_failure(self, step: str, outcome: str) -> Iterator[None]:
        """A step that breaks down must not take with it what is already proved. Our own errors are raised."""
        try:
            yield
        except (InputError, InternalError):
            raise
        except Exception as failure:
            self.fail(f"{step} failed ({type(failure).__name__}: {failure})", outcome)

    def fail(self, failure: str, outcome: str) -> None:
        """Record for scripts that a step broke down, and tell the user what that means for the result."""
        if failure not in self.failures:
            self.failures.append(failure)
        self.note(f"{failure}. {outcome}")

    def spend(self, work: float) -> None:
        """Count work against the work limit."""
        with self._lock:
            self.work += work
        self.this_thread.work += work
        self.clock.sit_out_pause()

    @property
    def budget(self) -> float:
        """About how much work the limits allow in all, taking a second as a unit of work."""
        return min(self.time_limit, self.work_limit)

    def seconds_left(self) -> float:
        """The time to the limit."""
        return max(0.0, self.time_limit - self.clock.seconds())

    def stop(self) -> None:
        """Ask every part of the method to return."""
        self.halt[0] = True
        for side_run in self._side_runs:
            side_run.stop()

    def side_run(self, instance: Instance) -> "Run":
        """A run of a related problem, which stops when this one does. Its user must count its work here."""
        side = Run(
            instance, self.clock, self.time_limit, self.work_limit, seed=self.seed, threads=self.threads
        )
        side.notes, side.failures = self.notes, self.failures
        self._side_runs.append(side)
        side.halt[0] = self.halt[0]
        return side

    def should_stop(self) -> bool:
        """Whether the gap is closed, a limit is reached or the user has interrupted."""
        if self.work >= self.work_limit or self.seconds_left() <= 0:
            self.stop()
        return bool(self.halt[0])

    def in_parallel(self, work: Callable[[int], None]) -> None:
        """Call `work(worker)` on each of the run's threads and wait. A failure in one stops them all."""
        failures: list[BaseException] = []

        def guarded(worker: int) -> None:
            try:
                work(worker)
            except BaseException as failure:
                failures.append(failure)
                self.stop()

        others = [threading.Thread(target=guarded, args=(n,), daemon=True) for n in range(1, self.threads)]
        for thread in others:
            thread.start()
        guarded(0)
        for thread in others:
            thread.join()
        if failures:
            raise failures[0]
