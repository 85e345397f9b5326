"""The method `columns`: one-period jobs, planned as sets that share a period."""

from shutplan.flow.instance import Instance


def why_not(instance: Instance) -> str | None:
    """The condition that fails, if any."""
    return "it accepts no problem yet"
