"""The network and job files of the public benchmark by Boland, Kalinowski, Waterer and Zheng."""

import re
from collections.abc import Iterator
from typing import Any

from shutplan.formats.draft import Draft, Locate
from shutplan.model.wording import shown

_NUMBER = re.compile(r"[+-]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][+-]?\d{1,3})?", re.ASCII)
_NETWORK = re.compile(r"^\s*node[ \t]+\S+\s*[\r\n]\s*arc[ \t]+\S+[ \t]*:", re.IGNORECASE | re.MULTILINE)


def is_network(text: str) -> bool:
    """Whether a text looks like a benchmark network."""
    return bool(_NETWORK.search(" \n".join(text[:5000].replace("\r", "\n").split("\n")[:50])))


def is_job_list(text: str) -> bool:
    """Whether a text looks like a benchmark job list rather than a table with a header."""
    words = next(numbered_lines(text[:5000]), (0, []))[1]
    return not words or (len(words) == 2 and words[0].lower() == "arc") or bool(_NUMBER.fullmatch(words[-1]))


def read_network(text: str, origin: str) -> Draft:
    """A network: each `node V` is followed by its `arc ID : HEAD CAPACITY` lines."""
    draft = Draft({"arcs": []}, origin, infer_horizon=True)
    lines: list[int] = []
    declared: list[str] = []
    for line, words in numbered_lines(text.replace(":", " ")):
        match [words[0].lower(), *words[1:]]:
            case ["node", name]:
                declared.append(name)
            case ["arc", name, head, capacity] if declared:
                arc = {"id": name, "from": declared[-1], "to": head, "capacity": number_or_text(capacity)}
                draft.data["arcs"].append(arc)
                lines.append(line)
            case ["source" | "target" as end, name]:
                draft.data.setdefault("source" if end == "source" else "sink", []).append(name)
            case ["a" | "b", _]:
                pass
            case _:
                expected = "'node V', then 'arc ID : HEAD CAPACITY', 'source : V' or 'target : V'"
                draft.complain(f"{origin}, line {line}: expected {expected}, not {shown(' '.join(words))}")
    draft.places["arcs"] = by_line(origin, lines)
    declare_lone_terminals(draft.data, declared)
    return draft


def read_jobs(text: str, origin: str) -> Draft:
    """Jobs as `ID ARC DURATION EARLIEST LATEST`, or as `arc ARC` above `ID EARLIEST LATEST DURATION`."""
    draft = Draft({"jobs": []}, origin)
    lines: list[int] = []
    arc = None
    for line, words in numbered_lines(text):
        if len(words) == 2 and words[0].lower() == "arc":
            arc = words[1]
            continue
        if arc is None and len(words) == 5:
            name, asset, duration, earliest, latest = words
        elif arc is not None and len(words) == 4:
            (name, earliest, latest, duration), asset = words, arc
        else:
            expected = "ID ARC DURATION EARLIEST LATEST" if arc is None else "ID EARLIEST LATEST DURATION"
            draft.complain(f"{origin}, line {line}: expected {expected}, not {shown(' '.join(words))}")
            continue
        times = {"duration": duration, "earliest_start": earliest, "latest_start": latest}
        job = {"id": name, "arcs": [asset]} | {key: number_or_text(word) for key, word in times.items()}
        draft.data["jobs"].append(job)
        lines.append(line)
    if arc is not None and lines[-1:] != [line] and not draft.faults:
        draft.complain(f"{origin}, line {line}: the file ends before the job on arc {shown(arc)}")
    draft.places["jobs"] = by_line(origin, lines)
    return draft


def numbered_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """The words of each line that has any, comments aside."""
    for number, line in enumerate(text.replace("\x1a", "").splitlines(), 1):
        if (words := line.split()) and not words[0].startswith("#"):
            yield number, words


def number_or_text(word: str) -> int | float | str:
    """A word as a number; anything else is left for validation to refuse."""
    if not _NUMBER.fullmatch(word):
        return word
    return int(word) if word.lstrip("+-").isdigit() else float(word)


def by_line(origin: str, lines: list[int]) -> Locate:
    """Points at the line that each record came from."""
    return lambda fault: f"{origin}, line {lines[fault.item]}" if isinstance(fault.item, int) else origin


def declare_lone_terminals(data: dict[str, Any], declared: list[str]) -> None:
    """List as nodes the sources and sinks that a file declares but no arc touches."""
    touched = {arc[end] for arc in data["arcs"] for end in ("from", "to")}
    terminals = {*data.get("source", ()), *data.get("sink", ())} - touched
    data["nodes"] = [{"id": name} for name in dict.fromkeys(declared) if name in terminals]
