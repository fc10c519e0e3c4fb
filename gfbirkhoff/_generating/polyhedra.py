"""The generating function of a polyhedron that may be unbounded, but holds no line.

Brion's theorem holds for it too, so it is the sum of the terms at its vertices. The sum over the
lattice points converges where z^ray is small for each ray on which the polyhedron goes on for ever.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from operator import mul
from statistics import fmean

import sympy

from .._geometry.form import Form, lower_bound
from .._geometry.linear.basis_walk import bases_of
from .._geometry.linear.block import LinearBlock, block_of
from .._geometry.linear.frames import COLUMNS
from .._geometry.linear.parallelepipeds import Parallelepiped
from .._geometry.linear.tableau import Tableau, check_tableau_size
from .._geometry.system import LinearSystem
from .._geometry.walk_choice import walk_of
from .._runtime import costs
from .._runtime.limits import amount, saturated
from .._runtime.plans import Plan, ready
from .._runtime.runner import Runner
from .._series.field import EFFORT, Field
from .monomials import over_bases
from .product import Product
from .summand import Summand
from .values.evaluation import by_terms

# Each inequality takes a linear program, and with more of them that would take seconds.
_MOST_PRUNED = 100
# In one symbol, a unimodular cone is as much work as so many points of a box.
_POINTS_PER_CONE = 700


def polyhedron_function(system: LinearSystem, values: Sequence[sympy.Expr]) -> Plan[sympy.Expr]:
    """Plan Σ values^M over the lattice points M. No value may be 0, and the sum must converge."""
    block = _pruned_block(system)
    if block is None:
        return ready(sympy.S.Zero)
    if not block.dimension:
        point = (row[0] // block.tableau.denominator for row in block.coordinate_rows)
        return ready(sympy.Mul(*map(sympy.Pow, values, point)))
    summand = Summand(Product.of_block(block), sympy.S.One, values=tuple(enumerate(values)))
    # In several symbols, fractions that take long to add are far longer as one than apart.
    effort = EFFORT / (10 if len(sympy.Tuple(*values).free_symbols) <= 1 else 1000)
    by_cones = partial(by_terms, summand, effort=effort)
    return _by_parallelepipeds(block, values, by_cones) or by_cones()


def box_sizes(system: LinearSystem) -> tuple[float, float]:
    """Return about how many bases there are, and how many lattice points their boxes hold."""
    block = _pruned_block(system)
    if block is None or not block.dimension:
        return 0, 0
    bases = bases_of(block).size.terms
    return bases, bases * fmean(saturated(box.size) for box in _sampled_boxes(block))


def _sampled_boxes(block: LinearBlock) -> list[Parallelepiped]:
    samples = sorted(set(bases_of(block).survey.samples))
    return [Parallelepiped(block, basis) for basis in samples[:4]]


class _Singular(Exception):
    """A term has a pole at the values, which only the sum of all the terms is free of."""


def _by_parallelepipeds(
    block: LinearBlock, values: Sequence[sympy.Expr], otherwise: Callable[[], Plan[sympy.Expr]]
) -> Plan[sympy.Expr] | None:
    """Plan one fraction at each basis: Σ z^point/Π (1 − z^ray) over its box.

    Return None where a sample has a pole, or the boxes are large beside the unimodular cones.
    """
    bases = over_bases(dict(enumerate(values)))
    forms = [[weights.get(k, 0) for k in range(block.width)] for weights in bases.values()]
    walk, field = bases_of(block), Field()

    def monomial(exponents: Iterable[int]) -> sympy.Expr:
        return sympy.Mul(*map(sympy.Pow, bases, exponents))

    def denominator(box: Parallelepiped) -> sympy.Expr:
        factors = [1 - monomial(sum(map(mul, form, ray)) for form in forms) for ray in box.rays]
        if any(field.is_zero(field.element(factor)) for factor in factors):
            raise _Singular
        return sympy.Mul(*factors)

    def fraction(box: Parallelepiped, runner: Runner) -> sympy.Expr:
        below, counts = denominator(box), Counter(runner.track(box.weights(forms), point_seconds))
        return sympy.Add(*(count * monomial(each) for each, count in counts.items())) / below

    def run(runner: Runner) -> sympy.Expr:
        boxes = (
            Parallelepiped(block, f[COLUMNS : COLUMNS + block.dimension]) for f in walk.frames()
        )
        with suppress(_Singular):
            return sympy.Add(*(fraction(box, runner) for box in boxes))
        return otherwise().run(runner)

    samples = _sampled_boxes(block)
    try:
        for box in samples:
            denominator(box)
    except _Singular:
        return None
    points = walk.size.terms * fmean(saturated(box.size) for box in samples)
    # In one symbol the points fall together, and else each may give a term of its own.
    per_cone = 2 * (block.dimension + 2) if len(bases) > 1 else _POINTS_PER_CONE
    if points > per_cone * walk.size.terms and points > per_cone * walk_of(block).steady_size.terms:
        return None
    point_seconds = block.dimension * costs.POINT_COORDINATE
    terms = walk.size.terms * 3 * block.dimension + points * (len(bases) > 1)
    seconds = points * point_seconds + terms * costs.SYMPY_TERM
    return Plan(run, seconds, f"{amount(points)} lattice points", terms * costs.SYMPY_TERM_BYTES)


def polyhedron_of(system: LinearSystem) -> LinearBlock | None:
    """Return the system as one block, or None if its affine hull has no lattice point."""
    width = system.layout.size
    check_tableau_size(width, len(system.equations) + len(system.inequalities))
    block = block_of(width, system.equations, system.inequalities, is_bounded=False)
    return None if block is None or block.stride > 1 else block


@lru_cache(maxsize=4)
def _pruned_block(system: LinearSystem) -> LinearBlock | None:
    return polyhedron_of(system) and polyhedron_of(_pruned(system))


def _pruned(system: LinearSystem) -> LinearSystem:
    """Drop the inequalities that follow from the others for lattice points, since they add bases.

    One does if it cannot be −1 or less. The system must have a solution, and hold no line.
    """
    kept = list(system.inequalities)
    for form in system.inequalities if len(kept) <= _MOST_PRUNED else ():
        others = [each for each in kept if each != form]
        broken = Form(form.entries, form.constant + 1).negated()
        tableau = Tableau.of(system.layout.size, system.equations, [*others, broken])
        is_needed = tableau is None or tableau.make_feasible()
        kept = kept if is_needed else others
    return replace(system, inequalities=tuple(kept))


def has_ray_within(system: LinearSystem, coordinates: Collection[int]) -> bool:
    """Tell whether a polyhedron in the orthant has a ray that is 0 on all other coordinates."""
    if not coordinates:
        return False
    others = set(range(system.layout.size)).difference(coordinates)
    total = Form.of(dict.fromkeys(coordinates, 1), -1)
    rays = system.less(0, {}).where([total, *map(lower_bound, others)])
    return block_of(system.layout.size, rays.equations, rays.inequalities) is not None
