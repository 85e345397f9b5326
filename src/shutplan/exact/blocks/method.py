"""The method `blocks`: local search for plans, and branch and cut on blocks of the horizon for the proof."""

import itertools
import math
import threading
import time

import numpy as np

from shutplan.exact.blocks.block import Block
from shutplan.exact.blocks.boundary import Boundary
from shutplan.exact.blocks.tune import P
from shutplan.exact.blocks.window import solve_window
from shutplan.flow.instance import Instance
from shutplan.flow.run import Run
from shutplan.flow.spans import typical_loss, typical_reach
from shutplan.search.annealer import Annealer


def why_not(instance: Instance) -> str | None:
    """The method applies to every problem."""
    return None


def solve(run: Run) -> None:
    """Search and prove until the gap closes or a limit is reached."""
    Engine(run).solve()


class Engine:
    def __init__(self, run: Run) -> None:
        self.run = run
        instance = run.instance
        self.scale = 2.0 ** round(math.log2(typical_loss(instance)))
        self.reach = typical_reach(instance)
        self.lock = threading.Lock()
        self.blocks: list[Block] = []
        self.busy: set[Block] = set()

    def log(self, *a):
        if P.log:
            run = self.run
            print(
                f"{time.process_time():6.2f} w{run.work:6.2f} {run.value} {run.bound - run.value:5}",
                *a,
                flush=True,
            )

    def show(self):
        plan = self.run.plan
        return " ".join(
            f"[{b.span.begin}{'*' if b.finished else ''} {b.bound - b.value_of(plan):.1f}/{b.nodes}]"
            for b in self.blocks
        )

    def report(self, blocks):
        total = math.fsum(b.bound for b in blocks)
        self.run.tighten(
            sum(b.ceiling for b in blocks)
            + math.floor(total + 1e-7 + 1e-12 * sum(abs(b.bound) for b in blocks))
        )

    def solve(self) -> None:
        run, horizon = self.run, self.run.instance.horizon
        annealer = Annealer(run)
        annealer.find_plan(1.0)
        annealer.anneal(0, horizon, P.first, 1.0)
        self.log("annealed")
        count = max(1, round(horizon / (2 * P.L * self.reach)))
        edges = [Boundary(int(p)) for p in np.linspace(0, horizon, count + 1)]
        known = []
        for turn in range(P.passes):
            blocks = [Block(run, a, b, known) for a, b in itertools.pairwise(edges)]
            cuts = []
            for block in blocks:
                tree = block.relax(self.scale, 0.1, P.tail0, lambda: not run.should_stop())
                long = block.span.periods > 1.4 * P.L * self.reach
                cuts.append(block.cut_in_two(tree.relaxation) if long else None)
            self.blocks = blocks
            self.report(blocks)
            self.log("pass", self.show())
            known = [b.sources[0] for b in blocks]
            if turn + 1 < P.passes:
                edges = [edges[0], *filter(None, cuts), edges[-1]]
            else:
                edges = sorted([*edges, *filter(None, cuts)], key=lambda e: e.period)
        self.blocks = blocks = [Block(run, a, b, known) for a, b in itertools.pairwise(edges)]
        step = 0.99 / len(blocks)
        while not run.should_stop():
            waiting = [b for b in blocks if not b.finished]
            if waiting:
                block = min(waiting, key=lambda b: b.work)
                if block.advance(self.scale, step, 0.3):
                    self.use(block)
                self.report(blocks)
                if block.finished:
                    self.log(block.span.begin, round(block.work, 2), self.show())
                continue
            self.stitch()
            self.log("stitched", self.show())
            if run.should_stop() or len(blocks) == 1:
                break
            plan = run.plan
            gaps = [b.bound - b.value_of(plan) for b in blocks]
            merged = []
            pairs = [
                i
                for i in range(len(blocks) - 1)
                if self.disagreement(blocks[i], blocks[i + 1]) and max(gaps[i], gaps[i + 1]) > step
            ]
            pairs.sort(key=lambda i: blocks[i].work + blocks[i + 1].work)
            if not pairs:
                pairs = [int(np.argmax(np.add(gaps[1:], gaps[:-1])))]
            taken = []
            for i in pairs:
                if i - 1 not in taken and i + 1 not in taken:
                    taken.append(i)
            for i in sorted(taken, reverse=True):
                a, b = blocks[i : i + 2]
                blocks[i : i + 2] = [Block(run, a.left, b.right, [*a.sources, *b.sources], a.bound + b.bound)]
            step = 0.99 / len(blocks)
        self.log("end", self.show())

    def disagreement(self, a, b):
        if a.solution is None or b.solution is None:
            return 0
        edge = a.right
        x = edge.places(a.span.tasks, a.span.start[a.solution])
        y = edge.places(b.span.tasks, b.span.start[b.solution])
        return int((x[x >= 0] != y[y >= 0]).sum())

    def use(self, block):
        run = self.run
        if block.solution is None:
            return
        draft = block.span.plan_with(run.plan.starts, block.solution)
        run.graft(draft)
        if block.value_of(run.plan) < block.value - 0.5:
            for edge in (block.left, block.right):
                if 0 < edge.period < run.instance.horizon:
                    draft, _ = solve_window(
                        run, draft, edge.period - self.reach, edge.period + self.reach, self.scale, 0.1
                    )
            run.graft(draft)

    def stitch(self):
        run = self.run
        draft = run.plan.starts
        for block in self.blocks:
            if block.solution is not None:
                draft = block.span.plan_with(draft, block.solution)
        for a, b in itertools.pairwise(self.blocks):
            if self.disagreement(a, b):
                r = int(1.3 * self.reach)
                draft, _ = solve_window(run, draft, a.right.period - r, a.right.period + r, self.scale, 0.3)
        run.graft(draft)
