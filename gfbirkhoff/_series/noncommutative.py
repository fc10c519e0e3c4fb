"""Series with symbols that do not commute. Any part with only one of them is an ordinary one."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import sympy

from .cases import Coefficients
from .extraction import Request, coefficients


def is_commutative(expression: sympy.Expr) -> bool:
    return sum(not symbol.is_commutative for symbol in expression.free_symbols) < 2


def ordered_coefficients(request: Request) -> Coefficients:
    """Do as `coefficients`, but multiply in the order given."""
    result = _expanded(request, request.node, request.stop)
    wanted = (k for k in result if request.start is None or k >= request.start)
    return {k: value for k in wanted if (value := sympy.expand_mul(result[k])) != 0}


def _expanded(request: Request, node: sympy.Expr, stop: int) -> Coefficients:
    if is_commutative(node):
        return coefficients(replace(request, node=node, start=None, stop=stop))
    if request.centre.x not in node.free_symbols and not node.has(sympy.Order):
        return {0: node} if stop > 0 else {}
    if node.is_Add:
        return _sum(
            [(k, c) for term in node.args for k, c in _expanded(request, term, stop).items()]
        )
    if node.is_Mul:
        factors = node.args
    elif node.is_Pow and node.exp.is_Integer and node.exp > 0:
        factors = [node.base] * int(node.exp)
    else:
        raise request.centre.error(node, "it holds several symbols that do not commute")
    floors = [min(_expanded(request, factor, 0), default=0) for factor in factors]
    product = {0: sympy.S.One}
    for done, (factor, floor) in enumerate(zip(factors, floors, strict=True), 1):
        own, below = (
            _expanded(request, factor, stop - sum(floors) + floor),
            stop - sum(floors[done:]),
        )
        product = _sum(
            [(j + k, a * b) for j, a in product.items() for k, b in own.items() if j + k < below]
        )
    return product


def _sum(terms: list[tuple[int, sympy.Expr]]) -> Coefficients:
    groups = defaultdict(list)
    for k, term in terms:
        groups[k].append(term)
    return {k: sympy.Add(*group) for k, group in groups.items()}
