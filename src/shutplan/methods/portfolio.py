"""What runs in a solve: the activities, the problems that each suits, and its share of a thread's work.

To add an activity, write a module with `FEATURES`, `why_not(instance)` and `turns(worker)`, and give it a row
in `PORTFOLIO`. `shares.py` has the shares, and `scheduler.py` hands out the turns.
Modules are loaded only where they suit.
"""

import importlib
from collections.abc import Callable
from types import ModuleType
from typing import NamedTuple

import numpy as np

from shutplan.lowering.instance import Instance
from shutplan.methods import shares, tuning
from shutplan.methods.bounds.blocks import activity as blocks
from shutplan.methods.refusal import why_refused
from shutplan.methods.run import Run
from shutplan.methods.scheduler import Activity, Threads, Worker, schedule
from shutplan.methods.search import stand_in, windows
from shutplan.methods.shares import ANNEALING, BENDERS, BLOCKS, BOTTLENECK, LAGRANGIAN, STAND_IN, VECTORISED
from shutplan.runtime.compiled import Ints

# Which problems suit


def _any_problem(instance: Instance) -> bool:
    return True


def _choices(instance: Instance) -> Ints:
    return instance.latest - instance.earliest + 1 + instance.optional


def _has_few_plans_and_no_blocks(instance: Instance) -> bool:
    return np.log10(_choices(instance)).sum() <= tuning.ENUMERATED_DIGITS and not has_blocks(instance)


def _has_few_starts_and_no_blocks(instance: Instance) -> bool:
    return _choices(instance).sum() <= tuning.PROGRAM_STARTS and not has_blocks(instance)


def _is_small_and_linear(instance: Instance) -> bool:
    linear = instance.network.linear
    small = linear is not None and linear.shape[1] * instance.horizon <= tuning.SMALL_LINEAR_COLUMNS
    return small and _choices(instance).sum() <= tuning.SMALL_LINEAR_STARTS


def _has_quick_moves(instance: Instance) -> bool:
    return stand_in.why_not(instance) is not None


def _has_quick_periods(instance: Instance) -> bool:
    return not stand_in.is_dear(instance)


def _is_valued_quickly(instance: Instance) -> bool:
    return instance.network.valued and _has_quick_periods(instance)


def _has_resources(instance: Instance) -> bool:
    return len(instance.limits) > 0


def _has_stock(instance: Instance) -> bool:
    return instance.network.has_stock


def _is_valued(instance: Instance) -> bool:
    return instance.network.valued


def has_blocks(instance: Instance) -> bool:
    """Whether the horizon can be cut into blocks."""
    return why_refused(blocks, instance) is None


# The table


class Row(NamedTuple):
    """An activity's place in the portfolio."""

    name: str
    module: str  # under `shutplan.methods`
    share: Callable[[Worker], float]
    threads: Threads = Threads.EVERY
    suits: Callable[[Instance], bool] = _any_problem


PORTFOLIO = (
    Row(
        "bound from unavoidable outages",
        "bounds.unavoidable",
        shares.at_once,
        Threads.FIRST,
        _has_quick_periods,
    ),
    Row("search for a first plan", "feasibility.first_plan", shares.at_once),
    Row(
        "small integer program",
        "exact.mip.method",
        shares.once_there_is_a_plan,
        Threads.FIRST,
        _is_small_and_linear,
    ),
    Row("bound from single outages", "bounds.single_outage.bound", shares.once_there_is_a_plan, Threads.LAST),
    Row(
        "repair of the starting plan",
        "search.repair",
        shares.once_there_is_a_plan,
        Threads.LAST,
        _has_quick_moves,
    ),
    Row("warm-up", "search.warm_up", shares.once_there_is_a_plan, suits=_has_quick_moves),
    Row("enumeration", "exact.enumerate", shares.at_once, Threads.FIRST, _has_few_plans_and_no_blocks),
    Row(LAGRANGIAN, "bounds.lagrangian.activity", shares.for_lagrangian, Threads.FIRST),
    Row(
        "brief integer program",
        "exact.mip.brief",
        shares.for_brief_program,
        Threads.FIRST,
        _has_few_starts_and_no_blocks,
    ),
    Row(
        "integer program",
        "exact.mip.method",
        shares.for_program,
        Threads.FIRST,
        _has_few_starts_and_no_blocks,
    ),
    Row(STAND_IN, "search.stand_in", shares.for_stand_in, suits=_is_valued),
    Row("linear relaxation", "bounds.linear_relaxation", shares.for_relaxation, Threads.FIRST, _is_valued),
    Row(BENDERS, "bounds.benders.activity", shares.for_benders, Threads.FIRST, _is_valued_quickly),
    Row(BOTTLENECK, "bounds.bottleneck.activity", shares.for_bottleneck, suits=_has_stock),
    Row(BLOCKS, "bounds.blocks.activity", shares.for_blocks),
    Row(VECTORISED, "search.vectorised.activity", shares.for_vectorised, suits=_has_resources),
    Row(ANNEALING, "search.windows", shares.for_annealing),
)


class PortfolioMethod:
    """A method that runs the rows of the portfolio, or only some of them."""

    FEATURES = windows.FEATURES  # rows that lack a feature stay out, but the search must run

    def __init__(self, runs: Callable[[Row], bool]) -> None:
        self._runs = runs

    def why_not(self, instance: Instance) -> str | None:
        """The search applies to every problem."""
        return None

    def activities(self, instance: Instance) -> list[Activity]:
        """Those that apply to an instance."""
        return [
            Activity(row.name, _load(row).turns, row.share, row.threads)
            for row in PORTFOLIO
            if self._runs(row) and row.suits(instance) and why_refused(_load(row), instance) is None
        ]

    def solve(self, run: Run) -> None:
        """Search and prove until the gap closes or a limit is reached."""
        activities = self.activities(run.instance)
        names = {activity.name for activity in activities}
        if (
            self is not SEARCH
            and not names & {BLOCKS, LAGRANGIAN, BENDERS, STAND_IN}
            and blocks.why_not(run.instance)
        ):
            run.note("The jobs' windows are too wide to relax in memory, so the bound is only a simple one.")
        schedule(run, activities)


def _load(row: Row) -> ModuleType:
    return importlib.import_module(f"shutplan.methods.{row.module}")


EVERYTHING = PortfolioMethod(lambda row: True)
WITHOUT_BLOCKS = PortfolioMethod(lambda row: row.name != BLOCKS)
SEARCH = PortfolioMethod(lambda row: row.module.startswith(("search.", "bounds.unavoidable")))
