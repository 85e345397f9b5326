"""What `shutplan batch` and `shutplan compare` share."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from shutplan.cli import console, options
from shutplan.model.errors import InputError

Workers = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", help="Solve N at a time. On this machine they share the cores."),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Solve on the Dask cluster at this address."),
]
Threads = Annotated[
    int | None,
    typer.Option("--threads", metavar="N", help="Cores for each solve; its share here, 1 on a cluster."),
]
TableFile = Annotated[Path | None, typer.Option("--out", metavar="FILE", help="Write the table as .csv.")]


def check_outputs(inputs: Sequence[Path | None], table: Path | None, *others: Path | None) -> None:
    """Refuse an output that cannot be written before any time is spent."""
    if table is not None and table.suffix.lower() != ".csv":
        raise InputError(f"{table}: --out writes a .csv file")
    options.check_outputs(list(inputs), others=[table, *others])


def write_table(path: Path, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file in which no text is a formula."""
    from shutplan.formats.files import write_atomically
    from shutplan.formats.tables.csv_files import csv_bytes
    from shutplan.formats.tables.sheet import Layout

    write_atomically(path, csv_bytes(Layout(path.stem, list(headers), [list(row) for row in rows])))
    console.note(f"Wrote {path}")
