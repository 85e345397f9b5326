"""Solve random problems of 100 to 200 periods, and compare each result with an integer program on HiGHS.

python -m benchmarks.many_blocks results.jsonl --features all --count 1000 --workers 2

A second run goes on where the first stopped. It fails on a wrong result, or one that `auto` left unproved.
"""

import functools
import sys

from benchmarks.resumable import FEATURES, run, seeded_parser, seeded_tasks
from tests.support.agreement import compare_with_integer_program


def one(seconds: float, task: dict) -> tuple[str, str | None]:
    options = {"method": task["method"], "time_limit": seconds, "threads": 1}
    if task["objective"] != "total":
        options["objective"] = task["objective"]
    return compare_with_integer_program(task["seed"], FEATURES[task["features"]], **options)


if __name__ == "__main__":
    given = seeded_parser(__doc__, count=1000, seconds=10).parse_args()
    sys.exit(run(functools.partial(one, given.time_limit), seeded_tasks(given), given))
