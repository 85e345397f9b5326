"""From a problem and a plan to a `Risk`."""

from collections.abc import Callable, Iterator

import numpy as np

from shutplan.futures import player, tuning
from shutplan.futures.aims import FORESIGHT
from shutplan.futures.causes import costs_of_causes
from shutplan.futures.flows import DELIVERED, SHORT, WORTH
from shutplan.futures.player import OBJECTIVE, THROUGHPUT
from shutplan.futures.sampling import Spread
from shutplan.futures.site import LoweredSite
from shutplan.futures.study import Study
from shutplan.futures.worst_failures import hanging_periods
from shutplan.methods.settings import is_whole
from shutplan.model.errors import InputError
from shutplan.model.frozen import FrozenMap
from shutplan.model.phrases import listed
from shutplan.model.problem import Arc, Problem
from shutplan.model.risk import AssetRisk, Estimate, JobRisk, PeriodRisk, Risk
from shutplan.runtime.compiled import Floats
from shutplan.verify.plans import Starts, planned_starts
from shutplan.verify.rules import broken_rules
from shutplan.verify.valuation import job_costs

_MISSED = {
    "windows": player.WINDOWS,
    "deadlines": player.DEADLINES,
    "links": player.LINKS,
    "minimums": player.MINIMUMS,
}
_NOISE = 1e-9  # of a period's worth


class Assessment:
    """One thread calls `work`; another may read `runs` and `done` at any time."""

    def __init__(
        self,
        problem: Problem,
        starts: Starts | None,
        runs: int | None = None,
        seed: int = 0,
        exact: bool = True,
    ) -> None:
        if runs is not None and not (is_whole(runs) and tuning.FEWEST_RUNS <= runs <= tuning.MOST_RUNS):
            raise InputError(f"runs must be a whole number from 2 to {tuning.MOST_RUNS:,}, not {runs!r}")
        if not is_whole(seed):
            raise InputError(f"seed must be a whole number, not {seed!r}")
        self.problem, self.runs, self._seed, self._exact = problem.expanded(), runs, int(seed), exact
        jobs, planned = self.problem.jobs, planned_starts(self.problem)
        fixed = {job.id: job.fixed_start for job in jobs if job.fixed_start is not None}
        facts = {job.id: job.fixed_start for job in jobs if job.started}
        self.starts = {**fixed, **planned, **(starts or {}), **facts}
        self._today = self.starts | planned if planned else None
        self._study: Study | None = None

    @property
    def done(self) -> int:
        """The futures played so far."""
        return self._study.runs if self._study else 0

    def work(self, spread: Spread, should_stop: Callable[[], bool] = lambda: False) -> Risk:
        """Told to stop, it returns the estimates so far."""
        differs = self._today is not None and self._today != self.starts
        plans = [self.starts, self._today] if differs and self._today else [self.starts]
        study = self._study = Study(LoweredSite(self.problem), list(plans), self._seed, self._exact)
        exact = study.exact
        if study.random:
            self.runs = self.runs or study.usual_runs()
            study.sample(self.runs, spread, should_stop)
        costs = costs_of_causes(study, should_stop) if study.random else {}
        hangs_on, complete = hanging_periods(study.site, self.starts, should_stop)
        site, horizon = study.site, self.problem.horizon
        planned = site.new_figures().figures(study.plans.planned_spans(0), 1, 0, horizon)[0]
        delivered = float(site.free[:, DELIVERED].sum())
        notes = [*self._notes(study)]
        if not complete:
            notes.append("Only the periods with the most jobs were searched for assets that they hang on.")
        return Risk(
            study.estimate(OBJECTIVE),
            study.estimate(THROUGHPUT),
            study.estimate(THROUGHPUT, lambda by_plan: delivered - by_plan[0]),
            study.estimate(player.SHORT_PERIODS),
            *self._gain(study),
            float(planned[:, WORTH].sum() - sum(job_costs(self.problem, self.starts))),
            study.runs,
            self._seed,
            FrozenMap({name: study.estimate(total) for name, total in _MISSED.items()}),
            self._jobs(study, costs),
            _assets(study, costs),
            _periods(study, planned[:, DELIVERED], exact[0].periods[0] if exact else None),
            tuple(hangs_on),
            tuple(notes),
            should_stop(),
        )

    def _gain(self, study: Study) -> tuple[Estimate | None, float | None]:
        if len(study.plans.starts) == 1:
            nothing = Estimate(0.0, 0.0, 0.0, 0.0, 0.0) if study.runs else Estimate(0.0)
            return None if self._today is None else nothing, None
        gain = study.estimate(OBJECTIVE, lambda by_plan: by_plan[0] - by_plan[1])
        gains = -np.diff(study.totals[:, :, OBJECTIVE], axis=0) if study.runs else np.array([gain.mean])
        return gain, float((gains > _NOISE * study.step()).mean())

    def _jobs(self, study: Study, costs: dict[int, Estimate]) -> FrozenMap[JobRisk]:
        means = study.exact[0].jobs * 1.0 if study.exact else study.sums.jobs / study.runs  # type: ignore[union-attr]
        rows = zip(self.problem.jobs, means.T.tolist(), strict=True)
        return FrozenMap(
            {
                job.id: JobRisk(late, delay, window, deadline, costs.get(number))
                for number, (job, (late, delay, window, deadline)) in enumerate(rows)
                if self.starts.get(job.id) is not None
            }
        )

    def _notes(self, study: Study) -> Iterator[str]:
        jobs = [job.id for job in self.problem.jobs]
        if lacking := [name for name in jobs if name not in self.starts]:
            yield f"Jobs with no start are not played: {listed(lacking)}."
        if strangers := sorted(self.starts.keys() - set(jobs)):
            yield f"The problem does not have these jobs of the plan: {listed(strangers)}."
        if broken := [fault for fault in broken_rules(self.problem, self.starts) if fault.rule != "jobs"]:
            yield f"The plan breaks a rule: {broken[0].message}. Played out, jobs wait until there is room."
        if not study.random:
            yield "No job has a range and no asset a failure, so there is one future. Try a duration range."
        elif study.site.has_stock:
            yield FORESIGHT
        if study.runs and study.exact is None:
            objectives = study.totals[0, :, OBJECTIVE]
            if (objectives != np.median(objectives)).sum() < tuning.RARE_EVENTS:
                yield "Few of the futures differ, so the errors are themselves unsure. Ask for more runs."


def _assets(study: Study, costs: dict[int, Estimate]) -> tuple[AssetRisk, ...]:
    priced = [
        AssetRisk("arc" if isinstance(asset, Arc) else "node", asset.id, costs[cause])
        for cause, asset in enumerate(study.site.failing, len(study.plans.varies))
        if cause in costs
    ]
    return tuple(sorted(priced, key=lambda asset: -asset.cost.mean))


def _periods(study: Study, planned: Floats, exact: Floats | None) -> PeriodRisk:
    means = np.full((len(planned), 2), np.nan) if exact is None else exact[:, [DELIVERED, SHORT]]
    low = high = means[:, 0]
    if study.sums is not None:
        means = np.where(np.isnan(means), study.sums.periods / study.runs, means)
        low, high = np.quantile(study.flows, (0.1, 0.9), axis=0)
    return PeriodRisk(*(tuple(series.tolist()) for series in (planned, means[:, 0], low, high, means[:, 1])))
