"""Powers of a polynomial's roots, by arithmetic modulo that polynomial."""

from __future__ import annotations

from typing import Any

import sympy
from flint import fmpq_poly

from ..._inputs.bridge import fraction, rational
from ..._runtime.limits import MAX_NUMBER_BITS, check_size
from ..._series.field import Field
from .over_fields import FieldPolynomial, like


class PowerSum(sympy.RootSum):  # type: ignore[misc]
    """A ``RootSum`` that is quick to evaluate. SymPy's own takes minutes for the power 100."""

    __slots__ = ()

    @classmethod
    def _rational_case(cls, poly: sympy.Poly, func: sympy.Lambda) -> sympy.Expr:
        """Use Σ g(β) = the leading coefficient of g·p' modulo the monic polynomial p."""
        (beta,), total = func.variables, []
        field = None if poly.domain.is_ZZ or poly.domain.is_QQ else Field.holding(poly.all_coeffs())
        coefficients = poly.all_coeffs()[::-1]
        own = (
            FieldPolynomial(field, map(field.element, coefficients))
            if field
            else fmpq_poly(list(map(fraction, coefficients)))
        )
        monic = own / own[own.degree()]
        for term in sympy.Add.make_args(sympy.expand_mul(func.expr)):
            scale, exponent = term.as_coeff_exponent(beta)
            if beta in scale.free_symbols or not exponent.is_Integer:
                return super()._rational_case(poly, func)
            remainder = power_of_x(int(exponent), monic) * monic.derivative() % monic
            total.append(
                scale * (field.expression if field else rational)(remainder[monic.degree() - 1])
            )
        return sympy.Add(*total)

    def _hashable_content(self) -> tuple[Any, ...]:
        """SymPy cannot sort polynomials with irrational coefficients, as a sum of these needs."""
        return sympy.Tuple(*self.poly.all_coeffs()), self.fun

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A pickle names nothing private."""
        return sympy.RootSum, self.args


def inverse_modulo(polynomial: Any, modulus: Any) -> Any:
    return (polynomial % modulus).xgcd(modulus)[1]


def power_of_x(exponent: int, modulus: Any) -> Any:
    """Return x^exponent modulo a polynomial that x does not divide."""
    x, result = like(modulus, [0, 1]), like(modulus, [1])
    x = x if exponent >= 0 else inverse_modulo(x, modulus)
    for bit in f"{abs(exponent):b}":
        if isinstance(result, fmpq_poly):
            bits = result.numer().height_bits() + result.denom().bit_length()
            check_size("the number of bits in a power", bits, MAX_NUMBER_BITS)
        result = (result * result * x if bit == "1" else result * result) % modulus
    return result
