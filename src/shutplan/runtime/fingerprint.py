"""A name for all that a kernel's machine code depends on: its sources, its constants and the compiler."""

import enum
import functools
import hashlib
import numbers
import os
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from types import ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from numba.extending import is_jitted

_NUMBA_SETTINGS = ("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT")
_OUR_COMPILER = ("compiled", "by_reference", "lanes", "front_end", "units", "back_end")
_by_module: dict[str, str] = {}


def fingerprint(function: Callable[..., Any]) -> str:
    """A hash of the compiler, the function's file, and the kernels, tuples and constants that it imports.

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


def specialisation(function: Callable[..., Any], argument_types: Iterable[Any]) -> str:
    """A hash of one kernel as it is compiled for these types. It is the same in every process."""
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    place = (fingerprint(function), function.__qualname__, function.__code__.co_firstlineno)
    facts = (place, [(_frozen(value), repr(value).partition(" at 0x")[0]) for value in enclosed])
    return hashlib.sha256(repr((facts, tuple(argument_types))).encode()).hexdigest()[:16]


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
    """The system, the compiler and its switches, and how we call it. The processor is in each file's name."""
    numpy_series = np.__version__.partition(".")[0]  # within one, the layout of an array stays the same
    facts = [
        (binding.get_process_triple(), sys.implementation.cache_tag, getattr(sys, "abiflags", "")),
        (numba.__version__, llvmlite.__version__, numpy_series),
        [getattr(numba.config, name, None) for name in _NUMBA_SETTINGS],
        os.environ.get("SHUTPLAN_CHECK_MOVES"),
    ]
    ours = (Path(__file__).with_name(f"{name}.py").read_bytes() for name in _OUR_COMPILER)
    return b"".join([repr(facts).encode(), *ours])
