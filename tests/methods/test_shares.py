"""Who waits for whom in the portfolio."""

from shutplan.generate.sites import site
from shutplan.lowering.instance import lower
from shutplan.methods import shares
from shutplan.methods.run import Run
from shutplan.methods.scheduler import Activity, schedule


def test_the_integer_program_does_not_wait_for_ever_on_the_lagrangian_bound():
    run, began = Run(lower(site(12, 28, 3, stock=1)), work_limit=20), []

    def creeping(worker):
        while True:
            run.spend(0.1)
            yield True

    def program(worker):
        began.append(worker.account(shares.LAGRANGIAN).work)
        yield True

    others = [Activity(name, creeping, lambda worker: 1.0) for name in (shares.LAGRANGIAN, shares.ANNEALING)]
    schedule(run, [*others, Activity("integer program", program, shares.for_program)])
    assert len(began) == 1 and 2 < began[0] < 4
