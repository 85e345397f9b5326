"""Where a plan loses flow: on which assets, through which jobs, and which jobs share a loss."""

from collections import Counter

import numpy as np

from shutplan.analysis.probe import Probe, Stretch
from shutplan.flow.compiled import Ints

# Pairs grow with the square of the jobs that run at once.
_MOST_PARTNERS = 12


class Losses:
    """Totals over a plan, in the network's units, by asset and by job."""

    def __init__(self, probe: Probe, starts: Ints) -> None:
        self._probe = probe
        self.bottleneck = np.zeros(len(probe.assets), np.int64)  # periods in the cut
        self.asset_loss = np.zeros(len(probe.assets))
        self.cost = [0] * len(starts)
        self.alone = [0] * len(starts)
        self.behind: list[Counter[int]] = [Counter() for _ in starts]  # other job -> the loss shared with it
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
        np.add.at(self.asset_loss, probe.asset_of[cut], taken / taken.sum() * ((free - flow) * length))

        # Dropping a job that is not on the cut leaves the cut, and so the flow, as it is.
        on_cut = probe.touching(jobs, cut).tolist()
        alone = {job: free - probe.flow_of_few(job) for job in probe.may_cost_alone(jobs).tolist()}
        cost, cover = {}, {}
        for job in on_cut:
            others = jobs[jobs != job]
            cost[job] = probe.flow(others) - flow
            self.cost[job] += cost[job] * length
            if cost[job] < alone.get(job, 0):
                cover[job] = probe.touching(others, probe.cut()).tolist()
        costly = sorted((job for job in alone if alone[job]), key=lambda job: -alone[job])
        for job in costly:
            self.alone[job] += alone[job] * length
            if (hidden := alone[job] - cost.get(job, 0)) > 0:
                for other, amount in self._partners(job, cover.get(job, on_cut), costly, alone).items():
                    self.behind[job][other] += min(amount, hidden) * length

    def _partners(
        self, job: int, cover: list[int], costly: list[int], alone: dict[int, int]
    ) -> dict[int, int]:
        """The jobs that a job hides behind. `cover` are those on the bottleneck that remains without it."""
        probe = self._probe
        likely = [other for other in cover if alone.get(other)][:_MOST_PARTNERS] + costly[
            : _MOST_PARTNERS + 1
        ]
        shared = {}
        for other in [other for other in dict.fromkeys(likely) if other != job][:_MOST_PARTNERS]:
            extra = probe.flow_of_few(other) - probe.flow_of_few(job, other)
            if extra < alone[job]:
                shared[other] = alone[job] - extra
        # No single job hides it, so the jobs on that bottleneck do so together.
        return shared or dict.fromkeys(cover, alone[job])
