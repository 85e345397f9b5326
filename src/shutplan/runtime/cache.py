"""Where the machine code of kernels is kept, and how it is loaded.

Numba's own cache fails for good once a file is cut short, and two processes that fill it at once can mix
up its numbered entries. So we swap its private storage for ours. Where that has changed, its public cache
serves, in the same folders: it only starts more slowly.
"""

import contextlib
import functools
import hashlib
import inspect
import os
import pickle
import sys
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from shutplan.runtime.fingerprint import fingerprint


def compile_cached(function: Callable[..., Any], **options: Any) -> Any:
    """A Numba dispatcher whose machine code is kept between runs."""
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)
    root = _cache_folder()
    if root is None:
        return numba.njit(**options)(function)
    home, users_folder = root / fingerprint(function), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(home)
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Numba found nowhere to write
        return numba.njit(**options)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    if not _take_over(dispatcher, home):
        _drop_cut_files(home)
    return dispatcher


class _KernelFiles:
    """One file for each signature of a kernel, with a checksum. One that is damaged counts as missing."""

    def __init__(self, home: Path, name: str, dumps: Callable[[Any], bytes]) -> None:
        self._home, self._name, self._dumps = home, name, dumps

    def load(self, key: Any) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        if not content[4:] or content[:4] != _checksum(content[4:]):
            return None
        stored_key, data = pickle.loads(content[4:])
        return data if stored_key == key else None  # the key names the processor too

    def save(self, key: Any, data: Any) -> None:
        content, draft = self._dumps((key, data)), self._home / f"{os.urandom(8).hex()}.part"
        try:
            draft.write_bytes(_checksum(content) + content)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        return self._home / f"kernel.{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbi"


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4, "big")


class _UnpreparedContext:
    """Numba's target, but not made ready for compiling, which takes a fifth of a small solve."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def refresh(self) -> None:
        """Cached code may call into Numba's runtime library, but needs nothing else."""
        from numba.core.runtime import rtsys

        rtsys.initialize(self._context)


def _take_over(dispatcher: Any, home: Path) -> bool:
    """Give a dispatcher our storage, unless Numba's private parts are not as we know them."""
    try:
        from numba.core.serialize import dumps

        cache = dispatcher._cache
        load, save = cache.load_overload, cache.save_overload
        if not _is_familiar(cache._cache_file.__class__) or not cache._cache_path:
            return False
    except (ImportError, AttributeError):
        return False

    def load_if_sound(signature: Any, context: Any) -> Any:
        for target in (_UnpreparedContext(context), context):
            with contextlib.suppress(Exception):
                return load(signature, target)
        return None

    def save_if_possible(*arguments: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk costs the next run its compiling, and no more
            save(*arguments)

    cache._cache_path = str(home)
    cache._cache_file = _KernelFiles(home, dispatcher.__name__, dumps)
    cache.load_overload, cache.save_overload = load_if_sound, save_if_possible
    return True


@functools.cache
def _is_familiar(storage: Any) -> bool:
    return all(
        list(inspect.signature(getattr(storage, name)).parameters) == ["self", *arguments]
        for name, arguments in (("load", ["key"]), ("save", ["key", "data"]))
    )


@functools.cache
def _drop_cut_files(home: Path) -> None:
    """Mend Numba's public cache, whose files are whole pickles: one in a data file, and two in an index."""
    import pickletools

    for path in home.glob("*/*.nb[ic]"):
        with contextlib.suppress(OSError):
            try:
                with path.open("rb") as stream:
                    for _ in range(2 if path.suffix == ".nbi" else 1):
                        list(pickletools.genops(stream))
            except ValueError:
                path.unlink()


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
