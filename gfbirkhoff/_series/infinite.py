"""The parts for infinite sums and products, and for their derivatives.

Such a sum is a formal series if its k-th term starts at a power that grows with k. So is a product
whose k-th factor is 1 plus such a term. `growth.py` proves this from some k on. Each coefficient
then depends on finitely many terms, which are read as they are needed.
"""

from __future__ import annotations

from bisect import bisect_left
from functools import partial

import sympy

from .._runtime import costs
from .._runtime.limits import saturated
from . import meter
from .context import Context
from .growth import Prover, Start, Unproved
from .parts import LocalPower, Part, Sum
from .rewriting import parts_of, term_at, written_out
from .truncated import Truncated, added, derivative, entries, scaled, series_of, shifted

# The proof is tried with 1, 2, 4, ... first terms left out, and up to so many.
_MOST_FIRST_TERMS = 1024


def infinite_part(context: Context, node: sympy.Sum | sympy.Product) -> Part:
    """Return the part for a sum or a product of which one limit is infinite, or both are."""
    term, (index, first, last) = parts_of(node)
    if not ((first.is_Integer or first == -sympy.oo) and (last.is_Integer or last == sympy.oo)):
        raise context.centre.error(node, "its limits must run up, from an integer or from -oo")
    halves = []
    if last == sympy.oo:
        halves.append((term, int(first) if first.is_Integer else 0))
    if first == -sympy.oo:
        halves.append((term.subs(index, -index), -int(last) if last.is_Integer else 1))
    tails = [_Infinite(context, node, own, index, start) for own, start in halves]
    return Sum(context.domain, [[each] for each in tails] if tails[0].is_sum else [tails])


class _Infinite(Part):
    """The sum or the product of the terms from the index `first` on."""

    def __init__(
        self,
        context: Context,
        node: sympy.Sum | sympy.Product,
        term: sympy.Expr,
        index: sympy.Symbol,
        first: int,
    ) -> None:
        super().__init__(context.domain)
        self._context, self._term, self._index, self._first = context, term, index, first
        self.is_sum = isinstance(node, sympy.Sum)
        self._terms: list[Part] = []
        # From this index on, a term is O(u^growth), or a factor is 1 + O(u^growth).
        self._proved_from, self._growth = self._proof(node)
        bounds = [part.valuation_bound for part in self._read(self._proved_from + 1)]
        if self.is_sum:
            self.valuation_bound = min(*bounds, self._power_at(self._proved_from))
        else:
            self.valuation_bound = sum(bounds[:-1])
        if any(part.is_symbolic for part in self._terms):
            self.is_symbolic = self.is_symbolic_numerator = True

    def _proof(self, node: sympy.Expr) -> tuple[int, sympy.Expr]:
        centre = self._context.centre
        x = centre.x
        local = sympy.sign(centre.at) / x if centre.is_one_sided else x - centre.at
        term, count = self.domain.in_sympy(self._term), 1
        while count <= _MOST_FIRST_TERMS:
            bound = self._first + count
            prover = Prover(local, x, partial(_start_of, self._context), {self._index: bound})
            try:
                growth = prover.growing_power(term) if self.is_sum else prover.growing_gap(term)
                return bound, growth
            except Unproved:
                count *= 2
        subject = "its terms start" if self.is_sum else "its factors, less 1, start"
        raise centre.error(node, f"no proof is found that {subject} at ever higher powers at {{}}")

    def _power_at(self, k: int) -> int:
        return int(self._growth.xreplace({self._index: sympy.Integer(k)}))

    def _read(self, stop: int) -> list[Part]:
        """Return the parts of the terms before this index."""
        values = range(self._first + len(self._terms), stop)
        meter.foresee(saturated(stop - values.start) * costs.SYMPY_TERM / 4)
        for value in meter.over(values):
            meter.charge(costs.SYMPY_TERM / 4)
            term = term_at(self._term, self._index, value, {self._context.centre.x})
            self._terms.append(self._context.part(term))
        return self._terms[: stop - self._first]

    def _expanded(self, length: int) -> Truncated:
        needed = self.valuation_bound + length if self.is_sum else length
        stop = self._proved_from + 1
        while self._power_at(stop) < needed:
            stop += stop - self._proved_from
        indices = range(self._proved_from, stop)
        terms = self._read(indices.start + bisect_left(indices, needed, key=self._power_at))
        whole = Sum(self.domain, [[each] for each in terms] if self.is_sum else [terms])
        return whole.window(self.valuation_bound, length)


def _start_of(context: Context, node: sympy.Expr) -> Start:
    node = written_out(node, {context.centre.x})
    part = context.part(node)
    valuation = context.valuation(node, part)
    leading = context.domain.expression(part.coefficient(valuation))
    gap = sympy.oo if isinstance(part, LocalPower) else sympy.S.One
    return Start(sympy.Integer(valuation), leading, gap)


def derivative_part(context: Context, node: sympy.Derivative) -> Part:
    """Return the part for a derivative that SymPy has left undone."""
    centre, domain = context.centre, context.domain
    part = context.part(node.expr)
    for symbol in node.variables:
        if not symbol.is_Symbol or symbol in {*centre.at.free_symbols, *domain.values}:
            raise centre.error(node, f"{symbol} is no free parameter at {{}}")
        part = _Derivative(part) if symbol == centre.x else _InParameter(part, symbol)
        if symbol == centre.x and centre.is_one_sided:
            # With x = ±1/u, the derivative in x is ∓u² times that in u.
            sign = context.number(-sympy.sign(centre.at))
            part = Sum(domain, [[sign, LocalPower(domain, 2), part]])
    return part


class _InParameter(Part):
    """The derivative in another symbol, which is that of each coefficient."""

    is_symbolic = is_symbolic_numerator = True

    def __init__(self, function: Part, symbol: sympy.Symbol) -> None:
        super().__init__(function.domain)
        self._function, self._symbol = function, symbol
        self.valuation_bound = function.valuation_bound

    def _expanded(self, length: int) -> Truncated:
        written = map(self.domain.expression, entries(self._function.series(length), length))
        return series_of([self.domain.element(each.diff(self._symbol)) for each in written])


class _Derivative(Part):
    """The derivative of u^v·g in u, which is u^(v − 1)·(v·g + u·g')."""

    def __init__(self, function: Part) -> None:
        super().__init__(function.domain)
        self._function = function
        self.valuation_bound = function.valuation_bound - 1
        self.is_symbolic = self.is_symbolic_numerator = function.is_symbolic

    def _expanded(self, length: int) -> Truncated:
        g, v = self._function.series(length), self._function.valuation_bound
        return added(scaled(g, v, length), shifted(derivative(g), 1))
