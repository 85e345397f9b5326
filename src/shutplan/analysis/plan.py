"""A plan explained: its flows, its bottlenecks and what each job costs."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from shutplan.analysis.losses import Losses
from shutplan.analysis.probe import Probe
from shutplan.flow.check import broken_rules, plan_flows, unrounded_if_cheap, whole_starts
from shutplan.flow.compiled import Ints, ints
from shutplan.flow.network import Network, lower_network
from shutplan.flow.periods import ABSENT
from shutplan.flow.scaling import Exact, exact
from shutplan.model.errors import InputError
from shutplan.model.frozen import FrozenMap
from shutplan.model.problem import Job, Number, Problem
from shutplan.model.result import Result, Violation


@dataclass(frozen=True, slots=True)
class AssetSummary:
    """How much an arc or a node limits the flow over the horizon."""

    kind: str  # "arc" or "node"
    id: str
    bottleneck_periods: int
    loss: float  # its share of the loss to maintenance; the shares add up to the whole


@dataclass(frozen=True, slots=True)
class JobSummary:
    """What a job costs where it stands."""

    id: str
    start: int | None  # None when the plan leaves it out
    cost: Number  # the throughput that dropping this job, and moving no other, would bring back
    cost_alone: Number  # the throughput that it would take if it were the only job
    hides_behind: tuple[str, ...]  # the jobs that make it cheaper than that, the most important first
    worsened_by: tuple[str, ...]  # the jobs that make it dearer, such as one on its standby


@dataclass(frozen=True, slots=True)
class AssetFlow:
    """An arc or a node in one period."""

    kind: str
    id: str
    flow: float  # negative where a two-way arc runs backwards
    bottleneck: bool
    jobs: tuple[str, ...]


@dataclass(frozen=True)
class Analysis:
    """What a plan means. Tuples by period begin with period 1."""

    throughput: Number
    no_maintenance: Number
    loss: Number
    planned_throughput: Number | None  # with each job that has a planned start put back there
    flows: tuple[Number, ...]
    no_maintenance_flows: tuple[Number, ...]
    planned_flows: tuple[Number, ...]
    jobs_running: tuple[Number, ...]
    resource_use: Mapping[str, tuple[Number, ...]]
    assets: tuple[AssetSummary, ...]  # the most frequent bottleneck first
    jobs: tuple[JobSummary, ...]  # in the problem's order
    violations: tuple[Violation, ...]
    _problem: Problem = field(repr=False, compare=False)
    _network: Network = field(repr=False, compare=False)

    def period(self, period: int) -> tuple[AssetFlow, ...]:
        """Each asset in one period: one of the maximum flows, the bottleneck cut and the jobs at work."""
        if not 1 <= period <= self._problem.horizon:
            raise InputError(f"period {period} is outside the horizon, 1 to {self._problem.horizon}")
        probe, starts = probe_of(self)
        probe.move_to(period - 1)
        running = probe.running(starts, period - 1)
        at_work: dict[tuple[str, str], dict[str, None]] = {}
        for job in (self._problem.jobs[number] for number in running.tolist()):
            for kind, names in (("arc", job.arcs), ("node", job.nodes)):
                for name in names:
                    at_work.setdefault((kind, name), {})[job.id] = None
        flows, in_cut = probe.picture(running)
        return tuple(
            AssetFlow(asset.kind, asset.id, flow, limits, tuple(at_work.get((asset.kind, asset.id), ())))
            for asset, flow, limits in zip(probe.assets, flows.tolist(), in_cut.tolist(), strict=True)
        )


def analyse(problem: Problem, plan: Result | Mapping[str, int]) -> Analysis:
    """Explain a result's plan, or any starts by job. The plan may break rules."""
    if isinstance(plan, Result) and plan.throughput is None:
        raise InputError(f"there is no plan to analyse: the result is {plan.status}")
    starts = whole_starts(plan)
    network = lower_network(problem)
    today = {job.id: job.planned_start for job in problem.jobs if job.planned_start is not None}
    plans = [starts, {}, starts | today]
    in_units = [plan_flows(problem, network, each) for each in plans]
    scale, (flows, free, planned) = unrounded_if_cheap(problem, network, plans, in_units)
    number = scale.to_number

    probe = Probe(problem, network)
    losses = Losses(probe, _from_zero(problem, (starts.get(job.id) for job in problem.jobs)))
    assets = [
        AssetSummary(asset.kind, asset.id, periods, loss * float(network.scale.unit))
        for asset, periods, loss in zip(
            probe.assets, losses.bottleneck.tolist(), losses.asset_loss.tolist(), strict=True
        )
    ]
    jobs = [
        JobSummary(
            job.id,
            starts.get(job.id),
            network.scale.to_number(losses.cost[index]),
            network.scale.to_number(losses.alone[index]),
            tuple(problem.jobs[other].id for other, _ in losses.behind[index].most_common()),
            tuple(problem.jobs[other].id for other, _ in losses.worsened[index].most_common()),
        )
        for index, job in enumerate(problem.jobs)
    ]
    users: dict[str, list[tuple[Job, Number]]] = {name: [] for name in problem.resources}
    for job in problem.jobs:
        for name, amount in job.uses.items():
            users[name].append((job, amount))
    return Analysis(
        number(sum(flows)),
        number(sum(free)),
        number(sum(free) - sum(flows)),
        number(sum(planned)) if today else None,
        tuple(map(number, flows)),
        tuple(map(number, free)),
        tuple(map(number, planned)) if today else (),
        _use(problem, starts, ((job, 1) for job in problem.jobs)),
        FrozenMap({name: _use(problem, starts, held) for name, held in users.items()}),
        tuple(sorted(assets, key=lambda asset: (-asset.bottleneck_periods, -asset.loss))),
        tuple(jobs),
        broken_rules(problem, starts),
        problem,
        network,
    )


def probe_of(analysis: Analysis) -> tuple[Probe, Ints]:
    """A fresh probe for an analysed plan, and that plan's starts as the probe takes them."""
    problem = analysis._problem
    return Probe(problem, analysis._network), _from_zero(problem, (job.start for job in analysis.jobs))


def _from_zero(problem: Problem, starts: Iterable[int | None]) -> Ints:
    return ints(
        [ABSENT if start is None else min(max(start - 1, ABSENT), problem.horizon) for start in starts]
    )


def _use(
    problem: Problem, starts: Mapping[str, int], held: Iterable[tuple[Job, Number]]
) -> tuple[Number, ...]:
    steps: list[Exact] = [0] * (problem.horizon + 1)
    for job, amount in held:
        if job.id in starts:
            begin = max(starts[job.id] - 1, 0)
            end = min(starts[job.id] - 1 + job.duration, problem.horizon)
            if begin < end:
                steps[begin] += exact(amount)
                steps[end] -= exact(amount)
    totals = itertools.accumulate(steps[:-1])
    return tuple(int(total) if total == math.floor(total) else float(total) for total in totals)
