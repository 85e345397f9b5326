"""How to anneal: one recipe for jobs that move freely, and one for jobs that must pack into resources.

Heats and weights are multiples of what a typical outage loses in a period. A pair is a range, from which each
window draws anew, since no one value suits all problems.
"""

from typing import NamedTuple

from shutplan.lowering.instance import Instance

Range = tuple[float, float]


class Recipe(NamedTuple):
    """The numbers of a cooling."""

    heats: Range  # the first: cool ones refine the plan, hot ones leave its basin
    cold: float  # the last heat; below it hardly a move that loses is still taken
    least_fall: float  # a cool window ends at this share of its first heat, if that is colder
    first_weights: Range  # of broken rules; loose rules gain from low ones, tight rules need high ones
    last_weights: Range  # as shares of a weight that no gain makes up for
    slides: Range  # shares of all moves; the rest are redraws
    exchanges: Range
    more_rounds: int  # for each time that the horizon has been covered
    deep_rounds: int  # of one first cooling of the whole horizon, which carries jobs further than windows do


FREE = Recipe((0.45, 2.0), 0.08, 0.08, (0.25, 8.0), (1.0, 1.0), (0.1, 0.1), (0.15, 0.15), 50, 0)
# A packing that has melted seldom sets as well again, and a lone task has nowhere to go. Many tasks lean on
# each other there, which makes a slide cost up to forty redraws.
PACKED = Recipe((0.15, 1.5), 0.04, 0.3, (0.15, 2.0), (0.15, 1.0), (0.003, 0.12), (0.07, 0.4), 5, 3000)

_SHORT_JOB = 6  # periods; longer jobs lose more by a move, and need as much more heat to make one


def recipe_for(instance: Instance) -> Recipe:
    """The recipe that suits an instance."""
    if not len(instance.limits) or not instance.tasks:
        ruled = len(instance.lags.gap) or instance.max_moves is not None
        return FREE._replace(exchanges=(0.3, 0.3)) if ruled else FREE
    longer = heat_for_length(instance)
    return PACKED._replace(
        heats=(PACKED.heats[0] * longer, PACKED.heats[1] * longer), cold=PACKED.cold * longer
    )


def heat_for_length(instance: Instance) -> float:
    """How many times the heat of short jobs these jobs need."""
    return max(1.0, float(instance.duration.mean()) / _SHORT_JOB)
