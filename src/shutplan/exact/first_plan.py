"""Finding any plan that keeps the rules, or proving that there is none."""

import math

import numpy as np

from shutplan.exact.blocks.span import build_span
from shutplan.exact.scip import Scip
from shutplan.exact.started_by import decode, started_by_program
from shutplan.flow.run import Run
from shutplan.search.annealer import Annealer

_FIRST_TRY = 0.1
_WORK_PER_TASK = 5e-4


def find_first_plan(run: Run, annealer: Annealer, may_prove: bool) -> None:
    """Return once the run has a plan or has stopped. The search goes first; SCIP steps in if it struggles."""
    work, proving = _FIRST_TRY + _WORK_PER_TASK * run.instance.tasks, may_prove
    while True:
        annealer.find_plan(work)
        if run.plan is not None or run.should_stop():
            return
        work *= 3
        if proving:
            # With one thread the two take turns, by counted work so that a seed repeats.
            proving = _ask_scip(run, math.inf if run.threads > 1 else 1000 * work)


def _ask_scip(run: Run, nodes: float) -> bool:
    """Solve the rules alone; says whether more nodes could tell more."""
    span = build_span(run.instance, 0, run.instance.horizon)
    program = started_by_program(span, span.rules, np.full(len(span.rule_period), span.periods), 1.0)
    settings = {"limits/totalnodes": int(nodes)} if nodes < math.inf else {}
    with Scip(run) as scip:
        outcome = scip.solve(
            program._replace(objective=0 * program.objective),
            settings=settings,
            give_up=lambda: run.plan is not None,
        )
    if outcome.solution is not None:
        run.offer(span.start[decode(span, outcome.solution)])
    elif outcome.finished:
        run.prove_infeasible()
    return outcome.solution is None and nodes < math.inf
