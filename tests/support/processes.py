"""Watching the processes that a study starts."""

import contextlib
import time

import psutil

from shutplan.generate.networks import chain


def slow_problem():
    """A problem that the method mip cannot finish in any test's lifetime."""
    return chain(80, 20, 5, seed=1)


def eventually(condition, seconds=90):
    """The first true value of a condition."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def solvers_under(pid):
    """The solving processes that a process has started."""
    found = []
    for child in psutil.Process(pid).children():
        with contextlib.suppress(psutil.Error):
            if "shutplan.studies.worker" in child.cmdline():
                found.append(child)
    return found


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
