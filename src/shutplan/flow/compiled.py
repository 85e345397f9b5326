"""How kernels are compiled and where the machine code is kept."""

import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.runtime import rtsys
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

int64 = cast(Callable[[int], int], np.int64)
"""Makes a constant an ordinary integer. Numba compiles a kernel anew for each literal that it is given."""

_fingerprints: dict[str, str] = {}


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing.

    Reference counting is off: counting each array of a named tuple on each call costs more than
    most kernels do.
    """
    return _compile(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that only other kernels call. Without an entry from Python it compiles much sooner."""
    return _compile(function, no_cpython_wrapper=True)


def inline_kernel(function: Function) -> Function:
    """An inner kernel that is copied into each caller: for small, hot ones that take tuples by value."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def summing_kernel(function: Function) -> Function:
    """An inner kernel that may reorder a floating-point sum, and so use vector instructions."""
    return _compile(function, no_cpython_wrapper=True, fastmath={"reassoc", "contract", "nsz"})


def awaits_cache(function: Any) -> bool:
    """Whether a kernel has yet to be compiled into a cache that other processes can read."""
    folder = function.stats.cache_path
    return folder is not None and not any(Path(folder).glob(f"*.{function.__name__}-*.nbi"))


def compile_for(function: Any, *arguments: Any) -> None:
    """Compile a kernel for arguments like these, without running it."""
    function.compile(tuple(map(numba.typeof, arguments)))


def ints(values: Any) -> Ints:
    """A contiguous 64-bit array. Kernels take one type only, so that each compiles once."""
    return np.ascontiguousarray(values, dtype=np.int64)


def _compile(function: Function, **options: Any) -> Function:
    folder = _cache_folder()
    users_folder = numba.config.CACHE_DIR
    if folder is not None:
        numba.config.CACHE_DIR = str(folder / _fingerprint(function))
    try:
        decorate = numba.njit(
            cache=folder is not None,
            nogil=True,
            error_model="numpy",
            no_cfunc_wrapper=True,
            _nrt=False,
            **options,
        )
        dispatcher = decorate(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    _load_without_compiler(dispatcher)
    return cast(Function, dispatcher)


class _UnpreparedContext:
    """Numba's target, except that it is not made ready for compiling."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def refresh(self) -> None:
        """Cached code may call into Numba's runtime library, but needs nothing else."""
        rtsys.initialize(self._context)


def _load_without_compiler(dispatcher: Any) -> None:
    """Before it reads its cache, Numba imports all that it could compile: a fifth of a small solve."""
    cache = getattr(dispatcher, "_cache", None)
    if cache is not None and (load := getattr(cache, "load_overload", None)) is not None:
        cache.load_overload = lambda signature, context: load(signature, _UnpreparedContext(context))


def _fingerprint(function: Callable[..., Any]) -> str:
    """A hash of the function's file and of the kernels, tuples and constants that it imports.

    Numba alone would keep stale code when only something in another file has changed.
    """
    module = function.__module__
    if module not in _fingerprints:
        digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
        for path in (Path(__file__), Path(__file__).with_name("by_reference.py")):
            digest.update(path.read_bytes())
        for name, value in function.__globals__.items():
            if isinstance(value, numba.core.dispatcher.Dispatcher):
                digest.update(_fingerprints.get(value.py_func.__module__, "").encode())
            elif isinstance(value, int | float):
                digest.update(f"{name}={value}".encode())
            elif isinstance(value, type) and issubclass(value, tuple):
                digest.update(repr(getattr(value, "_fields", ())).encode())
        _fingerprints[module] = digest.hexdigest()[:16]
    return _fingerprints[module]


@functools.cache
def _cache_folder() -> Path | None:
    """The first writable place for compiled code. The package's own folder may be read-only."""
    chosen = os.environ.get("SHUTPLAN_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    home = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    user = os.getuid() if hasattr(os, "getuid") else None
    for folder in (
        Path(chosen) if chosen else Path(home or os.path.expanduser("~/.cache"), "shutplan"),
        Path(tempfile.gettempdir(), f"shutplan-cache-{user}"),
    ):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # The cache is executed, so it must not be another user's.
        if user is None or folder.stat().st_uid == user:
            return folder
    return None
