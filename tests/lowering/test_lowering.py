"""Lowering must keep the model's meaning: the same plans allowed, each with the same flows."""

import random

import networkx as nx
import numpy as np
import pytest

from shutplan.evaluate.maxflow import arc_flows, in_cut, max_flow, new_flow, set_capacity
from shutplan.evaluate.periods import period_flows
from shutplan.lowering.graph import build_graph
from shutplan.lowering.instance import lower
from shutplan.runtime.compiled import ints
from tests.support import oracle
from tests.support.random_problems import small_problem


@pytest.mark.parametrize("batch", range(4))
def test_rules_and_flows_match_the_oracle(batch):
    verdicts = set()
    for seed in range(100 * batch, 100 * batch + 100):
        problem, rng = small_problem(seed), random.Random(seed)
        instance = lower(problem, max_moves=1 if seed % 3 == 0 else None)
        if (instance.earliest > instance.latest).any():
            assert oracle.optimum(problem) is None
            continue
        for _ in range(3):
            plan = ints([rng.randint(*span) for span in zip(instance.earliest, instance.latest, strict=True)])
            starts = instance.job_starts(plan)
            verdict = instance.keeps_rules(plan)
            verdicts.add(verdict)
            assert verdict == oracle.keeps_rules(problem, starts, instance.max_moves)
            flows = [
                units * instance.network.scale.unit
                for units in period_flows(instance.network, instance.outages, plan).tolist()
            ]
            assert flows == oracle.flows(problem, starts)
    assert verdicts == {True, False}


@pytest.mark.parametrize("seed", range(10))
def test_a_repaired_flow_has_the_value_and_a_cut_of_a_fresh_one(seed):
    rng = np.random.default_rng(seed)
    ends = ints([pair for pair in rng.integers(0, 9, (40, 2)) if pair[0] != pair[1]])
    graph = build_graph(9, ints(ends[:, 0]), ints(ends[:, 1]))
    flow = new_flow(graph, rng.integers(0, 20, len(ends)))
    for _ in range(30):
        for arc in rng.integers(0, len(ends), 4):
            set_capacity(graph, flow, arc, rng.choice([0, rng.integers(20)]))
        reference = nx.DiGraph()
        reference.add_nodes_from(range(9))
        for (tail, head), size in zip(ends.tolist(), flow.capacity.tolist(), strict=True):
            size += reference.get_edge_data(tail, head, {"capacity": 0})["capacity"]
            reference.add_edge(tail, head, capacity=size)
        value = max_flow(graph, flow)
        assert value == nx.maximum_flow_value(reference, 0, 1)
        assert value == sum(flow.capacity[arc] for arc in range(len(ends)) if in_cut(graph, flow, arc))
        amounts, _ = arc_flows(graph, flow.capacity)
        balance = np.bincount(graph.head, amounts, 9) - np.bincount(graph.tail, amounts, 9)
        assert balance.tolist() == [-value, value] + [0] * 7
        assert (amounts <= flow.capacity).all()
