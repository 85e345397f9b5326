"""A plan as an iCalendar file (RFC 5545), with an event for each job."""

import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime

from shutplan.formats.result import last_period
from shutplan.model.calendar import Calendar
from shutplan.model.errors import InputError
from shutplan.model.phrases import description_of, label
from shutplan.model.problem import Problem

_LINE_BYTES = 75
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029]")


def dated(problem: Problem, path: object) -> Calendar:
    """The problem's calendar, without which there are no events."""
    if problem.calendar is None:
        raise InputError(f"{path}: an .ics file needs dates, and the problem has no calendar")
    return problem.calendar


def ics_bytes(problem: Problem, starts: Mapping[str, int | None], path: object) -> bytes:
    """The events. A job keeps its UID from plan to plan, so that importing again moves it."""
    import hashlib  # loads OpenSSL, which no other schedule needs

    calendar, problem = dated(problem, path), problem.expanded()
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//shutplan//plan//EN"]
    lines += [f"X-WR-CALNAME:{_text(problem.name)}"] if problem.name else []
    stamp = f"DTSTAMP:{datetime.now(UTC):%Y%m%dT%H%M%SZ}"
    for job in problem.jobs:
        if (start := starts.get(job.id)) is None:
            continue
        identity = hashlib.sha256(repr((problem.name, job.id)).encode()).hexdigest()[:32]
        title = " ".join(dict.fromkeys(filter(None, (job.id, description_of(job)))))
        lines += ["BEGIN:VEVENT", f"UID:shutplan-{identity}", stamp, f"SUMMARY:{_text(title)}"]
        lines.append(_moment("DTSTART", calendar, start))
        if job.duration:
            lines.append(_moment("DTEND", calendar, last_period(problem, job, start) + 1))
        if assets := (*job.arcs, *job.nodes):
            lines.append(f"LOCATION:{_text(', '.join(assets))}")
        details = [f"{name}: {text}" for name, text in job.extra.items()]
        if job.planned_start not in (None, start) and not job.started:
            details.insert(0, f"Moved from {label(problem, job.planned_start or 0)}")
        if details:
            lines.append("DESCRIPTION:" + "\\n".join(map(_text, details)))
        lines += ["TRANSP:TRANSPARENT", "END:VEVENT"]
    return b"".join(piece + b"\r\n" for line in [*lines, "END:VCALENDAR"] for piece in _folded(line))


def _moment(name: str, calendar: Calendar, period: int) -> str:
    """Whole days as dates, times in UTC if the zone is known, and otherwise on the reader's own clock."""
    digits = re.sub("[-:]", "", calendar.utc(calendar.begins(period)).isoformat()[:19])
    if calendar.whole_days:
        return f"{name};VALUE=DATE:{calendar.label(period).replace('-', '')}"
    return f"{name}:{digits}{'Z' if calendar.time_zone else ''}"


def _text(text: str) -> str:
    escaped = re.sub(r"[\\;,]", r"\\\g<0>", text)
    return _CONTROLS.sub(" ", re.sub(r"\r\n?|\n", r"\\n", escaped))


def _folded(line: str) -> Iterator[bytes]:
    rest = line.encode()
    while len(rest) > _LINE_BYTES:
        cut = _LINE_BYTES
        while rest[cut] & 0xC0 == 0x80:  # never inside a character
            cut -= 1
        yield rest[:cut]
        rest = b" " + rest[cut:]
    yield rest
