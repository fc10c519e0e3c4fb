"""Modular arithmetic for kernels, on eight residues of 46-bit primes held in doubles.

Residues are balanced and only loosely reduced. `mul` accepts |x·y| <= 16p² and returns less
than 0.9p in size, or 0.53p for reduced factors, so a few sums and differences need no reduction.
LLVM splits the vectors on processors with narrower registers.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from ..._runtime.compiler import allocator, helper
from .primes import LANES, PRIME_BITS

# These name values that exist only in compiled code.
Vector = Any
Prime = Any
Array = Any

_IR_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
# Adding this and taking it away rounds a double below 2^51 to an integer.
_ROUNDER = 3.0 * 2**51
# Near this offset doubles are spaced by 2^47, so it splits a sum of products into two exact parts.
_OFFSET = 3.0 * 2**98
# So many products keep the high part in one binade and the low part below 2^52.
_DOT_RUN = 64


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("gfbirkhoff_vector")


_VECTOR = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _IR_VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _IR_VECTOR.as_pointer()), [arguments[1]])


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """Return the vector at this index of a contiguous array of any shape."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _VECTOR(array, types.intp), emit


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, _VECTOR), emit


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to fetch the entry at this flat index. One outside the array does no harm."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        address = builder.bitcast(builder.gep(data, [arguments[1]]), byte)
        # For reading, into every cache, as data.
        builder.call(function, [address, word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.none(array, types.intp), emit


@intrinsic
def splat(typing: Any, number: Any) -> Any:
    """Return the vector with this number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.Constant(_IR_VECTOR, ir.Undefined)
        for lane in range(LANES):
            vector = builder.insert_element(vector, arguments[0], ir.IntType(32)(lane))
        return vector

    return _VECTOR(types.float64), emit


def _call(builder: Any, name: str, arguments: Any) -> Any:
    kind = ir.FunctionType(_IR_VECTOR, [_IR_VECTOR] * len(arguments))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, arguments)


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, x: Any, y: Any) -> Any:
        return _VECTOR(x, y), lambda context, builder, _, pair: getattr(builder, instruction)(*pair)

    @overload(operation, jit_options={"forceinline": True})
    def _(x: Any, y: Any) -> Any:
        def applied(x: Any, y: Any) -> Any:
            return apply(x, y)

        return applied if x == y == _VECTOR else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@intrinsic
def reduce(typing: Any, x: Any, prime: Any) -> Any:
    """Return x − p·round(x/p), which is exact whenever the result is below 2^53."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        p, reciprocal = cgutils.unpack_tuple(builder, arguments[1])
        quotient = _call(builder, "rint", [builder.fmul(arguments[0], reciprocal)])
        return _call(builder, "fma", [builder.fneg(quotient), p, arguments[0]])

    return _VECTOR(x, prime), emit


@intrinsic
def mul(typing: Any, x: Any, y: Any, prime: Any) -> Any:
    """Return x·y modulo p as fma(−k, p, h) + fma(x, y, −h), for h = x·y rounded and k ≈ h/p."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, second, pair = arguments
        p, reciprocal = cgutils.unpack_tuple(builder, pair)
        rounder = ir.Constant(_IR_VECTOR, [_ROUNDER] * LANES)
        high = builder.fmul(first, second)
        minus_quotient = builder.fsub(rounder, _call(builder, "fma", [high, reciprocal, rounder]))
        low = _call(builder, "fma", [first, second, builder.fneg(high)])
        return builder.fadd(_call(builder, "fma", [minus_quotient, p, high]), low)

    return _VECTOR(x, y, prime), emit


@intrinsic
def _accumulate(typing: Any, high: Any, low: Any, x: Any, y: Any) -> Any:
    """Add x·y to the unreduced sum high + low, exactly."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        before, rest, first, second = arguments
        after = _call(builder, "fma", [first, second, before])
        lost = _call(builder, "fma", [first, second, builder.fsub(before, after)])
        return context.make_tuple(builder, signature.return_type, [after, builder.fadd(rest, lost)])

    return types.UniTuple(_VECTOR, 2)(high, low, x, y), emit


@helper
def prime_at(primes: Array, index: int) -> Prime:
    """Return the prime of each lane, with its reciprocal."""
    p = load(primes, index)
    return p, splat(1.0) / p


@allocator
def vectors(size: int) -> Array:
    """Return room for this many vectors, zeroed and aligned to cache lines."""
    room = np.zeros((size + 1) * LANES)
    skip = (LANES - np.intp(room.ctypes.data) // 8 % LANES) % LANES
    return room[skip : skip + size * LANES]


@helper
def power(base: Vector, exponent: int, prime: Prime) -> Vector:
    result = splat(1.0)
    while exponent:
        if exponent & 1:
            result = mul(result, base, prime)
        base = mul(base, base, prime)
        exponent >>= 1
    return result


@helper
def inverse(x: Vector, prime: Prime) -> Vector:
    """Return x^(p − 2). Each lane has an exponent of its own, whose bits are taken in doubles."""
    one, two = splat(1.0), splat(2.0)
    result, exponent = one, prime[0] - two
    for _ in range(PRIME_BITS):
        signed = reduce(exponent, (two, one / two))
        bit = mul(signed, signed, prime)
        result = mul(result, mul(bit, x - one, prime) + one, prime)
        x, exponent = mul(x, x, prime), (exponent - bit) / two
    return result


@helper
def dot(left: Array, i: int, right: Array, j: int, hop: int, size: int, prime: Prime) -> Vector:
    """Return the sum of left[i + k]·right[j + k·hop] over k < size, for entries up to p.

    Reducing once for many products halves their cost. Two chains hide the latency.
    """
    total, offset, end = splat(0.0), splat(_OFFSET), i + size
    while i < end:
        stop = min(end, i + _DOT_RUN)
        high, low, other_high, other_low = offset, total, offset, splat(0.0)
        while i + 1 < stop:
            high, low = _accumulate(high, low, load(left, i), load(right, j))
            other_high, other_low = _accumulate(
                other_high, other_low, load(left, i + 1), load(right, j + hop)
            )
            i, j = i + 2, j + 2 * hop
        if i < stop:
            high, low = _accumulate(high, low, load(left, i), load(right, j))
            i, j = i + 1, j + hop
        large = reduce((high - offset) + (other_high - offset), prime)
        total = reduce(large + (low + other_low), prime)
    return total
