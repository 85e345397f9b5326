"""The blocks of the horizon in their order, and which neighbours agree.

Merging makes blocks long, and the tree of a long block multiplies the gaps of its distant parts. Splitting
such a block again does not pay: each half escapes part of its own gap through the tasks that they share, so
they rarely agree. Starting the merged tree from pairs of the halves' best leaves only wins back that cost.
"""

import itertools
import math

from shutplan.methods.bounds.blocks.block import Block
from shutplan.methods.bounds.blocks.seam import agree


class Chain:
    """Not safe to share between threads without a lock."""

    def __init__(self, blocks: list[Block]) -> None:
        self.blocks = blocks
        self._agreed: set[Block] = set()  # each with the block after it

    def bound(self) -> int:
        """No plan is worth more."""
        parts = [block.bound for block in self.blocks]
        margin = 1e-7 + 1e-12 * sum(map(abs, parts))  # for rounding in prices that should cancel
        return sum(block.span.ceiling for block in self.blocks) + math.floor(math.fsum(parts) + margin)

    def open_seam(self, busy: list[Block]) -> tuple[Block, Block] | None:
        """Solved neighbours that disagree."""
        for left, right in itertools.pairwise(self.blocks):
            if left.finished and right.finished and left not in self._agreed and not {left, right} & {*busy}:
                if not agree(left, right):
                    return left, right
                self._agreed.add(left)
        return None

    def stitched(self, left: Block) -> None:
        """Note that a block and the next have new solutions, which agree."""
        place = self.blocks.index(left)
        self._agreed.difference_update(self.blocks[max(place - 1, 0) : place + 2])

    def merge(self, left: Block, merged: Block) -> None:
        """Put one block in the place of a block and the next."""
        self.stitched(left)
        place = self.blocks.index(left)
        self.blocks[place : place + 2] = [merged]
