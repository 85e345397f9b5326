"""What people call the tables, their columns and the settings.

The keys of the problem format bring their own spellings from `model/fields.py`. Here are the columns
that only tables have, and after a bar the words of SAP PM, Maximo, Primavera P6, MS Project and outage lists.
"""

from collections.abc import Mapping

from shutplan.formats.tables.headings import Vocabulary
from shutplan.model import fields


def _without(keys: Mapping[str, fields.Key], *names: str) -> dict[str, fields.Key]:
    return {name: key for name, key in keys.items() if name not in names}


_CAPACITY = fields.ARC["capacity"].headings.removesuffix(", throughput")
_MAX_JOBS = fields.PROBLEM["max_jobs"].headings
_JOB = "job, work order, wo, order, task, activity, outage, shutdown, maintenance job"
_FROM = "start, from date, valid from, first, first period, begin, begins, since, date from"
_FROM += ", effective from, effective, applies from, starting"
_TO = "end, until, till, through, valid to, valid until, last, last period, finish, ends, date to"
_TO += ", effective to, effective until, expires, expiry"
_STATUS = (
    "| state, system status, sys status, user status, order status, "
    "work order status, wo status, job status, "
    "task status, activity status, status code, outage status, "
    "work status, systemstatus, sttxt, approval status, request status, booking status, "
    "possession status, current status, schedule status, planning status"
)
_CANCELLED = (
    "| canceled, deleted, delete this row, delete record flag, deletion flag, exclude, excluded, inactive, "
    "cancellation, date cancelled, cancelled on"
)
_ACTIVE = "| include, included, go ahead, enabled, in scope, in use, in service"
_STATES = {"status": _STATUS, "cancelled": _CANCELLED, "active": _ACTIVE}
_LINK_COLUMNS = {
    "link_type": "| relationship, relationship type, relation, dependency type, predecessor type, pred type, "
    "logic, type",
    "lag": f"| {fields.LINK['lag'].headings}, lag time, wait, gap, waiting time, "
    "cure time, offset, lag hr cnt, link lag, lead lag",
    "max_lag": f"| {fields.LINK['max_lag'].headings}, max wait",
    "lag_shift": "| lag calendar",
    "lead": "| lead time",
}

