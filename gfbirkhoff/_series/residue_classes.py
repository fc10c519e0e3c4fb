"""Splits an expression with floors into the residue classes of a symbol t.

An exponent such as ⌊2t/3⌋ is no polynomial in t, so the order of its power is not evident. But with
t = 3·n + r for a fixed r, it is linear in the integer n ≥ 0. The coefficients in each
class are then joined in a `Piecewise` on t modulo the period.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import sympy

from .._inputs.arguments import check_divisor
from .._runtime.limits import check_size
from . import meter
from .cases import Coefficients, positive_integer

_MOST_CLASSES = 2000


def period_in(expression: sympy.Expr, t: sympy.Symbol) -> int:
    """Return a period on whose classes each multiple of t in a floor or an exponent is whole.

    It is 1 if the expression has no such floor.
    """
    arguments = [floor.args[0] for floor in expression.atoms(sympy.floor) if floor.has(t)]
    if not arguments:
        return 1
    arguments += [power.exp for power in expression.atoms(sympy.Pow) if power.exp.has(t)]
    terms = (term for each in arguments for term in sympy.Add.make_args(each))
    multiples = (term.as_coeff_Mul(rational=True) for term in terms)
    return math.lcm(*(number.q for number, rest in multiples if rest == t))


def by_classes(
    expression: sympy.Expr,
    t: sympy.Symbol,
    period: int,
    solve: Callable[[sympy.Expr], Coefficients],
) -> Coefficients:
    """Return the coefficients for each integer t ≥ 0, from those that `solve` finds."""
    positive_integer(t)  # This refuses a symbol that can be none.
    check_size(f"the period in {t.name}", period, _MOST_CLASSES)
    classes = {}
    for r in meter.over(range(period)):
        # A positive t is never 0, and the expression need have no series there.
        sign = "positive" if r == 0 and t.is_positive else "nonnegative"
        n = sympy.Dummy("n", integer=True, **{sign: True})
        found = solve(expression.xreplace({t: period * n + r}))
        classes[r] = {k: value.xreplace({n: (t - r) / period}) for k, value in found.items()}

    def joined(k: int) -> sympy.Expr:
        *others, last = (classes[r].get(k, sympy.S.Zero) for r in range(period))
        check_divisor(t, period)
        cases = ((value, sympy.Eq(sympy.Mod(t, period), r)) for r, value in enumerate(others))
        return sympy.Piecewise(*(case for case in cases if case[0] != last), (last, True))

    return {k: joined(k) for k in sorted(set[int]().union(*classes.values()))}
