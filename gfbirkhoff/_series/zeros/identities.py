"""The first and the last step of a proof that an expression is identically zero.

1. The trigonometric and hyperbolic functions are written by exp, logarithms are expanded, and the
   arguments of all functions and roots are put in lowest terms. Many equal atoms then look alike.
2. The result is read into a `Field`, which applies the relations among its powers and roots.
3. If a numerator is left, it is written as Σ c_j·m_j, where the c_j are algebraic numbers and the
   m_j are distinct products of the other atoms. Minimal polynomials tell if each c_j is zero.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import sympy
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from .nonzero import is_nonzero

# SymPy's minimal polynomials are quick up to this degree.
_LARGEST_ALGEBRAIC_DEGREE = 32


def is_algebraic(value: sympy.Expr) -> bool:
    """Tell whether this is built of rationals and named roots of polynomials, by radicals."""
    if value.is_Pow:
        return bool(value.exp.is_Rational) and is_algebraic(value.base)
    if isinstance(value, sympy.exp):
        return bool((value.exp / sympy.I / sympy.pi).is_Rational)
    if value.is_Add or value.is_Mul:
        return all(map(is_algebraic, value.args))
    is_root = value in (sympy.I, sympy.GoldenRatio) or isinstance(value, sympy.CRootOf)
    return bool(value.is_Rational) or is_root


def with_fewer_atoms(
    expression: sympy.Expr, in_lowest_terms: Callable[[sympy.Basic], sympy.Basic]
) -> sympy.Expr:
    """Return the expression rewritten by step 1."""
    expanded = sympy.expand_log(sympy.expand_func(expression), factor=True)
    in_exponentials = expanded.replace(
        lambda node: isinstance(node, TrigonometricFunction | HyperbolicFunction),
        lambda node: node.rewrite(sympy.exp, deep=False),
    )
    return in_exponentials.replace(
        lambda node: node.is_Function or (node.is_Pow and not node.exp.is_Integer),
        lambda node: node.func(*map(in_lowest_terms, node.args)),
    )


def has_zero_coefficients(polynomial: sympy.Expr) -> bool:
    """Return True if step 3 proves that the polynomial in the atoms is zero."""
    coefficients: dict[sympy.Expr, sympy.Expr] = {}
    for term in sympy.Add.make_args(polynomial):
        numbers, others = sympy.sift(sympy.Mul.make_args(term), is_algebraic, binary=True)
        monomial = sympy.Mul(*others)
        coefficients[monomial] = coefficients.get(monomial, 0) + sympy.Mul(*numbers)
    return all(map(_is_zero_number, coefficients.values()))


def _is_zero_number(number: sympy.Expr) -> bool:
    """Return True if this algebraic number is zero, and False if not or if its degree is high."""
    # The degree is estimated as the product of those of all the roots that occur.
    degree = math.prod(int(power.exp.q) for power in number.atoms(sympy.Pow))
    degree *= math.prod(int(power.exp.as_coeff_Mul()[0].q) for power in number.atoms(sympy.exp))
    degree *= math.prod(root.poly.degree() for root in number.atoms(sympy.CRootOf))
    if degree > _LARGEST_ALGEBRAIC_DEGREE or is_nonzero(number):
        return False
    return bool(sympy.minimal_polynomial(number, polys=True).is_monomial)
