"""The paper's three hardness reductions, each with the throughput that decides it."""

import random
from collections.abc import Sequence
from typing import NamedTuple

from shutplan.generate.unit_jobs import Link, require_at_least, unit_job_problem
from shutplan.model.errors import InputError
from shutplan.model.problem import Problem

_MOST_PATH_ARCS = 1_000_000


class Reduction(NamedTuple):
    """The numbers can be split as asked exactly when some plan reaches `threshold`. None exceeds it."""

    problem: Problem
    threshold: int


def three_partition(numbers: Sequence[int]) -> Reduction:
    """Do 3n numbers split into n triples of equal sum? One balanced node, K = 3, T = n (Proposition 3).

    >>> three_partition([5, 5, 6, 4, 6, 6]).threshold
    6
    """
    triples, target = _triples_and_target(numbers)
    shifted = [3 * number - target for number in numbers]
    links = [("s", "v", size) if size >= 0 else ("v", "t", -size) for size in shifted]
    if not any(shifted):
        links[-1] = ("v", "t", 0)  # the sink needs an arc
    threshold = (triples - 1) * sum(size for size in shifted if size > 0)
    return Reduction(unit_job_problem(f"3-Partition, threshold {threshold}", links, triples, 3), threshold)


def partition(numbers: Sequence[int]) -> Reduction:
    """Do the numbers split into two parts of equal sum? T = 2, K = |J| - 1 (Proposition 4).

    >>> partition([3, 1, 2]).threshold
    6
    """
    _require_positive(numbers)
    total = sum(numbers)
    if total % 2:
        raise InputError(f"the numbers add up to {total}; Partition needs an even sum")
    links = [("s", "v", number) for number in numbers] + [("v", "t", total // 2)] * 2
    return Reduction(unit_job_problem(f"Partition, threshold {total}", links, 2, len(links) - 1), total)


def unit_capacity(numbers: Sequence[int]) -> Reduction:
    """3-Partition again, with unit capacities: a path of jobs for each number (Proposition 5).

    >>> unit_capacity([1, 1, 2, 1, 1, 2]).threshold
    6
    """
    triples, target = _triples_and_target(numbers)
    if sum(numbers) > _MOST_PATH_ARCS:
        raise InputError(
            f"this reduction has an arc for each unit, so the numbers may add up to at most "
            f"{_MOST_PATH_ARCS:,}, not {sum(numbers):,}"
        )
    links: list[Link] = []
    for path, length in enumerate(numbers):
        stops = ["s", *(f"{path}.{step}" for step in range(1, length)), "v"]
        links += [(stops[step], stops[step + 1], 1) for step in range(length)]
    shut = range(len(links))
    links += [("v", "t", 1)] * (3 * (triples - 1))
    threshold = 3 * triples * (triples - 1)
    name = f"3-Partition with unit capacities, threshold {threshold}"
    return Reduction(unit_job_problem(name, links, triples, target, shut), threshold)


def triples(count: int, *, target: int = 1000, seed: int = 0) -> Reduction:
    """The 3-Partition reduction of a planted yes-instance, so that its threshold is its optimum."""
    return three_partition(planted_triples(count, target=target, seed=seed))


def planted_triples(count: int, *, target: int = 1000, seed: int = 0) -> list[int]:
    """Shuffled numbers, each between a quarter and a half of `target`, that form `count` triples of it."""
    require_at_least(triples=(count, 2), target=(target, 9))
    rng = random.Random(seed)
    low, high = target // 4 + 1, (target - 1) // 2
    numbers: list[int] = []
    while len(numbers) < 3 * count:
        first, second = rng.randint(low, high), rng.randint(low, high)
        if low <= target - first - second <= high:
            numbers += [first, second, target - first - second]
    rng.shuffle(numbers)
    return numbers


def _triples_and_target(numbers: Sequence[int]) -> tuple[int, int]:
    _require_positive(numbers)
    count, extra = divmod(len(numbers), 3)
    if extra or count < 2:
        raise InputError(f"3-Partition needs 6, 9, 12, ... numbers, not {len(numbers)}")
    if sum(numbers) % count:
        raise InputError(f"the numbers add up to {sum(numbers)}, which {count} triples cannot share equally")
    return count, sum(numbers) // count


def _require_positive(numbers: Sequence[int]) -> None:
    faults = [repr(number) for number in numbers if not isinstance(number, int) or number < 1]
    if faults or not numbers:
        raise InputError(f"give whole numbers above 0, not {', '.join(faults) or 'none'}")
