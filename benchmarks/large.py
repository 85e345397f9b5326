"""Whether the commands keep their time limits on large problems, and what they reach in that time.

python -m benchmarks.large PROBLEM ... --made-up many-stores many-sinks --limits 2 10 20

Each command runs in a process of its own, so its time includes starting and reading. `check` is timed on the
planned starts, or on the last plan found if there are none.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import shutplan
from benchmarks.made_up import many_sinks, many_stores
from shutplan.generate.sites import site
from shutplan.verify.plans import planned_starts

MADE_UP = {"many-stores": many_stores, "many-sinks": many_sinks}


class Measured(NamedTuple):
    output: dict
    seconds: float
    cpu_seconds: float
    megabytes: int

    def __str__(self):
        return f"{self.seconds:.1f} s, {self.cpu_seconds:.1f} s of CPU, {self.megabytes} MB"


def measure(*words):
    """Run a command with `--json`."""
    began = time.monotonic()
    command = [sys.executable, "-m", "shutplan", *map(str, words), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        printed = child.stdout.read()
        usage = os.wait4(child.pid, 0)[2]
    if not printed:
        raise SystemExit(f"{' '.join(command)} printed no result")
    cpu = usage.ru_utime + usage.ru_stime
    return Measured(json.loads(printed), time.monotonic() - began, cpu, usage.ru_maxrss >> 10)


def report(path, limits, threads, folder):
    """Print a line for each limit, and one for `check`."""
    starts, found = planned_starts(shutplan.read(path)), {}
    for limit in limits:
        solved = measure("solve", path, "--time-limit", limit, "--threads", threads)
        result, found = solved.output, solved.output.get("starts") or found
        kept = "on time" if solved.seconds <= limit + max(1, 0.05 * limit) else "LATE"
        both = result.get("objective"), result.get("planned_objective")
        gain = "" if None in both else f", gain {both[0] - both[1]:,.0f}"
        print(f"{path.stem}, limit {limit:g} s: {result['status']}{gain}; {solved}; {kept}", flush=True)
    if starts or found:
        schedule = Path(folder, "schedule.json")
        schedule.write_text(json.dumps({"starts": starts or found}))
        print(f"{path.stem}, check: {measure('check', path, schedule)}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("problems", type=Path, nargs="*")
    parser.add_argument("--made-up", nargs="+", choices=MADE_UP, default=[])
    parser.add_argument("--limits", type=float, nargs="+", default=[2, 10, 20])
    parser.add_argument("--threads", type=int, default=2)
    given = parser.parse_args()
    shutplan.solve(site(40, 365, 7, stock=2), time_limit=3)  # compiles, so that no timed run has to
    with tempfile.TemporaryDirectory() as folder:
        for name in given.made_up:
            given.problems.append(Path(folder, f"{name}.json"))
            shutplan.write(MADE_UP[name](), given.problems[-1])
        for path in given.problems:
            report(path, given.limits, given.threads, folder)


if __name__ == "__main__":
    main()
