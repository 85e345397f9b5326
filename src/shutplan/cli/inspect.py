"""`shutplan inspect`."""

import textwrap
from typing import TYPE_CHECKING

from shutplan.cli import console, options

if TYPE_CHECKING:
    from shutplan.analysis.classes import Inspection

_BOTTLENECKS_SHOWN = 12
_LINE = 100


def command(
    path: options.ProblemPath,
    jobs: options.JobsFile = None,
    horizon: options.Horizon = None,
    max_jobs: options.MaxJobs = None,
    epsilon: options.Epsilon = 0.1,
    as_json: options.AsJson = False,
    date_order: options.DateOrder = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
) -> None:
    """Show a problem's size, class and bottleneck, and which methods apply."""
    import dataclasses

    from shutplan.analysis.classes import inspect

    problem = options.load_problem(
        path, jobs, horizon, max_jobs, date_order=date_order, decimal=decimal, encoding=encoding
    )
    found = inspect(problem, epsilon=epsilon)
    if as_json:
        fields = {field.name: getattr(found, field.name) for field in dataclasses.fields(found)}
        bottlenecks = [dataclasses.asdict(each) for each in found.bottlenecks]
        console.print_json({**fields, "methods": dict(found.methods), "bottlenecks": bottlenecks})
        return
    if problem.name:
        console.say(problem.name)
    limit = problem.max_jobs
    if isinstance(limit, tuple):
        limit_text = f"{console.number(min(limit))} to {console.number(max(limit))}, by period"
    else:
        limit_text = "no limit" if limit is None else console.number(limit)
    size = f"{found.nodes:,} nodes, {found.arcs:,} arcs, {found.jobs:,} jobs, {found.horizon:,} periods"
    rows = [
        ("Size", size),
        ("Jobs at once", limit_text),
        ("With no maintenance", console.number(found.no_maintenance)),
    ]
    console.table((), rows)
    _show_classes(found)
    _show_methods(found)
    _show_bottlenecks(found)


def _show_classes(found: "Inspection") -> None:
    classes = {
        "Series-parallel (sp)": found.series_parallel,
        "Balanced (bal)": found.balanced,
        "Unit capacities (uc)": found.unit_capacities,
        "All arcs have jobs (aa)": found.all_arcs_have_jobs,
        "One transshipment node": found.single_node,
    }
    rows = [("The paper's problem", f"no: {found.beyond_the_paper}" if found.beyond_the_paper else "yes")]
    console.say()
    console.table(
        ("Class", "Member"), rows + [(name, "yes" if held else "no") for name, held in classes.items()]
    )
    console.say()
    _say_wrapped(f"Complexity of its class: {found.complexity}")


def _show_methods(found: "Inspection") -> None:
    alike: dict[str | None, list[str]] = {None: []}
    for name, reason in found.methods.items():
        alike.setdefault(reason, []).append(name)
    console.say()
    console.say(f"Methods that apply: {', '.join(alike.pop(None))}. auto takes {found.auto}.")
    for reason, names in alike.items():
        _say_wrapped(f"  Not {', '.join(names)}: {reason}.", indent="    ")


def _say_wrapped(text: str, indent: str = "") -> None:
    for line in textwrap.wrap(console.plain(text), _LINE, subsequent_indent=indent, break_on_hyphens=False):
        console.say(line)


def _show_bottlenecks(found: "Inspection") -> None:
    console.say()
    if not found.bottlenecks:
        console.say("No path leads from a source to a sink.")
        return
    shown = found.bottlenecks[:_BOTTLENECKS_SHOWN]
    rows = [(f"{each.kind} {each.id}", f"{each.periods:,}", console.number(each.flow)) for each in shown]
    console.table(("Bottleneck with no maintenance", "Periods", "Flow in those"), rows, right=(1, 2))
    if len(found.bottlenecks) > len(shown):
        console.say(f"and {len(found.bottlenecks) - len(shown):,} more; --json lists them all")
