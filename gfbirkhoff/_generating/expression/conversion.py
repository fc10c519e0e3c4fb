"""Tells whether SymEngine asks for f in order to convert it, or to apply an operator to it.

``symengine.sympify(f)`` should give the sum of fractions, and ``X * f``, for a SymEngine symbol X,
a lazy function. In both cases SymEngine looks up the same hook on f, and its operator passes to f's
own method only if that hook is missing. So the hook must hide from operators.

SymEngine is compiled, and has no frames. The only sign of what it wants is therefore the bytecode
instruction that its caller is carrying out. SymPy needs none of this.
"""

from __future__ import annotations

import dis
from collections import ChainMap
from itertools import takewhile
from types import BuiltinFunctionType, FrameType
from typing import Any

_OPERATORS = ("BINARY_OP", "COMPARE_OP", "CONTAINS_OP")


def applies_operator(frame: FrameType) -> bool:
    """Tell whether the frame runs an operator, or a built-in such as `operator.mul` or `sum`."""
    if dis.opname[frame.f_code.co_code[frame.f_lasti]] in _OPERATORS:
        return True
    callee = _callee(frame)
    return isinstance(callee, BuiltinFunctionType) and "symengine" not in (callee.__module__ or "")


def _callee(frame: FrameType) -> Any:
    """Return what the frame is calling, if a name with its attributes gives it, and else None."""
    steps = [step for step in dis.get_instructions(frame.f_code) if step.offset <= frame.f_lasti]
    # Walk back to the start of the call. All its instructions together put one value on the stack,
    # and no shorter tail of them puts any. Python 3.11 may make the call in PRECALL, and the CALL
    # that would follow takes one more value off.
    start = len(steps)
    stack_growth = -1 if steps[-1].opname == "PRECALL" else 0
    while stack_growth < 1 and start > 0:
        start -= 1
        stack_growth += dis.stack_effect(steps[start].opcode, steps[start].arg)
    first, *rest = (step for step in steps[start:] if step.opname != "PUSH_NULL")
    callee = ChainMap(frame.f_locals, frame.f_globals, frame.f_builtins).get(first.argval)
    for step in takewhile(lambda step: step.opname in ("LOAD_ATTR", "LOAD_METHOD"), rest):
        callee = getattr(callee, step.argval, None)
    return callee
