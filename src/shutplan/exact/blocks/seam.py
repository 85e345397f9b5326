"""Reconciling two solved blocks that place a shared task differently."""

import numpy as np

from shutplan.exact.blocks.block import Block
from shutplan.exact.blocks.window import solve_window
from shutplan.flow.compiled import Ints

_STITCH_WORK = 0.15


def agree(left: Block, right: Block) -> bool:
    """Whether the solutions of two neighbours are parts of one plan."""
    sides = []
    for block in (left, right):
        if block.solution is None:
            return False
        places = left.right.places(block.span.tasks, block.span.start[block.solution])
        sides.append(places[places >= 0])
    return np.array_equal(*sides)


def join(left: Block, right: Block, starts: Ints, reach: int, step: float) -> tuple[list[Block], Ints]:
    """Stitch two solutions together; returns the blocks that replace the two, and the stitched plan.

    If stitching loses nothing the blocks stay, now in agreement. Otherwise they merge into one, whose search
    starts from the stitched plan and from the sum of their bounds.
    """
    run, pair, seam = left.run, (left, right), left.right.period
    drafts = []
    for order in (pair, pair[::-1]):
        draft = starts
        for block in order:
            if block.solution is not None:
                draft = block.span.plan_with(draft, block.solution)
        begin, end = max(seam - reach, left.span.begin), min(seam + reach, right.span.end)
        for attempt in range(2):
            if attempt:
                draft = solve_window(run, draft, begin, end, left.scale, _STITCH_WORK).starts
            values = [block.evaluate(draft) for block in pair]
            if all(
                value > block.value - step / 2 and value > block.bound - 2 * step
                for block, value in zip(pair, values, strict=True)
            ):
                for block in pair:
                    block.solution = block.span.columns_of(draft)
                return [left, right], draft
        drafts.append((sum(values), draft))
    value, draft = max(drafts, key=lambda scored: scored[0])
    merged = merge(left, right)
    if value > -np.inf:
        merged.solution, merged.value = merged.span.columns_of(draft), value
    return [merged], draft


def merge(left: Block, right: Block) -> Block:
    """One block in place of two neighbours."""
    merged = Block(left.run, left.left, right.right, [*left.known, *right.known], left.scale)
    merged.bound = min(merged.bound, left.bound + right.bound)
    return merged
