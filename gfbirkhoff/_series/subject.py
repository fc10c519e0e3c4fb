"""The expression that a user hands in, made ready for its series.

It stays in its own library, SymPy or SymEngine, since a conversion would be slow and might change
it. Results are always in SymPy, so a SymEngine expression comes with a *renaming*: the SymPy symbol
that each of its plain symbols stands for. A generating function in it is first asked for its own
coefficients. Only where it has none is it written out as fractions.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import symengine
import sympy

from .._inputs import arguments
from .._inputs.bridge import Expression
from .._runtime.plans import execute
from .._runtime.trials import Inapplicable
from .cases import Coefficients
from .context import Centre
from .extraction import Request, coefficients
from .lazy import LazySum, as_fractions
from .meter import metered
from .noncommutative import is_commutative, ordered_coefficients
from .rewriting import written_out


class Subject:
    def __init__(self, expr: Any) -> None:
        if not isinstance(expr, symengine.Expr):
            expr = arguments.exact(expr, "expr", with_order=True)
        self._symbols = expr.free_symbols
        self.renaming: dict[sympy.Symbol, sympy.Expr] = {}
        # Before 0.15, SymEngine makes a new SymPy dummy at each conversion. So each of its dummies
        # gets a plain symbol to stand in for it, and is converted only once.
        self._stand_ins: dict[Expression, Expression] = {}
        for dummy in (s for s in self._symbols if isinstance(s, symengine.Dummy)):
            name = f"{dummy}:{len(self._stand_ins)}"
            self._stand_ins[dummy] = symengine.Symbol(name)
            self.renaming[sympy.Symbol(name)] = sympy.sympify(dummy)
        self.node = expr.xreplace(self._stand_ins) if self._stand_ins else expr
        # Whether the order of its factors matters.
        self.is_ordered = isinstance(expr, sympy.Expr) and not is_commutative(expr)

    def in_fractions(self) -> Subject:
        """Return the subject with each lazy sum written as its sum of fractions."""
        if not _lazy_sums(self.node):
            return self
        fractions = self.node._fractions_in_symengine() if isinstance(self.node, LazySum) else None
        if fractions is None:
            return Subject(as_fractions(self.node))
        subject = Subject(fractions)
        for symbol in self.node.free_symbols:
            # SymEngine has dropped its assumptions.
            if symbol != (plain := sympy.Symbol(symbol.name)):
                subject.renaming[plain] = symbol
        return subject

    def variable(self, x: Any) -> sympy.Symbol:
        """Return x as the results hold it."""
        variable, *_ = self._named_by(x)
        if isinstance(variable, symengine.Symbol):
            return self.renaming.get(sympy.sympify(variable), arguments.symbol(x, "x"))
        return variable

    def in_sympy(self, xs: Sequence[Any]) -> tuple[sympy.Expr, list[sympy.Symbol]]:
        """Return the expression in SymPy, written out in these variables, and those."""
        variables = list(map(self.variable, xs))
        if isinstance(self.node, symengine.Expr):
            # SymEngine has dropped the assumptions of the variables.
            own = {sympy.Symbol(v.name): v for v in variables if not v.is_Dummy}
            node = sympy.sympify(self.node).xreplace(self.renaming | own)
        else:
            namesakes = {other: v for v in variables for other in self._named_by(v)[1:]}
            node = self.node.xreplace(namesakes) if namesakes else self.node
        return written_out(node, variables), variables

    def coefficients(
        self, x: Any, at: sympy.Expr, start: int | None, stop: int, step: int = 1
    ) -> Coefficients:
        """Return those of the powers of x − at from `start`, or from the lowest, below `stop`.

        With a step, those in between may be left out.
        """
        try:
            return self._coefficients(x, at, start, stop, step)
        except Inapplicable:
            if not _lazy_sums(self.node):
                raise
            # A lazy sum may have failed where its polynomial, or else its fractions, have a series.
            short = self.node.xreplace({each: each._if_short() for each in _lazy_sums(self.node)})
            return Subject(short).in_fractions()._coefficients(x, at, start, stop, step)

    def _coefficients(
        self, x: Any, at: sympy.Expr, start: int | None, stop: int, step: int
    ) -> Coefficients:
        variable, *namesakes = self._named_by(x)
        node = self.node.xreplace(dict.fromkeys(namesakes, variable)) if namesakes else self.node
        if isinstance(node, sympy.Expr):
            node = written_out(node, {variable})
        if isinstance(node, LazySum):
            return node._coefficients(variable, at, start, stop)
        sources = {each: partial(each._coefficients, variable, at) for each in _lazy_sums(node)}
        others = {old: new for old, new in self.renaming.items() if old != sympy.sympify(variable)}
        request = Request(node, Centre(variable, at, sources=sources), start, stop, others, step)
        solve = ordered_coefficients if self.is_ordered else coefficients
        found = execute(metered(partial(solve, request)), f"the series in {x}")
        # The local variable at −∞ is −1/x, and the result is in powers of 1/x.
        return {k: -c if at == -sympy.oo and k % 2 else c for k, c in found.items()}

    def _named_by(self, x: Any) -> list[Expression]:
        """Return the symbols of the expression that have the name of x, the best match first.

        A dummy is only itself. Where x does not occur, it is returned alone.
        """
        symbol = arguments.symbol(x, "x")
        if isinstance(self.node, symengine.Expr):
            variable = symengine.sympify(x)
            return [self._stand_ins.get(variable, variable)]
        same = (s for s in self._symbols if arguments.key_of(s) == arguments.key_of(symbol))
        return sorted(same, key=lambda s: (s != symbol, sympy.srepr(s))) or [symbol]


def _lazy_sums(node: Expression) -> set[LazySum]:
    return node.atoms(LazySum) if isinstance(node, sympy.Basic) else set()
