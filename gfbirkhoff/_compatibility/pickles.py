"""Turns the states of earlier pickles into today's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy

from .._geometry.network import Layout
from .._runtime.pickling import State


def migrated(kind: str, state: Any) -> State:
    """Return the values of a state that has an earlier format, as today's format has them."""
    if kind == "Term" and isinstance(state, dict):
        return state["_layout"].shape, state["_t"], *state["_cone"][:2], 1, (), None
    if kind == "Term":
        # The format 3 lacks only the root, and the format 2 the offsets too.
        return (*state[1:], (), None) if state[0] == 2 else (*state[1:], None)
    if kind == "QuasiPolynomial":
        return *state[1:], 1  # The format 1 lacks only the denominator.
    if kind == "GeneratingFunction":
        return _function_from_format_2(*state[1:])
    # The formats 1 and 2 of a polytope hold a network. The first lacks only the labels, which come
    # last and have a default. The format 1 of a chamber always holds a polynomial.
    return tuple(state[1:])


def _function_from_format_2(shape: tuple[int, ...], summands: Sequence[State]) -> State:
    """Each summand had its monomial apart from its coefficient, and a precision of its own."""
    layout, migrated, digits = Layout(shape), [], 0
    for *recipe, t, shift, coefficient, precision in summands:
        powers = (sympy.Symbol(layout.name("z", coordinate)) ** k for coordinate, k in shift)
        migrated.append((recipe, t, sympy.Mul(coefficient, *powers), (), ()))
        digits = max(digits, precision)
    return shape, migrated, sympy.S.Zero, digits
