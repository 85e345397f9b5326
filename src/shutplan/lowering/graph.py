"""A directed graph as the kernels walk it."""

from typing import NamedTuple

import numpy as np

from shutplan.runtime.compiled import Ints, ints

SOURCE = 0
SINK = 1


class Graph(NamedTuple):
    """Arcs, and the links that flow runs on: all arcs from one node to another share a link."""

    tail: Ints
    head: Ints
    link_of: Ints  # by arc
    first_link: Ints  # by node, with an end marker
    link_head: Ints
    opposite: Ints  # by link


def build_graph(nodes: int, tail: Ints, head: Ints) -> Graph:
    """Index the arcs of a network without loops. Node 0 is the source and node 1 the sink."""
    keys = np.unique(np.concatenate([tail * nodes + head, head * nodes + tail]))
    link_tail, link_head = np.divmod(keys, nodes)
    return Graph(
        tail,
        head,
        ints(np.searchsorted(keys, tail * nodes + head)),
        ints(np.searchsorted(link_tail, np.arange(nodes + 1))),
        ints(link_head),
        ints(np.searchsorted(keys, link_head * nodes + link_tail)),
    )
