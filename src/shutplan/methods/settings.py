"""The arguments of a solve, validated."""

import math
import numbers
import os
from dataclasses import dataclass

from shutplan.methods.registry import METHODS
from shutplan.model.errors import InputError
from shutplan.model.wording import Speller

DEFAULT_SECONDS = 60.0
MOST_THREADS = 1024
RISK_AIMS = ("expected", "secure")
OBJECTIVES = ("total", "worst-period", *RISK_AIMS)


@dataclass(frozen=True)
class Settings:
    """How to solve. `shutplan.solve` describes each field."""

    method: str = "auto"
    time_limit: float | None = None
    work_limit: float | None = None
    gap: float = 0.0
    epsilon: float = 0.1
    seed: int = 0
    threads: int | None = None
    max_moves: int | None = None
    objective: str = "total"
    trade_offs: bool = False

    def __post_init__(self) -> None:
        time, work, threads, moves = self.time_limit, self.work_limit, self.threads, self.max_moves
        conditions = {
            "time_limit": (time is None or (_real(time) and time >= 0), "a number of seconds, 0 or more"),
            "work_limit": (work is None or (_real(work) and work > 0), "a number above 0"),
            "gap": (_real(self.gap) and 0 <= self.gap <= 1, "a share from 0 to 1 (0.01 is 1%)"),
            "epsilon": (_real(self.epsilon) and 0 < self.epsilon < 1, "a share above 0 and below 1"),
            "seed": (is_whole(self.seed), "a whole number"),
            "threads": (
                threads is None or (is_whole(threads) and 1 <= threads <= MOST_THREADS),
                f"a whole number from 1 to {MOST_THREADS}",
            ),
            "max_moves": (moves is None or (is_whole(moves) and moves >= 0), "a whole number, 0 or more"),
            "objective": (self.objective in OBJECTIVES, " or ".join(map(repr, OBJECTIVES))),
            "trade_offs": (self.trade_offs in (True, False), "true or false"),
        }
        faults = [
            f"{name} must be {wanted}, not {getattr(self, name)!r}"
            for name, (holds, wanted) in conditions.items()
            if not holds
        ]
        names = ["auto", *METHODS]
        if self.method not in names:
            advice = Speller(names).hint(str(self.method)) or f"; choose from {', '.join(names)}"
            faults.insert(0, f"there is no method {self.method!r}{advice}")
        if faults:
            raise InputError(*faults)

    @property
    def seconds(self) -> float:
        """The time limit in force."""
        if self.time_limit is not None:
            return float(self.time_limit)
        return DEFAULT_SECONDS if self.work_limit is None else math.inf

    @property
    def cores(self) -> int:
        """The number of threads in force: unless given, the cores that this process may use."""
        if self.threads is not None:
            return int(self.threads)
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _real(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def is_whole(value: object) -> bool:
    """Whether it is an integer, which True and False are not here."""
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)
