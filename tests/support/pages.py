"""A small port whose figures can be worked out by eye, for the tests of reports and studies."""

from datetime import datetime, timedelta

from shutplan.model.calendar import Calendar
from shutplan.model.problem import Arc, Job, Problem

PLAN = {"tamping": 3, "belt": 3, "boom": 4}
"""The best plan with two crews. Its flows are 10, 10, 0, 0, 10, 10."""

HOSTILE = "</script><img src=x onerror=alert(1)><!-- {{ 7*7 }} &amp; \"'"


def port(crew=2):
    """With one crew the best throughput is 32, with two 40, and a third is worth nothing."""
    uses = {"crew": 1}
    return Problem(
        6,
        ("mine",),
        ("ship",),
        (
            Arc("rail", "mine", "port", 10),
            Arc("loader 1", "port", "ship", 7),
            Arc("loader 2", "port", "ship", 5),
        ),
        (
            Job(
                "tamping", ("rail",), duration=2, earliest_start=2, latest_start=4, uses=uses, planned_start=3
            ),
            Job("belt", ("loader 1",), uses=uses, planned_start=1),
            Job("boom", ("loader 2",), uses=uses, planned_start=1),
        ),
        resources={"crew": crew},
        calendar=Calendar(datetime(2027, 1, 4), timedelta(weeks=1)),
        name="Port",
    )
