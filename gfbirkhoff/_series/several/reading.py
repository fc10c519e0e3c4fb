"""Reads an expression in several variables as a tree whose leaves are Laurent polynomials.

A divisor, and the argument of a function, is split into its leading term and a small rest h. Then

    (c·x^v·(1 + h))^e = c^e·x^(ve)·Σ C(e, k)·h^k,      F(c + h) = Σ F_k·h^k,

where the F_k come from the series in one variable. Where a leading term cancels, or F is singular
at c, `Irregular` is raised: the coefficients must then be taken one variable at a time.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import sympy
from flint import fmpq

from ..._inputs.polynomials import Exponents, Terms, powers_of, summands_of, terms_of
from ..._runtime.limits import from_logarithm, log_binomial, saturated
from ..._runtime.trials import Inapplicable
from .. import meter
from ..context import Centre
from ..extraction import Request, coefficients
from ..lazy import LazySum
from ..ratio import Coefficient, Ratio
from .boxes import Boxes, Change
from .exponents import is_small, minus, plus, times

# The fixed cost of a product, in products of monomials.
_OPERATION = 2000
# Of so many products of the terms of a series, about one lies in the box.
_SHARE_IN_BOX = 2


class Irregular(Exception):
    """The expression is not of the kind that is read here."""


class Extent(NamedTuple):
    """Bounds on a series within a box: its degrees, its terms, and the work to find it."""

    degrees: Exponents
    terms: float
    work: float

    @classmethod
    def within(cls, box: Exponents, degrees: Exponents, terms: float, work: float) -> Extent:
        degrees = tuple(map(min, box, degrees))
        volume = saturated(math.prod(degree + 1 for degree in degrees))
        return cls(degrees, min(terms, volume), saturated(work))


class Operand(ABC):
    """A series whose monomials are x^leading times products of the `steps`, which are small.

    After a change of the variables it is y^least times a power series, which `series` returns. The
    change need only serve the steps that are `needed`.
    """

    leading: Exponents
    steps: set[Exponents]
    needed: set[Exponents]

    @abstractmethod
    def least(self, change: Change) -> Exponents: ...

    @abstractmethod
    def extent(self, change: Change, box: Exponents) -> Extent: ...

    @abstractmethod
    def series(self, boxes: Boxes, change: Change, box: Exponents) -> Ratio: ...

    def check(self, boxes: Boxes, change: Change) -> None:
        """Raise `Irregular` if the series starts sooner than it seems, as 1/(exp(x) − 1) does."""
        self.series(boxes, change, times(self.leading, 0))


class _Polynomial(Operand):
    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self.leading = min(terms)
        self.steps = {minus(vector, self.leading) for vector in terms if vector != self.leading}
        self.needed = set()

    def least(self, change: Change) -> Exponents:
        return _lowest(list(map(change, self._terms)))

    def extent(self, change: Change, box: Exponents) -> Extent:
        degrees = minus(_highest(list(map(change, self._terms))), self.least(change))
        return Extent.within(box, degrees, len(self._terms), len(self._terms))

    def series(self, boxes: Boxes, change: Change, box: Exponents) -> Ratio:
        least, element = self.least(change), boxes.field.element
        return boxes.polynomial(
            {minus(change(vector), least): element(c) for vector, c in self._terms.items()}, box
        )


class _Sum(Operand):
    def __init__(self, terms: Sequence[Operand]) -> None:
        self._terms = terms
        self.leading = min(term.leading for term in terms)
        offsets = {minus(term.leading, self.leading) for term in terms}
        self.steps = set(filter(is_small, offsets)).union(*(term.steps for term in terms))
        self.needed = set[Exponents]().union(*(term.needed for term in terms))

    def least(self, change: Change) -> Exponents:
        return _lowest([term.least(change) for term in self._terms])

    def extent(self, change: Change, box: Exponents) -> Extent:
        degrees, terms, work = times(box, 0), 0.0, 0.0
        for term, offset in self._inside(change, box):
            own = term.extent(change, minus(box, offset))
            degrees = _highest([degrees, plus(own.degrees, offset)])
            terms, work = terms + own.terms, work + own.work
        return Extent.within(box, degrees, terms, work)

    def series(self, boxes: Boxes, change: Change, box: Exponents) -> Ratio:
        inside = dict(self._inside(change, box))
        for term in self._terms:
            if term not in inside:
                term.check(boxes, change)
        return boxes.total(
            term.series(boxes, change, minus(box, offset)) * boxes.monomial(offset)
            for term, offset in inside.items()
        )

    def _inside(self, change: Change, box: Exponents) -> Iterator[tuple[Operand, Exponents]]:
        """Yield the terms that start within the box, and where they do."""
        least = self.least(change)
        for term in self._terms:
            offset = minus(term.least(change), least)
            if min(minus(box, offset)) >= 0:
                yield term, offset


class Factored(Operand):
    def __init__(self, factors: Sequence[Operand]) -> None:
        self.factors = factors
        self.leading = reduce(plus, (factor.leading for factor in factors))
        self.steps = set[Exponents]().union(*(factor.steps for factor in factors))
        self.needed = set[Exponents]().union(*(factor.needed for factor in factors))

    def least(self, change: Change) -> Exponents:
        return reduce(plus, (factor.least(change) for factor in self.factors))

    def extent(self, change: Change, box: Exponents) -> Extent:
        def multiplied(first: Extent, second: Extent) -> Extent:
            terms, degrees = first.terms * second.terms, plus(first.degrees, second.degrees)
            return Extent.within(box, degrees, terms, first.work + second.work + terms)

        return reduce(multiplied, (factor.extent(change, box) for factor in self.factors))

    def series(self, boxes: Boxes, change: Change, box: Exponents) -> Ratio:
        factors = (factor.series(boxes, change, box) for factor in self.factors)
        return reduce(lambda first, second: boxes.product(first, second, box), factors)


class _Composition(Operand):
    """The series Σ F_k·h^k, where the inner series is c + h."""

    _inner: Operand
    # F is a polynomial of this degree, if it is one.
    _degree: int | None = None

    @abstractmethod
    def _taylor(self, boxes: Boxes, c: Coefficient, count: int) -> Iterator[Coefficient]:
        """Yield so many F_k."""

    def extent(self, change: Change, box: Exponents) -> Extent:
        degrees, terms, work = self._inner.extent(change, box)
        reach = sum(most for most, degree in zip(box, degrees, strict=True) if degree)
        count = reach if self._degree is None else min(reach, self._degree)
        products = from_logarithm(log_binomial(count, max(0, terms - 1)))
        own = Extent.within(box, times(degrees, count), products, 0)
        # Unless the inner terms are independent, a monomial comes up in many of the powers.
        listed = max(own.terms, min(products, own.terms * count) / _SHARE_IN_BOX)
        return own._replace(work=saturated(work + listed * terms + _OPERATION * count))

    def series(self, boxes: Boxes, change: Change, box: Exponents) -> Ratio:
        inner = self._inner.series(boxes, change, box)
        c = boxes.constant_term(inner)
        rest = inner + c * -1
        count = 1 + _most_factors(boxes, rest, box, self._degree)

        def terms() -> Iterator[Coefficient]:
            power, taylor = boxes.monomial(times(box, 0)), self._taylor(boxes, c, count)
            for _ in meter.over(range(count)):
                yield power * next(taylor)
                if not (power := boxes.product(power, rest, box)):
                    return

        return boxes.total(terms())


class _Power(_Composition):
    def __init__(self, base: Operand, exponent: int) -> None:
        self._inner, self._exponent = base, exponent
        self._degree = exponent if exponent > 0 else None
        self.leading, self.steps = times(base.leading, exponent), base.steps
        self.needed = base.needed if exponent > 0 else base.steps

    def least(self, change: Change) -> Exponents:
        return times(self._inner.least(change), self._exponent)

    def _taylor(self, boxes: Boxes, c: Coefficient, count: int) -> Iterator[Coefficient]:
        field, exponent, binomial = boxes.field, self._exponent, fmpq(1)
        if exponent < 0 and field.is_zero(c):
            raise Irregular
        for k in range(count):
            yield field.power(c, exponent - k) * binomial if k != exponent else binomial
            binomial *= fmpq(exponent - k, k + 1)


class _Function(_Composition):
    """F(argument), where F is an expression in the symbol z."""

    def __init__(self, function: sympy.Expr, z: sympy.Symbol, argument: Operand) -> None:
        self.leading = times(argument.leading, 0)
        if argument.leading < self.leading:
            raise Irregular
        # With a term 0, the inner series is counted from the monomial 1 on.
        self._inner = _Sum([_Polynomial({self.leading: sympy.S.Zero}), argument])
        self._function, self._z = function, z
        self.steps = self.needed = self._inner.steps

    def least(self, change: Change) -> Exponents:
        return self.leading

    def _taylor(self, boxes: Boxes, c: Coefficient, count: int) -> Iterator[Coefficient]:
        found = taylor_coefficients(self._function, self._z, boxes.field.expression(c), count)
        if found is None or min(found, default=0) < 0:
            raise Irregular
        return (boxes.field.element(found.get(k, sympy.S.Zero)) for k in range(count))


def _most_factors(boxes: Boxes, rest: Ratio, box: Exponents, degree: int | None) -> int:
    """Return a bound on the powers of a series with no constant term that reach into the box."""
    degrees = boxes.degrees(rest)
    if len(rest.polynomials()[0]) == 1:
        count = min(most // own for most, own in zip(box, degrees, strict=True) if own)
    else:
        count = sum(most for most, own in zip(box, degrees, strict=True) if own)
    return count if degree is None else min(count, degree)


def taylor_coefficients(
    function: sympy.Expr, z: sympy.Symbol, c: sympy.Expr, stop: int
) -> dict[int, sympy.Expr] | None:
    """Return the Laurent coefficients at z = c, or None unless F is meromorphic there."""
    # Along a cut there is a series for real steps only. The factor 1 + i rules that out.
    oblique = function.xreplace({z: c + (1 + sympy.I) * z})
    try:
        coefficients(Request(oblique, Centre(z), None, 1))
        found = coefficients(Request(function, Centre(z, c), None, stop))
    except Inapplicable:
        return None
    is_conditional = any(value.has(sympy.Piecewise) for value in found.values())
    return None if is_conditional or (c == 0 and _has_symbolic_power(function, z)) else found


def _has_symbolic_power(function: sympy.Expr, z: sympy.Symbol) -> bool:
    return bool(function.is_Pow and function.base == z and function.exp.free_symbols)


def function_of(
    node: sympy.Expr, variables: Sequence[sympy.Symbol], z: sympy.Symbol
) -> tuple[sympy.Expr, sympy.Expr] | None:
    """Return F(z) and g such that the node is F(g), for an F that holds none of the variables."""
    if isinstance(node, LazySum) or not (node.is_Function or node.is_Pow):
        return None
    if not all(isinstance(each, sympy.Expr) for each in node.args):
        return None
    varying = [each for each in node.args if not each.free_symbols.isdisjoint(variables)]
    if len(varying) == 1:
        arguments = (z if each is varying[0] else each for each in node.args)
        return node.func(*arguments), varying[0]
    return (sympy.exp(z), node.exp * sympy.log(node.base)) if node.is_Pow else None


def read(node: sympy.Expr, variables: Sequence[sympy.Symbol]) -> Operand:
    """Return the tree of an expression, or raise `Irregular`."""
    terms = terms_of(node, variables)
    if terms is not None:
        return _Polynomial(terms or {(0,) * len(variables): sympy.S.Zero})
    if node.is_Add:
        return _Sum([read(term, variables) for term in summands_of(node)])
    if node.is_Mul or (node.is_Pow and node.exp.is_Integer):
        return read_product(node, variables)
    z = sympy.Dummy()
    if (found := function_of(node, variables, z)) is None:
        raise Irregular
    return _Function(found[0], z, read(found[1], variables))


def read_product(node: sympy.Expr, variables: Sequence[sympy.Symbol]) -> Factored:
    """Return the tree of an expression as a product, whose first factor is a monomial."""
    monomial, factors = [], []
    for base, exponent in powers_of(node):
        if base in variables or base.free_symbols.isdisjoint(variables):
            monomial.append(sympy.Pow(base, exponent, evaluate=False))
        else:
            own = read(base, variables)
            factors.append(own if exponent == 1 else _Power(own, exponent))
    return Factored([read(sympy.Mul(*monomial, evaluate=False), variables), *factors])


def _lowest(vectors: Sequence[Exponents]) -> Exponents:
    return tuple(map(min, zip(*vectors, strict=True)))


def _highest(vectors: Sequence[Exponents]) -> Exponents:
    return tuple(map(max, zip(*vectors, strict=True)))
