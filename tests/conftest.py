"""Fixtures for tests of the command line."""

import subprocess
import sys

import pytest
from typer.testing import CliRunner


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
