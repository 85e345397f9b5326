"""How much the block method prepares before it branches."""

from typing import NamedTuple

import numpy as np

from shutplan.flow.instance import Instance


class Effort(NamedTuple):
    """Settings that change how soon a proof comes, and never whether it holds."""

    warm_up_rounds: int  # of annealing, before the first relaxation
    block_reaches: float  # a short block's length, in the periods that a typical task can touch
    pricing_tails: tuple[float, ...]  # for each round of pricing, how early its cutting may tail off
    polish: bool  # whether to anneal from the rounded relaxations of the last round


_FULL = Effort(40, 1.5, (0.2, 0.08, 0.03), polish=True)
_LIGHT = Effort(8, 2.3, (0.1, 0.03), polish=False)


def effort_for(instance: Instance) -> Effort:
    """Where most tasks can shift by less than half their length, trees are small and need little help."""
    free = instance.latest > instance.earliest
    narrow = 2 * (instance.latest - instance.earliest) < instance.duration
    return _LIGHT if np.count_nonzero(free & narrow) > 2 / 3 * np.count_nonzero(free) else _FULL
