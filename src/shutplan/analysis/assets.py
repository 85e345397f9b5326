"""The arcs and nodes that an analysis speaks of."""

import math
from typing import NamedTuple

from shutplan.model.problem import PerPeriod, Problem


class AssetName(NamedTuple):
    """An arc or a node."""

    kind: str  # "arc" or "node"
    id: str


def assets_of(problem: Problem) -> dict[AssetName, PerPeriod]:
    """Every arc, then every node that the problem lists or a job works on, with its capacity."""
    assets = {AssetName("arc", arc.id): arc.capacity for arc in problem.arcs}
    assets |= {AssetName("node", node.id): node.capacity for node in problem.nodes}
    for job in problem.jobs:
        for name in job.nodes:
            assets.setdefault(AssetName("node", name), math.inf)
    return assets
