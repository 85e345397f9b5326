"""What people call the tables, their columns and the settings. The best spelling of each comes first."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Collection, Iterable

_BRACKETED = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
_FILLER = frozenset(
    {"date", "dates", "time", "datetime", "period", "the", "of", "list", "table", "id", "ids"}
)
_FILLER |= {"no", "nr", "number", "name", "names", "in", "per", "at", "on", "is", "pct", "percent"}
_UNITS = {
    **dict.fromkeys(("min", "mins", "minutes"), "min"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "h"),
    **dict.fromkeys(("d", "day", "days"), "d"),
    **dict.fromkeys(("w", "wk", "wks", "week", "weeks"), "w"),
    **dict.fromkeys(("month", "months"), "months"),
}
# Usual headings that happen to be a letter or two away from one of ours.
_ORDINARY = (
    "note notes code codes mode model user users used area state type production comment comments cost"
)
_ORDINARY += " description status owner site team lead head text unit units size link line remarks job jobs"
_ORDINARY += " planner plannedby scheduler scheduledby released"


def words(heading: str) -> list[str]:
    """The words of a heading, without case, punctuation or what is in brackets."""
    text = unicodedata.normalize("NFKC", heading[:200])
    return re.findall(r"[^\W_]+", (_BRACKETED.sub(" ", text).strip() or text).casefold())


def squash(heading: str) -> str:
    """A heading without case or spacing."""
    return "".join(words(heading))


def unit_of(heading: str) -> str | None:
    """The unit of time, or "%", that a heading states."""
    if re.search("%|percent|pct", heading, re.IGNORECASE):
        return "%"
    return next((_UNITS[word] for word in _spaced(heading, brackets=True) if word in _UNITS), None)


def _spaced(heading: str, *, brackets: bool = False) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])
    return re.findall("[a-z]+", text.lower()) if brackets else words(text)


def is_typo(given: str, known: str) -> bool:
    """Whether one squashed heading is a slip away from another."""
    shorter = min(len(given), len(known))
    if shorter < 3 or abs(len(given) - len(known)) > 3 or given in _ORDINARY.split():
        return False
    if sorted(given) == sorted(known) and given[0] == known[0]:
        return True
    return difflib.SequenceMatcher(None, given, known).ratio() >= (0.75 if 4 <= shorter <= 5 else 0.82)


class Vocabulary:
    """Keys, each with its spellings."""

    def __init__(self, **spellings: str) -> None:
        self.keys = tuple(spellings)
        self._meanings: dict[str, tuple[str, int]] = {}
        self._distinctive: dict[str, str] = {}
        for key, others in spellings.items():
            for rank, spelling in enumerate([key, *filter(None, others.split(", "))]):
                self._meanings.setdefault(squash(spelling), (key, rank))
                # Slips are looked for in long spellings only: short ones are near too many real words.
                if rank == 0 or len(squash(spelling)) > 5 or spelling + "s" == key:
                    self._distinctive.setdefault(squash(spelling), key)

    @functools.lru_cache(maxsize=4096)  # noqa: B019 (vocabularies live as long as the module)
    def meaning(self, heading: str) -> tuple[str, int] | None:
        """The key that a heading stands for, and a rank that is lower for better spellings."""
        if found := self._meanings.get(squash(heading)):
            return found
        core = [word for word in _spaced(heading) if word not in _FILLER and word not in _UNITS]
        stem = "".join(core)
        found = self._meanings.get(stem) or (
            self._meanings.get(stem.removesuffix("s")) if len(stem) > 3 else None
        )
        return found and (found[0], found[1] + 100)

    def key(self, heading: str) -> str | None:
        """The key that a heading stands for."""
        return found[0] if (found := self.meaning(heading)) else None

    def misspelt(self, heading: str, present: Collection[str] = ()) -> str | None:
        """The key that an unknown heading nearly is. `present` keys count without synonyms."""
        spellings = [
            known for known, key in self._distinctive.items() if key not in present or known == squash(key)
        ]
        stem = "".join(word for word in _spaced(heading) if word not in _FILLER and word not in _UNITS)
        for given in dict.fromkeys((squash(heading), stem)):
            if close := [known for known in spellings if is_typo(given, known)]:
                return self._distinctive[difflib.get_close_matches(given, close, 1, 0)[0]]
        return None


def mentioned(heading: str, keys: Iterable[str]) -> str | None:
    """The key whose telling word is part of a longer heading, as in "estimated duration"."""
    telling = {key.split("_")[0]: key for key in keys if key.startswith(_TELLING)}
    return next((telling[word] for word in _spaced(heading) if word in telling), None)


_TELLING = ("duration", "capacity", "reduction", "earliest", "latest", "deadline")
_CAPACITY = (
    "cap, max capacity, maximum capacity, nominal capacity, rated capacity, max flow, limit, rating, rate"
)
_JOB = "job, work order, wo, order, task, activity, outage, shutdown, maintenance job"
_FROM = "start, from date, valid from, first, first period, begin, begins, since, date from"
_TO = "end, until, till, through, valid to, valid until, last, last period, finish, ends, date to"
_MAX_JOBS = (
    "maximum jobs, max job, job limit, jobs limit, max concurrent jobs, maximum concurrent jobs, k, "
    "max jobs at once, jobs at once, max simultaneous jobs, max parallel jobs, max outages, concurrent jobs"
)

TABLES = Vocabulary(
    arcs="arc, edges, links, lines, network, assets, asset, asset register, equipment, connections",
    jobs=f"{_JOB}, work orders, tasks, activities, outages, shutdowns, maintenance, work",
    settings="setting, parameters, params, config, configuration, options, general, setup, problem",
    calendar="",
    nodes="node, node capacities, node limits, junctions",
    resources="resource, crews, crew, teams",
    availability="resource availability, availabilities, resource calendar, crew availability, "
    "blackouts, resource ranges, resource limits, resource changes, resource periods, "
    "resources by, resource capacity",
    capacities="capacity, capacity changes, capacity ranges, capacity calendar, arc capacities, "
    "arc capacity, capacity by, capacities by, capacity periods, capacity profile, capacity overrides, "
    "deratings",
    max_jobs=f"{_MAX_JOBS}, max jobs by, job limits",
    periods="limits, by, changes, ranges, date ranges, time series, profiles, overrides",
    uses="job resources, resource use, resource usage, usage, job uses, requirements",
    after="precedence, precedences, predecessors, dependencies",
    apart="apart groups, keep apart, conflicts, exclusions, not together, no overlap",
    together="together groups, keep together, start together, bundles",
    groups="job groups, rules",
)
ARCS = Vocabulary(
    id="arc id, asset id, arc, asset, link, edge, line, tag, code, name, equipment, identifier, label",
    **{"from": "from node, tail, origin, source, source node, start node, upstream, src, start, node from"},
    to="to node, head, destination, target, target node, end node, sink, downstream, dest, dst, end, node to",
    capacity=f"{_CAPACITY}, throughput",
    two_way="bidirectional, both ways, both directions, undirected, reversible, 2 way",
)
NODES = Vocabulary(
    id="node id, node, name, junction, code, location", capacity=f"{_CAPACITY}, node capacity, throughput"
)
JOBS = Vocabulary(
    id=f"job id, work order id, work order number, {_JOB}, code, name, identifier, ref, reference",
    arcs="arc, edges, edge, links, link, lines, line, arcs out, arcs affected, affected arcs",
    nodes="node, nodes out, nodes affected, affected nodes",
    assets="asset, equipment, asset tag, affected assets, assets affected, takes out",
    duration="dur, length, periods, processing time, outage duration, job duration, days, weeks, hours",
    earliest_start="earliest, not before, start not before, no earlier than, start no earlier than, "
    "release, "
    "window start, window open, window opens, window from, early start, es, available from, start after, "
    "earliest begin, start earliest, first start, min start",
    latest_start="latest, start by, start no later than, start not after, not after, late start, ls, "
    "latest begin, start latest, last start, max start, must start by",
    deadline="due, due by, finish by, complete by, end by, done by, "
    "must finish by, must end by, latest finish, "
    "latest end, latest completion, late finish, finish no later than, "
    "window end, window to, window close, window closes",
    reduction="capacity reduction, derate, derating, capacity loss, capacity lost, loss, share lost",
    uses="use, resources, resource, resource use, resource usage, resources used, needs, requires",
    after="predecessors, predecessor, depends on, dependencies, dependency, follows, after jobs, after job, "
    "preceded by, prerequisites, must follow",
    planned_start="planned, plan start, current start, scheduled start, agreed start, baseline start, "
    "scheduled, current plan, start planned, start",
    planned_end="planned finish, scheduled end, scheduled finish, end, finish",
    fixed_start="must start on, fixed date",
    fixed="",
    apart="apart group, apart groups, apart from, not with, keep apart",
    together="together group, together groups, together with, starts with",
)
SETTINGS_HEADER = Vocabulary(
    setting="settings, key, parameter, option, name, item, field, property",
    value="values, val",
    **{"from": "valid from, from date", "to": "until, valid to, to date"},
)
SETTINGS = Vocabulary(
    horizon="periods, number of periods, t, horizon length, planning horizon, time horizon, horizon periods",
    source="sources, source node, source nodes, origin",
    sink="sinks, sink node, sink nodes, target, targets, destination",
    max_jobs=_MAX_JOBS,
    calendar="",
    calendar_start="start, start date, first day, first period, horizon start, plan start, calendar begins",
    calendar_period="period, period length, calendar period length, time step, step, period size, time unit, "
    "period duration, granularity, resolution, interval, calendar step",
    calendar_end="end, end date, last day, horizon end, plan end",
    name="title, problem name, project",
    version="format version",
    date_order="date format, dates",
    decimal="decimal mark, decimal separator",
    day_first="",
    thousands="thousands separator, thousand separator",
    serial_dates="",
    encoding="",
    resources="",
    apart="",
    together="",
    comment="note, notes, description, author, prepared by, unit, units, flow unit, remarks, "
    "time zone, delimiter",
)
SERIES = Vocabulary(
    arc="edge, link, line",
    node="",
    resource="crew, team",
    id="asset, name, item, what, equipment",
    **{"from": _FROM, "to": _TO},
    period="date, day, week, hour, t, time, when, period number",
    value=f"available, amount, capacity, availability, amount available, {_CAPACITY}, quantity, qty, count, "
    "units, size, max, maximum, default, number",
)
LINKS = Vocabulary(
    job=f"{_JOB}, id, successor, later",
    resource="uses, crew",
    amount="quantity, qty, units, value, count, number",
    after="predecessor, depends on, follows, earlier",
)
GROUPS = Vocabulary(
    jobs=f"{_JOB}, members, member, apart, together, first job, second job, other job",
    group="group id, id, name, set, label, apart group, together group",
    rule="type, kind",
)
SCHEDULE = Vocabulary(
    job=f"id, job id, {_JOB}, name",
    start="start period, starts, new start, period, begin, scheduled start, week",
    start_date="start time, starts on, date, start day",
    end="end period, last period, finish",
    end_date="end time, finish date",
    planned_start="",
)


def is_any_heading(cell: str) -> bool:
    """Whether some table has this heading or setting."""
    every = (ARCS, JOBS, SETTINGS_HEADER, SETTINGS, SERIES, GROUPS, SCHEDULE)
    return len(cell) < 40 and any(vocabulary.meaning(cell) for vocabulary in every)
