"""Compiling half of the kernels in a second process, which about halves the wait on a first run.

The two processes share only the cache: a kernel that one has compiled, the other loads.
"""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from shutplan.exact.blocks.knowledge import empty_rows, inherit
from shutplan.exact.blocks.separation import recall, separate
from shutplan.exact.blocks.simplex import certify
from shutplan.exact.blocks.span import build_span
from shutplan.exact.blocks.workspace import new_separator, new_store, new_tableau
from shutplan.flow.compiled import awaits_cache, compile_for, ints
from shutplan.flow.instance import lower
from shutplan.model.problem import Arc, Job, Problem


@contextlib.contextmanager
def compiling_ahead(threads: int) -> Iterator[None]:
    """While inside, another process compiles the kernels that a run needs last, if they are missing."""
    if threads == 1 or not awaits_cache(separate):
        yield
        return
    paths = [str(Path(__file__).parents[3]), os.environ.get("PYTHONPATH", "")]
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))},
        start_new_session=True,  # Ctrl-C is for the parent
    ) as process:
        try:
            yield
        finally:
            process.kill()


def _compile() -> None:
    instance = lower(Problem(2, ("s",), ("t",), (Arc("a", "s", "t", 1),), (Job("j", ("a",)),)))
    span = build_span(instance, 0, 2)
    floats, flags = np.zeros(len(span.task)), np.zeros(1, np.bool_)
    lp = new_tableau(span, new_store(span, empty_rows(1), ints([0])), floats)
    separator = new_separator(instance.network, inherit(span, ()), 1.0)
    compile_for(separate, lp, separator, 0.0, flags)
    compile_for(certify, lp, floats, flags, floats, floats)
    compile_for(recall, lp, separator, 0.0, 1)


def _end_with_parent() -> None:
    """The parent holds standard input open for as long as it lives."""
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _compile()
