"""Splits into cases by the symbols in an exponent of x, which stand for integers from 0 on.

For all t from some bound N on, a power such as x^t is O(x^N), and too high to affect the
coefficients that are wanted. That is the *general* case. Each t < N is a *special* case, which is
expanded with the number in place of t. For example, the coefficient of x² in (1 − x^t)/(1 − x) is

    0 if t ≤ 2,  and  1 otherwise.

N is 0 or a power of two, and the first for which no case depends on what an O(x^N) hides. Where the
expression has no series for t = 0, as 1/(1 − x^t), that case is left out.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import groupby, product

import sympy
from sympy.core.assumptions import check_assumptions

from .._runtime.limits import MAX_SERIES_TERMS, check_size
from .._runtime.trials import Inapplicable
from . import meter
from .domain import TooShort

# The coefficient of each power. Those that are zero may be left out.
Coefficients = dict[int, sympy.Expr]
# solve(values, lower_bounds) expands one case. `values` replaces each symbol by a number or by an
# integer symbol, and `lower_bounds` gives the least value of each of the latter.
Solver = Callable[[Mapping[sympy.Symbol, sympy.Expr], Mapping[sympy.Symbol, int]], Coefficients]
# A value for each symbol, where None stands for all the values from the bound on.
_Case = tuple[int | None, ...]
# For each symbol, its number or the integer symbol that stands in for it.
_Values = dict[sympy.Symbol, sympy.Expr]


def by_cases(symbols: Collection[sympy.Symbol], solve: Solver) -> Coefficients:
    """Return the coefficients, each a `Piecewise` where it depends on the case.

    Raise TooShort if no bound within the limit is large enough.
    """
    ordered = sorted(symbols, key=sympy.default_sort_key)
    from_zero = [symbol for symbol in ordered if _allows(symbol, 0)]
    stand_ins = {symbol: positive_integer(symbol) for symbol in ordered}
    naturals = stand_ins | {symbol: _natural_number(symbol) for symbol in from_zero}
    with suppress(TooShort):
        general = _if_defined(partial(_solved, solve, naturals, 0)) if from_zero else None
        if general is not None:
            return general
    return _by_zeros(solve, stand_ins, from_zero)


def _by_zeros(solve: Solver, values: _Values, from_zero: Sequence[sympy.Symbol]) -> Coefficients:
    """Split off the case 0 for one symbol after another, which keeps the conditions short.

    A last symbol that is left has its 0 among its other special cases.
    """
    free = [symbol for symbol, value in values.items() if value != 0]
    if len(free) == 1 or not from_zero:
        return _by_doubling(solve, values, least=0 if from_zero else 1)
    symbol, *others = from_zero
    found = _by_zeros(solve, values, others)
    at_zero = _if_defined(partial(_by_zeros, solve, values | {symbol: sympy.S.Zero}, others))
    if at_zero is None:
        return found

    def joined(k: int) -> sympy.Expr:
        general, special = (each.get(k, sympy.S.Zero) for each in (found, at_zero))
        if general.xreplace({symbol: sympy.S.Zero}) == special:
            return general
        return sympy.Piecewise((special, sympy.Eq(symbol, 0)), (general, True))

    return {k: joined(k) for k in sorted({*found, *at_zero})}


def _by_doubling(solve: Solver, values: _Values, least: int) -> Coefficients:
    """Find the bound N for the symbols that are not 0, and their cases from `least` on."""
    free = [symbol for symbol, value in values.items() if value != 0]

    def special(case: _Case, bound: int) -> Coefficients | None:
        numbers = {s: sympy.Integer(v) for s, v in zip(free, case, strict=True) if v is not None}
        work = partial(_solved, solve, values | numbers, bound)
        return _if_defined(work) if 0 in case else work()

    for bound in (2**k for k in range(MAX_SERIES_TERMS.bit_length() - 1)):
        with suppress(TooShort):
            general = _solved(solve, values, bound)
            found = (
                (case, special(case, bound)) for case in meter.over(_cases(free, least, bound))
            )
            known = {case: each for case, each in found if each is not None}
            return {
                k: _piecewise(free, general.get(k, sympy.S.Zero), known, k, bound)
                for k in sorted(set(general).union(*known.values()))
            }
    raise TooShort


def _solved(solve: Solver, values: _Values, bound: int) -> Coefficients:
    """Expand one case, in which the symbols that have no number are at least the bound."""
    originals = {value: symbol for symbol, value in values.items() if value.is_Symbol}
    bounds = {symbol: max(bound, int(bool(symbol.is_positive))) for symbol in originals}
    return {k: _renamed(value, originals) for k, value in solve(values, bounds).items()}


def _if_defined(work: Callable[[], Coefficients]) -> Coefficients | None:
    """Return None if there is no series, as may happen where a symbol is 0."""
    try:
        return work()
    except Inapplicable:
        return None


def _cases(symbols: Sequence[sympy.Symbol], least: int, bound: int) -> list[_Case]:
    """Return the cases in which some symbol is below the bound, in lexicographic order."""
    check_size("the number of cases", bound ** len(symbols), MAX_SERIES_TERMS)
    choices: list[list[int | None]] = []
    for symbol in symbols:
        small_values = [value for value in range(least, bound) if _allows(symbol, value)]
        choices.append([*small_values, None])
    return [case for case in product(*choices) if any(value is not None for value in case)]


def positive_integer(symbol: sympy.Symbol) -> sympy.Symbol:
    """Return the symbol if it is a positive integer, and else a dummy of its name that is one."""
    if symbol.is_integer is False or symbol.is_positive is False:
        raise Inapplicable(
            f"{symbol} stands in an exponent of the variable, and so for a positive integer, which "
            "its assumptions forbid"
        )
    if symbol.is_integer and symbol.is_positive:
        return symbol
    return sympy.Dummy(symbol.name, **symbol.assumptions0 | {"integer": True, "positive": True})


def _natural_number(symbol: sympy.Symbol) -> sympy.Symbol:
    assumptions = symbol.assumptions0 | {"integer": True, "nonnegative": True}
    return sympy.Dummy(symbol.name, **assumptions)


def _allows(symbol: sympy.Symbol, value: int) -> bool:
    """Tell whether the symbol's assumptions, such as even=True, leave this value possible."""
    return check_assumptions(sympy.Integer(value), against=symbol) is not False


