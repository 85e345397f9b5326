"""The methods by name, and the choice that `auto` makes among them.

Each is a module with `why_not(instance) -> str | None`, the condition that fails, and `solve(run) -> None`.
They are imported on demand, which keeps `--help` quick.
"""

from __future__ import annotations

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shutplan.flow.instance import Instance

METHODS = {
    "search": "shutplan.search.method",
    "blocks": "shutplan.exact.blocks.method",
    "master": "shutplan.exact.master",
    "columns": "shutplan.exact.columns.method",
    "mip": "shutplan.exact.mip",
    "matching": "shutplan.structured.matching",
    "single-node": "shutplan.structured.single_node",
    "series-parallel": "shutplan.structured.series_parallel",
    "fptas": "shutplan.structured.fptas",
    "ptas": "shutplan.structured.ptas",
    "all-at-once": "shutplan.structured.all_at_once",
    "unit-capacity": "shutplan.structured.unit_capacity",
    "one-at-a-time": "shutplan.structured.one_at_a_time",
    "enumerate": "shutplan.structured.enumeration",
}


def load(name: str) -> ModuleType:
    """The module of a method."""
    return importlib.import_module(METHODS[name])


def choose(instance: Instance, seconds: float = 60.0) -> str:
    """The method that suits an instance's structure and the time allowed."""
    from shutplan.structured.choice import structured_choice

    return structured_choice(instance, seconds) or (
        "blocks" if load("columns").why_not(instance) else "columns"
    )
