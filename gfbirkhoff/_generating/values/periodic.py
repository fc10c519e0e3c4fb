"""Counts and moments for a symbolic t, where a vertex may be no lattice point.

Such a sum is a quasi-polynomial. It is written as the sum of its waves, each a `Piecewise` in t
modulo its period. Where those would be long, it is the constant term of f instead, which is a
polynomial in t and in a few floors ⌊σ·t⌋.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product as choices

import sympy
from flint import fmpz

from ..._engines.methods.ehrhart import factor_series
from ..._engines.methods.lattice_sums import by_blocks, mirrored
from ..._engines.methods.linear_counts import (
    has_short_series,
    unless_too_many_bases,
)
from ..._engines.methods.linear_sums import periodic_sums
from ..._engines.methods.polarization import Monomial
from ..._engines.methods.series import Series
from ..._geometry.cone import weight_of
from ..._geometry.support import Support
from ..._inputs.arguments import check_divisor
from ..._inputs.bridge import rational
from ..._runtime.plans import Plan, ready, together
from ..product import Product
from ..summand import Mark, Summand
from .evaluation import by_terms

# Each monomial with its coefficient.
SymbolicPolynomial = Mapping[Monomial, sympy.Expr]


def periodic_sum(
    product: Product, polynomial: SymbolicPolynomial, t: sympy.Expr
) -> Plan[sympy.Expr]:
    """Plan the sum of a polynomial over the product's lattice points."""
    blocks = [factor.block for factor in product.support.factors]

    def plan() -> Plan[sympy.Expr]:
        way = _by_waves if all(map(has_short_series, blocks)) else with_floors
        return way(product, polynomial, t)

    # A count needs no walk, if a triangulation gives its series.
    return unless_too_many_bases(blocks, plan) if any(polynomial) else plan()


def formula(parts: Sequence[tuple[sympy.Expr, Series]], t: sympy.Expr) -> sympy.Expr:
    """Write a combination of quasi-polynomials with one stride as the sum of their waves."""
    stride, terms = parts[0][1].stride, []
    for n in sorted({n for _, series in parts for n in series.poles}):
        own = [(scale, series.waves[n]) for scale, series in parts if n in series.poles]
        cases = []
        for s in range(n):
            coefficients = defaultdict(list)
            for scale, wave in own:
                for k, number in enumerate(wave[s].coeffs()):
                    coefficients[k].append(scale * rational(number))
            cases.append(sympy.Add(*(sympy.Add(*each) * t**k for k, each in coefficients.items())))
        terms.append(_wave(cases, stride, t))
    return sympy.Add(*terms)


def _wave(cases: Sequence[sympy.Expr], stride: int, t: sympy.Expr) -> sympy.Expr:
    """Return what is the s-th case at t = stride·s, periodically, and 0 at any other t."""
    if stride == 1 and len(cases) <= 2:
        # The wave of the order 2 has the mean 0.
        return cases[0] * (-1) ** ((len(cases) - 1) * t)
    check_divisor(t, stride * len(cases))
    residue = sympy.Mod(t, stride * len(cases))
    pairs = [(case, sympy.Eq(residue, stride * s)) for s, case in enumerate(cases)]
    last = pairs.pop()[0] if stride == 1 else sympy.S.Zero
    return sympy.Piecewise(*pairs, (last, True))


def _by_waves(product: Product, polynomial: SymbolicPolynomial, t: sympy.Expr) -> Plan[sympy.Expr]:
    support, sign = product.support, product.sign
    if product.recipe.interior:
        polynomial, t = {mirrored(monomial): each for monomial, each in polynomial.items()}, -t

    def of_group(blocks: frozenset[int], monomials: list[Monomial]) -> Plan[sympy.Expr]:
        """Plan the sum over these blocks, times the counts of the others."""
        scales = [polynomial[monomial] for monomial in monomials]
        if blocks:
            touched = Support(
                False, support.fixed, tuple(support.factors[k] for k in sorted(blocks))
            )
            sums = periodic_sums(touched, monomials)
            own = sums.then(lambda found: formula(list(zip(scales, found, strict=True)), t))
        else:
            values = (_on_fixed_point(support, monomial, t) for monomial in monomials)
            own = ready(sympy.Add(*map(sympy.Mul, scales, values)))
        others = (factor for k, factor in enumerate(support.factors) if k not in blocks)
        series = (factor_series(each) for each in others)
        counts = (plan.then(lambda found: formula([(sympy.S.One, found)], t)) for plan in series)
        return together([own, *counts]).then(math.prod)

    groups = by_blocks(support, list(polynomial)).items()
    return together(of_group(*group) for group in groups).then(lambda each: sign * sympy.Add(*each))


def _on_fixed_point(support: Support, monomial: Monomial, t: sympy.Expr) -> sympy.Expr:
    values = (form.constant + t * weight_of(form.entries, support.fixed) for form, _ in monomial)
    return sympy.Mul(*(value**k for value, (_, k) in zip(values, monomial, strict=True)))


def with_floors(
    product: Product, polynomial: SymbolicPolynomial, t: sympy.Expr
) -> Plan[sympy.Expr]:
    """Plan the sum from the terms of f, at z = 1."""
    ones = tuple((coordinate, sympy.S.One) for coordinate in sorted(product.coordinates))
    summands = (
        Summand(product, t, scale * number, ones, marks)
        for monomial, scale in polynomial.items()
        for number, marks in _in_falling_powers(monomial)
    )
    return together(map(by_terms, summands)).then(lambda each: sympy.Add(*each))


def _in_falling_powers(monomial: Monomial) -> Iterator[tuple[int, tuple[Mark, ...]]]:
    """Use ℓ^k = Σ_j S(k, j)·(ℓ)_j, with the Stirling numbers S of the second kind."""
    for orders in choices(*(range(1, k + 1) for _, k in monomial)):
        pairs = list(zip(monomial, orders, strict=True))
        number = math.prod(int(fmpz.stirling_s2(k, j)) for (_, k), j in pairs)
        yield number, tuple(Mark(form, j, sympy.S.One) for (form, _), j in pairs)
