"""What every reader produces: a problem in the shape of the JSON format, not yet validated."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from shutplan.model.errors import Fault, InputError

Notify = Callable[[str], None]
Locate = Callable[[Fault], str]


@dataclass
class Draft:
    """The data, what the reader found wrong with it, and how to point at the origin of each part."""

    data: dict[str, Any]
    origin: str = ""
    faults: list[Fault] = field(default_factory=list)
    places: dict[str, Locate] = field(default_factory=dict)  # by top-level key
    spots: dict[tuple[str, Any], str] = field(default_factory=dict)  # by top-level key and item
    excused: set[tuple[Any, ...]] = field(default_factory=set)  # missing because of a fault on record
    notes: list[str] = field(default_factory=list)
    infer_horizon: bool = False

    def describe(self, fault: Fault) -> str:
        """A fault's message after its file, row and column."""
        locate = self.places.get(fault.table, lambda fault: self.origin)
        place = self.spots.get(fault[:2]) or locate(fault)
        return f"{place}: {fault.message}" if place else fault.message

    def error(self) -> InputError:
        """The error that names every offender so far."""
        faults = (fault for fault in self.faults if fault[:3] not in self.excused)
        return InputError(*dict.fromkeys(map(self.describe, faults)))

    def complain(self, message: str) -> None:
        """Record an offender whose message already says where it is."""
        self.places[""] = lambda fault: ""
        self.faults.append(Fault("", len(self.faults), "", message))

    def override(self, key: str, value: Any) -> None:
        """Replace a setting with one that the caller gave."""
        self.data[key] = value
        self.places[key] = lambda fault: ""
        self.faults = [fault for fault in self.faults if fault.table != key]

    def shorten(self, horizon: Any) -> None:
        """Cut the lists that have a value for each period down to a shorter horizon."""
        own = self.data.get("horizon")
        if not (isinstance(own, int) and isinstance(horizon, int) and 0 < horizon < own):
            return
        lists = [self.data.get("max_jobs")]
        if isinstance(resources := self.data.get("resources"), dict):
            lists += resources.values()
        for table in ("arcs", "nodes"):
            if isinstance(records := self.data.get(table), list):
                lists += [record.get("capacity") for record in records if isinstance(record, dict)]
        for series in lists:
            if isinstance(series, list) and len(series) == own and not isinstance(series[0], dict):
                del series[horizon:]

    def take_jobs(self, other: "Draft") -> None:
        """Replace the jobs with those of another file."""
        self.override("jobs", other.data.get("jobs"))
        self.places["jobs"] = lambda fault: other.origin
        self.places.update(other.places)
        self.faults += other.faults
        self.notes += other.notes
