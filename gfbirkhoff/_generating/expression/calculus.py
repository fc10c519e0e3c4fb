"""Derivatives, series and leading terms of a generating function, as SymPy asks for them.

They come from `coefficients.py`, so their coefficients are generating functions again, for any t.
Where that does not apply, as at a pole of a value, SymPy gets an explicit form to expand itself. A
short polynomial is handed to SymPy in any case, so that it sees every cancellation.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy
from sympy.core.assumptions import check_assumptions

from ..._runtime.trials import Inapplicable
from ..._series.cases import Coefficients
from ..._series.field import vanishes
from ..._series.writing import laurent_series
from ..coefficients import derivative, is_graded, sliced, taylor
from ..combination import Combination
from .node import FunctionNode

# The search for a leading term gives up after so many coefficients that are zero.
_MOST_ZEROS = 16
# A slice that is not zero is seldom zero at all of these t.
_SMALL_DILATIONS = range(1, 5)


class Calculus(FunctionNode):
    def _eval_derivative(self, x: sympy.Symbol) -> sympy.Expr | None:
        """Answer ``diff``. For a symbol of t, None leaves the ``Derivative`` unevaluated."""
        if x in self._combination.dilation_symbols:
            return None
        return self._evaluated_if_constant(derivative(self._combination, x))

    def _coefficients(
        self, x: sympy.Symbol, at: sympy.Expr, start: int | None, stop: int
    ) -> Coefficients:
        """Return the non-zero coefficients of the powers of x − at, for `_series/` and SymPy."""
        combination = replace(self._combination, digits=0)
        if at == 0 and start == stop - 1 and is_graded(combination, x):
            found = {start: sliced(combination, x, start)}
        else:
            found = taylor(combination, x, at, start, stop)
        is_small = combination.is_plain and self._has_few_points
        write = self._evaluated_if_short if is_small else self._as_coefficient
        written = {k: write(coefficient) for k, coefficient in found.items()}
        return {k: coefficient for k, coefficient in written.items() if coefficient != 0}

    def _as_coefficient(self, combination: Combination) -> sympy.Expr:
        """Return a coefficient: a node if its summands are plain, and else its value if short."""
        is_plain = all(summand.is_plain for summand in combination.summands)
        return (
            self._evaluated_if_constant(combination)
            if is_plain
            else self._evaluated_if_short(combination)
        )

    def series(
        self,
        x: Any = None,
        x0: Any = 0,
        n: Any = 6,
        dir: str = "+",
        logx: Any = None,
        cdir: Any = 0,
    ) -> Any:
        """Return the series of the function in one symbol, as ``sympy.series`` does.

        For a symbolic t, the coefficients are formulas in t or generating functions again. They
        are found without building a term, except at a pole of a value that a z was given.

        Parameters
        ----------
        x : Symbol, optional
            The variable. It may be left out if the function has only one symbol.
        x0 : expression, default 0
            The point at which to expand.
        n : int or None, default 6
            The power of the first term that is left out. None gives an iterator over the series.
        dir : {"+", "-"}, default "+"
            The side from which x approaches the point.
        logx : Symbol, optional
            A symbol to stand for ``log(x)``, as in SymPy.
        cdir : expression, default 0
            The complex direction from which x approaches the point, as in SymPy.

        Returns
        -------
        sympy.Expr
            The series, with an ``O(...)`` unless SymPy finds it to be exact.

        Raises
        ------
        ValueError
            If ``x`` is left out and the function has several symbols.
        NotImplementedError
            If t is symbolic, a value has a pole at the point, and other symbols remain in the sum.
        TooLargeError
            If the work is past the limit on time or memory.

        See Also
        --------
        laurent, laurent_coefficient

        Examples
        --------
        The constant term counts the 2×2 squares, and the coefficient of τ sums their corners:

        >>> tau = sympy.Symbol("tau")
        >>> f = gfb.birkhoff(2).generating_function()
        >>> f.at([[sympy.exp(tau), 1], [1, 1]]).series(tau, 0, 2)
        1 + tau*(t**2/2 + t/2) + t + O(tau**2)
        """
        if self._has_few_points:
            return self._polynomial.series(x, x0, n, dir, logx, cdir)
        if x in self.free_symbols and n is not None and n >= 0:
            point = sympy.sympify(x0, strict=True)
            found = self._taylor(x, point, int(n))
            if found is not None:
                return laurent_series(found, x, point, int(n))
        return super().series(x, x0, n, dir, logx, cdir)

    def _eval_nseries(self, x: sympy.Symbol, n: Any, logx: Any, cdir: Any = 0) -> sympy.Expr:
        """Return the series at x = 0, which ``series`` asks of each part of a larger expression."""
        order = int(sympy.ceiling(n))
        found = None if self._has_few_points else self._taylor(x, sympy.S.Zero, order)
        if found is None:
            return self._explicit_in(x).nseries(x, n=n, logx=logx, cdir=cdir)
        return laurent_series(found, x, sympy.S.Zero, order)

    def _eval_as_leading_term(self, x: sympy.Symbol, logx: Any = None, cdir: Any = 0) -> sympy.Expr:
        """Return the lowest term at x = 0, for ``as_leading_term`` and so for ``limit``.

        A lazy coefficient may be 0 without showing it, so each one is tested.
        """
        for stop in range(1, _MOST_ZEROS + 1):
            found = None if self._has_few_points else self._taylor(x, sympy.S.Zero, stop)
            if found is None:
                return self._explicit_in(x).as_leading_term(x, logx=logx, cdir=cdir)
            for k, coefficient in sorted(found.items()):
                if not _is_zero(coefficient):
                    return sympy.Mul(coefficient, x**k)
        raise NotImplementedError(f"the function has no term in {x} below the power {_MOST_ZEROS}")

    def _taylor(self, x: sympy.Symbol, at: sympy.Expr, stop: int) -> Coefficients | None:
        """Return the coefficients below the power `stop`, or None if they need the terms."""
        try:
            return self._coefficients(x, at, None, stop)
        except Inapplicable:
            return None

    def _explicit_in(self, x: sympy.Symbol) -> sympy.Expr:
        """Return a form in which SymPy itself can find the behaviour at x = 0."""
        if self._combination.has_integer_t:
            return self._polynomial
        if self._combination.symbols <= {x}:
            fractions = self.to_sympy()
            # SymPy would lose a power such as x^−t.
            powers = fractions.atoms(sympy.Pow)
            if not any(x in each.base.free_symbols and each.exp.free_symbols for each in powers):
                return fractions
        raise NotImplementedError(
            "the function's behaviour at this point depends on t: substitute for t first, or try "
            "gfb.laurent"
        )

    def _differs_for_a_small_t(self, other: sympy.Expr) -> bool:
        """Tell whether some small t proves that the two differ. False proves nothing.

        `equals` tries this on slices, which have no terms to compare, and whose formulas have
        cases.
        """
        symbols = self._combination.dilation_symbols
        if not (symbols and any(summand.slices for summand in self._summands)):
            return False
        for k in _SMALL_DILATIONS:
            if all(check_assumptions(k, against=symbol) is not False for symbol in symbols):
                with suppress(Inapplicable):
                    if not _is_zero((self - other).xreplace(dict.fromkeys(symbols, k))):
                        return True
        return False

    def _proves_nonzero(self) -> bool:
        with suppress(Inapplicable):
            return not self.equals(0)
        return False


def _is_zero(coefficient: sympy.Expr) -> bool:
    """Tell whether a coefficient is 0 for a general t, which is the last case of a Piecewise.

    Raise NotImplementedError if it is, but has special cases that may not be.
    """
    if isinstance(coefficient, Calculus):
        return bool(coefficient.equals(0))
    general = coefficient.replace(sympy.Piecewise, lambda *cases: cases[-1].expr)
    general = general.replace(sympy.KroneckerDelta, lambda *indices: sympy.S.Zero)
    is_zero = vanishes(general)
    if is_zero and general != coefficient:
        raise NotImplementedError("the leading term is another for some t: substitute for t first")
    return is_zero
