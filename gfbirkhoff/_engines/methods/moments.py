"""Sums and integrals of polynomials over networks, by counting.

Σ Π C(x_e, α_e) over the points of tP is a count, with α_e more copies of each arc e. Powers are
sums of such binomials, and the leading coefficient in t, times Π α_e!, is the integral of x^α.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product

from flint import fmpq, fmpq_poly, fmpz, fmpz_mpoly_ctx

from ..._geometry.network_block import NetworkBlock
from ..._geometry.support import Factor
from ..._geometry.twins import Twins
from ..._runtime import costs
from ..._runtime.planner import seconds_to_beat
from ..._runtime.plans import Plan, together
from ..._runtime.resumption import resuming
from ..counting.counts import counted_polynomial, counted_value
from ..counting.problem import Problem
from .network_counts import cheapest_coefficients
from .polarization import Monomial, degree_of

# Multiplying out more, or estimating more counts, would hold up a refusal.
_MOST_TERMS = 20_000
_MOST_PROBLEMS = 64

# Products of a problem for each factor, with their coefficients, which are polynomials in t.
Expansion = dict[tuple[Problem, ...], fmpq_poly]
# The k and the coefficient of each C(x, k) that stands for a power of x.
Basis = Callable[[int], list[tuple[int, int]]]


def counting_effort() -> float:
    """Return about how long it takes to estimate one of the counts."""
    return 3 * costs.PLANNING


def counted_integrals(
    factors: Sequence[Factor], monomials: Sequence[Monomial]
) -> Iterator[Plan[list[fmpq]]]:
    """Yield a plan for the integrals over the undilated blocks, unless it needs too many counts."""

    def leading(problem: Problem, scale: int) -> Plan[fmpq_poly]:
        if not problem.repeats:
            return cheapest_coefficients(problem.block, 0).then(fmpq_poly)
        return counted_polynomial(problem).then(
            lambda whole: fmpq_poly([whole[problem.degree] * scale ** len(problem.repeats)])
        )

    for plan in _plans(factors, {}, monomials, lambda a: [(a, math.factorial(a))], leading):
        yield plan.then(lambda constants: [each[0] for each in constants])


def counted_sums(
    factors: Sequence[Factor],
    fixed: Mapping[int, int],
    monomials: Sequence[Monomial],
    at: int | None,
) -> Iterator[Plan[list[fmpq_poly]]]:
    """Do the same for the sums, as polynomials in t. With `at`, they hold only for that t."""

    def basis(a: int) -> list[tuple[int, int]]:
        return [(k, int(fmpz.stirling_s2(a, k)) * math.factorial(k)) for k in range(1, a + 1)]

    def summed(problem: Problem, scale: int) -> Plan[fmpq_poly]:
        if at is None:
            whole = counted_polynomial(problem)
            return whole.then(lambda polynomial: polynomial(fmpq_poly([0, scale])))
        return counted_value(problem, at * scale).then(lambda n: fmpq_poly([n]))

    return _plans(factors, fixed, monomials, basis, summed)


def _plans(
    factors: Sequence[Factor],
    fixed: Mapping[int, int],
    monomials: Sequence[Monomial],
    basis: Basis,
    plan_of: Callable[[Problem, int], Plan[fmpq_poly]],
) -> Iterator[Plan[list[fmpq_poly]]]:
    blocks = [each.block for each in factors if isinstance(each.block, NetworkBlock)]
    if not factors or len(blocks) < len(factors):
        return
    # Each problem needs an estimate. A checkpoint's plan stays on offer, whatever that costs.
    affordable = math.inf if resuming() else seconds_to_beat() / counting_effort()
    expansions = _expansions(
        factors, blocks, fixed, monomials, basis, min(affordable, _MOST_PROBLEMS)
    )
    if expansions is None:
        return
    scales = [factor.scale for factor in factors]
    terms = (term for each in expansions for term in each)
    keys = dict.fromkeys(key for term in terms for key in zip(term, scales, strict=True))

    def joined(results: list[fmpq_poly]) -> list[fmpq_poly]:
        known = dict(zip(keys, results, strict=True))

        def value(term: tuple[Problem, ...], coefficient: fmpq_poly) -> fmpq_poly:
            return math.prod(
                (known[key] for key in zip(term, scales, strict=True)), start=coefficient
            )

        return [sum(map(value, each, each.values()), fmpq_poly()) for each in expansions]

    yield together(plan_of(*key) for key in keys).then(joined)


def _expansions(
    factors: Sequence[Factor],
    blocks: Sequence[NetworkBlock],
    fixed: Mapping[int, int],
    monomials: Sequence[Monomial],
    basis: Basis,
    most_problems: float,
) -> list[Expansion] | None:
    """Multiply each monomial out, or return None if that gives too much."""
    arc_at = {p: (k, arc) for k, f in enumerate(factors) for arc, p in enumerate(f.coordinates)}
    if sum(map(_most_terms, monomials)) > _MOST_TERMS:
        return None
    twins, seen, visits = list(map(Twins, blocks)), set[Problem](), 0
    expansions: list[Expansion] = []
    for monomial in monomials:
        expansions.append(defaultdict(fmpq_poly))
        for powers, coefficient in _multiplied_out(monomial, arc_at, fixed):
            for choice in product(*map(basis, powers.values())):
                arcs: list[list[int]] = [[] for _ in factors]
                for (k, arc), (copies, _) in zip(powers, choice, strict=True):
                    arcs[k] += [arc] * copies
                term = tuple(
                    Problem(block, own.representative(repeats))
                    for block, own, repeats in zip(blocks, twins, arcs, strict=True)
                )
                expansions[-1][term] += coefficient * math.prod(weight for _, weight in choice)
                seen.update(term)
                visits += 1
                if len(seen) > most_problems or visits > _MOST_TERMS:
                    return None
    return expansions


def _most_terms(monomial: Monomial) -> int:
    coordinates = len({coordinate for form, _ in monomial for coordinate, _ in form.entries})
    each = (math.comb(len(f.entries) - (not f.constant) + k, k) for f, k in monomial)
    return min(math.prod(each), math.comb(coordinates + degree_of(monomial), coordinates))


def _multiplied_out(
    monomial: Monomial, arc_at: Mapping[int, tuple[int, int]], fixed: Mapping[int, int]
) -> Iterator[tuple[dict[tuple[int, int], int], fmpq_poly]]:
    """Yield the exponent of each factor's arcs in each term, with the term's coefficient."""
    coordinates = sorted({k for form, _ in monomial for k, _ in form.entries} & arc_at.keys())
    ring = fmpz_mpoly_ctx.get(("x", len(coordinates) + 1))
    t, *variables = ring.gens()
    value = dict(zip(coordinates, variables, strict=True))
    whole = ring.constant(1)
    for form, exponent in monomial:
        parts = (k * (value.get(p, 0) + fixed.get(p, 0) * t) for p, k in form.entries)
        whole *= sum(parts, ring.constant(form.constant)) ** exponent
    for (degree, *powers), coefficient in whole.terms():
        pairs = zip(coordinates, powers, strict=True)
        yield (
            {arc_at[p]: int(k) for p, k in pairs if k},
            fmpq_poly([0] * int(degree) + [coefficient]),
        )
