"""The process that runs one task: the task comes on standard input, the outcome leaves on standard output."""

import dataclasses
import os
import pickle
import sys
import threading
import time

from shutplan.model.result import Progress
from shutplan.planning.start_up import start_up_quickly
from shutplan.studies.task import Files, Outcome, Task, describe


def run(task: Task, started: float) -> Outcome:
    """Solve a task. Its time limit and its trace count from `started`, a `time.monotonic()`."""
    from shutplan.flow.clock import Clock
    from shutplan.planning.watch import Watch
    from shutplan.solve import solve_watched

    remarks = list(task.remarks)
    problem = task.problem.read(remarks) if isinstance(task.problem, Files) else task.problem
    trace: list[Progress] = []

    def record(state: Progress) -> None:
        last = trace[-1] if trace else Progress(0, None, None)
        if (last.throughput, last.bound) != (state.throughput, state.bound):
            trace.append(dataclasses.replace(state, seconds=round(state.seconds, 3)))

    with Clock(started) as clock:
        result = solve_watched(problem, task.settings, Watch(clock), task.start, record)
    return Outcome(dataclasses.replace(result, notes=(*remarks, *result.notes)), trace=tuple(trace))


def _end_with_parent() -> None:
    """The parent holds standard input open for as long as it lives."""
    try:
        os.read(0, 1)
    finally:
        os._exit(1)


def _main() -> None:
    start_up_quickly()
    outgoing = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    task, launched = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        outcome = run(task, time.monotonic() - max(0.0, time.time() - launched))
    except Exception as failure:
        outcome = Outcome(error=describe(failure))
    pickle.dump(outcome, outgoing)
    outgoing.close()
    os._exit(0)


if __name__ == "__main__":
    _main()
