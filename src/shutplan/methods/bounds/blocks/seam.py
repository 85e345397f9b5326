"""Reconciling two solved blocks that place a shared task differently."""

import math

import numpy as np

from shutplan.methods.bounds.blocks.block import Block
from shutplan.methods.bounds.blocks.boundary import Boundary
from shutplan.methods.bounds.blocks.tuning import STITCH_NOISE, STITCH_WORK
from shutplan.methods.bounds.blocks.window import solve_window
from shutplan.runtime.compiled import Ints


def agree(left: Block, right: Block) -> bool:
    """Whether the solutions of two neighbours are parts of one plan."""
    if left.solution is None or right.solution is None:
        return False
    seam = left.right
    return np.array_equal(_shared(seam, left, left.solution), _shared(seam, right, right.solution))


def join(left: Block, right: Block, starts: Ints, reach: int) -> tuple[Block | None, Ints]:
    """Stitch two solutions together; returns the block that replaces the two, if any, and the stitched plan.

    If stitching loses nothing the blocks stay, now in agreement. Otherwise they merge into one, whose search
    starts from the stitched plan and from the sum of their bounds.
    """
    pair, seam = (left, right), left.right.period
    begin, end = max(seam - reach, left.span.begin), min(seam + reach, right.span.end)
    best_value, best = -math.inf, starts
    for order, repair in ((pair, False), (pair[::-1], False), (pair, True), (pair[::-1], True)):
        draft = starts
        for block in order:
            if block.solution is not None:
                draft = block.span.plan_with(draft, block.solution)
        if repair:
            draft = solve_window(left.run, draft, begin, end, left.scale, STITCH_WORK)
        values = left.evaluate(draft), right.evaluate(draft)
        if _as_good(left, left.left, draft, values[0]) and _as_good(right, right.right, draft, values[1]):
            for block, value in zip(pair, values, strict=True):
                block.best = block.span.columns_of(draft), value
            return None, draft
        if sum(values) > best_value:
            best_value, best = sum(values), draft
    merged = merge(left, right)
    if best_value > -math.inf:
        merged.best = merged.span.columns_of(best), best_value
    return merged, best


def merge(left: Block, right: Block) -> Block:
    """One block in place of two neighbours."""
    merged = Block(left.run, left.left, right.right, [*left.known, *right.known], left.scale, left.extents)
    merged.bound = min(merged.bound, left.bound + right.bound)
    return merged


def _as_good(block: Block, far_end: Boundary, draft: Ints, value: float) -> bool:
    """Whether a draft can replace a block's solution without unsettling the seam at its far end."""
    if block.solution is None or value < block.value - STITCH_NOISE:
        return False
    columns = block.span.columns_of(draft)
    return np.array_equal(_shared(far_end, block, columns), _shared(far_end, block, block.solution))


def _shared(boundary: Boundary, block: Block, columns: Ints) -> Ints:
    places = boundary.places(block.span.tasks, block.span.start[columns])
    return places[places >= 0]
