"""Which of the paper's methods `auto` takes, if any."""

import math

from shutplan.flow.instance import Instance
from shutplan.flow.run import Run
from shutplan.structured import all_at_once, enumeration, one_at_a_time, single_node, unit_capacity


def structured_choice(instance: Instance, seconds: float = 60.0) -> str | None:
    """A method that will end in a proof well within `seconds`, or None."""
    for name, method in (
        ("one-at-a-time", one_at_a_time),
        ("single-node", single_node),
        ("all-at-once", all_at_once),
        ("unit-capacity", unit_capacity),
    ):
        if method.why_not(instance) is None:
            return name
    if sum(map(math.log10, (instance.latest - instance.earliest + 1).clip(1).tolist())) < 9:
        trial = Run(instance, work_limit=0.3)
        enumeration.solve(trial)
        if trial.bound <= trial.value:
            return "enumerate"
    return None
