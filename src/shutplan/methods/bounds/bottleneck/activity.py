"""The whole portfolio, run on the bottleneck relaxation of a problem with stock.

Where the stores are large enough to hide all other outages, the relaxation has the true optimum. It is a plain
flow, so the quickest search and the blocks apply. Its bounds hold for the run, and its plans are the run's too
once the jobs that it cannot see have been moved out of each other's way.
"""

import threading

from shutplan.evaluate.stock import fits_by_period
from shutplan.lowering.features import PLACEMENT_FEATURES, Feature
from shutplan.lowering.instance import Instance
from shutplan.lowering.scaling import LARGEST_TOTAL
from shutplan.methods import portfolio
from shutplan.methods.bounds.bottleneck.relaxation import relax, single_price, stores_behind
from shutplan.methods.run import Run
from shutplan.methods.scheduler import Schedule, Turns, Worker
from shutplan.methods.search.annealer import Annealer

FEATURES = PLACEMENT_FEATURES | {Feature.PRICES, Feature.STOCK}


def why_not(instance: Instance) -> str | None:
    """The condition that fails, if any."""
    network = instance.network
    price = single_price(network)
    if price is None:
        return "flow has several prices"
    if price > 1 and instance.features & {Feature.JOB_COSTS, Feature.SKIPS}:
        return "the jobs' costs are finer than a unit of flow"
    # With stores for sources and sinks, more may flow than the lowering has left room for.
    most = int(network.levels.values.max()) * len(network.assets) * network.horizon * price
    if network.rounded or most > LARGEST_TOTAL or not fits_by_period(network):
        return "the problem or its numbers are too large"
    return None


def turns(worker: Worker) -> Turns:
    """The run must have a plan. It ends once the relaxation is solved, or is seen to be too loose."""
    run, bottleneck = worker.run, worker.shared(Bottleneck)
    side, counted = bottleneck.run, 0.0
    for _ in bottleneck.schedule.turns(worker.number):
        run.spend(side.this_thread.work - counted)
        counted = side.this_thread.work
        bottleneck.report(worker)
        yield True
    bottleneck.report(worker)


class Bottleneck:
    """The relaxation's run, which all threads share."""

    def __init__(self, run: Run) -> None:
        price, starts = single_price(run.instance.network), run.best
        assert price is not None and starts is not None
        self._relaxed = relax(run.instance, price, stores_behind(run.instance, starts, price))
        self._true_run, self.run = run, run.side_run(self._relaxed.instance)
        self.run.offer(starts)
        self.schedule = Schedule(self.run, portfolio.EVERYTHING.activities(self.run.instance))
        self._handed_over, self._handing = self.run.value, threading.Lock()
        self.is_tight = True  # no plan has been worth more in the relaxation than the run's best truly is

    def report(self, worker: Worker) -> None:
        """Give the run the relaxation's bound, and its plan if that is new."""
        run, side, worth = self._true_run, self.run, self._relaxed.worth
        run.tighten(worth(side.bound), side.proof)
        with self._handing:
            plan = side.plan
            assert plan is not None
            is_new, self._handed_over = plan.value > self._handed_over, plan.value
        if is_new and run.improves(worth(plan.value)):
            run.merge(worker.own(Annealer).rearrange(plan.starts, self._relaxed.elsewhere, worth(plan.value)))
        if is_new or not self.is_tight:
            self.is_tight = run.value >= worth(plan.value)
        if worth(plan.value) >= run.bound:  # its own bound can never fall below that
            side.stop()
