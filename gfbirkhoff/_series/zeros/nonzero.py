"""Proves that an expression vanishes on no region of the values that its symbols may take.

An analytic function that is not zero at one point is zero almost nowhere. A root of a symbolic
radicand may change its branch from region to region, so it is tried on every sheet. Where there
are infinitely many sheets, as for a logarithm, a derivative that is not zero is proof as well.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from itertools import count, islice, product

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

_MOST_REGIONS = 1024
_MOST_DERIVATIVES = 3
# Each of these is zero only where its argument has this value.
_ONLY_ZERO = {
    **dict.fromkeys([sympy.Abs, sympy.sign, sympy.conjugate], 0),
    **dict.fromkeys([sympy.asin, sympy.atan, sympy.asinh, sympy.atanh], 0),
    **dict.fromkeys([sympy.log, sympy.acos, sympy.acosh], 1),
}
_NOT_ANALYTIC = (*REAL_ANALYTIC, sympy.Abs, sympy.sign, sympy.arg)


class _Unprovable(Exception):
    pass


def is_nonzero(expression: sympy.Expr, bits: int = BITS) -> bool:
    """Return True with a proof, and False for want of one."""
    with precision(bits):
        return _is_nonzero(_with_generic_functions(expression), _MOST_DERIVATIVES)


def avoids_cut(value: sympy.Expr) -> bool:
    """Return True with a proof that the value is almost never a negative number."""
    value = _with_generic_functions(value)
    if not value.free_symbols:
        enclosed = constant_ball(value)
        return bool(enclosed.real > 0 or enclosed.imag > 0 or enclosed.imag < 0)
    # An analytic function that varies with a complex symbol is almost never real.
    free = (s for s in _symbols(value) if not (s.is_real or s.is_imaginary))
    return (
        is_positive(value)
        or (not value.has(*_NOT_ANALYTIC) and any(is_nonzero(value.diff(s)) for s in free))
        or is_nonzero(sympy.im(value, evaluate=False))
    )


def _with_generic_functions(expression: sympy.Expr) -> sympy.Expr:
    """Make f(a) a symbol, unless f also has other arguments that might equal these."""
    calls = sorted(expression.atoms(AppliedUndef), key=sympy.default_sort_key)

    def is_plain(call: sympy.Expr) -> bool:
        return all(_is_rational(a) and a.is_polynomial() and a == a.expand() for a in call.args)

    free = [
        call
        for call in calls
        if all(c == call or is_plain(c) & is_plain(call) for c in calls if c.func == call.func)
    ]
    # Its derivatives at a point are as free as its value.
    slopes = (each for each in expression.atoms(sympy.Derivative) if each.expr in free)
    names = {each: sympy.Dummy() for each in sorted(slopes, key=sympy.default_sort_key)}
    return expression.xreplace(names | {call: sympy.Dummy(**call.assumptions0) for call in free})


def _is_nonzero(expression: sympy.Expr, derivatives: int) -> bool:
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
        # The zeros of sin, say, are isolated, so an argument that varies is almost never one.
        inner = (
            expression.args[0]
            if expression.func in MEROMORPHIC and len(expression.args) == 1
            else expression
        )
        return (
            derivatives > 0
            and not expression.has(*_NOT_ANALYTIC)
            and any(
                _is_nonzero(sympy.factor_terms(inner.diff(symbol)), derivatives - 1)
                for symbol in _symbols(expression)
                if not symbol.is_integer
            )
        )


def _values(expression: sympy.Expr) -> Iterator[acb]:
    """Yield a value for each choice of the sheets, and of the integers' residues."""
    symbols = _symbols(expression)
    nodes = [
        node
        for node in sorted(expression.atoms(sympy.Function, sympy.Pow), key=sympy.default_sort_key)
        if node.free_symbols
    ]
    sheets: dict[sympy.Expr, int] = {}
    for node in nodes:
        if (number := _sheets(node)) > 1:
            key = node.base if node.is_Pow else sympy.Tuple(node)
            sheets[key] = math.lcm(number, sheets.get(key, 1))
    period = math.lcm(*map(_period, nodes))
    sizes = [period if symbol.is_integer else 1 for symbol in symbols]
    if math.prod([*sizes, *sheets.values()]) > _MOST_REGIONS:
        raise _Unprovable
    samples = [_samples(symbol, k, sizes[k]) for k, symbol in enumerate(symbols)]
    for values, turns in product(product(*samples), product(*map(range, sheets.values()))):
        chosen = {key: (turn, sheets[key]) for key, turn in zip(sheets, turns, strict=True)}
        yield ball(expression, dict(zip(symbols, values, strict=True)), partial(_on_sheet, chosen))


