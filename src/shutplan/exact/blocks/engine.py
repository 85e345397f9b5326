"""Sharing out the work of the block method among threads.

The horizon is cut into long blocks with no prices, and each block's relaxation prices a boundary in its
middle. The blocks between those boundaries do the same, for a few rounds. The short blocks between the last
two sets of boundaries are solved exactly, and neighbours that cannot agree are merged and solved again.
"""

import functools
import itertools
import math
import threading
from collections.abc import Callable

import numpy as np

from shutplan.exact.blocks.block import Block
from shutplan.exact.blocks.boundary import Boundary, cheapest_period, priced_boundary
from shutplan.exact.blocks.effort import effort_for
from shutplan.exact.blocks.relaxation import flow_scale
from shutplan.exact.blocks.seam import agree, join, merge
from shutplan.exact.blocks.tree import Tree
from shutplan.flow.graft import Plan
from shutplan.flow.run import Run
from shutplan.flow.spans import typical_reach
from shutplan.search.annealer import Annealer

Job = Callable[[Annealer], None]

_SHORTEST_BLOCK = 20
_FINAL_TAIL = 0.02
_TURN_WORK = 0.3
_SEARCH_PATIENCE = 2.0  # this much search without a gain lowers its share of the work
_WORK_BEFORE_SEARCH = 1.0  # easy problems are proved within this, and search would only delay them


