"""How much the block method prepares before it branches."""

from shutplan.lowering.instance import Instance
from shutplan.lowering.spans import has_narrow_windows, typical_reach
from shutplan.methods.bounds.blocks import tuning


def block_columns(instance: Instance) -> float:
    """About how many starts the first, long blocks have each. Pivots grow dearer faster than that."""
    length = 2 * tuning.BLOCK_REACHES * typical_reach(instance)
    return float((instance.latest - instance.earliest + 1).sum()) * min(1.0, length / instance.horizon)


def pricing_tails(instance: Instance) -> tuple[float, ...]:
    """With narrow windows, trees are small and need little help."""
    return tuning.NARROW_PRICING_TAILS if has_narrow_windows(instance) else tuning.PRICING_TAILS
