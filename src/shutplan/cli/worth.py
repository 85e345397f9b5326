"""What a plan is worth, as rows of text that `solve` and `check` share."""

from shutplan.cli import console
from shutplan.model.problem import Number, Problem
from shutplan.model.result import Check, Result, difference
from shutplan.report.wording import units_of

Row = tuple[str, str]


def has_prices(problem: Problem) -> bool:
    """Whether the objective can differ from the throughput."""
    return units_of(problem).priced


def amount(problem: Problem, value: Number | None) -> str:
    """An amount of flow, with its unit."""
    return console.number(value) + (f" {problem.unit}" if problem.unit and value is not None else "")


def worth(problem: Problem, value: Number | None) -> str:
    """A figure in the objective's terms: money, which has no unit, or else flow."""
    return console.number(value) if has_prices(problem) else amount(problem, value)


def worth_rows(problem: Problem, plan: Result | Check) -> list[Row]:
    """The objective and where it comes from, against the figure with no maintenance."""
    rows = [("Throughput", amount(problem, plan.throughput))]
    ideal = plan.no_maintenance_objective
    loss = difference(ideal, plan.objective) or 0
    share = f" ({console.percent(abs(loss) / ideal)})" if ideal and ideal > 0 else ""
    effect = f"the jobs {'cost' if loss >= 0 else 'gain'} {worth(problem, abs(loss))}{share}"
    against = ("No maintenance", f"{worth(problem, ideal)}; {effect}")
    if has_prices(problem):
        rows = [("Objective", console.number(plan.objective)), *_money_rows(plan), against, *rows]
    else:
        rows.append(against)
    return rows + _worst_period_rows(problem, plan)


def _money_rows(plan: Result | Check) -> list[Row]:
    if (money := plan.money) is None:
        return []
    paid = {"supply": money.supply, "jobs": money.jobs, "moves": money.moves, "jobs left out": money.skips}
    rows = [
        ("  earned", money.earned),
        *((f"  paid for {what}", cost) for what, cost in paid.items() if cost),
    ]
    width = max(len(console.number(value)) for _, value in rows)
    return [(label, console.number(value).rjust(width)) for label, value in rows]


def _worst_period_rows(problem: Problem, plan: Result | Check) -> list[Row]:
    if plan.worst_period is None:
        return []
    text = amount(problem, plan.worst_period)
    ahead = range(max(problem.now, 1), len(plan.flows) + 1)
    if periods := [period for period in ahead if plan.flows[period - 1] == plan.worst_period]:
        more = f" and {len(periods) - 1:,} more" if len(periods) > 1 else ""
        text += f" ({problem.period_label(periods[0])}{more})"
    if isinstance(plan, Result) and (bound := plan.worst_period_bound) is not None:
        proved = bound == plan.worst_period
        text += "; proved the highest possible" if proved else f"; no plan passes {amount(problem, bound)}"
    return [("Worst period", text)]
