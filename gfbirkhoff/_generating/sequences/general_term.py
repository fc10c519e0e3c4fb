"""A formula for the k-th coefficient of a rational function R = P/Q, by partial fractions.

For k > deg P − deg Q there is no residue at infinity. So the coefficient is minus the sum of the
residues of R(x)/x^(k+1) at the poles other than 0.

The poles at roots of unity are written as a quasi-polynomial instead. Irrational numbers count as
parameters while the denominator is factored, so that the factors stay those that the user wrote.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_poly

from ..._engines.cones.characters import divisors
from ..._engines.methods.series import Series, cyclotomic
from ..._runtime import costs
from ..._runtime.limits import check_size, saturated
from ..._runtime.messages import shown
from ..._runtime.trials import Inapplicable, too_large
from ..._series import meter, printing
from ..._series.context import Centre
from ..._series.extraction import Request, coefficients
from ..._series.field import Field
from ..._series.ratio import Coefficient, Ratio, Swell, balanced_sum
from ..values.periodic import formula
from .first_cases import GeneralTerm
from .over_fields import FieldPolynomial, coprime
from .pole_shares import PoleFactor, SplitNumerator, share_over_field, share_over_rationals
from .power_sums import inverse_modulo, power_of_x

KNOWN = (
    "a formula in a symbolic index is known only for a rational function or a series of "
    "hypergeometric type in one variable, for a product of geometric series, and for f(tP, z) at "
    "monomials"
)
# FLINT factors a polynomial of this degree within seconds, and cannot be stopped while it does.
_LARGEST_FACTORED_DEGREE = 2000
# A higher power of x would put numbers of millions of bits into the formula.
_MOST_SHIFT = 50_000
_ONE = fmpq_poly([1])


def general_term(function: sympy.Expr, x: sympy.Symbol) -> GeneralTerm:
    """Return the coefficients at x = 0, or raise Inapplicable if no formula is known."""
    k = sympy.Dummy("k", integer=True)
    try:
        fraction = _Fraction(function, x)
        if not fraction.numerator:
            return GeneralTerm(sympy.S.Zero, k)
        shares = [*fraction.at_others(k), fraction.at_numbers(k)]
    except Swell:
        raise too_large("the rational function has too many terms for a formula") from None
    first, stop = min(fraction.valuation, fraction.degree + 1), fraction.degree + 1
    meter.foresee(saturated(stop - first) * costs.SYMPY_TERM)
    found = coefficients(Request(function, Centre(x), first, stop)) if first < stop else {}
    early = [found.get(j, sympy.S.Zero) for j in range(first, stop)]
    return GeneralTerm(sympy.Add(*shares), k, first, early)


def is_rational_in(function: sympy.Expr, x: sympy.Symbol) -> bool:
    return not function.has(sympy.Order) and _masked(function, x, {}) is not None


def _masked(
    node: sympy.Expr, x: sympy.Symbol, names: dict[sympy.Expr, sympy.Dummy]
) -> sympy.Expr | None:
    """Put a symbol for each irrational constant. Return None unless x stands rationally."""
    if node.is_Rational or node.is_Symbol:
        return node
    if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
        arguments = [_masked(each, x, names) for each in node.args]
        return None if any(each is None for each in arguments) else node.func(*arguments)
    return None if x in node.free_symbols else names.setdefault(node, sympy.Dummy())


class _Fraction:
    """The function as x^valuation·numerator/(scale·Π poles·Π others).

    The `poles` are the factors over ℚ. Those with parameters or irrational numbers are the
    `others`.
    """

    def __init__(self, function: sympy.Expr, x: sympy.Symbol) -> None:
        names: dict[sympy.Expr, sympy.Dummy] = {}
        masked = _masked(function, x, names)
        if masked is None or function.has(sympy.Order):
            raise Inapplicable(f"{shown(function)} is no rational function of {x}, and {KNOWN}")
        # In the `free` field no atoms are related. The `field` has the true constants.
        self._function, self._free, self._field = function, Field(), Field.holding([x, *names])
        variable, value = self._free.element(x), self._free.element(masked)
        constants = {name: constant for constant, name in names.items()}
        self._atoms = [constants.get(atom, atom) for atom in self._free.atoms]
        self._position, self._variable = self._free.ring.position(0), variable.polynomials()[0]
        p, q = (variable + value + variable * -1).polynomials()
        self.numerator = p
        if not p:
            return
        low_p, low_q = (int(each.term_content().degrees()[self._position]) for each in (p, q))
        self.valuation, self.degree = low_p - low_q, self._degree(p) - self._degree(q)
        self.numerator = p / self._variable**low_p
        self._poles: list[PoleFactor] = []
        self._others: list[PoleFactor] = []
        self._scale = self._factored(q / self._variable**low_q)
        if names:
            self._separate()

    def at_others(self, k: sympy.Symbol) -> Iterator[sympy.Expr]:
        """Yield the share of each factor that is not over ℚ."""
        for pole in self._others:
            power = pole.factor**pole.multiplicity
            cofactor = power.like([self._scale])
            rest = [each for each in self._poles + self._others if each is not pole]
            for factor, multiplicity, _ in rest:
                for _ in range(multiplicity):
                    cofactor = cofactor * (power.like(factor.coeffs()) % power) % power
            own = self._in_field(self.numerator) % power * inverse_modulo(cofactor, power) % power
            yield share_over_field(own, pole, k - self.valuation)

    def at_numbers(self, k: sympy.Symbol) -> sympy.Expr:
        """Return the share of the poles that are numbers."""
        if not self._poles:
            return sympy.S.Zero
        cases = (pole.multiplicity * (pole.order or pole.factor.degree()) for pole in self._poles)
        meter.charge(saturated(sum(cases)) * costs.SYMPY_TERM)
        whole = math.prod((pole.factor**pole.multiplicity for pole in self._poles), start=_ONE)
        numerator, scale = self._without_others(whole)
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
                shares.append(share_over_rationals(own, pole, k))
        return sympy.Add(*shares, formula(waves, k) if waves else 0) / scale

    def _without_others(self, whole: fmpq_poly) -> tuple[SplitNumerator, sympy.Expr]:
        """Return a numerator and a constant divisor that give the same parts at the roots of Q.

        If s·Q ≡ 1 modulo a factor, then 1 − s·Q changes nothing at those, and that factor divides
        it.
        """
        field = self._field
        x = field.element(self._atoms[0])
        total = self._element(self.numerator) * field.inverse(self._scale)
        for factor, multiplicity, _ in self._others:
            own = factor.like(whole.coeffs())
            quotient = (factor.like([1]) - inverse_modulo(own, factor) * own) // factor
            total *= balanced_sum(c * x**j for j, c in enumerate(quotient.coeffs())) ** multiplicity
        numerator, scale = (x + total + x * -1).polynomials()
        position = field.ring.position(field.atoms.index(self._atoms[0]))
        groups: dict[tuple[int, ...], dict[int, fmpq]] = defaultdict(dict)
        for exponents, number in numerator.terms():
            others = (*exponents[:position], 0, *exponents[position + 1 :])
            groups[others][int(exponents[position])] = number
        context, atoms = numerator.context(), field.atoms
        if scale.is_constant():
            divisor, number = sympy.S.One, scale.coeffs()[0]
        else:
            divisor, number = printing.factored(scale, atoms), fmpq(1)
        return [
            (printing.expanded(context.term(1, others), atoms), _dense(terms) / number)
            for others, terms in groups.items()
        ], divisor

    def _separate(self) -> None:
        """Split the factors whose roots coincide by a relation of the constants."""
        others = [(pole.factor, pole.multiplicity) for pole in self._others]
        for pole in list(self._poles):
            own = FieldPolynomial(self._field, pole.factor.coeffs())
            if any((own % factor).xgcd(factor)[0].degree() for factor, _ in others):
                self._poles.remove(pole)
                others.append((own, pole.multiplicity))
        self._others = [PoleFactor(*each) for each in coprime(others)]

    def _factored(self, q: fmpq_mpoly) -> Coefficient:
        """Sort the factors of the denominator, and return what is free of x.

        The binomials that the user wrote tell which cyclotomic factors to try first.
        """
        meter.foresee(saturated(self._degree(q)) * costs.SYMPY_TERM)
        for order in self._likely_orders():
            factor, multiplicity = fmpq_poly(cyclotomic(order)), 0
            while not (parts := divmod(q, self._in_ring(factor)))[1]:
                meter.charge(len(q) * len(factor) * costs.SERIES_MONOMIAL_PRODUCT)
                q, multiplicity = parts[0], multiplicity + 1
            self._poles += [PoleFactor(factor, multiplicity, order)] * bool(multiplicity)
        check_size(
            "the degree of what is to be factored", self._degree(q), _LARGEST_FACTORED_DEGREE
        )
        content, factors = q.factor()
        scale = content
        for factor, multiplicity in factors:
            own = self._in_field(factor)
            # A relation of the constants may make the first or the last coefficients 0.
            low = next((j for j, c in enumerate(own.coeffs()) if not self._field.is_zero(c)), None)
            if low is None:
                raise Inapplicable(f"{shown(self._function)} divides by zero")
            self.valuation -= low * int(multiplicity)
            self.degree += (self._degree(factor) - own.degree()) * int(multiplicity)
            # With the constant term 1, a cyclotomic factor is the one that `Series` means.
            scale *= own[low] ** int(multiplicity)
            own = own.like(own.coeffs()[low:]) / own[low]
            if self._free.ring.used(factor) == [0]:
                plain = fmpq_poly(own.coeffs())
                order = int((plain / plain[own.degree()]).numer().is_cyclotomic())
                self._poles.append(PoleFactor(plain, int(multiplicity), order))
            elif own.degree():
                self._others.append(PoleFactor(own, int(multiplicity)))
        return scale

    def _likely_orders(self) -> list[int]:
        powers = self._function.atoms(sympy.Pow)
        sums = (power.base for power in powers if power.exp.is_negative and power.base.is_Add)
        degrees = (each.atoms(sympy.Pow) for each in sums if len(each.args) == 2)
        own = {abs(int(p.exp)) for each in degrees for p in each if p.exp.is_Integer}
        return sorted({order for degree in own if degree for order in divisors(degree)})

    def _element(self, polynomial: fmpq_mpoly) -> Coefficient:
        """Return it with the true constants."""
        if polynomial.is_constant():
            return polynomial.coeffs()[0] if polynomial else fmpq(0)
        ring, values = self._field.ring, [self._field.element(atom) for atom in self._atoms]
        if all(isinstance(each, Ratio) and each.polynomials()[1].is_one() for each in values):
            spare = [ring.context.constant(0)] * (polynomial.context().nvars() - len(values))
            images = [*spare, *(each.polynomials()[0] for each in reversed(values))]
            return ring.reduced(
                polynomial.compose(*images, ctx=ring.context), ring.context.constant(1)
            )
        return self._field.element(printing.expanded(polynomial, self._atoms))

    def _in_field(self, polynomial: fmpq_mpoly) -> FieldPolynomial:
        return FieldPolynomial(self._field, map(self._element, self._in_powers(polynomial)))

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
