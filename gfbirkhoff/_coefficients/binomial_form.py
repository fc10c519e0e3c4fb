"""Writes a rational function as combinatorialists do, over factors such as 1 − qⁿ."""

from __future__ import annotations

from collections import Counter

import sympy
from flint import fmpz_poly

from .._inputs.polynomials import powers_of
from .._series.lowest_terms import simplified

# Past so many terms in the numerator, the sum of fractions is the shorter form as a rule.
_MOST_TERMS = 2000
# In three or more symbols, one of FLINT's gcds may take a minute past this degree.
_HIGHEST_DEGREE = 500


def tidied(total: sympy.Expr) -> sympy.Expr:
    """Return a sum of fractions in lowest terms if that is small, and over binomials."""
    return in_binomials(total if _is_slow_to_cancel(total) else simplified(total, _MOST_TERMS))


def _is_slow_to_cancel(total: sympy.Expr) -> bool:
    degrees = (abs(power.exp) for power in total.atoms(sympy.Pow) if power.exp.is_Integer)
    return len(total.free_symbols) > 2 and max(degrees, default=0) > _HIGHEST_DEGREE


def in_binomials(fraction: sympy.Expr) -> sympy.Expr:
    """Write a fraction's divisors as 1 − u, and join those that multiply to some 1 − uⁿ."""
    divisors, others = Counter[sympy.Expr](), list[sympy.Expr]()
    for base, exponent in powers_of(fraction):
        if exponent < 0 and base.is_Add and abs(sign := base.as_coeff_Add()[0]) == 1:
            divisors[sign * base] -= exponent
            others.append(sign**exponent)
        else:
            others.append(base**exponent)
    number, numerator = sympy.Mul(*others).as_coeff_Mul()
    # A sum takes a minus sign in, where a product would keep it in front.
    sums = [each for each in sympy.Mul.make_args(numerator) if each.is_Add and number < 0][:1]
    others = [-number, numerator / sums[0], -sums[0]] if sums else [number, numerator]
    if len(fraction.free_symbols) == 1:
        (q,) = fraction.free_symbols
        orders = {_cyclotomic_order(base, q): base for base in divisors}
        for n in sorted(filter(None, orders), reverse=True):
            own = [orders.get(order) for order in sympy.divisors(n)]
            if multiple := min(divisors[base] for base in own):
                divisors.subtract(dict.fromkeys(own, multiple))
                others.append((1 - q**n) ** -multiple)
    return sympy.Mul(*others, *(base**-multiple for base, multiple in divisors.items()))


def _cyclotomic_order(base: sympy.Expr, q: sympy.Symbol) -> int:
    """Return n if this is ± the n-th cyclotomic polynomial, and else 0."""
    polynomial = base.as_poly(q)
    if polynomial is None or not polynomial.domain.is_ZZ:
        return 0
    own = fmpz_poly(list(map(int, polynomial.all_coeffs()[::-1])))
    return int((own * own.leading_coefficient()).is_cyclotomic())
