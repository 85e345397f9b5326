"""The most flow that some plan can hold in every period from `now` on, beside the problem's own minimums.

Holding a level is a minimum, so this is a series of searches for any plan, which share their cuts. Outages
that no plan avoids give the first bound. The level is then halved between the best plan's and the lowest that
has not been reached, and last the next level above the best is shown to have no plan.

A plan's own level is what a cut lets through, divided by the periods that share it. Without stock that is one
period; with stock it may be any number, so levels are fractions with no larger denominator than that.
"""

import functools
import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from shutplan.evaluate.ceilings import sure_stretches
from shutplan.evaluate.worths import worths_under
from shutplan.lowering.instance import Instance, lower
from shutplan.lowering.links import Asset
from shutplan.lowering.network import Network, Outages, lower_network
from shutplan.lowering.runs import Stretches
from shutplan.lowering.scaling import exact
from shutplan.methods.exact.true_optimum import true_level
from shutplan.methods.feasibility.cuts import broken_cuts
from shutplan.methods.feasibility.finder import PlanFinder, first_work
from shutplan.methods.feasibility.solvers import Solvers
from shutplan.methods.feasibility.tuning import GROWTH
from shutplan.methods.run import Run
from shutplan.model.problem import Problem
from shutplan.model.result import Proof
from shutplan.runtime.compiled import Ints
from shutplan.verify.plans import Starts
from shutplan.verify.timing import PlanTimes


class HeldLevel(NamedTuple):
    """A plan, and the flow that it can hold in every period, in the problem's own units."""

    level: Fraction
    starts: Ints


class WorstPeriod:
    """One thread calls `solve`; another may read `best` and `bound` at any time. They meet when proved.

    It takes the limits and the hint from the run, and tells the run only that there is no plan at all.
    """

    def __init__(self, run: Run) -> None:
        self.run = run
        self.best: HeldLevel | None = None
        self.bound: Fraction | None = None

    def solve(self) -> None:
        """Search until the level is proved or the run stops."""
        run = self.run
        if (run.instance.earliest > run.instance.latest).any():
            run.prove_infeasible(Proof("counting"))
            return
        levels = Ladder(run.instance.problem, run.instance.max_moves)
        self.bound = levels.most_under(levels.instance.outages, sure_stretches(levels.instance))
        solvers = Solvers(run, run.should_stop)
        try:
            if (starts := PlanFinder(run, run.instance, solvers).settle()) is not None:
                self._climb(levels, PlanFinder(run, levels.instance, solvers, starts))
        finally:
            solvers.close()
        if levels.error and self.best and (found := true_level(run.instance, self.bound, run.should_stop)):
            self.best, self.bound = HeldLevel(found.objective, found.plan), found.objective

    def _climb(self, levels: "Ladder", finder: PlanFinder) -> None:
        run, work = self.run, first_work(levels.instance)
        assert self.bound is not None
        top = hope = self.bound  # the highest level not ruled out, and not yet failed at with this much work
        reached, target = self._keep(levels, finder.starts.copy()), None
        while reached < top and not run.should_stop():
            if last := hope <= reached:
                hope, work = levels.above(reached), work * GROWTH
            wanted = levels.between(reached, hope)
            if wanted != target:
                finder.change_minimums(levels.network_at(target := wanted))
            if (plan := finder.turn(work)) is not None:
                reached = max(wanted, self._keep(levels, plan))
                if last:
                    hope, work = top, work / GROWTH
                continue
            hope = levels.below(wanted)
            if finder.impossible or finder.denials:
                top, self.bound = hope, wanted if levels.error else hope

    def _keep(self, levels: "Ladder", starts: Ints) -> Fraction:
        instance = levels.instance
        level = levels.most_under(instance.outages, instance.outage_stretches(starts), self.bound)
        if self.best is None or level - levels.error > self.best.level:
            self.best = HeldLevel(max(Fraction(0), level - levels.error), starts)
        return level


