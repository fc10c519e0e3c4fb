"""What a generating function stands for: a sum of summands, and of a polynomial.

    F = polynomial + Σ_i factor_i · Σ_(M in t_i·P_i) v_i^M · Π marks_i(M)

Such sums are closed under addition, under multiplication by a Laurent polynomial in the z, and
under substitution. Each operation ends in `Combination.of`, which simplifies the summands and joins
those that differ only in their factors. So f − f cancels without a look at any term.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import sympy

from .._geometry.network import Layout, Network
from .._geometry.support import Support
from .._inputs.arguments import dilation, float_digits, rationalized
from .._inputs.polynomials import is_laurent
from .._runtime.messages import shown
from .._runtime.trials import Inapplicable
from .faces import restricted
from .monomials import holding, monomial_in, z_at, z_in
from .product import Product
from .summand import Rewriting, Summand

_NOT_FINITE = sympy.nan, sympy.zoo, sympy.oo, -sympy.oo


@dataclass(frozen=True, eq=False)
class Combination:
    """A sum of summands and of a polynomial, in the variables of one layout."""

    layout: Layout
    summands: tuple[Summand, ...]
    # All that is no sum over lattice points. Before any substitution it is a Laurent polynomial.
    polynomial: sympy.Expr = sympy.S.Zero
    # Floats are held as exact fractions. This is the precision of the best, or 0 if there was none.
    digits: int = 0

    def of(self, parts: Iterable[Summand | sympy.Expr]) -> Combination:
        """Return the sum of these in their simplest forms, with this layout and precision."""
        joined: dict[Any, Summand] = {}
        constants = []
        has_joined = False
        for part in parts:
            if isinstance(part, Summand):
                part = part.reduced()
            if not isinstance(part, Summand):
                constants.append(part)
            elif before := joined.get(part.key):
                joined[part.key] = replace(before, factor=before.factor + part.factor)
                has_joined = True
            else:
                joined[part.key] = part
        summands = tuple(summand for summand in joined.values() if summand.factor != 0)
        total = Combination(self.layout, summands, sympy.Add(*constants), self.digits)
        # A factor may have become a monomial, and so belong with another summand.
        return total.of([*summands, total.polynomial]) if has_joined else total

    @cached_property
    def identity(self) -> tuple[Any, ...]:
        """What ``==`` compares. The order of the summands and the precision do not count."""
        made = frozenset((summand.key, summand.factor) for summand in self.summands)
        return self.layout, made, self.polynomial

    @property
    def is_plain(self) -> bool:
        """Whether this is a sum of multiples of functions f(tP, z), and nothing else."""
        return self.polynomial == 0 and all(summand.is_plain for summand in self.summands)

    @property
    def has_monomial_factors(self) -> bool:
        """Whether this is plain, and each factor is a monomial in the z."""
        return self.is_plain and all(monomial_in(self.layout, s.factor) for s in self.summands)

    @property
    def has_integer_t(self) -> bool:
        return all(summand.t.is_Integer for summand in self.summands)

    @property
    def has_symbols(self) -> bool:
        """Whether the powers of any symbol are summed."""
        return any(summand.has_symbols for summand in self.summands)

    @property
    def parts(self) -> tuple[Summand, ...]:
        """The summands, and the polynomial as a multiple of the function of the point 0."""
        if self.polynomial == 0:
            return self.summands
        origin = Product.of(Network(self.layout, (), ()), Support(False, {}, ()))
        return *self.summands, Summand(origin, sympy.S.One, self.polynomial)

    @cached_property
    def symbols(self) -> frozenset[sympy.Symbol]:
        """The symbols whose powers are summed."""
        return frozenset[sympy.Symbol]().union(*(summand.symbols for summand in self.summands))

    @property
    def dilation_symbols(self) -> set[sympy.Symbol]:
        return {symbol for summand in self.summands for symbol in summand.t.free_symbols}

    @property
    def parameters(self) -> set[sympy.Symbol]:
        """The symbols of t and of the factors, other than the z."""
        outside = sympy.Tuple(*(e for part in self.parts for e in (part.t, part.factor)))
        return set(outside.free_symbols - z_in(self.layout, outside).keys())

    def ingredients(self) -> Iterator[sympy.Expr]:
        """Yield expressions of which this is a polynomial, with positive integer coefficients."""
        yield self.polynomial
        for summand in self.summands:
            yield from (summand.factor, *summand.arguments)
            yield from summand.reciprocals()
            if any(map(summand.may_be_negative, summand.marks)):
                yield sympy.S.NegativeOne  # This is the sign of a falling power.

    def plus(self, other: Combination) -> Combination | None:
        """Return the sum, or None for a table and a flow, whose variables have different names."""
        if self.layout.is_matrix != other.layout.is_matrix:
            return None
        layout = Layout(tuple(map(max, self.layout.shape, other.layout.shape)))
        summands = (summand.within(layout) for summand in self.summands + other.summands)
        total = Combination(layout, (), digits=max(self.digits, other.digits))
        return total.of([*summands, self.polynomial, other.polynomial])

    def laurent_polynomial(self, expression: sympy.Expr) -> Combination | None:
        """Return the expression as a combination, or None if it is no Laurent polynomial in z."""
        layout = holding(self.layout, expression)
        z = z_in(layout, expression)
        if not expression.is_commutative or not is_laurent(expression, z.keys()):
            return None
        if expression.has(sympy.Order, sympy.AccumBounds, *_NOT_FINITE):
            return None
        exact = rationalized(expression).xreplace({s: z_at(layout, k) for s, k in z.items()})
        return Combination(layout, (), exact, float_digits(expression))

    def times(self, other: Combination) -> Combination:
        """Return the product with what `laurent_polynomial` has returned."""
        moved = (summand.within(other.layout) for summand in self.summands)
        scaled = (replace(summand, factor=summand.factor * other.polynomial) for summand in moved)
        product = Combination(other.layout, (), digits=max(self.digits, other.digits))
        return product.of([*scaled, self.polynomial * other.polynomial])

    def rewritten(self, rewriting: Rewriting, symbols: Iterable[sympy.Basic] = ()) -> Combination:
        """Rewrite t, the factors and the values, and the z among these symbols."""
        symbols = list(symbols)
        digits = [self.digits]

        def exact(expression: sympy.Expr) -> sympy.Expr:
            """Rewrite it, note the precision of its floats, and turn those into fractions."""
            result = rewriting(expression)
            if result.has(*_NOT_FINITE):
                _check_divisors(expression, rewriting)
            digits.append(float_digits(checked(result)))
            return rationalized(result)

        summands = [
            replace(
                summand.rewritten(exact, symbols),
                t=dilation(rationalized(rewriting(summand.t))),
                factor=exact(summand.factor),
            )
            for summand in self.summands
        ]
        polynomial = exact(self.polynomial)
        return replace(self, digits=max(digits)).of([*summands, polynomial])

    def substituted(self, rules: Mapping[sympy.Symbol, sympy.Expr]) -> Combination:
        """Replace these symbols, all at once."""
        exact = {symbol: rationalized(value) for symbol, value in rules.items()}
        used = (value for symbol, value in rules.items() if symbol not in self.dilation_symbols)
        precise = replace(self, digits=max(self.digits, float_digits(*used)))
        return precise.rewritten(partial(_replaced, exact), exact)

    def restricted(self, zeros: Sequence[int], weights: Sequence[int] | None) -> Combination:
        """Return the limit as the z of these coordinates tend to 0.

        A plain summand takes the limit term by term, and stays plain. In any other, z becomes 0.
        """
        rules = {z_at(self.layout, coordinate): sympy.S.Zero for coordinate in zeros}
        plain = [summand for summand in self.summands if summand.is_plain]
        others = [summand for summand in self.summands if not summand.is_plain]
        for summand in others:
            for coordinate in set(zeros) & summand.product.coordinates:
                z = z_at(self.layout, coordinate)
                if z not in summand.symbols:
                    raise Inapplicable(f"{z} has a value already, and cannot be set to 0")
        rest = replace(self, summands=tuple(others)).substituted(rules)
        faces = (replace(s, product=restricted(s.product, zeros, weights)) for s in plain)
        limits = self.of(faces).rewritten(partial(_replaced, rules))
        return self.of([*limits.summands, *rest.summands, rest.polynomial])

    @property
    def state(self) -> tuple[Any, ...]:
        """Plain values and SymPy expressions, for pickles."""
        summands = tuple(summand.state for summand in self.summands)
        return self.layout.shape, summands, self.polynomial, self.digits

    @classmethod
    def from_state(cls, shape: Any, summands: Any, polynomial: Any, digits: int) -> Combination:
        made = tuple(Summand.from_state(*state) for state in summands)
        return cls(Layout(shape), made, polynomial, digits)


def _replaced(rules: Mapping[sympy.Symbol, sympy.Expr], expression: sympy.Expr) -> sympy.Expr:
    """Replace the symbols where they are free: a sum or an integral may bind one of them."""
    if expression.is_Atom or not expression.has(sympy.Sum, sympy.Integral, sympy.Derivative):
        return expression.xreplace(rules)
    return expression.subs(rules, simultaneous=True)


def checked(given: Any) -> sympy.Expr:
    """Return a number or an expression in SymPy, if it may stand in a generating function."""
    result = sympy.sympify(given, strict=True)
    if not isinstance(result, sympy.Expr) or result.is_Matrix or result.has(sympy.Order):
        raise TypeError(f"a generating function takes numbers and expressions, not {shown(result)}")
    if result.has(*_NOT_FINITE):
        raise Inapplicable(
            f"the values in a generating function must be finite, not {shown(result)}"
        )
    return result


def _check_divisors(expression: sympy.Expr, rewriting: Rewriting) -> None:
    """Raise ValueError, and name the divisor, if the rewriting makes one of them 0."""
    for power in sympy.ordered(expression.atoms(sympy.Pow)):
        if power.exp.is_negative and rewriting(power.base) == 0:
            raise Inapplicable(
                f"the function is divided by {shown(power.base)}, and is not finite where that is "
                "0: gfb.laurent_coefficient gives its constant term"
            )
