"""Proves that an expression vanishes on no region of the values that its symbols may take.

An analytic function that is not zero at one point is zero almost nowhere. So it is enough to
enclose one value in a ball that does not hold 0. Three things need more care:

- A root of a symbolic radicand may change its branch from region to region: √(a²) − a is zero on
  half the plane. So each root is tried on every one of its sheets.
- A function of an integer symbol may vanish on a residue class, as 1 + (−1)^n does. So each integer
  symbol runs through a whole period.
- Where the sheets cannot be listed, as for the logarithm of a complex symbol, the proof is a
  derivative that is not zero: a function that vanishes on a region has no such derivative.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from itertools import count, islice, product
from typing import NamedTuple

import sympy
from flint import acb, arb, fmpq
from sympy.core.function import AppliedUndef

from ..lazy import LazySum
from .balls import (
    BITS,
    MEROMORPHIC,
    OF_INTEGER_ORDER,
    REAL_ANALYTIC,
    ball,
    constant_ball,
    is_positive,
    is_real,
    precision,
)

# The most choices of sheets and residues that are tried, and the highest order of a derivative.
_MOST_REGIONS = 1024
_MOST_DERIVATIVES = 3
# Each of these is zero only where its argument has this value.
_ONLY_ZERO = {
    **dict.fromkeys([sympy.Abs, sympy.sign, sympy.conjugate], 0),
    **dict.fromkeys([sympy.asin, sympy.atan, sympy.asinh, sympy.atanh], 0),
    **dict.fromkeys([sympy.log, sympy.acos, sympy.acosh], 1),
}
# An expression that holds one of these may have no complex derivative.
_NOT_ANALYTIC = (*REAL_ANALYTIC, sympy.Abs, sympy.sign, sympy.arg)


class _Unprovable(Exception):
    """No short list of values covers all the regions."""


class _Sheet(NamedTuple):
    """One of the `total` branches of a function, numbered from 0."""

    number: int
    total: int


def is_nonzero(expression: sympy.Expr, bits: int = BITS) -> bool:
    """Return True if the expression is proved zero almost nowhere, and False for want of proof."""
    with precision(bits):
        return _is_nonzero(_with_generic_functions(expression), _MOST_DERIVATIVES)


def avoids_cut(value: sympy.Expr) -> bool:
    """Return True if the value is proved to be almost never a negative number, and else False."""
    value = _with_generic_functions(value)
    if not value.free_symbols:
        enclosed = constant_ball(value)
        return bool(enclosed.real > 0 or enclosed.imag > 0 or enclosed.imag < 0)
    if is_positive(value):
        return True
    if not value.has(*_NOT_ANALYTIC):
        # An analytic function that varies with a complex symbol is almost never real.
        complex_symbols = (s for s in _symbols(value) if not (s.is_real or s.is_imaginary))
        if any(is_nonzero(value.diff(symbol)) for symbol in complex_symbols):
            return True
    return is_nonzero(sympy.im(value, evaluate=False))


def _with_generic_functions(expression: sympy.Expr) -> sympy.Expr:
    """Return the expression with a new symbol for each free value f(a) of an undefined function.

    A value is free unless f also occurs with other arguments that might be equal to these.
    """
    calls = sorted(expression.atoms(AppliedUndef), key=sympy.default_sort_key)

    def has_expanded_arguments(call: sympy.Expr) -> bool:
        # Expanded polynomials that look different are different.
        return all(_is_rational(a) and a.is_polynomial() and a == a.expand() for a in call.args)

    def is_free(call: sympy.Expr) -> bool:
        same_function = [each for each in calls if each.func == call.func]
        return len(same_function) == 1 or all(map(has_expanded_arguments, same_function))

    free = list(filter(is_free, calls))
    # The derivatives of f at a point are as free as its value.
    derivatives = (each for each in expression.atoms(sympy.Derivative) if each.expr in free)
    names = {each: sympy.Dummy() for each in sorted(derivatives, key=sympy.default_sort_key)}
    return expression.xreplace(names | {call: sympy.Dummy(**call.assumptions0) for call in free})


def _is_nonzero(expression: sympy.Expr, derivatives: int) -> bool:
    """Look for a proof by the expression's form, by its values, or by up to so many derivatives."""
    if expression.is_Mul:
        return all(_is_nonzero(factor, derivatives) for factor in expression.args)
    if expression.is_Pow:
        return _is_nonzero(expression.base, derivatives)
    if isinstance(expression, sympy.exp):
        return True
    if isinstance(expression, LazySum):
        return expression._proves_nonzero()
    if expression.func in _ONLY_ZERO:
        return _is_nonzero(expression.args[0] - _ONLY_ZERO[expression.func], derivatives)
    try:
        return all(value.is_finite() and not value.contains(0) for value in _values(expression))
    except _Unprovable:
        return _varies(expression, derivatives)


