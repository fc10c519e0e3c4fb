"""A linear recurrence for the coefficients of a function, from a differential equation.

The function is read as a fraction in x and in *atoms* such as exp(x) and √(1 − 4x). If the
derivative of each atom is of the right kind, all derivatives of the function lie in a space of a
finite dimension over the rational functions. So some of them satisfy

    Σ_i p_i(x)·f^(i)(x) = r(x),

with polynomials p_i and r. This holds as an identity in the atoms, and so is proved whatever other
relations those have. Its coefficient of a power of x past the degree of r is the recurrence.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import sympy
from flint import fmpq, fmpq_mpoly

from ..._runtime.messages import shown
from ..._runtime.trials import Inapplicable, too_large
from ..._series import printing
from ..._series.context import Centre
from ..._series.extraction import Request, coefficients
from ..._series.field import Field
from ..._series.lowest_terms import simplified
from ..._series.named_functions import INVERSES, OF_RECIPROCAL, QUOTIENTS
from ..._series.ratio import Coefficient, Ratio, Swell, balanced_sum

WAVES = sympy.sin, sympy.cos, sympy.sinh, sympy.cosh
_BESSELS = sympy.besselj, sympy.besseli
_INTEGRALS = {"log", *INVERSES, *OF_RECIPROCAL}


class Recurrence(NamedTuple):
    """It says that Σ_j polynomials[j](n)·a(n − j) = 0, for all n from `start` on.

    From there on the first polynomial is not 0. Below its lowest power, a Laurent series has zeros.
    """

    polynomials: list[sympy.Expr]
    n: sympy.Symbol
    start: int


def first_values(function: sympy.Expr, x: sympy.Symbol, stop: int) -> dict[int, sympy.Expr]:
    """Return the coefficients below this power that are not 0."""
    return coefficients(Request(function, Centre(x), None, stop))


def recurrence_of(function: sympy.Expr, x: sympy.Symbol) -> Recurrence:
    """Raise Inapplicable unless the function is proved to be D-finite."""
    n = sympy.Dummy("n", integer=True)
    try:
        algebra = _Algebra(function, x, n)
        field, (right, *left) = algebra.field, algebra.equation()
    except Swell:
        raise too_large(
            f"the differential equation of {shown(function)} has too many terms"
        ) from None
    # With s = m + i − j, the term x^j·f^(i) gives x^m the coefficient s(s − 1)⋯(s − i + 1)·a(s).
    terms = [(i, i - j, c) for i, own in enumerate(left) for j, c in algebra.in_powers(own).items()]
    top, index = max(shift for _, shift, _ in terms), field.element(n)
    sums: dict[int, Coefficient] = defaultdict(fmpq)
    for i, shift, c in terms:
        sums[top - shift] += math.prod((index + (shift - top - k) for k in range(i)), start=c)
    fractions = {lag: algebra.parts(each) for lag, each in sums.items()}
    scale = _lcm([below for _, below in fractions.values()])
    polynomials = {lag: above * (scale / below) for lag, (above, below) in fractions.items()}
    exceptions = list(algebra.integer_roots(polynomials[0], n))
    exceptions += (m + top for m in algebra.in_powers(right))
    start = 1 + max(exceptions, default=-1)
    common = reduce(fmpq_mpoly.gcd, polynomials.values())
    numbers = (number for each in polynomials.values() for number in (each / common).coeffs())
    common *= reduce(fmpq.gcd, numbers)
    lags = range(max(polynomials) + 1)
    written = [
        algebra.written(polynomials[lag] / common) if lag in polynomials else sympy.S.Zero
        for lag in lags
    ]
    return Recurrence(written, n, start)


class _Algebra:
    """The fractions in x and in the atoms of a function, with their derivatives."""

    def __init__(self, function: sympy.Expr, x: sympy.Symbol, n: sympy.Symbol) -> None:
        self._function, self._x = function, x
        plain = function.replace(
            lambda node: type(node).__name__ in QUOTIENTS and node.has(x), _as_quotient
        )
        self.field = field = Field.holding([x, n, plain], whole=x)
        # So x has the index 0.
        *_, self._value = map(field.element, (x, n, plain))
        # The derivative of each atom that holds x, by its index. Finding it may bring new atoms.
        self._derivatives: dict[int, Coefficient] = {}
        self._companions: dict[sympy.Expr, sympy.Expr] = {}
        for index, atom in enumerate(field.atoms):
            if x in atom.free_symbols:
                self._derivatives[index] = field.element(self._rule(atom))
        # A divisor may be algebraic, times powers and exponentials. Any other may have many zeros.
        divisor = self.parts(self._value)[1]
        content = divisor.term_content()
        doubtful = [field.atoms[k] for k in field.ring.used(divisor / content)]
        doubtful += (
            atom for k in field.ring.used(content) if not _is_power(atom := field.atoms[k])
        )
        for atom in doubtful:
            if not _is_algebraic(atom, x):
                raise self._refusal(f"it divides by an expression in {shown(atom)}")

    def equation(self) -> list[Coefficient]:
        """Return polynomials −r, p_0, p_1, … of the least order for which an equation is seen."""
        functions = [fmpq(1), self._value]
        while not (multiples := self._dependence(functions)):
            functions.append(self._derivative(functions[-1]))
        scale = self._ratio(_lcm([self.parts(each)[1] for each in multiples]))
        return [each * scale for each in multiples]

    def in_powers(self, polynomial: Coefficient) -> dict[int, Coefficient]:
        """Return the coefficients of a polynomial in x that are not 0."""
        top, bottom = self.parts(polynomial)
        found = (
            (j, Ratio(self.field.ring, c, bottom)) for (j,), c in self._collected(top, [0]).items()
        )
        return {j: c for j, c in found if not self.field.is_zero(c)}

    def integer_roots(self, polynomial: fmpq_mpoly, n: sympy.Symbol) -> Iterator[int]:
        """Yield those that it has for generic values of the parameters."""
        index, ring = self.field.atoms.index(n), self.field.ring
        for factor, _ in polynomial.factor()[1]:
            if ring.used(factor) == [index] and factor.total_degree() == 1:
                root = -factor(*[0] * ring.context.nvars()) / factor.leading_coefficient()
                if root.q == 1:
                    yield int(root.p)
            elif index in ring.used(factor) and not self.field.has_normal_form(ring.used(factor)):
                raise self._refusal(
                    f"the integer roots of {shown(self.written(factor))} cannot be told"
                )

    def parts(self, value: Coefficient) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        context = self.field.ring.context
        return (
            value.polynomials()
            if isinstance(value, Ratio)
            else (context.constant(value), context.constant(1))
        )

    def written(self, polynomial: fmpq_mpoly) -> sympy.Expr:
        return printing.factored(polynomial, self.field.atoms)

    def _rule(self, atom: sympy.Expr) -> sympy.Expr:
        """Return an atom's derivative, if repeating that leads to finitely many products."""
        x = self._x
        if _is_algebraic(atom, x):
            return atom.diff(x)
        if isinstance(atom, _BESSELS) and atom.order.is_number:
            return self._bessel_rule(atom)
        if _is_power(atom):
            base, exponent = atom.as_base_exp()
            if base.has(x) and not exponent.is_number and first_values(base, x, 1).keys() != {0}:
                raise self._refusal(f"the lowest power of {shown(atom)} depends on a symbol")
            inner = (exponent * sympy.log(base)).diff(x)
            derivative = atom * inner
        elif isinstance(atom, WAVES):
            inner, derivative = atom.args[0].diff(x), atom.diff(x)
        elif type(atom).__name__ in _INTEGRALS:
            inner = derivative = atom.diff(x)
        else:
            raise self._refusal(f"it holds {shown(atom)}")
        if not _is_algebraic(inner, x) and not _is_algebraic(simplified(inner), x):
            raise self._refusal(f"it holds {shown(atom)}")
        return derivative

    def _bessel_rule(self, atom: sympy.Expr) -> sympy.Expr:
        """Each needs only one more of the next order, whose derivative leads back to it."""
        (order, z), sign = atom.args, -1 if isinstance(atom, sympy.besselj) else 1
        if not _is_algebraic(z, self._x):
            raise self._refusal(f"it holds {shown(atom)}")
        if atom in self._companions:
            return (self._companions[atom] - order / z * atom) * z.diff(self._x)
        following = atom.func(order + 1, z)
        self._companions[following] = atom
        return (order / z * atom + sign * following) * z.diff(self._x)

    def _derivative(self, value: Coefficient) -> Coefficient:
        def of_polynomial(p: fmpq_mpoly) -> Coefficient:
            position = self.field.ring.position
            return balanced_sum(
                self._ratio(p.derivative(position(k))) * each
                for k, each in self._derivatives.items()
            )

        top, bottom = self.parts(value)
        numerator = of_polynomial(top) + value * of_polynomial(bottom) * -1
        return numerator * self.field.inverse(self._ratio(bottom))

    def _dependence(self, functions: Sequence[Coefficient]) -> list[Coefficient]:
        """Return rational functions of x that combine these to 0, or nothing. The last one is 1."""
        field, common = self.field, _lcm([self.parts(each)[1] for each in functions])
        atoms = [k for k in self._derivatives if k]
        pivots = list[tuple[Any, dict[Any, Coefficient]]]()
        for number, function in enumerate(functions):
            top, bottom = self.parts(function)
            numerator = field.ring.remainder(field.ring.product(top, common / bottom))
            # The entries for the monomials in the atoms, and for how the row was combined.
            row = defaultdict[Any, Coefficient](fmpq, {number: fmpq(1)})
            row |= {key: self._ratio(c) for key, c in self._collected(numerator, atoms).items()}
            for key, pivot in pivots:
                multiple = row[key] * -1
                for place, entry in pivot.items() if multiple else ():
                    row[place] += multiple * entry
            key = next(
                (key for key in row if isinstance(key, tuple) and not field.is_zero(row[key])), None
            )
            if key is None:
                return [row[k] for k in range(len(functions))]
            reciprocal = field.inverse(row[key])
            pivots.append(
                (key, {place: entry * reciprocal for place, entry in row.items() if entry})
            )
        return []

    def _collected(
        self, polynomial: fmpq_mpoly, indices: Sequence[int]
    ) -> dict[tuple[int, ...], fmpq_mpoly]:
        """Return the coefficient of each monomial in these atoms."""
        positions = list(map(self.field.ring.position, indices))
        groups: dict[tuple[int, ...], dict[Any, fmpq]] = defaultdict(dict)
        for exponents, number in polynomial.terms():
            rest = tuple(0 if p in positions else e for p, e in enumerate(exponents))
            groups[tuple(int(exponents[p]) for p in positions)][rest] = number
        return {key: polynomial.context().from_dict(terms) for key, terms in groups.items()}

    def _ratio(self, polynomial: fmpq_mpoly) -> Ratio:
        return Ratio(self.field.ring, polynomial, polynomial.context().constant(1))

    def _refusal(self, cause: str) -> Inapplicable:
        return Inapplicable(
            f"{shown(self._function)} is not D-finite, or cannot be proved to be: {cause}"
        )


def _as_quotient(node: sympy.Expr) -> sympy.Expr:
    above, below = (
        getattr(sympy, name)(*node.args) if name else sympy.S.One
        for name in QUOTIENTS[type(node).__name__]
    )
    return above / below


def _is_power(atom: sympy.Expr) -> bool:
    return bool(atom.is_Pow or isinstance(atom, sympy.exp))


def _is_algebraic(node: sympy.Expr, x: sympy.Symbol) -> bool:
    """Tell whether x stands only in sums, products and rational powers."""
    if node == x or x not in node.free_symbols:
        return True
    is_plain = node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Rational)
    return bool(is_plain) and all(_is_algebraic(each, x) for each in node.args)


def _lcm(polynomials: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    return reduce(lambda a, b: a * (b / a.gcd(b)), polynomials)
