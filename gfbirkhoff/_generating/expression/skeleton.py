"""How a combination is laid out as the arguments of a SymPy node.

The first argument is an atom for all that is no expression: the polytopes, and the statistics and
orders of the marks. Then come the polynomial and, for each summand, its factor, its t, a value for
each z, and the points of its marks. So SymPy reaches every symbol by its usual walk over the tree.
Last come the poles that those do not show, since `singularities` and `solve` look for negative
powers. They follow from the rest, and are ignored when a node is rebuilt.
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
    """The first argument of a node: its combination, without regard to the expressions in it.

    It is an atom, so SymPy does not look inside. `filled` puts the other arguments back in.
    """

    combination: Combination
    # Whether ``simplify`` has passed over it, and will end with a ``doit``: see `Kept`.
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
        remaining = map(checked, arguments)
        polynomial = next(remaining)
        summands = [_filled(summand, remaining) for summand in self.combination.summands]
        return replace(self.combination, summands=tuple(summands), polynomial=polynomial)

    @cached_property
    def _digest(self) -> str:
        shapes = [_shape(summand) for summand in self.combination.summands]
        return digest((self.combination.layout, shapes, self.combination.digits))

    def _hashable_content(self) -> tuple[str, bool]:
        """Return what SymPy's ``==``, ``hash`` and ``compare`` go by."""
        return self._digest, self.is_simplified

    def _eval_simplify(self, **options: Any) -> Skeleton:
        """Return a skeleton that tells `Node.__new__` to wrap the node in `Kept`.

        ``simplify`` rebuilds a function within a larger expression from its simplified arguments,
        without asking the function itself. So only an argument can notice that it is at work.
        """
        return Skeleton(self.combination, options.get("doit", True))

    def _sympystr(self, printer: Any) -> str:
        return f"Skeleton({self._digest[:12]})"

    def _sympyrepr(self, printer: Any) -> str:
        return repr(self.state)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return Skeleton.from_state, (self.state,)


class Kept(sympy.Expr):  # type: ignore[misc]
    """Carries a generating function past the ``doit`` with which ``sympy.simplify`` ends.

    That ``doit`` removes this wrapper and goes no deeper. Without it, simplifying f·g would turn
    both into sums of fractions, with their poles.

    A function with few points is not wrapped, and that ``doit`` writes out its polynomial. It must
    not be written out earlier: ``simplify`` would find its result longer than its input, and would
    go back to the input, in which nothing is wrapped.
    """

    is_commutative = True

    def doit(self, **hints: Any) -> sympy.Expr:
        return self.args[0]

    def _eval_simplify(self, **options: Any) -> Kept:
        return self


def arguments_of(combination: Combination) -> tuple[sympy.Basic, ...]:
    """Return the node's arguments but for the poles. Equal combinations give the same order."""
    listed = {
        sympy.Tuple(sympy.Symbol(digest(_shape(summand))), *_expressions(summand)): summand
        for summand in combination.summands
    }
    order = sorted(listed, key=cmp_to_key(sympy.Basic.compare))
    skeleton = Skeleton(replace(combination, summands=tuple(listed[row] for row in order)))
    return skeleton, combination.polynomial, *(entry for row in order for entry in row[1:])


def _expressions(summand: Summand) -> Iterator[sympy.Expr]:
    """Yield the summand's share of the node's arguments."""
    yield from (summand.factor, summand.t)
    values = dict(summand.values)
    yield from (values.get(k, z) for k, z in enumerate(symbols_of(summand.layout)))
    yield from (mark.point for mark in summand.marks if mark.point is not None)


def _filled(summand: Summand, expressions: Iterator[sympy.Expr]) -> Summand:
    """Return the summand with the next of these expressions, in the order of `_expressions`."""
    factor, t = next(expressions), next(expressions)
    values = []
    for coordinate, z in enumerate(symbols_of(summand.layout)):
        value = next(expressions)
        if value != z:
            values.append((coordinate, value))
    marks = (m if m.point is None else m._replace(point=next(expressions)) for m in summand.marks)
    return Summand(summand.product, t, factor, tuple(values), tuple(marks))


def _shape(summand: Summand) -> tuple[Any, ...]:
    """Return all that tells the summand from others, apart from its expressions."""
    marks = [(statistic, order, point is None) for statistic, order, point in summand.marks]
    return summand.product.origin, summand.product.recipe[1:], marks


def _blank(summand: Summand) -> Summand:
    marks = tuple(m if m.point is None else m._replace(point=1) for m in summand.marks)
    return Summand(summand.product, 1, 1, (), marks)
