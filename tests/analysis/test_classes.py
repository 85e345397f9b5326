"""What `inspect` says about a problem."""

import pytest

from shutplan.analysis.classes import Bottleneck, inspect
from shutplan.generate import networks, reductions
from shutplan.generate.benchmark import benchmark
from shutplan.model.problem import Arc, Job, Node, Problem


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (networks.mesh(9, 9, 1), "K = 1"),
        (networks.mesh(9, 3), "all jobs in one period"),
        (networks.mesh(20, 10, 2), "Proposition 1"),
        (networks.single_node(9, 5), "Proposition 2"),
        (reductions.triples(3).problem, "Proposition 3"),
        (reductions.partition([3, 1, 2, 4]).problem, "Proposition 4"),
        (reductions.unit_capacity([1, 1, 2, 1, 1, 2]).problem, "Proposition 5"),
        (benchmark(horizon=200), "special case"),
    ],
)
def test_complexity(problem, words):
    assert words in inspect(problem).complexity


def test_a_mesh_with_some_jobs_is_in_no_class():
    found = inspect(networks.general(30, 3, 3, jobs=6))
    assert found.beyond_the_paper is None
    assert not any([found.series_parallel, found.balanced, found.unit_capacities, found.all_arcs_have_jobs])
    assert found.methods["mip"] is None
    assert "the limit is 3" in found.methods["matching"]


def test_the_ptas_applies_by_epsilon():
    problem = networks.mesh(32, 5)
    assert inspect(problem, epsilon=0.2).methods["ptas"] is None
    assert "series-parallel" in inspect(problem, epsilon=0.1).methods["ptas"]


def test_the_bottleneck_moves_with_the_capacities():
    arcs = (Arc("in", "s", "v", (1.5, 9, 9)), Arc("out", "v", "t", 8))
    found = inspect(Problem(3, ("s",), ("t",), arcs, (Job("j", ("in",)),), (Node("v", 4),)))
    assert found.bottlenecks == (Bottleneck("node", "v", 2, 8), Bottleneck("arc", "in", 1, 1.5))
    assert found.no_maintenance == 9.5
    assert "arc 'in' changes" in found.beyond_the_paper
