"""Compiled recursions.

Kernels trust their arguments. They use plain loops, because numba compiles those several
times faster than array expressions.
"""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCE_DIGEST = zlib.crc32(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
)


def kernel(function: Function, *, reorder_sums: bool = False) -> Function:
    """Compile a function on first use, and keep the machine code on disk where possible."""
    # numba does not notice when a callee in another file changes. It files its cache under
    # the qualified name, so a digest of all kernels there keeps stale code from being loaded.
    function.__qualname__ += f"_{_SOURCE_DIGEST:08x}"
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": {"contract", "reassoc"} if reorder_sums else {"contract"},
        "no_cfunc_wrapper": True,
    }
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder to write the cache to
        return cast(Function, numba.njit(**options)(function))


def summing_kernel(function: Function) -> Function:
    """A kernel that may add in any order, which lets a long sum use vector instructions."""
    return kernel(function, reorder_sums=True)
