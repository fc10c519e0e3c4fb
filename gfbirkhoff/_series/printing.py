"""Writes a `Ratio` in SymPy, with an atom for each of its variables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import sympy
from flint import fmpq, fmpq_mpoly

from .._inputs.bridge import rational
from .._runtime import costs
from . import meter
from .ratio import Coefficient, Ratio

Atoms = Sequence[sympy.Expr]

# Factoring is one call into FLINT, which Ctrl-C cannot stop.
_MOST_FACTORED_TERMS, _LARGEST_FACTORED_DEGREE = 5_000, 1_000
# For each pair, first² + sign·second² = 1.
_PYTHAGOREAN = ((sympy.cos, sympy.sin, 1), (sympy.cosh, sympy.sinh, -1))


def expression(value: Coefficient, atoms: Atoms) -> sympy.Expr:
    """Return a fraction, or one for each product of such powers as z^t."""
    if not isinstance(value, Ratio):
        return rational(fmpq(value))
    return sympy.Add(
        *(_fraction(*piece, atoms) for piece in _pieces(_shortened(value, atoms), atoms))
    )


def _pieces(value: Ratio, atoms: Atoms) -> Iterator[tuple[fmpq_mpoly, fmpq_mpoly, fmpq_mpoly]]:
    """Yield each monomial in powers with symbolic exponents, and the fraction beside it."""
    ring, (numerator, denominator) = value.ring, value.parts()
    above = set(ring.used(numerator)) - set(ring.used(denominator))
    places = {ring.place(k) for k in above if atoms[k].is_Pow and atoms[k].exp.free_symbols}
    if len(denominator) == 1 or not places:
        yield ring.context.constant(1), numerator, denominator
        return
    groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    for monomial, number in numerator.terms():
        groups[tuple(k * (place in places) for place, k in enumerate(monomial))][monomial] = number
    for monomial, terms in groups.items():
        power = ring.context.term(1, monomial)
        own = ring.context.from_dict(terms) / power
        common = ring.gcd(own, denominator)
        yield power, own / common, denominator / common


def _fraction(
    power: fmpq_mpoly, numerator: fmpq_mpoly, denominator: fmpq_mpoly, atoms: Atoms
) -> sympy.Expr:
    """Return the numerator multiplied out, over the denominator in factors."""
    content, factors = _factors(denominator)
    powers = (expanded(factor, atoms) ** -int(times) for factor, times in factors)
    return sympy.Mul(expanded(power, atoms), expanded(numerator / content, atoms), *powers)


def expanded(polynomial: fmpq_mpoly, atoms: Atoms) -> sympy.Expr:
    terms = []
    for k in meter.over(range(len(polynomial))):
        meter.charge(costs.SYMPY_TERM)
        exponents = zip(atoms, polynomial.monomial(k)[::-1], strict=False)
        powers = (atom ** int(exponent) for atom, exponent in exponents if exponent)
        terms.append(sympy.Mul(rational(polynomial.coefficient(k)), *powers))
    return sympy.Add(*terms)


def factored(polynomial: fmpq_mpoly, atoms: Atoms) -> sympy.Expr:
    content, factors = _factors(polynomial)
    return sympy.Mul(rational(content), *(expanded(base, atoms) ** int(k) for base, k in factors))


def _factors(polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
    if (
        len(polynomial) > _MOST_FACTORED_TERMS
        or polynomial.total_degree() > _LARGEST_FACTORED_DEGREE
    ):
        return fmpq(1), [(polynomial, 1)]
    return polynomial.factor()  # type: ignore[no-any-return]


def _shortened(value: Ratio, atoms: Atoms) -> Ratio:
    """Apply cos² + sin² = 1 to the numerator, either way round, where that leaves fewer terms."""
    ring, (numerator, denominator) = value.ring, value.parts()
    places = {atoms[index]: ring.place(index) for index in ring.used(numerator)}
    best = numerator
    for atom, first in places.items():
        for function, partner, sign in _PYTHAGOREAN:
            if (
                isinstance(atom, function)
                and (second := places.get(partner(*atom.args))) is not None
            ):
                swap = list(ring.context.gens())
                relation = swap[first] ** 2 + sign * swap[second] ** 2 - 1
                swap[first], swap[second] = swap[second], swap[first]
                other = (best.compose(*swap) % relation.compose(*swap)).compose(*swap)
                best = min(best, best % relation, other, key=len)
    common = 1 if best is numerator else ring.gcd(best, denominator)
    return Ratio(ring, best / common, denominator / common)
