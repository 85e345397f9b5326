"""The limits that a comparison can vary, and the problem for each value."""

import dataclasses
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from shutplan.formats.timing import Timeline
from shutplan.methods.settings import Settings
from shutplan.model.errors import InputError
from shutplan.model.frozen import FrozenMap
from shutplan.model.parts import peak
from shutplan.model.problem import Job, Node, Number, PerPeriod, Problem, Stock
from shutplan.model.shifts import working_time
from shutplan.model.stores import closing, in_all, opening
from shutplan.model.values import BadValue
from shutplan.model.wording import Speller
from shutplan.studies.task import Task

_CHOICES = "max_jobs, max_moves, resource:NAME, arc:ID, storage:NODE or duration:JOB"
_COUNTS = ("max_jobs", "max_moves")


class VariedLimit(NamedTuple):
    """One limit of a problem."""

    problem: Problem
    kind: str
    name: str

    @property
    def label(self) -> str:
        """What to call it in a table."""
        labels = {
            "resource": self.name,
            "arc": f"capacity of {self.name}",
            "storage": f"storage at {self.name}",
            "duration": f"duration of {self.name}",
        }
        return labels.get(self.kind, self.kind)

    @property
    def current(self) -> Number | None:
        """The value that gives the problem as it is."""
        given = self._given()
        return None if given is None else peak(given)

    def ordered(self, values: Iterable[Number]) -> list[Number]:
        """The different values, from the lowest up."""
        given: set[Number] = set()
        faults = []
        for value in values:
            if isinstance(value, bool) or not isinstance(value, numbers.Real) or not value >= 0:
                faults.append(f"a value must be a number, 0 or more, not {value!r}")
            elif self.kind == "duration" and (value == math.inf or value % 1):
                faults.append(f"a duration must be a whole number of periods, not {value!r}")
            elif value == math.inf or value % 1 == 0:
                given.add(math.inf if value == math.inf else int(value))
            elif self.kind in _COUNTS:
                faults.append(f"{self.kind} must be a whole number, not {value!r}")
            else:
                given.add(float(value))
        if faults or len(given) < 2:
            raise InputError(*faults or ["a comparison needs at least two different values"])
        return sorted(given)

    def note(self, value: Number) -> str | None:
        """What else had to change for a value."""
        if self.kind != "storage" or value >= max(opening(node := self._node()), closing(node)):
            return None
        if value >= opening(node):
            cause = f"A store of {value:,} cannot hold the {closing(node):,} that {self.name!r} must end with"
            return f"{cause}, so it ends full."
        end = " and ends" if closing(node) >= value else ""
        cause = f"A store of {value:,} cannot hold the {opening(node):,} that {self.name!r} begins with"
        return f"{cause}, so it begins{end} full."

    def task(self, value: Number, settings: Settings) -> Task:
        """The solve for one value."""
        if self.kind == "max_moves":
            moves = None if value == math.inf else int(value)
            return Task(self.problem, dataclasses.replace(settings, max_moves=moves))
        given = self._given()
        limit: PerPeriod = value
        if isinstance(given, tuple):
            # The value replaces the peak. A period below the peak is a holiday or a derating, and stays one.
            peak = max(given)
            limit = tuple(value if entry == peak else min(entry, value) for entry in given)
        return Task(dataclasses.replace(self.problem, **self._changes(limit)), settings)

    def _given(self) -> PerPeriod | None:
        if self.kind == "arc":
            return next(arc.capacity for arc in self.problem.arcs if arc.id == self.name)
        if self.kind == "storage":
            return self._node().storage
        if self.kind == "duration":
            return self._job().duration
        problem = self.problem
        return {"resource": problem.resources.get(self.name), "max_jobs": problem.max_jobs}.get(self.kind)

    def periods_in(self, length: str) -> int:
        """A length of time such as "3d" as the varied job's duration, which counts its shift's time alone."""
        problem, shift = self.problem, self._job().shift
        work = working_time(problem.shifts[shift], problem.calendar) if shift and problem.calendar else None
        try:
            return Timeline(problem.calendar).duration(length, work)
        except BadValue as bad:
            raise InputError(f"a duration {bad}") from None

    def _job(self) -> Job:
        return next(job for job in self.problem.jobs if job.id == self.name)

    def _node(self) -> Node:
        return next((node for node in self.problem.nodes if node.id == self.name), Node(self.name))

    def _store(self, size: Number) -> Node:
        """Stock is cut to fit. A larger store can leave its further stock lying, so it still allows more."""
        node, size = self._node(), self._ample() if size == math.inf else size
        levels = {key: getattr(node, key) for key in ("initial", "final", "measured", "reserve")}
        fitted: dict[str, Any] = {
            key: _cut_to(level, size) for key, level in levels.items() if level is not None
        }
        return dataclasses.replace(node, storage=size, **fitted)

    def _ample(self) -> int:
        """A size that is as good as any larger one."""
        problem, name = self.problem, self.name

        def total(capacities: Iterable[PerPeriod]) -> Number:
            return sum(sum(one) if isinstance(one, tuple) else one * problem.horizon for one in capacities)

        inflow = total(
            arc.capacity for arc in problem.arcs if arc.head == name or (arc.two_way and arc.tail == name)
        )
        if inflow == math.inf or name in problem.sources:
            if any(cost < 0 for node in problem.nodes for cost in _entries(node.cost)):
                raise InputError(
                    f"supply at a negative cost might fill {name!r} without end: give a size, not inf"
                )
            # Stock then serves only to be delivered, and every route to a sink has a finite capacity.
            limits = [arc.capacity for arc in problem.arcs] + [node.capacity for node in problem.nodes]
            inflow = total(max(set(_entries(one)) - {math.inf}, default=0) for one in limits)
            inflow /= math.prod(arc.yield_ for arc in problem.arcs)
        return math.ceil(inflow + sum(max(opening(node), closing(node)) for node in problem.nodes)) + 1

    def _changes(self, limit: Any) -> dict[str, Any]:
        problem, name = self.problem, self.name
        if self.kind == "resource":
            return {"resources": FrozenMap({**problem.resources, name: limit})}
        if self.kind == "arc":
            arcs = (
                dataclasses.replace(arc, capacity=limit) if arc.id == name else arc for arc in problem.arcs
            )
            return {"arcs": tuple(arcs)}
        if self.kind == "duration":
            jobs = (
                dataclasses.replace(job, duration=limit) if job.id == name else job for job in problem.jobs
            )
            return {"jobs": tuple(jobs)}
        if self.kind == "storage":
            nodes = {node.id: node for node in problem.nodes}
            return {"nodes": tuple({**nodes, name: self._store(limit)}.values())}
        return {"max_jobs": None if limit == math.inf else limit}


