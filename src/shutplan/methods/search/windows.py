"""The main search: simulated annealing of one window of the horizon after another."""

from shutplan.lowering.features import PLACEMENT_FEATURES, VALUE_FEATURES, Feature
from shutplan.lowering.instance import Instance
from shutplan.methods.scheduler import Turns, Worker
from shutplan.methods.search.annealer import Annealer
from shutplan.methods.shares import BOTTLENECK, VECTORISED

FEATURES = PLACEMENT_FEATURES | VALUE_FEATURES | {Feature.PRICES, Feature.MINIMUMS, Feature.STOCK}


def why_not(instance: Instance) -> str | None:
    """The search applies to every problem."""
    return None


def turns(worker: Worker) -> Turns:
    """Find a plan if there is none, and then look for better ones where a bound leaves room for them."""
    run, annealer = worker.run, worker.own(Annealer)
    while run.plan is None:
        annealer.find_plan(1.0)
        yield True
    if not (worker.is_running(VECTORISED) or worker.is_running(BOTTLENECK)):  # which make their own
        annealer.cool_deeply()
    while True:
        annealer.step(run.promising_period())
        yield True
