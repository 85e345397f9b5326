"""The table of values, costs and minimums that change with time."""

from shutplan.formats.tables.amounts import Quantity
from shutplan.formats.tables.columns import say_unused, vet_headings
from shutplan.formats.tables.measures import read_declared, read_quantities
from shutplan.formats.tables.names import read_id
from shutplan.formats.tables.rows import drop_unwanted
from shutplan.formats.tables.series_tables import SeriesTables, locator
from shutplan.formats.tables.table import Table


def read_prices(table: Table, tables: SeriesTables) -> None:
    """Read rows that give a node or a job, a range, and its value, cost or minimum there."""
    drop_unwanted(table)
    if not table.rows or not vet_headings(table, [] if "job" in table.columns else ["node"]):
        return
    spans = tables.spans(table)
    nodes = table.read(table.columns.get("node"), tables.ids["node"].one, names=True)
    jobs = table.read(table.columns.get("job"), read_id, names=True)
    for name, key in table.vocabulary.declared.items():
        by_job = (
            read_declared(table, key._replace(dimension="money")) if name == "cost" and any(jobs) else None
        )
        if key.dimension == "flow":
            found = read_quantities(table, table.columns.get(name))
        else:
            given = read_declared(table, key) if any(nodes) or by_job is None else by_job
            found = [None if number is None else Quantity(number) for number in given]
        for row, (node, job, span, value) in enumerate(zip(nodes, jobs, spans, found, strict=True)):
            if value is None or span is None:
                continue
            place = locator(table, row, table.columns[name])
            if node is not None:
                tables.series.add((name, node), value, span, place)
            elif job is not None and by_job is not None:
                tables.series.add(("job cost", job), Quantity(by_job[row]), span, place)
            else:
                table.complain(row, table.columns[name], f"a {name} needs a node")
    say_unused(table)
