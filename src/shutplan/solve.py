"""Solving: pick a method, hold it to the clock, and check the plan before it leaves."""

import math
import os
import threading
from collections.abc import Callable, Mapping

from shutplan import methods
from shutplan.flow.clock import Clock
from shutplan.flow.instance import lower
from shutplan.flow.run import Run
from shutplan.model.errors import InputError
from shutplan.model.frozen import FrozenMap
from shutplan.model.problem import Problem
from shutplan.model.result import Progress, Result


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    work_limit: float | None = None,
    gap: float = 0.0,
    epsilon: float = 0.1,
    seed: int = 0,
    threads: int | None = None,
    start: Mapping[str, int] | None = None,
    max_moves: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the plan that lets the most flow through, and a bound on what any plan can."""
    if time_limit is None:
        time_limit = 60.0 if work_limit is None else math.inf
    with Clock() as clock:
        instance = lower(problem, max_moves)
        run = Run(
            instance,
            clock,
            time_limit,
            work_limit or math.inf,
            gap,
            seed,
            threads or os.cpu_count() or 1,
            epsilon,
        )
        run.hint = instance.task_starts(start or {})
        if (instance.earliest > instance.latest).any():
            run.prove_infeasible()
        else:
            if method == "auto":
                method = methods.choose(instance)
            elif reason := methods.load(method).why_not(instance):
                raise InputError(f"method {method} does not apply: {reason}")
            timer = threading.Timer(min(time_limit, 1e6), run.should_stop)
            timer.daemon = True
            timer.start()
            methods.load(method).solve(run)
            timer.cancel()
        scale = instance.network.scale
        if run.infeasible:
            return Result("infeasible", None, None, method, clock.seconds())
        units = run.bound + scale.error * problem.horizon
        bound = scale.to_number(units, round_up=units != run.value)
        if run.best is None:
            return Result("unknown", None, bound, method, clock.seconds())
        return Result(
            "optimal" if units == run.value else "feasible",
            scale.to_number(run.value),
            bound,
            method,
            clock.seconds(),
            FrozenMap(instance.job_starts(run.best)),
            tuple(map(scale.to_number, instance.flows(run.best).tolist())),
            scale.to_number(int(instance.free_flows.sum())),
            notes=tuple(run.notes),
        )
