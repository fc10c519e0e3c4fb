"""How the public classes are pickled: by their public names, and with a version on each state.

A state is a tuple of its version and of plain values. So a pickle names nothing private, and a
later release is free to move its classes and to change their attributes.
"""

from __future__ import annotations

import copyreg
import pkgutil
from typing import Any

State = tuple[Any, ...]

VERSIONS = {
    "Polytope": 3,
    "GeneratingFunction": 3,
    "Term": 4,
    "Chamber": 2,
    "ArcList": 1,
    "QuasiPolynomial": 2,
    "Polyhedron": 1,
}


class PublicClass(type):
    """The type of a class that pickles as ``gfbirkhoff.Name``, whatever module defines it.

    To set its ``__module__`` would do the same, but would hide its source from `inspect`.
    """


def _by_public_name(cls: type) -> Any:
    if cls.__module__.startswith("gfbirkhoff."):
        return pkgutil.resolve_name, (f"gfbirkhoff:{cls.__name__}",)
    # A user's subclass is found in its own module, as usual.
    return cls.__qualname__


copyreg.pickle(PublicClass, _by_public_name)


def stamped(kind: str, *values: Any) -> State:
    return VERSIONS[kind], *values


def values_in(kind: str, state: Any) -> State:
    """Return the values of a state, in today's format."""
    # The first format of a term was a dictionary, with no version.
    version = state[0] if isinstance(state, tuple) else 1
    if version > VERSIONS[kind]:
        raise ValueError(f"this {kind} was pickled by a later release, in the format {version}")
    if version < VERSIONS[kind]:
        from .._compatibility.pickles import migrated

        return migrated(kind, state)
    return tuple(state[1:])
