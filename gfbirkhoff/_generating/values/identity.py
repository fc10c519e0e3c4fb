"""Decides whether a combination and an expression are the same function.

The functions of one polytope are equal by the paper's theorems, whatever their roots and routes.
What is left when these have cancelled is evaluated at a random point, modulo a random prime p. By
the lemma of Schwartz and Zippel, a non-zero polynomial of degree D vanishes there with a chance of
at most D/(p − 1). docs/generating-functions.md bounds the whole chance of an error.
"""

from __future__ import annotations

import math
import random
from dataclasses import replace
from functools import cache, lru_cache, partial

import sympy
from flint import fmpz

from ..._engines.cones.periods import with_period
from ..._geometry.cone import Sparse
from ..._geometry.network import Layout
from ..._inputs.arguments import key_of
from ..._runtime import costs
from ..._runtime.limits import check_size, saturated
from ..._runtime.plans import Plan, ready, together
from ..._runtime.runner import Runner
from ..._runtime.trials import Inapplicable
from ..._series.field import Field
from ..combination import Combination
from ..monomials import monomial_in
from ..product import Product
from ..summand import Summand
from .choice import Wanted, value
from .residues import RandomPoint

# The prime has over this many bits more than any exponent, since z^(p − 1) = 1 modulo p.
_PRIME_BITS = 256
_MOST_EXPONENT_BITS = 4096


def are_equal(combination: Combination, expression: sympy.Expr) -> Plan[bool]:
    """Plan to tell whether the two are equal. The plan raises Inapplicable if it cannot decide."""
    field, layout = Field(), combination.layout
    rootless = (_with_default_terms(s) for s in combination.summands if not s.product.empty)
    combination = combination.of([*rootless, combination.polynomial])
    left = [s for s in combination.summands if not field.is_zero(field.element(s.factor))]
    expression -= combination.polynomial
    if len(left) == 1 and expression == 0 and _is_surely_nonzero(left[0]):
        return ready(False)
    others = tuple(s for s in left if not s.is_plain)
    if others:
        # These have no terms of their own, so their value moves to the other side.
        plain = Combination(layout, tuple(s for s in left if s.is_plain))
        written = value(Combination(layout, others), Wanted.ANY)
        return written.then_plan(lambda found: are_equal(plain, expression - found))
    periodic = [s for s in left if not (s.t.is_Integer or s.product.support.is_unimodular)]
    if periodic:
        return _agree_in_each_class(layout, left, expression, periodic)
    return _agree_at_a_random_point(layout, left, expression)


def _agree_in_each_class(
    layout: Layout, summands: list[Summand], expression: sympy.Expr, periodic: list[Summand]
) -> Plan[bool]:
    """Plan the comparison where some terms hold floors, whose relations a random point ignores.

    Each floor is linear on a residue class of the symbol in t. So if the two differ with the floors
    as new variables, compare them on each class.
    """
    names = {key_of(symbol) for summand in periodic for symbol in summand.t.free_symbols}
    whole = sympy.Tuple(expression, *(sympy.Tuple(s.t, s.factor) for s in summands))
    symbols = [symbol for symbol in whole.free_symbols if key_of(symbol) in names]

    def in_class(period: int, residue: int) -> Plan[bool]:
        rules = dict.fromkeys(
            symbols, period * sympy.Dummy("n", integer=True, positive=True) + residue
        )
        moved = [
            replace(s, t=s.t.xreplace(rules), factor=s.factor.xreplace(rules)) for s in summands
        ]
        return _agree_at_a_random_point(layout, moved, expression.xreplace(rules))

    def in_all_classes(period: int) -> Plan[bool]:
        step = 1 if symbols[0].is_odd is None else 2
        period = math.lcm(period, step)
        one, residues = in_class(period, 0), range(int(bool(symbols[0].is_odd)), period, step)

        def run(runner: Runner) -> bool:
            return all(in_class(period, residue).run(runner) for residue in residues)

        return replace(one, run=run, seconds=saturated(period) * one.seconds)

    def after(agree: bool) -> Plan[bool]:
        if agree:
            return ready(True)
        if (
            len(names) > 1
            or len({s.is_odd for s in symbols}) > 1
            or any(s.is_prime for s in symbols)
        ):
            raise Inapplicable("cannot decide: let t be a single symbol that may be any integer")
        blocks = (factor.block for s in periodic for factor in s.product.support.factors)
        return with_period(blocks, in_all_classes)

    return _agree_at_a_random_point(layout, summands, expression, is_final=False).then_plan(after)


def _with_default_terms(summand: Summand) -> Summand:
    """Forget the root and the restrictions, so that the functions of one polytope can cancel."""
    old = summand.product
    return replace(
        summand, product=Product.of(old.constraints, old.support, None, old.recipe.interior)
    )


