"""First plans under minimum and maximum lags, beside plain CP-SAT.

    python -m benchmarks.lags OUT.jsonl --cases lags.jsonl

Each line of the cases holds `name`, `has_plan` and a `problem` whose links are all start to start, as in
RCPSP/max. Each solver is timed to its first plan or its proof that there is none. Results in OUT are kept.
"""

import argparse
import fnmatch
import json
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import shutplan


def with_shutplan(problem: shutplan.Problem, seconds: float, threads: int) -> tuple[str, float]:
    """The default method, stopped at its first plan. With none, the time includes explaining why."""
    first: list[float] = []

    def progress(now: shutplan.Progress) -> None:
        if now.objective is not None:
            first.append(now.seconds)

    # Every plan is within a gap of 1 of the bound.
    result = shutplan.solve(problem, time_limit=seconds, threads=threads, gap=1, progress=progress)
    answer = "plan" if result.starts else "none" if result.status == "infeasible" else "unknown"
    return answer, min([result.seconds, *first])


def with_cpsat(problem: shutplan.Problem, seconds: float, threads: int) -> tuple[str, float]:
    """The textbook model with no objective. The time leaves out loading the solver."""
    from ortools.sat.python import cp_model

    began, model, solver = time.monotonic(), cp_model.CpModel(), cp_model.CpSolver()
    start = {job.id: model.new_int_var(*job.window(problem.horizon), "") for job in problem.jobs}
    for job in problem.jobs:
        for link in job.links:
            assert link.link == "SS"
            most = problem.horizon if link.max_lag is None else link.max_lag
            model.add_linear_constraint(start[job.id] - start[link.job], link.lag, most)
    spans = [model.new_fixed_size_interval_var(start[job.id], job.duration, "") for job in problem.jobs]
    for name, limit in problem.resources.items():
        model.add_cumulative(spans, [job.uses.get(name, 0) for job in problem.jobs], limit)
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, threads
    answers = {cp_model.OPTIMAL: "plan", cp_model.INFEASIBLE: "none"}
    return answers.get(solver.solve(model), "unknown"), time.monotonic() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--cases", type=Path, required=True)
    parser.add_argument("--only", default="*", help="a pattern of names")
    parser.add_argument("--solvers", nargs="+", default=["shutplan", "CP-SAT"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    rows = list(map(json.loads, options.out.read_text().splitlines())) if options.out.exists() else []
    # CP-SAT and HiGHS cannot share a process.
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as peer,
        tempfile.TemporaryDirectory() as folder,
    ):
        for case in map(json.loads, options.cases.read_text().splitlines()):
            (path := Path(folder, "problem.json")).write_text(json.dumps(case["problem"]))
            for solver in options.solvers if fnmatch.fnmatch(case["name"], options.only) else ():
                if any((row["name"], row["solver"]) == (case["name"], solver) for row in rows):
                    continue
                task = shutplan.read(path), options.seconds, options.threads
                answer, seconds = (
                    with_shutplan(*task) if solver == "shutplan" else peer.submit(with_cpsat, *task).result()
                )
                rows.append(
                    {
                        "name": case["name"],
                        "solver": solver,
                        "has_plan": case["has_plan"],
                        "answer": answer,
                        "seconds": round(seconds, 2),
                    }
                )
                print(*rows[-1].values(), flush=True)
                with options.out.open("a") as stream:
                    print(json.dumps(rows[-1]), file=stream)
    for solver in options.solvers:
        for has_plan, right in ((True, "plan"), (False, "none")):
            own = [row for row in rows if (row["solver"], row["has_plan"]) == (solver, has_plan)]
            times = [row["seconds"] for row in own if row["answer"] == right]
            wrong = sum(row["answer"] not in (right, "unknown") for row in own)
            what = "plans found" if has_plan else "proved to have none"
            slowest = max(times, default=0)
            print(f"{solver}: {len(times)} of {len(own)} {what}, the slowest in {slowest} s; {wrong} wrong")


if __name__ == "__main__":
    main()
