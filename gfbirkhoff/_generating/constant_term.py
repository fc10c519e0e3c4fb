"""The method "symbolic": the Ehrhart polynomial as the constant term of the rewritten f.

    e(P, t) = [τ^0] f(tP, exp(τc)),  for a generic c.

This follows the paper to the letter: it builds the fractions in SymEngine, and expands them as it
would any other expression. The constant term is additive, so it is taken one batch of terms at a
time, and the whole expression is never held.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import symengine
import sympy

from .._engines.cones.todd_products import gains_from_kernel, load_kernel
from .._geometry.blocks import Block
from .._runtime import costs
from .._runtime.plans import Plan
from .._series.context import Centre
from .._series.expander import Expander
from .._series.field import Field
from .product import Product, TermSum
from .rewrites import ExponentialBuilder, small_generic

_T = sympy.Symbol("t")


def constant_term(block: Block) -> Plan[Callable[[int], int]]:
    """Plan the constant term of a block's function, one vertex at a time, as a function of t."""
    product = Product.of_block(block)
    d, tau = product.dimension, symengine.Symbol("tau")

    def in_t(sums: tuple[TermSum, ...], c: dict[int, int]) -> sympy.Expr:
        if gains_from_kernel(product.size.terms * d, d + 1):
            load_kernel()  # It pays for all batches together, but no single one would load it.
        expander = Expander(Centre(tau), field := Field())
        pieces = ExponentialBuilder(product.layout, _T, c, tau).by_vertex(*sums)
        return field.expression(sum(expander.new_part(piece).coefficient(0) for piece in pieces))

    def with_vector(c: dict[int, int]) -> Plan[sympy.Expr]:
        seconds = costs.RAY_IN_SYMENGINE + (2 + d**2 / 200) * costs.RAY_IN_SERIES
        # Only the distinct rays are kept, which are about one in a hundred.
        ray_bytes = costs.RAY_BYTES / 10
        return product.plan(lambda product: in_t(product.sums, c), seconds, ray_bytes)

    plan = small_generic(product).then_run(with_vector, with_vector({}))
    return replace(plan, size=f"an expression of {product.size}").then(_as_function)


def _as_function(constant: sympy.Expr) -> Callable[[int], int]:
    formula, t = symengine.sympify(constant), symengine.sympify(_T)

    def count(dilation: int) -> int:
        if not (found := formula.subs({t: dilation})).is_Integer:
            raise ArithmeticError("the constant term is no integer: this is a fault in gfbirkhoff")
        return int(found)

    return count
