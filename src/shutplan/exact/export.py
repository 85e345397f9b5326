"""The integer program of `mip` as an LP or MPS file for other solvers. Its optimum is the throughput."""

import json
import math
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from shutplan.exact import mip
from shutplan.exact.program import Program
from shutplan.flow.instance import Instance, lower
from shutplan.formats.files import write_atomically
from shutplan.model.errors import InputError
from shutplan.model.problem import Problem

SUFFIXES = (".lp", ".mps")

_TERMS_PER_LINE = 4  # some readers stop at 255 characters
_NAME_WIDTH = 200


def write_program(problem: Problem, path: str | os.PathLike[str], *, max_moves: int | None = None) -> None:
    """Write the problem's integer program, in CPLEX LP or free MPS format as the path's suffix says.

    `flow_A_P` is the flow on arc A in period P, and `start_J_P` is 1 when job J starts in period P. Comments
    at the top of the file say which arc and job each number stands for.
    """
    path = Path(path)
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: an integer program is written as .lp or .mps")
    instance = lower(problem, max_moves)
    if reason := mip.why_not(instance):
        raise InputError(f"{path}: {reason}")
    formulation = mip.formulate(instance, 1 / instance.network.scale.unit)
    program, columns = formulation.program, _column_names(instance)
    if not columns:  # neither format can say anything without a variable
        zero = np.zeros(1)
        program, columns = Program(zero, zero, zero, np.zeros(1, np.bool_), program.rows), ["nothing"]
    rows = [f"{name}_{number + 1}" for name, count in formulation.families for number in range(count)]
    mark, body = ("\\", _lp) if path.suffix.lower() == ".lp" else ("*", _mps)
    lines = [*(f"{mark} {line}" for line in _legend(instance)), *body(program, columns, rows), ""]
    write_atomically(path, "\n".join(lines).encode("ascii"))


def _column_names(instance: Instance) -> list[str]:
    periods = range(1, instance.horizon + 1)
    names = [f"flow_{arc + 1}_{period}" for arc in range(len(instance.network.assets)) for period in periods]
    for task, (first, last) in enumerate(
        zip(instance.earliest.tolist(), instance.latest.tolist(), strict=True)
    ):
        names += [f"start_{task + 1}_{start + 1}" for start in range(first, last + 1)]
    return names


def _legend(instance: Instance) -> Iterator[str]:
    yield "Written by shutplan. Maximise the objective, which is the throughput."
    for arc, asset in enumerate(instance.network.assets):
        way = ", backwards" if asset.backwards else ""
        yield f"flow_{arc + 1}_<period>: {asset.kind} {json.dumps(asset.id)[:_NAME_WIDTH]}{way}"
    for job, task in zip(instance.problem.jobs, instance.task_of.tolist(), strict=True):
        yield f"start_{task + 1}_<period>: job {json.dumps(job.id)[:_NAME_WIDTH]}"


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def _senses(program: Program) -> list[tuple[str, float]]:
    """Each row's kind, as MPS spells it, and its right-hand side. No row has two different sides."""
    sides = zip(program.rows.lower.tolist(), program.rows.upper.tolist(), strict=True)
    return [
        ("E", low) if low == high else ("L", high) if low == -math.inf else ("G", low) for low, high in sides
    ]


def _lp(program: Program, columns: list[str], rows: list[str]) -> Iterator[str]:
    def total(indices: list[int], values: list[float]) -> str:
        terms = [
            f"{'-' if value < 0 else '+'} {_number(abs(value))} {columns[index]}"
            for index, value in zip(indices, values, strict=True)
        ] or [f"0 {columns[0]}"]
        return "\n   ".join(
            " ".join(terms[at : at + _TERMS_PER_LINE]) for at in range(0, len(terms), _TERMS_PER_LINE)
        )

    paying = np.flatnonzero(program.objective)
    yield "Maximize"
    yield f" throughput: {total(paying.tolist(), program.objective[paying].tolist())}"
    yield "Subject To"
    first, column, value = (part.tolist() for part in program.rows[:3])
    signs = {"E": "=", "L": "<=", "G": ">="}
    for row, (sense, side) in enumerate(_senses(program)):
        span = slice(first[row], first[row + 1])
        yield f" {rows[row]}: {total(column[span], value[span])} {signs[sense]} {_number(side)}"
    yield "Bounds"
    for index in np.flatnonzero(~program.integer).tolist():
        yield f" 0 <= {columns[index]} <= {_number(float(program.upper[index]))}"
    if program.integer.any():
        yield "Binaries"
        yield from (f" {columns[index]}" for index in np.flatnonzero(program.integer).tolist())
    yield "End"


def _mps(program: Program, columns: list[str], rows: list[str]) -> Iterator[str]:
    senses = _senses(program)
    yield from ("NAME shutplan", "OBJSENSE", "    MAX", "ROWS", " N  throughput")
    yield from (f" {sense}  {name}" for (sense, _), name in zip(senses, rows, strict=True))
    yield "COLUMNS"
    order = program.rows.column.argsort(kind="stable")
    first = program.rows.column[order].searchsorted(np.arange(len(columns) + 1)).tolist()
    row = np.repeat(np.arange(len(rows)), np.diff(program.rows.first))[order].tolist()
    value = program.rows.value[order].tolist()
    flows = int((~program.integer).sum())
    for index, (name, gain) in enumerate(zip(columns, program.objective.tolist(), strict=True)):
        if index == flows:
            yield "    MARKER  'MARKER'  'INTORG'"
        if gain or first[index] == first[index + 1]:
            yield f"    {name}  throughput  {_number(gain)}"
        for entry in range(first[index], first[index + 1]):
            yield f"    {name}  {rows[row[entry]]}  {_number(value[entry])}"
    if flows < len(columns):
        yield "    MARKER  'MARKER'  'INTEND'"
    yield "RHS"
    yield from (
        f"    RHS  {name}  {_number(side)}" for (_, side), name in zip(senses, rows, strict=True) if side
    )
    yield "BOUNDS"
    for name, upper in zip(columns, program.upper.tolist(), strict=True):
        yield f" UP BOUND  {name}  {_number(upper)}"
    yield "ENDATA"
