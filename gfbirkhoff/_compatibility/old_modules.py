"""Stands in for the private modules and classes that pickles of the format 1 name.

That format of `GeneratingFunction` and `Term` had no version, and held the objects themselves.
Those in `_geometry` still exist, and serve only to hold the stored attributes. If one of them
moves, add its old module to `provide_old_modules`.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping, Sequence
from types import ModuleType
from typing import Any, NamedTuple

import sympy

from .._generating.combination import Combination
from .._generating.expression.skeleton import Skeleton
from .._geometry.network_block import NetworkBlock


class _Product(Skeleton):
    """The format 1 calls `GeneratingFunction` with this and t, as SymPy does with a skeleton."""

    network: Any
    fixed: Any
    sums: Any
    simplicial: bool
    is_simplified = False

    def __new__(cls) -> _Product:
        return object.__new__(cls)

    def filled(self, arguments: Sequence[Any]) -> Combination:
        """Work back from the sums, which hold the whole polytope, to how they were made."""
        (t,), face, root, restrictions = arguments, self.network, None, []
        allowed = {*face.allowed, *(coordinate for coordinate, _ in self.fixed)}
        for part in self.sums:
            *limits, block = _layers(part)
            root, coordinates = block.root, set(block.factor.coordinates)
            allowed |= coordinates
            for limit in reversed(limits):
                zeros = tuple(sorted(coordinates & limit.weights.keys()))
                weights = tuple(limit.weights[coordinate] for coordinate in zeros)
                restrictions.append((zeros, None if self.simplicial else weights))
        network = face.layout.shape, face.supply, tuple(sorted(allowed)), face.ends
        summand = (network, root, False, tuple(restrictions)), t, sympy.S.One, (), ()
        return Combination.from_state(face.layout.shape, [summand], sympy.S.Zero, 0)


class _Sum:
    pass


class _Cone(NamedTuple):
    vertex: Any
    rays: Any


def _layers(part: Any) -> Iterator[Any]:
    """Yield the limits of a sum from the last to the first, and then the block's own sum."""
    yield part
    if hasattr(part, "whole"):
        yield from _layers(part.whole)


def provide_old_modules(public: Mapping[str, Any]) -> None:
    """Let `pickle` find the classes and the public functions under their names in the format 1."""

    def functions(*names: str) -> dict[str, Any]:
        return {name: public[name] for name in names}

    modules = {
        "_constructors": functions("birkhoff", "cry", "face", "flow", "transportation"),
        "_geometry.block": {"Block": NetworkBlock},
        "_io": {},
        "_io.readers": functions("margins", "read_arcs", "read_mask", "read_table"),
        "_symbolic": {},
        "_symbolic.laurent": functions("cancel", "laurent", "laurent_coefficient"),
        "_symbolic.sums": {"Product": _Product, "BlockSum": _Sum, "LimitSum": _Sum, "Cone": _Cone},
        "_symbolic.todd": functions("todd"),
    }
    for name, content in modules.items():
        module = ModuleType(f"gfbirkhoff.{name}")
        vars(module).update(content)
        sys.modules[module.__name__] = module
