"""Maximum-weight matchings from rustworkx, whose blossom algorithm works in exact 128-bit integers.

It holds the interpreter lock until it is done, so large graphs go to this file run as a script, which can be
killed. It imports nothing of shutplan, so that it starts quickly.
"""

import math
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
from numpy.typing import NDArray

Pairs = list[tuple[int, int]]

_MOST_IN_PROCESS = 150  # jobs; a few hundredths of a second
_POLL_SECONDS = 0.02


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
    gain: NDArray[np.int64], count: int | None, should_stop: Callable[[], bool], seconds: float
) -> Pairs | None:
    """The same, or None if told to stop first or if the process is lost."""
    if len(gain) <= _MOST_IN_PROCESS:
        return best_pairs(gain, count)
    request, pipe = pickle.dumps((gain, count, seconds)), subprocess.PIPE
    process = subprocess.Popen(
        [sys.executable, "-P", __file__], stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
    )
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(process.communicate, request)
        try:
            while not answer.done() and not should_stop():
                wait([answer], _POLL_SECONDS)
        finally:
            process.kill()
    return pickle.loads(answer.result()[0]) if process.returncode == 0 else None


def _serve() -> None:
    gain, count, seconds = pickle.load(sys.stdin.buffer)
    if hasattr(signal, "alarm") and seconds < 1e8:
        signal.alarm(math.ceil(seconds) + 1)  # ends this process even if its parent is killed
    pickle.dump(best_pairs(gain, count), sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
