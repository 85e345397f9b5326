"""Numbers as they are typed around the world."""

import math
import re
from collections.abc import Callable

from shutplan.model.values import UNLIMITED

_PLAIN = re.compile(r"[+-]?(\d{1,310}\.?\d{0,400}|\.\d{1,400})([eE][+-]?\d{1,4})?", re.ASCII)
_SPACED_THOUSANDS = re.compile("(?<=\\d)[ '\u00a0\u2009\u202f\u2019_](?=\\d{3}(?!\\d))")
_WIDE = {0xFEE0 + code: code for code in range(ord("+"), ord("9") + 1)} | {0x2212: ord("-")}
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?", re.ASCII),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?", re.ASCII),
}


def readings(text: str) -> dict[str, int | float]:
    """What a text is worth under each decimal mark with which it is a number at all."""
    if text.lower() in UNLIMITED:
        return {".": math.inf, ",": math.inf}
    if len(text) > 800 or ":" in text or text.count("-") > 1 + ("e" in text.lower()):
        return {}
    text = _SPACED_THOUSANDS.sub("", text.removeprefix("'").translate(_WIDE))
    found: dict[str, int | float] = {}
    for mark, thousands in (".,", ",."):
        if thousands not in text or _GROUPED[mark].fullmatch(text):
            plain = text.replace(thousands, "").replace(mark, ".")
            if _PLAIN.fullmatch(plain):
                found[mark] = int(plain) if plain.lstrip("+-").isdigit() else plainest(float(plain))
    return found


def plainest(number: int | float) -> int | float:
    """12 for 12.0."""
    return int(number) if abs(number) < 2**53 and not number % 1 else number


def decimal_evidence(text: str) -> str | None:
    """The decimal mark that a cell proves, as 12,5 and "2.5 days" do."""
    marks = readings(re.sub(r" ?(%|[a-z]{1,7})$", "", text)) if "," in text or "." in text else {}
    return next(iter(marks)) if len(marks) == 1 else None


def read_number(text: str, settle: Callable[[str, dict[str, int | float]], str]) -> int | float | None:
    """The number in a text, if any. `settle` picks the decimal mark where it matters."""
    found = readings(text)
    if len(set(found.values())) > 1:
        return found[settle(text, found)]
    return next(iter(found.values()), None)
