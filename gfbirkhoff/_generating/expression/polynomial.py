"""The verbs of SymPy that need to see inside a generating function.

For an integer t they get the polynomial. For a symbolic t the function is to them what ``sin(z)``
is: they work around it, or they raise.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import sympy

from ..combination import Combination
from .node import Node


class PolynomialVerbs(Node):
    def doit(self, **hints: bool) -> sympy.Expr:
        """Return the explicit form: for an integer t the polynomial, and else the fractions.

        Parameters
        ----------
        **hints
            With ``deep=False``, the values and the coefficients are left unevaluated.

        Returns
        -------
        sympy.Expr
            The fractions, unlike the function, have poles.

        Raises
        ------
        TooLargeError
            If the explicit form is past the limit on time or memory.

        See Also
        --------
        to_sympy : The sum of fractions, for any t.

        Notes
        -----
        ``Sum(f, (t, 0, 2)).doit()`` calls this before it gives t its values, and cannot add the
        fractions. By then t is a dummy, or is declared a non-negative integer. For such a t, the
        function stays as it is.

        Examples
        --------
        >>> gfb.birkhoff(2).generating_function(1).doit()
        z_0_0*z_1_1 + z_0_1*z_1_0
        """
        combination = self._combination
        if any(map(_may_be_an_index, combination.dilation_symbols)):
            return self
        if hints.get("deep", True):
            done = combination.rewritten(lambda each: each.doit(**hints))
            if done.identity != combination.identity:
                return self._from(done).doit(deep=False)
        return self._polynomial if combination.has_integer_t else self.to_sympy()

    def _eval_expand_basic(self, **hints: Any) -> sympy.Expr:
        return self._polynomial if self._combination.has_integer_t else self

    _eval_expand_mul = _eval_expand_multinomial = _eval_expand_basic

    def _eval_rewrite_as_tractable(self, *args: Any, **hints: Any) -> sympy.Expr | None:
        return self._polynomial if self._combination.has_integer_t else None

    def _eval_simplify(self, **options: Any) -> sympy.Expr:
        if self._has_few_points:
            return sympy.simplify(self._polynomial, **options)
        simpler = self._combination.rewritten(lambda each: sympy.simplify(each, **options))
        return self._lazy(simpler) if simpler.has_symbols else self._settled(simpler)

    def _eval_evalf(self, prec: int) -> sympy.Expr:
        if self.is_number:
            return self._settled(self._combination)._evalf(prec)
        # With None, ``evalf(subs=...)`` would return the function without its substitution.
        return self._polynomial._evalf(prec) if self._has_few_points else self

    def as_poly(self, *generators: Any, **options: Any) -> sympy.Poly | None:
        """Return a ``Poly``, or None. For a symbolic t, only a coefficient may hold a generator."""
        whole = self._combination
        if whole.has_integer_t:
            return super().as_poly(*generators, **options)
        sums = {sympy.Dummy(): replace(each, factor=sympy.S.One) for each in whole.summands}
        terms = (name * each.factor for name, each in zip(sums, whole.summands, strict=True))
        nodes = {
            name: self._lazy(Combination(whole.layout, (each,))) for name, each in sums.items()
        }
        if not generators or any(node.has(*generators) for node in nodes.values()):
            return super().as_poly(*generators, **options)
        outer = sympy.Add(whole.polynomial, *terms).as_poly(*generators)
        if outer is None:
            return None
        coefficients = {powers: each.xreplace(nodes) for powers, each in outer.terms()}
        return sympy.Poly.from_dict(coefficients, *outer.gens, domain="EX")

    def as_coefficients_dict(self, *symbols: Any) -> dict[sympy.Expr, sympy.Expr]:
        """Return each monomial's coefficient, for an integer t those of the polynomial."""
        if self._combination.has_integer_t:
            return self._polynomial.as_coefficients_dict(*symbols)  # type: ignore[no-any-return]
        return super().as_coefficients_dict(*symbols)  # type: ignore[no-any-return]

    def as_numer_denom(self) -> tuple[sympy.Expr, sympy.Expr]:
        """Return a numerator and a denominator, for an integer t those of the polynomial."""
        denominators = (each.as_numer_denom()[1] for each in self._combination.ingredients())
        if self._combination.has_integer_t and any(each.free_symbols for each in denominators):
            return self._polynomial.as_numer_denom()  # type: ignore[no-any-return]
        return self, sympy.S.One

    def as_coeff_mul(self, *symbols: Any, **options: Any) -> tuple[sympy.Expr, tuple[Any, ...]]:
        """Split off a factor in these symbols that all summands share, as ``limit`` needs."""
        parts = self._combination.parts
        shared = {each.factor.as_independent(*symbols, as_Add=False)[1] for each in parts}
        if symbols and len(shared) == 1 and (factor := shared.pop()) != 1:
            rest = self / factor
            if rest.free_symbols.isdisjoint(symbols):
                return rest, sympy.Mul.make_args(factor)
        return super().as_coeff_mul(*symbols, **options)  # type: ignore[no-any-return]

    def args_cnc(self, cset: bool = False, warn: bool = True, split_1: bool = True) -> Any:
        """Return the factors that commute and those that do not: the function is one factor."""
        commuting, others = super().args_cnc(cset, warn, split_1)
        return [_Factors(commuting) if cset else commuting, others]


def _may_be_an_index(symbol: sympy.Symbol) -> bool:
    return bool(symbol.is_Dummy or (symbol.is_integer and symbol.is_nonnegative))


class _Factors(set[sympy.Expr]):
    """A function as the only factor of a term, from which ``Add.coeff`` tries to take a power.

    It would not find it, and would leave the function's share out of the coefficient in silence.
    """

    def difference(self, *others: Iterable[Any]) -> set[sympy.Expr]:
        for power in (each for other in others for each in other):
            if any(power.as_base_exp()[0] in function.free_symbols for function in self):
                raise ValueError(
                    f"SymPy's coeff cannot find {power} inside a generating function that stands "
                    "in a larger sum: use gfb.laurent_coefficient, or expand first"
                )
        return super().difference(*others)
