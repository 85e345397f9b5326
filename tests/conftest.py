"""Fixtures for tests of the command line, and what becomes of a test that is skipped."""

import collections
import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner


def _reason(report):
    return report.longrepr[2].removeprefix("Skipped: ")


def _no_skip_in_ci(report):
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"In CI no test may be skipped: {_reason(report)}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _no_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _no_skip_in_ci((yield))


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", ())
    counts = collections.Counter((report.nodeid.partition("::")[0], _reason(report)) for report in skipped)
    if counts:
        terminalreporter.section("NOT TESTED on this machine", yellow=True, bold=True)
    for (file, reason), count in sorted(counts.items()):
        terminalreporter.line(f"{count} in {file}: {reason}")


@pytest.fixture
def cli():
    """Run a command in this process: `cli("solve", path).exit_code`, `.stdout`, `.stderr`."""
    from shutplan.cli.app import app

    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def cli_process():
    """Run a command as a process of its own, which costs a second. Keywords go to `subprocess.run`."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "shutplan", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)

    return run
