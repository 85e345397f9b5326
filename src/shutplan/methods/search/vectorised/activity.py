"""The vectorised annealing as an activity: one slow cooling of the whole horizon, and then windows.

It makes one kind of move, four times as fast as the general search. That pays where jobs pack into crews.
Without them, stacks of outages must slide as one, which only the general search does.
"""

import numpy as np

from shutplan.evaluate.ceilings import typical_loss
from shutplan.lowering.features import Feature
from shutplan.lowering.instance import Instance
from shutplan.lowering.spans import typical_reach
from shutplan.methods.run import Run
from shutplan.methods.scheduler import Turns, Worker
from shutplan.methods.search.annealer import Annealer
from shutplan.methods.search.core import core_of
from shutplan.methods.search.recipes import heat_for_length
from shutplan.methods.search.vectorised import tuning
from shutplan.methods.search.vectorised.cooling import Scales, adopt, cool, cool_windows, open_window
from shutplan.methods.search.vectorised.state import new_plan, useful_capacities
from shutplan.runtime.compiled import Ints
from shutplan.runtime.lanes import LARGEST_WHOLE

FEATURES = frozenset({Feature.BARRED_STARTS, Feature.MILESTONES, Feature.JOB_COSTS})


def why_not(instance: Instance) -> str | None:
    """The network must be one tree, and lanes must hold its numbers exactly."""
    if not len(instance.limits) or instance.max_moves is not None:
        return "no jobs compete for a resource, or the number of moved jobs is limited"
    for held in (instance.outages, instance.loads):
        if held.begin.any() or (held.end != instance.duration[held.owner]).any():
            return "jobs of unlike lengths start together"
    core = core_of(instance)
    if not core.is_one_arc or not core.parts:
        return "the network is not series-parallel"
    if 2 * len(instance.network.levels.offset) * instance.horizon > tuning.MOST_CELLS:
        return "the problem is too large to hold period by period"
    if max(useful_capacities(core).max(), instance.limits.max(), instance.loads.amount.sum()) > LARGEST_WHOLE:
        return "its numbers have too many digits"
    return None


def turns(worker: Worker) -> Turns:
    """The run must have a plan. The last thread, which has no bound to attend to, makes the slow cooling."""
    run = worker.run
    annealer = VectorisedAnnealer(run, worker.number)
    if worker.number == run.threads - 1:
        _cool_deeply(worker, annealer)
        yield True
    while True:
        annealer.cool_windows()
        yield True


def _cool_deeply(worker: Worker, annealer: "VectorisedAnnealer") -> None:
    """As slowly as the limits allow, unless the run has a good plan already, such as last week's."""
    run = worker.run
    to_beat, work = run.value, tuning.DEEP_SHARE * run.budget
    rounds = int(np.clip(work / annealer.work_per_round, 1, tuning.MOST_DEEP_ROUNDS))
    probe = min(rounds, tuning.PROBING_ROUNDS)
    if _offer(worker, annealer.cool_all(probe)) > to_beat and rounds > 2 * probe:
        _offer(worker, annealer.cool_all(rounds))


def _offer(worker: Worker, starts: Ints) -> float:
    """Offer a plan, mended if it overloads a resource. Returns its value."""
    run = worker.run
    mended = starts if run.instance.keeps_rules(starts) else worker.own(Annealer).repair(starts)
    value = None if mended is None else run.offer(mended)
    return -np.inf if value is None else value


class VectorisedAnnealer:
    """One thread's annealer. It always sets out from the run's best plan."""

    def __init__(self, run: Run, thread: int) -> None:
        instance = run.instance
        self._run, self._tasks = run, np.zeros(instance.tasks, np.int64)
        self.plan = new_plan(instance, core_of(instance), np.random.default_rng([run.seed, thread]))
        lengths = instance.duration[instance.earliest < instance.latest]
        crowded = tuning.WINDOW_TASKS / 2 * instance.horizon / max(len(lengths), 1)
        half_width = min(typical_reach(instance), max(crowded, lengths.mean() if len(lengths) else 1))
        loss = typical_loss(instance)
        self._scales = Scales(loss * heat_for_length(instance), loss, float(half_width))

    @property
    def work_per_round(self) -> float:
        """Of redrawing each task once."""
        return tuning.WORK_PER_WINDOW + float(self.plan.redraw_work.sum())

    def cool_all(self, rounds: int) -> Ints:
        """Anneal the whole horizon from the top. The plan that it returns may overload a resource."""
        self._adopt_best()
        tasks = self._tasks[: open_window(self.plan, 0, self._run.instance.horizon + 1, self._tasks)]
        cool(self.plan, tasks, rounds, tuning.DEEP_HEAT, self._scales, self._run.halt)
        self._spend()
        return self.plan.starts.copy()

    def cool_windows(self) -> int:
        """Anneal windows for one turn, and give the run what is no worse. Returns the gain."""
        run, best = self._run, self._adopt_best()
        kept = best.copy()
        horizon = run.instance.horizon
        gain = cool_windows(self.plan, kept, self._tasks, self._scales, horizon, tuning.TURN, run.halt)
        if (kept != best).any():
            run.merge(kept)
        self._spend()
        return gain

    def _adopt_best(self) -> Ints:
        best = self._run.best
        assert best is not None
        adopt(self.plan, best)
        return best

    def _spend(self) -> None:
        self._run.spend(tuning.WORK_PER_WINDOW + float(self.plan.work[0]))
        self.plan.work[0] = 0.0
