"""The public benchmark with default settings, one instance at a time, each in a fresh process.

    python -m benchmarks.public DATA results.jsonl                       # all instances, 60 s each
    python -m benchmarks.public DATA long.jsonl 1/6/0 --time-limit 600   # some of them

A run that is stopped resumes from its results file. Take a new file after changing the code.
`benchmarks.summary` turns the file into tables.
"""

import argparse
from pathlib import Path

from benchmarks.instances import best_known, cases, warm_up
from shutplan.studies.batch import batch
from shutplan.studies.journal import CaseResult


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("results", type=Path)
    parser.add_argument("patterns", nargs="*", default=["*"], help="instances, such as '1/*/0'")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--workers", type=int, default=1, help="instances at once, sharing the cores")
    given = parser.parse_args()
    known = best_known(given.data)

    def show(result: CaseResult) -> None:
        line = f"{result.name}  {result.status:9} {result.seconds:5.1f} s"
        if result.throughput is not None and result.bound is not None:
            line += f"  plan {result.throughput}  bound {result.bound}"
            if result.name in known:
                line += f"  against best known {result.throughput - known[result.name]:+}"
                if result.bound < known[result.name]:
                    raise SystemExit(f"{line}\nThe bound lies below a known plan: this is a bug.")
        print(line, *result.notes, result.message or "", flush=True)

    chosen = cases(given.data, given.patterns)
    warm_up()
    batch(chosen, given.results, workers=given.workers, on_result=show, time_limit=given.time_limit)


if __name__ == "__main__":
    main()
