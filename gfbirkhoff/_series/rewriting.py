"""Writes out what only abbreviates: finite sums and products, derivatives, and factorials.

Infinite sums and products stay, and so do their derivatives: `infinite.py` expands those.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable

import sympy

from .._runtime import costs
from .._runtime.limits import amount, saturated
from .._runtime.messages import shown
from .._runtime.plans import execute, listing
from .._runtime.trials import Inapplicable
from .lazy import LazySum

_REPEATED = sympy.Sum, sympy.Product
_FACTORIALS = sympy.factorial, sympy.binomial, sympy.RisingFactorial, sympy.FallingFactorial
_ABBREVIATIONS = *_REPEATED, *_FACTORIALS, sympy.Derivative
# A list of so few terms needs no plan.
_FEW_TERMS = 100
# A constant with more terms is left as it is written.
_SHORT_CONSTANT = 1000


def written_out(node: sympy.Expr, variables: Collection[sympy.Symbol]) -> sympy.Expr:
    """Return the expression with no abbreviation that holds a variable, and none that is short."""
    if isinstance(node, LazySum) or not node.has(*_ABBREVIATIONS):
        return node
    is_constant = node.free_symbols.isdisjoint(variables)
    if is_constant and not (node.is_Add or node.is_Mul or node.is_Pow):
        return node.doit() if _is_short(node) else node
    if isinstance(node, _REPEATED):
        return _repeated(node, variables)
    if isinstance(node, sympy.Derivative):
        if not node.derivative_count.is_Integer:
            raise Inapplicable(f"the order of {shown(node)} must be an integer")
        inner = written_out(node.expr, {*variables, *node.variables})
        # We could not expand SymPy's derivatives of these, but can differentiate their series.
        if inner.has(*_REPEATED, sympy.gamma):
            return sympy.Derivative(inner, *node.variable_count)
        return inner.diff(*node.variable_count)
    arguments = [written_out(each, variables) for each in node.args]
    if isinstance(node, _FACTORIALS):
        return _by_gamma(node.func, *arguments)
    return node.func(*arguments)


def _is_short(constant: sympy.Expr) -> bool:
    """Tell whether this is a derivative, or a sum or a product of few terms, of plain functions."""
    if isinstance(constant, _REPEATED):
        length = constant.limits[-1][2] - constant.limits[-1][1]
        is_short = bool(length.is_Integer and abs(length) <= _SHORT_CONSTANT)
    else:
        is_short = isinstance(constant, sympy.Derivative)
    return is_short and not constant.has(LazySum, sympy.Integral, sympy.oo, -sympy.oo)


def parts_of(node: sympy.Sum | sympy.Product) -> tuple[sympy.Expr, sympy.Tuple]:
    """Return a sum's term or a product's factor, and its outermost limits (k, first, last)."""
    *inner, outer = node.limits
    return node.func(node.function, *inner) if inner else node.function, outer


def term_at(
    term: sympy.Expr, index: sympy.Symbol, value: int, variables: Collection[sympy.Symbol]
) -> sympy.Expr:
    """Return the term, written out, for this value of the index.

    SymPy takes far longer to sort a sum or a product than we take to expand it. So those are left
    unsorted.
    """
    number = sympy.Integer(value)

    def unsorted(operation: type, *operands: sympy.Expr) -> sympy.Expr:
        return operation(*operands, evaluate=all(each.is_Number for each in operands))

    def placed(node: sympy.Expr) -> sympy.Expr:
        if node.is_Atom:
            return number if node == index else node
        if node.is_Add or node.is_Mul:
            return unsorted(node.func, *map(placed, node.args))
        if node.is_Pow and (exponent := node.exp.xreplace({index: number})).is_Integer:
            return unsorted(sympy.Pow, placed(node.base), exponent)
        # An inner sum may bind the same index, which `subs` respects.
        is_binding = node.has(*_REPEATED, sympy.Derivative)
        own = node.subs(index, number) if is_binding else node.xreplace({index: number})
        return written_out(own, variables)

    return placed(term)


def _repeated(node: sympy.Sum | sympy.Product, variables: Collection[sympy.Symbol]) -> sympy.Expr:
    """Write out a finite sum or product. Limits the wrong way round follow Karr, as in SymPy."""
    term, (index, first, last) = parts_of(node)
    if first.is_infinite or last.is_infinite:
        return node
    if not (first.is_Integer and last.is_Integer):
        raise Inapplicable(f"the limits in {shown(node)} must be integers or infinite")
    is_reversed = last < first
    values = range(last + 1, first) if is_reversed else range(first, last + 1)
    found = (term_at(term, index, value, variables) for value in values)
    terms = _listed(found, values.stop - values.start)
    if isinstance(node, sympy.Sum):
        total = sympy.Add(*terms, evaluate=False)
        return -total if is_reversed else total
    product = sympy.Mul(*terms, evaluate=False)
    return 1 / product if is_reversed else product


def _by_gamma(function: type, *arguments: sympy.Expr) -> sympy.Expr:
    """Return a factorial or a binomial coefficient as a polynomial, or else by gamma functions."""
    if function is sympy.factorial:
        return sympy.gamma(arguments[0] + 1)
    top, k = arguments
    if function is sympy.RisingFactorial:
        top += k - 1
    if k.is_Integer and k >= 0:
        falling = sympy.Mul(*_listed((top - j for j in range(k)), int(k)))
    else:
        falling = sympy.gamma(top + 1) / sympy.gamma(top - k + 1)
    return falling / sympy.gamma(k + 1) if function is sympy.binomial else falling


def _listed(terms: Iterable[sympy.Expr], count: int) -> list[sympy.Expr]:
    if count <= _FEW_TERMS:
        return list(terms)
    size = saturated(count)
    needs = size * costs.SYMPY_TERM, f"{amount(size)} terms", size * costs.SYMPY_TERM_BYTES
    return execute(listing(terms, size, *needs), "writing out a sum or a product")
