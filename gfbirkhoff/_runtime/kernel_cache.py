"""Makes Numba's cache on disk safe to share between machines, and to find damaged."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.registry import cpu_target

# Kernels stand only in these parts, which import no other. Any of their files may hold a constant
# or a helper that is compiled in, while Numba watches only the kernel's own.
SOURCES = ("_engines", "_geometry", "_runtime")


def cached(function: Callable[..., Any], signature: str, options: dict[str, Any]) -> Any:
    """Return the function compiled: from the cache, or else anew and then cached if possible."""
    # Numba numbers the variants of one name without a lock. Two processors that write at once
    # can so be given each other's code, unless their names differ.
    function.__qualname__ = f"{function.__name__}_{_fingerprint()}"
    try:
        compiled = numba.njit(cache=True, **options)(function)
        entry = _Entry(Path(compiled.stats.cache_path), function.__qualname__)
        if not entry.is_sealed():
            entry.remove()
        compiled.compile(signature)
        if compiled.stats.cache_misses:
            entry.seal()
    except Exception:
        # No folder can be written, or the disk is full. A fault in the function comes again here.
        return numba.njit(signature, **options)(function)
    compiled.disable_compile()
    return compiled


class _Entry:
    """A kernel's files, and their checksum. Numba has none, and would run damaged code."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name
        self._seal = folder / f"{name}.sha256"

    def is_sealed(self) -> bool:
        with suppress(OSError):
            return self._seal.read_bytes() == self._checksum()
        return False

    def seal(self) -> None:
        self._seal.write_bytes(self._checksum())

    def remove(self) -> None:
        for path in self._files():
            path.unlink(missing_ok=True)

    def _files(self) -> list[Path]:
        return sorted(self._folder.glob(f"*.{self._name}-*.nb[ic]"))

    def _checksum(self) -> bytes:
        return hashlib.sha256(b"".join(map(Path.read_bytes, self._files()))).hexdigest().encode()


@cache
def _fingerprint() -> str:
    """Return a digest of all that the machine code depends on."""
    processor = cpu_target.target_context.codegen().magic_tuple()
    versions = numba.__version__, llvmlite.__version__, numba.config.PYVERSION
    digest = hashlib.sha256(repr((processor, versions)).encode())
    for part in SOURCES:
        for path in sorted((Path(__file__).parent.parent / part).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
