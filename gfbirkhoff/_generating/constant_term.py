"""The method "symbolic": the Ehrhart polynomial as the constant term of the rewritten f."""

from __future__ import annotations

import symengine
import sympy
from flint import fmpq, fmpq_poly

from .._geometry.block import Block
from .._geometry.network import Layout, Network
from .._geometry.support import Factor
from .._laurent import laurent_coefficient
from .._runtime.plans import Plan
from .._runtime.runner import Runner
from .._series.bridge import fraction
from .building import COST, Built
from .product import BlockSum, Product


def symbolic_coefficients(block: Block, depth: int) -> Plan[list[fmpq]]:
    """Plan the Ehrhart coefficients of t^d down to t^(d − depth)."""
    places, d = tuple(range(len(block.arcs))), block.dimension
    terms = BlockSum(Factor(block, 1, places))
    network = Network(Layout((len(places),)), tuple(block.supply), places, block.arcs)
    t, tau = sympy.Symbol("t"), symengine.Symbol("tau")

    def run(runner: Runner) -> list[fmpq]:
        rewritten = Built(Product(network, False, (), (terms,)), t).exponential(None, tau)
        constant = sympy.Poly(laurent_coefficient(rewritten, tau, 0), t)
        polynomial = fmpq_poly([*map(fraction, reversed(constant.all_coeffs()))])
        if polynomial[0] != 1 or polynomial.degree() != d:
            raise ArithmeticError(
                "the constant term failed its check: this is a fault in gfbirkhoff"
            )
        return [polynomial[d - j] for j in range(depth + 1)]

    rays = terms.size.terms * (d + 2)
    seconds = terms.seconds + rays * (1e-5 + 3e-8 * d**2)
    return Plan(run, seconds, f"an expression of {terms.size}", 3 * rays * COST[symengine][1])
