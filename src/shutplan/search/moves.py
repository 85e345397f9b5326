"""The moves of the search. A gain is estimated flow less weighted penalties."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shutplan.flow.by_reference import by_reference
from shutplan.flow.compiled import Floats, Ints, inner_kernel, int64
from shutplan.flow.periods import ABSENT
from shutplan.search.outages import Closures, add_flow_losses, shift_outages
from shutplan.search.pool import CutPool
from shutplan.search.rules import Rules, set_penalties, shift_rules

GROUP = 12
"""The most tasks that one move shifts."""


@by_reference
class Timetable(NamedTuple):
    """One thread's plan, with all that follows from it."""

    starts: Ints
    low: Ints  # by task: the starts that the search may try now
    high: Ints
    home: Ints  # by task: its planned start, or ABSENT
    duration: Ints
    closures: Closures
    pool: CutPool
    rules: Rules
    sums: Floats  # by period; scratch
    cost: Floats  # by start; scratch
    group: Ints  # rows of task and former start; scratch
    random: NDArray[np.uint64]


@inner_kernel
def uniform(state: NDArray[np.uint64]) -> float:
    """A number above 0 and below 1, from a 64-bit linear congruential generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (np.int64(state[0] >> np.uint64(12)) + 0.5) * 2.0**-52


@inner_kernel
def move(table: Timetable, task: int, start: int, weight: float) -> float:
    """Give a task a new start, or lift it out of the plan with ABSENT; returns the gain."""
    old = table.starts[task]
    if old == start:
        return 0.0
    table.starts[task] = start
    gain = shift_outages(table.closures, table.pool, table.starts, task, old)
    return gain - weight * shift_rules(table.rules, table.starts, task, old)


@inner_kernel
def redraw(table: Timetable, task: int, heat: float, weight: float) -> float:
    """Price every start of a task and draw one by its Boltzmann weight.

    Without heat a task moves only to gain, or to go home for free.
    """
    low, high, cost, old = table.low[task], table.high[task], table.cost, table.starts[task]
    gain = move(table, task, int64(ABSENT), weight)
    set_penalties(table.rules, table.starts, task, low, high, weight, table.sums, cost)
    add_flow_losses(table.closures, table.pool, task, low, high, table.sums, cost)
    least = math.inf
    for start in range(low, high + 1):
        least = min(least, cost[start])
    chosen = old
    if heat == 0 and low <= table.home[task] <= high and cost[table.home[task]] == least:
        chosen = table.home[task]
    elif heat > 0 or old < 0 or cost[old] > least:
        total = 0.0
        for start in range(low, high + 1):
            excess = cost[start] - least
            total += 1.0 if excess == 0 else math.exp(-excess / heat) if excess < 10 * heat else 0.0
            cost[start] = total
        mark = total * uniform(table.random)
        chosen = low
        while chosen < high and cost[chosen] < mark:
            chosen += 1
    return gain + move(table, task, chosen, weight)


@inner_kernel
def slide(table: Timetable, tasks: Ints, count: int, seed: int, heat: float, weight: float) -> None:
    """Shift a task together with those that lean on it.

    A task joins when it begins or ends where a member does, and the members' step makes its own step pay
    better. The group then goes on in the same direction, and settles at a distance drawn by its gain.
    """
    starts, group = table.starts, table.group
    step = 1 if uniform(table.random) < 0.5 else -1
    if not table.low[seed] <= starts[seed] + step <= table.high[seed]:
        return
    group[0, 0], group[0, 1] = seed, starts[seed]
    size, done = 1, 0
    gain = move(table, seed, starts[seed] + step, weight)
    while done < size:
        member, begin = group[done, 0], group[done, 1]
        end = begin + table.duration[member]
        done += 1
        for index in range(count):
            task = tasks[index]
            start = starts[task]
            finish = start + table.duration[task]
            if start != begin and start != end and finish != begin and finish != end:
                continue
            free = size < GROUP and table.low[task] <= start + step <= table.high[task]
            for other in range(size):
                free = free and group[other, 0] != task
            if free:
                following = move(table, task, start + step, weight)
                move(table, member, begin, weight)
                alone = -move(table, task, start, weight)
                move(table, member, begin + step, weight)
                if following > alone and following - alone > -heat * math.log(uniform(table.random)):
                    gain += move(table, task, start + step, weight)
                    group[size, 0], group[size, 1] = task, start
                    size += 1
    # Adding Gumbel noise to each gain and taking the largest is a Boltzmann draw.
    best, chosen, distance = -heat * math.log(-math.log(uniform(table.random))), 0, 1
    while True:
        noisy = gain - heat * math.log(-math.log(uniform(table.random)))
        if noisy > best:
            best, chosen = noisy, distance
        onward = size > 1 and gain > best - 8 * heat
        for index in range(size):
            task = group[index, 0]
            onward = onward and table.low[task] <= starts[task] + step <= table.high[task]
        if not onward:
            break
        distance += 1
        for index in range(size):
            gain += move(table, group[index, 0], group[index, 1] + distance * step, weight)
    for index in range(size):
        move(table, group[index, 0], group[index, 1] + chosen * step, weight)


@inner_kernel
def exchange(table: Timetable, tasks: Ints, count: int, seed: int, heat: float, weight: float) -> None:
    """Put a task at a random start, and find new starts for a few tasks that were there or at its old one.

    Where rules are tight this swaps tasks; elsewhere it carries overlapping tasks along.
    """
    starts, group, random = table.starts, table.group, table.random
    target = table.low[seed] + int(uniform(random) * (table.high[seed] - table.low[seed] + 1))
    anchor = target if uniform(random) < 0.7 else starts[seed]
    group[0, 0], group[0, 1] = seed, starts[seed]
    size, wanted = 1, 2 + int(3 * uniform(random) ** 2)
    gain = move(table, seed, target, weight)
    for _ in range(min(4 * count, 200)):
        task = tasks[int(uniform(random) * count)]
        if task != seed and anchor - table.duration[task] < starts[task] < anchor + table.duration[seed]:
            group[size, 0], group[size, 1] = task, starts[task]
            gain += move(table, task, int64(ABSENT), weight)
            size += 1
            if size == wanted:
                break
    for index in range(1, size):
        gain += redraw(table, group[index, 0], 0.5 * heat, weight)
    if gain < heat * math.log(uniform(random)):
        for index in range(size):
            move(table, group[index, 0], group[index, 1], weight)
