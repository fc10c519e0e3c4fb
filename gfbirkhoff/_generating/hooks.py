"""Tells why SymPy or SymEngine asks for f as an expression.

Both convert the other operand before they look at it, and offer no way to take part in an operator
without that. So `x == f` and `z * f` would build all of f. The conversion hooks therefore look at
their caller, and hide during an operator, which makes Python turn to f's own methods.
"""

from __future__ import annotations

import dis
import enum
from types import FrameType

# SymPy's comparisons, and the decorators of its arithmetic.
_OPERATORS = ("__eq__", "__ne__", "_do_eq_sympify", "_func", "__sympifyit_wrapper")


class Purpose(enum.Enum):
    OPERATOR = enum.auto()
    POLYNOMIAL = enum.auto()
    ANY = enum.auto()


def purpose(frame: FrameType) -> Purpose:
    while _module(frame) == "sympy.core.sympify" and frame.f_back is not None:
        frame = frame.f_back
    module, name = _module(frame), frame.f_code.co_name
    if module.startswith("sympy."):
        is_operator = name in _OPERATORS
        if not is_operator and (module == "sympy.polys.polytools" or name == "expand"):
            return Purpose.POLYNOMIAL
    else:
        # SymEngine is compiled, so the frame is that of the operator's own line.
        code = frame.f_code.co_code[frame.f_lasti]
        is_operator = dis.opname[code] in ("BINARY_OP", "COMPARE_OP", "CONTAINS_OP")
    return Purpose.OPERATOR if is_operator else Purpose.ANY


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))
