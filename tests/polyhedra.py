"""Random cones and polyhedra, and checks on them that use enumeration alone."""

import math
from fractions import Fraction
from itertools import product

import sympy
from hypothesis import strategies as st

import gfbirkhoff as gfb

x = sympy.Symbol("x")


def random_generators(draw):
    """Return points and rays. As a rule the last coordinate is positive on the rays."""
    d, size = draw.choice([1, 2, 2, 3, 3, 3, 4]), draw.choice([1, 2, 2, 3])
    heights = draw.choice([(1, 2), (1, 2), (1, 3), (-1, 1)])

    def vector():
        return [*(draw.randint(-size, size) for _ in range(d - 1)), draw.randint(*heights)]

    rays, points = [vector() for _ in range(draw.randint(0, d + 4))], [[0] * d]
    if draw.random() < 0.4:
        points = [
            [Fraction(a, draw.choice([1, 1, 2])) for a in vector()]
            for _ in range(draw.randint(1, 3))
        ]
    if d > 1 and draw.random() < 0.25:
        points, rays = (
            [[2 * each[-1] - each[1], *each[1:]] for each in own] for own in (points, rays)
        )
    return points, rays


def generators():
    return st.randoms(use_true_random=True).map(random_generators)


def by_relations(polyhedron):
    """Return the same set, which then knows only its relations."""
    return gfb.polyhedron([*polyhedron.inequalities, *polyhedron.equations], polyhedron.variables)


def low_points(polyhedron, points, rays, top):
    """List the lattice points whose last coordinate is at most `top`. Each ray must rise."""
    lowest = min(point[-1] for point in points)
    ends = [
        [a + (top - lowest) * Fraction(b, ray[-1]) for a, b in zip(point, ray, strict=True)]
        for point in points
        for ray in rays
    ]
    box = [
        range(math.ceil(min(each)), math.floor(max(each)) + 1)
        for each in zip(*points, *ends, strict=True)
    ]
    return [point for point in product(*box) if point[-1] <= top and point in polyhedron]


def irreducible(points):
    """Return those of a cone's low points that are no sums of two others."""
    given = {point for point in points if any(point)}
    return sorted(
        p for p in given if not any(tuple(map(int.__sub__, p, q)) in given for q in given)
    )


def check_by_enumeration(points, rays, top=3):
    """Check the series, the function and the Hilbert basis of a polyhedron whose rays all rise."""
    polyhedron = gfb.convex_hull(points, rays)
    found, d = low_points(polyhedron, points, rays, top), len(points[0])
    height = [0] * (d - 1) + [1]
    expected = sympy.Add(*(x ** point[-1] for point in found))
    for own in (polyhedron, by_relations(polyhedron)):
        assert gfb.laurent(own.hilbert_series(height), x, top + 1).removeO() == expected
    values = [*map(sympy.Integer, (2, 3, 5)[: d - 1]), x]
    function = polyhedron.generating_function(values)
    weighed = sympy.Add(*(sympy.Mul(*map(pow, values, point)) for point in found))
    assert sympy.expand(gfb.laurent(function, x, top + 1).removeO()) == weighed
    if not any(map(any, points)):
        assert [each for each in polyhedron.hilbert_basis() if each[-1] <= top] == irreducible(
            found
        )
