"""What a status says of work: that it is open, held, started, done or cancelled."""

import functools
import re

from shutplan.formats.tables.headings import words

# The codes are those of SAP's orders, Maximo's work orders and Primavera. The first that fits holds.
_STATES = {
    "cancelled": r"cancel\w*|canx|can|cxl|deleted?|deletion|dlfl|dlt|ncmp|void\w*|withdrawn|rejected|declined"
    r"|denied|abandoned|superseded|duplicate|obsolete|dropped|removed|scrapped|descoped|inactive|out of scope"
    r"|(not|no longer) (required|needed|wanted|proceeding|going ahead)|do not execute|called off"
    r"|storniert|gelöscht|lövm|annulée?|cancelad[oa]",
    "held": r"hold|onhold|held|deferred|postponed|suspended|parked|paused|blocked|lkd|not (approved|done)",
    "open": r"(not|non|un|in|never|yet to|to be|ready to) ?(yet )?(start(ed)?"
    r"|complete|completed|finished|done)"
    r"|tk notstart",
    "started": r"(part|partly|partially) (complete|completed|done|confirmed)",
    "done": r"complete|completed|comp|done|finished|closed?|teco|clsd|cnf"
    r"|histedit|executed|returned to service"
    r"|tabg|abgs|rück|erledigt|abgeschlossen|terminée?",
    "running": r"in ?progress|in ?prog|inprg|started|under ?way|ongoing|running|wip|pcnf|tk active|commenced"
    r"|executing|in execution|in work|trüc|en cours|in arbeit",
    "planned": r"open|new|plan\w*|approv\w*|appr|wappr|wsch|wmatl|wpcond|sched\w*|released?|rel|crtd|created"
    r"|draft|proposed|requested|submitted|pending|(a)?waiting|confirmed|firm|tentative|provisional|active|ready"
    r"|accepted|agreed|booked|assigned|future|to ?do|backlog|late"
    r"|overdue|ok|forecast|required|frei|eröf|offen"
    r"|in service|operational|existing|available|on track|live",
}
_PATTERNS = [(state, re.compile(rf"\b(?:{pattern})\b")) for state, pattern in _STATES.items()]
_SAME = {"running": "started", "planned": "open"}
_UNDECIDED = re.compile(r"\b(not cancel\w*|(cancel\w*|deletion) (requested|pending)|(may|can) be)\b")
_OF_THE_WORK = {"work", "works", "job", "task", "order", "outage", "technically", "physically", "fully", "is"}
_OF_THE_WORK |= {"field", "on", "site", "and", "late", "early", "time", "active", "business"}
_MAXIMO = re.compile("WAPPR|APPR|WSCH|WMATL|WPCOND|INPRG")


@functools.lru_cache(maxsize=1024)
def state_of(status: str) -> str | None:
    """The state that a status stands for; None if it is not known."""
    text = " ".join(words(re.sub(r"[()\[\]]", " ", status)))
    if _UNDECIDED.search(text):
        return None
    if re.search(r"\bcan\b", text) and text != "can":
        text = re.sub(r"\bcan\b", "", text)
    state = next((state for state, pattern in _PATTERNS if pattern.search(text)), None)
    others = [word for word in re.findall(r"[^\W\d_]+", status) if not (word.isupper() and len(word) < 6)]
    if state in ("done", "running"):  # "Planning complete" is not the work's end
        rest = dict(_PATTERNS)[state].sub("", " ".join(others).lower()).split()
        state = state if _OF_THE_WORK.issuperset(rest) else None
    if text == "canc":  # among SAP's system statuses it is about capacity, but never stands alone
        return "cancelled"
    return _SAME.get(state or "", state)


def is_maximo_status(cell: object) -> bool:
    """Whether a status is a code that only Maximo has."""
    return type(cell) is str and bool(_MAXIMO.fullmatch(cell))
