"""The classes that need no search, each against enumeration."""

import dataclasses
import random

import pytest

from shutplan.generate import networks
from shutplan.generate.unit_jobs import unit_job_problem
from shutplan.lowering.instance import lower
from shutplan.methods.paper.unit_jobs import summed_flow
from shutplan.model.problem import Job
from tests.methods.paper.helpers import bent, enumerated, proved, run_method, why_not


def balanced(seed):
    """A balanced series-parallel network with jobs on some arcs."""
    rng = random.Random(seed)
    links = [("s", "t", 64)]
    while len(links) < 12:
        tail, head, size = links.pop(rng.randrange(len(links)))
        part, middle = rng.randint(0, size), f"n{len(links)}"
        series, parallel = (
            [(tail, middle, size), (middle, head, size)],
            [(tail, head, part), (tail, head, size - part)],
        )
        links += rng.choice([series, parallel])
    return unit_job_problem("", links, rng.randint(1, 4), None, rng.sample(range(12), rng.randint(1, 8)))


def test_all_at_once_takes_both_of_the_papers_classes():
    for seed in range(60):
        for problem in (balanced(seed), networks.general(8, 1 + seed % 4, nodes=5, seed=seed)):
            assert proved(run_method("all-at-once", problem)) == enumerated(problem), seed


def test_all_at_once_is_right_wherever_else_it_applies():
    refused = 0
    for seed in range(120):
        limit = [None, None, (2, 9, 1), 3][seed % 4]
        problem = bent(networks.general(10, 3, limit, nodes=5, jobs=5, max_capacity=9, seed=seed), seed)
        if why_not("all-at-once", problem):
            refused += 1
        else:
            assert proved(run_method("all-at-once", problem)) == enumerated(problem), seed
    assert 40 < refused < 110


def test_unit_capacities_agree_with_enumeration():
    spread = 0
    for seed in range(200):
        rng = random.Random(seed)
        problem = networks.general(
            18, rng.randint(1, 5), nodes=rng.randint(3, 7), jobs=8, max_capacity=1, seed=seed
        )
        shut = {job.arcs[0] for job in problem.jobs}
        arcs = [
            dataclasses.replace(
                arc, two_way=rng.random() < 0.2, capacity=1 if arc.id in shut else rng.choice([1, 1, 3])
            )
            for arc in problem.arcs
        ]
        jobs = (*problem.jobs, Job("again", problem.jobs[0].arcs), Job("paperwork"))
        problem = dataclasses.replace(problem, arcs=tuple(arcs), jobs=jobs)
        run = run_method("unit-capacity", problem)
        assert proved(run) == enumerated(problem), seed
        spread += run.best.any()
    assert spread > 20


def test_unit_capacities_meet_their_bound_at_size():
    links = [(arc.tail, arc.head, 1) for arc in networks.mesh(600, 30).arcs]
    inner = [number for number, (tail, head, _) in enumerate(links) if tail != "s" and head != "t"]
    run = run_method("unit-capacity", unit_job_problem("", links, 30, None, inner))
    assert run.value == run.bound
    assert len(set(run.best)) > 1


def test_one_at_a_time_agrees_with_enumeration():
    for seed in range(40):
        limit = [1, (1, 0, 1, 1, 1, 0, 1)][seed % 2]
        problem = bent(networks.general(9, 7, limit, jobs=3 + seed % 4, seed=seed), seed)
        assert proved(run_method("one-at-a-time", problem)) == enumerated(problem), seed


def test_the_summed_flow_does_not_overflow():
    links = [("s", "v", 10**15 + n) for n in range(30)] + [("v", "t", 10**15)]
    assert summed_flow(lower(unit_job_problem("", links, 60, None)))[0] == 59 * 10**15


@pytest.mark.parametrize("method", ["one-at-a-time", "single-node", "matching", "series-parallel", "fptas"])
def test_more_jobs_than_places_is_proved_infeasible(method):
    limit = 1 if method == "one-at-a-time" else 2
    assert run_method(method, networks.single_node(7, 3, limit)).infeasible


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"duration": 2}, "job 'j0' takes 2"),
        ({"latest_start": 2}, "job 'j0' has a window"),
        ({"after": ("j1",)}, "job 'j0' does"),
        ({"uses": {"crew": 1}}, "must count the same"),
    ],
)
def test_what_goes_beyond_the_paper_is_refused_by_name(change, words):
    problem = networks.single_node(4, 4)
    jobs = (dataclasses.replace(problem.jobs[0], **change), *problem.jobs[1:])
    problem = dataclasses.replace(problem, jobs=jobs, resources={"crew": (0, 1, 1, 1)})
    for method in ("one-at-a-time", "single-node", "matching", "series-parallel", "fptas"):
        assert words in why_not(method, problem)


def test_other_refusals():
    problem = networks.single_node(4, 2, None)
    assert "capacities must be equal" in why_not("unit-capacity", problem)
    assert "at most one job" in why_not("one-at-a-time", problem)
    arcs = (dataclasses.replace(problem.arcs[0], capacity=(1, 2)), *problem.arcs[1:])
    assert "arc 'a0' changes" in why_not("all-at-once", dataclasses.replace(problem, arcs=arcs))
    unit = networks.single_node(4, 2, None, max_capacity=1)
    assert "takes several" in why_not(
        "unit-capacity", dataclasses.replace(unit, jobs=(Job("j", ("a0", "a1")),))
    )
