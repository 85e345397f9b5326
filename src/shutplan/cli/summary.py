"""A result as text for people."""

from shutplan.cli import console
from shutplan.model.problem import Number, Problem
from shutplan.model.result import Conflict, Result, difference

_MOST_ASSETS = 3


def print_plan(problem: Problem, result: Result) -> None:
    """One row for each job, in order of start."""

    def shown(period: int) -> str:
        return str(period) if problem.calendar is None else problem.period_label(period)

    rows = []
    for job in sorted(problem.jobs, key=lambda job: result.starts[job.id]):
        start, assets = result.starts[job.id], (*job.arcs, *job.nodes)
        out = ", ".join(assets[:_MOST_ASSETS]) + (", ..." if len(assets) > _MOST_ASSETS else "")
        shift = 0 if job.planned_start is None else start - job.planned_start
        moved = [f"{shift:+}" if shift else ""] if result.moved else []
        rows.append([job.id, shown(start), job.duration, *moved, out])
    headers = ["Job", "Start", "Periods", *(["Moved"] if result.moved else []), "Takes out"]
    console.table(headers, rows, right=range(1, len(headers) - 1))
    console.say()


def print_verdict(problem: Problem, result: Result) -> None:
    """What the plan is worth and how far from the best it can be, or why there is none."""
    if result.conflict is not None:
        _print_conflict(result.conflict)
        console.say()
    rows = [("Status", _status(result))]
    if result.throughput is not None:
        rows += throughput_rows(result.throughput, result.no_maintenance)
    if result.planned_throughput is not None:
        gain, today = result.gain or 0, result.planned_throughput
        share = f" ({console.percent(abs(gain) / today)})" if gain and today else ""
        change = f"{'gains' if gain >= 0 else 'loses'} {console.number(abs(gain))}{share}"
        moved = f"moves {len(result.moved):,} of {len(problem.jobs):,} jobs"
        rows.append(("Today's plan", f"{console.number(today)}; this plan {change} and {moved}"))
    if result.bound is not None:
        rows.append(("Upper bound", console.number(result.bound)))
    if result.gap is not None:
        rows.append(("Gap", console.percent(result.gap)))
    rows.append(("Method", f"{result.method}, {result.seconds:.1f} s"))
    console.table((), rows)


def throughput_rows(throughput: Number, no_maintenance: Number | None) -> list[tuple[str, str]]:
    """A plan's throughput against the figure with no maintenance."""
    loss = difference(no_maintenance, throughput) or 0
    share = f" ({console.percent(loss / no_maintenance)})" if no_maintenance else ""
    return [
        ("Throughput", console.number(throughput)),
        ("No maintenance", f"{console.number(no_maintenance)}; the jobs cost {console.number(loss)}{share}"),
    ]


def _status(result: Result) -> str:
    ended = "the interruption" if result.interrupted else "the limit"
    meaning = {
        "optimal": "no plan lets more through",
        "feasible": "keeps every rule; " + ("the best so far" if result.interrupted else "not proved best"),
        "infeasible": "no plan keeps every rule",
        "unknown": f"no plan was found before {ended}, and none was ruled out",
    }
    return f"{result.status} ({meaning[result.status]})"


def _print_conflict(conflict: Conflict) -> None:
    console.say(f"There is no plan: {conflict.message}.")
    for title, lines in (("What clashes:", conflict.rules), ("Any one of these would help:", conflict.fixes)):
        if lines:
            console.say()
            console.say(title)
        for line in lines:
            console.say(f"  - {line}")
