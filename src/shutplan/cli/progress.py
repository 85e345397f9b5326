"""The progress of a solve on standard error: one line that updates on a terminal, plain lines elsewhere."""

import math
import os
import shutil
import sys

from shutplan.cli import console
from shutplan.model.result import Progress

COMPILING = "Compiling for this machine. This happens once, and does not count against the time limit."
_CLEAR_LINE = "\r\x1b[K"


class ProgressLine:
    """Call it with each Progress, inside a `with` block."""

    def __init__(self, limit: float) -> None:
        self._limit = limit
        self._live = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._shown = Progress(-math.inf, None, None)
        self._held_back: Progress | None = None

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *exception: object) -> None:
        self._overwrite("")
        if self._held_back is not None:
            console.note(self._text(self._held_back))

    def __call__(self, progress: Progress) -> None:
        shown = self._shown
        if self._live:
            self._overwrite(self._text(progress)[: shutil.get_terminal_size().columns - 1])
        elif (progress.throughput, progress.bound) != (shown.throughput, shown.bound):
            self._held_back = progress
            first_plan = shown.throughput is None and progress.throughput is not None
            # Lines thin out as time goes on, so that a long solve does not flood a log.
            if first_plan or progress.seconds >= max(shown.seconds + 0.5, 1.1 * shown.seconds):
                self._shown, self._held_back = progress, None
                console.note(self._text(progress))

    def announce_compiling(self) -> None:
        """Say why nothing is happening."""
        self._overwrite("")
        console.note(COMPILING)

    def _text(self, progress: Progress) -> str:
        clock = f"{progress.seconds:5.1f} s" + (f" of {self._limit:g}" if self._limit < math.inf else "")
        return (
            f"{clock}   best {console.number(progress.throughput)}   "
            f"bound {console.number(progress.bound)}   gap {console.percent(progress.gap)}"
        )

    def _overwrite(self, line: str) -> None:
        if self._live:
            print(_CLEAR_LINE + line, end="", file=sys.stderr, flush=True)
