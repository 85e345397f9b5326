"""The judge: what the plans of one problem are worth, and which rules they break."""

import contextlib
import functools
import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from shutplan.model.phrases import amount_text, shortfall_text, when
from shutplan.model.physics import is_linear
from shutplan.model.problem import Problem
from shutplan.model.result import Check, Violation
from shutplan.model.worst import losses_by_period
from shutplan.verify.circulation import Routines
from shutplan.verify.flows import Array, FlowSolver, OutOfSteps, Shutdowns, ranges
from shutplan.verify.limits import Finding
from shutplan.verify.network import PeriodGraph
from shutplan.verify.plans import Starts, planned_starts
from shutplan.verify.rules import findings
from shutplan.verify.timing import PlanTimes
from shutplan.verify.valuation import Valuation

if TYPE_CHECKING:
    from shutplan.verify.linear_flows import LinearFlows
    from shutplan.verify.linear_limits import LinearLimits

_PLAIN_STEPS = 1_000_000  # about half a second of plain Python, spent to avoid rounding
_MOST_NOTES = 10


class Judge:
    """The judge of one problem's plans. `floor` is a further least flow in every period from `now` on.

    Without compiled `routines` it is slow, and always exact. With them it rounds only where the numbers
    pass 64 bits and the problem is too large for plain Python; a valuation's `error` then says so.

    With yields, products or reactances it has `linear` flows in place of a `network` and a `solver`.
    """

    def __init__(self, problem: Problem, routines: Routines | None = None, floor: Fraction | int = 0) -> None:
        self.problem, self.floor = problem.expanded(), floor
        self.timing = PlanTimes(self.problem)
        self.linear: LinearFlows | None = None
        limits: LinearLimits | PeriodGraph
        if is_linear(self.problem):
            from shutplan.verify import linear_flows  # loading HiGHS would slow every plain check

            self.linear = linear_flows.LinearFlows(self.problem, floor)
            limits = self.linear.limits
        else:
            limits = self.network = PeriodGraph(self.problem, floor)
            self.solver = FlowSolver(self.network, routines)
            self._unrounded = FlowSolver(self.network, None, _PLAIN_STEPS) if self.solver.rounded else None
        self._first_closure = np.array(limits.first_closure)
        self._closures = np.array([limits.closed_limit, limits.closed_level], np.int64)

    @functools.cached_property
    def free(self) -> Valuation:
        """The flows with no maintenance."""
        return self.value({})

    @functools.cached_property
    def today(self) -> Valuation:
        """The flows with the jobs that have a planned start at that start."""
        return self.value(planned_starts(self.problem))

    def value(self, starts: Starts, by_node: bool = False) -> Valuation:
        """What a plan is worth, whatever rules it breaks. A job that it does not name counts for nothing.

        `by_node` saves time if `deliveries` or `supplies` will be read.
        """
        if self.linear is not None:
            from shutplan.verify.linear_valuation import LinearValuation

            if starts and self.linear.has_stock:
                _ = self.free  # stock has many best uses; from one basis, solve and check find the same
            return LinearValuation(self.linear, self.shutdowns(starts), starts)
        given = self.shutdowns(starts), starts, by_node
        if (unrounded := self._unrounded) is not None:
            with contextlib.suppress(OutOfSteps):
                return Valuation(unrounded, *given)
            self._unrounded = None
        with contextlib.suppress(OutOfSteps):
            return Valuation(self.solver, *given)
        return Valuation(FlowSolver(self.network, None), *given)  # prices outgrew 64 bits

    def check(self, starts: Starts, max_moves: int | None = None, valued: Valuation | None = None) -> Check:
        """Every rule that a plan breaks, and its worth. `valued` saves working out `value(starts)` again."""
        valued = valued or self.value(starts)
        found = [*findings(self.problem, self.timing, starts, max_moves), *self._missed_minimums(valued)]
        past = [finding for finding in found if isinstance(finding, str)]
        notes = [f"What has already happened breaks a rule: {message}." for message in past[:_MOST_NOTES]]
        if len(past) > _MOST_NOTES:
            notes.append(f"What has already happened breaks {len(past) - _MOST_NOTES:,} more.")
        if valued.error:
            notes.append(
                "The numbers have more digits than exact arithmetic holds, and were rounded. "
                f"The plan may be worth up to {float(valued.error):.2g} more."
            )
        return Check(
            tuple(finding for finding in found if isinstance(finding, Violation)),
            valued.number("throughput"),
            valued.flows,
            self.free.number("throughput"),
            tuple(notes),
            valued.number("objective"),
            self.free.number("objective"),
            valued.number("worst_period"),
            valued.money,
            valued.stock,
            losses=losses_by_period(self.free.worth, valued.worth),
        )

    def shutdowns(self, starts: Starts) -> Shutdowns:
        """What a plan closes, and when."""
        jobs = enumerate(self.problem.jobs if starts else ())
        return self.closed_by([(number, starts.get(job.id)) for number, job in jobs])[0]

    def closed_by(self, placed: Sequence[tuple[int, int | None]]) -> tuple[Shutdowns, Array]:
        """What some jobs, by number, close from some starts, and which of them is behind each closure."""
        jobs, out = self.problem.jobs, self.timing.out
        spans = [
            (owner, job, first - 1, end - 1)
            for owner, (job, start) in enumerate(placed)
            if start is not None
            for first, end in out(jobs[job], start)
        ]
        table = np.fromiter(itertools.chain.from_iterable(spans), np.int64).reshape(-1, 4)
        owner, job, begin, end = table[table[:, 2].argsort(kind="stable")].T
        count = self._first_closure[job + 1] - self._first_closure[job]
        limit, level = self._closures[:, ranges(self._first_closure[job], count)]
        return Shutdowns(limit, level, begin.repeat(count), end.repeat(count)), owner.repeat(count)

    def _missed_minimums(self, valued: Valuation) -> Iterator[Finding]:
        for missed in valued.shortfalls:
            where = "in all" if missed.sink is None else f"to {missed.sink!r}"
            rule = "min_flow" if missed.sink is None else "minimum"
            span, least = when(self.problem, missed.first, missed.last), amount_text(missed.minimum)
            delivered = shortfall_text(missed.delivered, missed.minimum)
            message = f"{delivered} delivered {where} {span}, but {rule} is {least}"
            yield message if missed.last < self.problem.now else Violation(rule, message)
        for store, reached, final, product in valued.missed_finals:
            of = f" of {product!r}" if product else ""
            message = (
                f"{store!r} can end with only {shortfall_text(reached, final)}{of}, but its final stock is "
            )
            yield Violation("final", message + amount_text(final))