class Engine:
    """The blocks of one run, which must have a plan. Each thread calls `work`."""

    def __init__(self, run: Run) -> None:
        instance = run.instance
        self._run, self._scale, self._reach = run, flow_scale(instance), typical_reach(instance)
        self._effort = effort_for(instance)
        self._length = max(self._effort.block_reaches * self._reach, _SHORTEST_BLOCK)
        # The limit on moves is one rule over the whole horizon, and blocks could each use it up.
        count = 1 if instance.max_moves is not None else max(1, round(instance.horizon / (2 * self._length)))
        self._tails = list(self._effort.pricing_tails) if count > 1 else []
        self._lock = threading.Lock()
        self._blocks: list[Block] = []
        self._busy: list[Block] = []  # once for each thread at work on it
        self._agreed: set[Block] = set()  # each with the block after it
        self._middles: list[Boundary] = []
        self._search_work = self._fruitless_work = 0.0
        self._random = np.random.default_rng(run.seed)
        self._divide([Boundary(int(period)) for period in np.linspace(0, instance.horizon, count + 1)])

    def work(self, annealer: Annealer) -> None:
        """Take jobs until the run stops."""
        while not self._run.should_stop():
            with self._lock:
                job = self._next_job()
            job(annealer)

    @property
    def _plan(self) -> Plan:
        assert self._run.plan is not None
        return self._run.plan

    @property
    def _step(self) -> float:
        """Throughput is whole, so all blocks together may leave just under one unit unexplained."""
        used = sum(block.bound - block.value for block in self._blocks if block.finished)
        return max(0.95 - used, 0.01) / max(1, sum(not block.finished for block in self._blocks))

    def _search_share(self) -> float:
        """The share of all work that is due to the search: most of it while the gap is still wide."""
        if self._fruitless_work > _SEARCH_PATIENCE:
            return 0.05
        wide = self._run.value < 0.99 * self._run.bound
        return 0.6 if wide else 0.25

    def _next_job(self) -> Job:
        if self._search_work < self._search_share() * (self._run.work - _WORK_BEFORE_SEARCH):
            return self._search
        if not self._tails and (pair := self._open_seam()):
            self._busy += pair
            return functools.partial(self._join, *pair)
        if waiting := [block for block in self._blocks if block.waiting]:
            block = min(waiting, key=lambda block: (block in self._busy, block.work))
            self._busy.append(block)
            return functools.partial(self._price if self._tails else self._advance, block, block.take())
        moved_on = not self._busy and (self._next_round() if self._tails else self._conclude())
        return self._next_job() if moved_on else self._search

    def _open_seam(self) -> tuple[Block, Block] | None:
        for left, right in itertools.pairwise(self._blocks):
            if (
                left.finished
                and right.finished
                and left not in self._agreed
                and not {left, right} & {*self._busy}
            ):
                if not agree(left, right):
                    return left, right
                self._agreed.add(left)
        return None

    def _release(self, *blocks: Block) -> None:
        with self._lock:
            bounds = [block.bound for block in self._blocks]
            margin = 1e-7 + 1e-12 * sum(map(abs, bounds))
            ceiling = sum(block.ceiling for block in self._blocks)
            self._run.tighten(ceiling + math.floor(math.fsum(bounds) + margin))
            for block in blocks:
                self._busy.remove(block)

    def _divide(self, edges: list[Boundary]) -> None:
        known = [part for block in self._blocks for part in block.known]
        self._blocks = [Block(self._run, *ends, known, self._scale) for ends in itertools.pairwise(edges)]

    def _replace(self, left: Block, blocks: list[Block]) -> None:
        """Put blocks in the place of `left` and the one after it."""
        place = self._blocks.index(left)
        self._agreed.difference_update(self._blocks[max(place - 1, 0) : place + 2])
        self._blocks[place : place + 2] = blocks

    def _next_round(self) -> bool:
        edges = [self._blocks[0].left, *(block.right for block in self._blocks)]
        del self._tails[0]
        kept = [edges[0], edges[-1]] if self._tails else edges
        self._divide(sorted(kept + self._middles, key=lambda edge: edge.period))
        self._middles.clear()
        return True

    def _turn(self, block: Block, tree: Tree) -> Callable[[], bool]:
        """A test of whether a tree's turn goes on."""
        enough = tree.relaxation.work + _TURN_WORK
        block.work += _TURN_WORK
        return lambda: tree.relaxation.work < enough and not self._run.should_stop()

    def _price(self, block: Block, taken: Tree | None, annealer: Annealer) -> None:
        tree, span = block.prepare(taken, self._step), block.span
        solved = tree.solve_root(self._turn(block, tree), self._tails[0])
        if solved and span.periods > 1.4 * self._length:
            third = span.periods // 3
            period = cheapest_period(tree.relaxation, span.begin + third, span.end - third)
            self._middles.append(priced_boundary(tree.relaxation, block.left, period))
        if solved and len(self._tails) == 1 and self._effort.polish:
            annealer.polish(
                span.plan_with(self._plan.starts, tree.relaxation.rounded()), span.begin, span.end
            )
        with self._lock:
            block.hand_back(tree)
            if solved:
                block.finish(tree)
        self._release(block)

    def _advance(self, block: Block, taken: Tree | None, annealer: Annealer) -> None:
        tree, value = block.prepare(taken, self._step), block.value
        going_on = self._turn(block, tree)
        if tree.solve_root(going_on, _FINAL_TAIL):
            tree.grow(lambda: block.bound >= tree.cutoff and not block.finished and going_on())
        if tree.solution is not None and tree.value > max(value, block.value_of(self._plan)):
            self._run.graft(block.span.plan_with(self._plan.starts, tree.solution))
        threads_to_spare = sum(each.trees for each in self._blocks) < self._run.threads
        twin = tree.fork() if threads_to_spare else None
        with self._lock:
            block.hand_back(tree, twin)
        self._release(block)

    def _join(self, left: Block, right: Block, annealer: Annealer) -> None:
        blocks, draft = join(left, right, self._plan.starts, int(1.2 * self._reach))
        self._run.graft(draft)
        with self._lock:
            self._replace(left, blocks)
        self._release(left, right)

    def _conclude(self) -> bool:
        """All blocks are solved and agree, so together they make the best plan; true if two had to merge."""
        run, draft = self._run, self._plan.starts
        for block in self._blocks:
            if block.solution is not None:
                draft = block.span.plan_with(draft, block.solution)
        run.graft(draft)
        if run.bound - run.value <= sum(block.resolution for block in self._blocks) + 1e-10 * run.bound:
            run.stop()  # what gap is left lies below what floating point can tell apart
        if run.should_stop() or len(self._blocks) == 1:
            return False
        slack = [block.bound - block.value_of(self._plan) for block in self._blocks]
        place = int(np.add(slack[:-1], slack[1:]).argmax())
        self._replace(self._blocks[place], [merge(*self._blocks[place : place + 2])])
        return True

    def _search(self, annealer: Annealer) -> None:
        """Look for a better plan where the bound leaves the most room for one."""
        with self._lock:
            room = np.array(
                [max(block.bound - block.value_of(self._plan), 0) + 1e-6 for block in self._blocks]
            )
            span = self._blocks[self._random.choice(len(room), p=room / room.sum())].span
            centre = int(self._random.integers(span.begin, span.end))
        before, value = annealer.work, self._run.value
        annealer.step(centre)
        work = annealer.work - before
        self._search_work += work
        self._fruitless_work = 0.0 if self._run.value > value else self._fruitless_work + work
