"""Each reduction reaches its threshold exactly when a direct search can split the numbers."""

import itertools
import random

import pytest

from shutplan.analysis.classes import inspect
from shutplan.generate import reductions
from shutplan.model.errors import InputError
from tests.methods.paper.helpers import enumerated, proved, run_method


def splits_into_triples(numbers, target):
    if not numbers:
        return True
    first, *rest = numbers
    return any(
        splits_into_triples([n for k, n in enumerate(rest) if k not in (i, j)], target)
        for i, j in itertools.combinations(range(len(rest)), 2)
        if first + rest[i] + rest[j] == target
    )


def draws(count, largest, divisor):
    rng = random.Random(count)
    every = ([rng.randint(1, largest) for _ in range(count)] for _ in itertools.count())
    return itertools.islice((numbers for numbers in every if sum(numbers) % divisor == 0), 20)


@pytest.mark.parametrize(
    ("reduce", "triples", "largest"),
    [
        (reductions.three_partition, 2, 9),
        (reductions.three_partition, 3, 9),
        (reductions.unit_capacity, 2, 5),
    ],
)
def test_three_partition(reduce, triples, largest):
    answers = set()
    for numbers in draws(3 * triples, largest, triples):
        problem, threshold = reduce(numbers)
        optimum, answer = enumerated(problem), splits_into_triples(numbers, sum(numbers) // triples)
        assert optimum == threshold if answer else optimum < threshold
        answers.add(answer)
    assert answers == {True, False}


def test_partition():
    answers = set()
    for numbers in draws(6, 30, 2):
        problem, threshold = reductions.partition(numbers)
        answer = any(
            2 * sum(part) == sum(numbers) for k in range(7) for part in itertools.combinations(numbers, k)
        )
        optimum = proved(run_method("series-parallel", problem))
        assert optimum == threshold if answer else optimum < threshold
        answers.add(answer)
    assert answers == {True, False}


def test_planted_and_all_equal_triples_are_yes_instances():
    for problem, threshold in (reductions.triples(4, seed=1), reductions.three_partition([7] * 6)):
        assert enumerated(problem) == threshold


def test_the_reductions_are_in_the_classes_that_the_paper_names():
    numbers = [4, 5, 6, 4, 4, 7]
    for reduction in (reductions.three_partition(numbers), reductions.partition(numbers)):
        found = inspect(reduction.problem)
        assert (found.series_parallel, found.balanced, found.all_arcs_have_jobs) == (True, True, True)
    assert inspect(reductions.unit_capacity(numbers).problem).unit_capacities


@pytest.mark.parametrize(
    ("reduce", "numbers", "words"),
    [
        (reductions.partition, [1, 2], "even sum"),
        (reductions.partition, [0, -2, 4], "not 0, -2"),
        (reductions.three_partition, [1, 2, 3, 4], "not 4"),
        (reductions.three_partition, [1, 1, 1, 1, 1, 2], "cannot share"),
        (reductions.unit_capacity, [10**9] * 6, "at most"),
    ],
)
def test_bad_numbers_are_refused(reduce, numbers, words):
    with pytest.raises(InputError, match=words):
        reduce(numbers)
