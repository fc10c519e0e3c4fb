"""Turns a formula that holds from some index on into one that is right for every n ≥ 0."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import sympy

from ..._inputs.arguments import check_divisor
from ..._runtime.trials import Inapplicable
from ..._series.lowest_terms import simplified

# So many of the first values are compared with the formula, which may spare them a case.
MOST_COMPARED = 64


class Index(NamedTuple):
    """The integer slope·n + offset."""

    slope: int
    offset: int

    @classmethod
    def of(cls, expression: sympy.Expr, n: sympy.Symbol) -> Index | None:
        """Return None unless the expression is linear in n, with integer coefficients."""
        polynomial = expression.as_poly(n)
        if polynomial is None or polynomial.degree() > 1 or not polynomial.domain.is_ZZ:
            return None
        return cls(int(polynomial.coeff_monomial(n)), int(polynomial.coeff_monomial(1)))

    def at(self, n: int | sympy.Expr) -> sympy.Expr:
        return sympy.Add(self.slope * n, self.offset)

    def reaching(self, k: int) -> int:
        """Return the least n ≥ 0 from which a rising index is at least k, or a falling one less."""
        if self.slope > 0:
            return max(0, -((self.offset - k) // self.slope))
        return max(0, (self.offset - k) // -self.slope + 1)


class GeneralTerm(NamedTuple):
    """A sequence that is 0 before the index `first`, then `early`, and then a formula in k."""

    formula: sympy.Expr
    k: sympy.Symbol
    first: int = 0
    early: Sequence[sympy.Expr] = ()

    def at(self, index: Index, n: sympy.Symbol) -> sympy.Expr:
        """Return the term with this index, for all n ≥ 0."""
        edge, other_edge = (index.reaching(self.first + k) for k in (0, len(self.early)))
        listed = range(*sorted((edge, other_edge)))
        values = {m: self.early[index.at(m) - self.first] for m in listed}
        if index.slope < 0:
            cases = [(sympy.S.Zero, n >= edge)]
        elif edge <= MOST_COMPARED:
            cases, values = [], dict.fromkeys(range(edge), sympy.S.Zero) | values
        else:
            cases = [(sympy.S.Zero, n < edge)]
        is_few = len(values) <= 2 * MOST_COMPARED and not self.formula.has(sympy.RootSum)
        differing = [m for m in values if not (is_few and self._gives(index.at(m), values[m]))]
        for (value, _), run in groupby(enumerate(differing), lambda p: (values[p[1]], p[1] - p[0])):
            own = [m for _, m in run]
            cases.append((value, _between(n, own[0], own[-1])))
        for each in self.formula.atoms(sympy.Mod, sympy.floor):
            check_divisor(
                n,
                int(
                    each.args[1]
                    if isinstance(each, sympy.Mod)
                    else each.args[0].as_numer_denom()[1]
                ),
            )
        # SymPy decides the residue of 2n + 1 only if it knows that n is an integer.
        whole = sympy.Dummy(integer=True)
        general = self.formula.xreplace({self.k: index.at(whole)}).xreplace({whole: n})
        if index.offset and general.is_polynomial(n) and general.free_symbols == {n}:
            general = general.as_poly(n).as_expr()
        later = general.args if isinstance(general, sympy.Piecewise) else [(general, True)]
        return sympy.Piecewise(*cases, *later) if cases else general

    def _gives(self, k: sympy.Expr, value: sympy.Expr) -> bool:
        try:
            return bool(simplified(self.formula.xreplace({self.k: k}) - value) == 0)
        except Inapplicable:
            return False


def _between(n: sympy.Symbol, low: int, high: int) -> sympy.Basic:
    if low == high:
        return sympy.Eq(n, low)
    return sympy.And(n >= low, n <= high) if low else n <= high
