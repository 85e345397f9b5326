"""What a method is handed: the instance, the limits, and a place to report plans and bounds."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from shutplan.flow.clock import Clock
from shutplan.flow.compiled import Flags, Ints, ints
from shutplan.flow.graft import Plan, graft
from shutplan.flow.instance import Instance
from shutplan.model.errors import InternalError


@dataclass
class Run:
    """One solve in progress. Values are in the instance's integer units. Safe to share between threads."""

    instance: Instance
    clock: Clock = field(default_factory=Clock)
    time_limit: float = math.inf
    work_limit: float = math.inf  # one unit is very roughly a second of one core, but counted, not timed
    gap: float = 0.0
    seed: int = 0
    threads: int = 1
    epsilon: float = 0.1
    hint: Ints | None = None  # a plan to start from; it keeps the windows but may break other rules

    best: Ints | None = field(default=None, init=False)
    plan: Plan | None = field(default=None, init=False)  # `best` with its flows, as one value
    value: int = field(default=-1, init=False)
    bound: int = field(init=False)
    infeasible: bool = field(default=False, init=False)
    work: float = field(default=0.0, init=False)
    notes: list[str] = field(default_factory=list, init=False)
    halt: Flags = field(init=False)  # long kernels poll halt[0]

    def __post_init__(self) -> None:
        self.bound = int(self.instance.free_flows.sum())
        self.halt = np.zeros(1, np.bool_)
        self._lock = threading.Lock()
        self._grafting = threading.Lock()

    def offer(self, starts: Ints) -> int | None:
        """Check a plan and keep it if it is the best. Returns its value, or None if it breaks a rule."""
        starts = ints(starts).copy()
        if not self.instance.keeps_rules(starts):
            return None
        flows = self.instance.flows(starts)
        self._keep(Plan(starts, flows), ties=False)
        return int(flows.sum())

    def graft(self, starts: Ints) -> None:
        """Take from a plan each stretch of the horizon in which it does at least as well as the best."""
        with self._grafting:
            plan = self.plan
            if plan is None:
                self.offer(starts)
            elif (grafted := graft(self.instance, plan, starts)) is not None:
                self._keep(grafted, ties=True)

    def _keep(self, plan: Plan, ties: bool) -> None:
        value = int(plan.flows.sum())
        with self._lock:
            if value > self.value or (ties and value == self.value):
                self.plan, self.best, self.value = plan, plan.starts, value
            self._settle()

    def tighten(self, bound: int) -> None:
        """Report that no plan is worth more than `bound`."""
        with self._lock:
            self.bound = min(self.bound, int(bound))
            self._settle()

    def prove_infeasible(self) -> None:
        """Report that no plan keeps the rules."""
        self.tighten(-1)

    def _settle(self) -> None:
        if self.best is not None and self.bound < self.value:
            self.stop()
            raise InternalError(f"a bound of {self.bound} lies below a checked plan of {self.value}")
        self.infeasible = self.bound < 0
        if self.infeasible or (self.best is not None and self.bound - self.value <= self.gap * self.bound):
            self.stop()

    def note(self, text: str) -> None:
        """Tell the user something, once."""
        if text not in self.notes:
            self.notes.append(text)

    def spend(self, work: float) -> None:
        """Count work against the work limit."""
        with self._lock:
            self.work += work
        self.clock.sit_out_pause()

    def seconds_left(self) -> float:
        """The time to the limit."""
        return max(0.0, self.time_limit - self.clock.seconds())

    def stop(self) -> None:
        """Ask every part of the method to return."""
        self.halt[0] = True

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
