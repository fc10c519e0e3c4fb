"""Polyhedra that may be unbounded, but hold no line, for the sake of their lattice points."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from .form import Form, lower_bound, violated
from .linear.block import block_of
from .linear.tableau import Tableau
from .splitting import support_of
from .support import EMPTY, Support
from .system import LinearSystem

# Each inequality takes a linear program, and with more of them that would take seconds.
_MOST_PRUNED = 100


def lattice_support(system: LinearSystem) -> Support:
    """Return the support of a polyhedron that has the same lattice points."""
    support = support_of(system, is_bounded=False)
    if support.stride > 1:
        return EMPTY
    return support if support.is_bounded else support_of(_pruned(system), is_bounded=False)


def has_lattice(system: LinearSystem) -> bool:
    """Tell whether the affine hull has a lattice point."""
    support = support_of(system, is_bounded=False)
    return not support.empty and support.stride == 1


def _pruned(system: LinearSystem) -> LinearSystem:
    """Drop the inequalities that follow from the others for lattice points, since they add bases.

    One does if it cannot be −1 or less. The system must have a solution, and hold no line.
    """
    kept = list(system.inequalities)
    for form in system.inequalities if len(kept) <= _MOST_PRUNED else ():
        others = [each for each in kept if each != form]
        tableau = Tableau.of(system.layout.size, system.equations, [*others, violated(form)])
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
