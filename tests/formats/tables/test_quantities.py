"""Units, shares and losses, wherever they are written."""

import pytest

ARCS = "id,from,to,{} / north,mine,port,{} / south,mine,port,{}"


@pytest.mark.parametrize(
    ("heading", "north", "south", "expected", "unit"),
    [
        *(
            (heading, "10", "6", (240, 144), "t")
            for heading in (
                *("Capacity (t/h)", "capacity_tph", "Capacity [tonnes per hour]", "Capacity t/hr"),
                *("Hourly capacity (t)", "Rate in t/h", '"Capacity, t/h"'),
            )
        ),
        ("Capacity per hour", "10", "6", (240, 144), None),
        ("capacity", "10 t/h", "1.4 kt/week", (240, 200), "t"),
        ("capacity,UoM", "10,t/h", "7,t per week", (240, 1), "t"),
        ("Capacity (t),Per", "10,hour", "6,day", (240, 6), "t"),
        ("Capacity (Mtpa)", "36.5", "73", (0.1, 0.2), "Mt"),
        ("Capacity (m3/s)", "1", "0.5", (86400, 43200), "m³"),
        ("Capacity (trains/day)", "10", "6", (10, 6), "trains"),
        ("Capacity (MW)", "1000", "0.6 GW", (1000, 600), "MW \u00d7 day"),
        ("Capacity (MW)", "1000", "2400 MWh", (1000, 100), "MW \u00d7 day"),
        ("capacity / ,,,(t/h)", "10", "6", (240, 144), "t"),
    ],
)
def test_rates_become_amounts(site, heading, north, south, expected, unit):
    problem = site.read(arcs=ARCS.format(heading, north, south))
    assert (tuple(arc.capacity for arc in problem.arcs), problem.unit) == (expected, unit)


def test_a_unit_may_be_a_setting_or_in_the_title(site):
    assert site.read(more="unit,t/h").arcs[0].capacity == 240
    assert site.read(arcs="All capacities in t/h / " + ARCS.format("capacity", 10, 6)).arcs[0].capacity == 240


def test_power_becomes_energy_in_version_2(site):
    problem = site.read(
        more="version,2",
        arcs=ARCS.format("Capacity (MW)", 10, 6),
        nodes="id,Price ($/kWh),Minimum,Storage (GWh) / port,0.05,2,1",
    )
    (port,) = problem.nodes
    assert (problem.unit, problem.arcs[0].capacity) == ("MWh", 240)
    assert (port.value, port.minimum, port.storage) == (50, 48, 1000)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"arcs": ARCS.format("capacity", "10 t/h", "6 MW")}, "does not convert"),
        ({"arcs": ARCS.format("Capacity (t/shift)", 1, 2)}, "how long a shift is"),
        ({"horizon": 60, "arcs": ARCS.format("Capacity (kt/month)", 1, 2)}, "months vary"),
        ({"arcs": ARCS.format("Capacity (%)", 10, 20)}, "an amount of flow"),
        ({"more": "version,2", "nodes": "id,Storage (t/h) / port,5"}, "is a rate"),
        (
            {"capacities": "arc,from,to,impact / north,2,3,4"},
            "'impact' could be what is left or what is lost",
        ),
        (
            {"capacities": "arc,from,to,Capacity (below normal) / north,2,3,4"},
            "'below normal' is not understood",
        ),
        ({"jobs": "id,Duration (man-hours) / a,4"}, "'man-hours' is not understood"),
        ({"jobs": "id,Start (if wet) / a,4"}, "'if wet' is not understood"),
        ({"jobs": "id,duration / a,2 shifts"}, "shift length"),
        ({"jobs": "id,Duration (months) / a,2"}, "months"),
        ({"jobs": "id,duration,Duration unit / a,2,d / b,2,h / c,2,furlongs"}, "'furlongs' is no unit"),
        ({"more": "date order,dmy / day first,no"}, "day first disagrees with date order"),
        ({"more": "end date,2027-02-14"}, "gives 42 periods, but the horizon is 28"),
    ],
)
def test_what_is_unclear_is_refused_by_name(site, tables, cause):
    assert cause in site.error(**tables)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *((heading, "3") for heading in ("loss", "Capacity lost", "Reduced by", "derate", "Capacity (lost)")),
        *(("Reduction (%)", "30"), ("reduction", "0.3"), ("loss", "30%"), ("change", "-3")),
        *(("capacity", "70%"), ("Capacity (% of normal)", "70"), ("capacity pu", "0.7"), ("factor", "0.7")),
        *(("Availability", "0.7"), ("Availability %", "70"), ("reduced to", "7"), ("capacity,unit", "70,%")),
    ],
)
def test_a_range_may_give_a_loss_or_a_share(site, heading, cell):
    problem = site.read(horizon=4, capacities=f"arc,from,to,{heading} / north,2027-01-05,2027-01-06,{cell}")
    assert problem.arcs[0].capacity == (10, 7, 7, 10)


