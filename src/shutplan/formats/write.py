"""Writing a problem, in the format that the path asks for."""

import os
from collections.abc import Sequence
from pathlib import Path

from shutplan.formats.files import FilePath, files_in, make_folder, write_atomically
from shutplan.formats.json_problem import dump, to_dict
from shutplan.formats.tables.csv_files import csv_bytes
from shutplan.formats.tables.sheet import Layout
from shutplan.formats.tables.workbook import WORKBOOK_WRITERS
from shutplan.formats.tables.writer import problem_layouts
from shutplan.model.errors import InputError
from shutplan.model.problem import Problem

_MAIN_TABLES = ("settings", "arcs", "jobs")


def write(problem: Problem, path: FilePath) -> None:
    """Write a problem as .json, .xlsx or .ods, or as CSV tables in a folder (a path with no extension)."""
    present = files_in(folder := Path(path))
    if present is None and os.fspath(path).endswith(("/", os.sep)):
        make_folder(folder)
    elif present is None and folder.suffix.lower() == ".json":
        write_atomically(path, dump(to_dict(problem)))
        return
    # A table left in the folder by an earlier problem must not become part of this one.
    layouts = [
        layout
        for layout in problem_layouts(problem)
        if layout.rows or layout.name in _MAIN_TABLES or _csv_file(folder, layout) in (present or ())
    ]
    files = table_files(layouts, folder)
    if folder not in files:
        make_folder(folder)
    for file, data in files.items():
        write_atomically(file, data)


def table_files(layouts: Sequence[Layout], path: Path) -> dict[Path, bytes]:
    """The contents of a workbook, or of each CSV file in a folder."""
    suffix = "" if os.path.isdir(path) else path.suffix.lower()
    if not suffix:
        return {_csv_file(path, layout): csv_bytes(layout) for layout in layouts}
    if suffix not in WORKBOOK_WRITERS:
        raise InputError(
            f"{path}: a problem is written as .json, .xlsx, .ods, or a folder (no extension) of CSV files"
        )
    return {path: WORKBOOK_WRITERS[suffix](layouts)}


def _csv_file(folder: Path, layout: Layout) -> Path:
    return folder / f"{layout.name.replace(' ', '_')}.csv"
