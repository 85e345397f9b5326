"""Time and memory on large problems.

python -m benchmarks.scale growth results.jsonl           # to a 1% gap, at one and ten times the horizon
python -m benchmarks.scale stock results.jsonl            # the same on a site with stockyards, to 2%
python -m benchmarks.scale hourly results.jsonl           # an hourly year with 20,000 jobs, 120 s
python -m benchmarks.scale rules results.jsonl            # crews with little or no idle time, 10 s
"""

import argparse
import tempfile
from pathlib import Path

import shutplan
from benchmarks.instances import warm_up
from benchmarks.made_up import hourly_year, packed_crews
from shutplan.generate.benchmark import NETWORKS, benchmark
from shutplan.generate.sites import site


def growth():
    for network in (2, 5, 8):
        for horizon in (1000, 10_000):
            problem = benchmark(*NETWORKS[network], horizon, windows="wide")
            yield f"network {network}, horizon {horizon}", problem, {"gap": 0.01, "time_limit": 300}


def stock():
    for years in (1, 10):
        problem = site(100 * years, 365 * years, 14, stock=4)
        yield f"stock, horizon {problem.horizon}", problem, {"gap": 0.02, "time_limit": 300}


def hourly():
    yield "hourly year", hourly_year(), {"time_limit": 120}


def rules():
    for crews, leeway, busy in ((3, 15, 1.0), (5, 30, 0.95), (4, 10, 0.8), (4, 365, 0.8)):
        problem = packed_crews(crews, 365, leeway, busy)
        yield f"{crews} crews, leeway {leeway}, {busy:.0%} busy", problem, {"time_limit": 10}


def show(result):
    gap = "no plan" if result.gap is None else f"gap {result.gap:.3%}"
    print(f"{result.name}: {len(result.starts)} jobs, {result.status}, {result.throughput}, {gap}, ", end="")
    print(f"{result.seconds:.1f} s, {(result.peak_memory or 0) >> 20} MB", flush=True)


def main():
    parts = {part.__name__: part for part in (growth, stock, hourly, rules)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("results", type=Path)
    given = parser.parse_args()
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        cases = []
        for number, (name, problem, options) in enumerate(parts[given.part]()):
            path = Path(folder, f"{number}.json")
            shutplan.write(problem, path)
            cases.append(shutplan.Case(name, path, options=options))
        shutplan.batch(cases, given.results, workers=1, on_result=show)


if __name__ == "__main__":
    main()
