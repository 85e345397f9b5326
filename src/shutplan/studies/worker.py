"""The process that runs one task: the task comes on standard input, the outcome leaves on standard output."""

import dataclasses
import math
import os
import pickle
import sys
import threading
import time

from shutplan.model.result import Progress
from shutplan.studies.task import Files, Outcome, Task, describe

_LEAST_SECONDS = 0.5  # a short limit must not be used up by starting the process


def run(task: Task, launched: float) -> Outcome:
    """Solve a task. Its time limit and its trace count from `launched`, a `time.time()`."""
    from shutplan.solve import solve

    remarks = list(task.remarks)
    problem = task.problem.read(remarks) if isinstance(task.problem, Files) else task.problem
    spent = max(0.0, time.time() - launched)
    settings = task.settings
    if (limit := settings.seconds) < math.inf:
        settings = dataclasses.replace(settings, time_limit=max(limit - spent, min(limit, _LEAST_SECONDS)))
    trace: list[Progress] = []

    def record(state: Progress) -> None:
        if not trace or (trace[-1].throughput, trace[-1].bound) != (state.throughput, state.bound):
            trace.append(Progress(round(spent + state.seconds, 3), state.throughput, state.bound))

    result = solve(problem, start=task.start, progress=record, **dataclasses.asdict(settings))
    record(Progress(result.seconds, result.throughput, result.bound))
    notes = tuple(dict.fromkeys([*remarks, *result.notes]))
    return Outcome(dataclasses.replace(result, notes=notes), trace=tuple(trace))


def _end_with_parent() -> None:
    """The parent holds standard input open for as long as it lives."""
    try:
        os.read(0, 1)
    finally:
        os._exit(1)


def _main() -> None:
    outgoing = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    task, launched = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        outcome = run(task, launched)
    except Exception as failure:
        outcome = Outcome(error=describe(failure))
    pickle.dump(outcome, outgoing)
    outgoing.close()
    os._exit(0)


if __name__ == "__main__":
    _main()
