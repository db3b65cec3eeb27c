"""How kernels are compiled, and what all of them use."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

Record = Any
Records = NDArray[Any]
Integers = NDArray[np.int64]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Without reference counts, passing a tuple of arrays costs nothing; no kernel makes an array.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def entry(function: _Function) -> _Function:
    """A kernel that Python calls."""
    return _compiled(function, nogil=True)


def kernel(function: _Function) -> _Function:
    """A kernel that only kernels call."""
    return _compiled(function, no_cpython_wrapper=True)


def inlined(function: _Function) -> _Function:
    """A kernel small enough to be copied into its callers."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


def merged(function: _Function) -> _Function:
    """A kernel with one caller, compiled as part of it. Each kernel is optimised with all that it
    calls, so one level less above the large ones saves seconds."""
    return _compiled(function, inline="always")


def _compiled(function: _Function, **options: Any) -> _Function:
    return cast(_Function, numba.njit(**_OPTIONS, **options)(function))


def record(*whole: str, real: tuple[str, ...] = ()) -> np.dtype[Any]:
    return np.dtype([(n, np.int64) for n in whole] + [(n, np.float64) for n in real], align=True)


@inlined
def scramble(value: int) -> int:
    """Spreads every bit of a number over all 64."""
    bits = np.uint64(value)
    bits = (bits ^ (bits >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(29))) * np.uint64(0xD6E8FEB86659FD93)
    return np.int64(bits ^ (bits >> np.uint64(32)))  # type: ignore[return-value]


def _move_items(_: Any, to: Any, place: Any, origin: Any, start: Any, count: Any) -> Any:
    """`to[place : place + count] = origin[start : start + count]`, as one `memmove`.

    Numba's own slices need the reference counts that kernels do without.
    """
    if to.dtype != origin.dtype or not (to.is_c_contig and origin.is_c_contig):
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        target, source = (
            builder.gep(
                context.make_array(signature.args[n])(context, builder, values[n]).data,
                [values[n + 1]],
            )
            for n in (0, 2)
        )
        size = to.dtype.bitwidth // 8
        cgutils.raw_memmove(builder, target, source, values[4], size)  # type: ignore[no-untyped-call]

    return numba.void(to, numba.intp, origin, numba.intp, numba.intp), generate


move_items: Callable[..., None] = intrinsic(_move_items)
