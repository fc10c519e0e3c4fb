"""New polytopes from old, where the constraints give the result and no hull is needed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

from .form import Form, lower_bound
from .linear.tableau import as_form, as_row
from .linear.vertices import homogeneous, lowest
from .network import Layout
from .system import LinearSystem

# A product keeps up to so many vertices of two hulls.
_MOST_KEPT_VERTICES = 100_000


def moved(
    system: LinearSystem, scale: Fraction, shift: Sequence[Fraction], layout: Layout
) -> LinearSystem:
    """Return the set of the points scale·x + shift, for a scale that is not 0."""
    whole, *steps = homogeneous(shift)

    def changed(form: Form) -> Form:
        """The form at (y − shift)/scale, times a positive number."""
        factor = scale.denominator * (1 if scale > 0 else -1)
        at_shift = form.at(steps) - form.constant
        constant = abs(scale.numerator) * whole * form.constant - factor * at_shift
        return Form(tuple((k, factor * whole * weight) for k, weight in form.entries), constant)

    def image(vertex: Sequence[Any]) -> tuple[Any, ...]:
        entries = (scale * entry + step for entry, step in zip(vertex, shift, strict=True))
        return tuple(lowest(entry.numerator, entry.denominator) for entry in entries)

    new = LinearSystem.of(layout, map(changed, system.equations), map(changed, system.inequalities))
    return replace(new, vertices=tuple(sorted(map(image, system.vertices))))


def product_of(first: LinearSystem, second: LinearSystem, layout: Layout) -> LinearSystem:
    places = range(first.layout.size, layout.size)
    equations, inequalities = (
        [form.renumbered(places) for form in own] for own in (second.equations, second.inequalities)
    )
    whole = LinearSystem.of(
        layout, [*first.equations, *equations], [*first.inequalities, *inequalities]
    )
    if len(first.vertices) * len(second.vertices) > _MOST_KEPT_VERTICES:
        return whole
    return replace(
        whole, vertices=tuple(a + b for a, b in product(first.vertices, second.vertices))
    )


def polar_of(
    layout: Layout, vertices: Iterable[Sequence[Any]], facets: Iterable[Form]
) -> LinearSystem:
    """Return the y with ⟨x, y⟩ ≤ 1 on a polytope that has 0 in its interior."""
    forms = (
        as_form([t, *(-entry for entry in entries)]) for t, *entries in map(homogeneous, vertices)
    )
    rows = (as_row(form, layout.size) for form in facets)
    corners = sorted(
        tuple(lowest(-entry, constant) for entry in entries) for constant, *entries in rows
    )
    return replace(LinearSystem.of(layout, (), forms), vertices=tuple(corners))


def supporting_cone(system: LinearSystem, point: Sequence[Fraction]) -> LinearSystem:
    """Return the directions in which one can leave a point of the polytope."""
    t, *entries = homogeneous(point)
    tight = (form for form in system.inequalities if form.at(entries) == (1 - t) * form.constant)
    return LinearSystem.of(system.layout, system.equations, tight).less(0, {})


def cone_over(system: LinearSystem, layout: Layout, *, is_point: bool) -> LinearSystem:
    """Return the (t·x, t) with t ≥ 0, for a polytope that is not empty.

    The inequalities of any but a point imply that t ≥ 0.
    """
    height = system.layout.size

    def raised(form: Form) -> Form:
        return Form.of(dict(form.entries) | {height: form.constant})

    return LinearSystem.of(
        layout,
        map(raised, system.equations),
        [*map(raised, system.inequalities), *[lower_bound(height)] * is_point],
    )
