"""Small made-up files in the formats of Primavera P6 and MS Project, and a network to read them beside."""

import json

from shutplan.formats.read import read

NETWORK = {
    "horizon": "8w",
    "source": "mine",
    "sink": "berth",
    "arcs": [
        {"id": "rail", "from": "mine", "to": "port", "capacity": 10},
        {"id": "loader", "from": "port", "to": "berth", "capacity": 10},
    ],
}


def read_beside(folder, name, data, period="1d", network=None, **options):
    """The problem, its jobs by id, and the notes. The calendar starts on Monday 1 March 2027."""
    calendar = {"calendar": {"start": "2027-03-01", "period": period}}
    (folder / "network.json").write_text(json.dumps(NETWORK | calendar | (network or {})))
    (folder / name).write_bytes(data)
    notes = []
    problem = read(folder / "network.json", jobs=folder / name, notify=notes.append, **options)
    return problem, {job.id: job for job in problem.jobs}, "\n".join(notes)


def p6_calendar(days="23456", hours=(("08:00", "12:00"), ("13:00", "17:00")), exceptions=""):
    spells = "".join(f"(0||{n}(s|{begins}|f|{ends})())" for n, (begins, ends) in enumerate(hours))
    week = "".join(f"\x7f\x7f  (0||{day}()({spells * (day in days)}))" for day in "1234567")
    rest = f"(0||VIEW(ShowTotal|Y)())(0||Exceptions()({exceptions}))"
    return f"(0||CalendarData()((0||DaysOfWeek()({week})){rest}))"


def activity(key, start, finish, **cells):
    """Its dates are a day of March 2027 and a time."""
    dates = {"early_start_date": f"2027-03-{start}", "early_end_date": f"2027-03-{finish}"}
    usual = {"task_id": key, "proj_id": 1, "clndr_id": 1, "task_code": f"A{key}", "task_type": "TT_Task"}
    return usual | dates | dict.fromkeys(("cstr_type", "cstr_date", "cstr_type2", "cstr_date2"), "") | cells


def relation(later, earlier, kind="FS", hours=0):
    return {"task_id": later, "pred_task_id": earlier, "pred_type": f"PR_{kind}", "lag_hr_cnt": hours}


def xer(*tasks, **tables):
    usual = {
        "PROJECT": [{"proj_id": 1, "proj_short_name": "SHUT", "clndr_id": 1}],
        "CALENDAR": [{"clndr_id": 1, "clndr_name": "5 day", "clndr_data": p6_calendar()}],
    }
    lines = ["ERMHDR\t19.12\t2027-02-01\tProject"]
    for name, rows in (usual | {"TASK": tasks} | tables).items():
        header = list(dict.fromkeys(key for row in rows for key in row))
        lines += [f"%T\t{name}", "\t".join(["%F", *header])]
        lines += ["\t".join(["%R", *(str(row.get(key, "")) for key in header)]) for row in rows]
    return "\r\n".join([*lines, "%E", ""]).encode("cp1252")


def tag(name, *inner, **parts):
    fields = "".join(f"<{key}>{text}</{key}>" for key, text in parts.items())
    return f"<{name}>{fields}{''.join(inner)}</{name}>\n"


def working(*hours):
    return tag(
        "WorkingTimes", *(tag("WorkingTime", FromTime=f"{a}:00:00", ToTime=f"{b}:00:00") for a, b in hours)
    )


def standard(*inner):
    day = working(("08", "12"), ("13", "17"))
    week = [tag("WeekDay", day * (1 < n < 7), DayType=n, DayWorking=int(1 < n < 7)) for n in range(1, 8)]
    return tag("Calendar", tag("WeekDays", *week), *inner, UID=1, Name="Standard", BaseCalendarUID=-1)


def task(key, start, finish, *inner, **parts):
    dates = {
        "Start": f"2027-03-{start.replace(' ', 'T')}:00",
        "Finish": f"2027-03-{finish.replace(' ', 'T')}:00",
    }
    usual = {"UID": key, "Name": f"T{key}", "OutlineLevel": 1, **dates, "Duration": "PT8H0M0S"}
    return tag("Task", *inner, **(usual | parts))


def follows(key, kind=1, lag=0, form=7):
    return tag("PredecessorLink", PredecessorUID=key, Type=kind, LinkLag=lag, LagFormat=form)


def msp(*tasks, calendars=None, more=""):
    body = tag("Calendars", calendars or standard()) + tag("Tasks", *tasks) + more
    opening = '<?xml version="1.0"?>\n<Project xmlns="http://schemas.microsoft.com/project">'
    return f"{opening}<CalendarUID>1</CalendarUID>{body}</Project>".encode()
