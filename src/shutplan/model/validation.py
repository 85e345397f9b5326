"""Validation, second half: what must hold between the parts of a problem."""

import math
from collections.abc import Collection, Iterator, Sequence

from shutplan.model import limits
from shutplan.model.coercion import NO_NAME, Coercion, subject
from shutplan.model.errors import Fault, InvalidProblem
from shutplan.model.problem import Arc, Job, Node, Problem
from shutplan.model.unbounded import unlimited_route
from shutplan.model.wording import Speller, listed, shown


def validate(problem: Problem) -> None:
    """Make the fields of a new problem immutable, or raise InvalidProblem with every offender."""
    coercion = Coercion(problem)
    faults = [
        *coercion.faults,
        *_duplicates("arcs", problem.arcs),
        *_duplicates("nodes", problem.nodes),
        *_duplicates("jobs", problem.jobs),
        *_unknown_names(problem),
        *_empty_windows(problem, coercion.horizon),
        *_cycles(problem.jobs),
        *_unbounded(problem),
        *_oversized(problem, coercion.horizon or 0),
    ]
    if faults:
        raise InvalidProblem(*faults)


def _duplicates(table: str, records: Sequence[Arc | Node | Job]) -> Iterator[Fault]:
    first: dict[str, int] = {}
    for position, record in enumerate(records):
        if first.setdefault(record.id, position) != position and record.id != NO_NAME:
            yield Fault(table, position, "id", f"duplicate {table[:-1]} id {shown(record.id)}")


class _Known:
    """The ids of one kind."""

    def __init__(self, kind: str, names: Collection[str]) -> None:
        self.kind, self.names, self.speller = kind, names, Speller(names)

    def complaint(self, name: str) -> str:
        return f"unknown {self.kind} {shown(name)}{self.speller.hint(name)}"


def _unknown_names(problem: Problem) -> Iterator[Fault]:
    places = dict.fromkeys([arc.tail for arc in problem.arcs] + [arc.head for arc in problem.arcs])
    terminals = {*problem.sources, *problem.sinks}
    places.update((node.id, None) for node in problem.nodes if node.id in terminals)
    nodes = _Known("node", places)
    arcs = _Known("arc", dict.fromkeys([arc.id for arc in problem.arcs]))
    jobs = _Known("job", dict.fromkeys([job.id for job in problem.jobs]))
    resources = _Known("resource", problem.resources)

    for key, names in (("source", problem.sources), ("sink", problem.sinks)):
        for name in names:
            if name not in places:
                yield Fault(key, None, "", f"{key}: no arc touches the {nodes.complaint(name)}")
    for position, node in enumerate(problem.nodes):
        if node.id not in places and node.id != NO_NAME:
            yield Fault("nodes", position, "id", f"nodes: no arc touches the {nodes.complaint(node.id)}")
    for key, known in (("arcs", arcs), ("nodes", nodes), ("uses", resources), ("after", jobs)):
        for position, job in enumerate(problem.jobs):
            for name in getattr(job, key):
                if name not in known.names:
                    where = subject("jobs", position, job.id) + (", after" if key == "after" else "")
                    yield Fault("jobs", position, key, f"{where}: {known.complaint(name)}")
    for key, groups in (("apart", problem.apart), ("together", problem.together)):
        for position, group in enumerate(groups):
            for name in group:
                if name not in jobs.names:
                    yield Fault(key, position, name, f"{key} group {position + 1}: {jobs.complaint(name)}")


def _empty_windows(problem: Problem, horizon: int | None) -> Iterator[Fault]:
    def when(period: int) -> str:
        dated = problem.calendar is not None and period <= (horizon or 0)
        return f"{period} ({problem.period_label(period)})" if dated else str(period)

    for position, job in enumerate(problem.jobs):
        first = job.earliest_start or 1
        if job.latest_start is not None and first > job.latest_start:
            key = "latest_start"
            cause = f"earliest_start {when(first)} is after latest_start {when(job.latest_start)}"
        elif horizon is not None and first + job.duration - 1 > horizon:
            key = "duration" if job.duration > horizon else "earliest_start"
            cause = (
                f"from period {when(first)}, a duration of {job.duration} runs past the horizon of {horizon}"
            )
        else:
            continue
        yield Fault("jobs", position, key, f"{subject('jobs', position, job.id)}: empty window: {cause}")


def _cycles(jobs: Sequence[Job]) -> Iterator[Fault]:
    """One cycle for each edge that closes one in a depth-first search, unless it repeats a named job."""
    positions = {job.id: position for position, job in enumerate(jobs) if job.after}
    finished: set[str] = set()
    named: set[str] = set()
    for root in positions:
        path, depth, pending = [root], {root: 0}, [iter(jobs[positions[root]].after)]
        while root not in finished:
            name = next(pending[-1], None)
            if name is None:
                finished.add(path[-1])
                del depth[path.pop()]
                pending.pop()
            elif name in depth:
                if path[-1] not in named:
                    cycle = path[depth[name] :]
                    named.update(cycle)
                    chain = listed([*cycle, name], " after ", most=100)
                    yield Fault("jobs", positions[name], "after", f"cycle in after: {chain}")
            elif name in positions and name not in finished:
                depth[name] = len(path)
                path.append(name)
                pending.append(iter(jobs[positions[name]].after))


def _unbounded(problem: Problem) -> Iterator[Fault]:
    capacities = {node.id: node.capacity for node in problem.nodes}
    sinks = set(problem.sinks)
    for name in problem.sources:
        capacity = capacities.get(name, math.inf)
        if name in sinks and math.inf in (capacity if isinstance(capacity, tuple) else (capacity,)):
            message = (
                f"unbounded flow: node {shown(name)} is both a source and a sink; "
                "split it in two or give it a node capacity"
            )
            yield Fault("sink", None, "", message)
    if found := unlimited_route(problem.sources, problem.sinks, problem.arcs, problem.nodes):
        period, route = found
        names = listed(problem.arcs[position].id for position in route)
        message = (
            f"unbounded flow{f' in period {period}' if period > 1 else ''}: nothing limits the route from "
            f"source to sink over {names}; give one of these arcs a finite capacity"
        )
        yield Fault("arcs", route[0], "capacity", message)


def _oversized(problem: Problem, horizon: int) -> Iterator[Fault]:
    arcs = {arc.id for arc in problem.arcs if isinstance(arc.capacity, tuple)}
    nodes = {node.id for node in problem.nodes if isinstance(node.capacity, tuple)}
    reduced = {
        (kind, name, job.reduction)
        for job in problem.jobs
        if job.reduction != 1
        for kind, names, varying in (("arc", job.arcs, arcs), ("node", job.nodes, nodes))
        for name in names
        if name in varying
    }
    for what, count in (
        ("capacities that vary by period, partial outages included", len(arcs) + len(nodes) + len(reduced)),
        ("resources and apart groups", len(problem.resources) + len(problem.apart)),
    ):
        if count * horizon > limits.PERIOD_VALUES:
            message = (
                f"{count:,} {what}, times {horizon:,} periods, exceed the limit of "
                f"{limits.PERIOD_VALUES:,} values; use longer periods"
            )
            yield Fault("horizon", None, "size", message)
