"""Compiled kernels: numba, with a cache that does not need a writable installation."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending
import numpy as np
from numpy.typing import NDArray

from wdmdsl.jit.cache import cache_folder
from wdmdsl.jit.pipeline import Deferred

_Function = TypeVar("_Function", bound=Callable[..., Any])
Stream = NDArray[np.uint64]
#: An array of a `record_type`. Kernels read its fields as attributes.
Records = Any
#: What stands for no index, and for infinity.
NONE, BIG = -1, 1e18
_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": Deferred}


def _widened(kind: Any) -> Any:
    """One type for all signed integers, or a function is compiled anew for each constant."""
    kind = numba.types.unliteral(kind)
    return numba.types.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind


def _compiled(function: _Function, **options: Any) -> _Function:
    before = numba.config.CACHE_DIR
    if options.get("cache"):
        numba.config.CACHE_DIR = str(cache_folder(Path(inspect.getfile(function))))
    try:
        # Without its runtime numba counts no references, which otherwise costs more than the
        # work of a small function that is handed a tuple of arrays.
        decorate = numba.njit(nogil=True, error_model="numpy", _nrt=False, **options)
        dispatcher = decorate(function)
    finally:
        numba.config.CACHE_DIR = before
    if hasattr(dispatcher, "get_call_template"):  # It is absent where numba is switched off.
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: template(tuple(map(_widened, args)), kws)
    return cast(_Function, dispatcher)


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It releases the GIL and cannot allocate arrays."""
    return _compiled(function, cache=True, no_cfunc_wrapper=True)


def inner(function: _Function) -> _Function:
    """Compile a function that only a `@kernel` calls. That takes half the time."""
    return _compiled(function, **_INNER)


def inlined(function: _Function) -> _Function:
    """Like `inner`, but its code is put in place of each call."""
    return _compiled(function, forceinline=True, **_INNER)


def reducing(function: _Function) -> _Function:
    """Like `inner`, but minima and sums may be reordered, so that they use vector instructions."""
    return _compiled(function, fastmath={"nnan", "nsz", "reassoc"}, **_INNER)


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def lowest_bit(context: Any, word: Any) -> Any:
    """In a kernel: the position of the lowest set bit of a 64-bit word."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.types.boolean, True))

    return numba.types.int64(word), generate


def is_ready(function: Callable[..., Any]) -> bool:
    """Whether a kernel will run without being compiled first."""
    source = Path(inspect.getfile(inspect.unwrap(function)))
    stored = cache_folder(source).glob(f"*/{source.stem}.{function.__name__}-*.nbi")
    return bool(getattr(function, "signatures", True)) or any(stored)


def record_type(**fields: str) -> np.dtype[np.void]:
    """Each argument is a type such as `f8`, with the names of the fields that have it."""
    listed = [(name, kind) for kind, names in fields.items() for name in names.split()]
    return np.dtype(listed, align=True)


def stream(*seeds: int) -> Stream:
    """The state of a random generator for kernels. Each thread needs one of its own."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).astype(np.uint64)


@inner
def uniform(random: Stream) -> float:
    """The next number in [0, 1), by SplitMix64."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inner
def below(random: Stream, limit: int) -> int:
    """The next whole number in [0, limit)."""
    return int(uniform(random) * limit)
