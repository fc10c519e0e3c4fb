"""Writes a `Ratio` in SymPy, with an atom in place of each of its variables.

A fraction is written with its numerator multiplied out and its denominator in factors. Two more
steps make it easier to read:

- cos² + sin² = 1 and cosh² − sinh² = 1 are applied to the numerator where they shorten it.
- Powers with symbolic exponents are collected, so that (1 − z·z^t)/(1 − z) is written as the two
  fractions z·z^t/(z − 1) and −1/(z − 1).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_mpoly

from .._inputs.bridge import rational
from .._runtime import costs
from . import meter
from .ratio import Coefficient, Ratio

# What each variable of the ring stands for, by its index.
Atoms = Sequence[sympy.Expr]

# Factoring is one call into FLINT, which Ctrl-C cannot stop.
_MOST_FACTORED_TERMS = 5_000
_LARGEST_FACTORED_DEGREE = 1_000
# The triples (f, g, sign) for which f² + sign·g² = 1.
_PYTHAGOREAN = ((sympy.cos, sympy.sin, 1), (sympy.cosh, sympy.sinh, -1))


class _Fraction(NamedTuple):
    """The term monomial·numerator/denominator."""

    monomial: fmpq_mpoly
    numerator: fmpq_mpoly
    denominator: fmpq_mpoly


def expression(value: Coefficient, atoms: Atoms) -> sympy.Expr:
    """Return the value as one fraction, or as one for each product of powers such as z^t."""
    if not isinstance(value, Ratio):
        return rational(fmpq(value))
    fractions = _by_symbolic_powers(_shortened(value, atoms), atoms)
    return sympy.Add(*(_written(fraction, atoms) for fraction in fractions))


def _by_symbolic_powers(value: Ratio, atoms: Atoms) -> Iterator[_Fraction]:
    """Yield fractions that add up to the value, one for each monomial in atoms such as z^t.

    An atom that occurs in the denominator is not collected, and nothing is split over a monomial.
    """
    ring = value.ring
    numerator, denominator = value.polynomials()
    indices = set(ring.used(numerator)) - set(ring.used(denominator))
    positions = {ring.position(k) for k in indices if atoms[k].is_Pow and atoms[k].exp.free_symbols}
    if len(denominator) == 1 or not positions:
        yield _Fraction(ring.context.constant(1), numerator, denominator)
        return
    groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    for exponents, number in numerator.terms():
        collected = tuple(k if position in positions else 0 for position, k in enumerate(exponents))
        groups[collected][exponents] = number
    for collected, terms in groups.items():
        monomial = ring.context.term(1, collected)
        cofactor = ring.context.from_dict(terms) / monomial
        common = ring.gcd(cofactor, denominator)
        yield _Fraction(monomial, cofactor / common, denominator / common)


def _written(fraction: _Fraction, atoms: Atoms) -> sympy.Expr:
    """Return the fraction with its numerator multiplied out, and its denominator in factors."""
    content, factors = _factors(fraction.denominator)
    return sympy.Mul(
        expanded(fraction.monomial, atoms),
        expanded(fraction.numerator / content, atoms),
        *(expanded(factor, atoms) ** -int(multiplicity) for factor, multiplicity in factors),
    )


def expanded(polynomial: fmpq_mpoly, atoms: Atoms) -> sympy.Expr:
    """Return the polynomial as a sum of monomials in the atoms."""
    terms = []
    for k in meter.over(range(len(polynomial))):
        meter.charge(costs.SYMPY_TERM)
        # Positions run the other way from indices, and the context may have spare variables.
        exponents = zip(atoms, polynomial.monomial(k)[::-1], strict=False)
        powers = (atom ** int(exponent) for atom, exponent in exponents if exponent)
        terms.append(sympy.Mul(rational(polynomial.coefficient(k)), *powers))
    return sympy.Add(*terms)


def factored(polynomial: fmpq_mpoly, atoms: Atoms) -> sympy.Expr:
    """Return the polynomial as a product of its factors over ℚ, unless it is very large."""
    content, factors = _factors(polynomial)
    return sympy.Mul(rational(content), *(expanded(base, atoms) ** int(k) for base, k in factors))


def _factors(polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
    """Return a constant, and the factors with their multiplicities. A large one is left whole."""
    if (
        len(polynomial) > _MOST_FACTORED_TERMS
        or polynomial.total_degree() > _LARGEST_FACTORED_DEGREE
    ):
        return fmpq(1), [(polynomial, 1)]
    return polynomial.factor()  # type: ignore[no-any-return]


def _shortened(value: Ratio, atoms: Atoms) -> Ratio:
    """Apply cos² + sin² = 1 to the numerator, either way round, where that leaves fewer terms."""
    ring = value.ring
    numerator, denominator = value.polynomials()
    positions = {atoms[index]: ring.position(index) for index in ring.used(numerator)}
    shortest = numerator
    for atom, position in positions.items():
        for function, partner, sign in _PYTHAGOREAN:
            if not isinstance(atom, function):
                continue
            partner_position = positions.get(partner(*atom.args))
            if partner_position is not None:
                shortest = _shortest_remainder(shortest, position, partner_position, sign)
    if shortest is numerator:
        return value
    common = ring.gcd(shortest, denominator)
    return Ratio(ring, shortest / common, denominator / common)


def _shortest_remainder(polynomial: fmpq_mpoly, first: int, second: int, sign: int) -> fmpq_mpoly:
    """Return the shortest of the polynomial and its two remainders by f² + sign·g² − 1.

    The variables f and g stand at these positions. One remainder has no f², and the other no g².
    """
    variables = list(polynomial.context().gens())
    f, g = variables[first], variables[second]
    relation = f**2 + sign * g**2 - 1
    # Division removes the square of the earlier variable. To remove the other, exchange them.
    exchanged = variables.copy()
    exchanged[first], exchanged[second] = g, f
    other = (polynomial.compose(*exchanged) % relation.compose(*exchanged)).compose(*exchanged)
    return min(polynomial, polynomial % relation, other, key=len)
