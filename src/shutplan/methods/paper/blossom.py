"""Maximum-weight matchings from rustworkx, whose blossom algorithm works in exact 128-bit integers.

It holds the interpreter lock until it is done, so large graphs go to a child process, which can be killed.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from shutplan.methods.paper.tuning import MOST_MATCHED_IN_PROCESS
from shutplan.runtime.child import Child, ChildLost
from shutplan.runtime.parent import Parent

Pairs = list[tuple[int, int]]


def best_pairs(gain: NDArray[np.int64], count: int | None) -> Pairs:
    """The `count` disjoint pairs of greatest total gain; for None, the largest of the best matchings."""
    import rustworkx

    jobs = len(gain)
    graph: rustworkx.PyGraph[None, int] = rustworkx.PyGraph()
    graph.add_nodes_from([None] * (jobs if count is None else 2 * (jobs - count)))
    shift = 1 - int(gain.min(initial=0))
    for job in range(jobs):
        row = enumerate(gain[job, :job].tolist())
        if count is None:
            graph.add_edges_from([(job, other, each * jobs + 1) for other, each in row if each >= 0])
        else:
            # In a perfect matching, each of the extra vertices takes one job that runs alone.
            graph.add_edges_from([(job, other, each + shift) for other, each in row])
            graph.add_edges_from([(job, extra, shift) for extra in range(jobs, len(graph))])
    matched = rustworkx.max_weight_matching(graph, max_cardinality=count is not None, weight_fn=int)
    return sorted((min(pair), max(pair)) for pair in matched if max(pair) < jobs)


def best_pairs_until(
    gain: NDArray[np.int64], count: int | None, should_stop: Callable[[], bool]
) -> Pairs | None:
    """The same, or None if told to stop first or if the process is lost."""
    if len(gain) <= MOST_MATCHED_IN_PROCESS:
        return best_pairs(gain, count)
    with Child(__name__) as child:
        child.send((gain, count))
        try:
            return child.receive(should_stop)
        except ChildLost:
            return None


def serve(parent: Parent) -> None:
    """Find one matching, in a child process."""
    parent.send(best_pairs(*parent.receive()))
