"""Questions about a polytope that a network answers at sight, and a linear system by its blocks."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction

from .cone import Sparse, weight_of
from .form import Form
from .linear.matrices import independent
from .linear.tableau import as_row
from .network import Network
from .support import Support
from .system import Constraints, LinearSystem, as_system


def least_value(support: Support, weights: Mapping[int, int]) -> Fraction:
    """Return the minimum of ⟨weights, x⟩ over a polytope that is not empty."""
    total = Fraction(weight_of(tuple(support.fixed.items()), weights))
    for factor in support.factors:
        block, own = factor.block, factor.weights(weights)
        if any(own):
            total += factor.scale * block.least(own)
    return total


def signed_coordinates(constraints: Constraints, support: Support) -> frozenset[int]:
    """Return the coordinates that are negative somewhere on the polytope."""
    if isinstance(constraints, Network):
        return frozenset()
    bounds = (form for form in constraints.inequalities if len(form.entries) == 1)
    plain = {k for ((k, weight),), constant in bounds if weight > 0 >= constant}
    return frozenset(k for k in support.free - plain if least_value(support, {k: 1}) < 0)


def inside(
    constraints: Constraints, support: Support, t: int
) -> tuple[Constraints, dict[int, int]]:
    """Return a polytope and a shift, whose sums are the lattice points in the interior of tP."""
    if isinstance(constraints, Network):
        return constraints.inside(t, support.varying)
    # A form that takes integer values is positive where it is at least 1.
    strict = (
        Form(form.entries, t * form.constant - varies(support, form.entries))
        for form in constraints.inequalities
    )
    equations = constraints.less(t, {}).equations
    return LinearSystem.of(constraints.layout, equations, strict), {}


def varies(support: Support, entries: Sparse) -> bool:
    """Tell whether a linear form takes more than one value on the polytope."""
    owner, weights = support.varying, dict(entries)
    factors = (support.factors[number] for number in {owner[k] for k in weights if k in owner})
    return any(any(each.block.lattice_steps(each.weights(weights))) for each in factors)


def all_equations(system: LinearSystem, support: Support) -> list[Form]:
    """Return the equations, and the inequalities that hold as such. The set must not be empty."""
    flat = (form for form in system.inequalities if not varies(support, form.entries))
    tight = (form for form in flat if least_value(support, dict(form.entries)) == -form.constant)
    return [*system.equations, *tight]


def affine_hull(constraints: Constraints, support: Support) -> list[Form]:
    """Return independent equations, as far as possible the shortest that were given."""
    if support.empty:
        return [Form((), -1)]
    forms = sorted(
        all_equations(as_system(constraints), support), key=lambda form: len(form.entries)
    )
    rows = [as_row(form, constraints.layout.size) for form in forms]
    return [forms[i] for i in independent(rows)] if forms else []


def squared_covolume(support: Support) -> int:
    """Return the Gram determinant of a basis of the polytope's lattice."""
    return math.prod(each.block.gram_determinant(len(each.coordinates)) for each in support.factors)
