"""Made-up sites and examples."""

import pytest

from shutplan import check
from shutplan.formats.example import EXAMPLES, example_problem
from shutplan.formats.json_problem import to_dict
from shutplan.generate.sites import site
from shutplan.model.errors import InputError


def planned(problem):
    return {job.id: job.planned_start for job in problem.jobs}


@pytest.mark.parametrize("seed", range(4))
def test_the_planned_starts_of_a_site_keep_every_rule(seed):
    problem = site(40, 60, [7, None][seed % 2], shifts=0.5, links=0.4, stock=seed, seed=seed)
    assert any(job.shift for job in problem.jobs) and any(job.after for job in problem.jobs)
    assert check(problem, planned(problem)).violations == ()


def test_a_seed_gives_one_site_and_plain_ones_are_version_1():
    assert site(seed=1) == site(seed=1) != site(seed=2)
    assert to_dict(site())["version"] == 1
    with pytest.raises(InputError, match="links must be from 0 to 1, not 2"):
        site(links=2)


@pytest.mark.parametrize("name", EXAMPLES)
def test_todays_plan_of_an_example_keeps_every_rule(name):
    problem = example_problem(name)
    assert check(problem, planned(problem)).violations == ()
