"""Branch and cut on one span. The search can pause, and has a valid bound whenever it does.

SCIP is not used here: with or without the hull rows, it spends seconds at the root of a block that this
search finishes in a fraction of one.
"""

import copy
import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shutplan.methods.bounds.blocks import tuning
from shutplan.methods.bounds.blocks.basis import SLOTS
from shutplan.methods.bounds.blocks.branching import Branch, Brancher
from shutplan.methods.bounds.blocks.hull import WHOLE
from shutplan.methods.bounds.blocks.relaxation import Basis, Relaxation
from shutplan.methods.bounds.blocks.simplex import CUT_OFF, OPTIMAL, UNFINISHED
from shutplan.runtime.compiled import Floats, Ints


class OpenNode(NamedTuple):
    """A part of the search that waits."""

    priority: float  # the bound, negated and coarsened so that the newest of nearly equal nodes comes first
    age: int
    bound: float
    basis: Basis
    allowed: np.ndarray  # packed bits
    branch: Branch


class BranchAndCut:
    """Looks for solutions worth at least `step` more than `value`, and bounds them all."""

    def __init__(self, relaxation: Relaxation, step: float) -> None:
        self.relaxation = relaxation
        span = relaxation.span
        worst = np.minimum.reduceat(relaxation.price, span.first_column[:-1]).sum() * relaxation.scale
        self.step = max(step, relaxation.resolution)
        self._worthless = float(worst - 1.001 * span.depth) - 2 * self.step
        self.value = self._worthless
        self.solution: Ints | None = None  # by task: its column
        self.nodes = 0
        self._brancher = Brancher(relaxation)
        self._open: list[OpenNode] = []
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
            if status != OPTIMAL or not relaxation.cut(tuning.ROOT_MARGIN * relaxation.scale):
                self._rooted = True
            elif len(values) > 5:
                # While the solution breaks its new rows by more than the gap, a level bound may yet fall.
                rounds = 3 if relaxation.excess() < gap else tuning.LEVEL_ROUNDS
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

    def fork(self) -> "BranchAndCut | None":
        """Hand every other open node to a new tree with a relaxation of its own, if there are enough."""
        if len(self._open) < tuning.NODES_TO_FORK:
            return None
        ranked, relaxation = sorted(self._open), self.relaxation
        self._open = ranked[::2]
        twin = copy.deepcopy(self, {id(part): part for part in (relaxation.run, relaxation.span)})
        self._open, twin._current, twin._branch = ranked[1::2], None, None
        return twin

    def _resume(self, node: OpenNode) -> None:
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
        if relaxation.run.should_stop() or self._settles(bound, certified, value, status == OPTIMAL, whole):
            return
        lp = relaxation.lp
        branches = self._brancher.choose()
        if branches is None:
            return
        near, far = branches
        allowed = np.packbits(lp.allowed)
        self._push(bound, allowed, far)
        best = -self._open[0].priority
        if bound < best - tuning.PLUNGE * (best - self.cutoff):
            self._push(bound, allowed, near)
            self._current = None
        else:
            near.apply(lp)
            self._branch = near
            if lp.tally[SLOTS] > 7 * relaxation.span.periods + len(lp.key):
                relaxation.shed()

    def _settles(self, bound: float, certified: float, value: float, solved: bool, whole: bool) -> bool:
        """Take what the node's solution gives; says whether the node needs no branching."""
        relaxation = self.relaxation
        if whole and value > self.value:
            self.solution = np.flatnonzero(relaxation.lp.share > 0.5)
            self.value = float(
                relaxation.flows().sum() + relaxation.price[self.solution].sum() * relaxation.scale
            )
        if bound < self.cutoff or not solved or whole:
            self._close(bound)
            return True
        self._forbid_hopeless(certified)
        return False

    def _push(self, bound: float, allowed: np.ndarray, branch: Branch) -> None:
        self._age -= 1
        grain = max(self.step, 0.5)
        priority = -math.floor(bound / grain) * grain if bound < math.inf else -math.inf
        heapq.heappush(
            self._open, OpenNode(priority, self._age, bound, self.relaxation.basis(), allowed, branch)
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
                if relaxation.cut(0.0):
                    continue
                if repairs >= 2 or relaxation.bound() < max(value + self.step, self.cutoff):
                    return status, value, True
                relaxation.restart()  # the duals have drifted, and no longer prove that this plan is the best
                repairs = 2
                continue
            rounds += 1
            if rounds > 1 + tuning.RECALL_ROUNDS or not relaxation.cut(
                tuning.NODE_MARGIN * relaxation.scale, stored_only=rounds > 1
            ):
                return status, value, False

    def _regrets(self) -> Floats:
        """By column: what taking it subtracts from the bound that was last certified."""
        lp = self.relaxation.lp
        worth = np.where(lp.allowed, self.relaxation.worth, -np.inf)
        return (np.maximum.reduceat(worth, lp.first_column[:-1])[lp.task] - worth) * self.relaxation.scale

    def _forbid_hopeless(self, bound: float) -> None:
        """Forbid each column whose choice alone would bring the bound, just certified, below the cutoff."""
        lp, reach = self.relaxation.lp, bound - self._regrets()
        hopeless = (reach < self.cutoff) & (lp.share <= 1e-9)
        self._closed = max(self._closed, reach[hopeless].max(initial=-math.inf))
        lp.allowed[hopeless] = False
