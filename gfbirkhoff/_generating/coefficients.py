"""Derivatives and coefficients of a combination, as combinations. No term is built.

A symbol x is first moved out of the values, so that the sums hold it only in the points y(x) of
their marks. Let D raise the order of a mark by 1, which differentiates it in its point.

  - The derivative in x is Σ_marks y′(x)·D, by the chain rule.
  - If each point is a monomial c·x^m, the exponent of x is itself a statistic, and the coefficient
    of x^k is a slice.
  - Otherwise Taylor's theorem gives the series: F(y + δ) = exp(δ·D) F(y).
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import sympy

from .._geometry.form import Form
from .._inputs.polynomials import is_laurent, laurent_terms
from .._runtime.messages import shown
from .._runtime.plans import execute
from .._runtime.trials import Inapplicable
from .._series.cases import Coefficients
from .._series.context import Centre
from .._series.extraction import Request, coefficients
from .._series.meter import metered
from .combination import Combination
from .summand import Mark, Summand, check_finite_at_zero
from .values.choice import Wanted, value

Addend: TypeAlias = Summand | sympy.Expr


def derivative(combination: Combination, x: sympy.Symbol) -> Combination:
    """Return the derivative in a symbol that t does not hold."""
    parts = [combination.polynomial.diff(x)]
    for summand in combination.summands:
        parts.append(replace(summand, factor=summand.factor.diff(x)))
        separated = summand.separated(x)
        for number, point in _points_with(separated, x).items():
            chained = replace(separated, factor=separated.factor * point.diff(x))
            parts.append(_raised(chained, {number: (1, point)}))
    return combination.of(parts)


def _points_with(summand: Summand, x: sympy.Symbol) -> dict[int, sympy.Expr]:
    """Return the points that hold x, by the numbers of their marks."""
    points = enumerate(mark.point for mark in summand.marks)
    return {k: point for k, point in points if point is not None and x in point.free_symbols}


def _raised(summand: Summand, changes: Mapping[int, tuple[int, sympy.Expr]]) -> Summand:
    """Raise the orders of some marks by these steps, and move them to these points."""
    marks = list(summand.marks)
    for number, (step, point) in changes.items():
        marks[number] = Mark(marks[number].statistic, marks[number].order + step, point)
    return replace(summand, marks=tuple(marks))


def coefficient_in(combination: Combination, x: sympy.Symbol, k: int) -> Combination:
    """Return the coefficient of x^k in a function that is a Laurent polynomial in x."""
    if is_graded(combination, x):
        return sliced(combination, x, k)
    held = [e for summand in combination.parts for e in (summand.factor, *summand.arguments)]
    if x not in combination.dilation_symbols and all(is_laurent(e, {x}) for e in held):
        with suppress(Inapplicable):  # A value may have a pole at 0.
            return taylor(combination, x, sympy.S.Zero, k, k + 1).get(k, combination.of([]))
        if combination.has_integer_t:
            polynomial = execute(value(combination, Wanted.POLYNOMIAL), "the expansion")
            terms = laurent_terms(polynomial, x)
            if terms is not None:
                return combination.of([terms.get(k, sympy.S.Zero)])
    raise Inapplicable(
        f"coeff needs a Laurent polynomial in {x}: for a coefficient of its series, use "
        "gfb.laurent_coefficient"
    )


def in_factors(combination: Combination, x: sympy.Expr, k: int) -> Combination:
    """Return the coefficient of x^k, for an x such as π or sin(u) that only the factors hold."""
    summed = combination.symbols | combination.dilation_symbols
    arguments = sympy.Tuple(*(a for summand in combination.summands for a in summand.arguments))
    if x.is_Number or arguments.has(x) or not summed.isdisjoint(x.free_symbols):
        raise Inapplicable(f"z must be a monomial in symbols, and is {shown(x)}")
    scaled = (replace(s, factor=s.factor.expand().coeff(x, k)) for s in combination.summands)
    return combination.of([*scaled, combination.polynomial.expand().coeff(x, k)])


def is_graded(combination: Combination, x: sympy.Symbol) -> bool:
    """Tell whether x stands only in monomials among the values, so that `sliced` applies."""
    points = (p for s in combination.summands for p in _points_with(s.separated(x), x).values())
    return (
        x not in combination.dilation_symbols
        and all(is_laurent(summand.factor, {x}) for summand in combination.parts)
        and all(_is_monomial(point, x) for point in points)
    )


def _is_monomial(expression: sympy.Expr, x: sympy.Symbol) -> bool:
    terms = laurent_terms(expression, x)
    return terms is not None and len(terms) == 1


def sliced(combination: Combination, x: sympy.Symbol, k: int) -> Combination:
    """Return the coefficient of x^k in a combination that `is_graded`."""
    parts: list[Addend] = [_terms(combination.polynomial, x).get(k, sympy.S.Zero)]
    for summand in combination.summands:
        parts += _slices(summand, x, k)
    return combination.of(parts)


def _slices(summand: Summand, x: sympy.Symbol, k: int) -> Iterator[Summand]:
    """Yield summands that add up to the coefficient of x^k in this one.

    Each power x^p in the factor asks for the slice on which the exponent of x is k − p.
    """
    rest, exponent = graded(summand, x)
    for power, factor in _terms(summand.factor, x).items():
        if exponent.entries:
            yield replace(rest, factor=factor, marks=(*rest.marks, Mark(exponent, k - power)))
        elif exponent.constant + power == k:
            yield replace(rest, factor=factor)


def graded(summand: Summand, x: sympy.Symbol) -> tuple[Summand, Form]:
    """Return the summand at x = 1, but for its factor, and the statistic that is the exponent of x.

    A mark at the point c·x^m becomes one at c, and adds m·(ℓ(M) − order) to that exponent.
    """
    separated = summand.separated(x)
    weights, constant = Counter[int](), 0
    changes = {}
    for number, point in _points_with(separated, x).items():
        ((power, c),) = _terms(point, x).items()
        statistic, order, _ = separated.marks[number]
        weights.update({coordinate: power * weight for coordinate, weight in statistic.entries})
        constant += power * (statistic.constant - order)
        changes[number] = 0, c
    return _raised(separated, changes), Form.of(weights, constant)


def _terms(expression: sympy.Expr, x: sympy.Symbol) -> dict[int, sympy.Expr]:
    """Return the coefficient of each power of x, in what is known to be a Laurent polynomial."""
    terms = laurent_terms(expression, x)
    assert terms is not None
    return terms


def taylor(
    combination: Combination, x: sympy.Symbol, at: sympy.Expr, start: int | None, stop: int
) -> dict[int, Combination]:
    """Return the coefficients of the powers of x − at, from `start` or the lowest, below `stop`.

    With a symbol D for each mark, expand factor·exp(Σ D·(y(x) − y(at))) in x. In its coefficients,
    each D^j stands for raising that mark's order by j, at the point y(at).

    Raise Inapplicable unless x stands only in the factors, and in values that are analytic there.
    """
    if x in combination.dilation_symbols or at.is_infinite:
        raise Inapplicable(f"the series in {x} at {at} needs the terms of the generating function")
    series = partial(_series, x=x, at=at)
    parts: dict[int, list[Addend]] = defaultdict(list)
    for k, constant in series(combination.polynomial, start, stop).items():
        parts[k].append(constant)
    for summand in combination.summands:
        separated = summand.separated(x)
        points = _points_with(separated, x)
        origins = {number: _limit(point, x, at) for number, point in points.items()}
        for number, origin in origins.items():
            if origin == 0:
                check_finite_at_zero(summand.product, separated.marks[number].statistic)
        operators = {number: sympy.Dummy("D") for number in points}
        shift = sympy.Add(*(operators[n] * (points[n] - origins[n]) for n in points))
        for k, operator in series(summand.factor * sympy.exp(shift), start, stop).items():
            for steps, factor in _monomials(operator, list(operators.values())):
                changes = {n: (step, origins[n]) for n, step in zip(points, steps, strict=True)}
                parts[k].append(_raised(replace(separated, factor=factor), changes))
    return {k: combination.of(parts[k]) for k in sorted(parts)}


def _series(
    expression: sympy.Expr, start: int | None, stop: int, *, x: sympy.Symbol, at: sympy.Expr
) -> Coefficients:
    """Return the coefficients of an ordinary expression, which holds no sum over points."""
    if x not in expression.free_symbols:
        return {0: expression} if expression != 0 and (start or 0) <= 0 < stop else {}
    request = Request(expression, Centre(x, at), start, stop)
    return execute(metered(partial(coefficients, request)), f"the series in {x}")


def _limit(point: sympy.Expr, x: sympy.Symbol, at: sympy.Expr) -> sympy.Expr:
    """Return the limit of a mark's point as x tends to `at`, or raise Inapplicable at a pole."""
    found = _series(point, None, 1, x=x, at=at)
    if min(found, default=0) < 0:
        raise Inapplicable(f"the value {shown(point)} has a pole at {x} = {at}")
    return found.get(0, sympy.S.Zero)


def _monomials(
    operator: sympy.Expr, symbols: list[sympy.Dummy]
) -> list[tuple[tuple[int, ...], sympy.Expr]]:
    """Return the exponents and the coefficient of each monomial in these symbols."""
    if operator.free_symbols.isdisjoint(symbols):
        return [((0,) * len(symbols), operator)]
    polynomial = operator.as_poly(*symbols)
    if polynomial is None:
        raise Inapplicable("the series has cases, and needs the terms of the generating function")
    return [*polynomial.terms()]
