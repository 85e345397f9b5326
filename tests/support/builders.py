"""Short ways to write small problems in tests."""

from shutplan.model.problem import Arc, Problem


def parallel(horizon, *jobs, **rules):
    """Two parallel arcs `a` and `b` of 5 behind a `main` of 7: either costs 2 alone, and both cost 7."""
    arcs = (Arc("main", "s", "m", 7), Arc("a", "m", "t", 5), Arc("b", "m", "t", 5))
    return Problem(horizon, ("s",), ("t",), arcs, jobs, **rules)


def fixed(period):
    """The keywords of a job that must start in one period."""
    return {"earliest_start": period, "latest_start": period}
