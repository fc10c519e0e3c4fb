"""Lets compiled code call the functions of `words`. Importing this compiles nothing of them."""

from __future__ import annotations

from typing import Any

from numba import types
from numba.extending import intrinsic, overload

from .._runtime.compiler import INLINED, helper
from . import words
from .words import WORD_BITS


@intrinsic
def _wide_fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a·b + c, and whether the product or the sum overflowed."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.smul_with_overflow(*arguments[:2])
        total = builder.sadd_with_overflow(builder.extract_value(product, 0), arguments[2])
        failed = builder.or_(builder.extract_value(product, 1), builder.extract_value(total, 1))
        values = builder.extract_value(total, 0), failed
        return context.make_tuple(builder, signature.return_type, values)

    return types.Tuple([types.int64, types.boolean])(*[types.int64] * 3), build


@intrinsic
def _population(typing: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, _, given: builder.ctpop(given[0])


@overload(words.fma, strict=False, jit_options=INLINED)
def _fma(a: Any, b: Any, c: Any) -> Any:
    def fma(a: int, b: int, c: int) -> int:
        total, has_overflowed = _wide_fma(a, b, c)
        if has_overflowed or not -(2**WORD_BITS) < total < 2**WORD_BITS:
            raise OverflowError
        return total  # type: ignore[no-any-return]

    return fma


@overload(words.bit_count, strict=False, jit_options=INLINED)
def _bit_count(word: Any) -> Any:
    return lambda word: _population(word)


helper(words.lowest_bit)
