"""DIMACS maximum-flow files. Arcs have no names there, so they get their numbers, counted from 1."""

import re

from shutplan.formats.benchmark import by_line, declare_lone_terminals, number_or_text, numbered_lines
from shutplan.formats.draft import Draft
from shutplan.model.wording import shown

_PROBLEM_LINE = re.compile(r"(?:^|[\r\n])[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+", re.IGNORECASE)


def is_dimacs(text: str) -> bool:
    """Whether a text has a DIMACS problem line."""
    return bool(_PROBLEM_LINE.search(text, 0, 100_000))


def read_dimacs(text: str, origin: str) -> Draft:
    """A network from `p max NODES ARCS`, `n NODE s|t` and `a TAIL HEAD CAPACITY` lines."""
    draft = Draft({"arcs": []}, origin, infer_horizon=True)
    arcs, lines = draft.data["arcs"], []
    node_count, arc_count = 0, None

    def node(word: str, line: int) -> str:
        number = number_or_text(word)
        if not (isinstance(number, int) and 1 <= number <= node_count):
            draft.complain(f"{origin}, line {line}: node {shown(word)} is not between 1 and {node_count}")
        return str(number)

    for line, words in numbered_lines(text):
        match [word.lower() for word in words]:
            case ["a", tail, head, capacity]:
                ends = {"from": node(tail, line), "to": node(head, line)}
                arcs.append({"id": str(len(arcs) + 1), **ends, "capacity": number_or_text(capacity)})
                lines.append(line)
            case ["n", name, "s" | "t" as role]:
                draft.data.setdefault("source" if role == "s" else "sink", []).append(node(name, line))
            case ["p", "max", nodes, count] if arc_count is None and _are_counts(nodes, count):
                node_count, arc_count = int(nodes), int(count)
            case [first, *_] if not first.startswith("c"):
                expected = "'p max NODES ARCS' once, 'n NODE s', 'n NODE t' or 'a TAIL HEAD CAPACITY'"
                draft.complain(f"{origin}, line {line}: expected {expected}, not {shown(' '.join(words))}")
    if arc_count not in (None, len(arcs)):
        draft.complain(f"{origin}: the problem line announces {arc_count} arcs, but there are {len(arcs)}")
    draft.places["arcs"] = by_line(origin, lines)
    declare_lone_terminals(draft.data, [*draft.data.get("source", ()), *draft.data.get("sink", ())])
    return draft


def _are_counts(*words: str) -> bool:
    return all(word.isdigit() and isinstance(number_or_text(word), int) for word in words)
