"""The coefficients of a series: rationals, or FLINT's rational functions in the other symbols.

Anything that is no sum, product or integer power, such as exp(a) or √2, becomes one more
variable, an *atom*. Atoms may be dependent, so each divisor is first shown not to be zero.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import symengine
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from symengine.lib.symengine_wrapper import Complex

from .bridge import Expression, fraction, vanishes

Coefficient = Any

# A higher power is an atom of its own, since a gcd could make it a dense polynomial.
_LARGEST_POWER = 2_000


class Swell(Exception):
    """A fraction would outgrow what a gcd can handle in about a second."""


class Field:
    """`effort` bounds the products of monomials in one operation, past which it raises `Swell`.

    With None for it, the inverse of each sum is one more atom. Nothing then swells, and nothing
    cancels. The symbols have the assumptions that they had in the `originals`.
    """

    def __init__(
        self, effort: float | None = math.inf, originals: Sequence[Expression] = ()
    ) -> None:
        self.effort, self.originals = effort, originals
        self._atoms: dict[Expression, int] = {}
        self.context = fmpq_mpoly_ctx.get(("a", 1))

    def element(self, value: Expression) -> Coefficient:
        if isinstance(value, symengine.Rational):
            return fraction(value)
        if isinstance(value, symengine.Add):
            return sum(map(self.element, value.args))
        if isinstance(value, symengine.Mul):
            return math.prod(map(self.element, value.args))
        if isinstance(value, symengine.Pow):
            return self._power(*value.args)
        if isinstance(value, symengine.Number):
            if not isinstance(value, Complex):
                raise ValueError(f"the expression must be exact and finite, and holds {value}")
            return fraction(value.real_part()) + fraction(value.imaginary_part()) * self._atom(
                symengine.I
            )
        return self._atom(value)

    def _power(self, base: Expression, exponent: Expression) -> Coefficient:
        """Split b^(2t + 1) into (b^t)²·b, so that related powers share an atom."""
        if any(isinstance(part, symengine.Float) for part in (base, exponent)):
            raise ValueError(f"the expression must be exact, and holds {base**exponent}")
        result, exponent = fmpq(1), symengine.expand(exponent)
        for part in exponent.args if isinstance(exponent, symengine.Add) else [exponent]:
            number = part.args[0] if isinstance(part, symengine.Mul) else part
            times = int(number.p) if isinstance(number, symengine.Rational) else 1
            if times == 0:
                continue
            if abs(times) > _LARGEST_POWER:
                times //= abs(times)
            whole = part == times and base != symengine.E
            unit = self.element(base) if whole else self._atom(base ** (part / times))
            if times < 0 and self.is_zero(unit):
                raise ValueError(f"the expression divides by {base}, which is zero")
            result = result * unit**times
        return result

    def _atom(self, value: Expression) -> Ratio:
        index = self._atoms.setdefault(value, len(self._atoms))
        if index == self.context.nvars():
            self.context = fmpq_mpoly_ctx.get(("a", 2 * index))
        return Ratio(self, self.context.gen(index), self.context.constant(1))

    def ratio(self, numerator: fmpq_mpoly, denominator: fmpq_mpoly) -> Ratio:
        """Return a quotient of coprime polynomials, with i² = −1 applied to keep it small."""
        if symengine.I in self._atoms:
            relation = self.context.gen(self._atoms[symengine.I]) ** 2 + 1
            numerator, denominator = numerator % relation, denominator % relation
            common = numerator.gcd(denominator)
            numerator, denominator = numerator / common, denominator / common
        return Ratio(self, numerator, denominator)

    def inverse(self, a: fmpq_mpoly, b: fmpq_mpoly) -> Ratio:
        """Return b/a."""
        if self.effort is None and len(a) > 1:
            atom = self._atom(1 / self._expression(a))
            return atom * Ratio(self, b, b.context().constant(1))  # type: ignore[no-any-return]
        conjugate = self._conjugate(a)
        return self.ratio(b * conjugate, a * conjugate)

    def check_effort(self, *pairs: tuple[fmpq_mpoly, fmpq_mpoly]) -> None:
        """Raise `Swell` if multiplying these, and the gcd that follows, would take too long."""
        for first, second in pairs if self.effort is not None else ():
            # A gcd treats a polynomial as dense in each variable.
            degree = int(first.total_degree() + second.total_degree())
            if max(len(first) * len(second), degree**2 / 10) > (self.effort or 0):
                raise Swell

    def _conjugate(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """Return a factor, not zero, that as a rule clears i from this denominator."""
        one, index = self.context.constant(1), self._atoms.get(symengine.I)
        if index is None or polynomial.degrees()[index] < 1:
            return one
        conjugate = polynomial - 2 * polynomial.derivative(index) * self.context.gen(index)
        return one if self.is_zero(Ratio(self, conjugate, one)) else conjugate

    def is_zero(self, value: Coefficient) -> bool:
        if not isinstance(value, Ratio):
            return bool(value == 0)
        if value.numerator.is_zero():
            return True
        used = zip(self._atoms, value.numerator.degrees(), strict=False)
        # Symbols are independent, and so are 1 and i.
        if all(atom.is_Symbol or degree <= (atom == symengine.I) for atom, degree in used):
            return False
        return vanishes(self._expression(value.numerator), self.originals)

    def expression(self, value: Coefficient) -> Expression:
        """Return the coefficient in SymEngine, with its denominator in factors."""
        if not isinstance(value, Ratio):
            return _number(fmpq(value))
        content, factors = value.denominator.factor()
        powers = (self._expression(factor) ** -int(times) for factor, times in factors)
        return symengine.Mul(self._expression(value.numerator / content), *powers)

    def _expression(self, polynomial: fmpq_mpoly) -> Expression:
        terms = (
            symengine.Mul(
                _number(number),
                *(atom ** int(k) for atom, k in zip(self._atoms, powers, strict=False) if k),
            )
            for powers, number in polynomial.terms()
        )
        return symengine.Add(*terms)


def _number(number: fmpq) -> Expression:
    return symengine.Rational(int(number.p), int(number.q))


class Ratio:
    """A quotient of polynomials in lowest terms. It mixes with `int` and `fmpq`."""

    __slots__ = ("denominator", "field", "numerator")

    def __init__(self, field: Field, numerator: fmpq_mpoly, denominator: fmpq_mpoly) -> None:
        self.field, self.numerator, self.denominator = field, numerator, denominator

    def _parts(self) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        context = self.field.context
        if self.numerator.context() is not context:
            self.numerator = self.numerator.project_to_context(context)
            self.denominator = self.denominator.project_to_context(context)
        return self.numerator, self.denominator

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __add__(self, other: Coefficient) -> Ratio:
        a, b = self._parts()
        if not isinstance(other, Ratio):
            return Ratio(self.field, a + b * other, b)
        c, d = other._parts()
        self.field.check_effort((b, d))
        common = b.gcd(d)
        self.field.check_effort((a, d / common), (c, b / common))
        numerator = a * (d / common) + c * (b / common)
        shared = numerator.gcd(common)
        return Ratio(self.field, numerator / shared, b / common * (d / shared))

    def __mul__(self, other: Coefficient) -> Coefficient:
        a, b = self._parts()
        if not isinstance(other, Ratio):
            return Ratio(self.field, a * other, b) if other else other
        c, d = other._parts()
        self.field.check_effort((a, c), (b, d))
        first, second = a.gcd(d), c.gcd(b)
        return self.field.ratio(a / first * (c / second), b / second * (d / first))

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Ratio:
        a, b = self._parts()
        if exponent < 0:
            return self.field.inverse(a, b) ** -exponent
        return self.field.ratio(a**exponent, b**exponent)
