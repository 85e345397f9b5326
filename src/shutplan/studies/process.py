"""A task in a fresh process, timed and weighed. It may crash without harm to the others."""

import contextlib
import dataclasses
import math
import threading
import time

import psutil

from shutplan.runtime.child import Child, ChildLost
from shutplan.studies.task import Task, TaskOutcome

_SAMPLE_SECONDS = 0.1
_CENSUS_SECONDS = 0.5  # listing children reads the whole process table


def run_in_process(task: Task, cancelled: threading.Event | None = None) -> TaskOutcome:
    """Run a task to its end, or until `cancelled` is set."""
    began = time.monotonic()
    with Child("shutplan.studies.worker") as child:
        child.send((task, time.time()))
        meter = _MemoryMeter(child.pid)

        def give_up() -> bool:
            meter.sample()
            return cancelled is not None and cancelled.is_set()

        try:
            outcome = child.receive(give_up) or TaskOutcome(error="the solve was cancelled")
        except ChildLost as how:
            outcome = TaskOutcome(error=f"the solving process {how}")
        seconds = time.monotonic() - began
    return dataclasses.replace(outcome, seconds=round(seconds, 3), peak_memory=meter.peak or None)


class _MemoryMeter:
    """The most resident memory that a process and its children were seen to hold."""

    def __init__(self, pid: int) -> None:
        self.peak = 0
        self._pid = pid
        self._family: list[psutil.Process] = []
        self._sampled = self._counted = -math.inf

    def sample(self) -> None:
        now = time.monotonic()
        if now >= self._counted + _CENSUS_SECONDS:
            self._counted = now
            with contextlib.suppress(psutil.Error):
                head = psutil.Process(self._pid)
                self._family = [head, *head.children(recursive=True)]
        if now >= self._sampled + _SAMPLE_SECONDS:
            self._sampled = now
            self.peak = max(self.peak, sum(map(_resident_bytes, self._family)))


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0
