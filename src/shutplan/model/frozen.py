"""A mapping that cannot change, for the fields of immutable values."""

from typing import Any, NoReturn, TypeVar

Value = TypeVar("Value")


class FrozenMap(dict[str, Value]):
    """A dict without its mutators. Unlike a mapping proxy, it pickles, hashes and dumps as JSON."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("this mapping is read-only; copy it with dict(...)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


EMPTY: FrozenMap[Any] = FrozenMap()
