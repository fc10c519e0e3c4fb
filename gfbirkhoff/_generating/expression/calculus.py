"""Derivatives, series and leading terms of a generating function, as SymPy asks for them.

Their coefficients are generating functions again, for any t. A small polynomial is handed to SymPy
as it is, so that it sees every cancellation.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy
from sympy.core.assumptions import check_assumptions

from ..._runtime.limits import TooLargeError
from ..._series.cases import Coefficients
from ..._series.writing import laurent_series
from ..._series.zeros.identities import vanishes
from ..coefficients import derivative, is_graded, sliced, taylor
from ..combination import Combination
from .node import Node

# The search for a leading term gives up after so many coefficients that are zero.
_MOST_ZEROS = 16
# A slice that is not zero is seldom zero at all of these t.
_SMALL_DILATIONS = range(1, 5)


class Calculus(Node):
    def _eval_derivative(self, x: sympy.Symbol) -> sympy.Expr | None:
        if x in self._combination.dilation_symbols:
            return None
        return self._from(derivative(self._combination, x))

    def _coefficients(
        self, x: sympy.Symbol, at: sympy.Expr, start: int | None, stop: int
    ) -> Coefficients:
        combination = replace(self._combination, digits=0)
        if at == 0 and start == stop - 1 and is_graded(combination, x):
            found = {start: sliced(combination, x, start)}
        else:
            found = taylor(combination, x, at, start, stop)
        is_small = combination.is_plain and self._has_few_points
        write = self._settled if is_small else self._coefficient_from
        written = {k: write(each) for k, each in found.items()}
        return {k: each for k, each in written.items() if each != 0}

    def _coefficient_from(self, combination: Combination) -> sympy.Expr:
        """The function of a face or a slice stays lazy, and any other is settled."""
        is_plain = all(each.is_plain for each in combination.summands)
        return self._from(combination) if is_plain else self._settled(combination)

    def series(
        self,
        x: Any = None,
        x0: Any = 0,
        n: Any = 6,
        dir: str = "+",
        logx: Any = None,
        cdir: Any = 0,
    ) -> Any:
        """Return the series in x at x0. It takes the arguments of ``sympy.series``."""
        if self._has_few_points:
            return self._polynomial.series(x, x0, n, dir, logx, cdir)
        if x in self.free_symbols and n is not None and n >= 0:
            point = sympy.sympify(x0, strict=True)
            if (found := self._taylor(x, point, int(n))) is not None:
                return laurent_series(found, x, point, int(n))
        return super().series(x, x0, n, dir, logx, cdir)

    def _eval_nseries(self, x: sympy.Symbol, n: Any, logx: Any, cdir: Any = 0) -> sympy.Expr:
        order = int(sympy.ceiling(n))
        if self._has_few_points or (found := self._taylor(x, sympy.S.Zero, order)) is None:
            return self._explicit_in(x).nseries(x, n=n, logx=logx, cdir=cdir)
        return laurent_series(found, x, sympy.S.Zero, order)

    def _eval_as_leading_term(self, x: sympy.Symbol, logx: Any = None, cdir: Any = 0) -> sympy.Expr:
        for stop in range(1, _MOST_ZEROS + 1):
            if self._has_few_points or (found := self._taylor(x, sympy.S.Zero, stop)) is None:
                return self._explicit_in(x).as_leading_term(x, logx=logx, cdir=cdir)
            for k, coefficient in sorted(found.items()):
                if not _is_zero(coefficient):
                    return sympy.Mul(coefficient, x**k)
        raise NotImplementedError(f"the function has no term in {x} below the power {_MOST_ZEROS}")

    def _taylor(self, x: sympy.Symbol, at: sympy.Expr, stop: int) -> Coefficients | None:
        try:
            return self._coefficients(x, at, None, stop)
        except TooLargeError:
            raise
        except ValueError:
            return None

    def _explicit_in(self, x: sympy.Symbol) -> sympy.Expr:
        """Return a form in which SymPy itself can find the behaviour at x = 0."""
        if self._combination.has_integer_t:
            return self._polynomial
        if self._combination.symbols <= {x}:
            return self.to_sympy()
        raise NotImplementedError(
            "the function's behaviour at this point depends on t: substitute for t first, or use "
            "to_sympy()"
        )

    def _differs_for_a_small_t(self, other: sympy.Expr) -> bool:
        """Return True with a proof. A slice has no terms to compare, and its formula has cases."""
        symbols = self._combination.dilation_symbols
        if not (symbols and any(each.slices for each in self._summands)):
            return False
        for k in _SMALL_DILATIONS:
            if all(check_assumptions(k, against=symbol) is not False for symbol in symbols):
                with suppress(ValueError):
                    if not _is_zero((self - other).xreplace(dict.fromkeys(symbols, k))):
                        return True
        return False

    def _proves_nonzero(self) -> bool:
        with suppress(ValueError):
            return not self.equals(0)
        return False


def _is_zero(coefficient: sympy.Expr) -> bool:
    if isinstance(coefficient, Calculus):
        return bool(coefficient.equals(0))
    general = coefficient.replace(sympy.Piecewise, lambda *cases: cases[-1].expr)
    general = general.replace(sympy.KroneckerDelta, lambda *indices: sympy.S.Zero)
    is_zero = vanishes(general)
    if is_zero and general != coefficient:
        raise NotImplementedError("the leading term is another for some t: substitute for t first")
    return is_zero
