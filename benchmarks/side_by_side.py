"""shutplan beside other solvers or an earlier release, in turn, with equal time and cores.

    python -m benchmarks.side_by_side out.csv --public DATA '*/3' --beside highs scip cp-sat
    python -m benchmarks.side_by_side out.csv SITE.json ... --beside earlier --earlier CHECKOUT
    python -m benchmarks.side_by_side out.csv POWER.json ... --beside pypsa --time-limit 6 --peer-limit 60

The first three get the plain integer program. Each run is a whole command in a process of its own, and adds a
row to the file; a stopped run resumes.
"""

import argparse
import contextlib
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.instances import cases, warm_up
from benchmarks.peer import SOLVERS
from shutplan.studies.batch import Case

FIELDS = ("instance", "solver", "limit", "objective", "bound", "seconds", "megabytes")
_PATIENCE = 30  # seconds past the limit, after which a solver counts as having no answer


def command_for(case: Case, solver: str, limit: float, given: argparse.Namespace) -> list[object]:
    files = [case.problem, *([case.jobs] if case.jobs else [])]
    if solver in SOLVERS:
        return [sys.executable, "-m", "benchmarks.peer", solver, limit, *files]
    if solver == "pypsa":
        return [given.pypsa_python, Path(__file__).with_name("pypsa_peer.py"), limit, case.problem]
    public = ["--jobs", case.jobs, "--horizon", case.horizon] if case.jobs else []
    return [sys.executable, "-m", "shutplan", "solve", case.problem, *public, "--time-limit", limit, "--json"]


def measure(case: Case, solver: str, limit: float, given: argparse.Namespace) -> dict[str, object]:
    environment = os.environ | ({"PYTHONPATH": str(given.earlier / "src")} if solver == "earlier" else {})
    began, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as output:
        command = list(map(str, command_for(case, solver, limit, given)))
        process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL, env=environment)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
                process.wait(0.1)
            if time.perf_counter() - began > limit + _PATIENCE:
                process.kill()
        seconds = round(time.perf_counter() - began, 2)
        output.seek(0)
        text = output.read().decode()
    answer = json.loads(text[text.index("{") :]) if "{" in text else {}
    objective = answer.get("objective", answer.get("throughput"))
    values = (case.name, solver, limit, objective, answer.get("bound"), seconds, peak >> 20)
    return dict(zip(FIELDS, values, strict=True))


def proved(row: dict[str, str]) -> bool:
    return bool(row["objective"]) and row["objective"] == row["bound"]


def cell(row: dict[str, str]) -> str:
    if proved(row):
        return f"**{float(row['bound']):,.12g}** in {float(row['seconds']):.1f} s"
    return " / ".join(f"{float(row[key]):,.12g}" if row[key] else "none" for key in ("objective", "bound"))


def lead(ours: dict[str, str], *others: dict[str, str]) -> str:
    """How many times sooner the proof came or, if no other solver has one, the lead in plan and in bound."""
    if times := [float(row["seconds"]) for row in others if proved(row)]:
        sooner = min(times) / float(ours["seconds"])
        return f"{sooner:.1f}\N{MULTIPLICATION SIGN}" if proved(ours) else "no proof"
    leads = []
    for key, sign in (("objective", 1), ("bound", -1)):
        theirs = [sign * float(row[key]) for row in others if row[key]]
        leads.append(f"{sign * float(ours[key]) - max(theirs):+,.12g}" if theirs and ours[key] else "none")
    return " / ".join(leads)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("results", type=Path)
    parser.add_argument("problems", type=Path, nargs="*")
    parser.add_argument(
        "--public", nargs="+", metavar="DATA PATTERN", help="the public benchmark's instances"
    )
    parser.add_argument("--beside", nargs="*", choices=[*SOLVERS, "pypsa", "earlier"], default=[])
    parser.add_argument("--earlier", type=Path, help="a checkout of shutplan that has been run once")
    parser.add_argument("--pypsa-python", default=sys.executable)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--peer-limit", type=float, help="by default the same")
    given = parser.parse_args()
    chosen = [Case(path.stem, path) for path in given.problems]
    chosen += cases(Path(given.public[0]), given.public[1:] or ["*"]) if given.public else []
    limits = {"shutplan": given.time_limit} | dict.fromkeys(
        given.beside, given.peer_limit or given.time_limit
    )
    warm_up()
    with given.results.open("a+", newline="", buffering=1) as stream:
        writer = csv.DictWriter(stream, FIELDS, lineterminator="\n")
        if stream.tell() == 0:
            writer.writeheader()

        def finished() -> dict[tuple[str, str, float], dict[str, str]]:
            stream.seek(0)
            return {
                (row["instance"], row["solver"], float(row["limit"])): row for row in csv.DictReader(stream)
            }

        print(f"| Instance | {' | '.join(limits)} | Lead |\n|---|{'--:|' * (len(limits) + 1)}")
        for case in chosen:
            for solver, limit in limits.items():
                if (case.name, solver, limit) not in finished():
                    writer.writerow(measure(case, solver, limit, given))
            rows = [finished()[case.name, solver, limit] for solver, limit in limits.items()]
            print(f"| {case.name} | {' | '.join(map(cell, rows))} | {lead(*rows)} |", flush=True)


if __name__ == "__main__":
    main()
