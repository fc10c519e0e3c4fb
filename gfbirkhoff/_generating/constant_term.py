"""The method "symbolic": the Ehrhart polynomial as the constant term of the rewritten f."""

from __future__ import annotations

import symengine
import sympy
from flint import fmpq, fmpq_poly

from .._geometry.block import Block
from .._geometry.network import Layout, Network
from .._geometry.support import Factor, Support
from .._runtime import costs
from .._runtime.plans import Plan
from .._runtime.runner import Runner
from .._series.bridge import fraction
from .._series.coefficients import Field
from .._series.expander import Expander
from .building import Built
from .product import Product


def symbolic_coefficients(block: Block, depth: int) -> Plan[list[fmpq]]:
    """Plan the Ehrhart coefficients of t^d down to t^(d − depth)."""
    places, d = tuple(range(len(block.arcs))), block.dimension
    network = Network(Layout((len(places),)), tuple(block.supply), places, block.arcs)
    product = Product.of(network, Support(False, {}, (Factor(block, 1, places),)))
    t, tau = sympy.Symbol("t"), symengine.Symbol("tau")
    built = Built.plan(product, t)

    def run(runner: Runner) -> list[fmpq]:
        rewritten = built.run(runner).exponential(None, tau).run(runner)
        expander = Expander(tau, Field())
        constant = sympy.Poly(expander.field.expression(expander.coefficient(rewritten, 0)), t)
        polynomial = fmpq_poly([*map(fraction, reversed(constant.all_coeffs()))])
        if polynomial[0] != 1 or polynomial.degree() != d:
            raise ArithmeticError(
                "the constant term failed its check: this is a fault in gfbirkhoff"
            )
        return [polynomial[d - j] for j in range(depth + 1)]

    seconds = product.size.terms * (d + 2) * (1 + d**2 / 330) * costs.RAY_IN_SERIES
    return Plan(run, seconds + built.seconds, f"an expression of {product.size}", 3 * built.memory)
