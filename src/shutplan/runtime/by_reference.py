"""Named tuples that kernels pass as one pointer.

Numba passes a tuple by value, at seven words for each array in it. With dozens of arrays that copying
dominates both the run time and the compile time of small kernels.
"""

import zlib
from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.imputils import impl_ret_borrowed, lower_getattr_generic
from numba.core.types.containers import NamedTuple
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

Group = TypeVar("Group", bound=type)


def by_reference(group: Group) -> Group:
    """Let kernels take this NamedTuple by pointer. They can read its fields, but not build or return one."""

    @typeof_impl.register(group)
    def _typeof(value: Any, context: Any) -> "_Reference":
        return _Reference(NamedTuple([typeof_impl(field, context) for field in value], group))

    return group


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """A short symbol that differs with the fields' types, or cached variants would call one another."""
        return f"{self.target.instance_class.__name__}{zlib.crc32(self.name.encode()):08x}", ()


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        fields = reference.target.fields
        return reference.target[fields.index(name)] if name in fields else None


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))
    return impl_ret_borrowed(context, builder, reference.target[index], field)


@unbox(_Reference)
def _unbox(reference: _Reference, value: Any, boxing: Any) -> NativeValue:
    """The tuple lives on the stack of the call from Python, which outlasts every kernel under it."""
    if boxing.context.enable_nrt:
        raise TypeError("only kernels that allocate nothing take tuples by reference")
    native = boxing.unbox(reference.target, value)
    pointer = cgutils.alloca_once_value(boxing.builder, native.value)
    return NativeValue(pointer, is_error=native.is_error, cleanup=native.cleanup)
