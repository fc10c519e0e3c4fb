"""Symbols in an exponent of x, which stand for positive integers.

From some value on, such a power is too high to matter. Each lower value is a case of its own.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from itertools import groupby, product

import sympy
from sympy.core.assumptions import check_assumptions

from .._runtime.limits import MAX_SERIES_TERMS, check_size
from . import meter
from .domain import TooShort

Coefficients = dict[int, sympy.Expr]
# It takes the symbols' values, and the least value of each new symbol among those.
Solver = Callable[[Mapping[sympy.Symbol, sympy.Expr], Mapping[sympy.Symbol, int]], Coefficients]
# A value for each symbol, or None for any from the bound on.
_Case = tuple[int | None, ...]


def by_cases(symbols: Collection[sympy.Symbol], solve: Solver) -> Coefficients:
    """Return the coefficients, each a `Piecewise` where it depends on the case."""
    ordered = sorted(symbols, key=sympy.default_sort_key)
    large = {symbol: _positive_integer(symbol) for symbol in ordered}
    named = {new: symbol for symbol, new in large.items()}

    def solved(case: _Case, bound: int) -> Coefficients:
        values = {
            s: large[s] if v is None else sympy.Integer(v)
            for s, v in zip(ordered, case, strict=True)
        }
        result = solve(values, dict.fromkeys(named, bound))
        return {k: _renamed(value, named) for k, value in result.items()}

    for bound in (2**k for k in range(MAX_SERIES_TERMS.bit_length() - 1)):
        with suppress(TooShort):
            general = solved((None,) * len(ordered), bound)
            check_size("the number of cases", bound ** len(ordered), MAX_SERIES_TERMS)
            allowed = ([*(v for v in range(1, bound) if _allows(s, v)), None] for s in ordered)
            special = {case: solved(case, bound) for case in meter.over([*product(*allowed)][:-1])}
            return {
                k: _joined(ordered, general.get(k, sympy.S.Zero), special, k, bound)
                for k in sorted(set(general).union(*special.values()))
            }
    raise TooShort


def _positive_integer(symbol: sympy.Symbol) -> sympy.Symbol:
    if symbol.is_integer is False or symbol.is_positive is False:
        raise ValueError(
            f"{symbol} stands in an exponent of the variable, and so for a positive integer, which "
            "its assumptions forbid"
        )
    if symbol.is_integer and symbol.is_positive:
        return symbol
    return sympy.Dummy(symbol.name, **symbol.assumptions0 | {"integer": True, "positive": True})


def _allows(symbol: sympy.Symbol, value: int) -> bool:
    return check_assumptions(sympy.Integer(value), against=symbol) is not False


def _renamed(value: sympy.Expr, names: Mapping[sympy.Symbol, sympy.Symbol]) -> sympy.Expr:
    return value.xreplace({new: old for new, old in names.items() if new != old})


def _joined(
    symbols: Sequence[sympy.Symbol],
    general: sympy.Expr,
    special: Mapping[_Case, Coefficients],
    k: int,
    bound: int,
) -> sympy.Expr:
    def differing(case: _Case) -> sympy.Expr | None:
        value = special[case].get(k, sympy.S.Zero)
        at = {s: v for s, v in zip(symbols, case, strict=True) if v is not None}
        there = general.xreplace({s: sympy.Integer(v) for s, v in at.items()})
        return None if there == value or sympy.expand_mul(there - value) == 0 else value

    pieces = []
    # Neighbouring values of the last symbol often agree.
    for (_, value), run in groupby(special, key=lambda case: (case[:-1], differing(case))):
        if value is not None:
            cases = list(run)
            ends = zip(symbols, cases[0], cases[-1], strict=True)
            pieces.append((value, sympy.And(*(_between(*end, bound) for end in ends))))
    return sympy.Piecewise(*pieces, (general, True))


def _between(symbol: sympy.Symbol, low: int | None, high: int | None, bound: int) -> sympy.Basic:
    if low is not None and low == high:
        return sympy.Eq(symbol, low)
    return sympy.And(low == 1 or symbol >= (low or bound), high is None or symbol <= high)
