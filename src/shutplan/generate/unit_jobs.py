"""The paper's problem on a given network: one-period jobs that may run in any period."""

from collections.abc import Iterable, Sequence

from shutplan.model.errors import InputError
from shutplan.model.problem import Arc, Job, Problem

Link = tuple[str, str, int]
"""Tail, head and capacity. The source is "s" and the sink "t"."""

Limit = int | Sequence[int] | None
"""The paper's K, its K_i, or no limit."""


def unit_job_problem(
    name: str, links: Sequence[Link], horizon: int, max_jobs: Limit, shut: Iterable[int] | None = None
) -> Problem:
    """A problem with one job on each of the links numbered in `shut`, or on all of them."""
    numbers = range(len(links)) if shut is None else sorted(shut)
    return Problem(
        horizon,
        ("s",),
        ("t",),
        tuple(Arc(f"a{number}", *link) for number, link in enumerate(links)),
        tuple(Job(f"j{number}", (f"a{number}",)) for number in numbers),
        max_jobs=max_jobs if max_jobs is None or isinstance(max_jobs, int) else tuple(max_jobs),
        name=name,
    )


def require_at_least(**settings: tuple[int, int]) -> None:
    """Refuse each setting whose value, the first of its pair, is below the second."""
    faults = [
        f"{name.replace('_', ' ')} must be at least {least}, not {value}"
        for name, (value, least) in settings.items()
        if value < least
    ]
    if faults:
        raise InputError(*faults)
