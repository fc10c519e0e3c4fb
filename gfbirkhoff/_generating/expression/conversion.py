"""Tells whether SymEngine asks for f in order to convert it, or to apply an operator to it.

``symengine.sympify(f)`` gives the sum of fractions, and ``X * f``, for a SymEngine symbol X, gives
a lazy function. SymEngine asks for both through one hook, and an operator passes to f's own method
only if that hook is missing. It is compiled, so the only sign of what it wants is the instruction
that the caller's line is carrying out. SymPy needs none of this.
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
    # The whole call leaves one value on the stack, and no shorter end of it leaves any.
    start, height = len(steps), int(steps[-1].opname == "PRECALL") * -1
    while height < 1 and start:
        start -= 1
        height += dis.stack_effect(steps[start].opcode, steps[start].arg)
    first, *rest = (step for step in steps[start:] if step.opname != "PUSH_NULL")
    callee = ChainMap(frame.f_locals, frame.f_globals, frame.f_builtins).get(first.argval)
    for step in takewhile(lambda step: step.opname in ("LOAD_ATTR", "LOAD_METHOD"), rest):
        callee = getattr(callee, step.argval, None)
    return callee
