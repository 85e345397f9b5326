"""The files that a command reads, which none of its outputs may replace or join."""

import contextlib
import os
from collections.abc import Iterable
from pathlib import Path

from shutplan.formats.files import FilePath, files_in, same_file
from shutplan.formats.read import files_to_read
from shutplan.formats.tables.csv_files import SUFFIXES
from shutplan.formats.tables.roles import role_by_name
from shutplan.formats.tables.vocabulary import TABLES
from shutplan.model.errors import InputError

_IN_USE = "this command reads that file"


def job_files(jobs: FilePath | None) -> list[Path]:
    """A file of jobs, and the table of assets that is read with it, should there be one."""
    return [] if jobs is None else [Path(jobs), Path(jobs).parent / "assets.csv"]


class Inputs:
    """Some files, and folders that are read as problems."""

    def __init__(self, paths: Iterable[FilePath | None]) -> None:
        given = dict.fromkeys(Path(path) for path in paths if path is not None)
        self._folders: dict[Path, list[Path]] = {}
        for path in given:
            with contextlib.suppress(InputError):  # the reader will say what is wrong
                if (files := files_in(path)) is not None:
                    self._folders[path] = files
        self._files = [path for path in given if path not in self._folders]
        self._unsure: list[Path] = []  # tables that only their headings can tell from an earlier output
        for files in self._folders.values():
            for file in files_to_read(files):
                (self._unsure if _is_loose_table(file) else self._files).append(file)

    def settle(self, read: Iterable[FilePath]) -> None:
        """Learn which files the reader took for tables of the problem."""
        self._files += map(Path, read)

    def may_be_read(self, path: FilePath) -> bool:
        """Whether a file is one that a folder's reader opens, and might take for a table by its headings."""
        return any(same_file(path, file) for file in self._unsure)

    def objection(self, output: FilePath, *, holds_problem: bool = False) -> str | None:
        """Why nothing may be written there. What `holds_problem` would be taken for one under any name."""
        if any(same_file(output, file) for file in self._files):
            return _IN_USE
        if holds_problem and self.may_be_read(output):
            return _IN_USE
        if any(same_file(output, folder) for folder in self._folders):
            return "this command reads that folder"
        for place in (Path(output), Path(os.path.realpath(output))):
            for folder, files in self._folders.items():
                if same_file(place.parent, folder) and _joins(folder / place.name, files, holds_problem):
                    return f"the next run would take it for a part of the problem in {folder}"
        return None

    def tables_in(self, folder: FilePath) -> list[Path]:
        """The inputs that CSV tables, written to a folder, could replace."""
        tables = [file for file in files_in(Path(folder)) or () if file.suffix.lower() == ".csv"]
        return [file for file in tables if any(same_file(file, own) for own in (*self._files, *self._unsure))]


def _joins(new: Path, files: list[Path], holds_problem: bool) -> bool:
    """Whether a new file changes what is read from its folder."""
    if new.name[:1] in ".~":
        return False
    changed = set(files_to_read(files)) ^ set(files_to_read(sorted({*files, new})))
    return bool(changed) and (holds_problem or changed != {new} or not _is_loose_table(new))


def _is_loose_table(file: Path) -> bool:
    """Whether a file is a CSV file whose name announces no table."""
    return file.suffix.lower() in SUFFIXES and not role_by_name(file.stem) and not TABLES.misspelt(file.stem)
