"""What the compiled cone sums share. Each helper has a plain twin of the same name."""

from __future__ import annotations

from ..._geometry import searches_kernel  # noqa: F401 (lets kernels call `unlink`)
from ..._geometry.searches import Integers, unlink
from ..._runtime.compiler import ROW, VECTORS, helper
from ..modular.vector import Array, Prime, Vector, dot, load, mul, reduce, splat, store


def signature(*arguments: str) -> str:
    """Return that of a kernel which takes tails, heads, frames, primes and then these."""
    return f"{VECTORS}({', '.join((ROW, ROW, ROW, VECTORS, *arguments))})"


@helper
def weigh(
    tails: Integers,
    heads: Integers,
    frames: Integers,
    at: int,
    costs: Array,
    supply: Array,
    potential: Array,
    betas: Array,
    prime: Prime,
) -> Vector:
    """Fill `betas` with each ⟨c, ray⟩, and return ⟨c, vertex⟩."""
    nodes = len(supply)
    for position in range(at, at + nodes - 1):
        arc, upper, lower, down = unlink(tails, heads, frames[position])
        cost = load(costs, arc)
        above = load(potential, upper)
        store(potential, lower, reduce(above - cost if down > 0 else above + cost, prime))
    for ray in range(len(tails) - nodes + 1):
        arc = frames[at + nodes - 1 + ray]
        store(
            betas, ray, load(costs, arc) - load(potential, tails[arc]) + load(potential, heads[arc])
        )
    return dot(supply, 1, potential, 1, 1, nodes - 1, prime)


@helper
def product(values: Array, size: int, prime: Prime) -> Vector:
    # Four chains hide the latency of a product.
    first = second = third = fourth = splat(1.0)
    for k in range(size):
        first, second, third, fourth = second, third, fourth, mul(first, load(values, k), prime)
    return mul(mul(first, second, prime), mul(third, fourth, prime), prime)


@helper
def _add(total: Vector, value: Vector, k: int, prime: Prime) -> Vector:
    """Add the k-th of many values, reducing only as often as exactness needs."""
    return reduce(total + value, prime) if k & 31 == 31 else total + value


@helper
def todd_series(
    betas: Array,
    size: int,
    shift: Vector,
    depth: int,
    constants: Array,
    scratch: Array,
    series: Array,
    prime: Prime,
) -> None:
    """Fill `series` up to `depth`. `betas` is overwritten; `scratch` takes size + depth vectors."""
    store(series, 0, splat(1.0))
    if depth == 0:
        return
    total = splat(0.0)
    for k in range(size):
        beta = load(betas, k)
        total = _add(total, beta, k, prime)
        store(betas, k, mul(beta, beta, prime))
        store(scratch, k, splat(1.0))
    linear = mul(reduce(total, prime), load(constants, 0), prime) + shift
    for half in range(depth // 2):
        total = splat(0.0)
        for k in range(size):
            power = mul(load(scratch, k), load(betas, k), prime)
            store(scratch, k, power)
            total = _add(total, power, k, prime)
        store(scratch, size + half, mul(reduce(total, prime), load(constants, 4 * half + 5), prime))
    last = splat(1.0)
    for m in range(1, depth + 1):
        rest = dot(scratch, size, series, m - 2, -2, m // 2, prime)
        last = mul(mul(linear, last, prime) + rest, load(constants, 2 * m), prime)
        store(series, m, last)


@helper
def add_numerator(
    fraction: Array, k: int, scaled: Vector, denominator: Vector, prime: Prime
) -> None:
    """Add to numerator k a new one, already multiplied by the old common denominator."""
    store(fraction, k, mul(load(fraction, k), denominator, prime) + scaled)
