"""Switch off one part of the solver at a time, to see whether it pays.

    python -m benchmarks.ablation out.jsonl SITE.json ... --public DATA '[12]/*/0' --without vectorised core

Each solve has one thread and a limit of counted work, so the outcome does not depend on what else is running.
A stopped run resumes.
"""

import argparse
import contextlib
import json
import math
import statistics
import time
from dataclasses import replace
from pathlib import Path
from unittest import mock

import shutplan
from benchmarks.instances import cases
from shutplan.studies.batch import Case

# For each part, what to patch under `shutplan` and with what.
SWITCHES = {
    "single-outage": ("methods.bounds.single_outage.tuning.FEWEST_ARCS", math.inf),
    "lagrangian": ("methods.bounds.lagrangian.tuning.MOST_REACH", 0),
    "deep-cooling": ("methods.search.annealer.Annealer.cool_deeply", lambda _: None),
    "core": ("methods.search.tuning.MOST_PART_CELLS", 0),
    "fewer-moves": ("methods.search.fewer_moves.fewest_moves", lambda run, plan: plan),
    "vectorised": ("methods.search.vectorised.tuning.MOST_CELLS", 0),
    "bottleneck": ("methods.bounds.bottleneck.activity._MOST_PRICES", 0),
    "head-start": ("methods.tuning.WORK_BEFORE_SEARCH", 0),
    "third-pricing": ("methods.bounds.blocks.tuning.PRICING_TAILS", (0.2, 0.03)),
    "long-blocks": ("methods.bounds.blocks.tuning.BLOCK_REACHES", 1.5),
    "plain-kernels": None,  # a price sends the same problem through their priced twins
}


def measure(case: Case, without: str, work: float) -> dict[str, object]:
    files = {"jobs": case.jobs, "horizon": case.horizon} if case.jobs else {}
    problem = shutplan.read(case.problem, **files)
    if without == "plain-kernels":
        priced = [shutplan.Node(sink, value=2) for sink in problem.sinks]
        problem = replace(problem, nodes=(*problem.nodes, *priced))
    with contextlib.ExitStack() as switches:
        if SWITCHES.get(without):
            switches.enter_context(mock.patch(f"shutplan.{SWITCHES[without][0]}", SWITCHES[without][1]))
        began = time.process_time()
        result = shutplan.solve(problem, work_limit=work, threads=1)
    figures = {name: getattr(result, name) for name in ("status", "objective", "bound", "gap")}
    seconds = round(time.process_time() - began, 2)
    return {"case": case.name, "without": without, **figures, "moved": len(result.moved), "seconds": seconds}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("results", type=Path)
    parser.add_argument("problems", type=Path, nargs="*")
    parser.add_argument("--public", nargs="+", metavar="DATA PATTERN")
    parser.add_argument("--without", nargs="*", choices=SWITCHES, default=list(SWITCHES))
    parser.add_argument("--work-limit", type=float, default=20)
    given = parser.parse_args()
    chosen = [Case(path.stem, path) for path in given.problems]
    chosen += cases(Path(given.public[0]), given.public[1:] or ["*"]) if given.public else []
    given.results.touch()
    done = {
        (row["case"], row["without"]): row for row in map(json.loads, given.results.read_text().splitlines())
    }
    print("| Without | Proved | Mean gap | Jobs moved | CPU seconds |\n|---|--:|--:|--:|--:|")
    for without in ["nothing", *given.without]:
        for case in chosen:
            if (case.name, without) not in done:
                done[case.name, without] = measure(case, without, given.work_limit)
                with given.results.open("a") as stream:
                    print(json.dumps(done[case.name, without]), file=stream)
        rows = [done[case.name, without] for case in chosen]
        proved, gap = (
            sum(row["status"] == "optimal" for row in rows),
            statistics.mean(row["gap"] for row in rows),
        )
        moved, seconds = (sum(row[key] for row in rows) for key in ("moved", "seconds"))
        print(f"| {without} | {proved} of {len(rows)} | {gap:.3%} | {moved:,} | {seconds:.0f} |", flush=True)


if __name__ == "__main__":
    main()