def _renamed(value: sympy.Expr, names: Mapping[sympy.Symbol, sympy.Symbol]) -> sympy.Expr:
    """Do as ``xreplace``, but look into each shared part only once."""

    @cache
    def renamed(node: sympy.Basic) -> sympy.Basic:
        if not node.args:
            return names.get(node, node)
        arguments = tuple(map(renamed, node.args))
        return node if arguments == node.args else node.func(*arguments)

    return renamed(value)


def _piecewise(
    symbols: Sequence[sympy.Symbol],
    general: sympy.Expr,
    special: Mapping[_Case, Coefficients],
    k: int,
    bound: int,
) -> sympy.Expr:
    """Return the coefficient of the power k: `general`, except in the cases where that is wrong."""

    def exceptional_value(case: _Case) -> sympy.Expr | None:
        """Return the coefficient in this case, or None if the general formula gives it too."""
        value = special[case].get(k, sympy.S.Zero)
        numbers = {s: sympy.Integer(v) for s, v in zip(symbols, case, strict=True) if v is not None}
        predicted = general.xreplace(numbers)
        if predicted == value or sympy.expand_mul(predicted - value) == 0:
            return None
        return value

    # A symbol starts at 1 unless there is a case with 0 for it.
    least = {s: int(all(case[j] != 0 for case in special)) for j, s in enumerate(symbols)}
    pieces = []
    # Neighbouring values of the last symbol often agree, and then make one piece.
    for (_, value), run in groupby(special, key=lambda case: (case[:-1], exceptional_value(case))):
        if value is not None:
            cases = list(run)
            ranges = zip(symbols, cases[0], cases[-1], strict=True)
            conditions = (_between(s, low, high, least[s], bound) for s, low, high in ranges)
            pieces.append((value, sympy.And(*conditions)))
    return sympy.Piecewise(*pieces, (general, True))


def _between(
    symbol: sympy.Symbol, low: int | None, high: int | None, least: int, bound: int
) -> sympy.Basic:
    """Return the condition low ≤ symbol ≤ high. None stands for all values from the bound on."""
    if low is not None and low == high:
        return sympy.Eq(symbol, low)
    conditions = []
    if low is None:
        conditions.append(symbol >= bound)
    elif low > least:
        conditions.append(symbol >= low)
    if high is not None:
        conditions.append(symbol <= high)
    return sympy.And(*conditions)
