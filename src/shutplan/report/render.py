"""A template, its style and its scripts as one self-contained HTML file."""

import base64
import decimal
import functools
import hashlib
import math
import os
from collections.abc import Sequence
from importlib import resources
from typing import Any

import jinja2

from shutplan import __version__
from shutplan.formats.files import write_atomically
from shutplan.model.problem import Number


def write_page(
    path: str | os.PathLike[str], template: str, scripts: Sequence[str] = (), **values: Any
) -> None:
    """Fill in a template. Every value is escaped, and the page may run its own script and load nothing."""
    script = "\n".join(['"use strict";', *map(_asset, scripts)]) if scripts else ""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    own = {"style": _asset("page.css"), "script": script, "script_hash": digest, "version": __version__}
    write_atomically(path, _templates().get_template(template).render(own | values).encode(errors="replace"))


def amount(value: Number | None) -> str:
    """A number with thousands separators, without the noise in a float's last digits."""
    if value is None:
        return "\N{EN DASH}"
    if value == math.inf:
        return "unlimited"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.12g}"


def signed(value: Number) -> str:
    """An amount with its sign."""
    return {1: "+", 0: "", -1: "\N{MINUS SIGN}"}[(value > 0) - (value < 0)] + amount(abs(value))


def percent(part: Number, whole: Number) -> str:
    """A share as a percentage. A share above zero never shows as zero."""
    share = abs(part) / whole if whole else 0
    if share == 0:
        return "0%"
    return f"{share:.1%}" if share >= 0.01 else f"{share:.2%}" if share >= 1e-4 else "less than 0.01%"


def percent_up(part: Number, whole: Number) -> str:
    """A share to two significant digits, rounded up: "within 1.5%" must not be said of 1.54%."""
    share = decimal.Context(2, decimal.ROUND_CEILING).divide(
        decimal.Decimal(str(part)), decimal.Decimal(str(whole or 1))
    )
    return f"{(100 * share).normalize():f}%"


def _asset(name: str) -> str:
    return (resources.files("shutplan.report") / "assets" / name).read_text(encoding="utf-8")


@functools.cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(amount=amount, signed=signed, percent=percent, percent_up=percent_up)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
