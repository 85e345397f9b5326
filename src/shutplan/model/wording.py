"""Phrases for error messages."""

import difflib
import reprlib
from collections.abc import Collection, Iterable

_SHORT = reprlib.Repr()
_SHORT.maxlevel, _SHORT.maxstring, _SHORT.maxother = 2, 120, 60


def shown(value: object) -> str:
    """A user's value, quoted, with control characters escaped and of bounded length."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of more than 60 digits"
    return str(value) if hasattr(value, "isoformat") else _SHORT.repr(value)


def listed(names: Iterable[object], joint: str = ", ", most: int = 20) -> str:
    """Several values, cut short when there are many."""
    every = list(names)
    rest = f" and {len(every) - most:,} more" if len(every) > most else ""
    return joint.join(map(shown, every[:most])) + rest


class Speller:
    """Suggests the nearest of some names. It stops searching once that would delay the error."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        self._folded: dict[str, str] = {}
        self._found: dict[str, str | None] = {}
        self._comparisons = 0

    def nearest(self, name: str) -> str | None:
        """The known name that `name` is most like, if any is close."""
        if not self._folded:
            self._folded = {_fold(known): known for known in self._names}
        folded = _fold(name)
        if folded in self._folded:
            return self._folded[folded]
        if folded not in self._found and self._comparisons < 50_000:
            # Among many names, those that sort nearby stand in for the rest.
            pool = list(self._folded)
            if len(pool) > 2_000:
                pool = sorted([*pool, folded])
                place = pool.index(folded)
                pool = pool[max(0, place - 1_000) : place] + pool[place + 1 : place + 1_000]
            self._comparisons += len(pool)
            close = difflib.get_close_matches(folded, pool, n=1)
            self._found[folded] = self._folded[close[0]] if close else None
        return self._found.get(folded)

    def hint(self, name: str) -> str:
        """The end of a message about an unknown name."""
        nearest = self.nearest(name)
        return "" if nearest is None else f"; did you mean {shown(nearest)}?"


def _fold(name: str) -> str:
    return " ".join(word.lstrip("0") or "0" for word in name[:120].casefold().replace("_", " ").split())
