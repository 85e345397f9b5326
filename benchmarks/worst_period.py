"""The public benchmark with the worst period as the objective, beside the published figures.

    python -m benchmarks.worst_period DATA levels.jsonl --levels --time-limit 10   # the first stage alone
    python -m benchmarks.worst_period DATA totals.jsonl '1/*/0'

DATA has a worst-period.csv with the columns instance, worst_period and total. A stopped run resumes. Times
are those of reading and solving in this process.
"""

import argparse
import csv
import json
import time
from pathlib import Path

import shutplan
from benchmarks.instances import cases, warm_up


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("results", type=Path)
    parser.add_argument("patterns", nargs="*", default=["*"])
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument(
        "--levels", action="store_true", help="accept any total, so stop once the level is proved"
    )
    given = parser.parse_args()
    with (given.data / "worst-period.csv").open(newline="") as stream:
        published = {row["instance"]: row for row in csv.DictReader(stream)}
    given.results.touch()
    done = {row["instance"]: row for row in map(json.loads, given.results.read_text().splitlines())}
    chosen = cases(given.data, given.patterns)
    warm_up()
    with given.results.open("a", buffering=1) as stream:
        for case in (case for case in chosen if case.name not in done):
            began = time.perf_counter()
            problem = shutplan.read(case.problem, jobs=case.jobs, horizon=case.horizon)
            result = shutplan.solve(
                problem, objective="worst-period", time_limit=given.time_limit, gap=int(given.levels)
            )
            names = ("status", "worst_period", "worst_period_bound", "objective", "bound")
            done[case.name] = {"instance": case.name, "seconds": round(time.perf_counter() - began, 2)}
            done[case.name] |= {name: getattr(result, name) for name in names}
            print(json.dumps(done[case.name]), file=stream)
    rows = [done[case.name] for case in chosen]
    levels = [row for row in rows if row["worst_period"] == row["worst_period_bound"] is not None]
    for row in levels:
        known = published[row["instance"]]
        if row["worst_period"] != int(known["worst_period"]) or row["bound"] < int(known["total"] or 0):
            raise SystemExit(f"{row} contradicts the published {known}: this is a bug.")
    totals = sum(row["status"] == "optimal" for row in rows)
    slowest = max(row["seconds"] for row in rows)
    print(f"Of {len(rows)}: {len(levels)} levels and {totals} totals proved. The slowest took {slowest} s.")


if __name__ == "__main__":
    main()
