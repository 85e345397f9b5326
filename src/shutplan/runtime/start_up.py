"""Settings for a process that is ours alone. Together they take a third off a small solve."""

import gc
import os
import sys


def start_up_quickly(*, lasting: bool = False) -> None:
    """Call this before NumPy and Numba are imported, and never in a user's own process.

    A `lasting` process collects its garbage as usual, or old arrays would pile up.
    """
    if not lasting:
        gc.set_threshold(500_000, 100)  # imports and readers make many objects, and free hardly any
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Where SciPy is installed, Numba loads its linear algebra, which no kernel uses.
    sys.modules.setdefault("scipy", None)  # type: ignore[arg-type]
