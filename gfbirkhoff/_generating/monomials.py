"""The variables z, and the monomials in them and in their values.

The variable of a coordinate is the symbol ``z_i_j`` in a table, and ``z_k`` in a flow. It is known
by its name alone.

`over_bases` writes values for the z as v_k = Π_b b^(w_bk), with integers w. Then
v^M = Π_b b^⟨w_b, M⟩, so that a monomial depends on M only through one linear form for each base.
"""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from types import ModuleType

import sympy

from .._geometry.cone import Apex, SparseVector
from .._geometry.network import Layout
from .._inputs.arguments import check_divisor
from .._inputs.bridge import Expression, symbol_from
from .._inputs.polynomials import powers_in
from .._series.field import prime_powers


def z_at(layout: Layout, coordinate: int) -> sympy.Symbol:
    return sympy.Symbol(layout.name("z", coordinate))


@lru_cache(maxsize=16)
def symbols_of(layout: Layout, letter: str = "z") -> tuple[sympy.Symbol, ...]:
    return tuple(sympy.Symbol(layout.name(letter, coordinate)) for coordinate in range(layout.size))


def variables(layout: Layout, letter: str) -> sympy.ImmutableMatrix:
    """Return the symbols as a matrix, which for a flat point is one column."""
    if letter == "x" and layout.symbols:
        return sympy.ImmutableMatrix(list(map(symbol_from, layout.symbols)))
    rows, columns = layout.shape if layout.is_matrix else (layout.size, 1)
    return sympy.ImmutableMatrix(rows, columns, list(symbols_of(layout, letter)))


def exponents_of(apex: Apex, t: Expression, library: ModuleType = sympy) -> SparseVector:
    """Return the apex at a dilation, with expressions of this library as its entries."""

    def number(entry: Fraction | int) -> Expression:
        return library.Rational(entry.numerator, entry.denominator)

    if t.is_Integer:
        return tuple((k, number(entry)) for k, entry in apex.at(int(t)))
    # The fractional part {σ·t} is σ·t − ⌊σ·t⌋.
    slopes, steps = defaultdict(Fraction, apex.vertex), defaultdict(list)
    for sigma, vector in apex.offsets:
        if library is sympy:
            check_divisor(t, sigma.denominator)
        floor = library.floor(number(sigma) * t)
        for k, entry in vector:
            slopes[k] += sigma * entry
            steps[k].append(-entry * floor)
    return tuple((k, library.Add(number(slopes[k]) * t, *steps[k])) for k in sorted(slopes))


def indicator(stride: int, t: sympy.Expr) -> sympy.Expr:
    """Return an expression that is 1 where the stride divides t, and else 0."""
    if stride == 1:
        return sympy.S.One
    check_divisor(t, stride)
    return sympy.floor(t / stride) - sympy.floor((t - 1) / stride)


def coordinate_of(layout: Layout, symbol: sympy.Basic) -> int | None:
    """Return the coordinate whose z has this symbol's name, if there is one."""
    if type(symbol) is sympy.Symbol:
        with suppress(ValueError):
            return layout.coordinate_named("z", symbol.name)
    return None


def z_in(layout: Layout, expression: sympy.Basic) -> dict[sympy.Symbol, int]:
    """Return the z that occur in the expression, with their coordinates."""
    coordinates = {symbol: coordinate_of(layout, symbol) for symbol in expression.free_symbols}
    return {symbol: k for symbol, k in coordinates.items() if k is not None}


def holding(layout: Layout, expression: sympy.Expr) -> Layout:
    """Return the layout, enlarged for any z of the expression that belong to a larger polytope."""
    shape = layout.shape
    # Only an index below 1,000 counts, so that a stray name cannot ask for a vast layout.
    name_of_a_z = "z" + r"_(0|[1-9]\d{0,2})" * len(shape)
    for symbol in expression.free_symbols:
        if re.fullmatch(name_of_a_z, str(symbol)):
            index = map(int, symbol.name.split("_")[1:])
            shape = tuple(max(size, k + 1) for size, k in zip(shape, index, strict=True))
    return Layout(shape)


def monomial_in(layout: Layout, factor: sympy.Expr) -> tuple[sympy.Expr, dict[int, int]] | None:
    """Write a factor as scalar·z^exponents, with no z in the scalar, or else return None.

    The result is the scalar, and the exponents by their coordinates.
    """
    z = z_in(layout, factor)
    scalar, rest = factor.as_independent(*z, as_Add=False) if z else (factor, sympy.S.One)
    if (powers := powers_in(rest)) is None:
        return None
    by_coordinate = Counter[int]()
    for symbol, exponent in powers.items():
        by_coordinate[z[symbol]] += exponent
    return scalar, dict(by_coordinate)


def over_bases(values: Mapping[int, sympy.Expr]) -> dict[sympy.Expr, dict[int, int]]:
    """Write each value as Π base^weight, with integer weights. Return each base's weights.

    So q² and q/u are powers of q and u, and exp(τ/2) and exp(3τ) are powers of exp(τ/2).
    """
    # For each base^unit, its rational exponent in the value of each coordinate.
    multiples: dict[tuple[sympy.Expr, sympy.Expr], dict[int, sympy.Rational]] = defaultdict(dict)
    for coordinate, value in values.items():
        for base, exponent in _powers(value):
            multiple, unit = exponent.as_coeff_Mul(rational=True)
            by_coordinate = multiples[base, unit]
            by_coordinate[coordinate] = by_coordinate.get(coordinate, 0) + multiple
    bases: dict[sympy.Expr, dict[int, int]] = defaultdict(dict)
    for (base, unit), by_coordinate in multiples.items():
        denominator = math.lcm(*(multiple.q for multiple in by_coordinate.values()))
        weights = bases[base ** (unit / denominator)]
        for coordinate, multiple in by_coordinate.items():
            weights[coordinate] = weights.get(coordinate, 0) + int(multiple * denominator)
    return dict(bases)


def _powers(value: sympy.Expr) -> Iterator[tuple[sympy.Expr, sympy.Expr]]:
    """Yield the base and the exponent of each factor, with rationals split into primes.

    A power of −1 is written as one of e, so that all roots of unity have the same base.
    """
    for factor in sympy.Mul.make_args(value):
        for base, exponent in prime_powers(factor) if factor.is_Rational else [(factor, 1)]:
            base, inner = base.as_base_exp()
            if base == -1:
                yield sympy.E, sympy.I * sympy.pi * inner * exponent
            elif base != 1:
                yield base, inner * exponent