def _varies(expression: sympy.Expr, derivatives: int) -> bool:
    """Return True if the expression is proved constant on no region, by a derivative."""
    if derivatives == 0 or expression.has(*_NOT_ANALYTIC):
        return False
    # The zeros of sin, say, are isolated, so it is enough that its argument varies.
    is_meromorphic = expression.func in MEROMORPHIC and len(expression.args) == 1
    varying = expression.args[0] if is_meromorphic else expression
    return any(
        _is_nonzero(sympy.factor_terms(varying.diff(symbol)), derivatives - 1)
        for symbol in _symbols(expression)
        if not symbol.is_integer
    )


def _values(expression: sympy.Expr) -> Iterator[acb]:
    """Yield a value for each choice of the sheets, and of the integers' residues."""
    symbols = _symbols(expression)
    nodes = [
        node
        for node in sorted(expression.atoms(sympy.Function, sympy.Pow), key=sympy.default_sort_key)
        if node.free_symbols
    ]
    sheet_counts: dict[sympy.Expr, int] = {}
    for node in nodes:
        total = _sheet_count(node)
        if total > 1:
            key = _sheet_key(node)
            sheet_counts[key] = math.lcm(total, sheet_counts.get(key, 1))
    period = math.lcm(*map(_period, nodes))
    sample_counts = [period if symbol.is_integer else 1 for symbol in symbols]
    if math.prod(sample_counts) * math.prod(sheet_counts.values()) > _MOST_REGIONS:
        raise _Unprovable
    samples = [_samples(symbol, k, sample_counts[k]) for k, symbol in enumerate(symbols)]
    sheets = [[_Sheet(k, total) for k in range(total)] for total in sheet_counts.values()]
    for values in product(*samples):
        point = dict(zip(symbols, values, strict=True))
        for choice in product(*sheets):
            chosen = dict(zip(sheet_counts, choice, strict=True))
            yield ball(expression, point, partial(_on_sheet, chosen))


def _sheet_key(node: sympy.Expr) -> sympy.Expr:
    """Return what a node's sheet is chosen for. All the roots of one radicand change together.

    Any other node is wrapped, so that log(a) is told from the radicand of √log(a).
    """
    return node.base if node.is_Pow else sympy.Tuple(node)


def _sheet_count(node: sympy.Expr) -> int:
    """Return among how many analytic functions of its arguments the node may switch."""
    argument = node.args[0]
    if node.func in MEROMORPHIC or (node.is_Pow and node.exp.is_Integer) or is_real(node):
        return 1
    if node.func in OF_INTEGER_ORDER and argument.is_Integer:
        return 1
    if node.is_Pow:
        if not argument.free_symbols or is_positive(argument):
            return 1
        if node.exp.is_Rational:
            return int(node.exp.q)
    if node.func == sympy.log and is_real(argument):
        return 2  # It is log|g| or log|g| + iπ.
    if node.func in (*REAL_ANALYTIC, sympy.Abs):
        inner = argument.atoms(sympy.Function, sympy.Pow)
        if all(_sheet_count(each) == 1 for each in inner if each.free_symbols):
            # |g| is a square root of g times its conjugate, and so has two signs.
            return 2 if node.func == sympy.Abs else 1
    raise _Unprovable


