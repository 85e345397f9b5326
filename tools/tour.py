"""Small problems of every kind, put through every part of the product, so that each kernel gets compiled.

The wheel carries the code that this tour has used. Numba compiles a kernel apart for each set of argument
types, so each task is tried on every kind of problem. Only work limits apply, which makes the tour the same
on any machine. `python -m tools.tour` names the kernels that it misses.
"""

import importlib
import pkgutil
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import shutplan
from shutplan import Arc, Job, Node, Problem
from shutplan.generate import networks
from shutplan.generate.sites import site
from shutplan.lowering.instance import lower
from shutplan.methods.feasibility.finder import settle_existence
from shutplan.methods.run import Run
from shutplan.model.parts import Failure
from shutplan.runtime.cache import KERNELS


def kinds_of(problem: Problem) -> Iterator[Problem]:
    """The problem with each way of valuing flow, both without and with costs of jobs."""
    sink, periods = problem.sinks[0], range(problem.horizon)
    price = Node(sink, value=[2 + period % 3 for period in periods])
    minimum = Node(sink, minimum=[int(period % 7 == 0) for period in periods])
    store = Node(next(arc.head for arc in problem.arcs if arc.head not in problem.sinks), storage=9)
    for jobs in (problem.jobs, [replace(job, cost=1, skip_cost=10**4) for job in problem.jobs]):
        for nodes in ((), (price,), (minimum,), (store,), (minimum, store)):
            yield replace(problem, jobs=jobs, nodes=nodes)


def solve(problem: Problem, work: float, method: str = "auto", **options: Any) -> shutplan.Result:
    result = shutplan.solve(problem, method=method, work_limit=work, threads=1, **options)
    assert not result.failures, result.failures
    return result


def solve_sites() -> None:
    for problem in kinds_of(site(16, 21, 3)):
        shutplan.analyse(problem, solve(problem, 0.1, "blocks"))
        solve(problem, 0.05, "lagrangian")
        crowded = {job.id: job.earliest_start for job in problem.jobs}
        solve(problem, 0.02, "search", max_moves=1, start=crowded)
    solve(site(16, 21, 3), 0.1, "search")
    solve(site(16, 21, 3, links=0.5), 0.05, "lagrangian")
    for problem in kinds_of(site(3, 21, 1)):
        solve(problem, 0.1, "enumerate")


def fleet(units: int, horizon: int, failure: Failure | None = None) -> Problem:
    """Units side by side, each with a job that may go anywhere."""
    arcs = [Arc(f"unit {number}", "s", "bus", 1 + number % 2, failure=failure) for number in range(units)]
    jobs = [Job(f"overhaul of {arc.id}", (arc.id,), duration=2) for arc in arcs]
    return Problem(horizon, ("s",), ("t",), [*arcs, Arc("load", "bus", "t", 3 * units // 2 - 2)], jobs)


def find_first_plans() -> None:
    """A solve comes to this only where the search has failed, which takes a hard problem."""
    for problem in kinds_of(replace(fleet(30, 40), min_flow=42)):
        settle_existence(Run(lower(problem), work_limit=0.05))


def solve_linear_networks() -> None:
    plain = site(6, 21, 2)
    for physics in ({"yield_": 0.9}, {"reactance": 1, "two_way": True}):
        linear = replace(plain, arcs=[replace(arc, **physics) for arc in plain.arcs])
        for problem in kinds_of(linear):
            shutplan.analyse(problem, solve(problem, 0.03))
        solve(linear, 0.3, "search")


def solve_unit_jobs() -> None:
    solve(networks.chain(12, 3, 5), 0.1, "series-parallel")
    solve(networks.mesh(12, 8, 2), 0.1, "matching")
    for generate in (networks.chain, networks.mesh):
        solve(generate(30, 10, 3), 0.2, "columns")
    solve(replace(fleet(40, 20), max_jobs=5), 0.2, "lagrangian")


def play_risks() -> None:
    for shape in (site(8, 21, 3, links=0.5), networks.chain(6, 8, 2)):
        failing = [replace(arc, failure=Failure(20, 2)) for arc in shape.arcs[:3]]
        for problem in kinds_of(replace(shape, arcs=(*failing, *shape.arcs[3:]))):
            plan = solve(problem, 0.01, "search")
            shutplan.risk(problem, plan, runs=10, threads=1)
            shutplan.risk(problem, plan, runs=10, threads=1, duration_range="80%..150%")
            if not any(node.storage for node in problem.nodes):
                solve(problem, 0.03, objective="secure")
            solve(problem, 0.03, objective="expected")
            solve(replace(problem, duration_range="80%..150%"), 0.03, objective="expected")
    solve(fleet(30, 20, Failure(20, 2)), 0.1, objective="expected")


def tour() -> None:
    """Load or compile every kernel."""
    for module in pkgutil.walk_packages(shutplan.__path__, "shutplan."):
        if module.name != "shutplan.__main__":
            importlib.import_module(module.name)
    for part in (solve_sites, find_first_plans, solve_linear_networks, solve_unit_jobs, play_risks):
        part()
    load_callees()


def outer_kernels() -> list[Any]:
    """Those that Python can call."""
    return [kernel for kernel in KERNELS if not kernel.targetoptions.get("no_cpython_wrapper")]


def load_callees() -> None:
    """Load the kernels that other kernels have called. Code from the cache has skipped them."""
    results = [result for kernel in outer_kernels() for result in kernel.overloads.values()]
    called = {unit.symbol for result in results for unit in result.library.function.reached()}
    for kernel in outer_kernels():
        for symbol, argument_types in kernel._cache.stored().items():
            if symbol in called:
                kernel.compile(argument_types)


def missed() -> list[str]:
    """The kernels that nothing has called yet."""
    unused = [kernel for kernel in outer_kernels() if not kernel.signatures]
    return [f"{kernel.__module__}.{kernel.__name__}" for kernel in unused]


if __name__ == "__main__":
    tour()
    sys.exit("\n".join(missed()) or 0)
