"""Cuts a polytope by further constraints, and keeps it a network where they are only bounds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from . import description
from .form import Form, as_inequalities, bounds_in
from .network import Network
from .system import Constraints, LinearSystem, as_system


def constrained(
    whole: Constraints, equations: Sequence[Form], inequalities: Sequence[Form]
) -> Constraints:
    new = LinearSystem.of(whole.layout, equations, inequalities)
    if not (new.equations or new.inequalities):
        return whole
    if isinstance(whole, Network) and (bounded := _with_bounds(whole, new)):
        return bounded
    return as_system(whole).where(equations, inequalities, description.part_of(whole))


def _with_bounds(network: Network, new: LinearSystem) -> Network | None:
    """Return the network with these constraints as its bounds and zeros, if they are such."""
    if any(len(form.entries) != 1 for form in (*new.equations, *new.inequalities)):
        return None
    lower, upper = dict(network.lower), dict(network.upper)
    least, most = bounds_in(as_inequalities(new.equations, new.inequalities))
    if any(bound.denominator > 1 for bound in (*least.values(), *most.values())):
        return None
    for k, bound in least.items():
        if bound > 0:
            lower[k] = max(int(bound), lower.get(k, 0))
    for k, bound in most.items():
        if bound < lower.get(k, 0):
            return None
        if bound > 0:
            upper[k] = min(int(bound), upper.get(k, int(bound)))
    bounded = replace(
        network, lower=tuple(sorted(lower.items())), upper=tuple(sorted(upper.items()))
    )
    zeros = [k for k, bound in most.items() if bound == 0]
    return bounded.without(zeros) if zeros else bounded