def _on_sheet(
    chosen: dict[sympy.Expr, _Sheet], node: sympy.Expr, arguments: list[acb]
) -> acb | None:
    """Return the node's value on the sheet chosen for it, or None if it has only one."""
    is_radical = node.is_Pow and node.exp.is_Rational and not node.exp.is_Integer
    if not is_radical and node.func not in (sympy.Abs, sympy.log):
        return None
    sheet = chosen.get(_sheet_key(node))
    if sheet is None:
        return None
    argument = arguments[0]
    if node.func == sympy.Abs:
        return acb(abs(argument)) * (-1) ** sheet.number
    if node.func == sympy.log:
        return acb(abs(argument).log(), arb.pi() * sheet.number)
    return _root_on_sheet(argument, sheet) ** int(node.exp * sheet.total)


def _root_on_sheet(radicand: acb, sheet: _Sheet) -> acb:
    """Return r·exp(2πi·k/n) for the sheet k of n, where r is a fixed n-th root of the radicand."""
    half_turns = 2 * sheet.number
    if radicand.real < 0:
        # A ball across the cut would have a wide root. So take that of −radicand, and turn it.
        radicand = -radicand
        half_turns += 1
    return radicand.root(sheet.total) * acb(fmpq(half_turns, sheet.total)).exp_pi_i()


def _period(node: sympy.Expr) -> int:
    """Return how many consecutive values of an integer symbol cover all the phases of this node.

    For example, (−1)^n and i^n repeat their phases, and 2^n has only one.
    """
    if node.is_Pow:
        base, exponent = node.args
    elif node.func in MEROMORPHIC:
        # Such a function as sin g is treated like exp g.
        base, exponent = sympy.E, node.args[0]
    else:
        return 1
    if not any(symbol.is_integer for symbol in exponent.free_symbols) or is_positive(node):
        return 1
    if not (exponent.is_polynomial() and _is_rational(exponent)):
        raise _Unprovable
    if base == sympy.E:
        return 1  # The exponent holds no π, so no phase repeats.
    if _is_rational(base) and (base**4).is_Rational:
        # The phase of the base is a multiple of an eighth of a turn.
        denominators = (int(number.q) for number in sympy.expand(exponent).atoms(sympy.Rational))
        return 8 * math.lcm(*denominators)
    raise _Unprovable


def _is_rational(expression: sympy.Expr) -> bool:
    """Tell whether this is a rational function of symbols over ℚ(i), or is e itself."""
    if expression == sympy.E:
        return True
    if expression.has(sympy.Function, sympy.NumberSymbol):
        return False
    return all(power.exp.is_Integer for power in expression.atoms(sympy.Pow))


def _samples(symbol: sympy.Symbol, index: int, size: int) -> list[sympy.Expr]:
    """Return values of the symbol's sign and kind: one, or `size` of them for an integer.

    Those of an integer are consecutive, as far as its parity allows.
    """
    if symbol.is_zero:
        return [sympy.S.Zero]
    # The numbers are arbitrary. A different prime for each symbol makes a chance zero unlikely.
    prime = int(sympy.prime(index + 12))
    sign = -1 if symbol.is_nonpositive else 1
    if symbol.is_integer:
        integers = (sympy.Integer(sign * n) for n in count(prime))
        allowed = (n for n in integers if symbol.is_even is None or n.is_even == symbol.is_even)
        return list(islice(allowed, size))
    real = sympy.Rational(sign * prime, 53)
    imaginary = sympy.I * sympy.Rational(prime + 6, 89)
    if symbol.is_real:
        return [real]
    if symbol.is_imaginary:
        return [imaginary]
    return [real + imaginary]


def _symbols(expression: sympy.Expr) -> list[sympy.Symbol]:
    return sorted(expression.free_symbols, key=sympy.default_sort_key)
