"""What `shutplan batch` and `shutplan compare` share."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

from shutplan.cli.options import option
from shutplan.model.errors import InputError

TableFile = Annotated[Path | None, option("--out", "FILE", "Write the table as .csv.")]


def ensure_table_path(path: Path) -> None:
    """Raise InputError now if a table could not be written there later."""
    from shutplan.formats.files import ensure_writable

    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: --out writes a .csv file")
    ensure_writable(path)


def write_table(path: Path, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file in which no text is a formula."""
    from shutplan.formats.files import write_output
    from shutplan.formats.tables.csv_files import csv_bytes
    from shutplan.formats.tables.sheet import Layout

    write_output(path, csv_bytes(Layout(path.stem, list(headers), [list(row) for row in rows])))
