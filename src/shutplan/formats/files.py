"""Reading and writing whole files, with errors that name them."""

import os
import stat
from pathlib import Path

from shutplan.model import limits
from shutplan.model.errors import InputError

FilePath = str | os.PathLike[str]

_CLUTTER = ("thumbs.db", "desktop.ini", ".ds_store")
_protected: set[tuple[int, ...]] = set()


class CannotWrite(InputError):
    """A file could not be written, though another name might do."""


def same_file(path: FilePath, other: FilePath | None) -> bool:
    """Whether two paths lead to one file, which need not exist yet: by links, `..` or letter case."""
    if other is None:
        return False
    try:
        return os.path.samefile(path, other)
    except OSError:
        return os.path.normcase(os.path.realpath(path)) == os.path.normcase(os.path.realpath(other))
    except ValueError:  # no file has such a name
        return False


def is_clutter(path: FilePath) -> bool:
    """Whether a file is an office program's lock, or one that a system leaves in folders."""
    name = Path(path).name.lower()
    return name.startswith(("~$", ".~lock.", "._")) or name in _CLUTTER


def protect(path: FilePath) -> None:
    """Note that a file was read as a problem, so that `write_output` spares it for as long as it is one."""
    if identity := _identity(path):
        _protected.add(identity)


def write_output(path: FilePath, data: bytes) -> None:
    """Write a plan, a page or anything else that is no problem, and so must never replace one."""
    if _identity(path) in _protected:
        raise InputError(f"{path}: that file was read as a problem; choose another name")
    write_atomically(path, data)


def _identity(path: FilePath) -> tuple[int, ...]:
    """What tells a file from all others, and from its own later versions. Empty if it is no plain file."""
    try:
        found = os.stat(path)
    except (OSError, ValueError):
        return ()
    return (
        (found.st_dev, found.st_ino, found.st_size, found.st_ctime_ns) if stat.S_ISREG(found.st_mode) else ()
    )


def read_bytes(path: FilePath) -> bytes:
    """A file's contents, within the size limit."""
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > limits.FILE_BYTES else file.read(size + 1)
            if len(data) > size:  # a pipe does not know its size
                data += file.read(limits.FILE_BYTES)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read it: {_cause(error)}") from None
    if max(size, len(data)) > limits.FILE_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {limits.FILE_BYTES >> 20} MB")
    return data


def files_in(path: Path) -> list[Path] | None:
    """The files of a folder, without hidden and lock files; None if the path is no folder."""
    if not os.path.isdir(path):
        return None
    try:
        return sorted(file for file in path.iterdir() if file.is_file() and file.name[0] not in ".~")
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {_cause(error)}") from None


def ensure_writable(path: FilePath) -> None:
    """Raise InputError now if writing a file later would fail. Nothing is left behind."""
    try:
        if not _is_stream(path):
            draft = _draft_beside(path)
            draft.touch(exist_ok=False)
            draft.unlink()
    except (OSError, ValueError) as error:
        raise CannotWrite(f"{path}: cannot write it: {_cause(error)}") from None


def write_atomically(path: FilePath, data: bytes) -> None:
    """Replace a file in one step, so that nobody ever sees half of it."""
    try:
        if _is_stream(path):
            Path(path).write_bytes(data)
            return
        target, draft = Path(os.path.realpath(path)), _draft_beside(path)
        try:
            with open(draft, "xb") as file:
                file.write(data)
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise CannotWrite(f"{path}: cannot write it: {_cause(error)}") from None


def make_folder(path: FilePath) -> None:
    """Create a folder and its parents unless it exists."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot make the folder: {_cause(error)}") from None


def _is_stream(path: FilePath) -> bool:
    return Path(path).is_char_device() or Path(path).is_fifo()


def _draft_beside(path: FilePath) -> Path:
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise ValueError("it is a folder")
    if not target.parent.is_dir():
        raise ValueError(f"there is no folder {Path(path).parent}")
    if target.exists():
        os.close(os.open(target, os.O_WRONLY))  # read-only, or held open by Excel
    return target.with_name(f".shutplan-{os.urandom(6).hex()}")


def _cause(error: Exception) -> str:
    return (error.strerror or "").lower() if isinstance(error, OSError) else str(error)
