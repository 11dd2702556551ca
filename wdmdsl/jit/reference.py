"""Passing a named tuple of arrays between kernels as one pointer.

numba spreads such a tuple over some eight arguments an array at every call. For a state of a
dozen arrays that takes several times longer, to compile and to run, than the work itself.
"""

from typing import TYPE_CHECKING, Any, TypeVar

from numba import extending, types
from numba.core import cgutils, imputils
from numba.core.typing import templates

_Tuple = TypeVar("_Tuple")


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return f"Ref{self.target.instance_class.__name__}", ()


class _Pointer(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


class _Fields(templates.AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        fields = kind.target.fields
        return kind.target[fields.index(name)] if name in fields else None


def _load_field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


def _refer(context: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(target)(target), generate


extending.register_model(_Reference)(_Pointer)
templates.infer_getattr(_Fields)
imputils.lower_getattr_generic(_Reference)(_load_field)

if TYPE_CHECKING:

    def by_reference(state: _Tuple) -> _Tuple:
        """In a kernel: the same fields behind a pointer, which lasts until the kernel returns."""

else:
    by_reference = extending.intrinsic(_refer)
