"""Solve problems whose answer is known: one a line, each with its `problem`, `status` and `objective`.

python -m benchmarks.cases results.jsonl --cases rules.jsonl worth.jsonl

A second run goes on where the first stopped. It fails on a wrong result, or one that `auto` left unproved.
"""

import functools
import json
import math
import sys
from pathlib import Path

import shutplan
from benchmarks.resumable import parser_for, run


@functools.cache
def lines(path: str) -> list[str]:
    return Path(path).read_text(encoding="utf-8").splitlines()


def one(seconds: float, task: dict) -> tuple[str, str | None]:
    case = json.loads(lines(task["cases"])[task["line"] - 1])
    problem = shutplan.from_dict(case["problem"])
    result = shutplan.solve(problem, method=task["method"], time_limit=seconds, threads=1)
    if result.interrupted:
        raise KeyboardInterrupt
    if result.status != "unknown" and (result.status == "infeasible") != (case["status"] == "infeasible"):
        return result.status, f"the answer is {case['status']}"
    if result.objective is not None:
        best = case["objective"]
        slack = 1e-9 * math.hypot(1, best)  # the known values come from floating point
        if not result.objective - slack <= best <= result.bound + slack:
            return result.status, f"the optimum {best} is not from {result.objective} to {result.bound}"
    return result.status, None


if __name__ == "__main__":
    parser = parser_for(__doc__, seconds=10)
    parser.add_argument("--cases", nargs="+", required=True)
    given = parser.parse_args()
    tasks = [
        {"cases": path, "method": method, "line": number}
        for path in given.cases
        for method in given.method
        for number, line in enumerate(lines(path), 1)
        if line.strip()
    ]
    sys.exit(run(functools.partial(one, given.time_limit), tasks, given))
