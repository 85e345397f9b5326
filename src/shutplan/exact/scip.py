"""SCIP in a process of its own, which can be killed on time and cannot take the best plan down with it."""

import contextlib
import math
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from shutplan.exact.program import Floats, Program
from shutplan.flow.run import Run

_POLL_SECONDS = 0.02
_WORK_PER_ITERATION = 2e-4
_WORK_PER_SOLVE = 0.02
_LIMITS = {"timelimit", "nodelimit", "totalnodelimit", "stallnodelimit", "gaplimit", "sollimit", "memlimit"}


class Outcome(NamedTuple):
    """How a solve ended. `bound` is SCIP's own: give it a margin before claiming it."""

    finished: bool  # solved to the end: optimal, or nothing above the cutoff, or infeasible
    bound: float  # never below the cutoff; -inf when infeasible, inf when nothing is known
    solution: Floats | None


class Scip:
    """One worker process, for one thread. Use it in a `with` block."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._process: subprocess.Popen[bytes] | None = None
        self._messages: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()

    def __enter__(self) -> "Scip":
        self._launch()
        return self

    def __exit__(self, *exception: object) -> None:
        self._kill()

    def solve(
        self,
        program: Program,
        *,
        start: Floats | None = None,
        cutoff: float | None = None,
        seconds: float = math.inf,
        settings: Mapping[str, Any] | None = None,
        on_solution: Callable[[Floats], None] | None = None,
        on_bound: Callable[[float], None] | None = None,
        give_up: Callable[[], bool] = lambda: False,
    ) -> Outcome:
        """Solve until done, `seconds` have passed or the run stops, looking only above `cutoff`.

        `settings` are SCIP's parameters, or "presolving", "heuristics" and "separating" with an emphasis.
        """
        floor = -math.inf if cutoff is None else cutoff
        bound, solution = math.inf, None
        if self._run.should_stop():
            return Outcome(False, bound, solution)
        deadline = self._run.clock.seconds() + seconds
        chosen = {**({"limits/time": max(seconds, 0.0)} if seconds < math.inf else {}), **(settings or {})}
        if self._run.work_limit < math.inf:
            nodes = 1 + int(min(1e15, 200 * max(0.0, self._run.work_limit - self._run.work)))
            chosen["limits/totalnodes"] = min(nodes, chosen.get("limits/totalnodes", nodes))
        request = {
            "columns": tuple(program[:4]),
            "rows": tuple(program.rows),
            "start": start,
            "cutoff": cutoff,
            "settings": chosen,
        }
        threading.Thread(target=_write, args=(self._launch().stdin, request), daemon=True).start()
        # SCIP looks at its own limit only between steps, and building the model is not on its clock.
        while not self._run.should_stop() and self._run.clock.seconds() < deadline + 1 and not give_up():
            try:
                kind, *body = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if kind == "solution":
                solution = np.array(body[0])
                if on_solution is not None:
                    on_solution(solution)
            elif kind == "bound":
                bound = min(bound, max(floor, _real(body[0])))
                if on_bound is not None and math.isfinite(bound):
                    on_bound(bound)
            elif kind == "done":
                status, last, iterations = body
                self._run.spend(_WORK_PER_SOLVE + _WORK_PER_ITERATION * iterations)
                if status == "infeasible":
                    return Outcome(True, floor, solution)
                if status == "optimal" or status in _LIMITS:
                    return Outcome(status == "optimal", max(floor, _real(last)), solution)
                return Outcome(False, math.inf, solution)
            else:
                self._run.note("SCIP stopped unexpectedly, so the bound may be weaker than it could be.")
                self._run.spend(_WORK_PER_SOLVE)
                break
        self._kill()
        return Outcome(False, bound, solution)

    def report(self, bound: int) -> None:
        """Hand a bound of SCIP's to the run, unless a checked plan shows it to be a numerical failure."""
        if bound < max(self._run.value, 0):
            self._run.note("SCIP reported a bound below a checked plan, which was not used.")
        else:
            self._run.tighten(bound)

    def _launch(self) -> subprocess.Popen[bytes]:
        if self._process is None:
            self._process = subprocess.Popen(
                [sys.executable, "-P", str(Path(__file__).with_name("scip_worker.py"))],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C is for the parent
            )
            self._messages = queue.SimpleQueue()
            threading.Thread(target=_read, args=(self._process.stdout, self._messages), daemon=True).start()
        return self._process

    def _kill(self) -> None:
        process, self._process = self._process, None
        if process is not None and process.stdin is not None:
            process.kill()
            process.wait()
            with contextlib.suppress(OSError):
                process.stdin.close()


def _real(bound: float) -> float:
    """SCIP writes infinity as 1e20. Only its final status is trusted to mean infeasible."""
    return bound if abs(bound) < 1e19 else math.inf


def _write(stream: IO[bytes], message: Any) -> None:
    with contextlib.suppress(OSError, ValueError):
        stream.write(pickle.dumps(message))
        stream.flush()


def _read(stream: IO[bytes], messages: "queue.SimpleQueue[tuple[Any, ...]]") -> None:
    with stream, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(stream))
    messages.put(("lost",))
