"""From an expression to its coefficients: chooses the domain and the way, and splits into cases."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy

from .._inputs.bridge import Expression
from .._runtime.limits import MAX_SERIES_TERMS, TooLargeError
from . import meter
from .branches import is_single_valued
from .cases import Coefficients, by_cases
from .domain import Domain, TooShort
from .expander import Centre, Expander, NeedsCases, Ramifies
from .far_coefficient import far_coefficient
from .field import Field
from .formulas import Formulas
from .parts import Part
from .ratio import Swell

_LARGEST_RAMIFICATION = 60
# From here on, halving is faster than listing the coefficients before.
_FAR = 200


@dataclass(frozen=True)
class Request:
    """The coefficients of the powers from `start` to `stop` of x − at, or of 1/x at infinity.

    A `start` of None takes all. `values` replaces symbols, as the expression is read.
    """

    node: Expression
    centre: Centre
    start: int | None
    stop: int
    values: Mapping[sympy.Symbol, sympy.Expr] = field(default_factory=dict)


def coefficients(request: Request) -> Coefficients:
    """Return those that are not zero: in lowest terms, or else as sums of fractions."""
    try:
        return _in_any_domain(request)
    except NeedsCases as needed:
        symbols = needed.symbols
    except TooShort:
        raise request.centre.error(request.node, "its O(...) hides a term that is needed") from None

    def in_case(
        values: Mapping[sympy.Symbol, sympy.Expr], least: Mapping[sympy.Symbol, int]
    ) -> Coefficients:
        renamed = {symbol: value.xreplace(values) for symbol, value in request.values.items()}
        centre = replace(request.centre, least=least)
        return _in_any_domain(replace(request, centre=centre, values={**values, **renamed}))

    while True:
        try:
            return by_cases(symbols, in_case)
        except NeedsCases as needed:
            symbols |= needed.symbols
        except TooShort:
            names = ", ".join(sorted(map(str, symbols)))
            cause = f"however large {names} may be, it needs a symbolic power or an O(...) in full"
            raise request.centre.error(request.node, cause) from None


def _in_any_domain(request: Request) -> Coefficients:
    with suppress(Swell):
        return _in_domain(request, Field(request.values))
    try:
        return _in_domain(request, Formulas(request.values))
    except Swell:
        raise TooLargeError("a constant in the expression is too large to work with") from None


def _in_domain(request: Request, domain: Domain) -> Coefficients:
    part, n, has_unknowns = _whole(request.node, request.centre, domain)
    first = -(-part.floor // n)
    powers = range(first if request.start is None else max(first, request.start), request.stop)
    if not powers:
        return {}
    length = powers[-1] * n + 1 - part.floor
    if powers.start == powers[-1] and length > _FAR and part.is_rational_function:
        try:
            return _far(request)
        except Swell:
            if length > MAX_SERIES_TERMS:
                raise TooLargeError(
                    "the rational function, or this coefficient of it, has too many terms"
                ) from None
    if has_unknowns:
        # Unknowns multiply fast, and each one spoils all that follows, so look for the first.
        for k in range(2, (length - 1).bit_length()):
            domain.expression(part.coefficient(part.floor + 2**k - 1))
    part.series(length)
    written = {k: domain.expression(part.coefficient(k * n)) for k in meter.over(powers)}
    return {k: value for k, value in written.items() if value != 0}


def _whole(node: Expression, centre: Centre, domain: Domain) -> tuple[Part, int, bool]:
    """Return the part, in a root of the local variable; that root's degree; and if it has an O."""
    expander = Expander(centre, domain)
    try:
        part = expander.part(node)
    except Ramifies as radical:
        degree = centre.ramification * radical.degree
        if degree > _LARGEST_RAMIFICATION:
            raise centre.branch_point(radical.node) from None
        return _whole(node, replace(centre, ramification=degree), domain)
    if expander.branching:
        if (converted := domain.in_sympy(node)) is not node:
            # The proof needs the very radicals that were expanded, and SymPy may rewrite them.
            return _whole(converted, replace(centre, x=sympy.sympify(centre.x)), domain)
        n = centre.ramification
        valuations = {each: sympy.Rational(v, n) for each, v in expander.branching.items()}
        if not is_single_valued(node, valuations, centre.is_one_sided):
            raise centre.branch_point(next(iter(expander.branching)))
    return part, centre.ramification, bool(expander.unknowns)


def _far(request: Request) -> Coefficients:
    at, local, k = request.centre.at, sympy.Dummy(), request.stop - 1
    x = sympy.sign(at) / local if request.centre.is_one_sided else at + local
    field = Field({**request.values, sympy.sympify(request.centre.x): x})
    value = field.expression(far_coefficient(field, field.element(request.node), local, k))
    return {k: value} if value != 0 else {}
