"""A summand with slices, from its terms.

The sum over the M with ℓ(M) = k is the coefficient of u^k in the sum of u^ℓ(M) over all M. That is
a polynomial in u, so each of its fractions may be expanded by itself, in any order of the u.

If ℓ takes negative values and t is a symbol, that sum has no lowest power of u. The slices of the
tP are then a family of polytopes in their own right.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import sympy

from ..._geometry.inspection import least_value
from ..._geometry.support import Support
from ..._runtime import costs
from ..._runtime.limits import saturated
from ..._runtime.plans import Plan
from ..._series.context import Centre
from ..._series.extraction import Request, coefficients
from ..._series.lowest_terms import simplified
from ..._series.meter import metered
from ..sequences.families import Summation, section
from ..summand import Summand
from .evaluation import by_terms

# For each slice, its symbol u and the exponent whose coefficient is wanted.
_Powers = Sequence[tuple[sympy.Dummy, int]]


def has_negative_level(summand: Summand) -> bool:
    """Tell whether a slice's statistic is negative on the constant point, or on some block."""
    support = summand.product.support
    parts = [replace(support, factors=()), *(Support(False, {}, (f,)) for f in support.factors)]
    forms = (dict(mark.statistic.entries) for mark in summand.slices)
    return not support.empty and any(least_value(p, form) < 0 for form in forms for p in parts)


def by_sections(summand: Summand, sum_over: Summation) -> Plan[sympy.Expr]:
    """Plan the sum for a symbolic t, over the polytopes that the slices cut from the tP."""
    n = sympy.Dummy("t")
    family = section(replace(summand, t=n), n)
    return family.formula(n, sum_over).then(lambda found: found.xreplace({n: summand.t}))


def by_series(summand: Summand, formula: Callable[[Summand], Plan[sympy.Expr]]) -> Plan[sympy.Expr]:
    """Plan the sum, given how to plan the `formula` of a summand without slices."""
    whole = replace(summand, marks=tuple(m for m in summand.marks if m.point is not None))
    powers = [(sympy.Dummy("u"), k - statistic.constant) for statistic, k, _ in summand.slices]
    for (u, _), mark in zip(powers, summand.slices, strict=True):
        # With this order, the mark's power is u to the statistic without its constant.
        whole = whole.folded(mark._replace(order=mark.statistic.constant, point=u))
    if summand.t.is_Integer:
        fractions = by_terms(whole, by_vertex=True)
        finish = partial(_of_each_fraction, powers)
    else:
        positive = sympy.Dummy("t", integer=True, positive=True)
        fractions = formula(replace(whole, t=positive))
        finish = partial(_for_each_dilation, summand, positive, powers)
    plan = fractions.then_plan(lambda found: metered(partial(finish, found)))
    # With no other symbol, a far coefficient is reached by halving its exponent again and again.
    # Otherwise all coefficients before it are computed too.
    is_halved = summand.t.is_Integer and len(powers) == 1 and not summand.has_symbols
    listed = 0.0 if is_halved else saturated(max(abs(k) for _, k in powers))
    return replace(plan, seconds=2 * plan.seconds + listed * 10 * costs.SYMPY_TERM)


def _of_each_fraction(powers: _Powers, fractions: sympy.Expr) -> sympy.Expr:
    """Add the coefficients of the fractions, and cancel the sum unless that is too much work."""
    parts = (_coefficient(fraction, powers) for fraction in sympy.Add.make_args(fractions))
    return simplified(sympy.Add(*parts))


def _for_each_dilation(
    summand: Summand, positive: sympy.Dummy, powers: _Powers, fractions: sympy.Expr
) -> sympy.Expr:
    """Return the formula for t ≥ 1, with a case of its own for t = 0 if that needs one."""
    general = _coefficient(fractions, powers)
    formula = general.xreplace({positive: summand.t})
    if summand.product.recipe.interior:
        return formula
    origin = summand.at_origin()
    if origin == general.xreplace({positive: sympy.S.Zero}):
        return formula
    cases = sympy.Piecewise((origin, sympy.Eq(summand.t, 0)), (formula, True))
    return sympy.piecewise_fold(cases)


def _coefficient(expression: sympy.Expr, powers: _Powers) -> sympy.Expr:
    """Return the coefficient of Π u^k, one u after another, in each case of a Piecewise."""
    if not powers:
        return expression
    if isinstance(expression, sympy.Piecewise):
        cases = ((_coefficient(value, powers), condition) for value, condition in expression.args)
        return sympy.piecewise_fold(sympy.Piecewise(*cases))
    (u, k), *rest = powers
    found = coefficients(Request(expression, Centre(u), k, k + 1))
    return _coefficient(found.get(k, sympy.S.Zero), rest)
