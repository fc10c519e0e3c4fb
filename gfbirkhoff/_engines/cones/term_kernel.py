"""What the compiled cone sums share. Each helper has a plain twin of the same name."""

from __future__ import annotations

from ..._geometry.linear import helpers_kernel  # noqa: F401 (lets kernels read frames)
from ..._geometry.linear.frames import (
    COLUMNS,
    COORDINATES,
    DENOMINATOR,
    DIMENSION,
    INDEX,
    ROWS,
    SIGN,
    labels_at,
    largest,
    length,
    offsets_at,
    row_at,
)
from ..._geometry.searches import Integers, unlink
from ..._runtime.compiler import ROW, VECTORS, helper
from ..modular.vector import Array, Prime, Vector, dot, inverse, load, mul, reduce, splat, store

# A walk's `legend`, as arrays.
Legend = tuple[Integers, Integers, Integers]
# Multiples of residues that add up to at most this many times one need no reduction.
_EXACT_MULTIPLES = 128


def signature(*arguments: str) -> str:
    """Return that of a kernel which takes a legend, frames, primes and then these."""
    return f"{VECTORS}(UniTuple({ROW}, 3), {', '.join((ROW, VECTORS, *arguments))})"


@helper
def sizes(legend: Legend, supply: Array) -> tuple[int, int, int]:
    """Return the dimension, the length of a frame, and the room that `weigh` needs."""
    tails, _, shape = legend
    if len(tails):
        return len(tails) - supply.shape[1] + 1, len(tails), supply.shape[1]
    return shape[DIMENSION], length(shape), shape[ROWS]


@helper
def weigh(
    legend: Legend,
    frames: Integers,
    at: int,
    costs: Array,
    supply: Array,
    room: Array,
    betas: Array,
    prime: Prime,
) -> tuple[Vector, Vector, Vector]:
    """Fill `betas` with each ⟨c, ray⟩, and return the other fields of a `Weighed`."""
    tails, _, shape = legend
    if len(tails):
        vertex = _weigh_tree(legend, frames, at, costs, supply, room, betas, prime)
        return vertex, splat(0.0), splat(1.0)
    vertex = weigh_cone(shape, frames, at, costs, supply, room, betas, prime)
    offset = splat(0.0)
    for j in range(shape[DIMENSION]):
        multiple = splat(float(frames[offsets_at(shape, at) + j]))
        offset = add(offset, mul(multiple, load(betas, j), prime), j, prime)
    offset = mul(reduce(offset, prime), _inverse(frames[at + DENOMINATOR], supply, prime), prime)
    return vertex, offset, splat(float(frames[at + SIGN] * frames[at + INDEX]))


@helper
def weigh_cone(
    shape: Integers,
    frames: Integers,
    at: int,
    costs: Array,
    supply: Array,
    room: Array,
    betas: Array,
    prime: Prime,
) -> Vector:
    """Fill `betas` for a frame of a linear block, and return ⟨c, vertex⟩."""
    d, rows, vertex, bits = shape[DIMENSION], shape[ROWS], splat(0.0), 0
    for row in range(rows):
        cost = _cost(shape, frames[labels_at(shape, at) + row], costs)
        store(room, row, cost)
        term = mul(cost, splat(float(frames[row_at(shape, at, row)])), prime)
        vertex = add(vertex, term, row, prime)
        bits |= largest(frames, row_at(shape, at, row) + 1, d)
    matrix, scale = frames[row_at(shape, at, 0) :], _inverse(frames[at + INDEX], supply, prime)
    for j in range(d):
        total, column = splat(0.0), matrix[j + 1 :: d + 1]
        if bits * rows <= _EXACT_MULTIPLES:
            for row in range(rows):
                total = total + load(room, row) * splat(float(column[row]))
        else:
            for row in range(rows):
                total = add(
                    total, mul(load(room, row), splat(float(column[row])), prime), row, prime
                )
        own = _cost(shape, frames[at + COLUMNS + j], costs)
        store(betas, j, reduce(mul(reduce(total, prime), scale, prime) + own, prime))
    scale = mul(_inverse(frames[at + DENOMINATOR], supply, prime), load(supply, 0), prime)
    return mul(reduce(vertex, prime), scale, prime)


@helper
def _cost(shape: Integers, label: int, costs: Array) -> Vector:
    coordinate = shape[COORDINATES + label]
    return load(costs, coordinate) if coordinate >= 0 else splat(0.0)


@helper
def _inverse(number: int, supply: Array, prime: Prime) -> Vector:
    return load(supply, number) if number < len(supply) else inverse(splat(float(number)), prime)


@helper
def _weigh_tree(
    legend: Legend,
    frames: Integers,
    at: int,
    costs: Array,
    supply: Array,
    potential: Array,
    betas: Array,
    prime: Prime,
) -> Vector:
    """Fill `betas` for a spanning tree, from its potentials, and return ⟨c, vertex⟩."""
    (tails, heads, _), nodes = legend, len(supply)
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
def product(values: Array, size: int, start: Vector, prime: Prime) -> Vector:
    # Four chains hide the latency of a product.
    first, second, third, fourth = start, splat(1.0), splat(1.0), splat(1.0)
    for k in range(size):
        first, second, third, fourth = second, third, fourth, mul(first, load(values, k), prime)
    return mul(mul(first, second, prime), mul(third, fourth, prime), prime)


@helper
def add(total: Vector, value: Vector, k: int, prime: Prime) -> Vector:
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
        total = add(total, beta, k, prime)
        store(betas, k, mul(beta, beta, prime))
        store(scratch, k, splat(1.0))
    linear = mul(reduce(total, prime), load(constants, 0), prime) + shift
    for half in range(depth // 2):
        total = splat(0.0)
        for k in range(size):
            power = mul(load(scratch, k), load(betas, k), prime)
            store(scratch, k, power)
            total = add(total, power, k, prime)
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
