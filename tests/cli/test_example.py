"""The example is the first thing that a user runs."""

import pytest

from shutplan.formats.example import EXAMPLES, example_problem
from shutplan.formats.read import read
from tests.support import oracle


def test_the_planned_starts_keep_the_rules():
    problem = example_problem()
    assert oracle.keeps_rules(problem, {job.id: job.planned_start for job in problem.jobs})


@pytest.mark.parametrize("form", ["json", "xlsx", "ods", "csv"])
def test_the_folder_reads_as_the_example_without_remarks(cli, tmp_path, form):
    for _ in range(2):
        assert cli("example", tmp_path / "coal", "--format", form).exit_code == 0
    notes = []
    assert read(tmp_path / "coal", notify=notes.append) == example_problem()
    assert not notes


@pytest.mark.parametrize("form", ["json", "xlsx", "csv"])
def test_each_kind_is_offered(cli, tmp_path, form):
    for kind in EXAMPLES:
        assert kind in cli("example", "--help").stdout
        assert cli("example", tmp_path / kind, "--kind", kind, "--format", form).exit_code == 0
        assert read(tmp_path / kind) == example_problem(kind)
    assert cli("example", tmp_path / "new", "--kind", "gold").exit_code == 2
    assert not (tmp_path / "new").exists()


def test_two_examples_are_not_mixed(cli, tmp_path):
    cli("example", tmp_path, "--format", "csv", "--kind", "power")
    assert cli("example", tmp_path, "--format", "csv", "--force").exit_code == 2
    assert read(tmp_path) == example_problem("power")


def test_edits_are_replaced_only_on_request(cli, tmp_path):
    (edited := tmp_path / "jobs.csv").write_text("mine")
    refused = cli("example", tmp_path, "--format", "csv")
    assert refused.exit_code == 2 and "--force" in refused.stderr
    assert list(tmp_path.iterdir()) == [edited] and edited.read_text() == "mine"
    assert cli("example", tmp_path, "--format", "csv", "--force").exit_code == 0
    assert read(tmp_path) == example_problem()
