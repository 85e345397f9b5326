"""No command replaces or joins its problem, and no output is lost for the sake of another."""

import os
from pathlib import Path

import pytest

import shutplan
from shutplan import Job
from shutplan.formats import files
from tests.support.builders import parallel

PROBLEM = parallel(4, Job("x", ("a",), planned_start=2), Job("y", ("b",), planned_start=2))
COMPARE = ["--vary", "max_jobs", "--values", "1,2"]


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    """The problem as a named file, as a folder's only file, and as tables."""
    monkeypatch.chdir(tmp_path)
    for path in map(Path, ("book/problem.xlsx", "text/problem.json", "lone/site.xlsx", "tables")):
        path.parent.mkdir(exist_ok=True)
        shutplan.write(PROBLEM, path)
    Path("plan.json").write_text('{"x": 1, "y": 1}')
    Path("cases.json").write_text('[{"problem": "book", "jobs": "tables/jobs.csv"}]')


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(cli, *arguments):
    before = contents()
    done = cli(*arguments)
    assert (done.exit_code, done.stdout, contents()) == (2, "", before)
    assert any(words in done.stderr for words in ("this command reads", "the next run would take it"))


@pytest.mark.parametrize(
    "line",
    [
        "solve book --out book/problem.xlsx",
        "solve text --out ./tables/../text/problem.json",
        "solve tables --out tables/jobs.csv",
        "solve tables/ --report tables/arcs.csv",
        "solve tables --changes tables/settings.csv",
        "solve book --write-back book/problem.xlsx",
        "solve book --jobs tables/jobs.csv --out tables/jobs.csv",
        "solve book --start plan.json --report plan.json",
        "check book plan.json --report book/problem.xlsx",
        "export text text/problem.json",
        "convert book book/problem.xlsx",
        "convert tables tables/.",
        "convert book tables --jobs tables/jobs.csv",
        f"compare tables {' '.join(COMPARE)} --out tables/jobs.csv",
        "batch book tables --out tables/arcs.csv",
        "batch --cases cases.json --out tables/jobs.csv",
        # These files are new, and would change what the next run reads.
        "solve book --out book/problem.json",
        "solve book --out book/arcs.csv",
        "solve lone --out lone/plan.xlsx",
        "solve lone --out lone/Problem.json",
        "solve tables --out tables/nodes.csv",
        "solve tables --out tables/2027_jobs.csv",
        "solve tables --write-back tables/week2.csv",
        "convert lone lone/site.json",
        "solve text --jobs tables/jobs.csv --out tables/assets.csv",
        "batch --cases cases.json --out tables/assets.csv",
        "batch tables --results tables/resources.csv",
    ],
)
def test_an_output_cannot_replace_or_join_the_problem(cli, line):
    assert_refused(cli, *line.split())


@pytest.mark.skipif(os.name != "posix", reason="makes symbolic links")
def test_links_are_seen_through(cli):
    os.symlink("book", "door")
    os.symlink("book/problem.xlsx", "soft.xlsx")
    os.link("book/problem.xlsx", "hard.xlsx")
    os.symlink("tables/nodes.csv", "dangling.csv")
    Path("tables/arcs.csv").rename("kept.csv")
    os.symlink("../kept.csv", "tables/arcs.csv")
    for problem, out in [
        ("door", "book/problem.xlsx"),
        ("book", "door/problem.ods"),
        ("book", "soft.xlsx"),
        ("book/problem.xlsx", "hard.xlsx"),
        ("tables", "dangling.csv"),
        ("tables", "kept.csv"),
    ]:
        assert_refused(cli, "solve", problem, "--out", out)


def test_a_table_that_only_its_headings_announce_is_spared(cli):
    Path("tables/jobs.csv").rename("tables/march.csv")
    assert_refused(cli, "batch", "tables", "--out", "tables/march.csv")
    assert_refused(cli, "solve", "tables", "--out", "tables/march.csv")


@pytest.mark.parametrize("out", ["book/plan.xlsx", "text/plan.json", "tables/plan.csv", "tables/best.csv"])
def test_a_plan_may_lie_beside_its_problem(cli, out):
    folder = Path(out).parent
    assert [cli("solve", folder, "--out", out).exit_code for _ in range(2)] == [0, 0]
    assert shutplan.read(folder) == PROBLEM


def test_an_output_that_is_locked_meanwhile_is_saved_nearby_and_the_rest_are_written(cli, monkeypatch):
    replace = Path.replace

    def held_by_excel(draft, target):
        if target.name == "plan.xlsx":
            raise PermissionError(13, "Permission denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", held_by_excel)
    Path("plan-2.xlsx").write_text("from last week")
    before = set(contents())
    done = cli("solve", "book", "--out", "plan.xlsx", "--out", "plan.csv", "--report", "plan.html")
    assert (done.exit_code, "optimal" in done.stdout) == (2, True)
    assert "plan.xlsx: cannot write it: permission denied. It was saved as plan-3.xlsx" in done.stderr
    assert sorted(map(str, set(contents()) - before)) == ["plan-3.xlsx", "plan.csv", "plan.html"]
    assert shutplan.read_schedule("plan-3.xlsx", PROBLEM) == shutplan.read_schedule("plan.csv", PROBLEM)
    assert Path("plan-2.xlsx").read_text() == "from last week"


def test_a_folder_that_vanishes_meanwhile_costs_no_output(cli, monkeypatch):
    write = shutplan.write_schedule

    def after_the_stick_was_pulled(*arguments):
        if Path("stick").exists():
            Path("stick").rmdir()
        write(*arguments)

    Path("stick").mkdir()
    monkeypatch.setattr(shutplan, "write_schedule", after_the_stick_was_pulled)
    assert cli("solve", "book", "--out", "stick/best.csv").exit_code == 2
    assert shutplan.read_schedule("best-2.csv", PROBLEM).keys() == {"x", "y"}


def test_the_library_s_writers_spare_a_file_that_was_read_as_a_problem():
    problem = shutplan.read("tables")
    result, before = shutplan.solve(problem), contents()
    for write in (shutplan.write_schedule, shutplan.write_changes, shutplan.write_report):
        with pytest.raises(shutplan.InputError, match="was read as a problem"):
            write(problem, result, "tables/jobs.csv")
    assert contents() == before
    shutplan.write(problem, "tables")


def test_a_file_is_protected_only_while_it_holds_the_problem_that_was_read():
    files.protect("text/problem.json")
    with pytest.raises(shutplan.InputError, match="was read as a problem"):
        files.write_output("book/../text/problem.json", b"a plan")
    os.remove("text/problem.json")
    Path("text/problem.json").write_text("something else")
    files.write_output("text/problem.json", b"a plan")
    assert Path("text/problem.json").read_bytes() == b"a plan"
