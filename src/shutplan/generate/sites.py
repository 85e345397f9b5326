"""Made-up export chains shaped like a planner's problem: mines, rail, stockyards, berths and two crews."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

from shutplan.generate.unit_jobs import require_at_least
from shutplan.model.calendar import Calendar
from shutplan.model.errors import InputError
from shutplan.model.problem import Arc, Job, Link, Node, Problem
from shutplan.model.shifts import ShiftPattern

_CALENDAR = Calendar(datetime(2027, 1, 4), timedelta(days=1))
_WEEKDAYS = ShiftPattern("Mon-Fri")
_DURATIONS = (1, 1, 2, 2, 3, 3, 5, 5, 7, 10)
_CREWS = ("track crew", "plant crew")
_MOST_PEOPLE = 3  # on one job
_CREW_SLACK = 1.6  # a crew's size over its mean load
_FLOW = 200  # roughly what the chain carries in a day
_TRIES = 30  # days tried for a job before its crew grows


def site(
    jobs: int = 100,
    horizon: int = 365,
    window: int | None = 7,
    *,
    shifts: float = 0,
    links: float = 0,
    stock: float = 0,
    seed: int = 0,
) -> Problem:
    """A site with daily periods, whose planned starts keep every rule.

    A job may move `window` days either way, or anywhere if that is None. `shifts` is the share of jobs done
    on weekdays only, `links` the share tied to an earlier job, and `stock` the days of flow in the yards.
    """
    require_at_least(jobs=(jobs, 0), horizon=(horizon, 21), window=(window or 0, 0))
    ranges = {"shifts": (shifts, 1), "links": (links, 1), "stock": (stock, horizon)}
    if faults := [
        f"{name} must be from 0 to {most}, not {value:g}"
        for name, (value, most) in ranges.items()
        if not 0 <= value <= most
    ]:
        raise InputError(*faults)
    rng = random.Random(seed)
    rail, plant = _network(rng)
    size = round(stock * _FLOW / 2)
    empty = Problem(
        horizon,
        tuple(f"mine {number}" for number in range(1, 5)),
        ("berth 1", "berth 2"),
        (*rail, *plant),
        nodes=tuple(Node(f"yard {number}", storage=size, initial=size // 2) for number in (1, 2) if size),
        calendar=_CALENDAR,
        name=f"A made-up site with {jobs} jobs, seed {seed}",
        shifts={"weekdays": _WEEKDAYS} if shifts else {},
    )
    work = []
    for number in range(1, jobs + 1):
        arc = rng.choice(empty.arcs)
        job = Job(
            f"WO-{number:04}",
            (arc.id,),
            duration=rng.choice(_DURATIONS),
            reduction=0.5 if rng.random() < 0.15 else 1,
            uses={_CREWS[arc in plant]: rng.randint(1, _MOST_PEOPLE)},
            shift="weekdays" if rng.random() < shifts else None,
        )
        work.append(job)
    work, crews = _planned(rng, empty, work, window)
    return replace(empty, jobs=tuple(_linked(rng, empty, work, links)), resources=crews)


def _network(rng: random.Random) -> tuple[list[Arc], list[Arc]]:
    def stage(name: str, ends: list[tuple[str, str]], spare: float) -> list[Arc]:
        each = _FLOW * spare / len(ends)
        return [
            Arc(f"{name} {number}", tail, head, round(each * rng.uniform(0.88, 1.12)))
            for number, (tail, head) in enumerate(ends, 1)
        ]

    sides = (1, 2, 1, 2)
    rail = [
        *stage("load point", [(f"mine {n}", f"junction {side}") for n, side in enumerate(sides, 1)], 1.25),
        *stage("branch line", [(f"junction {side}", "valley") for side in (1, 2)], 1.25),
        *stage("main line", [("valley", "port")] * 2, 1.05),
    ]
    plant = [
        *stage("dump station", [("port", "inbound")] * 2, 1.05),
        *stage("stacker", [("inbound", f"yard {side}") for side in sides], 1.3),
        *stage("reclaimer", [(f"yard {side}", "outbound") for side in sides], 1.3),
        *stage("ship loader", [("outbound", f"berth {side}") for side in (1, 2)], 1.1),
    ]
    return rail, plant


def _planned(
    rng: random.Random, empty: Problem, jobs: list[Job], window: int | None
) -> tuple[list[Job], dict[str, int]]:
    """Jobs with a planned start and a window around it, and crews large enough for that plan."""
    horizon = empty.horizon
    weekday = _WEEKDAYS.working(_CALENDAR, 0, horizon)
    days = list(range(1, horizon + 1))
    open_days = {None: days, "weekdays": [day for day in days if weekday[day]]}
    loads = {crew: sum(job.duration * job.uses.get(crew, 0) for job in jobs) / horizon for crew in _CREWS}
    crews = {crew: max(_MOST_PEOPLE, round(load * _CREW_SLACK)) for crew, load in loads.items()}
    busy = {crew: [0.0] * (horizon + 1) for crew in _CREWS}
    placed = []
    for job in jobs:
        ((crew, people),), possible = job.uses.items(), open_days[job.shift]
        tries = 0
        while True:
            first = rng.randrange(len(possible) - job.duration + 1)
            worked = possible[first : first + job.duration]
            if all(busy[crew][day] + people <= crews[crew] for day in worked):
                break
            tries += 1
            crews[crew] += not tries % _TRIES
        for day in worked:
            busy[crew][day] += people
        job = replace(job, planned_start=worked[0])
        if window is not None:
            latest = min(worked[0] + window, possible[-job.duration])
            job = replace(job, earliest_start=max(1, worked[0] - window), latest_start=latest)
        placed.append(job)
    return placed, crews


def _linked(rng: random.Random, empty: Problem, jobs: list[Job], share: float) -> list[Job]:
    """Tie some jobs to one that starts shortly before them, with lags that the plan keeps."""
    order = sorted(jobs, key=lambda job: job.planned_start or 0)
    after = {}
    for rank, job in enumerate(order):
        if rank and rng.random() < share:
            other = order[rng.randrange(max(0, rank - 5), rank)]
            start, before = job.planned_start or 0, other.planned_start or 0
            kind, room = "FS", start - (empty.finish(other, before) or 0)
            if room < 0 or rng.random() < 0.25:
                kind, room = "SS", start - before
            most = room + rng.randint(2, 10) if rng.random() < 0.25 else None
            after[job.id] = (Link(other.id, kind, rng.randint(0, min(room, 2)), most),)
    return [replace(job, after=after.get(job.id, ())) for job in jobs]
