import time

import pytest

from shutplan.model.errors import InputError
from shutplan.studies import pool
from shutplan.studies.task import TaskOutcome
from shutplan.studies.worker import run


@pytest.fixture
def in_this_process(monkeypatch):
    """Save the second that a process takes to start, where processes are not the subject. Lists the tasks."""
    tasks = []

    def solve_here(task, cancelled):
        tasks.append(task)
        try:
            return run(task, time.monotonic())
        except InputError as error:
            return TaskOutcome(error=str(error))

    monkeypatch.setattr(pool, "run_in_process", solve_here)
    return tasks
