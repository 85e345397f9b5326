"""Solve random small problems with every mix of rules, and compare each result with naive enumeration.

    python benchmarks/random_check.py results.jsonl --count 10000

Each problem adds a line to the results file, and a second run goes on where the first stopped. The exit
code is 1 if any result is wrong or unproved.
"""

import argparse
import json
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from tests.support.agreement import compare_with_enumeration


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("results", type=Path)
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=10)
    arguments = parser.parse_args()

    arguments.results.touch()
    text = arguments.results.read_bytes()
    whole_lines = text[: text.rfind(b"\n") + 1]  # a kill can leave half a line
    rows = [json.loads(line) for line in whole_lines.splitlines()]
    done = {row["seed"]: row for row in rows if row["method"] == arguments.method}
    with arguments.results.open("a", buffering=1) as file:
        file.truncate(len(whole_lines))
        for seed in range(arguments.count):
            if seed not in done:
                done[seed] = one_row(seed, arguments.method, arguments.time_limit)
                print(json.dumps(done[seed]), file=file)

    rows = [done[seed] for seed in range(arguments.count)]
    bad = [row for row in rows if row["fault"] or row["status"] not in ("optimal", "infeasible")]
    for row in bad:
        print(f"seed {row['seed']}: {row['status']}: {row['fault'] or 'not proved'}")
    statuses = ", ".join(
        f"{count} {status}" for status, count in Counter(row["status"] for row in rows).items()
    )
    print(f"{len(rows)} problems: {statuses}; {sum(bool(row['fault']) for row in rows)} wrong")
    return 1 if bad else 0


def one_row(seed: int, method: str, seconds: float) -> dict:
    try:
        status, fault = compare_with_enumeration(seed, method=method, time_limit=seconds)
    except Exception as error:
        status, fault = "error", repr(error)
    return {"seed": seed, "method": method, "status": status, "fault": fault}


if __name__ == "__main__":
    sys.exit(main())
