"""The versions of pickles, and all that is known of those in earlier formats.

A state is a tuple of its version and of plain values, and so names nothing private.

Format 1 of `GeneratingFunction` and `Term` had no version, and named private classes. Those that
are gone get stand-ins here. The others are in `_geometry`, and serve only to hold attributes: if
one of them moves, add its old module to `provide_old_modules`.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping, Sequence
from types import ModuleType
from typing import Any, NamedTuple

import sympy

from .._geometry.network import Layout

State = tuple[Any, ...]

VERSIONS = {"Polytope": 2, "GeneratingFunction": 3, "Term": 2, "Chamber": 1}


def stamped(kind: str, *values: Any) -> State:
    return VERSIONS[kind], *values


def values_in(kind: str, state: Any) -> State:
    """Return the values of a state in today's format."""
    if kind == "Term" and isinstance(state, dict):
        return state["_layout"].shape, state["_t"], *state["_cone"], 1
    if state[0] > VERSIONS[kind]:
        raise ValueError(f"this {kind} was pickled by a later release, in the format {state[0]}")
    if kind == "GeneratingFunction" and state[0] == 2:
        return _function_from_format_2(*state[1:])
    # Format 1 of a polytope lacks only the labels, which come last and have a default.
    return tuple(state[1:])


def _function_from_format_2(shape: tuple[int, ...], summands: Sequence[State]) -> State:
    """Each summand had its monomial apart from its coefficient, and a precision of its own."""

    def summand(recipe: State, t: Any, shift: Any, coefficient: Any) -> State:
        powers = (sympy.Symbol(Layout(shape).name("z", coordinate)) ** k for coordinate, k in shift)
        return recipe, t, sympy.Mul(coefficient, *powers), (), ()

    digits = max((each[7] for each in summands), default=0)
    return shape, [summand(each[:4], *each[4:7]) for each in summands], sympy.S.Zero, digits


class OldProduct:
    """Format 1 passes this, and t, to the constructor of `GeneratingFunction`."""

    network: Any
    fixed: Any
    sums: Any
    simplicial: bool

    def state(self, t: Any) -> State:
        """Work back from the sums, which hold the whole polytope, to how they were made."""
        face, root, restrictions = self.network, None, []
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
        return 2, face.layout.shape, [(network, root, False, tuple(restrictions), t, (), 1, 0)]


class _OldSum:
    pass


class _OldCone(NamedTuple):
    vertex: Any
    rays: Any


def _layers(part: Any) -> Iterator[Any]:
    """Yield the limits of a sum from the last to the first, and then the block's own sum."""
    yield part
    if hasattr(part, "whole"):
        yield from _layers(part.whole)


def provide_old_modules(public: Mapping[str, Any]) -> None:
    """Let `pickle` find the classes and the public functions under their names in format 1."""
    sums = {"Product": OldProduct, "BlockSum": _OldSum, "LimitSum": _OldSum, "Cone": _OldCone}
    modules = {
        "_constructors": {
            n: public[n] for n in ("birkhoff", "cry", "face", "flow", "transportation")
        },
        "_io": {},
        "_io.readers": {n: public[n] for n in ("margins", "read_arcs", "read_mask", "read_table")},
        "_symbolic": {},
        "_symbolic.sums": sums,
        "_symbolic.laurent": {n: public[n] for n in ("cancel", "laurent", "laurent_coefficient")},
        "_symbolic.todd": {"todd": public["todd"]},
    }
    for name, content in modules.items():
        module = ModuleType(f"gfbirkhoff.{name}")
        vars(module).update(content)
        sys.modules[module.__name__] = module
