"""Shares of a loss that add up exactly, by job and by shutdown."""

import itertools
from collections.abc import Sequence
from fractions import Fraction

from shutplan.analysis.summaries import JobSummary, Shutdown
from shutplan.verify.decimals import Exact, plain
from shutplan.verify.judge import Judge


def apportion(total: Fraction, parts: Sequence[float]) -> list[Exact]:
    """Short decimals that are near `parts`, are 0 where they are, and add up to `total`."""
    digits = 2
    while digits < 12 and ((total * 10**digits).denominator > 1 or 0 < abs(total) * 10**digits < 1000):
        digits += 1
    # Rounding the running sum keeps the errors from piling up.
    marks = [round(mark * 10**digits) for mark in itertools.accumulate(parts, initial=0.0)]
    shares = [Fraction(b - a, 10**digits) if a != b else 0 for a, b in itertools.pairwise(marks)]
    if shares:
        shares[max(range(len(parts)), key=parts.__getitem__)] += total - Fraction(marks[-1], 10**digits)
    return shares


def shutdowns_of(judge: Judge, jobs: Sequence[JobSummary], shares: Sequence[Exact]) -> tuple[Shutdown, ...]:
    """The jobs that run inside the horizon, grouped where they overlap."""
    spans = sorted(
        (first, end, number)
        for number, (job, summary) in enumerate(zip(judge.problem.jobs, jobs, strict=True))
        if summary.start is not None
        for first, end in judge.timing.under_way(job, summary.start)
    )
    groups: list[tuple[int, int, list[int]]] = []
    for first, end, number in spans:
        if not groups or first >= groups[-1][1]:
            groups.append((first, end, []))
        begin, so_far, members = groups[-1]
        members.append(number)
        groups[-1] = (begin, max(so_far, end), members)
    return tuple(
        Shutdown(
            first, end - 1, tuple(jobs[job].id for job in members), plain(sum(shares[job] for job in members))
        )
        for first, end, members in groups
    )