SERIES_TABLES = ("resources", "availability", "capacities", "max_jobs", "min_flow", "periods")
TABLES = Vocabulary(
    arcs="arc, edges, links, lines, network, assets, asset, asset register, equipment, connections",
    jobs=f"{_JOB}, work orders, tasks, activities, outages, shutdowns, maintenance, work",
    settings="setting, parameters, params, config, configuration, options, general, setup, problem",
    calendar="",
    nodes="node, node capacities, node limits, junctions",
    resources="resource, crews, crew, teams",
    availability="resource availability, availabilities, resource calendar, crew availability, "
    "blackouts, resource ranges, resource limits, resource changes, resource periods, "
    "resources by, resource capacity | leave, absences",
    capacities="capacity, capacity changes, capacity ranges, capacity calendar, arc capacities, "
    "arc capacity, capacity by, capacities by, capacity periods, capacity profile, capacity overrides, "
    "deratings | restrictions, derates",
    max_jobs=f"{_MAX_JOBS}, max jobs by, job limits",
    periods="limits, by, changes, ranges, date ranges, time series, profiles, overrides",
    uses="job resources, resource use, resource usage, usage, job uses, requirements | taskrsrc, assignment",
    after="precedence, precedences, predecessors, dependencies | taskpred, relationships",
    apart="apart groups, keep apart, conflicts, exclusions, not together, no overlap",
    together="together groups, keep together, start together, bundles",
    groups="job groups, rules",
    codes="| asset codes, equipment codes, asset map, asset mapping, mapping",
    columns="| column map, headings",
    shifts="| shift, rosters, working time",
    holidays="| public holidays",
    prices="| values, costs, minimums",
    min_flow=f"| {fields.PROBLEM['min_flow'].headings}",
)
ARCS = Vocabulary(
    _without(fields.ARC, "extra"),
    capacity="| nameplate capacity, design capacity",
    two_way="| direction, flow direction",
    **_STATES,
)
NODES = Vocabulary(_without(fields.NODE, "extra"), storage="| stockpile capacity, tank capacity")
JOBS = Vocabulary(
    _without(fields.JOB, "extra"),
    id="activity id, wonum | task code, aufnr, auftrag, outage id, possession",
    assets="asset, equipment, asset tag, affected assets, assets affected, takes out "
    "| assetnum, asset code, equipment code, equipment tag, equnr",
    location="| functional location, functional loc, func loc, "
    "funct location, floc, tplnr, technischer platz",
    duration="| estimated duration, planned duration, original duration, "
    "orig duration, normal duration, estdur, "
    "total duration, work duration, task duration, activity duration, "
    "target drtn hr cnt, working days, work days, "
    "business days, calendar days, elapsed days, days out, downtime, dauer, "
    "time required, time needed, est time, estimated time",
    earliest_start="| start on or after, not earlier than, start not earlier than, sneconstraint, snet, "
    "earliest possible start, can start from, cannot start before, "
    "do not start before, earliest allowed start",
    latest_start="| start on or before, start not later than, snlt, "
    "latest possible start, latest allowed start",
    deadline="| finish on or before, finish not after, finish not later than, "
    "fnlconstraint, fnlt, required end, "
    "end deadline, "
    "required by, latest allowed finish",
    reduction="| lost, lost capacity, derated by, reduced by, impact, capacity impact, throughput impact",
    remaining="| capacity remaining, residual, available, derate to, derated to, "
    "reduced to, restricted to, held to, "
    "derated capacity, reduced capacity, restricted capacity, capacity during outage, capacity during work, "
    "outage limit, availability, output during outage, max flow during outage",
    loses="| unavailable, capacity unavailable, curtailment, outage size, production loss, offline capacity",
    uses="| resource names, resource ids, resource list, main work ctr, main work center, main work centre, "
    "mn wk ctr, work center, work centre, work ctr, craft",
    after="| pred list, preds, pred, blocked by, prior job, previous job, waits for, preceding job",
    after_details="| predecessor details, pred details",
    before="| successors, successor, succ list, followed by, precedes",
    before_details="| successor details, succ details",
    shift="| calendar, task calendar, activity calendar",
    repeat=f"times, {fields.REPEAT['times'].headings}",
    min_gap=f"| {fields.REPEAT['min_gap'].headings}",
    max_gap=f"| {fields.REPEAT['max_gap'].headings}",
    later_actual_starts="",
    every="| repeat every, interval",
    frequency="| recurrence, how often",
    weekends="| weekend work, weekend working, works weekends, work weekends",
    time_zone="| timezone, tz",
    optional="| can skip, may skip, skippable",
    planned_start="| basic start, bas start, bsc start, schedstart, "
    "outage start, start of outage, job start, "
    "work start, out of service, possession start, from, target start, targstartdate, gstrp, eckstarttermin, "
    "requested start, proposed start, week commencing, first day out, date out, out from, time off, "
    "earl start, fsavd, fsavz",
    planned_end="planned finish, scheduled end, scheduled finish, end, "
    "finish | basic finish, basic fin, bas fin, "
    "bsc finish, schedfinish, outage end, end of outage, job end, "
    "work end, return to service, back in service, "
    "possession end, to, until, target finish, targcompdate, gltrp, "
    "eckendtermin, requested end, proposed end, last day out, out until, time on, "
    "earl finish, earl end, fsedd, fsedz",
    actual_start="| actstart, gstri",
    actual_end="| actual finish, actfinish, date completed, completed date, finished on, completed on, getri",
    fixed_start="must start on, fixed date | mandatory start",
    fixed="| locked, pinned, frozen, cannot move",
    movable="| moveable, can move, flexible",
    constraint="| constraint type, primary constraint, cstr type",
    constraint_date="| primary constraint date, cstr date",
    second_constraint="| secondary constraint, cstr type2",
    second_constraint_date="| secondary constraint date, cstr date2",
    progress="| complete, completed, done, finished, activity complete, physical complete, work complete",
    outline_level="| level, wbs level, indent",
    outline="| outline number, wbs, wbs code",
    summary="| is summary, summary task",
    kind="| activity type, task type, row type",
    milestone="| is milestone",
    **_LINK_COLUMNS,
    **_STATES,
    apart="apart group, apart groups, apart from, not with, keep apart",
    together="together group, together groups, together with, starts with",
)
SETTINGS_HEADER = Vocabulary(
    setting="settings, key, parameter, option, name, item, field, property",
    value="values, val",
    **{"from": "valid from, from date", "to": "until, valid to, to date"},
)
SETTINGS = Vocabulary(
    _without(fields.PROBLEM, "arcs", "nodes", "jobs", "shifts"),
    unit="| capacity unit",
    unit_label="",
    calendar_start="start, start date, first day, first period, horizon start, plan start, calendar begins",
    calendar_period="period, period length, calendar period length, time step, step, period size, time unit, "
    "period duration, granularity, resolution, interval, calendar step",
    calendar_end="end, end date, last day, horizon end, plan end",
    time_zone=f"{fields.CALENDAR['time_zone'].headings}, calendar time zone",
    version="format version",
    date_order="date format, dates",
    decimal="decimal mark, decimal separator",
    day_first="",
    thousands="thousands separator, thousand separator",
    serial_dates="",
    exact_names="",
    encoding="",
    working_time="working days, working hours, working week, work week",
    hours_per_day="hours a day, working hours per day",
    shift_length="hours per shift, shift duration",
    shifts_per_day="shifts a day",
    days_per_month="days a month",
    holidays="holiday, public holidays",
    window="",
    comment="note, notes, description, author, prepared by, remarks, delimiter, currency",
)
SERIES = Vocabulary(
    arc="edge, link, line",
    node="",
    resource="crew, team",
    id="asset, name, item, what, equipment",
    **{"from": _FROM, "to": _TO},
    period="date, day, week, hour, t, time, when, period number "
    "| dates, month, quarter, week commencing, week beginning, week starting, "
    "week of, week ending, wc, week number",
    value=f"available, amount, capacity, availability, amount available, {_CAPACITY}, quantity, qty, count, "
    "units, size, max, maximum, default, number | new capacity, "
    "available capacity, remaining, remaining capacity, "
    "reduced capacity, derated capacity, reduced to, limited to, restricted to, derated to, people, staff, "
    "headcount, on site, on duty, level, max units, throughput, flow, capacity factor, multiplier",
    less="| loss, lost, capacity lost, capacity loss, reduction, "
    "capacity reduction, reduced by, derate, derating, "
    "derated by, unavailable, unavailable capacity, on leave, leave, absent, away, off, sick, curtailment, "
    "people away, people off, people on leave, staff on leave, absences, on holiday, out of service, "
    "out, offline, off sick, sick leave, annual leave, holiday, vacation, training, on training, on course",
    time_zone="| timezone, tz",
    duration="| length",
    more="| extra, additional, added, extra capacity, additional capacity, increase, uplift, change, delta, "
    "capacity change, adjustment",
    **_STATES,
)
PRICES = Vocabulary(
    {name: key for name, key in fields.NODE.items() if key.varies and key.opt_in},
    node="id, name, sink, source",
    job=_JOB,
    **{"from": _FROM, "to": _TO},
    period="date, day, week, hour, month, quarter",
)
SHIFTS = Vocabulary(
    shift="name, id, calendar, roster",
    pattern="days, working days, working time, works",
    hours="times, working hours",
    holidays="holiday, except",
    **{"from": _FROM, "to": _TO},
    value="working, on",
)
HOLIDAYS = Vocabulary(period="date, day, holiday date", **{"from": _FROM, "to": _TO}, shift="calendar")
LINKS = Vocabulary(
    job=f"{_JOB}, id, successor, later | task name, to",
    resource="uses, crew | rsrc id",
    amount="quantity, qty, units, value, count, number",
    after="predecessor, depends on, follows, earlier | pred task id, from",
    **(
        _LINK_COLUMNS
        | {"link_type": f"{_LINK_COLUMNS['link_type']}, link", "lag_shift": "| shift, lag calendar"}
    ),
    **_STATES,
)
GROUPS = Vocabulary(
    jobs=f"{_JOB}, members, member, apart, together, first job, second job, other job",
    group="group id, id, name, set, label, apart group, together group",
    rule="type, kind",
)
CODES = Vocabulary(
    code="equipment code, asset code, equipment, functional location, "
    "functional loc, floc, location, assetnum, "
    "tag, id",
    prefix="code prefix, starts with",
    arcs="arc, edges, edge, lines, line",
    nodes="node",
    assets="asset, maps to, takes out, arc or node",
)
COLUMNS = Vocabulary(
    heading="column, header, their heading, name",
    field="meaning, means, key, read as, taken for, maps to",
    unit="units",
    table="sheet, file",
)
SCHEDULE = Vocabulary(
    job=f"id, job id, {_JOB}, name",
    start="start period, starts, new start, period, begin, scheduled start, week",
    start_date="start time, starts on, date, start day",
    end="end period, last period, finish",
    end_date="end time, finish date",
    planned_start="",
    left_out="",
)
OF_ROLE = {"arcs": ARCS, "jobs": JOBS, "nodes": NODES, "uses": LINKS, "after": LINKS, "codes": CODES}
OF_ROLE |= {"prices": PRICES, "shifts": SHIFTS, "holidays": HOLIDAYS}
OF_ROLE |= dict.fromkeys(SERIES_TABLES, SERIES)


def is_any_heading(cell: str) -> bool:
    """Whether some table has this heading or setting."""
    every = (ARCS, JOBS, SETTINGS_HEADER, SETTINGS, SERIES, GROUPS, SCHEDULE)
    return len(cell) < 40 and any(vocabulary.meaning(cell) for vocabulary in every)
