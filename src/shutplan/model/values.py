"""Single values in the model's own types. Each function raises BadValue where it cannot convert."""

import math
import sys
from collections.abc import Callable, Iterable, Mapping, Set
from datetime import date, datetime, timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from shutplan.model.frozen import EMPTY, FrozenMap
from shutplan.model.wording import shown

UNLIMITED = frozenset({"inf", "+inf", "infinity", "infinite", "unlimited", "no limit", "∞"})
_LARGEST_WHOLE = 10**15


class BadValue(ValueError):
    """The message continues the name of a field: "must be text, not 5"."""


def _wrong(expected: str, value: object) -> BadValue:
    return BadValue("is missing" if value is None else f"must be {expected}, not {shown(value)}")


def is_missing(value: Any) -> bool:
    """Whether a value is None, or what pandas has in its place."""
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def is_single(value: Any) -> bool:
    """Whether a value is one id rather than a list of them."""
    return isinstance(value, str | Integral)


def plain_time(value: Any) -> Any:
    """A moment, day or length from pandas or NumPy as Python's own. Anything else passes through."""
    if type(value) in (datetime, date, timedelta) or is_missing(value):
        return None if is_missing(value) else value
    if getattr(getattr(value, "dtype", None), "kind", "") in ("M", "m") and value.shape == ():
        kind = value.dtype.str[1:3]
        return (value if value.dtype.str.endswith("[D]") else value.astype(f"{kind}[us]")).item()
    if isinstance(value, datetime):
        return datetime.combine(date(value.year, value.month, value.day), value.timetz())
    if isinstance(value, timedelta):
        return timedelta(value.days, value.seconds, value.microseconds)
    return date(value.year, value.month, value.day) if isinstance(value, date) else value


def text(value: Any) -> str:
    """Text that can be written to a file."""
    if not isinstance(value, str):
        raise _wrong("text", value)
    try:
        value.encode()
    except UnicodeEncodeError:
        raise _wrong("valid Unicode", value) from None
    return str(value)


def name(value: Any) -> str:
    """An id. A whole number stands for its digits."""
    if isinstance(value, Integral) and not isinstance(value, bool) and abs(int(value)) < 10**60:
        return str(value)
    if not text(value).strip():
        raise BadValue("is empty")
    return str(value)


def sequence(value: Any) -> tuple[Any, ...]:
    """The members of a list. A set is sorted, so that no result depends on hashing."""
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise _wrong("a list", value)
    return tuple(sorted(value, key=str) if isinstance(value, Set) else value)


def names(value: Any) -> tuple[str, ...]:
    """Ids from a list, or from one id alone."""
    return (name(value),) if is_single(value) else tuple(map(name, sequence(value)))


def number(value: Any) -> int | float:
    """A plain int or float. It may be infinite."""
    if type(value) in (int, float) and abs(value) < 1e300:
        return value
    if isinstance(value, str) and value.strip().lower() in UNLIMITED:
        return math.inf
    if isinstance(value, bool) or not isinstance(value, Real | Decimal) or plain_time(value) is not value:
        raise _wrong("a number", value)
    if hasattr(value, "dtype") and not isinstance(value, Integral):
        value = float(str(value))  # a 32-bit 0.1 prints as 0.1 but widens to 0.10000000149
    if value != value:
        raise BadValue("must be a number, not NaN")
    if sys.float_info.max < abs(value) < math.inf:
        raise BadValue("is too large")
    return int(value) if isinstance(value, Integral) else float(value)


def amount(value: Any) -> int | float:
    """A number that is 0 or more, or unlimited."""
    result = number(value)
    if result < 0:
        raise BadValue(f"must be 0 or more, not negative ({result})")
    return result


def whole(value: Any) -> int:
    """A whole number; 2.0 will do."""
    if type(value) is int and abs(value) <= _LARGEST_WHOLE:
        return value
    if isinstance(value, str | bool) or not isinstance(value, Real | Decimal):
        raise _wrong("a whole number", value)
    result = number(value)
    if abs(result) > _LARGEST_WHOLE:
        raise BadValue(f"is too large: {shown(result)}")
    if result % 1:
        raise _wrong("a whole number", value)
    return int(result)


def positive(value: Any) -> int:
    """A whole number that is 1 or more."""
    if whole(value) < 1:
        raise _wrong("1 or more", value)
    return int(value)


def not_negative(value: Any) -> int:
    """A whole number that is 0 or more."""
    if whole(value) < 0:
        raise _wrong("0 or more", value)
    return int(value)


def period(value: Any) -> int:
    """A period's number."""
    if whole(value) < 1:
        raise BadValue(f"must be 1 or more, not {shown(value)}: periods count from 1")
    return int(value)


def count(value: Any) -> int | float:
    """A whole number that is 0 or more, or unlimited."""
    return math.inf if amount(value) > _LARGEST_WHOLE else whole(value)


def share(value: Any) -> int | float:
    """A number above 0 and up to 1."""
    result = number(value)
    if not 0 < result <= 1:
        # The value may have been typed as 150%, so say what it amounts to before giving advice.
        advice = ""
        if 1 < result <= 100:
            advice = f', which is {result * 100:g}% (if you mean {result:g}%, write "{result:g}%")'
        raise BadValue(f"must be above 0 and at most 1, not {shown(value)}{advice}")
    return result


def flag(value: Any) -> bool:
    """True or false."""
    if not (isinstance(value, Real) or getattr(value, "shape", None) == ()) or value not in (0, 1):
        raise _wrong("true or false", value)
    return bool(value)


def on_or_off(value: Any) -> int:
    """1 or 0."""
    try:
        return int(flag(value))
    except BadValue:
        raise _wrong("1 where people work or 0 where they do not", value) from None


def per_period(value: Any, horizon: int | None, one: Callable[[Any], int | float] = amount) -> Any:
    """One number, or a tuple with a number for each period."""
    if isinstance(value, str | bytes | Mapping | Set) or not isinstance(value, Iterable):
        return one(value)
    if getattr(value, "shape", None) == ():
        return one(value.item())  # type: ignore[attr-defined]
    series = tuple(value)
    if horizon is not None and len(series) != horizon:
        raise BadValue(f"has {len(series)} values, but the horizon has {horizon} periods")
    if one in (amount, finite, finite_amount) and set(map(type, series)) <= {int, float}:
        unlimited = math.inf if one is amount else 0
        if all(0 <= member <= sys.float_info.max or member == unlimited for member in set(series)):
            return series
    converted, complaints = [], []
    for position, member in enumerate(series, 1):
        try:
            converted.append(one(member))
        except BadValue as bad:
            complaints.append(f"in period {position} {bad}")
    if complaints:
        rest = f" (and {len(complaints) - 5} more periods)" if len(complaints) > 5 else ""
        raise BadValue(", and ".join(complaints[:5]) + rest)
    return tuple(converted)


def mapping(value: Any, member: Callable[[Any], Any]) -> FrozenMap[Any]:
    """A frozen mapping from ids to converted values."""
    if not isinstance(value, Mapping) and not (hasattr(value, "items") and hasattr(value, "index")):
        raise _wrong("a mapping from names to values", value)
    converted = {}
    for key, item in value.items():
        try:
            converted[name(key)] = member(item)
        except BadValue as bad:
            raise BadValue(f"{shown(key)} {bad}") from None
    return FrozenMap(converted) if converted else EMPTY


def finite(value: Any) -> int | float:
    """A number of either sign."""
    if abs(result := number(value)) == math.inf:
        raise _wrong("finite", value)
    return result


def finite_amount(value: Any) -> int | float:
    """A number that is 0 or more."""
    return finite(amount(value))
