"""A random problem, dressed in a random mix of planners' habits, reads as the same problem."""

import csv
import dataclasses
import os
import random
from datetime import date, datetime, time, timedelta

import pytest

from shutplan.formats.read import read
from shutplan.model.calendar import Calendar
from shutplan.model.problem import Arc, Job, Link, Problem
from tests.formats.tables.test_looks import ods, xls, xlsx

FIRST, HORIZON = date(2027, 1, 4), 56
RATES = {"t/h": 1 / 24, "tph": 1 / 24, "t/day": 1, "tonnes per week": 7}
DATES = ["%Y-%m-%d", "%d-%b-%y", "%d.%m.%Y", "%a %d %B %Y", "%Y/%m/%d", "%b %d, %Y", "%G-W%V-%u", None]
LENGTHS = {"days": 1, "d": 1, "hours": 24, "h": 24, "edays": 1, "min": 1440}


def plain_problem(rng):
    def capacity():
        usual, week = 24 * rng.randint(2, 9), rng.choice([None, 1, 2, 3])
        return (
            usual if week is None else [usual // 2 if day // 7 == week else usual for day in range(HORIZON)]
        )

    ends = [("mine", "coal yard"), ("coal yard", "port"), ("mine", "port")]
    arcs = [Arc(name, *pair, capacity()) for name, pair in zip(("rail", "belt", "road"), ends, strict=True)]
    jobs = []
    for number in range(rng.randint(2, 6)):
        first, link = (
            rng.randint(1, 30),
            Link(f"J{rng.randrange(number or 1)}", rng.choice(["FS", "SS", "FF"]), rng.randint(1, 3)),
        )
        jobs.append(
            Job(
                f"J{number}",
                [rng.choice(arcs).id],
                duration=rng.randint(1, 6),
                earliest_start=first,
                latest_start=first + rng.randint(1, 9),
                reduction=rng.choice([1, 0.5, 0.25]),
                uses={"crew": rng.randint(1, 3)},
                after=[link] if number and rng.random() < 0.5 else [],
                planned_start=(planned := first + 1),
                actual_start=rng.choice([None, None, planned]),
            )
        )
    calendar = Calendar(datetime.combine(FIRST, time()), timedelta(1))
    return Problem(
        HORIZON, ["mine"], ["port"], arcs, jobs, resources={"crew": 4}, calendar=calendar, unit="t"
    )


class Wardrobe:
    """Each habit is chosen once for a column, as a person keeps to one."""

    def __init__(self, problem, rng, workbook):
        self.problem, self.rng, self.workbook, self.pick = problem, rng, workbook, rng.choice

    def days(self, periods):
        form = self.pick(DATES[: None if self.workbook else -1])
        found = [FIRST + timedelta(period - 1) for period in periods]
        return [day.strftime(form) if form else (day, "day") for day in found]

    def measured(self, heading, amounts, units, elsewhere):
        """The unit goes in the heading, the cells, a column of its own, or a row under the header."""
        unit, where = self.pick(list(units)), self.pick(["heading", "cells", "column", "row"])
        numbers = [round(amount * units[unit]) for amount in amounts]
        if where == "cells":
            return {heading: [f"{number} {unit}" for number in numbers]}
        if where == "column":
            return {heading: numbers, self.pick(["Unit", f"{heading} unit"]): [unit] * len(numbers)}
        if where == "row":
            elsewhere[heading] = unit
            return {heading: numbers}
        return {self.pick(["{} ({})", "{} [{}]", "{} in {}"]).format(heading, unit): numbers}

    def rows(self, columns, units=None):
        above = self.pick([[], [["Made-up plan"], []]])
        below = [[units.get(heading) for heading in columns]] if units else []
        return [*above, list(columns), *below, *map(list, zip(*columns.values(), strict=True))]

    def arcs(self):
        arcs, units = self.problem.arcs, {}
        usual = [max(arc.capacity) if isinstance(arc.capacity, tuple) else arc.capacity for arc in arcs]
        columns = {
            self.pick(["id", "Asset ID"]): [arc.id for arc in arcs],
            "From": [arc.tail.replace("coal yard", self.pick(["coal yard", "coal  yard"])) for arc in arcs],
            "To": [arc.head for arc in arcs],
            "Length (km)": [3] * len(arcs),
        }
        return self.rows(columns | self.measured("Capacity", usual, RATES, units), units)

    def capacities(self):
        arcs = [arc for arc in self.problem.arcs if isinstance(arc.capacity, tuple)]
        firsts = [arc.capacity.index(min(arc.capacity)) + 1 for arc in arcs]
        columns = {"arc": [arc.id for arc in arcs]}
        columns |= self.pick(
            [
                {"from": self.days(firsts), "to": self.days([first + 6 for first in firsts])},
                {"Week commencing": self.days(firsts)},
                {"period": [f"2027-W{first // 7 + 1:02}" for first in firsts]},
            ]
        )
        half = [min(arc.capacity) for arc in arcs]
        columns |= self.pick(
            [
                {"capacity": [(0.5, "%") if self.workbook else "50%"] * len(arcs)},
                {"Capacity (p.u.)": [0.5] * len(arcs)},
                {"Loss (t/day)": half},
                {"Capacity (kt/day)": [amount / 1000 for amount in half]},
            ]
        )
        return self.rows(columns)

    def jobs(self):
        jobs, pick, units = self.problem.jobs, self.pick, {}
        columns = {pick(["id", "Job", "Order"]): [job.id for job in jobs]}
        columns[pick(["arcs", "Equipment"])] = [pick([job.arcs[0], job.arcs[0].title()]) for job in jobs]
        columns[pick(["Start (not before)", "Earliest start"])] = self.days(
            [job.earliest_start for job in jobs]
        )
        if self.rng.random() < 0.5:
            columns["Start (latest)"] = self.days([job.latest_start for job in jobs])
        else:
            columns["Start no later than"] = [job.latest_start for job in jobs]
        columns[pick(["Start", "Planned start"])] = self.days([job.planned_start for job in jobs])
        if self.rng.random() < 0.3:
            columns["Finish"] = self.days([job.planned_start + job.duration - 1 for job in jobs])
        else:
            columns |= self.measured("Duration", [job.duration for job in jobs], LENGTHS, units)
        columns |= pick(
            [
                {"Reduction (%)": [100 * job.reduction for job in jobs]},
                {"Remaining capacity": [f"{100 - 100 * job.reduction:g}%" for job in jobs]},
            ]
        )
        columns |= pick(
            [
                {"Crew": [job.uses["crew"] for job in jobs]},
                {"Resource Names": [f"Crew[{100 * job.uses['crew']}%]" for job in jobs]},
            ]
        )
        links = [job.after[0] if job.after else None for job in jobs]
        form = pick(["{0.job}{0.link}+{0.lag}d", "{0.job}: {0.link} {0.lag}", None])
        columns["Predecessors"] = [link and (form or "{0.job}").format(link) for link in links]
        if form is None:
            columns |= {
                "Link type": [link and link.link for link in links],
                "Lag (h)": [link and 24 * link.lag for link in links],
            }
        columns["Status"] = [
            pick(["In progress", "REL PCNF"] if job.started else ["Approved", "CRTD", None]) for job in jobs
        ]
        rows = self.rows(columns, units)
        self.add_other_rows(rows, len(rows) - len(jobs))
        return rows

    def add_other_rows(self, rows, first):
        unwanted = ["Dropped", *rows[-1][1:]]
        others = [[*unwanted[:-1], "Cancelled"], ["NORTHERN WORKS"], ["Subtotal"], []]
        if self.workbook:
            others.append([("Struck", "struck"), *unwanted[1:]])
        for row in self.rng.sample(others, 2):
            rows.insert(self.rng.randint(first + (row == ["Subtotal"]), len(rows) - 1), row)

    def sheets(self):
        horizon = self.pick([["horizon", HORIZON], ["Horizon (weeks)", 8], ["end date", "2027-02"]])
        settings = [horizon, ["start", str(FIRST)], ["period", "1 day"], ["source", "mine"], ["sink", "Port"]]
        resources = [["resource", "available"], ["crew", 4]]
        return {
            "settings": settings,
            "arcs": self.arcs(),
            "jobs": self.jobs(),
            "capacities": self.capacities(),
            "resources": resources,
        }


@pytest.mark.parametrize("seed", range(int(os.environ.get("SHUTPLAN_FUZZ", "80"))))
def test_habits_change_nothing(tmp_path, seed):
    rng = random.Random(seed)
    problem, make = plain_problem(rng), rng.choice([None, None, xlsx, xls, ods])
    sheets = Wardrobe(problem, rng, make is not None).sheets()
    if make is not None:
        make(tmp_path / f"problem.{make.__name__}", sheets)
    for name, rows in sheets.items() if make is None else ():
        with open(tmp_path / f"{name}.csv", "w", newline="") as file:
            csv.writer(file, delimiter=rng.choice(",\t")).writerows(rows)
    found = read(tmp_path)
    arcs, jobs = (
        [dataclasses.replace(one, extra={}) for one in records] for records in (found.arcs, found.jobs)
    )
    assert dataclasses.replace(found, arcs=arcs, jobs=jobs) == problem
