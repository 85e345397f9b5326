"""Small problems with stock get a few nodes of SCIP early, and large ones do not."""

from shutplan.generate.sites import site
from shutplan.lowering.instance import lower
from shutplan.methods import portfolio
from shutplan.methods.exact.mip import brief, tuning
from shutplan.methods.run import Run
from shutplan.methods.scheduler import Activity, schedule
from tests.support.integer_program import IntegerProgram


def has_the_row(problem):
    return "brief integer program" in {each.name for each in portfolio.EVERYTHING.activities(lower(problem))}


def test_it_is_for_small_problems_without_blocks():
    assert has_the_row(site(10, 30, 3, stock=1))
    assert not has_the_row(site(10, 30, 3)) and not has_the_row(site(10, 365, 3, stock=1))


def after_its_turn(problem):
    run = Run(lower(problem))
    schedule(run, [Activity("brief", brief.turns, lambda worker: 1.0)])
    return run


def test_it_proves_an_easy_problem():
    problem = site(12, 30, 4, stock=0.5, seed=1)
    run = after_its_turn(problem)
    assert run.proved and run.bound * run.instance.network.worth_unit == IntegerProgram(problem).best()[0]


def test_it_gives_up_a_hard_one_when_its_nodes_run_out(monkeypatch):
    monkeypatch.setattr(tuning, "BRIEF_NODES", 1)
    run = after_its_turn(site(18, 22, 8, stock=0.3, seed=4))
    assert run.proof.by == "SCIP" and not run.proved and not run.notes
