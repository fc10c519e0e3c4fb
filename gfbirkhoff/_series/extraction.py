"""Finds the coefficients of an expression, and starts again whenever an attempt needs more.

What an expression needs shows only while it is expanded. So the simplest way is tried first, and an
exception says what to change:

- `NeedsCases`: a symbol stands in an exponent of x, so its values are split into cases. If it
  stands in a floor too, they are first split into residue classes.
- `Swell`: coefficients in lowest terms grow too large, so they are left as `Formulas`.
- `Ramifies`: a radical has fractional powers of x, so the local variable becomes a root of itself.

All the coefficients up to the last one wanted are then listed. Those of a rational function may
instead be found one by one, by the halving of `far_coefficient.py`. `sizes.py` has both estimates.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import symengine
import sympy

from .._inputs.bridge import Expression
from .._runtime.limits import MAX_SERIES_TERMS, from_logarithm, require_memory, saturated
from .._runtime.planner import Candidate, cheapest
from .._runtime.plans import Plan
from .._runtime.runner import Runner
from .._runtime.trials import Inapplicable, too_large
from . import meter
from .branches import is_single_valued
from .cases import Coefficients, by_cases
from .context import Centre
from .domain import Domain, TooShort
from .expander import Expander, NeedsCases, Ramifies
from .far_coefficient import far_coefficient
from .field import Field
from .formulas import Formulas
from .parts import Part
from .ratio import Swell
from .residue_classes import by_classes, period_in
from .sizes import size_of
from .truncated import bytes_in, ceiling_quotient

# An expression that needs a root of x of a higher degree is taken to have a branch point.
_LARGEST_RAMIFICATION = 60
# So few coefficients are listed in less time than an estimate takes.
_SHORT = 32
# A series longer than the first is tried at shorter lengths, down to the second.
_LONG, _SHORTEST_TRIAL = 20_000, 500


@dataclass(frozen=True)
class Request:
    """Asks for the coefficients of (x − at)^k, or of (±1/x)^k at ±∞, for start ≤ k < stop.

    A `start` of None asks for all below `stop`. `values` replaces symbols as the node is read.
    """

    node: Expression
    centre: Centre
    start: int | None
    stop: int
    values: Mapping[sympy.Symbol, sympy.Expr] = field(default_factory=dict)
    # Only every so many of the coefficients from `start` on are wanted.
    step: int = 1


class _Reading(NamedTuple):
    """A whole expression as a part, in a local variable u with x − at = u^ramification."""

    part: Part
    ramification: int
    has_error_terms: bool


def coefficients(request: Request) -> Coefficients:
    """Return the coefficients that are not zero: in lowest terms, or else as sums of fractions."""
    try:
        return _in_any_domain(request)
    except NeedsCases as needed:
        symbols = needed.symbols
    except TooShort:
        raise request.centre.error(request.node, "its O(...) hides a term that is needed") from None
    try:
        return _in_all_cases(request, symbols)
    except Inapplicable:
        # To look for a floor in a large sum takes seconds, so it waits until one may matter.
        library = sympy if isinstance(request.node, sympy.Basic) else symengine
        if not request.node.atoms(library.floor):
            raise
    return _in_all_classes(request, symbols)


def _in_all_classes(request: Request, symbols: set[sympy.Symbol]) -> Coefficients:
    """Split into the residue classes of the first of these symbols that stands in a floor."""
    node = sympy.sympify(request.node).xreplace(request.values)
    centre = replace(request.centre, x=sympy.sympify(request.centre.x))

    def in_class(expression: sympy.Expr) -> Coefficients:
        return coefficients(replace(request, node=expression, centre=centre, values={}))

    for symbol in sympy.ordered(symbols):
        # The series of a lazy sum is known by that very node, and the centre must stay put.
        is_free = not (centre.sources or centre.at.has(symbol))
        if is_free and (period := period_in(node, symbol)) > 1:
            return by_classes(node, symbol, period, in_class)
    return _in_all_cases(request, symbols)


def _in_all_cases(request: Request, symbols: set[sympy.Symbol]) -> Coefficients:
    """Split into cases by these symbols, and by any more that turn up in an exponent of x."""

    def in_case(
        values: Mapping[sympy.Symbol, sympy.Expr], lower_bounds: Mapping[sympy.Symbol, int]
    ) -> Coefficients:
        renamed = {symbol: value.xreplace(values) for symbol, value in request.values.items()}
        centre = replace(request.centre, lower_bounds=lower_bounds)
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
    """Try the coefficients in lowest terms first, and as unexpanded formulas if those swell."""
    with suppress(Swell):
        return _in_domain(request, Field(request.values))
    try:
        return _in_domain(request, Formulas(request.values))
    except Swell:
        raise too_large("a constant in the expression is too large to work with") from None


def _in_domain(request: Request, domain: Domain) -> Coefficients:
    part, n, has_error_terms = _read(request.node, request.centre, domain)
    # The power k of x − at is the power k·n of the local variable.
    start, step = ceiling_quotient(part.valuation_bound, n), request.step
    if request.start is not None:
        start = request.start + max(0, ceiling_quotient(start - request.start, step)) * step
    powers = range(start, request.stop, step)
    if not powers:
        return {}
    length = powers[-1] * n + 1 - part.valuation_bound
    if has_error_terms:
        _check_early_coefficients(part, length)
    if length <= _SHORT or not part.is_rational_function:
        return _by_listing(part, powers, n)
    size, count = size_of(part), (powers[-1] - start) // step + 1

    def halved(runner: Runner) -> Coefficients:
        try:
            return _by_halving(request, powers)
        except Swell:
            if part.is_symbolic and length > MAX_SERIES_TERMS:
                raise too_large(
                    "the rational function, or this coefficient of it, has too many terms"
                ) from None
        return _by_listing(part, powers, n)

    listing = Plan(lambda runner: _by_listing(part, powers, n), *size.listing(length))
    halving = Plan(halved, *size.halving(length, count))
    if part.is_symbolic:
        # Where fractions swell the two give different forms, so sizes must choose.
        return meter.run(halving if size.favours_halving(length, count) else listing)
    ways = Candidate("listing", lambda: listing), Candidate("halving", lambda: halving)
    return meter.run(cheapest("a coefficient of a rational function", ways))


def _by_listing(part: Part, powers: range, n: int) -> Coefficients:
    """Return the coefficients of these powers of u^n that are not zero."""
    length = powers[-1] * n + 1 - part.valuation_bound
    if length > _LONG and not part.is_symbolic:
        _try_shorter(part, length)
    # Expand once to the full length, and not again for each coefficient.
    end = ceiling_quotient(part.valuation_bound + len(part.series(length)), n)
    powers = range(powers.start, min(powers.stop, end), powers.step)
    written = {k: part.domain.expression(part.coefficient(k * n)) for k in meter.over(powers)}
    return {k: value for k, value in written.items() if value != 0}


def _try_shorter(part: Part, length: int) -> None:
    """Expand to a 4th, a 16th, ... of the length, so that a hopeless job is refused early.

    The time grows at least in proportion to the length, and the memory as it did in the last step.
    """
    memory = math.inf
    for shift in reversed(range(2, (length // _SHORTEST_TRIAL).bit_length(), 2)):
        seconds_before, memory_before = meter.spent(), memory
        memory = 1 + bytes_in(part.series(length >> shift))
        meter.foresee((meter.spent() - seconds_before) * saturated(2**shift))
        growth = from_logarithm(math.log(max(1, memory / memory_before)) * shift / 2)
        require_memory(memory * growth, "the series")


def _check_early_coefficients(part: Part, length: int) -> None:
    """Raise TooShort if the 4th, 8th, 16th, ... coefficient before the last holds an unknown.

    As a rule an unknown spoils all later coefficients too, and those are costly to compute.
    """
    count = 4
    while count < length:
        part.domain.expression(part.coefficient(part.valuation_bound + count - 1))
        count *= 2


def _read(node: Expression, centre: Centre, domain: Domain) -> _Reading:
    """Read an expression with the ramification that it needs, and refuse a true branch point."""
    expander = Expander(centre, domain)
    try:
        part = expander.part(node)
    except Ramifies as radical:
        ramification = centre.ramification * radical.degree
        if ramification > _LARGEST_RAMIFICATION:
            raise centre.branch_point(radical.node) from None
        return _read(node, replace(centre, ramification=ramification), domain)
    if expander.branching:
        converted = domain.in_sympy(node)
        if converted is not node:
            # The proof needs the very radicals that were expanded, and SymPy may rewrite them.
            return _read(converted, replace(centre, x=sympy.sympify(centre.x)), domain)
        n = centre.ramification
        valuations = {each: sympy.Rational(v, n) for each, v in expander.branching.items()}
        if not is_single_valued(node, valuations, centre.is_one_sided):
            raise centre.branch_point(next(iter(expander.branching)))
    return _Reading(part, centre.ramification, expander.error_terms > 0)


def _by_halving(request: Request, powers: range) -> Coefficients:
    """Return those of these coefficients of a rational function that are not zero."""
    at = request.centre.at
    u = sympy.Dummy()
    x = sympy.sign(at) / u if request.centre.is_one_sided else at + u
    field = Field({**request.values, sympy.sympify(request.centre.x): x})
    function = field.element(request.node)
    found = {k: far_coefficient(field, function, u, k) for k in meter.over(powers)}
    return {k: field.expression(value) for k, value in found.items() if value}
