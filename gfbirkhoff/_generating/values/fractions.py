"""The rational function of a block that may be unbounded, at values for its z.

Brion's theorem holds for it too, so it is the sum of the terms at its vertices. The sum over the
lattice points converges where z^ray is small for each ray on which the block goes on for ever.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from operator import mul
from statistics import fmean

import sympy

from ..._engines.methods import ehrhart
from ..._engines.methods.linear_counts import has_short_series
from ..._engines.simplices.listing import Simplex, simplices
from ..._engines.simplices.pulling import Pulling
from ..._geometry.blocks import Block
from ..._geometry.conditions.half_open import as_cones
from ..._geometry.form import Form
from ..._geometry.generators import positive_grading
from ..._geometry.linear.block import block_of
from ..._geometry.linear.parallelepipeds import Parallelepiped
from ..._geometry.linear.tableau import as_form
from ..._geometry.splitting import support_of
from ..._geometry.support import Factor, Support
from ..._geometry.system import as_system
from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.plans import Plan, listing, ready, together
from ..._runtime.runner import Runner
from ..._series.field import EFFORT, Field
from ..monomials import over_bases
from ..product import Product
from ..summand import Summand
from ..writing import ehrhart_series
from .evaluation import by_terms

# In one symbol, a unimodular cone is as much work as so many points of a box.
_POINTS_PER_CONE = 700
# So many fractions take longer to add than a long Ehrhart series takes to write.
_MANY_CONES = 10_000
# In one symbol, the terms of so few bases are added one by one, if their boxes hold so few points.
_FEW_BASES, _FEW_POINTS = 10, 2000
# A cone's own triangulation serves if it has so few terms, or fewer than the dual ones. The search
# for its rays may take so much work.
_FEW_TERMS, _MOST_COMPARISONS = 1000, 5 * 10**9


def factor_function(factor: Factor, point: Mapping[int, sympy.Expr]) -> Plan[sympy.Expr]:
    """Plan Σ point^M over the lattice points M. No value may be 0, and the sum must converge."""
    block, values = factor.block, [point[k] for k in factor.coordinates]
    if not block.dimension:
        return ready(sympy.Mul(*map(sympy.Pow, values, next(block.vertices()))))
    values += [sympy.S.One] * (block.width - len(values))
    summand = Summand(
        Product.of_block(block), sympy.Integer(factor.scale), values=tuple(enumerate(values))
    )
    # In several symbols, fractions that take long to add are far longer as one than apart.
    effort = EFFORT / (10 if len(sympy.Tuple(*values).free_symbols) <= 1 else 1000)
    by_cones = partial(by_terms, summand, effort=effort)
    if primal := _by_simplices(block, values):
        return primal
    if not (samples := list(block.boxes(sample=True))):
        return by_cones()
    points = block.solid_walk.size.terms * fmean(saturated(box.size) for box in samples)
    return (
        _graded(block, values, points)
        or _by_boxes(block, values, samples, points, by_cones)
        or by_cones()
    )


def _graded(block: Block, values: Sequence[sympy.Expr], points: float) -> Plan[sympy.Expr] | None:
    """Plan a sum of cones at z = q^w by the Ehrhart series of their sections ⟨w, m⟩ = 1.

    Return None where that does not suit. The boxes of the bases hold about so many `points`.
    """
    symbols = sympy.Tuple(*values).free_symbols
    is_small = block.solid_walk.size.terms <= _FEW_BASES and points <= _FEW_POINTS
    if len(symbols) != 1 or block.is_bounded or is_small:
        return None
    (q,), system = symbols, as_system(block.constraints)
    powers = [value.as_coeff_exponent(q) for value in values]
    if not all(c == 1 and k.is_Integer and k >= 0 for c, k in powers):
        return None
    if not (found := as_cones(system)):
        return None
    point, cones = found
    grading = Form.of({j: int(k) for j, (_, k) in enumerate(powers)}, -1)
    supports = [support_of(cone.where([grading])) for _, cone in cones]
    if not all(
        has_short_series(factor.block, _MANY_CONES) for each in supports for factor in each.factors
    ):
        return None

    def of_cone(sign: int, support: Support) -> Plan[sympy.Expr]:
        series = (
            ready(sympy.S.One)
            if support.empty
            else ehrhart.series(support).then_plan(partial(ehrhart_series, x=q))
        )
        return series.then(lambda each: sign * q ** (grading.at(point) + 1) * each)

    parts = map(of_cone, (sign for sign, _ in cones), supports)
    return together(parts).then(lambda each: sympy.Add(*each))


def _by_simplices(block: Block, values: Sequence[sympy.Expr]) -> Plan[sympy.Expr] | None:
    """Plan a cone with many facets by a triangulation of its own, if that gives fewer terms."""
    system, d = as_system(block.constraints), block.dimension
    if block.is_bounded or block.slack_count < 2 * d or not system.is_homogeneous:
        return None
    section = system.where([as_form([-1, *positive_grading(system)])])
    own = block_of(block.width, section.equations, section.inequalities)
    incidence = own and own.vertex_search.by_work(_MOST_COMPARISONS)
    if not (own and incidence):
        return None
    from ..._geometry.linear.arrays import exact, inner_products

    job, bases = Pulling.of(own, incidence), over_bases(dict(enumerate(values)))
    # In one symbol the points fall together.
    share, cones, terms = 1 if len(bases) > 1 else 1 / _POINTS_PER_CONE, list[Simplex](), 0.0
    dual = cache(lambda: block.walk().steady_size.terms * d)
    for simplex in simplices(job):
        cones.append(simplex)
        terms += d + share * saturated(simplex.size)
        if terms > _FEW_TERMS and (terms > dual() or len(cones) > _MANY_CONES):
            return None
    forms = exact(
        [[0, *(each.get(k, 0) for k in range(block.width))] for each in bases.values()]
        or [[0] * (block.width + 1)]
    )
    at_rays = inner_products(exact(own.chart.vectors(job.vertices)), forms)

    def fraction(simplex: Simplex) -> sympy.Expr:
        rays = at_rays[simplex.numbers]
        points = (tuple(row) for batch in simplex.combined(rays) for row in batch.tolist())
        return _polynomial(bases, Counter(points)) / sympy.Mul(
            *(1 - _monomial(bases, ray) for ray in rays.tolist())
        )

    seconds, size = terms * costs.SYMPY_TERM, f"{amount(len(cones))} simplicial cones"
    plan = listing(map(fraction, cones), len(cones), seconds, size, terms * costs.SYMPY_TERM_BYTES)
    return plan.then(lambda fractions: sympy.Add(*fractions))


def _monomial(bases: Iterable[sympy.Expr], exponents: Iterable[int]) -> sympy.Expr:
    return sympy.Mul(*map(sympy.Pow, bases, exponents))


def _polynomial(bases: Iterable[sympy.Expr], counts: Counter[tuple[int, ...]]) -> sympy.Expr:
    return sympy.Add(*(count * _monomial(bases, each) for each, count in counts.items()))


class _Singular(Exception):
    """A term has a pole at the values, which only the sum of all the terms is free of."""


def _by_boxes(
    block: Block,
    values: Sequence[sympy.Expr],
    samples: Sequence[Parallelepiped],
    points: float,
    otherwise: Callable[[], Plan[sympy.Expr]],
) -> Plan[sympy.Expr] | None:
    """Plan one fraction at each basis: Σ z^point/Π (1 − z^ray) over its box.

    Return None where a sample has a pole, or the boxes are large beside the unimodular cones.
    """
    bases = over_bases(dict(enumerate(values)))
    forms = [[weights.get(k, 0) for k in range(block.width)] for weights in bases.values()]
    walk, field = block.solid_walk, Field()

    def denominator(box: Parallelepiped) -> sympy.Expr:
        factors = [
            1 - _monomial(bases, (sum(map(mul, form, ray)) for form in forms)) for ray in box.rays
        ]
        if any(field.is_zero(field.element(factor)) for factor in factors):
            raise _Singular
        return sympy.Mul(*factors)

    def fraction(box: Parallelepiped, runner: Runner) -> sympy.Expr:
        below, counts = denominator(box), Counter(runner.track(box.weights(forms), point_seconds))
        return _polynomial(bases, counts) / below

    def run(runner: Runner) -> sympy.Expr:
        with suppress(_Singular):
            return sympy.Add(*(fraction(box, runner) for box in block.boxes()))
        return otherwise().run(runner)

    try:
        for box in samples:
            denominator(box)
    except _Singular:
        return None
    # In one symbol the points fall together, and else each may give a term of its own.
    per_cone = 2 * (block.dimension + 2) if len(bases) > 1 else _POINTS_PER_CONE
    if points > per_cone * walk.size.terms and points > per_cone * block.walk().steady_size.terms:
        return None
    point_seconds = block.dimension * costs.POINT_COORDINATE
    terms = walk.size.terms * 3 * block.dimension + points * (len(bases) > 1)
    seconds = points * point_seconds + terms * costs.SYMPY_TERM
    return Plan(run, seconds, f"{amount(points)} lattice points", terms * costs.SYMPY_TERM_BYTES)
