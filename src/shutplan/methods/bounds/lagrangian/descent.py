"""Descent on a softened bound, and the parts that both bounds of this folder share."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from shutplan.evaluate.maxflow import arc_flows
from shutplan.evaluate.stock import without_stock
from shutplan.lowering.graph import SINK
from shutplan.lowering.instance import Instance
from shutplan.lowering.placements import BARRED
from shutplan.methods.bounds.lagrangian import tuning
from shutplan.methods.bounds.lagrangian.division import Division, Phases
from shutplan.methods.bounds.lagrangian.forest import link_forest
from shutplan.methods.bounds.lagrangian.linked import choose_linked_starts
from shutplan.methods.bounds.lagrangian.mixing import HARD, MEAN, SOFT, StartOdds, choose_starts
from shutplan.runtime.compiled import Floats, ints

History = list[tuple[Floats, Floats, float]]


class Slope(NamedTuple):
    """The softened bound at a point."""

    totals: Floats  # HARD, SOFT and MEAN
    others: float  # the part of the HARD total that is the tasks' and the stores'
    gradient: Floats
    curvature: Floats  # about the diagonal of the second derivative


class Dual(ABC):
    """A bound as a function of a point, in the objective's units times `factor`."""

    signless: int  # the first so many coordinates stay 0 or more
    stiffness: Floats  # by coordinate: the curvature, times the heat, where its choice is even

    def __init__(self, instance: Instance, phases: Phases, division: Division, factor: int) -> None:
        self.phases, self.division, placements = phases, division, instance.placements
        if factor > 1:
            cost, skip = (
                np.where(each == BARRED, BARRED, each * factor)
                for each in (placements.cost, placements.skip_cost)
            )
            placements = placements._replace(cost=cost, skip_cost=skip)
        self._forest = link_forest(instance)
        self.choices = StartOdds(
            instance.earliest,
            instance.latest,
            ints(np.setdiff1d(range(instance.tasks), [] if self._forest is None else self._forest.task)),
            placements,
            instance.duration.clip(1).astype(float),
            np.zeros(instance.horizon + 2),
            np.zeros(instance.horizon + 2),
        )
        self.periods = np.append(np.repeat(division.size, np.diff(division.first_share)), 1).astype(float)
        self.work = 0.0
        self._stores = stores = instance.network.stores
        self.storage, self.swing = np.zeros(0), 1.0
        if stores is not None:
            self.storage = instance.network.capacities(instance.horizon - 1)[stores.draw].astype(float)
            network = without_stock(instance.network)
            flow = arc_flows(network.graph, network.capacities(0))[1].surplus[SINK]
            self.swing = max(1.0, flow / (1 + len(self.storage)))  # what a store moves in a typical period

    @abstractmethod
    def slope(self, point: Floats, heat: float) -> Slope:
        """The softened bound and its derivatives."""

    def ask_tasks(self, reward: Floats, heat: float, totals: Floats) -> Floats:
        """Add the tasks' side to `totals`; returns the periods that each share is expected to cover."""
        asked = np.zeros(len(reward))
        choose_starts(self.phases, self.division, self.choices, reward, heat, asked, totals)
        if (forest := self._forest) is not None:
            choose_linked_starts(
                self.phases, self.division, self.choices, forest, reward, heat, asked, totals
            )
            self.work += tuning.WORK_PER_LINKED_START * len(forest.value)
        self.work += tuning.WORK_PER_SLOPE + tuning.WORK_PER_CELL * len(self.division.share_of)
        return asked

    def hold_stock(self, price: Floats, heat: float, totals: Floats) -> tuple[Floats, Floats]:
        """Add the stores' side: each holds all it can while its price rises, and nothing while it falls.

        Returns its gradient, and its curvature times the heat, by bucket and store.
        """
        if self._stores is None:
            return price, price
        rise, floor = np.diff(price, axis=0, append=0), np.zeros(price.shape)
        floor[-1] = self._stores.final
        room = self.division.capacity[:, self._stores.fill] - floor
        arrives = np.zeros(price.shape)
        arrives[self.division.bucket_of[self._stores.opens], np.arange(len(self.storage))] = (
            self._stores.initial
        )
        own_heat = heat * self.division.size[:, None] * np.maximum(self.storage / self.swing, 1)
        full = add_soft_hinges(rise * room, own_heat, 1.0, totals)
        totals += (price * arrives).sum() + (rise * floor).sum()
        level, bend = floor + room * full, heat * room**2 * full * (1 - full) / own_heat
        bend[1:] += bend[:-1].copy()
        return arrives - np.diff(level, axis=0, prepend=0), bend

    def descend(self, centre: Floats, heat: float, leash: float) -> tuple[Floats, Slope, float]:
        """Quasi-Newton steps, with a pull to `centre`; returns the point, its slope and the bound's fall."""
        pull = leash / heat * self.stiffness
        point, here = centre, self.slope(centre, heat)
        first = value = float(here.totals[SOFT])
        gradient = here.gradient
        history: History = []
        for _ in range(tuning.STEPS):
            self.work += tuning.WORK_PER_VARIABLE * len(point)
            free = (point > 0) | (gradient < 0)
            free[self.signless :] = True
            direction = -_scaled(gradient * free, 1 / (here.curvature + pull), history) * free
            for length in (1.0, 0.3, 0.05, 0.005):
                trial = point + length * direction
                trial[: self.signless].clip(0, out=trial[: self.signless])
                there, away = self.slope(trial, heat), trial - centre
                reached = float(there.totals[SOFT]) + 0.5 * dot(away, pull * away)
                if reached < value:
                    break
            else:
                break
            step, turn = trial - point, there.gradient + pull * away - gradient
            if (bend := dot(step, turn)) > 0:
                history = [*history[1 - tuning.MEMORY :], (step, turn, bend)]
            point, here, value, gradient = trial, there, reached, gradient + turn
        return point, here, first - float(here.totals[SOFT])


def add_soft_hinges(gain: Floats, heat: Floats | float, count: Floats | float, totals: Floats) -> Floats:
    """Add to `totals`, `count` times, the choice of each gain or nothing; returns how far each is taken."""
    odds, hard = np.exp(-abs(gain) / heat), gain.clip(0)
    taken = np.where(gain > 0, 1, odds) / (1 + odds)
    totals[HARD] += (count * hard).sum()
    totals[SOFT] += (count * (hard + heat * np.log1p(odds))).sum()
    totals[MEAN] += (count * gain * taken).sum()
    return taken


def dot(one: Floats, other: Floats) -> float:
    """As `@`, but not through BLAS, whose idle threads would spin on the cores that the search needs."""
    return float(np.einsum("i,i", one, other))


def _scaled(gradient: Floats, diagonal: Floats, history: History) -> Floats:
    """The two loops of L-BFGS, around a diagonal guess at the inverse curvature."""
    weights = []
    for step, turn, bend in reversed(history):
        weights.append(dot(step, gradient) / bend)
        gradient -= weights[-1] * turn
    gradient *= diagonal * (
        history[-1][2] / dot(history[-1][1], diagonal * history[-1][1]) if history else 0.3
    )
    for (step, turn, bend), weight in zip(history, reversed(weights), strict=True):
        gradient += (weight - dot(turn, gradient) / bend) * step
    return gradient
