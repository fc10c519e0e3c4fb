"""Moves expressions between SymPy, SymEngine and FLINT, and decides whether one is zero."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import symengine
import sympy
from flint import fmpq, fmpq_poly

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


def to_sympy(value: Expression, originals: Iterable[sympy.Basic]) -> sympy.Expr:
    """Convert, and give the symbols back the assumptions that they had in the `originals`."""
    symbols = [symbol for original in originals for symbol in original.free_symbols]
    known = {sympy.Symbol(s.name): s for s in symbols if type(s) is sympy.Symbol}
    return sympy.sympify(value, strict=True).xreplace({k: s for k, s in known.items() if k != s})


def vanishes(value: Expression, originals: Iterable[sympy.Basic] = ()) -> bool:
    """Tell whether a SymEngine expression is zero for all values of its symbols, or raise.

    The symbols have the assumptions that they had in the `originals`.
    """
    if value.is_Number:
        return bool(value == 0)
    if _is_expanded(value):
        return False
    converted = to_sympy(value, originals)
    # A function of an integer, such as (−1)^n − 1, may vanish at every other value.
    periodic = any(symbol.is_integer for symbol in converted.free_symbols)
    nonzero = [_is_nonzero_at(converted, shift) for shift in range(12 if periodic else 1)]
    if all(nonzero):
        return False
    if symengine.expand(value) == 0:
        return True
    simplified = sympy.simplify(sympy.expand(converted))
    answer = True if simplified == 0 else None if periodic else simplified.equals(0)
    if answer is None and not simplified.atoms(sympy.core.function.AppliedUndef):
        raise ValueError(f"cannot decide whether {converted} is zero: simplify it first")
    return bool(answer)


def _is_expanded(value: Expression) -> bool:
    """Tell a sum of monomials, such as 1 − z^ray. SymEngine has already joined equal ones."""
    summands = value.args if isinstance(value, symengine.Add) else [value]
    factors = (
        x
        for summand in summands
        for x in (summand.args if isinstance(summand, symengine.Mul) else [summand])
    )
    bases = (
        x.args[0] if isinstance(x, symengine.Pow) and x.args[1].is_Integer else x for x in factors
    )
    return all(base.is_Symbol or base.is_Number for base in bases)


def _is_nonzero_at(value: sympy.Expr, shift: int) -> bool:
    """Evaluate at a generic point. SymPy tracks the precision, and so notices a cancellation."""
    probe = {}
    for k, symbol in enumerate(sorted(value.free_symbols, key=str)):
        number = sympy.Rational(sympy.prime(k + 30) + shift, 1 if symbol.is_integer else 101)
        probe[symbol] = -number if symbol.is_nonpositive else number
    try:
        sample = value.evalf(15, subs=probe, strict=True)
    except sympy.PrecisionExhausted:
        return False
    return bool(sample.is_number and sample.is_finite and not sample.is_zero)
