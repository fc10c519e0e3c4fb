"""Writes the engines' polynomials and series as SymPy expressions."""

from __future__ import annotations

from collections.abc import Mapping

import sympy
from flint import fmpz_poly

from .._engines.methods.series import Series, cyclotomic
from .._runtime import costs
from .._runtime.plans import Plan


def laurent_polynomial(terms: Mapping[int, int], symbol: sympy.Symbol) -> sympy.Expr:
    return sympy.Add(*(count * symbol**exponent for exponent, count in terms.items()))


def ehrhart_series(series: Series, x: sympy.Symbol) -> Plan[sympy.Expr]:
    """Plan the numerator over the powers of cyclotomic polynomials."""

    def written(polynomial: fmpz_poly) -> sympy.Expr:
        terms = enumerate(polynomial.coeffs())
        return laurent_polynomial({series.stride * k: int(a) for k, a in terms if a}, x)

    def run(runner: object) -> sympy.Expr:
        factors = (written(cyclotomic(n)) ** k for n, k in series.poles.items())
        return written(series.numerator) / sympy.Mul(*factors)

    terms = 2 * series.numerator.length()
    return Plan(run, terms * costs.SYMPY_TERM, f"{terms:,} terms", terms * costs.SYMPY_TERM_BYTES)
