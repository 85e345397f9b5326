"""The search's entry points from Python: one stretch of annealing, of repair, or of plain moving."""

from shutplan.flow.compiled import Flags, Ints, inner_kernel, int64, kernel
from shutplan.search.moves import Timetable, exchange, move, redraw, slide, uniform
from shutplan.search.rules import BROKEN, blame


@kernel
def sweep(
    table: Timetable,
    tasks: Ints,
    rounds: int,
    heat: float,
    weight: float,
    slides: float,
    exchanges: float,
    halt: Flags,
) -> int:
    """Make `rounds` moves for each of the tasks that matters, which are put first; returns how many moves."""
    count = int64(0)
    for index in range(len(tasks)):
        if _matters(table, tasks[index]):
            tasks[count], tasks[index] = tasks[index], tasks[count]
            count += 1
    for _ in range(rounds * count):
        if halt[0]:
            break
        task = tasks[int(uniform(table.random) * count)]
        kind = uniform(table.random)
        if kind < slides:
            slide(table, tasks, count, task, heat, weight)
        elif kind < slides + exchanges:
            exchange(table, tasks, count, task, heat, weight)
        else:
            redraw(table, task, heat, weight)
    return rounds * count


@inner_kernel
def _matters(table: Timetable, task: int) -> bool:
    """Whether a task is under a rule, or can reach a known cut."""
    first, outages = table.rules.first, table.closures.outages
    for rule in range(3):
        if first[task + 1, rule] > first[task, rule]:
            return True
    for outage in range(outages.first[task], outages.first[task + 1]):
        for period in range(table.low[task] + outages.begin[outage], table.high[task] + outages.end[outage]):
            if table.pool.member[table.closures.origin[outage] + period]:
                return True
    return False


@kernel
def mend(table: Timetable, tasks: Ints, weight: float, growth: float, halt: Flags) -> int:
    """Move each task that has a part in a broken rule to its cheapest start; returns how many there were.

    Rules that stay broken gain weight, until they push other tasks aside.
    """
    tried = 0
    for index in range(len(tasks)):
        if halt[0] or not table.rules.tally[BROKEN]:
            break
        if blame(table.rules, table.starts, tasks[index], growth):
            redraw(table, tasks[index], 0.05 * weight * growth, weight)
            tried += 1
    return tried


@kernel
def adopt(table: Timetable, tasks: Ints, starts: Ints) -> None:
    """Move tasks to the given starts."""
    for index in range(len(tasks)):
        move(table, tasks[index], starts[index], 0.0)