def _agree_at_a_random_point(
    layout: Layout, summands: list[Summand], expression: sympy.Expr, is_final: bool = True
) -> Plan[bool]:
    """Plan to compare a sum of plain summands with an expression, modulo a random prime.

    Unless it `is_final`, a False proves nothing.
    """
    # Each t is written as an exponent, so that the size of the prime allows for it.
    inputs = sympy.Tuple(
        expression, *(sympy.Tuple(s.factor, sympy.Dummy() ** s.t) for s in summands)
    )
    reader = _Reader(layout, inputs)
    for summand in summands:
        reader.note_exponent(summand.t)

    def residue(product: Product, t: sympy.Expr) -> Plan[int]:
        return product.plan(partial(reader.point.value, t=t), costs.RAY_READING)

    def compared(values: list[int]) -> bool:
        total = sum(reader.residue(s.scale) * v for s, v in zip(summands, values, strict=True))
        if (total - reader.residue(expression)) % reader.point.prime == 0:
            return True
        # One summand against 0 leaves no doubt, since the zero test has found its factor non-zero.
        is_single_summand = len(summands) == 1 and expression == 0
        if is_final and reader.doubtful and not is_single_summand:
            raise Inapplicable(
                f"cannot decide: the two differ unless {reader.doubtful[0]} is related to the "
                "rest. Substitute a rational number or a symbol for it"
            )
        return False

    return together(residue(s.product, reader.named(s.t)) for s in summands).then(compared)


def _is_surely_nonzero(summand: Summand) -> bool:
    """A network's sum of distinct monomials is not zero, and nor is any sum that is 1 at t = 0."""
    if summand.marks or summand.product.recipe.interior:
        return False
    has_points = summand.is_plain and summand.product.support.is_unimodular
    return has_points or (summand.t.is_Symbol and summand.t.is_zero is None)


@lru_cache(maxsize=8)
def _random_prime(bits: int) -> int:
    """Return a prime 4n + 1 with n ≥ 2^bits. Modulo such a prime, −1 has a square root.

    The search takes longer than a small comparison, so a process keeps the prime that it has drawn.
    """
    chooser = random.SystemRandom()
    while True:
        candidate = 4 * ((1 << bits) + chooser.getrandbits(bits)) + 1
        if fmpz(candidate).is_probable_prime():
            return candidate


class _Reader:
    """Maps expressions to their residues at one random point.

    What is not a rational function, such as √2 or sin(x), gets a random residue as if it were a new
    variable. That ignores its relations, so it is listed as `doubtful`: equal residues still show
    equal functions, but different ones no longer prove a difference.
    """

    def __init__(self, layout: Layout, inputs: sympy.Basic) -> None:
        self._layout = layout
        powers = inputs.atoms(sympy.Pow)
        numerators = (n.p for power in powers for n in power.exp.atoms(sympy.Rational))
        exponent_bits = max((n.bit_length() for n in numerators), default=0)
        check_size("the number of bits in an exponent", exponent_bits, _MOST_EXPONENT_BITS)
        self.point = RandomPoint(_random_prime(_PRIME_BITS + exponent_bits), random.SystemRandom())
        self.doubtful: list[sympy.Expr] = []
        self.residue = cache(self._residue)

    def named(self, expression: sympy.Expr) -> sympy.Expr:
        """Drop the symbols' assumptions, so that they match by name. One known to be 0 is 0."""
        plain = (s for s in expression.free_symbols if not s.is_Dummy)
        return expression.xreplace(
            {s: sympy.S.Zero if s.is_zero else sympy.Symbol(s.name) for s in plain}
        )

    def note_exponent(self, exponent: sympy.Expr) -> None:
        """Note an exponent of a z as doubtful, unless it is a polynomial over the integers."""
        polynomial = exponent.as_poly(*exponent.free_symbols, sympy.Dummy())
        if polynomial is None or not polynomial.domain.is_ZZ:
            self.doubtful.append(exponent)

    def _residue(self, node: sympy.Expr) -> int:
        point, prime = self.point, self.point.prime
        if node.is_Rational:
            return int(node.p) * point.inverse(node.q)
        if node.is_Add:
            return sum(map(self.residue, node.args)) % prime
        if node.is_Mul:
            return math.prod(map(self.residue, node.args)) % prime
        if node == sympy.I:
            return int(fmpz(prime - 1).sqrtmod(prime))
        base, exponent = node.as_base_exp()
        vector = self._exponents_of_z(base)
        if vector:
            self.note_exponent(exponent)
            return point.power(vector, self.named(exponent))
        if node.is_Symbol:
            return 0 if node.is_zero else point.values[self.named(node)]
        return self._other_power(node)

    def _exponents_of_z(self, base: sympy.Expr) -> Sparse:
        """Return v if the base is z^v, and else the empty vector."""
        monomial = monomial_in(self._layout, base)
        if monomial is None:
            return ()
        scalar, exponents = monomial
        return tuple(exponents.items()) if scalar == 1 else ()

    def _other_power(self, node: sympy.Expr) -> int:
        """Read any other node as base^exponent, with a factor for each term of the exponent.

        An integer term gives a power of the base's residue. For any other term (p/q)·u, the power
        base^(u/q) counts as a new variable. So does a node that is no power, such as sin(x).
        """
        point, prime = self.point, self.point.prime
        base, exponent = node.as_base_exp()
        is_power = node.is_Pow or (base == sympy.E and node != sympy.E)
        result = 1
        for term in sympy.Add.make_args(sympy.expand_mul(exponent)):
            number, unit = term.as_coeff_Mul(rational=True)
            if term.is_Integer and is_power:
                residue = self.residue(base)
            else:
                self.doubtful.append(node)
                residue = point.values[self.named(base), self.named(unit), number.q]
            if number < 0:
                residue = point.inverse(residue)
            result *= pow(residue, abs(number.p), prime)
        return result % prime
