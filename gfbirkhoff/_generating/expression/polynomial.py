"""The functions of SymPy that need to see inside a generating function.

These are ``expand``, ``Poly``, ``simplify``, ``cancel``, ``limit``, ``integrate`` and the like. For
an integer t they get the polynomial. For a symbolic t there is none, and the function is to them
what ``sin(z)`` is: they work around it, or they raise.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import sympy

from ..._inputs.types import ExpressionLike
from ..._runtime.messages import warn
from ..._series.lowest_terms import simplified
from ..combination import Combination
from .node import FunctionNode
from .poles import warn_of_new_poles
from .sums import Factors


class PolynomialVerbs(FunctionNode):
    def doit(self, **hints: bool) -> sympy.Expr:
        """Return the explicit form: for an integer t the polynomial, and else the fractions.

        Parameters
        ----------
        **hints : bool
            The hints of SymPy's ``doit``. With ``deep=False``, the values that the z were given
            and the factors of a combination are left unevaluated.

        Returns
        -------
        sympy.Expr
            The polynomial Σ z^M, or for a symbolic t the result of `to_sympy`. Those fractions,
            unlike the function, have poles.

        Raises
        ------
        TooLargeError
            If the explicit form is past the limit on time or memory.

        Warns
        -----
        PoleWarning
            If the result has a pole that the function has not.

        See Also
        --------
        to_sympy : The sum of fractions, for any t.
        expand : The polynomial, for an integer t.

        Notes
        -----
        If t is a ``Dummy``, or is declared a non-negative integer, the function stays as it is.
        The reason is that ``Sum(f, (t, 0, 2)).doit()`` calls this method with such a t before it
        gives t its values, and could not add the fractions.

        SymPy's ``Subs``, ``Sum``, ``Derivative``, ``Integral`` and ``Limit`` call this method
        from their own ``doit``, and then work on the fractions. So give t its value first, or call
        ``subs``, ``diff``, ``integrate`` and ``limit`` in their place.

        Examples
        --------
        >>> gfb.birkhoff(2).generating_function(1).doit()
        z_0_0*z_1_1 + z_0_1*z_1_0
        """
        combination = self._combination
        if any(map(_may_be_an_index, combination.dilation_symbols)):
            return self
        if hints.get("deep", True):
            done = combination.rewritten(lambda e: e.doit(**hints))
            if done.identity != combination.identity:
                return self._evaluated_if_constant(done).doit(deep=False)
        if not combination.has_integer_t:
            warn_of_new_poles("doit", combination, self.to_sympy())
        return self._explicit()

    def _eval_expand_basic(self, **hints: Any) -> sympy.Expr:
        """Give ``expand`` the polynomial. ``Poly`` expands its input, and so gets it too."""
        return self._polynomial if self._combination.has_integer_t else self

    # ``expand_mul`` and ``expand_multinomial`` turn the hint "basic" off.
    _eval_expand_mul = _eval_expand_multinomial = _eval_expand_basic

    def _eval_rewrite_as_tractable(self, *args: Any, **hints: Any) -> sympy.Expr | None:
        """Give the polynomial to ``gruntz``, the algorithm behind ``limit``."""
        return self._polynomial if self._combination.has_integer_t else None

    def _eval_simplify(self, **options: Any) -> sympy.Expr:
        """Answer ``simplify(f)``: simplify a short polynomial, and else the values and factors."""
        if self._has_few_points:
            return sympy.simplify(self._polynomial, **options)
        simpler = self._combination.rewritten(lambda e: sympy.simplify(e, **options))
        return (
            self._unevaluated(simpler) if simpler.has_symbols else self._evaluated_if_short(simpler)
        )

    def _eval_evalf(self, prec: int) -> sympy.Expr:
        """Answer ``evalf``, which has made its substitutions by now. `prec` counts bits."""
        if self.is_number:
            return self._evaluated_if_short(self._combination)._evalf(prec)
        # With None, ``evalf(subs=...)`` would return the function without its substitution.
        return self._polynomial._evalf(prec) if self._has_few_points else self

    def as_poly(self, *generators: Any, **options: Any) -> sympy.Poly | None:
        """Return the function as a ``sympy.Poly``, or None if it is no polynomial.

        For an integer t, this converts the polynomial Σ z^M. For a symbolic t the sum has no fixed
        degree, so a generator may occur only in the factors by which the sum is multiplied.

        Parameters
        ----------
        *generators : Symbol
            The variables of the polynomial. By default SymPy chooses them, and for a symbolic t it
            then takes the whole function for one.
        **options
            The options of ``sympy.Poly``, such as ``domain``. They are ignored if the generators
            occur only in the factors of a function with a symbolic t.

        Returns
        -------
        sympy.Poly or None
            None if a generator has a negative power, or stands inside a sum with a symbolic t.

        Raises
        ------
        TooLargeError
            If the work is past the limit on time or memory.

        See Also
        --------
        expand : The polynomial as an expression.

        Examples
        --------
        >>> q = sympy.Symbol("q")
        >>> f = gfb.birkhoff(2).generating_function().at([[q, 1], [1, 1]])
        >>> f.subs("t", 2).as_poly(q)
        Poly(q**2 + q + 1, q, domain='ZZ')
        >>> f.as_poly(q) is None
        True
        """
        if self._combination.has_integer_t:
            return super().as_poly(*generators, **options)
        # ``integrate`` asks this, and ``Poly`` would not see a generator inside a summand's factor.
        # So each sum hides behind a dummy, and its factor stands in the open.
        terms, nodes = [], {}
        for summand in self._summands:
            dummy = sympy.Dummy()
            terms.append(dummy * summand.factor)
            unit = replace(summand, factor=sympy.S.One)
            nodes[dummy] = self._unevaluated(Combination(self._layout, (unit,)))
        if not generators or any(node.has(*generators) for node in nodes.values()):
            return super().as_poly(*generators, **options)
        outer = sympy.Add(self._combination.polynomial, *terms).as_poly(*generators)
        if outer is None:
            return None
        coefficients = {powers: entry.xreplace(nodes) for powers, entry in outer.terms()}
        return sympy.Poly.from_dict(coefficients, *outer.gens, domain="EX")

    def as_coefficients_dict(self, *symbols: Any) -> dict[sympy.Expr, sympy.Expr]:
        """Return a dictionary from monomials to coefficients, for an integer t the polynomial's."""
        if self._combination.has_integer_t:
            return self._polynomial.as_coefficients_dict(*symbols)  # type: ignore[no-any-return]
        return super().as_coefficients_dict(*symbols)  # type: ignore[no-any-return]

    def as_numer_denom(self) -> tuple[sympy.Expr, sympy.Expr]:
        """Return a numerator and a denominator: the function and 1, unless it is written out.

        It is written out if it is a number, or if t is an integer and a value or a factor has a
        symbol in its denominator. For a symbolic t, the denominator is that of the factors.
        """
        # ``apart`` would take a sum without symbols for an algebraic number, and adjoin it to Q.
        if self.is_zero:
            return sympy.S.Zero, sympy.S.One
        if self.is_number:
            return self._polynomial.as_numer_denom()  # type: ignore[no-any-return]
        # ``cancel``, ``apart`` and ``solve`` ask this. Only a symbolic divisor needs the expansion.
        denominators = (e.as_numer_denom()[1] for e in self._combination.ingredients())
        if self._combination.has_integer_t and any(e.free_symbols for e in denominators):
            # ``solve`` cannot see a pole in the function, and would take a common root for a zero.
            return simplified(self._polynomial).as_numer_denom()  # type: ignore[no-any-return]
        factors = [part.factor for part in self._combination.parts]
        below = sympy.lcm_list([factor.as_numer_denom()[1] for factor in factors])
        if not below.free_symbols:
            return self, sympy.S.One
        combination = self._combination
        above = (replace(s, factor=simplified(s.factor * below)) for s in combination.summands)
        numerator = combination.of([*above, simplified(combination.polynomial * below)])
        return self._evaluated_if_constant(numerator), below

    def as_coeff_mul(self, *symbols: Any, **options: Any) -> tuple[sympy.Expr, tuple[Any, ...]]:
        """Return the part that is free of these symbols, and a tuple of the other factors."""
        # ``leadterm`` reads the exponent of x from this, by way of ``as_coeff_exponent``.
        parts = self._combination.parts
        shared = {part.factor.as_independent(*symbols, as_Add=False)[1] for part in parts}
        factor = shared.pop() if len(shared) == 1 else sympy.S.One
        if symbols and factor != 1:
            rest = self / factor
            if rest.free_symbols.isdisjoint(symbols):
                return rest, sympy.Mul.make_args(factor)
        return super().as_coeff_mul(*symbols, **options)  # type: ignore[no-any-return]

    def args_cnc(self, cset: bool = False, warn: bool = True, split_1: bool = True) -> Any:
        """Return the factors that commute and those that do not: the function is one factor."""
        # ``Add.coeff`` asks each of its terms for this set.
        commuting, others = super().args_cnc(cset, warn, split_1)
        return [Factors(commuting) if cset else commuting, others]

    def has_xfree(self, symbols: set[sympy.Basic]) -> bool:
        """Tell whether one of these occurs, and warn if it stands only in the factors."""
        # This is how ``linsolve`` decides that a term is not linear, just before its error.
        outside = self._combination.parameters - self._combination.dilation_symbols
        if symbols & outside and symbols.isdisjoint(self._combination.symbols):
            warn("SymPy cannot see the factors inside a generating function: use solve, or expand")
        return super().has_xfree(symbols)  # type: ignore[no-any-return]

    def has_free(self, *patterns: Any) -> bool:
        """Tell whether one of these occurs. Unlike SymPy's own, it does not ask `has_xfree`."""
        return self in patterns or bool(sympy.Tuple(*self.args).has_free(*patterns))

    def match(self, pattern: ExpressionLike, old: bool = False) -> dict[Any, Any] | None:
        """Match the function as a whole, and warn if the pattern is a symbol inside its sum."""
        # This is how ``sympy.collect`` looks for powers. With a dummy, SymPy is asking for itself.
        is_summed = type(pattern) is sympy.Symbol and pattern in self._combination.symbols
        if is_summed and self._combination.has_integer_t:
            warn(
                f"SymPy cannot collect the powers of {pattern} inside a generating function: use "
                "its own collect or coeff, or expand first"
            )
        return super().match(pattern, old)  # type: ignore[no-any-return]


def _may_be_an_index(symbol: sympy.Symbol) -> bool:
    """Tell whether this may be the index of a ``Sum`` whose ``doit`` is under way."""
    return bool(symbol.is_Dummy or (symbol.is_integer and symbol.is_nonnegative))
