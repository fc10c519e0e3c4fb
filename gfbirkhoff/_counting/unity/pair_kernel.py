"""The compiled sum for a table of two columns, which needs no track and no table of inverses.

With b = q^(v − w), a row's factor is h_r(q^v, q^w·x) = q^(wr)·(x^(r+1) − b^(r+1))/(x − b). So a row
costs two products at each point: one for the numerator, and one for the denominator.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._modular import vector
from ..._modular.lanes import Lanes
from ..._modular.primes import LANES, Modulus
from ..._modular.vector import Array, Prime, load, mul, power, splat, store
from ..._runtime.compiler import VECTORS, helper, kernel
from .table import Torus

# So many points fit the first-level cache.
_BATCH = 128
# Up to so many equal rows, a pass for each is faster than a power.
_MOST_REPEATS = 12
SUM, POWER, FIRST_WEIGHT, WEIGHT = range(4)


def pair_sums(torus: Torus, modulus: Modulus, qs: Sequence[int]) -> list[int]:
    """Do as `plain_sum` over the whole torus, for each q."""
    rows = [
        (total, row.power, *(cell.weight for cell in row.cells))
        for total, row in zip(torus.row_sums, torus.table.rows, strict=True)
    ]
    lanes = Lanes(modulus, len(qs))
    omega = pow(modulus.root_of_unity, modulus.order // torus.period, modulus.value)
    constants = lanes.pack([(omega, q) for q in qs])
    return lanes.quotients(
        _total(torus.period, torus.column_sums[1], np.array(rows), lanes.primes, constants)
    )


@helper
def _multiply(
    fractions: Array, circle: Array, poles: Array, rows: Array, low: int, high: int, prime: Prime
) -> None:
    """Multiply the fraction at each of these points by the factors of all rows."""
    period = len(circle) // LANES
    for row in range(len(rows)):
        pole, raised = load(poles, 2 * row), load(poles, 2 * row + 1)
        step, times = (rows[row, SUM] + 1) % period, rows[row, POWER]
        repeats, first = times if times <= _MOST_REPEATS else 1, low
        if not low and rows[row, FIRST_WEIGHT] == rows[row, WEIGHT]:
            # At x = b = 1 the quotient is r + 1.
            factor, first = power(splat(rows[row, SUM] + 1.0), times, prime), 1
            store(fractions, 0, mul(load(fractions, 0), factor, prime))
        for _ in range(repeats):
            turn = first * step % period
            for m in range(first, high):
                above, below = load(circle, turn) - raised, load(circle, m) - pole
                if times > _MOST_REPEATS:
                    above, below = power(above, times, prime), power(below, times, prime)
                at = 2 * (m - low)
                store(fractions, at, mul(load(fractions, at), above, prime))
                store(fractions, at + 1, mul(load(fractions, at + 1), below, prime))
                turn += step
                turn -= period * (turn >= period)


@kernel(f"{VECTORS}(i8, i8, i8[:, ::1], {VECTORS}, {VECTORS})")
def _total(period: int, column_sum: int, rows: Array, primes: Array, constants: Array) -> Array:
    results, one = np.zeros((len(primes), 2, LANES)), splat(1.0)
    circle, poles = vector.vectors(period), vector.vectors(2 * len(rows))
    fractions = vector.vectors(2 * _BATCH)
    for group in range(len(primes)):
        prime, q = vector.prime_at(primes, group), load(constants, 2 * group + 1)
        back, scale, x = vector.inverse(q, prime), one, one
        for m in range(period):
            store(circle, m, x)
            x = mul(x, load(constants, 2 * group), prime)
        for row in range(len(rows)):
            unit = power(q, rows[row, WEIGHT], prime)
            pole = mul(
                power(q, rows[row, FIRST_WEIGHT], prime),
                power(back, rows[row, WEIGHT], prime),
                prime,
            )
            store(poles, 2 * row, pole)
            store(poles, 2 * row + 1, power(pole, rows[row, SUM] + 1, prime))
            scale = mul(scale, power(unit, rows[row, SUM] * rows[row, POWER], prime), prime)
        total, common = splat(0.0), one
        for low in range(0, period, _BATCH):
            high = min(period, low + _BATCH)
            for m in range(low, high):
                store(fractions, 2 * (m - low), load(circle, (period - m) * column_sum % period))
                store(fractions, 2 * (m - low) + 1, one)
            _multiply(fractions, circle, poles, rows, low, high, prime)
            for k in range(high - low):
                below = load(fractions, 2 * k + 1)
                total = mul(total, below, prime) + mul(load(fractions, 2 * k), common, prime)
                common = mul(common, below, prime)
        store(results, 2 * group, mul(total, scale, prime))
        store(results, 2 * group + 1, common)
    return results