def _sheets(node: sympy.Expr) -> int:
    """Return among how many analytic functions of its arguments the node may switch."""
    argument = node.args[0]
    if node.func in MEROMORPHIC or (node.is_Pow and node.exp.is_Integer) or is_real(node):
        return 1
    if (node.is_Pow and not argument.free_symbols) or (
        node.func in OF_INTEGER_ORDER and argument.is_Integer
    ):
        return 1
    if node.func == sympy.log and is_real(argument):
        return 2
    if node.is_Pow and (node.exp.is_Rational or is_positive(argument)):
        return 1 if is_positive(argument) else int(node.exp.q)
    if node.func in (*REAL_ANALYTIC, sympy.Abs):
        inner = argument.atoms(sympy.Function, sympy.Pow)
        if all(_sheets(each) == 1 for each in inner if each.free_symbols):
            return 2 if node.func == sympy.Abs else 1
    raise _Unprovable


def _on_sheet(
    chosen: dict[sympy.Expr, tuple[int, int]], node: sympy.Expr, arguments: list[acb]
) -> acb | None:
    if node.func == sympy.Abs and sympy.Tuple(node) in chosen:
        return acb(abs(arguments[0])) * (-1) ** chosen[sympy.Tuple(node)][0]
    if node.func == sympy.log and sympy.Tuple(node) in chosen:
        return acb(abs(arguments[0]).log(), arb.pi() * chosen[sympy.Tuple(node)][0])
    if not (node.is_Pow and node.exp.is_Rational and node.base in chosen) or node.exp.is_Integer:
        return None
    turn, number = chosen[node.base]
    # Any root will do as the first, so take one that is far from the cut.
    flip = int(arguments[0].real < 0)
    first = (arguments[0] * (-1) ** flip).root(number)
    return (first * acb(fmpq(2 * turn + flip, number)).exp_pi_i()) ** int(node.exp * number)


def _period(node: sympy.Expr) -> int:
    """Return after how many steps of an integer symbol this node's turning about 0 repeats."""
    if node.func not in MEROMORPHIC and not node.is_Pow:
        return 1
    base, angle = node.args if node.is_Pow else (sympy.E, node.args[0])
    if not any(symbol.is_integer for symbol in angle.free_symbols):
        return 1
    if is_positive(node) or (base == sympy.E and angle.is_polynomial() and _is_rational(angle)):
        return 1
    if _is_rational(base) and (base**4).is_Rational and angle.is_polynomial():
        turns = angle.xreplace({sympy.pi: 1}) if base == sympy.E else angle
        if _is_rational(turns):
            return 8 * math.lcm(*(int(n.q) for n in sympy.expand(turns).atoms(sympy.Rational)))
    raise _Unprovable


def _is_rational(expression: sympy.Expr) -> bool:
    """Tell whether this is made of symbols, rationals and i alone, or is e itself."""
    return expression == sympy.E or not (
        expression.has(sympy.Function, sympy.NumberSymbol)
        or any(not power.exp.is_Integer for power in expression.atoms(sympy.Pow))
    )


def _samples(symbol: sympy.Symbol, place: int, size: int) -> list[sympy.Expr]:
    """Return arbitrary values. For an integer they cover each residue that its parity allows."""
    sign, start = -1 if symbol.is_nonpositive else 1, int(sympy.prime(place + 12))
    if symbol.is_zero:
        return [sympy.S.Zero]
    if symbol.is_integer:
        run = (sympy.Integer(sign * n) for n in count(start))
        allowed = (n for n in run if symbol.is_even is None or n.is_even == symbol.is_even)
        return list(islice(allowed, size))
    real, imaginary = sympy.Rational(sign * start, 53), sympy.I * sympy.Rational(start + 6, 89)
    return [real if symbol.is_real else imaginary if symbol.is_imaginary else real + imaginary]


def _symbols(expression: sympy.Expr) -> list[sympy.Symbol]:
    return sorted(expression.free_symbols, key=sympy.default_sort_key)
