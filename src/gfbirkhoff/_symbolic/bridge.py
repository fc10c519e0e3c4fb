"""Moves expressions between SymPy, SymEngine and FLINT, and decides whether one is zero."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import symengine
import sympy
from flint import fmpq, fmpq_poly

from .._geometry.network import Layout

Expression = Any


def rational(number: fmpq) -> sympy.Rational:
    return sympy.Rational(int(number.p), int(number.q))


def fraction(number: Expression) -> fmpq:
    """Return a rational number of either library in FLINT."""
    return fmpq(int(number.p), int(number.q))


def polynomial(coefficients: fmpq_poly, name: str) -> sympy.Poly:
    return sympy.Poly(
        [*map(rational, reversed(coefficients.coeffs()))] or [0], sympy.Symbol(name), domain="QQ"
    )


def variables(layout: Layout, letter: str) -> sympy.ImmutableMatrix:
    symbols = [sympy.Symbol(layout.name(letter, k)) for k in range(layout.size)]
    return sympy.ImmutableMatrix(*(*layout.shape, 1)[:2], symbols)


def to_sympy(value: Expression, originals: Iterable[sympy.Basic]) -> sympy.Expr:
    """Convert, and give the symbols back the assumptions that they had in the `originals`."""
    symbols = [symbol for original in originals for symbol in original.free_symbols]
    known = {sympy.Symbol(s.name): s for s in symbols if type(s) is sympy.Symbol}
    return sympy.sympify(value, strict=True).xreplace({k: s for k, s in known.items() if k != s})


def vanishes(value: Expression) -> bool:
    """Tell whether a SymEngine expression is zero for all values of its symbols, or raise."""
    if value.is_Number:
        return bool(value == 0)
    if symengine.expand(value) == 0:
        return True
    converted = sympy.sympify(value)
    symbols = sorted(converted.free_symbols, key=str)
    probe = {symbol: sympy.Rational(sympy.prime(k + 30), 101) for k, symbol in enumerate(symbols)}
    try:
        sample = converted.evalf(15, subs=probe, strict=True)
    except sympy.PrecisionExhausted:
        sample = sympy.S.Zero
    if sample.is_number and sample.is_finite and not sample.is_zero:
        return False
    simplified = sympy.simplify(converted)
    if simplified == 0:
        return True
    answer = simplified.equals(0)
    if answer is None and not simplified.atoms(sympy.core.function.AppliedUndef):
        raise ValueError(f"cannot decide whether {converted} is zero: simplify it first")
    return bool(answer)
