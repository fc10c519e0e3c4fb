"""The one place that sets how Numba compiles. Importing it imports Numba."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

from .interrupts import interruptible
from .kernel_cache import cached

# Numba's names for a row of integers, and for vectors of residues in groups.
ROW = "i8[::1]"
VECTORS = "f8[:, :, ::1]"

# No fastmath: the modular product needs every rounding as written.
_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# The options of a helper that is written anew for kernels, as an overload.
INLINED = {"forceinline": True, "_nrt": False, "error_model": "numpy"}


def helper(function: Callable[..., Any]) -> Any:
    """Let kernels call this function, and have LLVM inline it. Python still calls it as it is.

    It must not make an array. In return it skips the atomic counts of references to its arguments.
    """
    return register_jitable(forceinline=True, _nrt=False, **_OPTIONS)(function)


def routine(function: Callable[..., Any]) -> Any:
    """Do as `helper` for a long function, and leave it to LLVM whether to inline it."""
    return register_jitable(_nrt=False, **_OPTIONS)(function)


def allocator(function: Callable[..., Any]) -> Any:
    """Do as `helper`, for a function that makes arrays."""
    return register_jitable(forceinline=True, _nrt=True, **_OPTIONS)(function)


def kernel(signature: str, home: str = "") -> Callable[[Callable[..., Any]], Any]:
    """Compile a function at once, to run without the interpreter's lock, and cache it on disk.

    `home` is the file of the kernel, if the function stands in another.
    """

    def compiled(function: Callable[..., Any]) -> Any:
        options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        with interruptible(), _enabled():
            return cached(function, signature, options, Path(home or inspect.getfile(function)))

    return compiled


@contextmanager
def _enabled() -> Iterator[None]:
    """Lift NUMBA_DISABLE_JIT, which people set to debug their own code: kernels cannot run so."""
    with global_compiler_lock:
        before, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = before
