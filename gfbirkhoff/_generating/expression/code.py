"""Writes a generating function for SymPy's printers of code, and so for ``lambdify``.

Near z = 1 the fractions lose every digit of a float. So Python code holds the polynomial where that
is short, and else a call that takes each float as the fraction that it is, and rounds only once.
"""

from __future__ import annotations

import numbers
from functools import lru_cache, partial
from typing import Any

import mpmath
import sympy

from ..._runtime.messages import warn
from ..._runtime.plans import execute
from ..._series.lazy import as_fractions
from ..values.choice import Wanted, value
from ..values.sizes import has_few_points
from .node import FunctionNode
from .skeleton import Skeleton, arguments_of

# Python's compiler recurses once for each term of a sum.
_MOST_TERMS = 1_000


class Code(FunctionNode):
    """Each of SymPy's printers looks on a node for the method that its ``printmethod`` names."""

    def _python_code(self, printer: Any) -> str:
        """Print a short polynomial, or else a call of `generating_function_at`."""
        if has_few_points(self._combination, _MOST_TERMS):
            return f"({printer._print(self._polynomial)})"
        skeleton, *arguments = arguments_of(self._combination)
        # This also tells ``lambdify`` to import the function.
        call = printer._module_format(f"{__name__}.{generating_function_at.__name__}")
        return f"{call}({skeleton.state!r}, {', '.join(map(printer._print, arguments))})"

    _pythoncode = _cmathcode = _mpmathcode = _lambdacode = _python_code
    _numpycode = _scipycode = _sympycode = _python_code

    def _written_out(self) -> sympy.Expr:
        return as_fractions(self._explicit())

    def _exact_code(self, printer: Any) -> str:
        """Print the polynomial or the fractions, for Mathematica and Maple, which are exact."""
        return f"({printer._print(self._written_out())})"

    _mcode = _maple = _exact_code

    def _float_code(self, printer: Any) -> str:
        """Print the same for a language that computes in floats, and cannot call the library."""
        if not self._combination.has_integer_t:
            warn("for a symbolic t this code holds fractions, which lose all digits near z = 1")
        return self._exact_code(printer)

    _ccode = _cxxcode = _fcode = _glsl = _javascript = _julia = _octave = _rcode = _float_code
    _rust_code = _cupycode = _jaxcode = _numexprcode = _tensorflowcode = _torchcode = _float_code

    def _tree(self, printer: Any, **options: Any) -> Any:
        """Print the same for MathML and SMT-LIB, whose nested output needs no brackets."""
        return printer._print(self._written_out(), **options)

    _mathml_content = _smtlib = _tree

    def _mathml_presentation(self, printer: Any) -> Any:
        precedence = sympy.printing.precedence.PRECEDENCE["Mul"]
        return printer.parenthesize(self._written_out(), precedence)


def generating_function_at(state: tuple[Any, ...], *arguments: Any) -> Any:
    """Return the value of the node with this skeleton and these arguments, in their own type.

    The code that ``lambdify`` writes calls this by name. Arrays are taken entry by entry.
    """
    if any(getattr(argument, "ndim", 0) for argument in arguments):
        import numpy as np

        values = np.vectorize(partial(generating_function_at, state), otypes=[object])(*arguments)
        return np.array(values.tolist())
    combination = _skeleton(state).filled(arguments).rewritten(lambda same: same)
    result = execute(value(combination, Wanted.POLYNOMIAL), "the generating function's value")
    if any(isinstance(argument, sympy.Basic) for argument in arguments):
        return result
    if any(isinstance(argument, mpmath.mpf | mpmath.mpc) for argument in arguments):
        return result._to_mpmath(mpmath.mp.prec)
    if result.is_Integer and all(isinstance(number, numbers.Integral) for number in arguments):
        return int(result)
    return complex(result) if result.has(sympy.I) else float(result)


_skeleton = lru_cache(maxsize=16)(Skeleton.from_state)
