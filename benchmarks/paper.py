"""The speed targets of the paper's methods. Exits 1 if one is missed.

python benchmarks/paper.py                   # matching, single-node and program; about ten minutes
python benchmarks/paper.py matching single-node
python benchmarks/paper.py program --literal-seconds 5
python benchmarks/paper.py choice            # no target: where the dynamic program beats the general engine
"""

import argparse
import itertools
import json
import math
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import shutplan
from shutplan.generate import networks
from shutplan.lowering.instance import lower
from shutplan.methods import registry
from shutplan.methods.choice import structured_choice
from shutplan.methods.paper.sp_problem import Leaf, sp_problem


def whole_command(problem, method):
    """Wall and CPU seconds of `shutplan solve`, from a file to its checked answer, once compiled."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.json")
        command = [sys.executable, "-m", "shutplan", "solve", str(path), "--method", method, "--json"]
        for each in (networks.single_node(8, 5, seed=1), problem):
            shutplan.write(each, path)
            began, used = time.perf_counter(), children_cpu()
            answer = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return answer["status"], time.perf_counter() - began, children_cpu() - used


def children_cpu():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed_cases(method, target, cases):
    met = True
    for name, problem in cases:
        status, wall, cpu = whole_command(problem, method)
        met &= status == "optimal" and wall <= target
        print(
            f"{method}, {name}: {status} in {wall:.1f} s ({cpu:.1f} s of CPU); target {target} s", flush=True
        )
    return met


def matching(_):
    cases = [(f"mesh, 500 jobs, T = {T}", networks.mesh(500, T, 2, seed=T)) for T in (250, 300, 500)]
    return timed_cases("matching", 10, cases)


def single_node(_):
    cases = (
        (f"100,000 jobs, T = {T:,}", networks.single_node(100_000, T, max_capacity=10**6, seed=T))
        for T in (50_000, 100_000)
    )
    return timed_cases("single-node", 5, cases)


def literal_algorithm_1(tree, periods, limit, deadline):
    """The pseudocode line by line, with a hash table for each list. None if CPU time passes the deadline.

    An entry is (z, j), so that sorting gives the paper's standard form.
    """
    lists = []
    for node in tree:
        if isinstance(node, Leaf):
            last = (0, 1) if node.task >= 0 else (node.capacity, 0)
            lists.append({((node.capacity, 0),) * (periods - 1) + (last,)})
            continue
        joined = set()
        for one, other in itertools.product(lists[node.left], lists[node.right]):
            if time.process_time() > deadline:
                return None
            for permuted in itertools.permutations(other):
                jobs = [a[1] + b[1] for a, b in zip(one, permuted, strict=True)]
                if max(jobs) <= limit:
                    pairs = zip(one, permuted, strict=True)
                    flows = [a[0] + b[0] if node.parallel else min(a[0], b[0]) for a, b in pairs]
                    joined.add(tuple(sorted(zip(flows, jobs, strict=True), reverse=True)))
        lists.append(joined)
    return max(sum(flow for flow, _ in vector) for vector in lists[-1])


def tight(generate, arcs, periods, seed=0):
    """A job on every arc, and one place to spare in each period."""
    return generate(arcs, periods, math.ceil(arcs / periods) + 1, seed=seed)


def largest_literal_case(generate, periods, seconds):
    """The last case that the literal version finishes in time, as the network grows by a tenth."""
    arcs, last = 2 * periods, None
    while True:
        problem = tight(generate, arcs, periods)
        instance = lower(problem)
        tree, began = sp_problem(instance).tree, time.process_time()
        value = literal_algorithm_1(tree, periods, problem.max_jobs, began + seconds)
        if value is None:
            return last
        last = problem, value * instance.network.scale.unit, time.process_time() - began
        arcs += max(1, arcs // 10)


def program(arguments):
    met = True
    shutplan.solve(networks.chain(12, 3, 5), method="series-parallel")  # compiles
    for generate, periods in itertools.product((networks.series_parallel, networks.chain), (3, 4)):
        problem, value, literal = largest_literal_case(generate, periods, arguments.literal_seconds)
        began = time.process_time()
        result = shutplan.solve(problem, method="series-parallel", threads=1)
        ours = time.process_time() - began
        met &= result.status == "optimal" and result.throughput == value and literal >= 100 * ours
        print(
            f"series-parallel, {generate.__name__}, {len(problem.arcs)} arcs, T = {periods}, "
            f"K = {problem.max_jobs}: literal {value} in {literal:.1f} s, ours {result.throughput} "
            f"({result.status}) in {ours:.3f} s of CPU: {literal / ours:,.0f} times faster; target 100",
            flush=True,
        )
    return met


def choice(arguments):
    for method in ("series-parallel", "columns", "blocks"):
        shutplan.solve(networks.chain(24, 6, 5), method=method, work_limit=0.5)  # compiles
    print("network, arcs, T, the structured choice, then each method with its CPU seconds and gap")
    sizes = itertools.product((networks.series_parallel, networks.chain), (2, 3, 4, 6, 8), (24, 72))
    for generate, periods, arcs in sizes:
        problem = tight(generate, arcs, periods)
        cells = [f"{generate.__name__:16}{arcs:4}{periods:3}  {structured_choice(lower(problem)) or '-':16}"]
        general = "blocks" if registry.load("columns").why_not(lower(problem)) else "columns"
        for method in ("series-parallel", general):
            began = time.process_time() + children_cpu()
            result = shutplan.solve(problem, method=method, work_limit=arguments.work, threads=1)
            cells.append(f"  {method:8}{time.process_time() + children_cpu() - began:7.2f} {result.gap:7.2%}")
        print(*cells, flush=True)
    return True


def main():
    parts = {"matching": matching, "single-node": single_node, "program": program, "choice": choice}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--literal-seconds", type=float, default=60, help="what the literal Algorithm 1 gets")
    parser.add_argument("--work", type=float, default=5, help="the work limit of each solve in `choice`")
    arguments = parser.parse_args()
    if unknown := [part for part in arguments.parts if part not in parts]:
        parser.error(f"unknown part {unknown[0]!r}")
    outcomes = [parts[part](arguments) for part in arguments.parts or list(parts)[:3]]
    sys.exit(0 if all(outcomes) else 1)


if __name__ == "__main__":
    main()
