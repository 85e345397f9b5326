"""The method `blocks`: local search for plans, and branch and cut on blocks of the horizon for the proof."""

import threading

from shutplan.exact.blocks.effort import effort_for
from shutplan.exact.blocks.engine import Engine
from shutplan.exact.blocks.precompile import compiling_ahead
from shutplan.exact.first_plan import find_first_plan
from shutplan.flow.instance import Instance
from shutplan.flow.run import Run
from shutplan.flow.spans import ceiling_total, total_reach
from shutplan.search.annealer import Annealer
from shutplan.search.method import solve as search_alone

_MOST_REACH = 12_000_000
"""The relaxation takes about 200 bytes for each period that an outage or a load can touch."""


def why_not(instance: Instance) -> str | None:
    """The method applies to every problem."""
    return None


def solve(run: Run) -> None:
    """Search and prove until the gap closes or a limit is reached."""
    instance = run.instance
    if total_reach(instance) > _MOST_REACH:
        run.note("The jobs' windows are too wide to relax in memory, so the bound is only a simple one.")
        search_alone(run)
        return
    run.tighten(ceiling_total(instance))
    engines: list[Engine] = []
    building = threading.Lock()

    def work(worker: int) -> None:
        annealer = Annealer(run, worker)
        find_first_plan(run, annealer, may_prove=worker == 0)
        if run.should_stop():
            return
        annealer.anneal_part(worker, run.threads, effort_for(instance).warm_up_rounds)
        with building:
            if not engines and not run.should_stop():
                engines.append(Engine(run))
        if engines:
            engines[0].work(annealer)

    with compiling_ahead(run.threads):
        run.in_parallel(work)
