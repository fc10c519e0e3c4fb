"""A combination as a node of SymPy's trees: its arguments, its equality, and when it evaluates.

SymPy walks a tree through ``node.args``, and rebuilds it by ``node.func(*args)``. A node holds a
`Combination`, and writes that out as arguments only when SymPy asks; `skeleton.py` says how.

A combination becomes an expression in one of three ways, from the laziest to the most eager.

  - `_unevaluated` always gives a node.
  - `_evaluated_if_constant` gives the value once no symbol is left to be summed.
  - `_evaluated_if_short` also gives a short polynomial, or a formula in t at numbers.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import sympy

from ..._geometry.network import Layout
from ..._runtime import pickling
from ..._runtime.messages import shown, warn
from ..._runtime.plans import execute
from ..._runtime.trials import Inapplicable
from ..._series.lazy import LazySum
from ..combination import Combination
from ..product import Product
from ..summand import Rewriting, Summand
from ..values.choice import Wanted, value
from ..values.sizes import has_few_points, has_short_formula, is_short
from .poles import hidden_poles
from .skeleton import Kept, Skeleton, arguments_of

_TITLE = "the generating function's value"


class FunctionNode(LazySum):
    """An unevaluated generating function. The one with no summands is false, and equals 0."""

    _combination: Combination

    # It yields its terms, but ``sympy.utilities.iterable`` must not take it for a list.
    _iterable = False
    # `solve` and `integrate` look for their unknown in a function, and take other nodes for
    # constants: ``solve(f, z)`` would be [].
    is_Function = True

    def __new__(cls, *args: Any) -> Any:
        """Rebuild a node from its arguments, as ``xreplace``, ``simplify`` and others do.

        In the text of ``srepr`` the skeleton stands as its state, which is a tuple.
        """
        if not args:
            return object.__new__(cls)  # Pickle is about to give it a state.
        if not isinstance(args[0], Skeleton | tuple):
            raise TypeError("to make a generating function, call generating_function of a polytope")
        skeleton = args[0] if isinstance(args[0], Skeleton) else Skeleton.from_state(args[0])
        given = skeleton.filled(args[1:])
        # Even a rewriting that changes nothing checks the new arguments, and simplifies the sums.
        node = cls._evaluated_if_constant(
            given.rewritten(lambda expression: expression), given.is_plain
        )
        if skeleton.is_simplified and isinstance(node, FunctionNode) and not node._has_few_points:
            return Kept(node)
        return node

    @classmethod
    def _of_polytope(cls, product: Product, t: sympy.Expr) -> Self:
        """Return f(tP, z) itself, for the polytope of this product."""
        return cls._unevaluated(Combination(product.layout, (Summand(product, t),)))

    @classmethod
    def _unevaluated(cls, combination: Combination) -> Self:
        node = object.__new__(cls)
        node._hold(combination)
        return node

    def _hold(self, combination: Combination) -> None:
        self._combination = combination
        # ``Basic.__new__`` would set this, but it would also want the arguments at once.
        self._assumptions = self.default_assumptions

    @classmethod
    def _evaluated_if_constant(cls, combination: Combination, is_plain: bool = False) -> sympy.Expr:
        """Return the node, or its value if neither a symbol's powers nor a symbolic t is left.

        `is_plain` says that the combination was made from plain ones. If it is still plain, it then
        stays a node even as a constant, so that an empty face has the methods of any other.
        """
        if is_plain and combination.is_plain:
            return cls._unevaluated(combination)
        if any(map(_stays_lazy, combination.summands)):
            return cls._unevaluated(combination)
        return execute(value(combination), _TITLE)

    @classmethod
    def _evaluated_if_short(cls, combination: Combination) -> sympy.Expr:
        """Return the value where that has no poles and is short, and else the node."""
        summands = combination.summands
        if combination.has_integer_t:
            if all(map(is_short, summands)):
                return execute(value(combination, Wanted.POLYNOMIAL), _TITLE)
        elif not combination.has_symbols and all(map(has_short_formula, summands)):
            try:
                return execute(value(combination), _TITLE)
            except Inapplicable:
                # A slice may have no formula in t that we can find.
                if not any(each.slices for each in summands):
                    raise
        return cls._unevaluated(combination)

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
        return has_few_points(self._combination)

    def _if_short(self) -> sympy.Expr:
        return self._polynomial if self._has_few_points else self

    def _explicit(self) -> sympy.Expr:
        return self._polynomial if self._combination.has_integer_t else self.to_sympy()

    def _ingredients(self) -> list[sympy.Expr]:
        return list(self._combination.ingredients())

    def _factors(self) -> list[sympy.Expr]:
        """Split off the factor of a single summand, so that SymPy can cancel it in a product."""
        parts = self._combination.parts
        if len(parts) != 1 or parts[0].factor == 1:
            return [as_operand(self)]
        unit = replace(self._combination, summands=(replace(parts[0], factor=sympy.S.One),))
        return [parts[0].factor, self._unevaluated(unit)]

    @cached_property
    def _args(self) -> tuple[sympy.Basic, ...]:
        return *arguments_of(self._combination), *hidden_poles(self._combination)

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        """The set of the symbols that occur in the function.

        These are the z that occur, and the symbols in t, in the values that some z were given, and
        in the factors of a combination. The z of a cell that is always 0 does not occur.

        Examples
        --------
        >>> f = gfb.birkhoff(2).generating_function()
        >>> sorted(f.restrict([(0, 0)]).free_symbols, key=str)
        [t, z_0_1, z_1_0]
        """
        symbols = set[sympy.Symbol]()
        for summand in self._combination.parts:
            if summand.t == 0:
                # The constant point gives z^(0·fixed) = 1.
                summand = replace(summand, product=replace(summand.product, fixed=()))
            if not summand.product.empty:
                symbols |= summand.symbols | summand.factor.free_symbols
            if summand.product.coordinates:
                symbols |= summand.t.free_symbols
        return symbols

    @property
    def is_number(self) -> bool:
        """Whether no symbol occurs in the function, as for an empty polytope.

        Examples
        --------
        >>> f = gfb.birkhoff(2).generating_function()
        >>> f.is_number, f.restrict([(0, 0), (0, 1)]).is_number
        (False, True)
        """
        return not self.free_symbols

    def __bool__(self) -> bool:
        return bool(self._combination.summands)

    def __eq__(self, other: object) -> bool:
        """Compare how the two were made. SymPy calls this all the time, so it builds nothing."""
        # NotImplemented would only hand the question to SymEngine, which builds f to answer it.
        if not self:
            return not other if isinstance(other, FunctionNode) else bool(sympy.S.Zero == other)
        return (
            isinstance(other, FunctionNode)
            and self._combination.identity == other._combination.identity
        )

    def __hash__(self) -> int:
        # f/2 and 0.5*f are equal, but SymPy's cache must not hand out the one for the other.
        return hash((self._combination.identity, self._combination.digits)) if self else hash(0)

    def __getnewargs__(self) -> tuple[()]:
        """Keep the arguments out of pickles, where SymPy would put them. The state has it all."""
        return ()

    def __getstate__(self) -> pickling.State:
        return pickling.stamped("GeneratingFunction", *self._combination.state)

    def __setstate__(self, state: pickling.State) -> None:
        self._hold(Combination.from_state(*pickling.values_in("GeneratingFunction", state)))

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Expr | None:
        """Replace `old`, for SymPy's ``subs``. With None, it goes on to the node's arguments.

        The node may stand within a larger expression, so a polynomial is not multiplied out.
        """
        if old in self.free_symbols:
            try:
                changed = self._combination.rewritten(lambda e: e._subs(old, new), [old])
            except Inapplicable:
                # ``solve`` tries the poles and infinity, and expects what the polynomial gives.
                if not self._has_few_points:
                    raise
                return self._polynomial._subs(old, new)
            return (
                self._unevaluated(changed)
                if changed.has_symbols
                else self._evaluated_if_short(changed)
            )
        if self._may_hold(old):
            return self._replaced_in_monomials(old, lambda e: e._subs(old, new))
        if isinstance(old, sympy.MatrixBase) and not self.free_symbols.isdisjoint(old):
            warn("SymPy's own subs replaces no entry of a matrix: pass dict(zip(symbols, values))")
        return None

    def _xreplace(self, rule: Mapping[sympy.Basic, Any]) -> tuple[Any, bool]:
        """Return the result for ``xreplace``, and whether anything was replaced.

        SymPy looks only in the arguments. It would miss a key such as z², which the monomials hold.
        """
        if isinstance(rule, dict) and self not in rule:
            old = next(filter(self._may_hold, rule), None)
            if old is not None:
                return self._replaced_in_monomials(old, lambda e: e.xreplace(rule)), True
        return super()._xreplace(rule)  # type: ignore[no-any-return]

    def _may_hold(self, old: Any) -> bool:
        """Tell whether this is a product or a power that the monomials z^M may hold."""
        if not (isinstance(old, sympy.Mul | sympy.Pow | sympy.exp) and old.free_symbols):
            return False
        summed = (a for summand in self._summands for a in summand.arguments)
        bases = {factor.as_base_exp()[0] for a in summed for factor in sympy.Mul.make_args(a)}
        is_summed = not old.free_symbols.isdisjoint(self._combination.symbols)
        factors = sympy.Mul.make_args(old.as_coeff_Mul()[1])
        return is_summed and any(factor.as_base_exp()[0] in bases for factor in factors)

    def _replaced_in_monomials(self, old: sympy.Expr, replacing: Rewriting) -> sympy.Expr:
        """Replace a product or a power, which the arguments alone do not show.

        For a symbolic t there are no monomials to look at. It is then enough to replace within the
        values, provided that this removes the symbols of `old` from all of them.
        """
        if self._combination.has_integer_t:
            return replacing(self._polynomial)
        changed = self._combination.rewritten(replacing, self._combination.symbols)
        if not old.free_symbols.isdisjoint(changed.symbols):
            raise Inapplicable(
                f"to replace {shown(old)} in each monomial needs an integer t: "
                "substitute for t first, or for a symbol"
            )
        return self._evaluated_if_constant(changed)


def as_operand(expression: sympy.Expr) -> sympy.Expr:
    """Turn a function with no summands into SymPy's 0, so that ``Add`` and ``Mul`` know it."""
    return expression if expression else sympy.S.Zero


def _stays_lazy(summand: Summand) -> bool:
    depends_on_t = bool(summand.product.coordinates) and not summand.t.is_Integer
    return summand.has_symbols or depends_on_t
