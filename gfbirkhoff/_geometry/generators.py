"""A polyhedron as the sum of a convex hull, a cone and a linear space, and the way to and fro.

It is the section at t = 1 of a cone of vectors (t, x). That cone's extreme rays with t > 0 give the
vertices, and those with t = 0 give the rays. Both are taken orthogonal to any lines.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple

from .._runtime.plans import Plan
from .linear.block import block_of
from .linear.duality import DualPair, dual_pair, orthogonal, projected
from .linear.hull import outermost_first
from .linear.matrices import IntegerVector
from .linear.tableau import as_form, as_row
from .linear.vertices import homogeneous, lowest
from .network import Layout
from .system import LinearSystem


class Generators(NamedTuple):
    """None is redundant, and each list is sorted. The empty set has none at all."""

    vertices: list[tuple[Any, ...]]
    rays: list[IntegerVector]
    lines: list[IntegerVector]
    # One inequality for each facet, and independent equations.
    system: LinearSystem

    @property
    def is_cone(self) -> bool:
        return len(self.vertices) == 1 and not any(self.vertices[0])


def generators_of(system: LinearSystem) -> Plan[Generators]:
    width = system.layout.size
    equations, forms = (
        [as_row(form, width) for form in own] for own in (system.equations, system.inequalities)
    )
    plan = dual_pair(width + 1, [[1] + [0] * width, *sorted(forms)], equations)
    return plan.then(lambda pair: _section(system.layout, pair))


def generated(
    layout: Layout,
    points: Sequence[Sequence[Fraction | int]],
    rays: Sequence[Sequence[Fraction | int]] = (),
    lines: Sequence[Sequence[Fraction | int]] = (),
) -> Plan[Generators]:
    """Plan the polyhedron that these generate. There must be a point, and any may be redundant."""
    directions, both_ways = ([[0, *homogeneous(each)[1:]] for each in own] for own in (rays, lines))
    corners = map(homogeneous, outermost_first(list({tuple(point): None for point in points})))
    plan = dual_pair(layout.size + 1, [*sorted(directions), *corners], both_ways)
    return plan.then(lambda pair: _section(layout, pair.dual))


def _section(layout: Layout, pair: DualPair) -> Generators:
    rays = projected(pair.rays, pair.lines)
    corners = [ray for ray in rays if ray[0]]
    if not corners:
        return Generators([], [], [], LinearSystem.empty(layout))
    # The facet at infinity, if there is one, holds no vertex.
    facets = (form for form in pair.facets if any(not sum(map(mul, form, ray)) for ray in corners))
    system = LinearSystem.of(layout, map(as_form, pair.equations), map(as_form, facets))
    vertices = sorted(tuple(lowest(entry, t) for entry in entries) for t, *entries in corners)
    directions = sorted(ray[1:] for ray in rays if not ray[0])
    return Generators(vertices, directions, sorted(line[1:] for line in pair.lines), system)


def lines_of(system: LinearSystem) -> list[IntegerVector]:
    """Return a basis of the directions in which no constraint changes."""
    width, forms = system.layout.size, (*system.equations, *system.inequalities)
    return orthogonal(width, [as_row(form, width)[1:] for form in forms])


def cross_section(cone: Generators, grading: Sequence[int]) -> LinearSystem:
    """Return the part of the degree 1, with its vertices. All rays need positive degrees."""
    degrees = (sum(map(mul, grading, ray)) for ray in cone.rays)
    pairs = zip(cone.rays, degrees, strict=True)
    vertices = sorted(tuple(lowest(entry, degree) for entry in ray) for ray, degree in pairs)
    section = cone.system.where([as_form([-1, *grading])])
    return replace(section, vertices=tuple(vertices)) if len(vertices) > 1 else section


def positive_grading(system: LinearSystem) -> list[int]:
    """Return a form that is positive on all of a pointed cone but 0."""
    rows = (as_row(form, system.layout.size)[1:] for form in system.inequalities)
    return list(map(sum, zip(*rows, strict=True)))


def dual_of(cone: Generators, layout: Layout) -> Generators:
    width, system = layout.size, cone.system
    lines = orthogonal(width, [*cone.rays, *cone.lines])
    rays = projected([as_row(form, width)[1:] for form in system.inequalities], lines)
    equations, facets = ([as_form([0, *each]) for each in own] for own in (cone.lines, cone.rays))
    return Generators(
        cone.vertices, sorted(rays), sorted(lines), LinearSystem.of(layout, equations, facets)
    )


def flat_ray(
    system: LinearSystem, grading: Sequence[int], known: Generators | None
) -> Sequence[int]:
    """Return a ray whose degree is not positive, or () if there is none. There must be no line."""
    if known:
        return next((ray for ray in known.rays if sum(map(mul, grading, ray)) <= 0), ())
    rays, width = system.less(0, {}), system.layout.size
    flat = rays.where(
        [as_form([-1, *positive_grading(system)])], [as_form([0, *grading]).negated()]
    )
    block = block_of(width, flat.equations, flat.inequalities) if system.inequalities else None
    return homogeneous(block.tableau.values(block.tableau.coordinates))[1:] if block else ()
