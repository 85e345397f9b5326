"""shutplan beside the plain integer program on HiGHS, SCIP and CP-SAT, with equal time and cores.

    python -m benchmarks.side_by_side DATA side_by_side.csv --time-limit 60

Each run is a whole command in a process of its own, and adds a row to the file; a stopped run resumes.
CP-SAT needs the `bench` extra.
"""

import argparse
import csv
import json
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.instances import cases, warm_up
from benchmarks.peer import SOLVERS
from shutplan.studies.batch import Case

FIELDS = ("instance", "solver", "limit", "throughput", "bound", "seconds")
_PATIENCE = 30  # seconds past the limit, after which a solver counts as having no answer


def measure(case: Case, solver: str, limit: int) -> dict[str, object]:
    command = ["benchmarks.peer", solver, case.problem, case.jobs, limit]
    if solver == "shutplan":
        command = [solver, "solve", case.problem, "--jobs", case.jobs, "--horizon", case.horizon]
        command += ["--time-limit", limit, "--json"]
    began = time.perf_counter()
    try:
        output = subprocess.check_output(
            [sys.executable, "-m", *map(str, command)], stderr=subprocess.DEVNULL, timeout=limit + _PATIENCE
        )
    except subprocess.TimeoutExpired:
        output = b"{}"
    answer, seconds = json.loads(output), round(time.perf_counter() - began, 2)
    values = (case.name, solver, limit, answer.get("throughput"), answer.get("bound"), seconds)
    return dict(zip(FIELDS, values, strict=True))


def proved(row: dict[str, str]) -> bool:
    return bool(row["throughput"]) and row["throughput"] == row["bound"]


def cell(row: dict[str, str]) -> str:
    if proved(row):
        return f"**{int(row['bound']):,}** in {float(row['seconds']):.1f} s"
    return " / ".join(f"{int(row[key]):,}" if row[key] else "none" for key in ("throughput", "bound"))


def lead(ours: dict[str, str], *others: dict[str, str]) -> str:
    """How many times sooner the proof came or, if no other solver has one, the lead in plan and in bound."""
    if times := [float(row["seconds"]) for row in others if proved(row)]:
        return (
            f"{min(times) / float(ours['seconds']):.1f}\N{MULTIPLICATION SIGN}"
            if proved(ours)
            else "no proof"
        )
    leads = []
    for key, sign in (("throughput", 1), ("bound", -1)):
        theirs = [sign * int(row[key]) for row in others if row[key]]
        leads.append(f"{sign * int(ours[key]) - max(theirs):+,}" if theirs and ours[key] else "none")
    return " / ".join(leads)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("results", type=Path)
    parser.add_argument(
        "patterns", nargs="*", default=["*/3"], help="by default list 3, which was not tuned on"
    )
    parser.add_argument("--time-limit", type=int, default=60)
    given = parser.parse_args()
    chosen, solvers = cases(given.data, given.patterns), ["shutplan", *SOLVERS]
    warm_up()
    with given.results.open("a+", newline="", buffering=1) as stream:
        writer = csv.DictWriter(stream, FIELDS, lineterminator="\n")
        if stream.tell() == 0:
            writer.writeheader()

        def finished() -> dict[tuple[str, str], dict[str, str]]:
            stream.seek(0)
            rows = (row for row in csv.DictReader(stream) if int(row["limit"]) == given.time_limit)
            return {(row["instance"], row["solver"]): row for row in rows}

        print(f"| Instance | {' | '.join(solvers)} | Lead |\n|---|{'--:|' * (len(solvers) + 1)}")
        for case in chosen:
            for solver in solvers:
                if (case.name, solver) not in finished():
                    writer.writerow(measure(case, solver, given.time_limit))
            rows = [finished()[case.name, solver] for solver in solvers]
            print(f"| {case.name} | {' | '.join(map(cell, rows))} | {lead(*rows)} |", flush=True)


if __name__ == "__main__":
    main()
