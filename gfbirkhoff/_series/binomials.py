"""Products of many powers of binomials, such as the generating function of the partitions.

To multiply n series of the length N takes n products. But their logarithmic derivatives just add,
and that of (1 + r·u^a)^e has only N/a terms:

    u·d/du log (1 + r·u^a)^e = −e·a·Σ_j (−r)^j·u^(aj).

For r = −1 this is Euler's transform.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from .._runtime import costs
from . import meter
from .ratio import check_power
from .truncated import Truncated, series_of, with_logarithmic_derivative


class Binomial(NamedTuple):
    """The power (constant + coefficient·u^step)^exponent, of two numbers that are not zero."""

    constant: fmpq
    coefficient: fmpq
    step: int
    exponent: int


def binomial_product(binomials: Sequence[Binomial], length: int) -> Truncated:
    """Return this many coefficients of the product."""
    if all(each.exponent > 0 for each in binomials):
        length = min(length, 1 + sum(each.step * each.exponent for each in binomials))
    meter.charge(sum(length / each.step for each in binomials) * 3 * costs.SERIES_COEFFICIENT)
    leading, derivative = fmpq(1), [fmpq(0)] * length
    for constant, coefficient, step, exponent in binomials:
        if constant != 1:
            check_power(constant, exponent)
            leading *= constant**exponent if constant != -1 else (-1) ** (exponent % 2)
        ratio, term = -coefficient / constant, fmpq(-exponent * step)
        check_power(ratio, length // step)
        for k in range(step, length, step):
            term *= ratio
            derivative[k] += term
    return with_logarithmic_derivative(series_of(derivative), length) * leading
