"""An invalid problem cannot exist, and the error names every offender."""

import math
import pickle
import random
from datetime import datetime, timedelta

import networkx as nx
import numpy as np
import pytest

from shutplan.model.calendar import Calendar
from shutplan.model.errors import InputError
from shutplan.model.problem import Arc, Job, Node, Problem

ARCS = (Arc("main line", "mine", "port", 12.5), Arc("loader", "port", "berth", 8))
INF = math.inf


def problem(**changes):
    return Problem(**{"horizon": 3, "sources": ("mine",), "sinks": ("berth",), "arcs": ARCS, **changes})


def messages(**changes):
    with pytest.raises(InputError) as caught:
        problem(**changes)
    return caught.value.messages


def test_lists_dicts_and_numpy_values_become_immutable():
    loose = problem(
        horizon=3.0,
        sources="mine",
        arcs=[Arc(7, "mine", "berth", np.array([1, 0.1, 3], np.float32), np.True_)],
        jobs=[Job("a", [7], duration=np.int64(2), uses={"crew": 1})],
        resources={"crew": [1, "inf", 2]},
        apart=[["a"]],
    )
    assert loose.arcs == (Arc("7", "mine", "berth", (1, 0.1, 3), True),)
    assert (loose.sources, loose.apart, loose.resources) == (("mine",), (("a",),), {"crew": (1, INF, 2)})
    assert type(loose.horizon) is type(loose.jobs[0].duration) is int
    assert hash(loose) == hash(pickle.loads(pickle.dumps(loose)))
    with pytest.raises(TypeError):
        loose.jobs[0].uses["crew"] = 2


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"jobs": [Job("a", ["main lien"])]}, "job 'a': unknown arc 'main lien'; did you mean 'main line'?"),
        ({"jobs": [Job("a", nodes=["Port"])]}, "unknown node 'Port'; did you mean 'port'?"),
        ({"jobs": [Job("a", uses={"crew": 1})]}, "unknown resource 'crew'"),
        ({"jobs": [Job("a", after=["b"])]}, "unknown job 'b'"),
        ({"together": [["b"]]}, "together group 1: unknown job 'b'"),
        ({"sinks": ["birth"]}, "unknown node 'birth'; did you mean 'berth'?"),
        ({"nodes": [Node("prot", 1)]}, "did you mean 'port'?"),
        ({"arcs": ARCS + ARCS[:1]}, "duplicate arc id 'main line'"),
        ({"jobs": [Job("a"), Job("a")]}, "duplicate job id 'a'"),
        ({"jobs": [Job(" ")]}, "id is empty"),
        ({"jobs": [Job("\ud800")]}, "valid Unicode"),
        ({"jobs": ["a"]}, "job number 1 must be Job"),
        ({"jobs": [Job("a", earliest_start=3, latest_start=2)]}, "empty window"),
        ({"jobs": [Job("a", duration=2, earliest_start=3)]}, "empty window"),
        ({"jobs": [Job("a", earliest_start=0)]}, "periods count from 1"),
        ({"jobs": [Job("a", duration=1.5)]}, "duration must be a whole number, not 1.5"),
        ({"jobs": [Job("a", duration=True)]}, "not true"),
        ({"jobs": [Job("a", reduction=50)]}, 'write "50%"'),
        ({"jobs": [Job("a", reduction=0)]}, "above 0"),
        ({"jobs": [Job("a", after=["a"])]}, "cycle in after: 'a' after 'a'"),
        ({"arcs": [Arc("x", "mine", "berth", -1)]}, "arc 'x': capacity must be 0 or more"),
        ({"arcs": [Arc("x", "mine", "berth", [1, math.nan, 1])]}, "in period 2 must be a number, not NaN"),
        ({"arcs": [Arc("x", "mine", "berth", [1, 2])]}, "has 2 values, but the horizon has 3"),
        ({"arcs": [Arc("x", "mine", "berth", 10**400)]}, "too large"),
        ({"arcs": [Arc("x", "berth", "mine", [1, INF, 1], True)]}, "unbounded flow in period 2"),
        ({"sinks": ["mine"]}, "'mine' is both a source and a sink"),
        ({"max_jobs": 1.5}, "max_jobs must be a whole number"),
        ({"horizon": 10**12}, "the limit is 1,000,000"),
        ({"horizon": 10**6, "apart": [[]] * 101}, "exceed the limit"),
        ({"calendar": Calendar(datetime(9999, 12, 30), timedelta(1))}, "past the year 9999"),
    ],
)
def test_each_offence_gives_one_message(changes, expected):
    (message,) = messages(**changes)
    assert expected in message


