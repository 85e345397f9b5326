"""K = 2: the matching and the sorting rule against enumeration, and against each other beyond it."""

import dataclasses
import itertools
import random

import pytest

from shutplan.generate import networks
from shutplan.lowering.instance import lower
from shutplan.methods.paper import blossom
from shutplan.methods.paper.pair_flows import pair_flows
from shutplan.methods.run import Run
from shutplan.model.problem import Arc, Job
from tests.methods.paper.helpers import bent, enumerated, proved, run_method, why_not
from tests.support import oracle


def test_pair_flows_are_real_maximum_flows_and_most_need_no_repair():
    repairs = pairs = 0
    for seed in range(12):
        problem = bent(networks.general(14, 9, 2, nodes=6, max_capacity=9, seed=seed), seed)
        wide = Job("wide", tuple(arc.id for arc in problem.arcs[seed % 3 :: 3]))
        problem = dataclasses.replace(problem, jobs=(wide, *problem.jobs))
        run = Run(lower(problem))
        flows, unit = pair_flows(run), run.instance.network.scale.unit
        for (a, one), (b, other) in itertools.combinations(enumerate(problem.jobs), 2):
            assert int(flows.together[a, b]) * unit == oracle.flow(problem, [one, other], 1)
            assert flows.together[b, a] == flows.together[a, b]
            pairs += 1
        assert [int(flow) * unit for flow in flows.alone] == [
            oracle.flow(problem, [j], 1) for j in problem.jobs
        ]
        repairs += flows.repairs
    assert 0 < repairs < pairs / 2


def test_matching_agrees_with_enumeration():
    for seed in range(250):
        rng = random.Random(seed)
        jobs = rng.randint(0, 9)
        horizon = rng.randint(max(1, jobs // 2), jobs + 2)
        limit = rng.choice([2, 2, [rng.choice([0, 1, 1, 2, 2]) for _ in range(horizon)]])
        size = rng.choice([5, 30, 10**15])
        problem = bent(
            networks.general(11, horizon, limit, nodes=5, jobs=jobs, max_capacity=size, seed=seed), seed
        )
        assert proved(run_method("matching", problem)) == enumerated(problem), seed


def test_single_node_agrees_with_enumeration():
    for seed in range(250):
        rng = random.Random(seed)
        problem = networks.single_node(rng.randint(2, 9), rng.randint(2, 7), max_capacity=20, seed=seed)
        jobs = [
            dataclasses.replace(j, reduction=rng.choice([1, 1, 0.5]))
            for j in problem.jobs
            if rng.random() < 0.85
        ]
        jobs += rng.sample([Job("bypass", ("direct",)), Job("paperwork")], rng.randint(0, 2))
        limit = rng.choice([2, 2, tuple(rng.choice([0, 2, 2]) for _ in range(problem.horizon))])
        arcs = (*problem.arcs, Arc("direct", "s", "t", 7))
        problem = dataclasses.replace(problem, arcs=arcs, jobs=tuple(jobs), max_jobs=limit)
        assert proved(run_method("single-node", problem)) == enumerated(problem), seed


@pytest.mark.parametrize("horizon", [80, 95])
def test_a_matching_in_its_own_process_agrees_with_sorting(horizon):
    problem = networks.single_node(160, horizon, max_capacity=1000, seed=horizon)
    matched, sorted_ = run_method("matching", problem), run_method("single-node", problem)
    assert matched.value == matched.bound == sorted_.value


def test_a_matching_in_its_own_process_can_be_stopped():
    gain = pair_flows(Run(lower(networks.single_node(160, 80)))).together
    assert blossom.best_pairs_until(gain, 80, lambda: True) is None


def test_matching_cut_short_keeps_a_plan():
    run = run_method("matching", networks.mesh(200, 100, 2), work_limit=1e-4)
    assert run.best is not None
    assert run.bound > run.value


@pytest.mark.parametrize(
    ("method", "problem", "words"),
    [
        ("matching", networks.mesh(9, 4, 3), "the limit is 3"),
        ("matching", networks.mesh(9, 4), "all 9 jobs may run at once"),
        ("single-node", networks.mesh(9, 5, 2), "one node between source and sink"),
        ("single-node", networks.single_node(4, 3, (1, 2, 2)), "varies from 1 to 2"),
    ],
)
def test_refusals_name_the_condition(method, problem, words):
    assert words in why_not(method, problem)
