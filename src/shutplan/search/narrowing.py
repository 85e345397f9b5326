"""Narrower windows, for problems whose windows are too wide to hold cell by cell."""

import dataclasses

import numpy as np

from shutplan.flow.compiled import Ints
from shutplan.flow.instance import Instance
from shutplan.flow.periods import ABSENT
from shutplan.flow.spans import total_reach

_MOST_REACH = 15_000_000


def narrowed(instance: Instance, hint: Ints | None) -> Instance:
    """The instance, if it fits; otherwise each task keeps the starts near its hint or an even spread."""
    if total_reach(instance) <= _MOST_REACH:
        return instance
    earliest, latest = instance.earliest, instance.latest
    centre = earliest + (latest - earliest + 1) * np.arange(instance.tasks) // instance.tasks
    if hint is not None:
        placed = hint != earliest
        placed[instance.task_of[instance.planned != ABSENT]] = True
        centre = np.where(placed, hint, centre)
    half = max(1, _MOST_REACH // (len(instance.outages.arc) + len(instance.loads.owner)) // 4)
    return dataclasses.replace(
        instance, earliest=np.maximum(earliest, centre - half), latest=np.minimum(latest, centre + half)
    )
