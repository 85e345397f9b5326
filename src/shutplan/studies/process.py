"""A task in a fresh process, timed and weighed.

A plain subprocess, unlike `multiprocessing`, needs no main guard, starts from any thread or from a Dask
worker, and may crash without harm to the others.
"""

import contextlib
import dataclasses
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from typing import IO

import psutil

from shutplan.studies.task import Outcome, Task

_SAMPLE_SECONDS = 0.1
_SAMPLES_PER_CENSUS = 5  # listing children reads the whole process table


def run_in_process(task: Task, cancelled: threading.Event | None = None) -> Outcome:
    """Run a task to its end, or until `cancelled` is set."""
    began = time.monotonic()
    with tempfile.TemporaryFile() as answer, tempfile.TemporaryFile() as log:
        with _worker(answer, log) as process:
            assert process.stdin is not None
            with contextlib.suppress(OSError):  # an early death is reported below
                process.stdin.write(pickle.dumps((task, time.time())))
                process.stdin.flush()
            peak = _watch(process, cancelled or threading.Event())
            seconds = time.monotonic() - began
        answer.seek(0)
        outcome = pickle.load(answer) if process.returncode == 0 else _crash(process.returncode, log)
    return dataclasses.replace(outcome, seconds=round(seconds, 3), peak_memory=peak or None)


@contextlib.contextmanager
def _worker(answer: IO[bytes], log: IO[bytes]) -> Iterator["subprocess.Popen[bytes]"]:
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "shutplan.studies.worker"],
        stdin=subprocess.PIPE,
        stdout=answer,
        stderr=log,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
        start_new_session=True,  # Ctrl-C is for the parent
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()
        if process.stdin is not None:
            with contextlib.suppress(OSError):
                process.stdin.close()


def _watch(process: "subprocess.Popen[bytes]", cancelled: threading.Event) -> int:
    """Wait for a process. Returns the most resident memory that it and its children were seen to hold."""
    waiter = threading.Thread(target=process.wait, daemon=True)
    waiter.start()
    family: list[psutil.Process] = []
    peak = samples = 0
    while waiter.is_alive() and not cancelled.is_set():
        if samples % _SAMPLES_PER_CENSUS == 0:
            with contextlib.suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                family = [parent, *parent.children(recursive=True)]
        peak = max(peak, sum(map(_resident_bytes, family)))
        samples += 1
        waiter.join(_SAMPLE_SECONDS)
    return peak


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0


def _crash(code: int, log: IO[bytes]) -> Outcome:
    log.seek(0)
    last_words = log.read().decode(errors="replace").strip().splitlines()[-1:]
    how = f"was killed by signal {-code}" if code < 0 else f"ended with exit code {code}"
    return Outcome(error=": ".join([f"the solving process {how}", *last_words]))
