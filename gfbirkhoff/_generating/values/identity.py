"""Decides whether a combination and an expression are the same function.

The functions of one polytope are equal by the paper's theorems, whatever their roots and routes.
What is left when these have cancelled is evaluated at a random point, modulo a random prime.
docs/generating-functions.md bounds the chance of an error.
"""

from __future__ import annotations

import math
import random
from dataclasses import replace
from functools import cache

import sympy
from flint import fmpz

from ..._geometry.network import Layout
from ..._runtime import costs
from ..._runtime.limits import check_size
from ..._runtime.plans import Plan, ready, together
from ..._series.field import Field
from ..combination import Combination
from ..monomials import monomial_in
from ..product import Product
from ..summand import Summand
from .choice import Wanted, value
from .residues import RandomPoint

_PRIME_BITS, _MOST_PRIME_BITS = 256, 4096


def are_equal(combination: Combination, expression: sympy.Expr) -> Plan[bool]:
    field, layout = Field(), combination.layout
    rootless = (
        replace(s, product=Product.of(p.network, p.support, None, p.recipe.interior))
        for s in combination.summands
        if not (p := s.product).empty
    )
    combination = combination.of([*rootless, combination.polynomial])
    left = [s for s in combination.summands if not field.is_zero(field.element(s.factor))]
    expression -= combination.polynomial
    if len(left) == 1 and expression == 0 and _is_surely_nonzero(left[0]):
        return ready(False)
    if others := tuple(s for s in left if not s.is_plain):
        plain = Combination(layout, tuple(s for s in left if s.is_plain))
        written = value(Combination(layout, others), Wanted.ANY)
        return written.then_plan(lambda found: are_equal(plain, expression - found))
    inputs = sympy.Tuple(expression, *(sympy.Tuple(s.factor, sympy.Dummy() ** s.t) for s in left))
    reader = _Reader(layout, inputs)
    for summand in left:
        reader.note_exponent(summand.t)

    def residue(product: Product, t: sympy.Expr) -> Plan[int]:
        return product.plan(lambda tracked: reader.point.value(tracked, t), costs.RAY_READING)

    def compared(values: list[int]) -> bool:
        total = sum(reader.residue(s.scale) * v for s, v in zip(left, values, strict=True))
        if (total - reader.residue(expression)) % reader.point.prime == 0:
            return True
        if reader.doubtful and (len(left), expression) != (1, 0):
            raise ValueError(
                f"cannot decide: the two differ unless {reader.doubtful[0]} is related to the "
                "rest. Substitute a rational number or a symbol for it"
            )
        return False

    return together(residue(s.product, reader.named(s.t)) for s in left).then(compared)


def _is_surely_nonzero(summand: Summand) -> bool:
    """A sum of distinct monomials is not zero, and nor is any sum that is 1 at t = 0."""
    if summand.marks or summand.product.recipe.interior:
        return False
    return summand.is_plain or (summand.t.is_Symbol and not summand.t.is_positive)


class _Reader:
    """Maps expressions to residues. What may have relations unknown to it is `doubtful`."""

    def __init__(self, layout: Layout, inputs: sympy.Basic) -> None:
        self._layout = layout
        powers = inputs.atoms(sympy.Pow)
        numbers = (n.p for power in powers for n in power.exp.atoms(sympy.Rational))
        bits = _PRIME_BITS + max((n.bit_length() for n in numbers), default=0)
        check_size("the number of bits in an exponent", bits - _PRIME_BITS, _MOST_PRIME_BITS)
        chooser = random.SystemRandom()
        # With this remainder, −1 has a square root.
        while not fmpz(
            prime := chooser.getrandbits(bits) * 4 + 2 ** (bits + 2) + 1
        ).is_probable_prime():
            pass
        self.point, self.doubtful = RandomPoint(prime, chooser), list[sympy.Expr]()
        self.residue = cache(self._residue)

    def named(self, expression: sympy.Expr) -> sympy.Expr:
        """A symbol is matched by its name."""
        plain = (s for s in expression.free_symbols if not s.is_Dummy)
        return expression.xreplace(
            {s: sympy.S.Zero if s.is_zero else sympy.Symbol(s.name) for s in plain}
        )

    def note_exponent(self, exponent: sympy.Expr) -> None:
        polynomial = exponent.as_poly(*exponent.free_symbols, sympy.Dummy())
        if polynomial is None or not polynomial.domain.is_ZZ:
            self.doubtful.append(exponent)

    def _residue(self, node: sympy.Expr) -> int:
        point, prime = self.point, self.point.prime
        if node.is_Rational:
            return int(node.p) * point.inverse(node.q)
        if node.is_Add or node.is_Mul:
            return (sum if node.is_Add else math.prod)(map(self.residue, node.args)) % prime
        if node == sympy.I:
            return int(fmpz(prime - 1).sqrtmod(prime))
        base, exponent = node.as_base_exp()
        if (parts := monomial_in(self._layout, base)) and parts[0] == 1 and parts[1]:
            self.note_exponent(exponent)
            return point.power(tuple(parts[1].items()), self.named(exponent))
        if node.is_Symbol:
            return 0 if node.is_zero else point.values[self.named(node)]
        result = 1
        for part in sympy.Add.make_args(sympy.expand_mul(exponent)):
            number, unit = part.as_coeff_Mul(rational=True)
            if part.is_Integer and (node.is_Pow or base == sympy.E != node):
                value = self.residue(base)
            else:
                self.doubtful.append(node)
                value = point.values[self.named(base), self.named(unit), number.q]
            result *= pow(point.inverse(value) if number < 0 else value, abs(number.p), prime)
        return result % prime
