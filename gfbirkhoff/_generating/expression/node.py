"""A combination as a node of SymPy's trees: its arguments, its equality, and when it evaluates."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import sympy

from ..._geometry.network import Layout
from ..._inputs import arguments
from ..._runtime import pickling
from ..._runtime.limits import TooLargeError
from ..._runtime.messages import warn
from ..._runtime.plans import execute
from ..._series.lazy import LazySum
from ..combination import Combination
from ..product import Product
from ..summand import Rewriting, Summand
from ..values.choice import TooLong, Wanted, has_few_points, value
from .skeleton import Kept, Skeleton, arguments_of

_TITLE = "the generating function's value"
# A coefficient is not turned unasked into a formula in t that takes longer than this.
_PATIENCE_SECONDS = 5.0


class Node(LazySum):
    """The combination is what it holds. Its arguments are written out only when SymPy asks."""

    _combination: Combination

    # It yields its terms, but SymPy must not take it for a list.
    _iterable = False
    # `solve` and `integrate` look for their unknown in a function, and take other nodes for
    # constants: ``solve(f, z)`` would be [].
    is_Function = True

    def __new__(cls, *args: Any) -> Any:
        if not args:
            return object.__new__(cls)  # Pickle is about to give it a state.
        if not isinstance(args[0], Skeleton | tuple):
            raise TypeError("to make a generating function, call generating_function of a polytope")
        skeleton = args[0] if isinstance(args[0], Skeleton) else Skeleton.from_state(args[0])
        given = skeleton.filled(args[1:])
        node = cls._from(given.rewritten(lambda expression: expression), given.is_plain)
        if skeleton.is_simplified and isinstance(node, Node) and not node._has_few_points:
            return Kept(node)
        return node

    @classmethod
    def _of(cls, product: Product, t: sympy.Expr) -> Self:
        return cls._lazy(Combination(product.layout, (Summand(product, t),)))

    @classmethod
    def _lazy(cls, combination: Combination) -> Self:
        node = object.__new__(cls)
        node._hold(combination)
        return node

    def _hold(self, combination: Combination) -> None:
        self._combination, self._assumptions = combination, self.default_assumptions

    @classmethod
    def _from(cls, combination: Combination, is_plain: bool = False) -> sympy.Expr:
        """Return the node, or its value if no symbol is left to be summed.

        What comes from plain functions and `is_plain` stays a node even so, and keeps its methods.
        """
        if is_plain and combination.is_plain:
            return cls._lazy(combination)
        is_open = (
            each.has_symbols or (each.product.coordinates and not each.t.is_Integer)
            for each in combination.summands
        )
        if any(is_open):
            return cls._lazy(combination)
        return execute(value(combination, Wanted.ANY), _TITLE)

    @classmethod
    def _settled(cls, combination: Combination) -> sympy.Expr:
        """Return the value where that has no poles and comes readily, and else the node."""
        if not combination.has_symbols:
            if combination.has_integer_t or not any(each.slices for each in combination.summands):
                return execute(value(combination, Wanted.ANY), _TITLE)
            with suppress(ValueError):  # A slice may have no formula in t that we can find.
                if (plan := value(combination, Wanted.ANY)).seconds < _PATIENCE_SECONDS:
                    return execute(plan, _TITLE)
        elif combination.has_integer_t:
            with suppress(TooLong, TooLargeError):
                return execute(value(combination, Wanted.SHORT), _TITLE)
        return cls._lazy(combination)

    @property
    def _layout(self) -> Layout:
        return self._combination.layout

    @property
    def _summands(self) -> tuple[Summand, ...]:
        return self._combination.summands

    @cached_property
    def _polynomial(self) -> sympy.Expr:
        """The value for an integer t, as a sum of monomials."""
        return execute(value(self._combination, Wanted.POLYNOMIAL), "the expansion")

    @cached_property
    def _has_few_points(self) -> bool:
        return execute(has_few_points(self._combination), "the number of lattice points")

    def _if_short(self) -> sympy.Expr:
        return self._polynomial if self._has_few_points else self

    def _factors(self) -> list[sympy.Expr]:
        """Split off the factor of a single summand, so that SymPy can cancel it in a product."""
        parts = self._combination.parts
        if len(parts) != 1 or parts[0].factor == 1:
            return [self or sympy.S.Zero]
        unit = replace(self._combination, summands=(replace(parts[0], factor=sympy.S.One),))
        return [parts[0].factor, self._lazy(unit)]

    @cached_property
    def _args(self) -> tuple[sympy.Basic, ...]:
        return arguments_of(self._combination)

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        """The z that occur, and the symbols of t, of the values and of the coefficients."""
        symbols = set[sympy.Symbol]()
        for each in self._combination.parts:
            if each.t == 0:
                each = replace(each, product=replace(each.product, fixed=()))
            if not each.product.empty:
                symbols |= each.symbols | each.factor.free_symbols
            if each.product.coordinates:
                symbols |= each.t.free_symbols
        return symbols

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def __bool__(self) -> bool:
        return bool(self._combination.summands)

    def __eq__(self, other: object) -> bool:
        # NotImplemented would only hand the question to SymEngine, which builds f to answer it.
        if not self:
            return not other if isinstance(other, Node) else bool(sympy.S.Zero == other)
        return isinstance(other, Node) and self._combination.identity == other._combination.identity

    def __hash__(self) -> int:
        # f/2 and 0.5*f are equal, but SymPy's cache must not hand out the one for the other.
        return hash((self._combination.identity, self._combination.digits)) if self else hash(0)

    def __getnewargs__(self) -> tuple[()]:
        return ()

    def __getstate__(self) -> pickling.State:
        return pickling.stamped("GeneratingFunction", *self._combination.state)

    def __setstate__(self, state: pickling.State) -> None:
        self._hold(Combination.from_state(*pickling.values_in("GeneratingFunction", state)))

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Expr | None:
        """Substitute within a larger expression, where a polynomial is not multiplied out."""
        if old in self.free_symbols:
            changed = self._combination.rewritten(lambda each: each._subs(old, new), [old])
            return self._lazy(changed) if changed.has_symbols else self._settled(changed)
        if self._may_hold(old):
            return self._replaced_in_monomials(old, lambda each: each._subs(old, new))
        if isinstance(old, sympy.MatrixBase) and not self.free_symbols.isdisjoint(old):
            warn("SymPy's own subs replaces no entry of a matrix: pass dict(zip(symbols, values))")
        return None

    def _xreplace(self, rule: Mapping[sympy.Basic, Any]) -> tuple[Any, bool]:
        if isinstance(rule, dict) and self not in rule:
            for old in filter(self._may_hold, rule):
                return self._replaced_in_monomials(old, lambda each: each.xreplace(rule)), True
        return super()._xreplace(rule)  # type: ignore[no-any-return]

    def _may_hold(self, old: Any) -> bool:
        """Tell whether this is a product or a power that the monomials z^M may hold."""
        if not (isinstance(old, sympy.Mul | sympy.Pow | sympy.exp) and old.free_symbols):
            return False
        summed = (a for each in self._combination.summands for a in each.arguments)
        bases = {factor.as_base_exp()[0] for a in summed for factor in sympy.Mul.make_args(a)}
        is_summed = not old.free_symbols.isdisjoint(self._combination.symbols)
        factors = sympy.Mul.make_args(old.as_coeff_Mul()[1])
        return is_summed and any(factor.as_base_exp()[0] in bases for factor in factors)

    def _replaced_in_monomials(self, old: sympy.Expr, replacing: Rewriting) -> sympy.Expr:
        """Replace a product or a power, which the arguments alone do not show."""
        if self._combination.has_integer_t:
            return replacing(self._polynomial)
        changed = self._combination.rewritten(replacing, self._combination.symbols)
        if not old.free_symbols.isdisjoint(changed.symbols):
            raise ValueError(
                f"to replace {arguments.shown(old)} in each monomial needs an integer t: "
                "substitute for t first, or for a symbol"
            )
        return self._from(changed)
