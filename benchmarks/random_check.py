"""Solve small random problems, and compare each result with naive enumeration.

python -m benchmarks.random_check results.jsonl --features rules worth all --count 10000 --workers 2

A second run goes on where the first stopped. It fails on a wrong result, or one that `auto` left unproved.
"""

import functools
import sys

from benchmarks.resumable import FEATURES, run, seeded_parser, seeded_tasks
from tests.support.agreement import compare_with_enumeration


def one(seconds: float, task: dict) -> tuple[str, str | None]:
    options = {"method": task["method"], "time_limit": seconds, "threads": 1}
    if task["objective"] != "total":
        options["objective"] = task["objective"]
    return compare_with_enumeration(task["seed"], FEATURES[task["features"]], **options)


if __name__ == "__main__":
    given = seeded_parser(__doc__, count=10_000, seconds=10).parse_args()
    sys.exit(run(functools.partial(one, given.time_limit), seeded_tasks(given), given))
