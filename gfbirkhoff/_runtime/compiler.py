"""The one place that sets how Numba compiles and caches. Importing it imports Numba."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.extending import register_jitable

# Numba's names for a row of integers, and for vectors of residues in groups.
ROW = "i8[::1]"
VECTORS = "f8[:, :, ::1]"

# No fastmath: the modular product needs every rounding as written.
_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def helper(function: Callable[..., Any]) -> Any:
    """Let kernels call this function, and have LLVM inline it. Python still calls it as it is.

    It must not make an array. In return it skips the atomic counts of references to its arguments.
    """
    return register_jitable(forceinline=True, _nrt=False, **_OPTIONS)(function)


def allocator(function: Callable[..., Any]) -> Any:
    """Do as `helper`, for a function that makes arrays."""
    return register_jitable(forceinline=True, _nrt=True, **_OPTIONS)(function)


def kernel(signature: str) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function at once, to run without the interpreter's lock, and cache it on disk."""

    def compiled(function: Callable[..., Any]) -> Any:
        # Numba's cache watches only the function's own file. The name covers the helpers too.
        function.__qualname__ = f"{function.__name__}_{_source_digest()}"
        options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        try:
            return numba.njit(signature, cache=True, **options)(function)
        except Exception:
            # No folder can be written, the disk is full, or the cache is damaged. A fault in
            # the function itself is raised again here.
            return numba.njit(signature, **options)(function)

    return compiled


@cache
def _source_digest() -> str:
    package = Path(__file__).parent.parent
    digest = hashlib.sha256()
    for pattern in (
        "*/*kernel.py",
        "_runtime/compiler.py",
        "_modular/vector.py",
        "_geometry/searches.py",
    ):
        for path in sorted(package.glob(pattern)):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
