"""The generating function and the Hilbert series of a polyhedron that holds no line."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import sympy
from flint import fmpz_poly

from .._engines.cones.characters import divisors
from .._engines.methods.series import Series, cyclotomic
from .._generating.monomials import over_bases
from .._generating.values.choice import sum_over
from .._generating.writing import laurent_polynomial
from .._geometry.form import Form, lower_bound
from .._geometry.generators import generated, generators_of
from .._geometry.network import Layout
from .._geometry.polyhedra import has_lattice
from .._geometry.system import LinearSystem
from .._runtime.messages import shown
from .._runtime.plans import execute, together
from .._series.lowest_terms import lowest_terms
from .binomial_form import tidied

# A denominator with one factor for each dimension is written only up to this degree.
_HIGHEST_DEGREE = 10_000
_CONVERGENCE = "the test of convergence"


def polyhedral_sum(system: LinearSystem, values: Sequence[sympy.Expr]) -> sympy.Expr:
    """Return Σ values^M over the lattice points M, or raise an error if that diverges."""
    zeros = [k for k, value in enumerate(values) if value.is_zero]
    for k in zeros:
        if has_lattice(system.where((), [lower_bound(k, -1).negated()])):
            raise ValueError(f"the coordinate {k} may be negative, so its value must not be 0")
    system = system.without(zeros)
    values = [sympy.S.One if each.is_zero else each for each in values]
    if has_lattice(system):
        _check_convergence(system, values)
    return tidied(execute(sum_over(system, dict(enumerate(values))), "the generating function"))


def check_joint_convergence(regions: Sequence[LinearSystem], values: Sequence[sympy.Expr]) -> None:
    """Raise unless the sums over all the regions converge at once. Later coordinates are idle."""
    size, zeros = len(values), [k for k, value in enumerate(values) if value.is_zero]
    cones = (
        generators_of(each.less(0, {}).without(zeros))
        for each in regions
        if has_lattice(each.without(zeros))
    )
    rays = {ray[:size] for cone in execute(together(cones), _CONVERGENCE) for ray in cone.rays}
    whole = execute(generated(Layout((size,)), [[0] * size], sorted(rays)), _CONVERGENCE)
    if whole.lines:
        raise ValueError(
            "the sum diverges at any values: the solutions go on both ways in the direction "
            f"{shown(whole.lines[0])}"
        )
    _check_convergence(whole.system, [sympy.S.One if each.is_zero else each for each in values])


def _check_convergence(system: LinearSystem, values: Sequence[sympy.Expr]) -> None:
    """The symbols can be given sizes that make values^ray small, unless they cancel in a ray."""
    bases = over_bases(dict(enumerate(values)))
    # The size of a base such as 1 + p, for a positive p, is not free.
    free = (base for base in bases if base.free_symbols and _logarithm(base).is_nonnegative is None)
    cancelling = generators_of(system.less(0, {}).where(Form.of(bases[base]) for base in free))
    for ray in execute(cancelling, _CONVERGENCE).rays:
        powers = (
            (base, sum(weights.get(k, 0) * x for k, x in enumerate(ray)))
            for base, weights in bases.items()
        )
        logarithm = sympy.Add(*(k * _logarithm(base) for base, k in powers if k))
        if logarithm.is_nonnegative or not (logarithm.free_symbols or logarithm.is_negative):
            raise ValueError(
                "the sum diverges at these values: its terms do not shrink in the direction "
                f"{shown(system.layout.shaped(ray))}"
            )


def _logarithm(base: sympy.Expr) -> sympy.Expr:
    return sympy.log(abs(base))


def graded_sum(system: LinearSystem, grading: Sequence[int], x: sympy.Symbol) -> sympy.Expr:
    """Return the Hilbert series, for a grading that is positive on all rays."""
    total = execute(
        sum_over(system, {k: x**weight for k, weight in enumerate(grading)}), "the Hilbert series"
    )
    top, bottom = (
        fmpz_poly(list(map(int, sympy.Poly(part, x).all_coeffs()[::-1])))
        for part in lowest_terms(total, {}).as_numer_denom()
    )
    unit, factors = bottom.factor()
    poles = {int(factor.is_cyclotomic()): k for factor, k in factors}
    shift = poles.pop(0, 0)
    return over_binomials(Series(top * unit * (-1) ** poles.get(1, 0), poles), x, -shift)


def over_binomials(series: Series, x: sympy.Symbol, shift: int = 0) -> sympy.Expr:
    """Write x^shift times a series over a product of factors 1 − x^k."""
    left, degrees = Counter(series.poles), list[int]()
    while left:
        degrees.append(max(left))
        left -= Counter(divisors(degrees[-1]))
    if len(degrees) > series.poles.get(1, 0):
        # With as many factors as the dimension, the numerator is as a rule not negative.
        levels = range(max(series.poles.values()))
        fewer = [math.lcm(*(n for n, k in series.poles.items() if k > level)) for level in levels]
        degrees = fewer if sum(fewer) <= _HIGHEST_DEGREE else degrees
    extra = Counter(n for degree in degrees for n in divisors(degree)) - Counter(series.poles)
    numerator = math.prod((cyclotomic(n) ** k for n, k in extra.items()), start=series.numerator)
    terms = {series.stride * k + shift: int(a) for k, a in enumerate(numerator.coeffs()) if a}
    return laurent_polynomial(terms, x) / sympy.Mul(
        *(1 - x ** (series.stride * k) for k in degrees)
    )
