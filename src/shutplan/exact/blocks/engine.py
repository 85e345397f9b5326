"""Sharing out the work of the block method among threads.

First the horizon is cut into long blocks with no prices, and each block's relaxation prices a boundary in its
middle. The blocks between those boundaries then price boundaries in theirs. The short blocks between all
these are solved exactly, and neighbours that cannot agree are merged and solved again.
"""

import functools
import itertools
import math
import threading
from collections.abc import Callable

import numpy as np

from shutplan.exact.blocks.block import Block
from shutplan.exact.blocks.boundary import Boundary, cheapest_period, priced_boundary
from shutplan.exact.blocks.improver import Improver
from shutplan.exact.blocks.seam import agree, join, merge
from shutplan.exact.blocks.tune import P
from shutplan.flow.run import Run
from shutplan.flow.spans import typical_reach

Job = Callable[[Improver], None]


class Engine:
    """The blocks of one run, which must have a plan. Each thread calls `work`."""

    def __init__(self, run: Run, scale: float) -> None:
        self._run, self._scale = run, scale
        instance = run.instance
        self._reach = typical_reach(instance)
        self._length = max(P.L * self._reach, 20)
        # The limit on moves is one rule over the whole horizon, and blocks could each use it up.
        count = 1 if instance.max_moves is not None else max(1, round(instance.horizon / (2 * self._length)))
        edges = [Boundary(int(period)) for period in np.linspace(0, instance.horizon, count + 1)]
        self._lock = threading.Lock()
        self._blocks: list[Block] = []
        self._busy: set[Block] = set()
        self._middles: dict[Block, Boundary | None] = {}
        self._pricing_rounds = P.passes if count > 1 else 0
        self._search_work = 0.0
        self._random = np.random.default_rng(run.seed)
        self._divide(edges)

    def log(self, *a):
        if P.log:
            run = self._run
            s = " ".join(
                f"[{b.span.begin}{'*' if b.finished else ''} {b.bound - b.value_of(run.plan):.0f}/{b.nodes}]"
                for b in self._blocks
            )
            print(
                f"{run.clock.seconds():6.2f} {run.value} {run.bound - run.value:5}",
                *a,
                s if P.log > 1 or not a[0] == "done" else "",
                flush=True,
            )

    def work(self, improver: Improver) -> None:
        """Take jobs until the run stops."""
        while not self._run.should_stop():
            with self._lock:
                job = self._next_job()
            job(improver)
        self.log("end")

    def _next_job(self) -> Job:
        if self._search_work < P.share * (self._run.work - P.free):
            return self._search
        idle = [block for block in self._blocks if block not in self._busy]
        if self._pricing_rounds:
            if len(self._middles) == len(self._blocks):
                self._next_round()
                return self._next_job()
            waiting = [block for block in idle if block not in self._middles]
            return self._claim(self._price, waiting[0]) if waiting else self._search
        for left, right in itertools.pairwise(self._blocks):
            if left.finished and right.finished and not {left, right} & self._busy and not agree(left, right):
                return self._claim(self._join, left, right)
        waiting = [block for block in idle if not block.finished]
        if not waiting and not self._busy:
            self._conclude()
            return lambda improver: None
        block = min(waiting, key=lambda block: block.work, default=None)
        return self._search if block is None else self._claim(self._advance, block)

    def _claim(self, job: Callable[..., None], *blocks: Block) -> Job:
        self._busy.update(blocks)
        return functools.partial(job, *blocks)

    def _release(self, *blocks: Block) -> None:
        with self._lock:
            self._busy.difference_update(blocks)
            bounds = [block.bound for block in self._blocks]
            ceiling = sum(block.ceiling for block in self._blocks)
        self._run.tighten(ceiling + math.floor(math.fsum(bounds) + 1e-7 + 1e-12 * sum(map(abs, bounds))))

    @property
    def _step(self) -> float:
        """Throughput is whole, so all blocks together may leave just under one unit unexplained."""
        return 0.98 / len(self._blocks)

    def _divide(self, edges: list[Boundary]) -> None:
        known = [part for block in self._blocks for part in block.known]
        self._blocks = [Block(self._run, *ends, known, self._scale) for ends in itertools.pairwise(edges)]

    def _next_round(self) -> None:
        self.log("pass")
        edges = [self._blocks[0].left, *(block.right for block in self._blocks)]
        middles = [middle for middle in self._middles.values() if middle is not None]
        self._pricing_rounds -= 1
        kept = [edges[0], edges[-1]] if self._pricing_rounds else edges
        self._divide(sorted(kept + middles, key=lambda edge: edge.period))
        self._middles.clear()

    def _price(self, block: Block, improver: Improver) -> None:
        instance, span = self._run.instance, block.span
        relaxation = block.relax(self._step, P.tail0 if self._pricing_rounds > 1 else P.tail1).relaxation
        middle, block.tree = None, None
        if span.periods > 1.4 * self._length:
            margin = int(span.periods * P.marg)
            period = cheapest_period(instance, relaxation, span.begin + margin, span.end - margin)
            middle = priced_boundary(instance, relaxation, block.left, period)
        if P.follow >= self._pricing_rounds:
            improver.follow(relaxation)
        with self._lock:
            self._middles[block] = middle
        self._release(block)

    def _advance(self, block: Block, improver: Improver) -> None:
        work, value = block.work, block.value
        tree = block.relax(self._step, P.tail)
        if work and P.follow2:
            improver.follow(tree.relaxation)
        block.advance(tree, P.slice)
        plan = self._run.plan
        if plan is not None and block.solution is not None and block.value > max(value, block.value_of(plan)):
            self._run.graft(block.span.plan_with(plan.starts, block.solution))
        self._release(block)
        if block.finished:
            self.log("done", block.span.begin, block.span.periods, round(block.work, 2), block.nodes)

    def _join(self, left: Block, right: Block, improver: Improver) -> None:
        assert self._run.best is not None
        blocks, draft = join(left, right, self._run.best, int(P.seam * self._reach), self._step)
        self._run.graft(draft)
        with self._lock:
            place = self._blocks.index(left)
            self._blocks[place : place + 2] = blocks
        self._release(left, right)

    def _conclude(self) -> None:
        """All blocks are solved and agree, so together they make the best plan, up to rounding."""
        run = self._run
        assert run.best is not None
        draft = run.best
        for block in self._blocks:
            if block.solution is not None:
                draft = block.span.plan_with(draft, block.solution)
        run.offer(draft)
        if len(self._blocks) == 1 or run.bound - run.value <= 1e-8 * run.bound:
            run.stop()
        else:
            self.log("LEFTOVER")
            slack = [block.bound - block.evaluate(draft) for block in self._blocks]
            place = int(np.add(slack[:-1], slack[1:]).argmax())
            self._blocks[place : place + 2] = [merge(*self._blocks[place : place + 2])]

    def _search(self, improver: Improver) -> None:
        """Look for a better plan where the bound leaves the most room for one."""
        with self._lock:
            blocks, plan = self._blocks, self._run.plan
            assert plan is not None
            room = np.array([max(block.bound - block.value_of(plan), 0) + 1e-6 for block in blocks])
            span = blocks[self._random.choice(len(blocks), p=room / room.sum())].span
        self._search_work += improver.step(span.begin, span.end)
