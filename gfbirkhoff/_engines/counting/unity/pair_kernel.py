"""The compiled sum for a table of two columns, which needs no track and no table of inverses.

With b = q^(v − w), a row's factor is h_r(q^v, q^w·x) = q^(wr)·(x^(r+1) − b^(r+1))/(x − b). So a row
costs two products at each point: one for the numerator, and one for the denominator. The points
come in batches x = s·ω^k. One small table of the ω^(k(r+1)) serves all of them, if b^(r+1) is
divided by s^(r+1).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...._runtime.compiler import VECTORS, helper, kernel
from ...modular import vector
from ...modular.lanes import Lanes
from ...modular.primes import LANES, Modulus
from ...modular.vector import Array, Prime, Vector, load, mul, power, splat, store
from .table import Torus

# A batch fits the first-level cache.
_BATCH = 64
# Up to so many equal rows, a pass for each is faster than a power.
_MOST_REPEATS = 12
# What the kernel knows of a row; the residues that it keeps for one; and those for a point.
SUM, POWER, FIRST_WEIGHT, WEIGHT = range(4)
POLE, RAISED_POLE, SHRINK, ROW_SIZE = range(4)
NUMERATOR, DENOMINATOR, POINT, TURN, POINT_SIZE = range(5)


def pair_sums(
    torus: Torus, modulus: Modulus, qs: Sequence[int], ranges: Sequence[tuple[int, int]]
) -> list[int]:
    """Do as `plain_sum`, for each q."""
    rows = [
        (total, row.power, *(cell.weight for cell in row.cells))
        for total, row in zip(torus.row_sums, torus.table.rows, strict=True)
    ]
    period, lanes = torus.period, Lanes(modulus, len(qs))
    omega = pow(modulus.root_of_unity, modulus.order // period, modulus.value)
    # The exponents of x in the summand: within a batch, and from one batch to the next.
    turn = -torus.column_sums[1] % period
    drift = (turn + sum((total + 1) * times for total, times, *_ in rows)) % period
    low, high = ranges[1] if len(ranges) > 1 else (0, period)
    constants = lanes.pack([(omega, q) for q in qs])
    return lanes.quotients(_total(low, high, turn, drift, np.array(rows), lanes.primes, constants))


@helper
def _fill(array: Array, at: int, hop: int, first: Vector, ratio: Vector, prime: Prime) -> None:
    """Write a batch of a geometric sequence."""
    for k in range(_BATCH):
        store(array, at + k * hop, first)
        first = mul(first, ratio, prime)


@helper
def _fill_rows(
    own: Array, powers: Array, rows: Array, low: int, omega: Vector, q: Vector, prime: Prime
) -> Vector:
    """Prepare each row for the batch that starts at `low`. Return the product of the q^(wr)."""
    scale, back, inverse_omega = splat(1.0), vector.inverse(q, prime), vector.inverse(omega, prime)
    for row in range(len(rows)):
        degree, weight = rows[row, SUM] + 1, rows[row, WEIGHT]
        _fill(powers, row * _BATCH, 1, splat(1.0), power(omega, degree, prime), prime)
        pole = mul(power(q, rows[row, FIRST_WEIGHT], prime), power(back, weight, prime), prime)
        shrink = power(inverse_omega, degree, prime)
        raised = mul(power(pole, degree, prime), power(shrink, low, prime), prime)
        store(own, row * ROW_SIZE + POLE, pole)
        store(own, row * ROW_SIZE + RAISED_POLE, raised)
        store(own, row * ROW_SIZE + SHRINK, power(shrink, _BATCH, prime))
        factor = power(power(q, weight, prime), rows[row, SUM] * rows[row, POWER], prime)
        scale = mul(scale, factor, prime)
    return scale


@helper
def _multiply(
    points: Array, own: Array, powers: Array, rows: Array, is_first: bool, prime: Prime
) -> None:
    """Multiply the fraction at each point of a batch by the factors of all rows."""
    for row in range(len(rows)):
        pole, raised = load(own, row * ROW_SIZE + POLE), load(own, row * ROW_SIZE + RAISED_POLE)
        times, first = rows[row, POWER], 0
        if is_first and rows[row, FIRST_WEIGHT] == rows[row, WEIGHT]:
            # At x = b = 1 the quotient is r + 1.
            factor, first = power(splat(rows[row, SUM] + 1.0), times, prime), 1
            store(points, NUMERATOR, mul(load(points, NUMERATOR), factor, prime))
        for _ in range(times if times <= _MOST_REPEATS else 1):
            for k in range(first, _BATCH):
                at = k * POINT_SIZE
                numerator = load(powers, row * _BATCH + k) - raised
                denominator = load(points, at + POINT) - pole
                if times > _MOST_REPEATS:
                    numerator = power(numerator, times, prime)
                    denominator = power(denominator, times, prime)
                store(points, at + NUMERATOR, mul(load(points, at + NUMERATOR), numerator, prime))
                store(
                    points,
                    at + DENOMINATOR,
                    mul(load(points, at + DENOMINATOR), denominator, prime),
                )
        shrunk = mul(raised, load(own, row * ROW_SIZE + SHRINK), prime)
        store(own, row * ROW_SIZE + RAISED_POLE, shrunk)


@kernel(f"{VECTORS}(i8, i8, i8, i8, i8[:, ::1], {VECTORS}, {VECTORS})")
def _total(
    low: int, high: int, turn: int, drift: int, rows: Array, primes: Array, constants: Array
) -> Array:
    fractions, one = np.zeros((len(primes), 2, LANES)), splat(1.0)
    own, powers = vector.vectors(ROW_SIZE * len(rows)), vector.vectors(_BATCH * len(rows))
    points = vector.vectors(POINT_SIZE * _BATCH)
    for group in range(len(primes)):
        prime, omega = vector.prime_at(primes, group), load(constants, 2 * group)
        scale = _fill_rows(own, powers, rows, low, omega, load(constants, 2 * group + 1), prime)
        scale = mul(scale, power(power(omega, drift, prime), low, prime), prime)
        growth, leap = power(omega, drift * _BATCH, prime), power(omega, _BATCH, prime)
        _fill(points, TURN, POINT_SIZE, one, power(omega, turn, prime), prime)
        _fill(points, POINT, POINT_SIZE, power(omega, low, prime), omega, prime)
        total, common = splat(0.0), one
        for start in range(low, high, _BATCH):
            for at in range(0, POINT_SIZE * _BATCH, POINT_SIZE):
                store(points, at + NUMERATOR, mul(scale, load(points, at + TURN), prime))
                store(points, at + DENOMINATOR, one)
            _multiply(points, own, powers, rows, start == 0, prime)
            for at in range(0, POINT_SIZE * min(_BATCH, high - start), POINT_SIZE):
                denominator = load(points, at + DENOMINATOR)
                total = mul(total, denominator, prime) + mul(
                    load(points, at + NUMERATOR), common, prime
                )
                common = mul(common, denominator, prime)
                store(points, at + POINT, mul(load(points, at + POINT), leap, prime))
            scale = mul(scale, growth, prime)
        store(fractions, 2 * group, total)
        store(fractions, 2 * group + 1, common)
    return fractions
