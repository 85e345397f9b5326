"""Threads, turns and counted work: how the activities of one run share the machine.

An activity is a generator. Each time it is advanced it takes a short turn, counts the work with `run.spend`,
and yields True; it yields False if it has nothing to do just now, and returns when it has no more to give.
Every thread shares its work among its activities by weighted fair queueing. Turns go by counted work,
so with one thread and no time limit a seed repeats its plan.
"""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple, TypeVar

from shutplan.methods.run import Run

Kept = TypeVar("Kept")
Turns = Iterator[bool]

AT_ONCE = math.inf
"""The share of an activity that goes before all others. Among several, the first listed goes first."""
IF_IDLE = 1e-9
"""The share of one that gets a turn only when the others have nothing to do."""
NOT_NOW = 0.0

_USUAL_TURN = 0.1  # work
_MEMORY = 1.5  # work after which an activity's gains count half


class Threads(Enum):
    """The threads that take an activity's turns."""

    EVERY, FIRST, LAST = range(3)

    def numbers(self, threads: int) -> range:
        """Which they are among so many."""
        if self is Threads.EVERY:
            return range(threads)
        return range(1) if self is Threads.FIRST else range(threads - 1, threads)


class Activity(NamedTuple):
    """`share` is asked before each turn, and counts against those of the thread's other activities."""

    name: str
    turns: Callable[["Worker"], Turns]
    share: Callable[["Worker"], float]
    threads: Threads = Threads.EVERY


@dataclass
class Account:
    """What an activity has spent and gained, on all threads together."""

    threads_at_work: int = 0
    work: float = 0.0
    work_in_vain: float = 0.0  # since it last closed any of the gap
    recent_work: float = 0.0
    recent_gain: float = 0.0
    is_in_doubt: bool = False  # the activity itself says that it may not suit the problem

    @property
    def pace(self) -> float:
        """How much of the gap it has lately closed for a unit of work."""
        return self.recent_gain / self.recent_work if self.recent_work else 0.0

    def record(self, work: float, gain: int) -> None:
        """Add a turn."""
        kept = 0.5 ** (work / _MEMORY)
        self.work += work
        self.work_in_vain = 0.0 if gain else self.work_in_vain + work
        self.recent_work = kept * self.recent_work + work
        self.recent_gain = kept * self.recent_gain + gain


class _Team:
    """What the threads of one run have in common."""

    def __init__(self) -> None:
        self.accounts: dict[str, Account] = {}
        self.booking = threading.Lock()
        self.shared: dict[Callable[[Run], Any], Any] = {}
        self.building = threading.Lock()


class Worker:
    """One thread, as its activities see it."""

    def __init__(self, run: Run, number: int, team: _Team) -> None:
        self.run, self.number, self._team = run, number, team
        self._own: dict[Callable[[Run, int], Any], Any] = {}

    def account(self, name: str) -> Account:
        """An activity's account. That of one which is not in this run stays empty."""
        return self._team.accounts.get(name) or Account()

    def is_running(self, name: str) -> bool:
        """Whether an activity is in this run, and has more to give."""
        return self.account(name).threads_at_work > 0

    def own(self, build: Callable[[Run, int], Kept]) -> Kept:
        """`build(run, number)`, made once for this thread."""
        if build not in self._own:
            self._own[build] = build(self.run, self.number)
        return self._own[build]

    def shared(self, build: Callable[[Run], Kept]) -> Kept:
        """`build(run)`, made once for all threads."""
        with self._team.building:
            if build not in self._team.shared:
                self._team.shared[build] = build(self.run)
            return self._team.shared[build]


@dataclass(eq=False)
class _Queued:
    activity: Activity
    turns: Turns
    credit: float = 0.0  # the work that it is owed


class Schedule:
    """The activities of one run, and their accounts."""

    def __init__(self, run: Run, activities: Sequence[Activity]) -> None:
        self._run, self._activities, self._team = run, activities, _Team()
        for activity in activities:
            self._team.accounts[activity.name] = Account(len(activity.threads.numbers(run.threads)))

    def turns(self, thread: int) -> Turns:
        """One thread's turns, until the run stops or no activity has anything left to do."""
        run, worker = self._run, Worker(self._run, thread, self._team)
        queue = [
            _Queued(activity, activity.turns(worker))
            for activity in self._activities
            if thread in activity.threads.numbers(run.threads)
        ]
        while not run.should_stop() and _take_next_turn(worker, queue, self._team):
            yield True


def schedule(run: Run, activities: Sequence[Activity]) -> None:
    """Take all the turns, on all threads."""
    scheduled = Schedule(run, activities)

    def work(thread: int) -> None:
        for _ in scheduled.turns(thread):
            pass

    run.in_parallel(work)


def _take_next_turn(worker: Worker, queue: list[_Queued], team: _Team) -> bool:
    """Give a turn to the activity that is owed one soonest. Says whether any had something to do."""
    run = worker.run
    shares = {queued: share for queued in queue if (share := queued.activity.share(worker)) > NOT_NOW}
    for queued in sorted(shares, key=lambda queued: _due(queued, shares[queued])):
        work, gain = run.this_thread.work, run.this_thread.gain
        worked = _advance(run, queued)
        work, gain = run.this_thread.work - work, run.this_thread.gain - gain
        if worked is False:
            del shares[queued]
            continue
        with team.booking:
            account = team.accounts[queued.activity.name]
            account.record(work, gain)
            if worked is None:
                account.threads_at_work -= 1
                queue.remove(queued)
        if shares[queued] != AT_ONCE:
            total = sum(shares.values())
            for other, share in shares.items():
                other.credit += work * share / total
            queued.credit -= work
        return True
    return False


def _due(queued: _Queued, share: float) -> float:
    """How much work the thread would have to do before this activity is owed a whole turn."""
    return -math.inf if share == AT_ONCE else max(_USUAL_TURN - queued.credit, 1e-6) / share


def _advance(run: Run, queued: _Queued) -> bool | None:
    """Take one turn. None means that the activity has ended; if it broke down, the others go on."""
    with run.noting_failure(f"The {queued.activity.name}", "The solve went on without it."):
        return next(queued.turns, None)
    return None
