"""A child answers, says how it died, and never outlives its parent."""

import os
import signal
import subprocess
import sys
import threading

import psutil
import pytest

from shutplan.runtime.child import Child, ChildLost
from tests.support.processes import eventually, has_ended

HELPER = """
import os, sys

def serve(parent):
    while True:
        exec(parent.receive())
"""
HOLD_THE_LOCK = "parent.send(os.getpid()); sum(range(10**18))"


@pytest.fixture
def helper(tmp_path, monkeypatch):
    """A module whose child runs whatever it is sent. Only this process's own path leads to it."""
    (tmp_path / "obedient.py").write_text(HELPER)
    monkeypatch.syspath_prepend(tmp_path)
    return "obedient"


def test_messages_survive_what_libraries_print_and_read(helper, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome', end='')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with Child(helper) as child:
        child.send("os.write(1, b'noise'); os.write(2, b'x' * 10**6); parent.send(sys.stdin.read())")
        child.send("parent.send(parent.receive())")
        child.send(b"\r\n\x1a" * 10**6)
        assert [child.receive(), child.receive()] == ["", b"\r\n\x1a" * 10**6]


def test_a_child_is_light_and_has_no_thread_to_block_an_import(helper):
    with Child(helper) as child:
        child.send("import threading; parent.send((threading.active_count(), list(sys.modules)))")
        threads, modules = child.receive()
    assert threads == 1
    assert {"numpy", "shutplan.model"}.isdisjoint(modules)


def test_a_lost_child_gives_its_messages_and_then_its_last_words(helper):
    with Child(helper) as child:
        child.send("parent.send(1); raise MemoryError('no room')")
        assert child.receive() == 1
        for _ in range(2):
            with pytest.raises(ChildLost, match="exit code 1: MemoryError: no room"):
                child.receive()


def test_a_child_outlives_the_thread_that_started_it_but_not_its_block(helper):
    started = []
    thread = threading.Thread(target=lambda: started.append(Child(helper)))
    thread.start()
    thread.join()
    with started[0] as child:
        child.send(HOLD_THE_LOCK)
        process = psutil.Process(child.receive())
        child.send(bytes(10**7))  # more than a pipe holds, and nobody reads it
        assert child.receive(lambda: True) is None
        assert not has_ended(process)
    assert eventually(lambda: has_ended(process), 30)


PARENT = f"""
import signal, sys
from shutplan.runtime.child import Child

signal.signal(signal.SIGINT, lambda *_: None)
child = Child("obedient")
child.send("parent.send(os.getpid())")
print(child.receive(), flush=True)
sys.stdin.readline()
child.send({HOLD_THE_LOCK!r})
print(child.receive(), flush=True)
sys.stdin.readline()
"""


def test_ctrl_c_spares_a_child_and_a_killed_parent_takes_it_along(helper, tmp_path):
    pipe = subprocess.PIPE
    command = [sys.executable, "-c", PARENT]
    with subprocess.Popen(command, cwd=tmp_path, stdin=pipe, stdout=pipe, start_new_session=True) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        try:
            if os.name == "posix":
                os.killpg(parent.pid, signal.SIGINT)
            parent.stdin.write(b"\n")
            parent.stdin.flush()
            assert int(parent.stdout.readline()) == child.pid
            parent.kill()
            assert eventually(lambda: has_ended(child), 30)
        finally:
            if not has_ended(child):
                child.kill()