def _entries(value: PerPeriod) -> tuple[Number, ...]:
    return value if isinstance(value, tuple) else (value,)


def find_limit(problem: Problem, vary: str) -> VariedLimit:
    """The limit that a user's words name."""
    if vary in problem.resources and vary.replace("-", "_") not in _COUNTS:
        return VariedLimit(problem, "resource", vary)
    kind, _, name = vary.partition(":")
    kind = "storage" if kind in ("store", "stock") else kind.replace("-", "_")
    if kind == "max_moves" and all(job.planned_start is None for job in problem.jobs):
        raise InputError("max_moves changes nothing here, because no job has a planned_start")
    if kind in _COUNTS and not name:
        return VariedLimit(problem, kind, name)
    names = {
        "resource": list(problem.resources),
        "duration": [job.id for job in problem.jobs],
        "arc": [arc.id for arc in problem.arcs],
        "storage": list(dict.fromkeys(end for arc in problem.arcs for end in (arc.tail, arc.head))),
    }
    if kind not in names or not name:
        hint = Speller([*_COUNTS, *problem.resources]).hint(vary)
        raise InputError(f"cannot vary {vary!r}: choose {_CHOICES}{hint}")
    if name not in names[kind]:
        thing = {"storage": "node", "duration": "job"}.get(kind, kind)
        raise InputError(f"the problem has no {thing} {name!r}{Speller(names[kind]).hint(name)}")
    return VariedLimit(problem, kind, name)


def _cut_to(level: Stock, size: Number) -> Stock:
    """An amount in a store, with its products cut back alike until it fits."""
    if not isinstance(level, Mapping):
        return min(level, size)
    share = size / in_all(level) * (1 - 1e-12) if in_all(level) > size else 1
    return {name: amount * share for name, amount in level.items()}
