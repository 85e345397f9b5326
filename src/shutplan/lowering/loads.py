"""What tasks hold of each resource. `max_jobs` and each `apart` group become resources too."""

import math
from typing import NamedTuple

import numpy as np

from shutplan.lowering.network import by_owner
from shutplan.lowering.scaling import exact
from shutplan.lowering.tasks import Tasks
from shutplan.lowering.timing import Timing
from shutplan.model.errors import InputError
from shutplan.model.problem import Number, PerPeriod, Problem
from shutplan.runtime.compiled import Ints, ints


class Loads(NamedTuple):
    """Each load holds an amount of a resource, from `begin` up to `end` periods after its task starts."""

    first: Ints  # by task, with an end marker
    owner: Ints
    resource: Ints
    amount: Ints
    begin: Ints
    end: Ints


def lower_loads(problem: Problem, tasks: Tasks, timing: Timing, length: Ints) -> tuple[Loads, Ints, Ints]:
    """The loads, the shift of each, and the limits by resource and period. `length` is by job."""
    jobs, lengths, owners = problem.jobs, length.tolist(), tasks.of_job.tolist()
    users: dict[str, dict[int, Number]] = {name: {} for name in problem.resources}
    for number, job in enumerate(jobs):
        for name, amount in job.uses.items():
            users[name][number] = amount
    # People and machines are held while a job is worked; the counts of jobs, while its assets are out.
    worked = [timing.row[job.shift] for job in jobs]
    out = [row if job.hand_back else 0 for job, row in zip(jobs, worked, strict=True)]
    demands = [(name, limit, users[name], worked) for name, limit in problem.resources.items()]
    if problem.max_jobs is not None:
        demands.insert(0, ("max_jobs", problem.max_jobs, dict.fromkeys(range(len(jobs)), 1), out))
    demands += [("apart", 1, {tasks.index_of[name]: 1 for name in group}, out) for group in problem.apart]

    rows: list[tuple[int, int, int, int, int, int]] = []
    limits: list[Ints] = []
    for name, limit, amounts, shifts in demands:
        if not all(lengths):
            amounts = {number: amount for number, amount in amounts.items() if lengths[number]}
        whole, available = _whole_amounts(name, limit, amounts, problem.horizon)
        if available.min() >= sum(whole.values()):
            continue
        members: dict[int, list[tuple[int, int, int]]] = {}
        for number, amount in whole.items():
            if tasks.count < len(owners):
                members.setdefault(owners[number], []).append((lengths[number], amount, shifts[number]))
            elif amount:
                rows.append((number, len(limits), amount, 0, lengths[number], shifts[number]))
        for task, held in members.items():
            begin, total = 0, sum(amount for _, amount, _ in held)
            for end, amount, shift in sorted(held):
                if end > begin and total:
                    rows.append((task, len(limits), total, begin, end, shift))
                begin, total = end, total - amount
        limits.append(available)
    *columns, shift_of = by_owner(rows, tasks.count, 6)
    return Loads(*columns), shift_of, ints(limits).reshape(-1, problem.horizon)


def _whole_amounts(
    name: str, limit: PerPeriod, amounts: dict[int, Number], horizon: int
) -> tuple[dict[int, int], Ints]:
    """Amounts and limits in a unit that makes the amounts whole. Flooring a limit then loses nothing."""
    distinct = {amount: exact(amount) for amount in set(amounts.values())}
    factor = math.lcm(*(amount.denominator for amount in distinct.values()))
    divisor = math.gcd(*(int(amount * factor) for amount in distinct.values())) or 1
    units = {given: int(amount * factor) // divisor for given, amount in distinct.items()}
    whole = {job: units[amount] for job, amount in amounts.items()}
    total = sum(whole.values())
    if total > 2**62:
        raise InputError(f"resource {name!r}: the amounts that jobs use have too many digits; round them")
    given = limit if isinstance(limit, tuple) else (limit,)
    floors = {
        value: total if value == math.inf else min(total, exact(value) * factor // divisor)
        for value in set(given)
    }
    return whole, np.broadcast_to(ints([floors[value] for value in given]), horizon)
