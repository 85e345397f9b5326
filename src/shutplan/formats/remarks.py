"""What is valid in a problem but probably a slip."""

import re
import unicodedata
from collections.abc import Iterator

from shutplan.model.problem import Problem
from shutplan.model.wording import listed, shown

_MOST = 10


def remarks(problem: Problem) -> Iterator[str]:
    """Nodes exist by being named, so a misspelt one cuts the network without any error."""
    first: dict[str, str] = {}
    lookalikes = []
    for name in dict.fromkeys([arc.tail for arc in problem.arcs] + [arc.head for arc in problem.arcs]):
        folded = unicodedata.normalize("NFKC", name).casefold()
        other = first.setdefault(re.sub(r"[\s_]|^0+|\.0*$", "", folded), name)
        if other != name:
            lookalikes.append(f"{shown(other)} and {shown(name)} look alike, but are different nodes.")
    yield from lookalikes[:_MOST]
    if problem.resources and problem.jobs:
        used = {name for job in problem.jobs for name in job.uses}
        if idle := [name for name in problem.resources if name not in used]:
            yield f"No job uses {listed(idle)}."
