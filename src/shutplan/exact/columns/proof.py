"""The proof: generate columns until the bound stands, list the sets within the gap, and branch over them."""

from collections.abc import Iterator

from shutplan.exact.columns.board import Board
from shutplan.exact.columns.branching import Branching
from shutplan.exact.columns.generation import generate
from shutplan.exact.columns.pricer import LARGEST_GAP, Pricer
from shutplan.flow.compiled import Ints
from shutplan.search.sets.losses import Flows, Losses

_PATIENCE = 0.5
_FIRST_POOL, _LARGEST_POOL = 250_000, 16_000_000  # entries in its tables
_CUT_ROUNDS = 10


def prove(board: Board, losses: Losses, flows: Flows, centre: Ints) -> Iterator[float]:
    """Work on the bound, yielding the work done. It ends early if the sets are too many to list."""
    pricer, grain = Pricer(board, board.layout, losses, flows), board.grain
    board.root = root = yield from generate(board, pricer, board.no_sets(), centre, _PATIENCE)
    entries = _FIRST_POOL
    while entries <= _LARGEST_POOL:
        # A plan with a set from outside the pool loses more than the root's bound and the pool's limit.
        least = grain.cost(board.total - board.run.bound) - root.bound + 1
        limit = min(grain.cost(board.target() - 1) - root.bound + 1, LARGEST_GAP)
        room = entries // (board.width + 4)
        entries *= 8
        listed = yield from pricer.cheap_sets(root.prices, min(least, limit), limit, room, 4 * _PATIENCE)
        if listed is None:
            continue
        pool, reach = listed[0], grain.least_loss(root.bound + listed[1])
        tree = Branching(board, board.layout, pool, root, min(reach, board.target()), _CUT_ROUNDS)
        for work in tree.steps():
            _report(board, tree)
            yield work
        _report(board, tree)


def _report(board: Board, tree: Branching) -> None:
    if tree.best is not None:
        board.offer(tree.best)
        tree.best = None
    tree.target = min(tree.target, board.target())
    board.prove(tree.least_loss())
