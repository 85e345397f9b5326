"""A name for all that a kernel's machine code depends on: its sources, its constants and the machine."""

import enum
import functools
import hashlib
import numbers
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from numba.extending import is_jitted

_NUMBA_SETTINGS = ("BOUNDSCHECK", "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "DEBUGINFO_DEFAULT")
_by_module: dict[str, str] = {}


def fingerprint(function: Callable[..., Any]) -> str:
    """A hash of the machine, the function's file, and the kernels, tuples and constants that it imports.

    Numba alone would keep stale code when only something in another file has changed. No path goes in, so
    a package that is moved or installed again keeps its code.
    """
    module = function.__module__
    if module not in _by_module:
        source = Path(function.__code__.co_filename).read_bytes()
        digest = hashlib.sha256(_surroundings() + source)
        for name, value in _imported(function.__globals__, source).items():
            if (frozen := _frozen(value)) is not None:
                digest.update(f"{name}={frozen};".encode())
        _by_module[module] = digest.hexdigest()[:20]
    return _by_module[module]


def _imported(names: dict[str, Any], source: bytes) -> dict[str, Any]:
    """A file's globals, and what it takes from our modules by a dot, as in `tuning.COOLING`."""
    found = {name: value for name, value in names.items() if not name.startswith("__")}
    for name, value in names.items():
        if isinstance(value, ModuleType) and value.__name__.startswith("shutplan."):
            for used in map(bytes.decode, re.findall(name.encode() + rb"\.(\w+)", source)):
                found[f"{name}.{used}"] = getattr(value, used, None)
    return found


def _frozen(value: Any) -> str | None:
    """What Numba would build into the code of a kernel that uses this value."""
    if is_jitted(value):
        return _by_module.get(value.py_func.__module__)
    if isinstance(value, numbers.Number | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{value.tobytes().hex()}"
    if isinstance(value, tuple):
        return repr([getattr(value, "_fields", ()), *map(_frozen, value)])
    if isinstance(value, enum.EnumMeta):
        return repr(value.__members__)
    if isinstance(value, type) and issubclass(value, tuple):
        return repr((value.__module__, getattr(value, "_fields", ())))
    return None


@functools.cache
def _surroundings() -> bytes:
    """The processor, the compiler and its switches, and how we call it."""
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell, and Numba then uses none
        features = ""
    facts = [
        (binding.get_process_triple(), binding.get_host_cpu_name(), features),
        (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__),
        [getattr(numba.config, name, None) for name in _NUMBA_SETTINGS],
        os.environ.get("SHUTPLAN_CHECK_MOVES"),
    ]
    ours = (Path(__file__).with_name(name).read_bytes() for name in ("compiled.py", "by_reference.py"))
    return b"".join([repr(facts).encode(), *ours])
