"""The variables of a polytope that is not made of a table or a flow."""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from .._geometry.network import Layout
from .._inputs.bridge import symbol_from, symbol_state
from .._runtime.limits import MAX_ALLOWED_CELLS, check_size


def flat(symbols: Sequence[sympy.Symbol]) -> Layout:
    return Layout((len(symbols),), tuple(map(symbol_state, symbols)))


def numbered(width: int) -> Layout:
    check_size("the number of variables", width, MAX_ALLOWED_CELLS)
    return flat([sympy.Symbol(f"x_{k}") for k in range(width)])


def shaped(shape: tuple[int, ...]) -> Layout:
    return Layout(shape) if len(shape) == 2 else numbered(*shape)


def without_signs(layout: Layout) -> Layout:
    """Return the same variables, but with no assumption that a moved polytope could break."""
    symbols = (symbol_from(state) for state in layout.symbols)
    plain = [sympy.Symbol(s.name) if s.is_nonnegative or s.is_nonpositive else s for s in symbols]
    return flat(plain) if plain else layout


def joined(first: Layout, second: Layout) -> Layout:
    """Return the variables of both, or numbered ones if their names do not all differ."""
    symbols, size = (*first.symbols, *second.symbols), first.size + second.size
    return (
        Layout((size,), symbols) if len({name for name, *_ in symbols}) == size else numbered(size)
    )
