"""The examples in the README and the manual run, each page from top to bottom in a folder of its own.

- A `python` block is executed; with `>>>` prompts, as a doctest.
- In a `sh` block, each line that begins with `shutplan` is run, with its time limit cut to a second. It must
  exit with 0, or as a closing `# exits N` says. `shutplan serve` would never end, and is left out.
- A block after `<!-- file: NAME -->` is written to that file, and one after `<!-- not run -->` is skipped.
- A block after `<!-- prints -->` shows lines that the last command prints, spacing aside. The commands before
  such a block keep their time limit, so their problems must be small enough to be proved at once.
- `<!-- files from: PAGE -->` gives a page the files of another page to start from.
"""

import doctest
import itertools
import re
import shlex
from pathlib import Path

import pytest

import shutplan
from shutplan.methods.registry import METHODS
from tests.docs.pages import BLOCK, PAGES, ROOT


def run_commands(cli, body, hurry):
    """Returns what the last command printed."""
    printed = ""
    for line in body.replace("\\\n", " ").splitlines():
        if not line.startswith("shutplan ") or line.startswith("shutplan serve"):
            continue
        words = shlex.split(line, comments=True)[1:]
        if hurry and words[0] in ("solve", "compare", "batch"):
            words += ["--time-limit", "1"]
        expanded = [name for word in words for name in (sorted(Path().glob(word)) if "*" in word else [word])]
        expected = re.search(r"# exits (\d)", line)
        done = cli(*expanded)
        assert done.exit_code == (int(expected[1]) if expected else 0), f"{line}\n{done.stderr}"
        printed = done.stdout
    return printed


def lines_of(text):
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


def write_file(marker, body):
    path = Path(marker.removeprefix("file: "))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(body, encoding="utf-8")
    if path.suffix == ".json" and '"arcs"' in body:
        shutplan.read(path)


def run_python(body, namespace, name):
    if not body.startswith(">>>"):
        exec(compile(body, name, "exec"), namespace)
        return
    test = doctest.DocTestParser().get_doctest(body, namespace, name, name, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False)
    assert not outcome.failed
    namespace.update(test.globs)


def check_the_weekly_promises():
    """No order leaves or enters a frozen week, or ends up more than seven days from its first date."""

    def dates(file):
        problem = shutplan.read("chain", jobs=file, notify=lambda remark: None)
        return {job.id: job.planned_start for job in problem.jobs}

    first, moved = {}, set()
    for week in (1, 2, 3):
        exported, agreed = dates(f"export{week}.csv"), dates(f"agreed{week}.csv")
        frozen = range(7 * week - 6, 7 * week + 1)
        assert any(day in frozen for day in exported.values())
        for order, day in agreed.items():
            if day in frozen or exported[order] in frozen:
                assert day == exported[order]
            assert abs(day - first.setdefault(order, exported[order])) <= 7
            if day != exported[order]:
                moved.add(order)
    assert moved == {"502", "506", "509"}


@pytest.mark.parametrize(
    "page",
    [
        page
        for page in PAGES
        if re.search(r"^```(sh|python)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    ],
    ids=lambda page: page.relative_to(ROOT).as_posix(),
)
def test_the_examples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    for other in re.findall(r"<!-- files from: (\S+) -->", text):
        for marker, _, body in BLOCK.findall((page.parent / other).read_text(encoding="utf-8")):
            if marker.startswith("file: "):
                write_file(marker, body)
    namespace, printed = {"__name__": "__main__"}, ""
    blocks = BLOCK.findall(text)
    for (marker, language, body), (next_marker, _, _) in itertools.pairwise([*blocks, ("", "", "")]):
        if marker.startswith("file: "):
            write_file(marker, body)
        elif marker == "prints":
            assert [line for line in lines_of(body) if line not in lines_of(printed)] == [], printed
        elif marker != "not run" and language == "sh":
            printed = run_commands(cli, body, hurry=next_marker != "prints")
        elif marker != "not run" and language == "python":
            run_python(body, namespace, page.name)
    if page == ROOT / "docs/guide/weekly.md":
        check_the_weekly_promises()


def test_the_reference_pages_name_every_export_command_and_option(cli):
    reference = ROOT / "docs/reference"
    api, commands = ((reference / name).read_text(encoding="utf-8") for name in ("api.md", "commands.md"))
    assert [name for name in shutplan.__all__ if not re.search(rf"`{name}\b", api)] == []
    names = re.findall(r"^  (\w+)  ", cli("--help").stdout.split("Commands:")[1], re.MULTILINE)
    assert [name for name in names if f"`shutplan {name}" not in commands] == []
    assert [name for name in METHODS if f"`{name}`" not in commands] == []
    options = re.findall(
        r"^  (--[\w-]+)", cli("solve", "--help").stdout + cli("check", "--help").stdout, re.MULTILINE
    )
    assert "--max-moves" in options
    assert [option for option in options if f"`{option}" not in commands] == []
