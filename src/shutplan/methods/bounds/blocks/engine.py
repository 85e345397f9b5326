"""Sharing out the work of the block method among threads.

The horizon is cut into long blocks with no prices, and each block's relaxation prices a boundary in its
middle. The blocks between those boundaries do the same, for a few rounds. The short blocks between the last
two sets of boundaries are solved exactly, and neighbours that cannot agree are merged and solved again.
"""

import functools
import itertools
import threading
from collections.abc import Callable

import numpy as np

from shutplan.lowering.spans import typical_reach
from shutplan.methods.bounds.blocks import tuning
from shutplan.methods.bounds.blocks.block import Block
from shutplan.methods.bounds.blocks.boundary import Boundary, cheapest_period, priced_boundary
from shutplan.methods.bounds.blocks.chain import Chain
from shutplan.methods.bounds.blocks.effort import pricing_tails
from shutplan.methods.bounds.blocks.extents import find_extents
from shutplan.methods.bounds.blocks.knowledge import Knowledge
from shutplan.methods.bounds.blocks.relaxation import flow_scale
from shutplan.methods.bounds.blocks.seam import join, merge
from shutplan.methods.bounds.blocks.tree import BranchAndCut
from shutplan.methods.merge_plans import Plan
from shutplan.methods.run import Run
from shutplan.model.result import Proof

Turn = Callable[[], None]


class Engine:
    """The blocks of one run, which must have a plan. Each thread calls `take_turn`."""

    def __init__(self, run: Run) -> None:
        instance = run.instance
        self._run, self._scale, self._reach = run, flow_scale(instance), typical_reach(instance)
        self._extents = find_extents(instance)
        self._length = max(tuning.BLOCK_REACHES * self._reach, tuning.SHORTEST_BLOCK)
        # The limit on moves is one rule over the whole horizon, and blocks could each use it up.
        count = 1 if instance.max_moves is not None else max(1, round(instance.horizon / (2 * self._length)))
        self._tails = list(pricing_tails(instance)) if count > 1 else []
        self._lock = threading.Lock()
        self._busy: list[Block] = []  # once for each thread at work on it
        self._middles: list[Boundary] = []
        self._random = np.random.default_rng(run.seed)
        edges = [Boundary(int(period)) for period in np.linspace(0, instance.horizon, count + 1)]
        self._chain = Chain(self._divide(edges, []))
        run.promising_period = self._period_with_room

    def take_turn(self) -> bool:
        """Work on a block or a seam; says whether any was free."""
        with self._lock:
            turn = self._next_turn()
        if turn is not None:
            turn()
        return turn is not None

    @property
    def _blocks(self) -> list[Block]:
        return self._chain.blocks

    @property
    def _plan(self) -> Plan:
        assert self._run.plan is not None
        return self._run.plan

    @property
    def _step(self) -> float:
        """The objective is whole, so all blocks together may leave just under one unit unexplained."""
        used = sum(block.bound - block.value for block in self._blocks if block.finished)
        return max(0.95 - used, 0.01) / max(1, sum(not block.finished for block in self._blocks))

    def _next_turn(self) -> Turn | None:
        if not self._tails and (pair := self._chain.open_seam(self._busy)):
            self._busy += pair
            return functools.partial(self._join, *pair)
        if waiting := [block for block in self._blocks if block.waiting]:
            block = min(waiting, key=lambda block: (block in self._busy, block.work))
            self._busy.append(block)
            return functools.partial(self._price if self._tails else self._advance, block, block.take())
        moved_on = not self._busy and (self._next_round() if self._tails else self._conclude())
        return self._next_turn() if moved_on else None

    def _release(self, *blocks: Block) -> None:
        with self._lock:
            self._run.tighten(self._chain.bound(), Proof("branch and cut"))
            for block in blocks:
                self._busy.remove(block)

    def _divide(self, edges: list[Boundary], known: list[Knowledge]) -> list[Block]:
        return [
            Block(self._run, *ends, known, self._scale, self._extents) for ends in itertools.pairwise(edges)
        ]

    def _next_round(self) -> bool:
        edges = [self._blocks[0].left, *(block.right for block in self._blocks)]
        del self._tails[0]
        kept = [edges[0], edges[-1]] if self._tails else edges
        known = [part for block in self._blocks for part in block.known]
        self._chain = Chain(self._divide(sorted(kept + self._middles, key=lambda edge: edge.period), known))
        self._middles.clear()
        return True

    def _going_on(self, block: Block, tree: BranchAndCut) -> Callable[[], bool]:
        """A test of whether a tree's turn goes on."""
        enough = tree.relaxation.work + tuning.TURN_WORK
        block.work += tuning.TURN_WORK
        return lambda: tree.relaxation.work < enough and not self._run.should_stop()

    def _price(self, block: Block, taken: BranchAndCut | None) -> None:
        tree, span = block.prepare(taken, self._step), block.span
        solved = tree.solve_root(self._going_on(block, tree), self._tails[0])
        if solved and span.periods > tuning.LENGTHS_TO_HALVE * self._length:
            third = span.periods // 3
            period = cheapest_period(tree.relaxation, span.begin + third, span.end - third)
            self._middles.append(priced_boundary(tree.relaxation, block.left, period))
        with self._lock:
            block.hand_back(tree)
            if solved:
                block.finish(tree)
        self._release(block)

    def _advance(self, block: Block, taken: BranchAndCut | None) -> None:
        tree, value = block.prepare(taken, self._step), block.value
        going_on = self._going_on(block, tree)
        if tree.solve_root(going_on, tuning.FINAL_TAIL):
            tree.grow(lambda: block.bound >= tree.cutoff and not block.finished and going_on())
        if tree.solution is not None and tree.value > max(value, block.value_of(self._plan)):
            self._run.merge(block.span.plan_with(self._plan.starts, tree.solution))
        threads_to_spare = sum(each.trees for each in self._blocks) < self._run.threads
        twin = tree.fork() if threads_to_spare else None
        with self._lock:
            block.hand_back(tree, twin)
        self._release(block)

    def _join(self, left: Block, right: Block) -> None:
        merged, draft = join(left, right, self._plan.starts, int(tuning.STITCH_REACHES * self._reach))
        self._run.merge(draft)
        with self._lock:
            if merged is None:
                self._chain.stitched(left)
            else:
                self._chain.merge(left, merged)
        self._release(left, right)

    def _conclude(self) -> bool:
        """All blocks are solved and agree, so together they make the best plan; true if two had to merge."""
        run, draft = self._run, self._plan.starts
        for block in self._blocks:
            if block.solution is not None:
                draft = block.span.plan_with(draft, block.solution)
        run.merge(draft)
        if run.bound - run.value <= sum(block.resolution for block in self._blocks) + 1e-10 * abs(run.bound):
            run.stop()  # what gap is left lies below what floating point can tell apart
        if run.should_stop() or len(self._blocks) == 1:
            return False
        slack = [block.bound - block.value_of(self._plan) for block in self._blocks]
        place = int(np.add(slack[:-1], slack[1:]).argmax())
        left, right = self._blocks[place : place + 2]
        self._chain.merge(left, merge(left, right))
        return True

    def _period_with_room(self) -> int:
        """A random period, from a block chosen by how much room its bound leaves for a better plan."""
        with self._lock:
            room = np.array(
                [max(block.bound - block.value_of(self._plan), 0) + 1e-6 for block in self._blocks]
            )
            span = self._blocks[self._random.choice(len(room), p=room / room.sum())].span
            return int(self._random.integers(span.begin, span.end))
