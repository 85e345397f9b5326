"""From a draft to a problem: keys are checked, and dates, percentages and ranges become plain numbers."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from shutplan.formats import ranges
from shutplan.formats.draft import Draft
from shutplan.formats.timing import NoCalendar, Timeline, calendar_of, is_timed
from shutplan.model import limits, values
from shutplan.model.calendar import Calendar
from shutplan.model.coercion import refuse_too_many, subject
from shutplan.model.errors import Fault, InputError, InvalidProblem
from shutplan.model.frozen import EMPTY, FrozenMap
from shutplan.model.problem import Arc, Job, Node, Number, Problem
from shutplan.model.values import BadValue
from shutplan.model.wording import Speller, shown

VERSION = 1
KEYS = {
    "problem": "version name horizon calendar source sink arcs nodes jobs max_jobs "
    "resources apart together $schema",
    "calendar": "start period",
    "arcs": "id from to capacity two_way extra",
    "nodes": "id capacity extra",
    "jobs": "id arcs nodes duration earliest_start latest_start deadline "
    "reduction uses after planned_start extra",
}
_KNOWN = {table: dict.fromkeys(keys.split()) for table, keys in KEYS.items()}
_PERCENTAGE = re.compile(r"\s*(\d{1,9}(?:\.\d{0,30})?|\.\d{1,30})\s*%\s*", re.ASCII)
_NUMBER_OR_NONE = frozenset({int, float, type(None)})
_STARTS = ("earliest_start", "latest_start", "planned_start")


def build(draft: Draft) -> Problem:
    """The problem that a draft describes, or InputError with every offender and its place."""
    try:
        problem = _Builder(draft).problem()
    except InvalidProblem as invalid:
        # What a reader has refused is missing from the problem; saying so again would be noise.
        refused = {fault[:3] for fault in draft.faults}
        draft.faults += [fault for fault in invalid.faults if fault[:3] not in refused]
    if draft.faults:
        raise draft.error()
    return problem


class _Builder:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.spellers = {kind: Speller(keys) for kind, keys in _KNOWN.items()}
        self.broken_calendar = False
        self.data = self._known_keys(draft.data, "problem", Fault("problem", None, "", ""))
        if (version := self.data.get("version")) is not None and (version != VERSION or version is True):
            message = f"format version {shown(version)} is not known; this release reads version {VERSION}"
            raise InputError(draft.describe(Fault("version", None, "", message)))
        self.calendar = self._attempt(
            self._calendar, self.data.get("calendar"), ("calendar", None, ""), "calendar"
        )
        self.timeline = Timeline(self.calendar)
        self.broken_calendar = self.calendar is None and self.data.get("calendar") is not None
        self.horizon = self._timed(
            self.timeline.horizon, self.data.get("horizon"), ("horizon", None, ""), "horizon"
        )
        self.spread_values = 0

    def problem(self) -> Problem:
        data = self.data
        jobs = [self._job(position, record) for position, record in self._records("jobs")]
        if self.horizon is None and self.draft.infer_horizon:
            self._infer_horizon(jobs)
        resources = _given(data, "resources", EMPTY)
        if isinstance(resources, Mapping):
            resources = {
                name: self._per_period(amount, ("resources", name, ""), f"resource {shown(name)}: amount")
                for name, amount in resources.items()
            }
        return Problem(
            self.horizon,
            data.get("source"),  # type: ignore[arg-type]
            data.get("sink"),  # type: ignore[arg-type]
            tuple([self._arc(position, record) for position, record in self._records("arcs")]),
            tuple(jobs),
            tuple([self._node(position, record) for position, record in self._records("nodes")]),
            self._per_period(data.get("max_jobs"), ("max_jobs", None, ""), "max_jobs", math.inf),
            resources,
            _given(data, "apart", ()),
            _given(data, "together", ()),
            self.calendar,
            data.get("name"),
        )

    def _infer_horizon(self, jobs: list[Job]) -> None:
        reach = [
            job.latest_start + job.duration - 1
            for job in jobs
            if isinstance(job.latest_start, int) and isinstance(job.duration, int)
        ]
        if reach and all(job.latest_start is not None for job in jobs):
            self.horizon = max(reach)
            self.draft.notes.append(
                f"No horizon was given: using {self.horizon}, the last period that any job can reach."
            )
        else:
            message = "horizon is missing: give --horizon, or --jobs with a latest start for every job"
            self.draft.faults.append(Fault("horizon", None, "", message))

    def _known_keys(self, record: Mapping[Any, Any], kind: str, where: Fault) -> dict[str, Any]:
        """A record's known keys. A misspelt one counts as what was meant, so that it causes one error."""
        known = {key: value for key, value in record.items() if key in _KNOWN[kind]}
        speller = self.spellers[kind]
        for key in record:
            if key not in known:
                message = f"{where.message}unknown key {shown(key)}{speller.hint(str(key))}"
                self.draft.faults.append(where._replace(key=str(key), message=message))
                if meant := speller.nearest(str(key)):
                    known.setdefault(meant, record[key])
        return known

    def _records(self, table: str) -> Iterator[tuple[int, Mapping[str, Any]]]:
        given = self.data.get(table) if table == "arcs" else _given(self.data, table, ())
        records = self._attempt(values.sequence, given, (table, None, ""), table) or ()
        refuse_too_many(table, len(records))
        known = _KNOWN[table].keys()
        for position, record in enumerate(records):
            if type(record) is not dict and not isinstance(record, Mapping):
                message = f"{subject(table, position, None)} must be an object with keys, not {shown(record)}"
                self.draft.faults += [Fault(table, position, key, message) for key in known]
                record = {}
            elif not record.keys() <= known:
                prefix = f"{subject(table, position, record.get('id'))}: "
                record = self._known_keys(record, table, Fault(table, position, "", prefix))
            yield position, record

    def _attempt(self, convert: Callable[[Any], Any], value: Any, place: tuple[Any, ...], label: str) -> Any:
        """A converted value, or None after recording why it does not convert."""
        try:
            return convert(value)
        except BadValue as bad:
            table, item, key = place
            self.broken_calendar |= isinstance(bad, NoCalendar)  # once is enough
            self.draft.faults.append(Fault(table, item, key, f"{label} {bad}"))
            return None

    def _timed(self, convert: Callable[[Any], Any], value: Any, place: tuple[Any, ...], label: str) -> Any:
        if self.broken_calendar and is_timed(value):
            return None
        return self._attempt(convert, value, place, label)

    def _calendar(self, given: Any) -> Calendar | None:
        if given is None or isinstance(given, Calendar):
            return given
        if not isinstance(given, Mapping):
            raise BadValue(f'must be like {{"start": "2027-01-04", "period": "1w"}}, not {shown(given)}')
        known = self._known_keys(given, "calendar", Fault("calendar", None, "", "calendar: "))
        if missing := [key for key in _KNOWN["calendar"] if known.get(key) is None]:
            raise BadValue(f'{" and ".join(missing)} is missing: give a start date and a period such as "1d"')
        return calendar_of(known["start"], known["period"])

    def _per_period(
        self, value: Any, place: tuple[Any, ...], label: str, default: Number | None = None
    ) -> Any:
        if not ranges.is_ranged(value):
            return value
        horizon = self.horizon
        if self.broken_calendar or not (isinstance(horizon, int | float) and 1 <= horizon <= limits.HORIZON):
            return 0
        self.spread_values += int(horizon)
        if self.spread_values > limits.PERIOD_VALUES:
            message = f"ranges give more values by period than the limit of {limits.PERIOD_VALUES:,}"
            raise InvalidProblem(Fault("horizon", None, "size", message))
        return self._attempt(
            lambda given: ranges.spread(given, self.timeline, int(horizon), default), value, place, label
        )

    def _capacity(self, table: str, position: int, record: Mapping[str, Any], default: Number | None) -> Any:
        capacity = _given(record, "capacity", default)
        if type(capacity) in _NUMBER_OR_NONE:
            return capacity
        label = f"{subject(table, position, record.get('id'))}: capacity"
        return self._per_period(capacity, (table, position, "capacity"), label, default)

    def _arc(self, position: int, record: Mapping[str, Any]) -> Arc:
        get: Callable[[str], Any] = record.get
        capacity = self._capacity("arcs", position, record, None)
        two_way = _given(record, "two_way", False)
        return Arc(get("id"), get("from"), get("to"), capacity, two_way, _frozen(get("extra")))

    def _node(self, position: int, record: Mapping[str, Any]) -> Node:
        get: Callable[[str], Any] = record.get
        return Node(get("id"), self._capacity("nodes", position, record, math.inf), _frozen(get("extra")))

    def _job(self, position: int, record: Mapping[str, Any]) -> Job:
        get: Callable[[str], Any] = record.get
        times = [get("duration"), get("earliest_start"), get("latest_start"), get("planned_start")]
        reduction = _given(record, "reduction", 1)
        if "deadline" in record or not _NUMBER_OR_NONE.issuperset(map(type, times)):
            times = self._times(position, record)
        if isinstance(reduction, str) and (percentage := _PERCENTAGE.fullmatch(reduction)):
            reduction = float(Decimal(percentage[1]) / 100)
        duration, earliest, latest, planned = times
        return Job(
            get("id"),
            _listed(get("arcs")),
            _listed(get("nodes")),
            1 if duration is None else duration,
            earliest,
            latest,
            reduction,
            _frozen(get("uses")),
            _listed(get("after")),
            planned,
            _frozen(get("extra")),
        )

    def _times(self, position: int, record: Mapping[str, Any]) -> list[Any]:
        who = subject("jobs", position, record.get("id"))

        def field(key: str, convert: Callable[[Any], Any]) -> Any:
            value = record.get(key)
            return (
                None
                if value is None
                else self._timed(convert, value, ("jobs", position, key), f"{who}: {key}")
            )

        def refuse(key: str, cause: str) -> None:
            self.draft.faults.append(Fault("jobs", position, key, f"{who}: empty window: {cause}"))

        timeline = self.timeline
        duration = field("duration", timeline.duration)
        earliest = field("earliest_start", timeline.earliest_start)
        latest = field("latest_start", timeline.latest_start)
        deadline = field("deadline", timeline.deadline)
        planned = field("planned_start", timeline.start)
        if _NUMBER_OR_NONE.issuperset(map(type, (duration, earliest, latest))):
            if is_timed(record.get("latest_start")) and latest is not None and (earliest or 1) > latest:
                dates = " and ".join(shown(record.get(key) or 1) for key in _STARTS[:2])
                refuse("latest_start", f"no period begins between earliest_start and latest_start, {dates}")
            if deadline is not None and abs(duration or 1) < 10**15:
                by_deadline = deadline - int(duration or 1) + 1
                if by_deadline < (earliest or 1):
                    cause = f"its duration does not fit before the deadline, {shown(record['deadline'])}"
                    refuse("deadline", cause)
                else:
                    latest = by_deadline if latest is None else min(latest, by_deadline)
        return [duration, earliest, latest, planned]


def _given(record: Mapping[str, Any], key: str, default: Any) -> Any:
    value = record.get(key)
    return default if value is None else value


def _listed(value: Any) -> Any:
    return () if value is None else tuple(value) if type(value) is list else value


def _frozen(value: Any) -> Any:
    return EMPTY if value is None else FrozenMap(value) if type(value) is dict else value
