"""Where a plan loses flow: on which assets, through which jobs, and how jobs change each other's cost."""

from collections import Counter

import numpy as np

from shutplan.analysis.probe import Probe, Stretch
from shutplan.flow.compiled import Ints

# Pairs grow with the square of the jobs that run at once.
_MOST_PARTNERS = 32


class Losses:
    """Totals over a plan, in the network's units, by asset and by job."""

    def __init__(self, probe: Probe, starts: Ints) -> None:
        self._probe = probe
        self.bottleneck = np.zeros(len(probe.assets), np.int64)  # periods in the cut
        self.asset_loss = np.zeros(len(probe.assets))
        self.cost = [0] * len(starts)
        self.alone = [0] * len(starts)
        # By job: the other jobs that lower its cost, or raise it, and by how much.
        self.behind: list[Counter[int]] = [Counter() for _ in starts]
        self.worsened: list[Counter[int]] = [Counter() for _ in starts]
        for stretch in probe.stretches(starts):
            self._add(stretch)

    def _add(self, stretch: Stretch) -> None:
        probe, jobs, length = self._probe, stretch.jobs, stretch.end - stretch.begin
        free, flow = probe.flow_of_few(), probe.flow(jobs)
        cut = probe.cut()
        self.bottleneck[np.unique(probe.asset_of[cut])] += length
        if flow == free:
            return
        taken = np.minimum(probe.capacities() - probe.capacities(jobs), free - flow)[cut].astype(float)
        np.add.at(self.asset_loss, probe.asset_of[cut], taken / taken.sum() * float((free - flow) * length))

        on_cut = probe.touching(jobs, cut).tolist()
        alone = {job: free - probe.flow_of_few(job) for job in probe.may_cost_alone(jobs).tolist()}
        costly = sorted((job for job in alone if alone[job]), key=lambda job: -alone[job])
        # Dropping a job that is not on the cut leaves the cut, and so the flow, as it is.
        for job, is_on_cut in (dict.fromkeys(costly, False) | dict.fromkeys(on_cut, True)).items():
            others = jobs[jobs != job] if is_on_cut else jobs
            cost = probe.flow(others) - flow if is_on_cut else 0
            change = cost - alone.get(job, 0)
            self.cost[job] += cost * length
            self.alone[job] += alone.get(job, 0) * length
            if change < 0:
                cover = probe.touching(others, probe.cut()).tolist() if is_on_cut else on_cut
                self.behind[job].update(self._partners(job, change, costly, cover, length))
            elif change > 0:
                self.worsened[job].update(self._partners(job, change, on_cut, on_cut, length))

    def _partners(
        self, job: int, change: int, suspects: list[int], group: list[int], length: int
    ) -> dict[int, int]:
        """The jobs that change a job's cost from what it is alone, each with its part in the change.

        These are the suspects that do so singly. If none does, `group`, the jobs on the deciding cut, do so
        together, and it is thinned until all are needed.
        """
        probe = self._probe
        alone = probe.flow_of_few() - probe.flow_of_few(job)

        def effect(*others: int) -> int:
            shift = probe.flow_of_few(*others) - probe.flow_of_few(job, *others) - alone
            return min(shift if change > 0 else -shift, abs(change)) * length

        singles = {other: effect(other) for other in suspects[: _MOST_PARTNERS + 1] if other != job}
        if found := {other: part for other, part in singles.items() if part > 0}:
            return found
        needed = [other for other in group if other != job]
        for other in needed.copy() if len(needed) <= _MOST_PARTNERS else ():
            if effect(*(kept for kept in needed if kept != other)) > 0:
                needed.remove(other)
        return dict.fromkeys(needed[:_MOST_PARTNERS], abs(change) * length)
