"""A formula for the k-th coefficient of a rational function R = P/Q, by partial fractions.

For k > deg P − deg Q there is no residue at infinity. So the coefficient is minus the sum of the
residues of R(x)/x^(k+1) at the poles other than 0. With x = exp(−ε)/β near a pole 1/β, its share is

    β^k · Σ_j k^j/j! · [ε^(−1−j)] R(exp(−ε)/β).

The poles of one irreducible factor are treated together, in the field ℚ(β). Those at roots of unity
are written as a quasi-polynomial instead. Parameters may stand in the numerator, and in linear
factors of the denominator.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_poly

from ..._engines.cones.characters import divisors
from ..._engines.methods.series import Series, cyclotomic
from ..._inputs.bridge import rational
from ..._runtime import costs
from ..._runtime.limits import check_size, saturated
from ..._runtime.messages import shown
from ..._runtime.trials import Inapplicable, too_large
from ..._series import meter, printing
from ..._series.context import Centre
from ..._series.extraction import Request, coefficients
from ..._series.field import Field
from ..._series.ratio import Ratio, Swell
from ..values.periodic import formula
from .first_cases import GeneralTerm
from .power_sums import PowerSum, inverse_modulo, power_of_x

KNOWN = (
    "a formula in a symbolic index is known only for a rational function in one variable, for a "
    "product of geometric series, and for f(tP, z) at monomials"
)
# FLINT factors a polynomial of this degree within seconds, and cannot be stopped while it does.
_LARGEST_FACTORED_DEGREE = 2000
# A higher power of x would put numbers of millions of bits into the formula.
_MOST_SHIFT = 50_000
_ONE = fmpq_poly([1])

# Polynomials over ℚ, each with the monomial in the parameters that multiplies it.
_Numerator = list[tuple[sympy.Expr, fmpq_poly]]


class _Pole(NamedTuple):
    """An irreducible factor of the denominator. A cyclotomic one has its order, and any other 0."""

    factor: fmpq_poly
    multiplicity: int
    order: int


def general_term(function: sympy.Expr, x: sympy.Symbol) -> GeneralTerm:
    """Return the coefficients at x = 0, or raise Inapplicable if no formula is known."""
    k = sympy.Dummy("k", integer=True)
    try:
        fraction = _Fraction(function, x)
        if not fraction.numerator:
            return GeneralTerm(sympy.S.Zero, k)
        shares = [*fraction.at_parameters(k), fraction.at_numbers(k)]
    except Swell:
        raise too_large("the rational function has too many terms for a formula") from None
    first, stop = min(fraction.valuation, fraction.degree + 1), fraction.degree + 1
    meter.foresee(saturated(stop - first) * costs.SYMPY_TERM)
    found = coefficients(Request(function, Centre(x), first, stop)) if first < stop else {}
    early = [found.get(j, sympy.S.Zero) for j in range(first, stop)]
    return GeneralTerm(sympy.Add(*shares), k, first, early)


class _Fraction:
    """The function as x^valuation·numerator/(scale·Π linear factors·Π poles)."""

    def __init__(self, function: sympy.Expr, x: sympy.Symbol) -> None:
        self._function, self._x = function, x
        self._field = field = Field.holding([x, function])
        variable, value = field.element(x), field.element(function)
        if function.has(sympy.Order) or any(a != x and x in a.free_symbols for a in field.atoms):
            raise Inapplicable(f"{shown(function)} is no rational function of {x}, and {KNOWN}")
        self._position = field.ring.position(field.atoms.index(x))
        self._variable = variable.polynomials()[0]
        p, q = (variable + value + variable * -1).polynomials()
        self.numerator = p
        if not p:
            return
        low_p, low_q = (int(each.term_content().degrees()[self._position]) for each in (p, q))
        self.valuation, self.degree = low_p - low_q, self._degree(p) - self._degree(q)
        self.numerator = p / self._variable**low_p
        self._linear: list[tuple[fmpq_mpoly, int]] = []
        self._poles: list[_Pole] = []
        self._scale = self._factored(q / self._variable**low_q)

    def at_parameters(self, k: sympy.Symbol) -> Iterator[sympy.Expr]:
        """Yield the share of each pole r that holds a parameter.

        The coefficient of x^k in (x − r)^(−j) is (−1/r)^j·C(k + j − 1, j − 1)·r^(−k).
        """
        field, roots = self._field, list[Ratio]()
        for factor, _ in self._linear:
            constant, slope = map(self._nonzero, self._in_powers(factor))
            beta = slope * -1 * field.inverse(constant)
            for other in roots:
                self._nonzero((beta + other * -1).polynomials()[0])
            roots.append(beta)
            centre = Centre(self._x, field.expression(field.inverse(beta)))
            polynomial = [fmpq(0)] * self._degree(factor)
            for power, c in coefficients(Request(self._function, centre, None, 0)).items():
                scale = field.element(c) * (beta * -1) ** -power
                binomial = math.prod((fmpq_poly([i, 1]) / i for i in range(1, -power)), start=_ONE)
                polynomial += [fmpq(0)] * (len(binomial) - len(polynomial))
                for j, number in enumerate(binomial.coeffs()):
                    polynomial[j] += scale * number
            terms = (field.expression(c) * k**j for j, c in enumerate(polynomial))
            yield sympy.Add(*terms) * field.expression(beta) ** k

    def at_numbers(self, k: sympy.Symbol) -> sympy.Expr:
        """Return the share of the poles that are numbers."""
        if not self._poles:
            return sympy.S.Zero
        cases = (pole.multiplicity * (pole.order or pole.factor.degree()) for pole in self._poles)
        meter.charge(saturated(sum(cases)) * costs.SYMPY_TERM)
        whole = math.prod((pole.factor**pole.multiplicity for pole in self._poles), start=_ONE)
        numerator, scale = self._without_linear_factors(whole)
        shares, waves = [], []
        for pole in self._poles:
            power = pole.factor**pole.multiplicity
            # The partial fraction over this power has the numerator x^v·P/cofactor modulo it.
            if not pole.order:
                check_size("the power of x before the fraction", abs(self.valuation), _MOST_SHIFT)
            multiple = inverse_modulo(whole // power, power) * power_of_x(self.valuation, power)
            own = [(c, each % power * multiple % power) for c, each in numerator]
            if pole.order:
                poles = {pole.order: pole.multiplicity}
                waves += [(c / int(p.denom()), Series(p.numer(), poles)) for c, p in own]
            else:
                shares.append(_over_roots(own, pole, k))
        return sympy.Add(*shares, formula(waves, k) if waves else 0) / scale

    def _without_linear_factors(self, whole: fmpq_poly) -> tuple[_Numerator, sympy.Expr]:
        """Return a numerator and a constant divisor that give the same parts at the roots of Q.

        To multiply by 1 − Q(x)/Q(r) changes nothing at those, and removes a factor x − r.
        """
        numerator, scale = self.numerator, self._scale
        for factor, multiplicity in self._linear:
            (constant, slope), degree = self._in_powers(factor), whole.degree()
            terms = enumerate(whole.coeffs())
            at_root = sum(c * (-constant) ** j * slope ** (degree - j) for j, c in terms)
            self._nonzero(at_root)
            quotient = (at_root - slope**degree * self._in_ring(whole)) / factor
            numerator = self._field.ring.product(numerator, quotient**multiplicity)
            scale *= at_root**multiplicity
        groups: dict[tuple[int, ...], dict[int, fmpq]] = defaultdict(dict)
        for exponents, number in numerator.terms():
            others = (*exponents[: self._position], 0, *exponents[self._position + 1 :])
            groups[others][int(exponents[self._position])] = number
        context, atoms = numerator.context(), self._field.atoms
        if scale.is_constant():
            divisor, number = sympy.S.One, scale.coeffs()[0]
        else:
            divisor, number = printing.factored(scale, atoms), fmpq(1)
        return [
            (printing.expanded(context.term(1, others), atoms), _dense(terms) / number)
            for others, terms in groups.items()
        ], divisor

    def _factored(self, q: fmpq_mpoly) -> fmpq_mpoly:
        """Sort the factors of the denominator, and return what is free of x.

        The binomials that the user wrote tell which cyclotomic factors to try first.
        """
        meter.foresee(saturated(self._degree(q)) * costs.SYMPY_TERM)
        for order in self._likely_orders():
            factor, multiplicity = fmpq_poly(cyclotomic(order)), 0
            while not (parts := divmod(q, self._in_ring(factor)))[1]:
                meter.charge(len(q) * len(factor) * costs.SERIES_MONOMIAL_PRODUCT)
                q, multiplicity = parts[0], multiplicity + 1
            self._poles += [_Pole(factor, multiplicity, order)] * bool(multiplicity)
        check_size(
            "the degree of what is to be factored", self._degree(q), _LARGEST_FACTORED_DEGREE
        )
        content, factors = q.factor()
        scale = q.context().constant(content)
        for factor, multiplicity in factors:
            degree = self._degree(factor)
            if not degree:
                scale *= factor**multiplicity
            elif len(self._field.ring.used(factor)) == 1:
                own = fmpq_poly([c.coeffs()[0] if c else 0 for c in self._in_powers(factor)])
                # With the constant term 1, a cyclotomic factor is the one that `Series` means.
                scale *= own[0] ** multiplicity
                order = own.numer().is_cyclotomic()
                self._poles.append(_Pole(own / own[0], int(multiplicity), int(order)))
            elif degree == 1:
                self._linear.append((factor, int(multiplicity)))
            else:
                written = shown(printing.expanded(factor, self._field.atoms))
                raise Inapplicable(
                    f"the denominator has the factor {written}. A formula is known only where "
                    "each factor that holds a parameter is linear"
                )
        return scale

    def _likely_orders(self) -> list[int]:
        powers = self._function.atoms(sympy.Pow)
        sums = (power.base for power in powers if power.exp.is_negative and power.base.is_Add)
        degrees = (each.atoms(sympy.Pow) for each in sums if len(each.args) == 2)
        own = {abs(int(p.exp)) for each in degrees for p in each if p.exp.is_Integer}
        return sorted({order for degree in own if degree for order in divisors(degree)})

    def _nonzero(self, polynomial: fmpq_mpoly) -> Ratio:
        """Return the element, and raise Inapplicable if a relation of the constants makes it 0."""
        ring = self._field.ring
        one = polynomial.context().constant(1)
        value = ring.reduced(*Ratio(ring, polynomial, one).polynomials())
        if self._field.is_zero(value):
            raise Inapplicable(
                "two poles coincide by a relation of the constants: simplify them first"
            )
        return value

    def _degree(self, polynomial: fmpq_mpoly) -> int:
        return int(polynomial.degrees()[self._position])

    def _in_powers(self, polynomial: fmpq_mpoly) -> list[fmpq_mpoly]:
        parts = []
        for _ in range(self._degree(polynomial) + 1):
            polynomial, part = divmod(polynomial, self._variable)
            parts.append(part)
        return parts

    def _in_ring(self, polynomial: fmpq_poly) -> fmpq_mpoly:
        unit = self._variable.monomial(0)
        terms = enumerate(polynomial.coeffs())
        return self._variable.context().from_dict(
            {tuple(j * entry for entry in unit): c for j, c in terms if c}
        )


def _dense(terms: dict[int, fmpq]) -> fmpq_poly:
    return fmpq_poly([terms.get(j, 0) for j in range(max(terms) + 1)])


def _over_roots(numerator: _Numerator, pole: _Pole, k: sympy.Symbol) -> sympy.Expr:
    """Return the coefficient of x^k in numerator/factor^multiplicity, as a sum over the β."""
    minimal = fmpq_poly(pole.factor.coeffs()[::-1])
    polynomials = [(c, _polynomial_in_k(each, pole, minimal)) for c, each in numerator]

    def share(beta: sympy.Expr, terms: list[tuple[sympy.Expr, list[fmpq_poly]]]) -> sympy.Expr:
        powers = (
            sympy.expand_mul(sympy.Add(*(c * _at(own[j], beta) for c, own in terms))) * k**j
            for j in range(pole.multiplicity)
        )
        return sympy.Add(*powers) * beta**k

    if minimal.degree() == 1:
        return share(rational(-minimal[0]), polynomials)
    if minimal.degree() == 2:
        middle, square = rational(-minimal[1] / 2), rational(minimal[1] ** 2 / 4 - minimal[0])
        roots = (middle + sign * sympy.sqrt(square) for sign in (1, -1))
        return sympy.Add(*(share(beta, polynomials) for beta in roots))
    beta = sympy.Dummy("beta")
    integers = sympy.Poly(list(map(int, minimal.numer().coeffs()[::-1])), beta)
    # The parameters stay outside, where a series in them can see them.
    bodies = ((c, share(beta, [(sympy.S.One, own)])) for c, own in polynomials)
    return sympy.Add(*(c * PowerSum(integers, sympy.Lambda(beta, body)) for c, body in bodies))


def _polynomial_in_k(numerator: fmpq_poly, pole: _Pole, minimal: fmpq_poly) -> list[fmpq_poly]:
    """Return [ε^(−1−j)]/j! for each j, as polynomials in β modulo its minimal polynomial."""
    m, size = pole.multiplicity, pole.multiplicity * minimal.degree()

    def series(polynomial: fmpq_poly, start: int) -> list[fmpq_poly]:
        """Return m coefficients of y^size·polynomial(1/y) at y = β·exp(ε), from ε^start on."""
        reverse, found = fmpq_poly([polynomial[size - j] for j in range(size + 1)]), []
        for j in range(start + m):
            found.append(reverse % minimal)
            reverse = reverse.derivative().left_shift(1) / (j + 1)
        return found[start:]

    above, below = series(numerator, 0), series(pole.factor**m, m)
    reciprocal, quotient = inverse_modulo(below[0], minimal), list[fmpq_poly]()
    for j in meter.over(range(m)):
        meter.charge(j * costs.SERIES_OPERATION)
        known = sum((below[i] * quotient[j - i] for i in range(1, j + 1)), fmpq_poly())
        quotient.append((above[j] - known) * reciprocal % minimal)
    return [quotient[m - 1 - j] / math.factorial(j) for j in range(m)]


def _at(polynomial: fmpq_poly, value: sympy.Expr) -> sympy.Expr:
    return sympy.Add(*(rational(c) * value**j for j, c in enumerate(polynomial.coeffs())))
