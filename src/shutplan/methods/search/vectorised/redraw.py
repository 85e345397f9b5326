"""The one move: lift a task, price all its starts, and draw one by its Boltzmann weight.

Idea: each step is the same for every period, so it is made for `WIDTH` periods at once, with no branch on
what they hold.

Invariant: each part of the tree holds the sum or the least of its children, and `spare` what the placed tasks
leave. All are whole numbers that a lane holds exactly.

Cost: the task's reach over `WIDTH`, times the series parts above its arc. A task on several arcs climbs the
tree for each of them.
"""

import math

from shutplan.methods.search.moves import uniform
from shutplan.methods.search.vectorised import tuning
from shutplan.methods.search.vectorised.state import (
    CUTS,
    GAP,
    IS_LATER,
    LAGS,
    LOADS,
    LOSSES,
    OTHER,
    SUMS,
    LanePlan,
    LaneTree,
)
from shutplan.runtime.compiled import inline_kernel, inner_kernel
from shutplan.runtime.lanes import (
    WIDTH,
    Lanes,
    each,
    greater,
    if_less,
    lane_numbers,
    last_of,
    least_of,
    lesser,
    load,
    running_sums,
    store,
)


@inner_kernel
def redraw(plan: LanePlan, task: int, heat: float, weight: float) -> None:
    """Give a task a new start. `weight` is the price of a typical load's overload for one period."""
    low, high = _between_neighbours(plan, task)
    add_task(plan, task, -1.0)
    reach = high - low + plan.duration[task]
    _set_lost_flow(plan, task, low, reach)
    _add_overloads(plan, task, low, reach, weight)
    plan.starts[task] = _draw_start(plan, task, low, high - low + 1, heat)
    add_task(plan, task, 1.0)


@inner_kernel
def add_task(plan: LanePlan, task: int, count: float) -> None:
    """Place a task at its start with a `count` of 1, or lift it from there with -1."""
    end = plan.starts[task] + plan.duration[task]
    for period in range(plan.starts[task], end, WIDTH):
        counts = if_less(lane_numbers(), each(end - period), each(count), each(0))
        for entry in range(plan.first[task, LOADS], plan.first[task + 1, LOADS]):
            spare = load(plan.spare, plan.resource[entry], period)
            store(plan.spare, plan.resource[entry], period, spare - counts * each(plan.amount[entry]))
        _add_cuts(plan, task, period, counts)


@inline_kernel
def _add_cuts(plan: LanePlan, task: int, period: int, counts: Lanes) -> None:
    tree = plan.tree
    for entry in range(plan.first[task, CUTS], plan.first[task + 1, CUTS]):
        cut = plan.cuts[entry]
        store(tree.running, cut, period, load(tree.running, cut, period) + counts)
        leaf = tree.leaf[cut]
        capacity = load(tree.free, leaf, period)
        for other in range(tree.first_cut[leaf], tree.first_cut[leaf + 1]):
            left = lesser(capacity, load(tree.left, other, period))
            capacity = if_less(each(0), load(tree.running, other, period), left, capacity)
        _climb(tree, leaf, period, capacity)


@inline_kernel
def _climb(tree: LaneTree, part: int, period: int, capacity: Lanes) -> None:
    """Set a part's capacity, and bring those above it up to date."""
    while True:
        change = capacity - load(tree.capacity, part, period)
        store(tree.capacity, part, period, capacity)
        part = tree.parent[part]
        if part < 0:
            return
        if tree.is_series[part]:
            for entry in range(tree.first_child[part], tree.first_child[part + 1]):
                capacity = lesser(capacity, load(tree.capacity, tree.children[entry], period))
        else:
            capacity = load(tree.capacity, part, period) + change


@inline_kernel
def _between_neighbours(plan: LanePlan, task: int) -> tuple[int, int]:
    """The first and the last start that keep the task's lags."""
    low, high = plan.low[task], plan.high[task]
    for entry in range(plan.first[task, LAGS], plan.first[task + 1, LAGS]):
        other, gap = plan.starts[plan.lags[entry, OTHER]], plan.lags[entry, GAP]
        if plan.lags[entry, IS_LATER]:
            high = min(high, other - gap)
        else:
            low = max(low, other + gap)
    return low, high


@inline_kernel
def _set_lost_flow(plan: LanePlan, task: int, begin: int, length: int) -> None:
    """Set the LOSSES to the flow that a lifted task would take from each period from `begin`."""
    tree, first = plan.tree, plan.first[task, CUTS]
    capacity, left, scratch = tree.capacity, tree.left, plan.scratch
    if plan.first[task + 1, CUTS] != first + 1:
        root = len(tree.parent) - 1
        for step in range(0, length, WIDTH):
            _add_cuts(plan, task, begin + step, each(1))
            with_it = load(capacity, root, begin + step)
            _add_cuts(plan, task, begin + step, each(-1))
            store(scratch, LOSSES, step, load(capacity, root, begin + step) - with_it)
        return
    # The whole tree loses what the arc loses, less the slack of each series part on the way up.
    cut = plan.cuts[first]
    leaf = tree.leaf[cut]
    for step in range(0, length, WIDTH):
        drop = load(capacity, leaf, begin + step) - load(left, cut, begin + step)
        store(scratch, LOSSES, step, greater(drop, each(0)))
    for entry in range(tree.first_in_series[leaf], tree.first_in_series[leaf + 1]):
        part = tree.in_series[entry]
        above = tree.parent[part]
        for step in range(0, length, WIDTH):
            slack = load(capacity, part, begin + step) - load(capacity, above, begin + step)
            store(scratch, LOSSES, step, greater(load(scratch, LOSSES, step) - slack, each(0)))


@inline_kernel
def _add_overloads(plan: LanePlan, task: int, begin: int, length: int, weight: float) -> None:
    """Add to the LOSSES the price of what a lifted task would hold beyond the limits."""
    spare, scratch = plan.spare, plan.scratch
    for entry in range(plan.first[task, LOADS], plan.first[task + 1, LOADS]):
        resource, amount = plan.resource[entry], each(plan.amount[entry])
        price = each(weight * plan.unit_weight[resource])
        for step in range(0, length, WIDTH):
            overload = amount - lesser(amount, greater(load(spare, resource, begin + step), each(0)))
            store(scratch, LOSSES, step, load(scratch, LOSSES, step) + overload * price)


@inline_kernel
def _draw_start(plan: LanePlan, task: int, low: int, choices: int, heat: float) -> int:
    """Draw by the LOSSES. Taking Gumbel noise off each start's price and choosing the least does that."""
    scratch, costs, noise, duration = plan.scratch, plan.cost_row, plan.noise, plan.duration[task]
    total = each(0)
    for step in range(0, choices - 1 + duration, WIDTH):
        sums = running_sums(load(scratch, LOSSES, step))
        store(scratch, SUMS, step + 1, total + sums)
        total += last_of(sums)
    first_cost, first_noise = plan.origin[task] + low, int(uniform(plan.random) * tuning.NOISE_DRAWS)
    least, chosen, numbers = each(math.inf), each(0), lane_numbers()
    for step in range(0, choices, WIDTH):
        price = load(scratch, SUMS, step + duration) - load(scratch, SUMS, step)
        price += load(costs, 0, first_cost + step) - each(heat) * load(noise, 0, first_noise + step)
        price = if_less(numbers, each(choices), price, each(math.inf))
        least, chosen = lesser(price, least), if_less(price, least, numbers, chosen)
        numbers += each(WIDTH)
    return low + int(least_of(if_less(each(least_of(least)), least, each(math.inf), chosen)))
