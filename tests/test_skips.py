"""A test that could not run is named, and in CI it fails."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("ci", "code", "words"),
    [("", 0, "1 in test_page.py: no browser"), ("true", 1, "In CI no test may be skipped: no browser")],
)
def test_a_skip_is_never_silent(tmp_path, ci, code, words):
    shutil.copy(Path(__file__).with_name("conftest.py"), tmp_path)
    (tmp_path / "test_page.py").write_text("import pytest\ndef test_it(): pytest.skip('no browser')")
    environment = {**os.environ, "CI": ci, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=300)
    assert (done.returncode, words in done.stdout) == (code, True)
