"""Makes Numba's cache on disk safe to share between machines, and to find damaged."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.registry import cpu_target

_PACKAGE = Path(__file__).parent.parent
# A relative import at the top level of a module. To parse the modules would take 50 times as long.
_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def cached(
    function: Callable[..., Any], signature: str, options: dict[str, Any], home: Path
) -> Any:
    """Return the function compiled: from the cache, or else anew and then cached if possible.

    `home` is the file that imports all that is compiled into it.
    """
    # Numba numbers the variants of one name without a lock. Two processors that write at once
    # can so be given each other's code, unless their names differ.
    function.__qualname__ = f"{function.__name__}_{_fingerprint(home)}"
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


def sources(home: Path) -> set[Path]:
    """Return a file and all of ours that it imports, at any remove.

    Each may hold a constant or a helper that is compiled in, while Numba watches only one.
    """
    found, waiting = set[Path](), [home]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imported(path)
    return found


@cache
def _imported(path: Path) -> list[Path]:
    stems = []
    for dots, module, names in _IMPORT.findall(path.read_text("utf-8")):
        stem = path.parents[len(dots) - 1].joinpath(*module.split("."))
        stems += [stem, *(stem / name for name in re.findall(r"\w+", names) if stem.is_dir())]
    # The package's root imports everything, and gives the layers nothing but its errors.
    files = (f for s in stems if s != _PACKAGE for f in (s.with_suffix(".py"), s / "__init__.py"))
    return list(filter(Path.is_file, files))


@cache
def _fingerprint(home: Path) -> str:
    """Return a digest of all that the machine code depends on."""
    processor = cpu_target.target_context.codegen().magic_tuple()
    versions = numba.__version__, llvmlite.__version__, numba.config.PYVERSION
    digest = hashlib.sha256(repr((processor, versions)).encode())
    for path in sorted(sources(home)):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