def test_all_offenders_come_at_once_and_survive_pickling():
    jobs = [Job("a", ["x"], after=["b"]), Job("b", duration=9, after=["a"]), Job("c", after=["c"])]
    with pytest.raises(InputError) as caught:
        problem(arcs=[*ARCS, Arc("loader", "port", "berth", -2)], jobs=jobs)
    assert len(pickle.loads(pickle.dumps(caught.value)).messages) == 6


def test_what_only_looks_wrong_is_accepted():
    late = problem(jobs=[Job("a", latest_start=99, planned_start=-4)]).jobs[0]
    assert late.window(3) == (1, 3)
    assert problem(sinks=["mine"], nodes=[Node("mine", 5)]).sinks == ("mine",)


def naive_flow_is_bounded(arcs, nodes, period):
    def limit(part):
        capacity = part.capacity[period] if isinstance(part.capacity, tuple) else part.capacity
        return {} if capacity == INF else {"capacity": capacity}

    graph = nx.DiGraph([((name, "in"), (name, "out")) for name in "sabt"])
    for node in nodes:
        graph.add_edge((node.id, "in"), (node.id, "out"), **limit(node))
    for arc in arcs:
        for tail, head in [(arc.tail, arc.head), (arc.head, arc.tail)][: 1 + arc.two_way]:
            nx.add_path(graph, [(tail, "out"), (arc.id, tail), (head, "in")], **limit(arc))
    try:
        return nx.maximum_flow_value(graph, ("s", "in"), ("t", "out")) < INF
    except nx.NetworkXUnbounded:
        return False


def test_unbounded_flow_is_refused_exactly_where_a_naive_max_flow_finds_it():
    outcomes = set()
    for seed in range(300):
        rng = random.Random(seed)

        def capacity(rng=rng):
            return rng.choice([1, INF, tuple(rng.choice([1, INF]) for _ in range(3))])

        ends = [("s", "a"), ("b", "t"), *(rng.sample("sabt", 2) for _ in range(2))]
        arcs = [Arc(str(k), *pair, capacity(), rng.random() < 0.3) for k, pair in enumerate(ends)]
        nodes = [Node(rng.choice("sabt"), capacity())]
        bounded = all(naive_flow_is_bounded(arcs, nodes, period) for period in range(3))
        outcomes.add(bounded)
        if bounded:
            Problem(3, "s", "t", arcs, nodes=nodes)
        else:
            assert "unbounded" in messages(sources="s", sinks="t", arcs=arcs, nodes=nodes)[0]
    assert outcomes == {True, False}


def test_long_chains_need_no_recursion():
    count = 5000
    arcs = [Arc(str(k), str(k), str(k + 1), INF) for k in range(count)]
    jobs = [Job(str(k), after=(str((k + 1) % count),)) for k in range(count)]
    cycle, unbounded = messages(sources="0", sinks=str(count), arcs=arcs, jobs=jobs)
    assert "cycle" in cycle and "unbounded" in unbounded


def test_the_limits_leave_room_for_large_problems():
    hourly = tuple(range(8760))
    arcs = [Arc(str(k), "mine", "berth", hourly if k < 20 else 1) for k in range(2000)]
    assert problem(horizon=8760, arcs=arcs, apart=[[]] * 5000).horizon == 8760
    assert (
        problem(horizon=100_000, max_jobs=2, resources=dict.fromkeys(map(str, range(100)), 1)).max_jobs == 2
    )
