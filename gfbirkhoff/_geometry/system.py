"""Any rational polytope, as the linear equations and inequalities that define it.

A constraint is a form, which must be 0 or at least 0. In tP each constant is multiplied by t. No
coordinate has a sign unless an inequality gives it one.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from .cone import weight_of
from .form import Form, lower_bound
from .network import Layout, Network

# A network's state starts with its shape instead.
_MARK = "linear system"


@dataclass(frozen=True)
class LinearSystem:
    """Make one with `of`, which writes the constraints in a normal form."""

    layout: Layout
    equations: tuple[Form, ...]
    inequalities: tuple[Form, ...]
    # What it is called, if it has a name.
    title: str = field(default="", compare=False)
    # The vertices of a hull. If they are given, the inequalities are exactly its facets.
    vertices: tuple[tuple[Any, ...], ...] = field(default=(), compare=False)

    is_in_birkhoff = is_unimodular = False
    has_bounds = True

    @classmethod
    def of(
        cls,
        layout: Layout,
        equations: Iterable[Form],
        inequalities: Iterable[Form],
        title: str = "",
    ) -> LinearSystem:
        """Scale and sort the constraints, and drop those that are repeated or say nothing."""
        sides = {form.primitive() for form in inequalities if form.entries or form.constant < 0}
        # Two opposite inequalities are one equation.
        tight = {form for form in sides if form.negated() in sides}
        zeros = (form.primitive() for form in (*equations, *tight) if form.entries or form.constant)
        distinct = {max(form, form.negated()) for form in zeros}
        return cls(layout, tuple(sorted(distinct)), tuple(sorted(sides - tight)), title)

    @classmethod
    def empty(cls, layout: Layout) -> LinearSystem:
        return cls.of(layout, [Form((), 1)], ())

    @classmethod
    def of_network(cls, network: Network) -> LinearSystem:
        """Return the same polytope: a balance at each node, and the bounds."""
        balances = [Counter[int]() for _ in network.supply]
        for k, (tail, head) in zip(network.allowed, network.arcs(network.allowed), strict=True):
            balances[tail][k] += 1
            balances[head][k] -= 1
        pairs = zip(balances, network.supply, strict=True)
        equations = [Form.of(balance, -supply) for balance, supply in pairs]
        equations += map(lower_bound, set(range(network.layout.size)).difference(network.allowed))
        lower = dict.fromkeys(network.allowed, 0) | dict(network.lower)
        bounds = [lower_bound(*pair) for pair in lower.items()]
        bounds += [lower_bound(*pair).negated() for pair in network.upper]
        return cls.of(network.layout, equations, bounds)

    @property
    def is_homogeneous(self) -> bool:
        """Whether no constraint has a constant. Then the set is a cone."""
        return not any(form.constant for form in (*self.equations, *self.inequalities))

    @property
    def allowed(self) -> Sequence[int]:
        """The coordinates that are not 0 by definition, as those outside a table's mask are."""
        return range(self.layout.size)

    @property
    def state(self) -> tuple[Any, ...]:
        """Plain values, for pickles."""
        forms = (tuple(map(tuple, forms)) for forms in (self.equations, self.inequalities))
        return _MARK, self.layout.shape, self.layout.symbols, *forms, self.title

    def where(
        self, equations: Iterable[Form] = (), inequalities: Iterable[Form] = (), title: str = ""
    ) -> LinearSystem:
        """Return the part on which these constraints hold too."""
        equations = *self.equations, *equations
        return self.of(self.layout, equations, (*self.inequalities, *inequalities), title)

    def without(self, zeros: Collection[int]) -> LinearSystem:
        """Return the part on which these coordinates are 0."""
        if not zeros:
            return self
        return self.where(map(lower_bound, zeros), title=self.title_of_part)

    @property
    def title_of_part(self) -> str:
        is_whole = self.title and not self.title.startswith("a part of")
        return f"a part of {self.title}" if is_whole else self.title

    def less(self, dilation: int, point: Mapping[int, int]) -> LinearSystem:
        """Return the dilation, moved by minus this point."""
        return self._changed(
            lambda form: Form(
                form.entries, dilation * form.constant + weight_of(form.entries, point)
            )
        )

    def above(self, coordinate: int, least: int) -> LinearSystem:
        """Return the part on which a coordinate is at least this, with so much taken off it."""
        return self.less(1, {coordinate: least}).where(inequalities=[lower_bound(coordinate)])

    def within(self, layout: Layout) -> LinearSystem:
        """Return the same polytope in a larger layout, whose new coordinates are zero."""
        moved = [layout.coordinate(self.layout.index(k)) for k in range(self.layout.size)]
        larger = replace(self._changed(lambda form: form.renumbered(moved)), layout=layout)
        return larger.where(map(lower_bound, set(range(layout.size)).difference(moved)))

    def _changed(self, change: Callable[[Form], Form]) -> LinearSystem:
        return self.of(self.layout, map(change, self.equations), map(change, self.inequalities))


# What defines a polytope.
Constraints: TypeAlias = Network | LinearSystem


def constraints_from(state: Sequence[Any]) -> Constraints:
    """Return the network or the linear system that has this `state`."""
    if state[0] != _MARK:
        return Network.from_state(state)
    _, shape, symbols, equations, inequalities, title = state
    forms = (tuple(Form(*each) for each in forms) for forms in (equations, inequalities))
    return LinearSystem(Layout(shape, symbols), next(forms), next(forms), title)


def as_system(constraints: Constraints) -> LinearSystem:
    if isinstance(constraints, Network):
        return LinearSystem.of_network(constraints)
    return constraints
