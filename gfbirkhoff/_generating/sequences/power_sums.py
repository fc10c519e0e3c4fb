"""Powers of a polynomial's roots, by arithmetic modulo that polynomial."""

from __future__ import annotations

from typing import Any

import sympy
from flint import fmpq_poly

from ..._inputs.bridge import fraction, rational
from ..._runtime.limits import MAX_NUMBER_BITS, check_size


class PowerSum(sympy.RootSum):  # type: ignore[misc]
    """A ``RootSum`` that is quick to evaluate. SymPy's own takes minutes for the power 100."""

    __slots__ = ()

    @classmethod
    def _rational_case(cls, poly: sympy.Poly, func: sympy.Lambda) -> sympy.Expr:
        """Use Σ g(β) = the leading coefficient of g·p' modulo the monic polynomial p."""
        (beta,), total = func.variables, []
        monic = fmpq_poly(list(map(fraction, poly.monic().all_coeffs()[::-1])))
        for term in sympy.Add.make_args(sympy.expand_mul(func.expr)):
            scale, exponent = term.as_coeff_exponent(beta)
            if beta in scale.free_symbols or not exponent.is_Integer:
                return super()._rational_case(poly, func)
            remainder = power_of_x(int(exponent), monic) * monic.derivative() % monic
            total.append(scale * rational(remainder[monic.degree() - 1]))
        return sympy.Add(*total)

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A pickle names nothing private."""
        return sympy.RootSum, self.args


def inverse_modulo(polynomial: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    return (polynomial % modulus).xgcd(modulus)[1]


def power_of_x(exponent: int, modulus: fmpq_poly) -> fmpq_poly:
    """Return x^exponent modulo a polynomial that x does not divide."""
    x = fmpq_poly([0, 1]) if exponent >= 0 else inverse_modulo(fmpq_poly([0, 1]), modulus)
    result = fmpq_poly([1])
    for bit in f"{abs(exponent):b}":
        bits = result.numer().height_bits() + result.denom().bit_length()
        check_size("the number of bits in a power", bits, MAX_NUMBER_BITS)
        result = result * result * (x if bit == "1" else 1) % modulus
    return result
