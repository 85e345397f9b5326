"""The whole portfolio, run on the bottleneck relaxation of a problem with stock.

Where the stores are large enough to hide all other outages, the relaxation has the true optimum. It is a
plain flow, so the quickest search and the blocks apply. Its bounds hold for the run, and its plans are the
run's too once the jobs that it cannot see have been moved out of each other's way.
"""

import math
import threading

from shutplan.evaluate.stock import fits_by_period
from shutplan.lowering.features import PLACEMENT_FEATURES, Feature
from shutplan.lowering.instance import Instance
from shutplan.lowering.scaling import LARGEST_TOTAL
from shutplan.methods import portfolio
from shutplan.methods.bounds.bottleneck.relaxation import delivery_prices, relax_around
from shutplan.methods.run import Run
from shutplan.methods.scheduler import Schedule, Turns, Worker
from shutplan.methods.search.annealer import Annealer
from shutplan.methods.shares import BOTTLENECK

FEATURES = PLACEMENT_FEATURES | {Feature.PRICES, Feature.STOCK}

_MOST_PRICES = 8  # each is tried as the price of the bottleneck


def why_not(instance: Instance) -> str | None:
    """The condition that fails, if any."""
    network = instance.network
    if network.stores is None:
        return "there is no stock"
    prices = delivery_prices(network)
    if not 0 < len(prices) <= _MOST_PRICES:
        return "flow has costs, or too many prices"
    # With stores for sources and sinks, more may flow than the lowering has left room for.
    most = int(network.levels.values.max()) * len(network.assets) * network.horizon * max(prices)
    if network.rounded or most > LARGEST_TOTAL or not fits_by_period(network):
        return "the problem or its numbers are too large"
    return None


def turns(worker: Worker) -> Turns:
    """The run must have a plan. It ends once the relaxation is solved, or is seen to be too loose."""
    run, relaxed = worker.run, worker.shared(_RelaxedRun)
    counted = 0.0
    for _ in relaxed.schedule.turns(worker.number):
        run.spend(relaxed.run.this_thread.work - counted)
        counted = relaxed.run.this_thread.work
        relaxed.report(worker)
        yield True
    relaxed.report(worker)


class _RelaxedRun:
    """The relaxation's run, which all threads share."""

    def __init__(self, run: Run) -> None:
        starts = run.best
        assert starts is not None
        self._relaxation = relax_around(run.instance, starts)
        self.run = run.side_run(self._relaxation.instance)
        self.run.offer(starts)
        self.schedule = Schedule(self.run, portfolio.EVERYTHING.activities(self.run.instance))
        self._handed_over, self._handing = -math.inf, threading.Lock()

    def report(self, worker: Worker) -> None:
        """Give the true run the relaxation's bound, and its plan if that is new."""
        true_run, relaxation, account = worker.run, self._relaxation, worker.account(BOTTLENECK)
        true_run.tighten(relaxation.worth(self.run.bound), self.run.proof)
        with self._handing:
            plan = self.run.plan
            assert plan is not None
            is_new, self._handed_over = plan.value > self._handed_over, plan.value
        promised = relaxation.worth(plan.value)
        if is_new and true_run.improves(promised):
            true_run.merge(worker.own(Annealer).rearrange(plan.starts, relaxation.elsewhere, promised))
        account.is_in_doubt = true_run.value < promised
        if promised >= true_run.bound:  # the relaxation's bound can never fall below that
            self.run.stop()
