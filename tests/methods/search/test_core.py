"""The core lets through what the whole network does, and moves on its trees change what they predict."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from shutplan import Arc, Job, Node, Problem, check
from shutplan.generate.sites import site
from shutplan.lowering.instance import lower
from shutplan.methods.run import Run
from shutplan.methods.search.cooler import Cooler
from shutplan.methods.search.core import UNUSED, core_of
from shutplan.methods.search.valuers import Stage

HORIZON = 14
SKELETONS = {
    "series-parallel": [("s", "t")],
    "bridge": [("s", "u"), ("s", "v"), ("u", "v"), ("u", "t"), ("v", "t")],
    "prices": [("s", "u"), ("u", "t"), ("u", "other")],
    "equal prices": [("s", "u"), ("u", "t"), ("u", "other"), ("u", "dear")],
    "stock": [("s", "u"), ("u", "t")],
}


def grown_problem(kind, seed):
    """Each link of a skeleton grows into a random tree. Jobs take several arcs, and some start together."""
    draw, links = random.Random(seed), list(SKELETONS[kind])
    for number in range(5 * len(links) + 4):
        tail, head = links.pop(draw.randrange(len(links)))
        links += draw.choice([[(tail, head)] * 2, [(tail, f"n{number}"), (f"n{number}", head)]])
    links.append((links[0][1], "spur"))

    def capacity():
        return draw.choice([draw.randint(2, 9), tuple(draw.randint(1, 9) for _ in range(HORIZON))])

    arcs = tuple(Arc(f"a{n}", *link, capacity(), draw.random() < 0.2) for n, link in enumerate(links))
    jobs = tuple(
        Job(
            f"j{n}",
            tuple(arc.id for arc in draw.sample(arcs, draw.randint(1, 4))),
            duration=draw.randint(1, 4),
            reduction=draw.choice([1, 0.5]),
        )
        for n in range(9)
    )
    nodes = {
        "prices": (Node("t", value=3), Node("other", value=1)),
        "equal prices": (
            Node("t", value=2),
            Node("other", value=2),
            Node("dear", value=(5, 1) * (HORIZON // 2)),
        ),
        "stock": (Node("u", storage=6, initial=3),),
    }
    sinks = tuple(name for name in ("t", "other", "dear") if any(name in link for link in links))
    problem = Problem(HORIZON, ("s",), sinks, arcs, jobs, nodes.get(kind, ()))
    return replace(problem, together=(("j0", "j1"),))


@pytest.mark.parametrize("kind", SKELETONS)
def test_the_search_values_plans_on_the_core_as_the_judge_does(kind, monkeypatch):
    monkeypatch.setenv("SHUTPLAN_CHECK_MOVES", "1")
    seen = Counter()
    for seed in range(12):
        problem = grown_problem(kind, seed)
        instance = lower(problem)
        core = core_of(instance)
        seen.update(collapsed=bool(core.parts), one_arc=core.is_one_arc, unused=UNUSED in core.leaf)
        cooler = Cooler(Run(instance, seed=seed), 0, None)
        cooler.value(0, HORIZON)
        opening = cooler.open(cooler.movable, 0, HORIZON)
        for heat in (5.0, 0.2):
            cooler.sweep(opening, Stage(4, heat * cooler.loss, cooler.loss))
            judged = check(problem, instance.job_starts(np.array(cooler.table.starts)))
            assert cooler.value(0, HORIZON) * instance.network.worth_unit == judged.objective
    assert seen["collapsed"] >= 10
    assert seen["one_arc"] >= 10 if kind == "series-parallel" else seen["one_arc"] < 4
    assert seen["unused"] >= 1


def test_supplies_and_deliveries_of_one_price_merge_with_their_arcs():
    problem = site(10, 30, 2, stock=2)
    stores = len(problem.nodes)
    # One arc on each side of the yards; and for each yard one in, one out, and two for its stock.
    assert len(core_of(lower(problem)).trees) == 2 + 4 * stores
