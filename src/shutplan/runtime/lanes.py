"""Eight numbers that the processor works on at once, for kernels whose loops are too short to vectorise.

The lanes are 32-bit floats, which hold whole numbers exactly up to `LARGEST_WHOLE`. They add, subtract and
multiply with each other. Each function here says in NumPy what it does, and is followed by the same in LLVM's
vector instructions, which is what a kernel gets. A kernel that takes or returns lanes must be an inline one.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import lower_builtin, models, register_model
from numpy.typing import NDArray

WIDTH = 8
LARGEST_WHOLE = 2**24

Lanes = NDArray[np.float32]
Rows = NDArray[np.float32]
"""A table that lanes are read from. Each row needs `WIDTH` spare entries at its end."""


def rows(values: Any) -> Rows:
    """A table with those spare entries."""
    return np.pad(np.atleast_2d(np.asarray(values, np.float32)), ((0, 0), (0, WIDTH + 1)))


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("lanes")


_LANES, _ROWS = _LanesType(), types.Array(types.float32, 2, "C")
_VECTOR, _INDEX = ir.VectorType(ir.FloatType(), WIDTH), ir.IntType(32)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        super().__init__(manager, lanes, _VECTOR)


def _in_kernels(function: Callable[..., Any], signature: Any) -> Callable[[Callable[..., Any]], None]:
    """Make kernels call `emit(context, builder, *arguments)` for a function. Numbers are converted first."""

    def register(emit: Callable[..., Any]) -> None:
        infer_global(function)(type("LanesTemplate", (ConcreteTemplate,), {"cases": [signature]}))
        lower_builtin(function, *signature.args)(
            lambda context, builder, _, arguments: emit(context, builder, *arguments)
        )

    return register


def _picked(builder: Any, lanes: Any, order: list[int]) -> Any:
    """Lanes in another order. Lane `WIDTH` is a zero."""
    return builder.shuffle_vector(lanes, _VECTOR(None), ir.VectorType(_INDEX, WIDTH)(order))


def _address(context: Any, builder: Any, table: Any, row: Any, column: Any) -> Any:
    array = context.make_array(_ROWS)(context, builder, table)
    height, width = cgutils.unpack_tuple(builder, array.shape)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, row, height)
        for lane in (0, WIDTH - 1):
            cgutils.do_boundscheck(context, builder, builder.add(column, column.type(lane)), width)
    first = builder.gep(array.data, [builder.add(builder.mul(row, width), column)])
    return builder.bitcast(first, _VECTOR.as_pointer())


for _operators, _instruction in (
    ((operator.add, operator.iadd), "fadd"),
    ((operator.sub, operator.isub), "fsub"),
    ((operator.mul,), "fmul"),
):
    for _operator in _operators:
        _in_kernels(_operator, _LANES(_LANES, _LANES))(
            lambda _, builder, one, other, name=_instruction: getattr(builder, name)(one, other)
        )


def load(table: Rows, row: int, column: int) -> Lanes:
    """The entries of a row from a column on."""
    return table[row, column : column + WIDTH].copy()


@_in_kernels(load, _LANES(_ROWS, types.intp, types.intp))
def _load(context: Any, builder: Any, table: Any, row: Any, column: Any) -> Any:
    return builder.load(_address(context, builder, table, row, column), align=4)


def store(table: Rows, row: int, column: int, lanes: Lanes) -> None:
    """Set those entries."""
    table[row, column : column + WIDTH] = lanes


@_in_kernels(store, types.none(_ROWS, types.intp, types.intp, _LANES))
def _store(context: Any, builder: Any, table: Any, row: Any, column: Any, lanes: Any) -> Any:
    builder.store(lanes, _address(context, builder, table, row, column), align=4)
    return context.get_dummy_value()


def each(number: float) -> Lanes:
    """One number in every lane."""
    return np.full(WIDTH, number, np.float32)


@_in_kernels(each, _LANES(types.float32))
def _each(context: Any, builder: Any, number: Any) -> Any:
    return _picked(builder, builder.insert_element(_VECTOR(None), number, _INDEX(0)), [0] * WIDTH)


def lane_numbers() -> Lanes:
    """0, 1, 2 and so on."""
    return np.arange(WIDTH, dtype=np.float32)


@_in_kernels(lane_numbers, _LANES())
def _lane_numbers(context: Any, builder: Any) -> Any:
    return _VECTOR([float(lane) for lane in range(WIDTH)])


def if_less(one: Lanes, other: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    """In each lane, `then if one < other else otherwise`."""
    return np.where(one < other, then, otherwise)


@_in_kernels(if_less, _LANES(_LANES, _LANES, _LANES, _LANES))
def _if_less(context: Any, builder: Any, one: Any, other: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), then, otherwise)


def lesser(one: Lanes, other: Lanes) -> Lanes:
    """In each lane, the lesser."""
    return np.minimum(one, other)


@_in_kernels(lesser, _LANES(_LANES, _LANES))
def _lesser(context: Any, builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


def greater(one: Lanes, other: Lanes) -> Lanes:
    """In each lane, the greater."""
    return np.maximum(one, other)


@_in_kernels(greater, _LANES(_LANES, _LANES))
def _greater(context: Any, builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", one, other), one, other)


def running_sums(lanes: Lanes) -> Lanes:
    """In each lane, the sum up to and including it."""
    return lanes.cumsum()


@_in_kernels(running_sums, _LANES(_LANES))
def _running_sums(context: Any, builder: Any, lanes: Any) -> Any:
    zero = WIDTH  # each half sums by itself first, since crossing between them is slower
    for order in ([zero, 0, 1, 2, zero, 4, 5, 6], [zero, zero, 0, 1, zero, zero, 4, 5], [zero] * 4 + [3] * 4):
        lanes = builder.fadd(lanes, _picked(builder, lanes, order))
    return lanes


def last_of(lanes: Lanes) -> Lanes:
    """The last lane's number in every lane."""
    return each(lanes[-1])


@_in_kernels(last_of, _LANES(_LANES))
def _last_of(context: Any, builder: Any, lanes: Any) -> Any:
    return _picked(builder, lanes, [WIDTH - 1] * WIDTH)


def least_of(lanes: Lanes) -> float:
    """The least number in any lane."""
    return float(lanes.min())


@_in_kernels(least_of, types.float32(_LANES))
def _least_of(context: Any, builder: Any, lanes: Any) -> Any:
    for distance in (4, 2, 1):
        other = _picked(builder, lanes, [lane ^ distance for lane in range(WIDTH)])
        lanes = builder.select(builder.fcmp_ordered("<", lanes, other), lanes, other)
    return builder.extract_element(lanes, _INDEX(0))