class Ladder:
    """The levels that plans can have, and the network with each held. Prices do not matter here."""

    def __init__(self, problem: Problem, max_moves: int | None = None) -> None:
        if any(node.value != 1 or node.cost for node in problem.nodes):
            problem = replace(problem, nodes=tuple(replace(node, value=1, cost=0) for node in problem.nodes))
        self._problem, self._max_moves, self.error = problem, max_moves, Fraction(0)
        self._unit = lower_network(problem).scale.unit
        self._first = self.network_at(self._unit)
        if self._first.rounded:
            self._unit = max(self._unit, self._first.scale.unit)
        self._shares = range(1, 2 if self._first.stores is None else problem.horizon - problem.now + 2)
        given = (
            problem.min_flow if isinstance(problem.min_flow, tuple) else [problem.min_flow] * problem.horizon
        )
        self._min_flow = list(map(exact, given))

    @functools.cached_property
    def instance(self) -> Instance:
        """The problem with the lowest level held."""
        return replace(lower(self._problem, self._max_moves, held=self._unit), network=self._first)

    def level_of(self, starts: Starts) -> Fraction:
        """The highest level that a plan surely holds, whatever rules of the jobs it breaks."""
        jobs, out, outages = self._problem.jobs, PlanTimes(self._problem).out, self._first.job_outages
        spans = [
            (outage, first - 1, end - 1)
            for outage, job in enumerate(outages.owner.tolist())
            if (start := starts.get(jobs[job].id)) is not None
            for first, end in out(jobs[job], start)
        ]
        stretches = Stretches(*np.array(spans, np.int64).reshape(-1, 3).T.copy())
        return max(self.most_under(outages, stretches) - self.error, Fraction(0))

    def network_at(self, level: Fraction) -> Network:
        network = lower_network(self._problem, (), level)
        if network.rounded:
            # Each capacity and minimum is then up to two units too generous.
            self.error = max(
                self.error,
                2 * len(network.assets) * network.scale.unit * (network.horizon if network.stores else 1),
            )
        return network

    def above(self, level: Fraction) -> Fraction:
        steps = level / self._unit
        return self._unit * min(Fraction(math.floor(steps * n) + 1, n) for n in self._shares)

    def below(self, level: Fraction) -> Fraction:
        steps = level / self._unit
        return self._unit * max(Fraction(math.ceil(steps * n) - 1, n) for n in self._shares)

    def between(self, low: Fraction, high: Fraction) -> Fraction:
        """A level above `low` and at most `high`, near the middle."""
        return min(self.above((low + high) / 2), high)

    def most_under(self, outages: Outages, stretches: Stretches, ceiling: Fraction | None = None) -> Fraction:
        """The highest level that some outages leave, up to a ceiling."""
        network = self._first
        if network.stores is None or ceiling is None:
            # With stock this is only a ceiling: every period finds the stores full, and may fill them too.
            flows = worths_under(replace(network, tariff=None, stores=None), outages, stretches).worth
            most = int(flows[self._problem.now - 1 :].min()) * network.scale.unit
            ceiling = most if ceiling is None else min(ceiling, most)
        hub = network.assets.index(Asset("firm", ""))
        while network.stores is not None and ceiling > 0:
            # Newton's method from above: go down to the level at which the worst cut is just kept.
            network = self.network_at(ceiling)
            cuts, deficit = broken_cuts(network, outages, stretches)
            raised = np.array([least < ceiling for least in self._min_flow])
            raised[: self._problem.now - 1] = False
            shares = cuts.sums(-cuts.weight * ((cuts.arc == hub) & raised[cuts.period]))
            if not cuts.size:
                break
            if (shares <= 0).any():
                return Fraction(0)  # the problem's own minimums are missed
            ceiling -= max(map(Fraction, deficit.tolist(), shares.tolist())) * network.scale.unit
        return max(ceiling, Fraction(0))
