"""Any input gives a problem or an InputError. Set SHUTPLAN_FUZZ to a number of rounds for a long run."""

import contextlib
import copy
import io
import os
import random
import re
import zipfile
from pathlib import Path

import pytest

from shutplan.formats.build import build
from shutplan.formats.draft import Draft
from shutplan.formats.json_problem import from_dict, parse
from shutplan.formats.read import read
from shutplan.formats.schedule import read_schedule
from shutplan.formats.tables.conventions import Conventions
from shutplan.formats.tables.reader import TableReader
from shutplan.formats.tables.workbook import read_workbook
from shutplan.model.errors import InputError
from tests.formats.test_networks import DIMACS, NETWORK
from tests.formats.test_round_trip import AWKWARD

SAMPLES = Path(__file__).with_name("version1")
ROUNDS = range(int(os.environ.get("SHUTPLAN_FUZZ", "120")))
WORDS = [
    *AWKWARD,
    *(
        "",
        "nan",
        "1e999",
        "-1",
        "0",
        "1.5",
        "9" * 400,
        "50%",
        "3 days",
        "99999999 weeks",
        "0001-01-01",
        "²",
        "٣",
    ),
    *(
        "9999-12-31",
        "9999-12-31 23:59",
        "31/02/2027",
        "46461",
        "{}",
        '{"ranges": 1}',
        "[[]]",
        '[{"value": 1}]',
    ),
    *(
        "period",
        "to",
        "arcs",
        "uses",
        "apart",
        "together",
        "fixed",
        "planned end",
        "deadline",
        "assets",
        "amount",
    ),
    *(
        "calendar",
        "resources",
        "end",
        "resource",
        "node",
        "horizon",
        "rule",
        "start date",
        "reduction %",
        "jobs",
    ),
]
VALUES = [None, True, -1, 0, 1.5, 1e300, float("inf"), float("nan"), 10**400, [], {}, [[]], [None], {"a": {}}]


def mangled(data, rng):
    pieces = re.split(rb"([\s,;:<>\"]+)", data)
    for _ in range(rng.randint(1, 3)):
        word = rng.choice([rng.choice(WORDS).encode(), rng.choice(pieces), rng.randbytes(2), b""])
        pieces[rng.randrange(len(pieces))] = word
    data = b"".join(pieces)
    return data[: rng.randint(0, len(data))] if rng.random() < 0.1 else data


def attempts():
    """A seeded generator for each round."""
    return map(random.Random, ROUNDS)


def test_json_values():
    sample, _ = parse((SAMPLES / "problem.json").read_text(), "")
    for rng in attempts():
        data = copy.deepcopy(sample)
        slots, pending = [], [data]
        while pending:
            holder = pending.pop()
            keys = list(holder) if isinstance(holder, dict) else range(len(holder))
            slots += [(holder, key) for key in keys]
            pending += [holder[key] for key in keys if isinstance(holder[key], dict | list)]
        for holder, key in rng.sample(slots, rng.randint(1, 3)):
            holder[key] = rng.choice(rng.choice([VALUES, WORDS]))
        with contextlib.suppress(InputError):
            assert hash(from_dict(data))


def test_cells():
    sample = read_workbook((SAMPLES / "problem.xlsx").read_bytes(), "")
    natives = [cell for sheet in sample for row in sheet.rows for cell in row] + [True, -1.0, 1e300, 0.5]
    for rng in attempts():
        sheets = copy.deepcopy(sample)
        for _ in range(rng.randint(1, 5)):
            rows = rng.choice(sheets).rows
            row = rng.choice([rows[0], rng.choice(rows)])
            row[rng.randrange(len(row))] = rng.choice(rng.choice([WORDS, natives]))
        with contextlib.suppress(InputError):
            TableReader(draft := Draft({}), Conventions(), {}).read_problem(sheets)
            assert hash(build(draft))


def test_text_files(tmp_path):
    files = {f"tables/{file.name}": file.read_bytes() for file in sorted((SAMPLES / "tables").iterdir())}
    files |= {"problem.json": (SAMPLES / "problem.json").read_bytes(), "jobs": b"0 1 3 2 5\n1 1 1 1 2\n"}
    files |= {"benchmark": NETWORK.encode(), "dimacs": DIMACS.encode()}
    (tmp_path / "tables").mkdir()
    for rng in attempts():
        victim = rng.choice(list(files))
        for name, data in files.items():
            (tmp_path / name).write_bytes(mangled(data, rng) if name == victim else data)
        target = victim.split("/")[0].replace("jobs", "benchmark")
        with contextlib.suppress(InputError):
            assert hash(
                read(tmp_path / target, jobs=tmp_path / "jobs" if target in ("benchmark", "dimacs") else None)
            )


@pytest.mark.parametrize("name", ["problem.xlsx", "problem.ods"])
def test_workbook_contents(tmp_path, name):
    for rng in attempts():
        out = io.BytesIO()
        with zipfile.ZipFile(SAMPLES / name) as given, zipfile.ZipFile(out, "w") as changed:
            victim = rng.choice([member for member in given.namelist() if "theme" not in member])
            for member in given.namelist():
                changed.writestr(
                    member, mangled(given.read(member), rng) if member == victim else given.read(member)
                )
        (tmp_path / name).write_bytes(mangled(out.getvalue(), rng) if rng.random() < 0.1 else out.getvalue())
        with contextlib.suppress(InputError):
            assert hash(read(tmp_path / name))


@pytest.mark.parametrize("name", ["plan.json", "plan.csv"])
def test_schedules(tmp_path, name):
    problem = read(SAMPLES / "problem.json")
    for rng in attempts():
        (tmp_path / name).write_bytes(mangled((SAMPLES / name).read_bytes(), rng))
        with contextlib.suppress(InputError):
            assert all(type(start) is int for start in read_schedule(tmp_path / name, problem).values())
