"""Whether a polytope holds a point or another polytope, and what two of them share.

No vertex is listed. Two networks on the same arcs are compared by their bounds, and anything else
by a linear program for each constraint.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import TypeGuard

from .._runtime.messages import shown
from . import description
from .form import Form, as_inequalities, lower_bound, over_common_denominator
from .inspection import all_equations, least_value
from .linear.tableau import Unbounded, as_columns
from .network import Network, supply_of
from .support import Support, identity_of
from .system import Constraints, LinearSystem, as_system


def violation(constraints: Constraints, point: Sequence[Fraction]) -> str | None:
    """Return a constraint that the point breaks, in words, or None if it lies in the polytope."""
    scaled, whole = over_common_denominator(point)
    if isinstance(constraints, Network):
        return next(_violations(constraints, scaled, whole), None)
    for relation, forms in (("=", constraints.equations), (">=", constraints.inequalities)):
        for form in forms:
            value = form._replace(constant=whole * form.constant).at(scaled)
            if value < 0 or (value and relation == "="):
                return f"it breaks {description.relation(constraints.layout, form, relation)}"
    return None


def _violations(network: Network, scaled: Sequence[int], whole: int) -> Iterator[str]:
    layout, lower = network.layout, dict(network.lower)
    upper = dict(network.upper) | dict.fromkeys(set(range(layout.size)) - set(network.allowed), 0)
    for k, entry in enumerate(scaled):
        if entry < whole * lower.get(k, 0):
            yield f"{layout.label(k)} is less than {shown(lower.get(k, 0))}"
        if k in upper and entry > whole * upper[k]:
            yield f"{layout.label(k)} is more than {shown(upper[k])}"
    sent = supply_of(len(network.supply), network.arcs(range(layout.size)), scaled)
    for node, (name, sign) in network.margins().items():
        if sent[node] != whole * network.supply[node]:
            kind = {"r": "the sum of row", "c": "the sum of column", "b": "the netflow at"}[name[0]]
            own, wanted = Fraction(sign * sent[node], whole), sign * network.supply[node]
            yield f"{kind} {name[2:]} is {shown(own)}, and not {shown(wanted)}"


def is_within(
    inner: Constraints, support: Support, outer: Constraints, lines: Sequence[Sequence[int]] = ()
) -> bool:
    """Tell whether a polyhedron, the sum of this support and these lines, lies in another."""
    if support.empty:
        return True
    if isinstance(inner, Network) and _has_same_balances(outer, inner):
        if not support.free <= set(outer.allowed):
            return False
        forms = set(_bounds(outer)) - set(_bounds(inner))
    else:
        forms = _inequalities(as_system(outer)) - _inequalities(as_system(inner))
    if any(form.at(line) != form.constant for form in forms for line in lines):
        return False
    with suppress(Unbounded):
        return all(least_value(support, dict(form.entries)) + form.constant >= 0 for form in forms)
    return False


def intersection(first: Constraints, second: Constraints) -> Constraints:
    if not (isinstance(first, Network) and _has_same_balances(second, first)):
        own = as_system(second)
        return as_system(first).where(own.equations, own.inequalities, description.part_of(first))
    # The last of a coordinate's bounds is the one that stays.
    lower = dict(sorted(first.lower + second.lower))
    upper = dict(sorted(first.upper + second.upper, reverse=True))
    return replace(
        first,
        allowed=tuple(sorted(set(first.allowed).intersection(second.allowed))),
        lower=tuple(lower.items()),
        upper=tuple(sorted(upper.items())),
    )


def outline(constraints: Constraints, support: Support) -> Hashable:
    """Return what equal polytopes share. It decides for networks, and is a system's affine hull.

    A face is the same whichever of its bounds were made tight, so a constant's bounds do not count.
    """
    if isinstance(constraints, Network):
        if support.empty or not constraints.has_bounds:
            return identity_of(constraints, support)
        lower, upper = (
            tuple(pair for pair in bounds if pair[0] in support.varying)
            for bounds in (constraints.lower, constraints.upper)
        )
        plain = identity_of(replace(constraints, lower=(), upper=()), support)
        # The free cells alone tell the constants, unless one of them rests on a bound.
        rests = any(
            support.fixed.get(k) == bound and k not in support.varying
            for k, bound in constraints.lower + constraints.upper
        )
        constants = tuple(sorted(support.fixed.items())) if rests else ()
        return (plain, lower, upper, constants) if lower or upper or constants else plain
    layout = constraints.layout
    names = tuple(name for name, *_ in layout.symbols)
    if support.empty:
        return layout.shape, names
    forms = as_columns(all_equations(constraints, support), layout.size).transpose()
    echelon, scale, rank = forms.rref()
    entries = echelon.entries()[: rank * (layout.size + 1)]
    return layout.shape, names, tuple(Fraction(int(entry), int(scale)) for entry in entries)


def _has_same_balances(other: Constraints, network: Network) -> TypeGuard[Network]:
    return isinstance(other, Network) and (other.supply, other.ends) == (
        network.supply,
        network.ends,
    )


def _bounds(network: Network) -> Iterator[Form]:
    yield from (lower_bound(*pair) for pair in network.lower)
    yield from (lower_bound(*pair).negated() for pair in network.upper)


def _inequalities(system: LinearSystem) -> set[Form]:
    return set(as_inequalities(system.equations, system.inequalities))
