"""What kind of problem this is: its size, the paper's classes, the methods that apply and the bottleneck."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shutplan import methods
from shutplan.flow.instance import Instance, lower
from shutplan.flow.maxflow import max_flow, new_flow, set_capacity
from shutplan.model.errors import InputError
from shutplan.model.frozen import FrozenMap
from shutplan.model.problem import Number, Problem
from shutplan.structured import ptas, unit_jobs
from shutplan.structured.sp_tree import sp_tree


@dataclass(frozen=True, slots=True)
class Bottleneck:
    """An arc or node in the minimum cut nearest the source, with no maintenance."""

    kind: str  # "arc" or "node"
    id: str
    periods: int  # in how many it is in that cut
    flow: Number  # what it carries in those periods together


@dataclass(frozen=True, slots=True)
class Inspection:
    """What can be said of a problem without solving it.

    The classes describe the network as methods see it: without arcs that cannot carry flow, with two arcs
    for a two-way one, and with an arc for each node that has a capacity or a job.
    """

    nodes: int
    arcs: int
    jobs: int
    horizon: int
    no_maintenance: Number
    beyond_the_paper: str | None  # the first condition of the paper's problem that fails
    series_parallel: bool
    balanced: bool
    unit_capacities: bool
    all_arcs_have_jobs: bool
    single_node: bool
    complexity: str
    methods: Mapping[str, str | None]  # for each, the condition that fails, or None if it applies
    auto: str  # the method that "auto" takes under the default time limit
    bottlenecks: tuple[Bottleneck, ...]


def inspect(problem: Problem, *, epsilon: float = 0.1) -> Inspection:
    """Classify a problem. `epsilon` matters only to whether "ptas" applies."""
    if not isinstance(problem, Problem):
        raise InputError(f"inspect needs a Problem, not a {type(problem).__name__}; see shutplan.read")
    if not 0 < epsilon < 1:
        raise InputError(f"epsilon must be above 0 and below 1, not {epsilon}")
    instance = lower(problem)
    network = instance.network
    reasons = {name: methods.load(name).why_not(instance) for name in methods.METHODS}
    reasons["ptas"] = ptas.why_not(instance, epsilon)
    closed = np.zeros(len(network.assets), np.bool_)
    closed[instance.outages.arc[unit_jobs.outage_capacities(instance) == 0]] = True
    steady = not network.levels.stride[: len(network.assets)].any()
    series_parallel = sp_tree(network) is not None
    unit = steady and len(np.unique(network.capacities(0))) == 1
    return Inspection(
        len({end for arc in problem.arcs for end in (arc.tail, arc.head)}),
        len(problem.arcs),
        len(problem.jobs),
        problem.horizon,
        network.scale.to_number(int(instance.free_flows.sum())),
        unit_jobs.why_not_unit_jobs(instance),
        series_parallel,
        all(_balanced(instance, period) for period in range(1 if steady else problem.horizon)),
        unit,
        bool(closed.all()),
        len(network.graph.first_link) - 1 == 3,
        _complexity(instance, reasons, series_parallel, unit),
        FrozenMap(reasons),
        methods.choose(instance),
        _bottlenecks(instance, steady),
    )


def _balanced(instance: Instance, period: int) -> bool:
    graph, capacity = instance.network.graph, instance.network.capacities(period)
    excess = np.zeros(len(graph.first_link) - 1, np.int64)
    np.add.at(excess, graph.head, capacity)
    np.subtract.at(excess, graph.tail, capacity)
    return not excess[2:].any()


def _complexity(
    instance: Instance, reasons: Mapping[str, str | None], series_parallel: bool, unit: bool
) -> str:
    """What is known about the narrowest class that the problem is in."""
    easy = {
        "one-at-a-time": "Trivial: with K = 1, every plan has the same throughput.",
        "all-at-once": "Trivial: it is optimal to run all jobs in one period.",
        "single-node": "Polynomial: K = 2 with one transshipment node takes O(|J| log |J|) (Proposition 2).",
        "unit-capacity": "Polynomial: unit capacities with no limit take T + 1 maximum flows.",
    }
    for name, verdict in easy.items():
        if reasons[name] is None:
            return verdict
    if unit_jobs.why_not_unit_jobs(instance):
        return "Strongly NP-hard in general, since the paper's problem is a special case."
    limits = unit_jobs.job_limits(instance)
    if limits.max() <= 2:
        return (
            "Polynomial: K = 2 takes a flow for each pair of jobs and an O(|J|^3) matching (Proposition 1)."
        )
    if not len(instance.limits):
        hardness = (
            "NP-hard with no limit, even on series-parallel networks."
            if series_parallel
            else "Strongly NP-hard with no limit, even on balanced networks."
        )
    elif unit:
        hardness = "NP-complete under a limit, even with unit capacities (Proposition 5)."
    elif (limits == instance.tasks - 1).all():
        hardness = "NP-complete for K = |J| - 1, even with T = 2 on a balanced single node (Proposition 4)."
    else:
        hardness = "Strongly NP-complete from K = 3, even on a balanced single node (Proposition 3)."
    if reasons["series-parallel"] is None:
        hardness += " For a fixed T it is pseudopolynomial (Proposition 6) and has an FPTAS (Proposition 7)."
        if not len(instance.limits):
            hardness += " For any T it has a PTAS (Corollary 2)."
    return hardness


def _bottlenecks(instance: Instance, steady: bool) -> tuple[Bottleneck, ...]:
    network = instance.network
    graph, repeats = network.graph, instance.horizon if steady else 1
    periods, carried = np.zeros((2, len(network.assets)), np.int64)
    flow = new_flow(graph, network.capacities(0))
    for period in range(instance.horizon // repeats):
        capacity = network.capacities(period)
        for arc in np.flatnonzero(capacity != flow.capacity).tolist():
            set_capacity(graph, flow, arc, int(capacity[arc]))
        max_flow(graph, flow)
        cut = (flow.depth[graph.tail] >= 0) & (flow.depth[graph.head] < 0)
        periods[cut] += repeats
        carried[cut] += repeats * capacity[cut]
    totals: dict[tuple[str, str], tuple[int, int]] = {}
    for arc in np.flatnonzero(periods).tolist():
        count, amount = totals.get(network.assets[arc][:2], (0, 0))
        totals[network.assets[arc][:2]] = count + int(periods[arc]), amount + int(carried[arc])
    ranked = sorted(totals.items(), key=lambda item: -item[1][1])
    return tuple(
        Bottleneck(*asset, count, network.scale.to_number(amount)) for asset, (count, amount) in ranked
    )
