"""What differs between terminals and systems. Windows is only imitated here."""

import os
import subprocess
import sys

import pytest

import shutplan
from shutplan import Job, Progress
from shutplan.cli import console
from shutplan.cli.loading import print_remarks
from shutplan.cli.progress import ProgressLine
from shutplan.formats.tables.reading import Remark
from tests.support.builders import parallel


def test_redirected_output_is_utf_8_whatever_the_code_page(tmp_path):
    shutplan.write(parallel(1, Job("Łódź 港口")), tmp_path / "p.json")
    (tmp_path / "plan.json").write_text("{}")
    legacy = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""}
    command = [sys.executable, "-m", "shutplan", "check", "p.json", "plan.json"]
    done = subprocess.run(
        command, cwd=tmp_path, env={**os.environ, **legacy}, capture_output=True, timeout=300
    )
    assert "Łódź 港口".encode() in done.stdout


@pytest.mark.parametrize(
    ("system", "path", "typed"),
    [
        ("win32", r"C:\plans\coal", r"C:\plans\coal"),
        ("win32", r"Ann's R&D\coal", '"Ann\'s R&D\\coal"'),
        ("linux", "my coal", "'my coal'"),
    ],
)
def test_a_path_is_quoted_for_the_system(monkeypatch, system, path, typed):
    monkeypatch.setattr(sys, "platform", system)
    assert console.quoted(path) == typed


def test_the_live_line_needs_no_escape_sequence_on_windows(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "")
    monkeypatch.setattr(sys, "platform", "win32")
    with ProgressLine(60) as line:
        line(Progress(1.0, 5, -10, objective=-20))
    text = "  1.0 s of 60   best -20   bound -10   gap 50.00%"
    assert capsys.readouterr().err == f"\r\r{text}\r{' ' * len(text)}\r"


@pytest.mark.parametrize("command", ["solve", "check", "compare", "convert", "generate partition"])
def test_a_missing_argument_is_a_usage_error(cli, command):
    done = cli(*command.split())
    assert (done.exit_code, "Missing argument" in done.stderr) == (2, True)


def test_many_doubts_take_a_few_lines(capsys):
    doubts = [Remark.at(f"row {row}", "odd", doubt=True) for row in range(30)]
    print_remarks([*doubts, "read as UTF-8"], 2)
    assert capsys.readouterr().err.splitlines() == [
        "read as UTF-8",
        "warning: row 0: odd",
        "warning: row 1: odd",
        "... and 28 more warnings; `shutplan inspect` lists them all.",
    ]
