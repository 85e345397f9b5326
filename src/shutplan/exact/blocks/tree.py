"""Branch and cut on one span. The search can pause, and has a valid bound whenever it does."""

import copy
import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shutplan.exact.blocks.basis import SLOTS
from shutplan.exact.blocks.branching import Branch, Brancher
from shutplan.exact.blocks.hull import WHOLE
from shutplan.exact.blocks.relaxation import Basis, Relaxation
from shutplan.exact.blocks.simplex import CUT_OFF, OPTIMAL, UNFINISHED
from shutplan.flow.compiled import Ints

_LEVEL_ROUNDS = 7
_NODE_ROUNDS = 3  # the first makes new rows; the others only recall stored ones
_NODE_MARGIN = 0.01
_NODES_TO_FORK = 4
_PLUNGE = 0.5  # a dive goes on while its bound is in this upper share of the gap


class _Node(NamedTuple):
    priority: float  # the bound, negated and coarsened so that the newest of nearly equal nodes comes first
    age: int
    bound: float
    basis: Basis
    allowed: np.ndarray  # packed bits
    branch: Branch


class Tree:
    """Looks for solutions worth at least `step` more than `value`, and bounds them all."""

    def __init__(self, relaxation: Relaxation, step: float) -> None:
        self.relaxation = relaxation
        span = relaxation.span
        worst = np.minimum.reduceat(relaxation.price, span.first_column[:-1]).sum() * relaxation.scale
        self.step = max(step, relaxation.resolution)
        self._worthless = float(worst - 1.001 * span.hits.ceiling.sum()) - 2 * self.step
        self.value = self._worthless
        self.solution: Ints | None = None  # by task: its column
        self.nodes = 0
        self._brancher = Brancher(relaxation)
        self._open: list[_Node] = []
        self._age = 0
        self._closed = -math.inf  # the best that anything discarded could be worth
        self._current: float | None = math.inf  # the bound of the node that the relaxation holds
        self._branch: Branch | None = None
        self._root_values: list[float] = []
        self._rooted = False

    @property
    def cutoff(self) -> float:
        return self.value + self.step

    @property
    def finished(self) -> bool:
        return self._current is None and not self._open

    @property
    def bound(self) -> float:
        """No solution is worth more."""
        waiting = max((node.bound for node in self._open), default=-math.inf)
        return max(self._closed, waiting, -math.inf if self._current is None else self._current)

    def offer(self, solution: Ints, value: float) -> None:
        """Take a solution from elsewhere, unless it is worse."""
        if value >= self.value - 1e-6:
            self.solution, self.value = solution, value

    def solve_root(self, go_on: Callable[[], bool], tail: float) -> bool:
        """Cut until three rounds take less than the share `tail` from the gap; false if paused before."""
        relaxation, values = self.relaxation, self._root_values
        while not self._rooted and go_on():
            status, value = relaxation.optimise(self._worthless, go_on)
            if status == UNFINISHED:
                break
            values.append(value)
            gap = value - self.cutoff
            if status != OPTIMAL or not relaxation.cut(1e-3 * relaxation.scale):
                self._rooted = True
            elif len(values) > 5:
                # While the solution breaks its new rows by more than the gap, a level bound may yet fall.
                rounds = 3 if relaxation.excess() < gap else _LEVEL_ROUNDS
                self._rooted = (
                    len(values) > rounds
                    and values[-rounds - 1] - value <= tail * max(gap, 0) + relaxation.blur
                )
            if len(values) % 3 == 0:
                relaxation.shed()
        if self._current is not None and not self.nodes:
            self._current = min(self._current, relaxation.bound())
        return self._rooted

    def grow(self, go_on: Callable[[], bool]) -> None:
        """Process nodes for as long as allowed."""
        while not self.finished and go_on():
            if self._current is None:
                self._resume(heapq.heappop(self._open))
            if self._current is not None:
                self._process(self._current)

    def fork(self) -> "Tree | None":
        """Hand every other open node to a new tree with a relaxation of its own, if there are enough."""
        if len(self._open) < _NODES_TO_FORK:
            return None
        ranked, relaxation = sorted(self._open), self.relaxation
        self._open = ranked[::2]
        twin = copy.deepcopy(self, {id(part): part for part in (relaxation.run, relaxation.span)})
        self._open, twin._current, twin._branch = ranked[1::2], None, None
        return twin

    def _resume(self, node: _Node) -> None:
        if node.bound < self.cutoff:
            self._close(node.bound)
            return
        relaxation = self.relaxation
        lp = relaxation.lp
        lp.allowed[:] = np.unpackbits(node.allowed, count=len(lp.allowed))
        node.branch.apply(lp)
        relaxation.load(node.basis)
        self._current, self._branch = node.bound, node.branch

    def _close(self, bound: float) -> None:
        self._closed, self._current = max(self._closed, bound), None

    def _process(self, inherited: float) -> None:
        relaxation = self.relaxation
        self.nodes += 1
        if relaxation.crowded(8):
            relaxation.forget([node.basis for node in self._open])
        status, value, whole = self._solve_node()
        certified = relaxation.bound()
        bound = self._current = min(inherited, certified)
        if self._branch is not None:
            self._brancher.learn(self._branch, inherited - max(bound, self.cutoff))
            self._branch = None
        if relaxation.run.should_stop():
            return
        lp = relaxation.lp
        if whole and value > self.value:
            self.solution = np.flatnonzero(lp.share > 0.5)
            self.value = float(
                relaxation.flows().sum() + relaxation.price[self.solution].sum() * relaxation.scale
            )
        if bound < self.cutoff or status != OPTIMAL or whole:
            self._close(bound)
            return
        self._forbid_hopeless(certified)
        branches = self._brancher.choose()
        if branches is None:
            return
        near, far = branches
        allowed = np.packbits(lp.allowed)
        self._push(bound, allowed, far)
        best = -self._open[0].priority
        if bound < best - _PLUNGE * (best - self.cutoff):
            self._push(bound, allowed, near)
            self._current = None
        else:
            near.apply(lp)
            self._branch = near
            if lp.tally[SLOTS] > 7 * relaxation.span.periods + len(lp.key):
                relaxation.shed()

    def _push(self, bound: float, allowed: np.ndarray, branch: Branch) -> None:
        self._age -= 1
        grain = max(self.step, 0.5)
        priority = -math.floor(bound / grain) * grain if bound < math.inf else -math.inf
        heapq.heappush(
            self._open, _Node(priority, self._age, bound, self.relaxation.basis(), allowed, branch)
        )

    def _solve_node(self) -> tuple[int, float, bool]:
        """Solve and cut; returns the status, the value and whether the solution is a true plan."""
        relaxation, rounds, repairs = self.relaxation, 0, 0
        while True:
            status, value = relaxation.optimise(self.cutoff)
            if status == CUT_OFF and repairs < 2 and relaxation.bound() >= self.cutoff:
                # Rounding errors have misled the simplex method: invert afresh, then start afresh.
                (relaxation.restart if repairs else relaxation.shed)()
                repairs += 1
                continue
            if status != OPTIMAL or relaxation.run.halt[0]:
                return status, value, False
            if np.count_nonzero(relaxation.lp.share > WHOLE) == len(relaxation.lp.key):
                if not relaxation.cut(0.0):
                    return status, value, True
                continue
            rounds += 1
            if rounds > _NODE_ROUNDS or not relaxation.cut(
                _NODE_MARGIN * relaxation.scale, stored_only=rounds > 1
            ):
                return status, value, False

    def _forbid_hopeless(self, bound: float) -> None:
        """Forbid each column whose choice alone would bring the bound, just certified, below the cutoff."""
        relaxation = self.relaxation
        lp = relaxation.lp
        worth = np.where(lp.allowed, relaxation.worth, -np.inf)
        best = np.maximum.reduceat(worth, lp.first_column[:-1])
        reach = bound + (worth - best[lp.task]) * relaxation.scale
        hopeless = (reach < self.cutoff) & (lp.share <= 1e-9)
        self._closed = max(self._closed, reach[hopeless].max(initial=-math.inf))
        lp.allowed[hopeless] = False
