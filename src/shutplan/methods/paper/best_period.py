"""Algorithm 2: the most that a series-parallel network carries with rho jobs running. Cost: O(m rho)."""

import numpy as np

from shutplan.methods.paper.sp_problem import ArcLeaf, SpProblem, Tree
from shutplan.runtime.compiled import Ints, ints


def best_flow_with_outages(tree: Tree, outages: int) -> int:
    """The paper's M: the largest flow with exactly `outages` of the tree's jobs running."""
    flows: dict[int, Ints] = {}  # by node and the number of its jobs that run
    for index, node in enumerate(tree):
        if isinstance(node, ArcLeaf):
            flows[index] = ints([node.capacity, node.during_job][: 1 + (node.task >= 0)])
            continue
        short, long = sorted((flows.pop(node.left), flows.pop(node.right)), key=len)
        best = np.zeros(min(outages + 1, len(short) + len(long) - 1), np.int64)
        for count, flow in enumerate(short[: len(best)]):
            other = long[: len(best) - count]
            window = best[count : count + len(other)]
            np.maximum(window, other + flow if node.parallel else np.minimum(other, flow), out=window)
        flows[index] = best
    return int(flows[len(tree) - 1][outages])


def best_period(problem: SpProblem) -> int:
    """The most that any period of any plan carries. Some plan reaches it, so the optimum is no less.

    Even the period with the smallest limit must take the rho jobs for which the others have no room.
    """
    rho = max(0, problem.jobs - int(problem.limits[:-1].sum()))
    return best_flow_with_outages(problem.tree, rho)
