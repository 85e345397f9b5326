"""Wall time that leaves out one-time compilation."""

import threading
import time
from collections.abc import Callable
from typing import Any

from numba.core import event


class Clock(event.Listener):
    """Seconds since `started`, paused while Numba compiles. Listens only inside a `with` block."""

    def __init__(self, started: float | None = None, on_compile: Callable[[], None] | None = None) -> None:
        self._started = time.monotonic() if started is None else started
        self._on_compile = on_compile
        self._lock = threading.Lock()
        self._compiling = 0
        self._paused_at = 0.0
        self._running = threading.Event()
        self._running.set()

    def seconds(self) -> float:
        """The time that counts against the limit."""
        with self._lock:
            return (self._paused_at if self._compiling else time.monotonic()) - self._started

    def sit_out_pause(self) -> None:
        """Wait while another thread compiles: competing with it for the GIL would double its time."""
        self._running.wait()

    def __enter__(self) -> "Clock":
        event.register("numba:compile", self)
        return self

    def __exit__(self, *exception: object) -> None:
        event.unregister("numba:compile", self)
        self._running.set()

    def on_start(self, compilation: Any) -> None:
        if not _is_ours(compilation):
            return
        with self._lock:
            if not self._compiling:
                self._paused_at = time.monotonic()
                self._running.clear()
            self._compiling += 1
            announce, self._on_compile = self._on_compile, None
        if announce is not None:
            announce()

    def on_end(self, compilation: Any) -> None:
        with self._lock:
            if self._compiling and _is_ours(compilation):
                self._compiling -= 1
                if not self._compiling:
                    self._started += time.monotonic() - self._paused_at
                    self._running.set()


def _is_ours(compilation: Any) -> bool:
    return compilation.data["dispatcher"].py_func.__module__.startswith("shutplan.")
