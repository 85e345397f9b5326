"""One thread's local search: it finds a first plan, then anneals one window of the horizon at a time.

Moves are priced by cuts, not by real flows repaired after each move: on an hourly year those need about four
times as long to gain half a percent. On sites, other heats, weights of rules and widths of windows than those
in `tuning.py` made no more difference than another seed does.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from shutplan.lowering.features import Feature
from shutplan.methods.run import Run
from shutplan.methods.search import tuning
from shutplan.methods.search.cooler import Cooler, is_blind_to_stock
from shutplan.methods.search.moves import TRUST
from shutplan.runtime.compiled import Flags, Ints

_WORK_BETWEEN_CHECKS = 0.3  # with stock; several times what a check takes, and little to lose at the deadline

_PROBING_ROUNDS = 40  # a short cooling tells what a long one will cost


class _Spell(NamedTuple):
    """One cooling of a window."""

    begin: int
    end: int
    rounds: int
    heat: float
    blind: bool  # it ignores the stock at first


class _Cooled(NamedTuple):
    value: int  # of the window; with stock, of the whole plan
    starts: Ints


class Annealer:
    """Improves the run's best plan."""

    def __init__(self, run: Run, worker: int = 0) -> None:
        self._run, self._cooler = run, Cooler(run, worker, run.hint)
        self._horizon, self._has_stock = run.instance.horizon, Feature.STOCK in run.instance.features
        self._may_be_blind = run.instance.network.stores is not None  # it has cuts that ignore the stock
        self._windows, self._struggled = 0, False
        lengths = run.instance.duration[self._cooler.movable]
        crowded = tuning.WINDOW_TASKS / 2 * self._horizon / max(len(lengths), 1)
        self._half = min(self._cooler.reach, max(crowded, lengths.mean() if len(lengths) else 1))

    @property
    def work(self) -> float:
        """What it has spent."""
        return self._cooler.valuer.work

    @property
    def moves(self) -> int:
        """How many moves it has tried."""
        return self._cooler.valuer.moves

    def find_plan(self, work: float) -> None:
        """Spend up to `work` on a plan that keeps the rules and the minimums, moving as little as it can."""
        run, cooler = self._run, self._cooler
        if run.plan is not None:
            return
        enough = self.work + work
        cooler.value(0, self._horizon)
        opening, features = cooler.open(cooler.movable, 0, self._horizon), run.instance.features
        # Worth only distracts from minimums.
        cooler.table.totals[TRUST] = Feature.MINIMUMS not in features or self._has_stock
        while run.plan is None and self.work < enough and not run.should_stop():
            if cooler.mend(opening, tuning.FIND_PASSES, self._struggled, enough):
                run.offer(cooler.table.starts)
            self._struggled = True
            cooler.fade(tuning.KEPT_WEIGHT if run.plan is None else 0.0)
            cooler.spend(tuning.WORK_PER_CALL)
        cooler.table.totals[TRUST] = 1.0

    def repair(self, starts: Ints) -> Ints | None:
        """Offer the run a valid plan that is near some starts, and return it, if one is soon found."""
        cooler = self._cooler
        cooler.adopt(starts)
        if cooler.value(0, self._horizon) is None:
            mended = cooler.mend(cooler.open(cooler.movable, 0, self._horizon), tuning.FIND_PASSES)
            cooler.fade(0.0)
            if not mended:
                return None
        self._run.offer(cooler.table.starts)
        return cooler.table.starts.copy()

    def anneal_part(self, part: int, parts: int, rounds: int) -> None:
        """Anneal one of several equal parts of the horizon from the top."""
        begin, end = self._horizon * part // parts, self._horizon * (part + 1) // parts
        length = tuning.PIECE_REACHES * self._cooler.reach + tuning.PIECE_PERIODS
        pieces = np.linspace(begin, end, 2 + (end - begin) // length).astype(int).tolist()
        self._improve(_Spell(*ends, rounds, 1.0, self._may_be_blind) for ends in itertools.pairwise(pieces))

    def cool_deeply(self) -> None:
        """Anneal the whole horizon slowly, if the recipe asks for it, and as slowly as the limits allow."""
        run, recipe = self._run, self._cooler.recipe
        if not recipe.deep_rounds:
            return
        spell = _Spell(0, self._horizon, _PROBING_ROUNDS, tuning.DEEP_HEAT * recipe.heats[1], self._has_stock)
        before = self.work
        self._improve([spell])
        spare = tuning.DEEP_SHARE * run.budget
        rounds = int(min(recipe.deep_rounds, _PROBING_ROUNDS * spare / (self.work - before)))
        if rounds > 2 * _PROBING_ROUNDS:
            self._improve([spell._replace(rounds=rounds)])

    def step(self, centre: int | None = None) -> None:
        """Anneal a window around a period, for longer the more often the horizon has been covered."""
        more = self._horizon // tuning.PERIODS_PER_STOCK_WINDOW if self._has_stock else 0
        self._improve(self._random_spell(each) for each in [centre, *[None] * more])

    def rearrange(self, starts: Ints, chosen: Flags, enough: int) -> Ints:
        """Anneal some tasks of a valid plan around the others, until it is worth `enough` or has cooled."""
        cooler = self._cooler
        cooler.adopt(starts)
        value = cooler.value(0, self._horizon)
        if value is not None and value < enough:
            opening = cooler.open(chosen & cooler.movable, 0, self._horizon)
            for found in cooler.cool(opening, tuning.REARRANGING_ROUNDS, tuning.REARRANGING_HEAT):
                if found > value:
                    value, starts = found, cooler.table.starts.copy()
                if value >= enough:
                    break
        return starts

    def _random_spell(self, centre: int | None) -> _Spell:
        cooler, horizon, random = self._cooler, self._horizon, self._cooler.random
        covers = self._windows * 2 * self._half / horizon
        self._windows += 1
        half = int(self._half * cooler.draw(*tuning.HALF_WIDTHS)) + 1
        if random.random() < tuning.WHOLE_HORIZON_SHARE * half / horizon:
            half = horizon
        if self._run.instance.max_moves is not None:  # a move saved anywhere may be spent anywhere
            half = horizon
        centre = int(random.integers(horizon)) if centre is None else centre
        rounds = min(tuning.FIRST_ROUNDS + cooler.recipe.more_rounds * covers, tuning.MOST_ROUNDS)
        return _Spell(
            max(centre - half, 0),
            min(centre + half, horizon),
            int(rounds * random.uniform(*tuning.ROUNDS_TAKEN)),
            cooler.draw(*cooler.recipe.heats),
            self._may_be_blind and random.random() < tuning.BLIND_SHARE,
        )

    def _improve(self, spells: Iterable[_Spell]) -> None:
        """Anneal windows in turn, from the best plan, and keep what is no worse."""
        run = self._run
        if is_blind_to_stock(run.instance):
            self._improve_blindly(spells)
            return
        if self._has_stock:
            rest = iter(spells)
            while self._improve_with_stock(rest) and not run.should_stop():
                pass
            return
        for spell in spells:
            if run.should_stop():
                return
            if (found := self._anneal(spell, run.best)) is not None:
                run.merge(found.starts)

    def _improve_with_stock(self, spells: Iterator[_Spell]) -> bool:
        """The run checks such a plan over the whole horizon, so it gets the gains of several windows at once.

        The answer is whether spells may be left.
        """
        run, cooler, base = self._run, self._cooler, self._run.plan
        held = None if base is None else _Cooled(base.value, base.starts)
        enough = self.work + _WORK_BETWEEN_CHECKS
        while self.work < enough and not run.should_stop() and (spell := next(spells, None)):
            found = self._anneal(spell, None if held is None else held.starts)
            if found is not None and (held is None or found.value >= held.value):
                held = found
        unfinished = self.work >= enough
        if held is None:
            return unfinished
        if base is not None and (latest := run.plan) is not base and latest is not None:
            # Stretches cannot be compared alone, so this joins what another thread has changed meanwhile.
            cooler.adopt(np.where(held.starts != base.starts, held.starts, latest.starts))
            if (joined := cooler.value(0, self._horizon)) is not None and joined >= held.value:
                held = _Cooled(joined, cooler.table.starts.copy())
        if run.improves(held.value + 1):
            run.merge(held.starts)
        return unfinished

    def _improve_blindly(self, spells: Iterable[_Spell]) -> None:
        """Keep what gains while the stock lies still. The run then checks all of it at once, with stock."""
        run, cooler = self._run, self._cooler

        def value_of(plan: Ints) -> float:
            cooler.adopt(plan)
            value = cooler.value(0, self._horizon)
            return -math.inf if value is None else value

        held = run.best
        first = best = -math.inf if held is None else value_of(held)
        for spell in spells:
            if run.should_stop():
                break
            found = self._anneal(spell._replace(blind=False), held)
            if found is not None and (value := value_of(found.starts)) > best:
                held, best = found.starts, value
        if held is not None and best > first:
            run.merge(held)

    def _anneal(self, spell: _Spell, starts: Ints | None) -> _Cooled | None:
        """The best valid plan on the way down from some starts, or from where the last spell ended."""
        cooler, best = self._cooler, None
        if starts is not None:
            cooler.adopt(starts)
        opening = cooler.open(cooler.touching(spell.begin, spell.end), spell.begin, spell.end)
        if not len(opening.tasks):
            cooler.spend(tuning.WORK_PER_EMPTY_WINDOW)
            return None
        values = cooler.cool(opening, spell.rounds, spell.heat, spell.blind)
        if spell.blind:
            values = itertools.chain(values, cooler.cool(opening, spell.rounds, tuning.POLISH_HEAT))
        for value in values:
            if best is None or value >= best.value:
                best = _Cooled(value, cooler.table.starts.copy())
        return best
