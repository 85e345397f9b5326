"""One-period jobs with a limit on jobs at once: `shutplan solve` beside the paper's integer program.

python benchmarks/unit_jobs.py CASES                  # every part; about 17 minutes
python benchmarks/unit_jobs.py CASES long short       # the folder's cases at 30 s and at 3 s; 2 minutes
python benchmarks/unit_jobs.py CASES mip              # the same cases with --method mip at 30 s; 5 minutes
python benchmarks/unit_jobs.py CASES fresh --seed 2   # new cases of the same shapes, 30 s and 3 s; 2 minutes
python benchmarks/unit_jobs.py CASES fresh-mip        # those with --method mip; 5 minutes
python benchmarks/unit_jobs.py CASES large            # 1,000 jobs over 365 periods, 60 s each; 2 minutes

CASES is a folder of problems. Each run is the whole command in a process of its own, once compiled. Rows are
added to the CSV file as they finish, and a run that is already there is not repeated.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SHUTPLAN = [sys.executable, "-m", "shutplan"]
FIELDS = ["case", "asked", "limit", "method", "status", "throughput", "bound", "gap_percent", "seconds"]

SHAPES = [
    ("chain", 24, 4, "8"),
    ("chain", 40, 12, "4"),
    ("chain", 60, 12, "6"),
    ("chain", 100, 26, "4"),
    ("chain", 200, 52, "5"),
    ("mesh", 32, 12, "3"),
    ("mesh", 55, 12, "5"),
    ("mesh", 55, 8, "9,9,4,4,12,12,3,6"),
    ("mesh", 112, 26, "5"),
    ("mesh", 204, 52, "5"),
    ("triples", 30, 10, "3"),
    ("triples", 90, 30, "3"),
]
LARGE_SHAPES = [("chain", 1000, 365, "4"), ("mesh", 1000, 365, "4")]

# For each part: where its cases come from, and its runs as (method, time limit).
PARTS = {
    "long": ("given", [("auto", 30)]),
    "short": ("given", [("auto", 3)]),
    "mip": ("given", [("mip", 30)]),
    "fresh": (SHAPES, [("auto", 30), ("auto", 3)]),
    "fresh-mip": (SHAPES, [("mip", 30)]),
    "large": (LARGE_SHAPES, [("auto", 60)]),
}


def generated(shape, seed, folder):
    family, jobs, horizon, limit = shape
    path = folder / f"{family}-{jobs}-T{horizon}-K{'varies' if ',' in limit else limit}-seed{seed}.json"
    sizes = ["--jobs", jobs, "--horizon", horizon, "--max-jobs", limit]
    options = [*(["--count", horizon] if family == "triples" else sizes), "--seed", seed, "--out", path]
    if not path.exists():
        subprocess.run([*SHUTPLAN, "generate", family, *map(str, options)], check=True, capture_output=True)
    return path


def measure(path, method, limit):
    command = [*SHUTPLAN, "solve", str(path), "--method", method, "--time-limit", str(limit), "--json"]
    began = time.perf_counter()
    finished = subprocess.run(command, capture_output=True, text=True)
    seconds = time.perf_counter() - began
    if not finished.stdout:
        sys.exit(f"{path}: {finished.stderr}")
    answer = json.loads(finished.stdout)
    plan, bound = answer["throughput"], answer["bound"]
    gap = "" if plan is None or not bound else f"{100 * (bound - plan) / bound:.3f}"
    values = [
        path.stem,
        method,
        limit,
        answer["method"],
        answer["status"],
        plan,
        bound,
        gap,
        f"{seconds:.1f}",
    ]
    return {field: "" if value is None else str(value) for field, value in zip(FIELDS, values, strict=True)}


def compile_kernels(folder):
    """Small solves that reach every kernel, so that no timed run compiles one."""
    path = generated(("chain", 40, 12, "4"), 0, folder)
    for method in ("auto", "columns", "mip"):
        measure(path, method, 2)


def print_table(rows):
    runs = sorted({(asked, int(limit)) for _, asked, limit in rows})
    print("\n| Case | " + " | ".join(f"{asked}, {limit} s" for asked, limit in runs) + " |")
    print("|---" * (len(runs) + 1) + "|")
    for case in dict.fromkeys(case for case, _, _ in rows):
        cells = [cell(rows.get((case, asked, str(limit)))) for asked, limit in runs]
        print(f"| {case} | {' | '.join(cells)} |")


def cell(row):
    if row is None:
        return ""
    if row["status"] == "optimal":
        return f"{row['throughput']}, optimal in {row['seconds']} s"
    return f"{row['throughput'] or 'no plan'} / {row['bound']}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--seed", type=int, default=1, help="for generated cases")
    parser.add_argument("--only", default="", help="run only the cases whose name contains this")
    parser.add_argument("--out", type=Path, default=Path("unit_jobs.csv"))
    arguments = parser.parse_args()
    if unknown := [part for part in arguments.parts if part not in PARTS]:
        parser.error(f"no such part: {', '.join(unknown)}")
    given = sorted(arguments.cases.glob("*.json"))
    if not given:
        parser.error(f"{arguments.cases} holds no .json file")

    with tempfile.TemporaryDirectory() as name, arguments.out.open("a+", newline="", buffering=1) as stream:
        folder, writer = Path(name), csv.DictWriter(stream, FIELDS)
        if stream.tell() == 0:
            writer.writeheader()
        stream.seek(0)
        rows = {(row["case"], row["asked"], row["limit"]): row for row in csv.DictReader(stream)}
        compile_kernels(folder)
        for part in arguments.parts or PARTS:
            source, runs = PARTS[part]
            paths = (
                given if source == "given" else [generated(each, arguments.seed, folder) for each in source]
            )
            for path in (path for path in paths if arguments.only in path.stem):
                for method, limit in runs:
                    if (key := (path.stem, method, str(limit))) not in rows:
                        rows[key] = measure(path, method, limit)
                        writer.writerow(rows[key])
                        print(f"{path.stem}, {method}, {limit} s: {cell(rows[key])}", flush=True)
    print_table(rows)


if __name__ == "__main__":
    main()