def test_a_bare_number_has_its_arcs_unit(site):
    problem = site.read(
        "id,arcs,remaining / a,north,4",
        horizon=2,
        arcs=ARCS.format("Capacity (t/h)", 10, 6),
        capacities="arc,period,capacity / north,2,5",
        periods="period,south (kt/d) / 1,0.1",
    )
    assert [arc.capacity for arc in problem.arcs] == [(240, 120), (100, 144)]
    assert problem.jobs[0].remaining == 96


@pytest.mark.parametrize("heading", ["on leave", "Absent", "Unavailable", "People away", "Number off"])
def test_people_away_add_up(site, heading):
    away = f"resource,from,to,{heading} / crew,1,2,1 / crew,2,3,1"
    assert site.read(horizon=4, resources="crew,3", availability=away).resources["crew"] == (2, 1, 2, 3)


@pytest.mark.parametrize(
    ("rows", "expected", "doubted"),
    [
        ("north,1,3,0 / north,2,2,5", (0, 0, 0, 10), True),
        ("north,2,2,5 / north,1,3,2", (2, 2, 2, 10), True),
        ("north,1,4,0 / north,2,2,5", (0, 0, 0, 0), True),
        ("north,1,3,5 / north,2,2,0", (5, 0, 5, 10), False),
        ("north,1,3,5 / north,2,2,10", (5, 10, 5, 10), True),
        ("north,1,,5 / north,3,,8", (5, 5, 8, 8), False),
        ("north,1,2,5 / north,2,3,3", (5, 3, 3, 10), True),
    ],
)
def test_overlapping_ranges(site, rows, expected, doubted):
    assert site.read(horizon=4, capacities=f"arc,from,to,capacity / {rows}").arcs[0].capacity == expected
    assert ("overlap" in site.doubts) == doubted


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("Capacity lost", "4", "loses", 4),
        ("Capacity lost", "0.4", "reduction", 0.4),
        ("Capacity lost (MW)", "0.4", "loses", 0.4),
        ("MW lost", "4", "loses", 4),
        ("Unavailable capacity", "4", "loses", 4),
        ("Reduction (kW)", "4000", "loses", 4),
        ("reduction", "4 MW", "loses", 4),
        ("Derated to", "7", "remaining", 7),
        ("Available MW", "7", "remaining", 7),
        ("Capacity (remaining)", "7", "remaining", 7),
        ("Capacity during outage", "0", "remaining", 0),
        ("Remaining capacity (%)", "70", "reduction", 0.3),
        ("Availability", "70%", "reduction", 0.3),
    ],
)
def test_the_size_of_an_outage(site, heading, cell, key, value):
    job = site.jobs(f"id,arcs,{heading} / a,north,{cell}", arcs=ARCS.format("Capacity (MW)", 10, 6))["a"]
    assert getattr(job, key) == value


def test_a_table_of_leave_holds_those_who_are_away(site):
    tables = {"resources": "resource,Max Units / crew,300%", "leave": "resource,from,to,people / crew,2,2,1"}
    assert site.read(horizon=3, **tables).resources["crew"] == (3, 2, 3)


def test_money_waits_for_version_2(site):
    jobs = 'id,Cost,Optional / a,"$1,200.50",yes'
    before = site.jobs(jobs)["a"]
    assert (before.cost, before.skip_cost, dict(before.extra)) == (
        0,
        None,
        {"Cost": "$1,200.50", "Optional": "yes"},
    )
    assert any("'version' 2" in remark for remark in site.reading.remarks)
    after = site.jobs(jobs, more="version,2")["a"]
    assert (after.cost, after.skip_cost, dict(after.extra)) == (1200.5, 0, {})
    assert site.jobs("id,Cost (k€) / a,1.5", more="version,2")["a"].cost == 1500


@pytest.mark.parametrize(
    "tables",
    [
        {"nodes": "id,value ($/t) / port,90", "prices": "node,from,to,value / port,2,3,120"},
        {"nodes": "id,storage (t),initial / port,12000,10"},
        {"jobs": "id,cost (k$),skip cost / a,1,5"},
    ],
)
def test_a_bare_number_beside_converted_ones_is_refused(site, tables):
    assert "needs a unit" in site.error(more="version,2", arcs=ARCS.format("Capacity (kt/d)", 1, 2), **tables)


def test_no_column_of_a_periods_table_is_dropped(site):
    assert site.read(horizon=2, periods="period,min flow / 1,3 / 2,4").min_flow == (3, 4)
    assert "belongs in a prices table" in site.error(periods="period,ship value,min flow / 1,5,3")


def test_prices_by_range(site):
    prices = "node,job,from,to,price,cost / port,,2,2,-5, / mine,,2027-01-06,,,3 / ,a,1,1,,9"
    problem = site.read("id / a", horizon=3, more="version,2", prices=prices)
    assert [(node.value, node.cost) for node in problem.nodes] == [((1, -5, 1), 0), (1, (0, 0, 3))]
    assert problem.jobs[0].cost == (9, 0, 0)
