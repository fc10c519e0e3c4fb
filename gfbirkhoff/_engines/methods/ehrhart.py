"""Ehrhart coefficients, series and counts, as products over the blocks.

For a unimodular block the top coefficients cost the least. For any other, all but the volume is
read from the series.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from flint import fmpq, fmpq_poly

from ..._geometry.blocks import Block
from ..._geometry.support import Factor, Support
from ..._runtime.plans import Plan, ready
from .kinds import kind_of, method_of
from .linear_counts import CountFormula, has_short_series
from .products import for_each, unplaced
from .series import Series, product

# The name of a method in the table of kinds, or a formula that the layers above provide.
Choice = str | CountFormula

# A long series is still better than so many cones for each value.
_MANY_CONES = 10**7


def leading_coefficients(support: Support, depth: int, method: Choice) -> Plan[list[fmpq]]:
    """Plan the coefficients of t^d down to t^(d − depth), for a unimodular polytope."""

    def multiplied(tops: list[list[fmpq]]) -> list[fmpq]:
        product = fmpq_poly([1])
        for factor, top in zip(support.factors, tops, strict=True):
            d = factor.block.dimension
            scaled = [coefficient * factor.scale ** (d - j) for j, coefficient in enumerate(top)]
            product = product.mul_low(fmpq_poly(scaled), depth + 1)
        return [product[j] for j in range(depth + 1)]

    def of_block(block: Block) -> Plan[list[fmpq]]:
        top = method_of(block, method).coefficients
        assert top is not None
        return top(block, min(depth, block.dimension))

    return for_each(support, lambda factor: factor.block, of_block).then(multiplied)


def polynomial(support: Support, method: Choice = "auto") -> Plan[fmpq_poly]:
    if support.empty:
        return ready(fmpq_poly())
    return leading_coefficients(support, support.dimension, method).then(
        lambda top: fmpq_poly(top[::-1])
    )


def coefficient(support: Support, k: int, method: Choice) -> Plan[fmpq]:
    if support.empty or k > support.dimension:
        return ready(fmpq(0))
    if k == 0:
        return ready(fmpq(1))
    return leading_coefficients(support, support.dimension - k, method).then(lambda top: top[-1])


def factor_series(factor: Factor, method: Choice = "auto") -> Plan[Series]:
    if direct := method_of(factor.block, method).series:
        return direct(factor.block)
    return polynomial(Support(False, {}, (factor,)), method).then(Series.of_polynomial)


def series(support: Support, method: Choice = "auto") -> Plan[Series]:
    """Plan the Ehrhart series of a polytope that is not empty."""
    return for_each(support, unplaced, partial(factor_series, method=method)).then_plan(product)


def short_series(support: Support, method: Choice) -> Plan[list[Series | Block]]:
    """Plan the series of each factor. Where that is long, give the block, which serves each t."""

    def of_factor(factor: Factor) -> Plan[Any]:
        block = factor.block
        if method in ("auto", "cones") and not has_short_series(block, _MANY_CONES):
            return ready(block)
        return factor_series(factor, method)

    return for_each(support, unplaced, of_factor)


def needs_series(support: Support, method: Choice) -> bool:
    """Tell whether the method has no way to the volume but through the series."""
    methods = (method_of(factor.block, method) for factor in support.factors)
    return not all(each.coefficients or each.volume for each in methods)


def volume(support: Support, method: Choice = "auto") -> Plan[fmpq]:
    """Plan the relative volume, unless the method `needs_series`."""
    if support.empty:
        return ready(fmpq(0))
    volumes = for_each(support, lambda factor: factor.block, partial(block_volume, method=method))
    scale = math.prod(factor.scale**factor.block.dimension for factor in support.factors)
    return volumes.then(lambda each: math.prod(each, start=fmpq(scale)))


def block_volume(block: Block, method: Choice = "auto") -> Plan[fmpq]:
    own = method_of(block, method)
    if own.volume:
        return own.volume(block)
    assert own.coefficients is not None
    return own.coefficients(block, 0).then(lambda top: top[0])


def count(support: Support, dilation: int, interior: bool = False) -> Plan[int]:
    """Plan the number of lattice points; in the relative interior, (−1)^d·e(−t) by reciprocity."""
    if support.empty or (interior and dilation == 0 and support.dimension > 0):
        return ready(0)
    return value(support, -dilation if interior else dilation).then(abs)


def value(support: Support, t: int) -> Plan[int]:
    """Plan e(t) for either sign, for a polytope that is not empty."""
    values = for_each(
        support, lambda factor: (factor.block, t * factor.scale), lambda key: block_value(*key)
    )
    return values.then(math.prod)


def block_value(block: Block, dilation: int) -> Plan[int]:
    return kind_of(block).value(block, dilation) if dilation else ready(1)


def value_by_cones(support: Support, t: int) -> Plan[int]:
    """Plan e(t) by a way that lists no lattice point."""

    def of_factor(factor: Factor) -> Plan[int]:
        return kind_of(factor.block).value_by_cones(factor.block, t * factor.scale)

    return ready(0) if support.empty else for_each(support, unplaced, of_factor).then(math.prod)
