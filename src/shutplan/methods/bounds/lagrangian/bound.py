"""The stages of the Lagrangian bound, in short turns of work, each of which may tighten the run's bound."""

import math
from collections.abc import Iterator

from shutplan.evaluate.worths import free_worths
from shutplan.lowering.spans import most_tasks_in_reach
from shutplan.methods.bounds.blocks.effort import block_columns
from shutplan.methods.bounds.lagrangian import tuning
from shutplan.methods.bounds.lagrangian.branching import BranchedBound
from shutplan.methods.bounds.lagrangian.by_potentials import PotentialBound
from shutplan.methods.bounds.lagrangian.by_sets import SetBound
from shutplan.methods.bounds.lagrangian.division import Divider
from shutplan.methods.bounds.lagrangian.parts import new_fronts
from shutplan.methods.run import BY_LAGRANGIAN, Run
from shutplan.methods.tuning import SMALL_BLOCK_COLUMNS


class LagrangianBound:
    """One thread at a time calls `step`. The run's windows must not be empty. `work` is what it has spent."""

    def __init__(self, run: Run) -> None:
        self._run, self._turns = run, self._all_turns()
        self.work, self.bound = 0.0, math.inf

    def step(self) -> bool:
        """Take a turn; says whether more could lower the bound."""
        enough = self.work + tuning.TURN
        for work in self._turns:
            self.work += work
            self._run.spend(work)
            if self.work >= enough or self._run.should_stop():
                return True
        return False

    def _all_turns(self) -> Iterator[float]:
        instance = self._run.instance
        divider, crowd = Divider(instance), most_tasks_in_reach(instance)
        if crowd > tuning.FRONTS_FROM and (fronts := new_fronts(instance, divider.phases)) is not None:
            yield from self._while_of_use(by_parts := SetBound(self._run, divider, fronts))
            if not by_parts.hopeless and free_worths(instance.network).worth.max() < tuning.FRONT_CELLS:
                yield from self._branched(by_parts)
                return
        if crowd > (tuning.SURE_SEARCH if instance.network.stores is None else tuning.SURE_SEARCH_WITH_STOCK):
            yield from self._while_of_use(PotentialBound(self._run, divider))
        if crowd <= tuning.MOST_SHARES_IN_A_BUCKET:
            yield from self._while_of_use(by_sets := SetBound(self._run, divider))
            yield from self._branched(by_sets)

    def _branched(self, root: SetBound) -> Iterator[float]:
        """Where the horizon can be cut into small blocks, they close what is left of the gap sooner."""
        run, instance = self._run, self._run.instance
        has_small_blocks = not instance.network.has_stock and block_columns(instance) <= SMALL_BLOCK_COLUMNS
        if run.plan is not None and not root.hopeless and not has_small_blocks:
            yield from self._while_of_use(BranchedBound(run, root))

    def _while_of_use(self, stage: PotentialBound | SetBound | BranchedBound) -> Iterator[float]:
        """Where blocks could use the thread, a stage must soon come near the best bound of the run."""
        run, began = self._run, self.work
        for work in stage.turns():
            if stage.bound < self.bound:
                self.bound = stage.bound
                run.tighten(math.floor(self.bound + 1e-7), BY_LAGRANGIAN)
            yield work
            if run.instance.network.stores is None and run.plan is not None:
                far = stage.bound - run.value > tuning.FAR_OFF * (run.bound - run.value)
                if far and self.work - began > tuning.PATIENCE:
                    return
