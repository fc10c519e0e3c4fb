"""How a combination is laid out as the arguments of a SymPy node.

The first argument is an atom for all that is no expression: the polytopes, and the statistics and
orders of the marks. Then come the polynomial and, for each summand, its factor, its t, a value for
each z, and the points of its marks. So SymPy reaches every symbol by its usual walk over the tree.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, cmp_to_key
from typing import Any

import sympy

from ..._runtime.jobs import digest
from ..combination import Combination, checked
from ..monomials import symbols_of
from ..summand import Summand


class Skeleton(sympy.Atom):  # type: ignore[misc]
    """A combination, of which only what is no expression counts."""

    combination: Combination
    is_simplified: bool

    def __new__(cls, combination: Combination, is_simplified: bool = False) -> Skeleton:
        atom: Skeleton = super().__new__(cls)
        atom.combination, atom.is_simplified = combination, is_simplified
        return atom

    @classmethod
    def from_state(cls, state: Sequence[Any]) -> Skeleton:
        return cls(Combination.from_state(*state))

    @property
    def state(self) -> tuple[Any, ...]:
        """Plain values, with 1 in the place of each expression."""
        summands = tuple(map(_blank, self.combination.summands))
        return replace(self.combination, summands=summands, polynomial=1).state

    def filled(self, arguments: Sequence[Any]) -> Combination:
        """Return the combination with these expressions, not yet in its simplest form."""
        rest, z = map(checked, arguments), symbols_of(self.combination.layout)
        polynomial, summands = next(rest), []
        for each in self.combination.summands:
            factor, t = next(rest), next(rest)
            values = tuple((k, value) for k, own in enumerate(z) if (value := next(rest)) != own)
            marks = tuple(
                m if m.point is None else m._replace(point=next(rest)) for m in each.marks
            )
            summands.append(Summand(each.product, t, factor, values, marks))
        return replace(self.combination, summands=tuple(summands), polynomial=polynomial)

    @cached_property
    def _digest(self) -> str:
        shapes = [_shape(each) for each in self.combination.summands]
        return digest((self.combination.layout, shapes, self.combination.digits))

    def _hashable_content(self) -> tuple[str, bool]:
        return self._digest, self.is_simplified

    def _eval_simplify(self, **options: Any) -> Skeleton:
        """Leave word for the node that ``simplify`` is about to rebuild: see `Kept`."""
        return Skeleton(self.combination, options.get("doit", True))

    def _sympystr(self, printer: Any) -> str:
        return f"Skeleton({self._digest[:12]})"

    def _sympyrepr(self, printer: Any) -> str:
        return repr(self.state)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return Skeleton.from_state, (self.state,)


class Kept(sympy.Expr):  # type: ignore[misc]
    """Carries a generating function past the ``doit`` with which ``sympy.simplify`` ends.

    Without it, simplifying f·g would turn both into sums of fractions, with their poles. No
    function is written out before that end: ``simplify`` would find its work longer than its input,
    and would go back to the input, in which nothing is kept.
    """

    is_commutative = True

    def doit(self, **hints: Any) -> sympy.Expr:
        return self.args[0]

    def _eval_simplify(self, **options: Any) -> Kept:
        return self


def arguments_of(combination: Combination) -> tuple[sympy.Basic, ...]:
    """Return the node's arguments. Equal combinations give them in the same order."""
    listed = {
        sympy.Tuple(sympy.Symbol(digest(_shape(each))), *_expressions(each)): each
        for each in combination.summands
    }
    order = sorted(listed, key=cmp_to_key(sympy.Basic.compare))
    skeleton = Skeleton(replace(combination, summands=tuple(listed[row] for row in order)))
    return skeleton, combination.polynomial, *(entry for row in order for entry in row[1:])


def _expressions(summand: Summand) -> Iterator[sympy.Expr]:
    yield from (summand.factor, summand.t)
    values = dict(summand.values)
    yield from (
        values.get(coordinate, z) for coordinate, z in enumerate(symbols_of(summand.layout))
    )
    yield from (mark.point for mark in summand.marks if mark.point is not None)


def _shape(summand: Summand) -> tuple[Any, ...]:
    marks = [(statistic, order, point is None) for statistic, order, point in summand.marks]
    return summand.product.origin, summand.product.recipe[1:], marks


def _blank(summand: Summand) -> Summand:
    marks = tuple(m if m.point is None else m._replace(point=1) for m in summand.marks)
    return Summand(summand.product, 1, 1, (), marks)
