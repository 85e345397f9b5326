"""What every reader produces: a problem in the shape of the JSON format, not yet validated."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from shutplan.model.errors import Fault

Notify = Callable[[str], None]
Locate = Callable[[Fault], str]


@dataclass
class Draft:
    """The data, what the reader found wrong with it, and how to point at the origin of each part."""

    data: dict[str, Any]
    origin: str = ""
    faults: list[Fault] = field(default_factory=list)
    places: dict[str, Locate] = field(default_factory=dict)  # by top-level key
    notes: list[str] = field(default_factory=list)
    infer_horizon: bool = False

    def describe(self, fault: Fault) -> str:
        """A fault's message after its file, row and column."""
        place = self.places[fault.table](fault) if fault.table in self.places else self.origin
        return f"{place}: {fault.message}" if place else fault.message

    def complain(self, message: str) -> None:
        """Record an offender whose message already says where it is."""
        self.places[""] = lambda fault: ""
        self.faults.append(Fault("", len(self.faults), "", message))

    def override(self, key: str, value: Any) -> None:
        """Replace a setting with one that the caller gave."""
        self.data[key] = value
        self.places[key] = lambda fault: ""
        self.faults = [fault for fault in self.faults if fault.table != key]

    def take_jobs(self, other: "Draft") -> None:
        """Replace the jobs with those of another file."""
        self.override("jobs", other.data.get("jobs"))
        self.places["jobs"] = lambda fault: other.origin
        self.places.update(other.places)
        self.faults += other.faults
        self.notes += other.notes
