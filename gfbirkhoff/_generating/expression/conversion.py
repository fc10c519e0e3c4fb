"""The hooks by which other code takes f for something else: for a list, or for its fractions.

SymPy's ``gcd``, ``plot``, ``dsolve`` and others take whatever has the attribute ``__iter__`` for a
list of expressions. So a function hides it. Python looks for it on the class, and still iterates.

``symengine.sympify(f)`` should give the sum of fractions, and ``X * f``, for a SymEngine symbol X,
a lazy function. In both cases SymEngine looks up the same hook on f, and its operator passes to f's
own method only if that hook is missing. So the hook must hide from operators.

SymEngine is compiled, and has no frames. The only sign of what it wants is therefore the bytecode
instruction that its caller is carrying out. Where that shows neither an operator nor a call of
``symengine.sympify``, SymEngine gets the fractions and the user a warning. So a Python whose
bytecode is read wrongly makes the hook loud, and never silent. SymPy needs none of this.
"""

from __future__ import annotations

import dis
import enum
import sys
from collections import ChainMap
from collections.abc import Callable
from contextlib import suppress
from itertools import takewhile
from types import BuiltinFunctionType, FrameType
from typing import Any, NoReturn

import symengine
import sympy

from .node import FunctionNode
from .poles import warn_of_new_poles

_OPERATORS = ("BINARY_OP", "COMPARE_OP", "CONTAINS_OP")
_HOOKS = frozenset({"__iter__", "_symengine_", "_sympy_"})


class Conversions(FunctionNode):
    def __getattribute__(self, name: str) -> Any:
        if name in _HOOKS:
            if name == "__iter__":
                raise AttributeError("for the terms of a generating function, call iter(f)")
            purpose = _purpose_of(sys._getframe(1))
            if purpose is _Purpose.OPERATOR:
                raise AttributeError(name)
            if purpose is _Purpose.UNKNOWN and name == "_symengine_":
                return self._taken_by_symengine
        return object.__getattribute__(self, name)

    def __len__(self) -> NoReturn:
        # ``sympy.Array`` asks the class whether it iterates, and so comes here. ``list`` comes too,
        # and ignores this error.
        raise TypeError(
            "a generating function has no length: term_count gives the number of its terms. For "
            "sympy.Array or derive_by_array, call expand first, or use sympy.Matrix"
        )

    @property
    def _symengine_(self) -> Callable[[], Any]:
        """The hook by which SymEngine converts f to its fractions."""
        return self.to_symengine  # type: ignore[no-any-return]

    @property
    def _sympy_(self) -> Callable[[], sympy.Expr]:
        """The hook that SymEngine tries next. SymPy never asks one of its own nodes for it."""
        return self.to_sympy

    def _taken_by_symengine(self) -> Any:
        fractions = self.to_symengine()
        warn_of_new_poles("SymEngine's conversion", self._combination, fractions)
        return fractions


class _Purpose(enum.Enum):
    OPERATOR = "an operator, or a built-in such as operator.mul or sum"
    CONVERSION = "a call of symengine.sympify"
    UNKNOWN = "anything else"


def _purpose_of(frame: FrameType) -> _Purpose:
    """Tell what the frame is carrying out."""
    with suppress(Exception):  # Bytecode changes with each Python.
        if dis.opname[frame.f_code.co_code[frame.f_lasti]] in _OPERATORS:
            return _Purpose.OPERATOR
        callee = _callee(frame)
        if callee is symengine.sympify:
            return _Purpose.CONVERSION
        if isinstance(callee, BuiltinFunctionType) and "symengine" not in (callee.__module__ or ""):
            return _Purpose.OPERATOR
    return _Purpose.UNKNOWN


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
