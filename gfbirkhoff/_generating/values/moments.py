"""The sum of a polynomial over the lattice points of tP. With the polynomial 1 it is the count.

The engines sum each monomial, and give a polynomial in t or, for an integer t, a constant. Where a
vertex may be no lattice point, a symbolic t gives a quasi-polynomial instead.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Protocol

import sympy
from flint import fmpq_poly

from ..._engines.methods import lattice_sums
from ..._engines.methods.polarization import Monomial
from ..._inputs.bridge import rational
from ..._runtime.plans import Plan, ready
from ..product import Product
from ..summand import Summand
from .evaluation import weight_of_marks
from .periodic import periodic_sum


class Summable(Protocol):
    """A polynomial in affine forms. Each kind writes its sum in its own way."""

    @property
    def monomials(self) -> list[Monomial]: ...

    @property
    def coefficients(self) -> dict[Monomial, sympy.Expr]: ...

    def in_dilation(self, values: list[fmpq_poly], t: sympy.Expr) -> sympy.Expr:
        """Return the whole sum, from that of each monomial."""


def polynomial_sum(product: Product, polynomial: Summable, t: sympy.Expr) -> Plan[sympy.Expr]:
    support, interior, monomials = product.support, product.recipe.interior, polynomial.monomials
    if t.is_Integer:
        sums = lattice_sums.sums_at(support, monomials, int(t), interior)
    elif support.is_unimodular:
        sums = lattice_sums.sums(support, monomials, interior)
    else:
        return periodic_sum(product, polynomial.coefficients, t)
    return sums.then(lambda found: polynomial.in_dilation(found, t))


def moments_of(summands: Sequence[Summand]) -> Plan[sympy.Expr]:
    """Plan summands over the same points, with all values 1, as one sum."""
    marks = _Marks(summands)
    if not marks.monomials:
        return ready(sympy.S.Zero)
    return polynomial_sum(summands[0].product, marks, summands[0].t)


class _Marks:
    """The polynomial in the statistics to which the marks of some summands multiply out."""

    def __init__(self, summands: Sequence[Summand]) -> None:
        addends: dict[Monomial, list[sympy.Expr]] = defaultdict(list)
        for summand in summands:
            for monomial, number in weight_of_marks(summand.marks).items():
                addends[monomial].append(number * summand.factor)
        totals = ((monomial, sympy.Add(*addends[monomial])) for monomial in sorted(addends))
        self.coefficients = {monomial: total for monomial, total in totals if total != 0}
        self.monomials = list(self.coefficients)

    def in_dilation(self, values: list[fmpq_poly], t: sympy.Expr) -> sympy.Expr:
        terms = (
            distributed(sympy.Mul(rational(number), total)) * t**k
            for total, polynomial in zip(self.coefficients.values(), values, strict=True)
            for k, number in enumerate(polynomial.coeffs())
        )
        return sympy.Add(*terms)


def distributed(product: sympy.Expr) -> sympy.Expr:
    """Multiply the sums among the factors out, unless one of them is a denominator."""
    factors = sympy.Mul.make_args(product)
    if not product.is_Mul or any(factor.is_Pow and factor.base.is_Add for factor in factors):
        return product
    terms = [sympy.S.One]
    for factor in sorted(factors, key=lambda factor: factor.is_Add):
        terms = [sympy.Mul(a, b) for a in terms for b in sympy.Add.make_args(factor)]
    return sympy.Add(*terms)
