"""How long reading takes: 20,000 jobs as a workbook or CSV tables, and 100,000 jobs as JSON.

    python benchmarks/workbook.py [--against OTHER_CHECKOUT]

Each file is read in a fresh process, imports and warnings included. Exits 1 if a workbook takes more than
3 s, or more than twice the CPU time that another checkout takes.
"""

import argparse
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from shutplan import Arc, Calendar, Job, Problem, write

TARGET_SECONDS = 3.0
TARGET_RATIO = 2.0
READ = """import sys, time, shutplan
print(len(shutplan.read(sys.argv[1], notify=len).jobs), time.process_time())"""


def work_orders(count: int) -> Problem:
    """A made-up year by the hour, with dates, crews and two extra columns."""
    rng = random.Random(0)
    arcs = [
        Arc(f"line {k}", f"bus {k % 50}", f"bus {k % 50 + 1}", rng.randint(10, 999) / 10) for k in range(2000)
    ]
    jobs = []
    for number in range(count):
        first = rng.randint(1, 8000)
        jobs.append(
            Job(
                f"WO-{number:06}",
                (rng.choice(arcs).id,),
                duration=rng.randint(1, 48),
                earliest_start=first,
                latest_start=first + rng.randint(0, 500),
                reduction=rng.choice([1, 0.5]),
                uses={"crew": rng.randint(1, 4)},
                planned_start=first,
                extra={"owner": rng.choice(["rail", "port"]), "description": f"inspection {number}"},
            )
        )
    calendar = Calendar(datetime(2027, 1, 1), timedelta(hours=1))
    return Problem(
        8760, ("bus 0",), ("bus 50",), tuple(arcs), tuple(jobs), resources={"crew": 300}, calendar=calendar
    )


def single_node(count: int) -> Problem:
    """As many arcs, jobs and periods as each other."""
    arcs = tuple(Arc(f"a{k}", "sv"[k % 2], "vt"[k % 2], k) for k in range(count))
    return Problem(
        count, ("s",), ("t",), arcs, tuple(Job(f"j{k}", (f"a{k}",)) for k in range(count)), max_jobs=2
    )


def measure(path: Path, checkout: Path | None = None) -> tuple[float, float, int]:
    """Wall seconds, CPU seconds and jobs read."""
    began = time.monotonic()
    env = None if checkout is None else os.environ | {"PYTHONPATH": str(checkout / "src")}
    jobs, cpu = subprocess.check_output([sys.executable, "-c", READ, path], text=True, env=env).split()
    return time.monotonic() - began, float(cpu), int(jobs)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--repeats", type=int, default=3, help="the median of this many runs is shown")
    parser.add_argument("--folder", type=Path, help="keep the files here, and reuse those that exist")
    parser.add_argument("--against", type=Path, help="a checkout of another release to compare with")
    options = parser.parse_args()
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        print(f"{'file':<12}{'jobs':>8}{'wall s':>8}{'CPU s':>8}" + f"{'ratio':>8}" * bool(options.against))
        for name in ("jobs.xlsx", "jobs.ods", "tables", "large.json"):
            if not (path := folder / name).exists():
                write(single_node(100_000) if name == "large.json" else work_orders(20_000), path)
            wall, cpu, jobs = sorted(measure(path) for _ in range(options.repeats))[options.repeats // 2]
            others = [measure(path, options.against)[1] for _ in range(options.repeats) if options.against]
            ratio = cpu / statistics.median(others) if others else 0
            print(f"{name:<12}{jobs:>8}{wall:>8.2f}{cpu:>8.2f}" + f"{ratio:>8.2f}" * bool(others), flush=True)
            missed |= name.startswith("jobs.") and (wall > TARGET_SECONDS or ratio > TARGET_RATIO)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
