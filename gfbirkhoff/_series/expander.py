"""Reads an expression as parts, and finds what keeps it from having a Laurent series."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy
from flint import fmpq
from sympy.core.function import AppliedUndef

from .._inputs.arguments import shown
from .._inputs.bridge import ADD, INTEGER, MUL, POW, Expression
from .._runtime.limits import MAX_SERIES_TERMS, TooLargeError
from .domain import Domain
from .field import is_identically_zero
from .functions import Antiderivative, Exponential, Logarithm, Power, Wave, value_of
from .parts import Constant, Given, IntegerPower, Monomial, Part, Source, Sum, Unknown
from .zeros.balls import is_positive
from .zeros.nonzero import avoids_cut

# Each is a quotient of these, where None is 1.
_QUOTIENTS = {
    "tan": ("sin", "cos"),
    "cot": ("cos", "sin"),
    "sec": (None, "cos"),
    "csc": (None, "sin"),
    "tanh": ("sinh", "cosh"),
    "coth": ("cosh", "sinh"),
    "sech": (None, "cosh"),
    "csch": (None, "sinh"),
}
_WAVES = ("sin", "cos", "sinh", "cosh")
# The derivative at g is sign·Π (a + b·g^k)^exponent. The cuts are where some a + b·g^k is negative.
_HALF = sympy.S.Half
_INVERSES = {
    "asin": (1, -_HALF, [(1, -1, 2)]),
    "acos": (-1, -_HALF, [(1, -1, 2)]),
    "atan": (1, -1, [(1, 1, 2)]),
    "asinh": (1, -_HALF, [(1, 1, 2)]),
    "acosh": (1, -_HALF, [(-1, 1, 1), (1, 1, 1)]),
    "atanh": (1, -1, [(1, -1, 2)]),
}
# Each is another function at 1/g.
_OF_RECIPROCAL = {
    "acsc": "asin",
    "asec": "acos",
    "acot": "atan",
    "acsch": "asinh",
    "asech": "acosh",
    "acoth": "atanh",
}
_KNOWN = {"exp", "log", *_QUOTIENTS, *_WAVES, *_INVERSES, *_OF_RECIPROCAL}


@dataclass(frozen=True)
class Centre:
    """x = at + u^ramification, or ±1/u^ramification at infinity, for the local variable u.

    `least` holds the lowest value of each symbol that may stand in an exponent of u, and `sources`
    the subexpressions that find their own coefficients at this point.
    """

    x: Expression
    at: sympy.Expr = sympy.S.Zero
    ramification: int = 1
    least: Mapping[sympy.Symbol, int] = field(default_factory=dict)
    sources: Mapping[Expression, Source] = field(default_factory=dict)

    @property
    def is_one_sided(self) -> bool:
        """Infinity is approached along the real axis, and any other point from all sides."""
        return bool(self.at.is_infinite)

    def error(self, node: Expression, cause: str) -> ValueError:
        return ValueError(f"cannot expand {shown(node)}: {cause.format(f'{self.x} = {self.at}')}")

    def branch_point(self, node: Expression) -> ValueError:
        return self.error(node, "it has a branch point at {}")


class Ramifies(Exception):
    """This radical needs a root of the local variable, of this degree."""

    def __init__(self, node: Expression, degree: int) -> None:
        self.node, self.degree = node, degree


class NeedsCases(Exception):
    """These symbols stand in an exponent of the local variable."""

    def __init__(self, symbols: set[sympy.Symbol]) -> None:
        self.symbols = symbols


class Expander:
    def __init__(self, centre: Centre, domain: Domain) -> None:
        self._centre, self.domain = centre, domain
        self._parts: dict[Expression, Part] = {}
        self.unknowns = 0
        # The radicals and logarithms that branch at the point, with their arguments' valuations.
        # Their parts take any one branch, which the caller must show not to matter.
        self.branching: dict[Expression, int] = {}

    def part(self, node: Expression) -> Part:
        part = self._parts.get(node)
        if part is None:
            before = self.unknowns
            part = self.new_part(node)
            # Two equal O(...) are different functions.
            if before == self.unknowns:
                self._parts[node] = part
        return part

    def new_part(self, node: Expression) -> Part:
        """Do as `part`, but keep only the node's factors for later, and not the node itself."""
        if isinstance(node, ADD + MUL):
            known = self._parts.get
            return Sum(
                self.domain,
                [
                    [known(each) or self.part(each) for each in _operands(summand, MUL)]
                    for summand in _operands(node, ADD)
                ],
            )
        if isinstance(node, sympy.Order):
            return self._order(node)
        if node == self._centre.x:
            return self._variable()
        if self._is_constant(node):
            part = Constant(self.domain, self.domain.element(node))
            # A constant divisor belongs to its own term, and makes no group of them.
            part.is_numerator &= not (isinstance(node, POW) and node.args[1].is_negative)
            return part
        if isinstance(node, POW):
            return self._power(node, *node.args)
        if source := self._centre.sources.get(node):
            return Given(self.domain, source, self._centre.ramification)
        name = type(node).__name__
        if name not in _KNOWN or len(node.args) != 1 or isinstance(node, AppliedUndef):
            raise self._centre.error(
                node,
                "only sums, products, powers, exp, log, and the trigonometric and hyperbolic "
                "functions with their inverses are known",
            )
        return self._function(node, name, self.part(node.args[0]))

    def _is_constant(self, node: Expression) -> bool:
        has_order = isinstance(node, sympy.Basic) and node.has(sympy.Order)
        return self._centre.x not in node.free_symbols and not has_order

    def _number(self, value: Any) -> Part:
        return Constant(self.domain, self.domain.element(sympy.S(value)))

    def _variable(self) -> Part:
        at, power = self._centre.at, self._centre.ramification
        if self._centre.is_one_sided:
            return Sum(self.domain, [[self._number(sympy.sign(at)), Monomial(self.domain, -power)]])
        local = Monomial(self.domain, power)
        return Sum(self.domain, [[self._number(at)], [local]]) if at != 0 else local

    def _order(self, node: sympy.Order) -> Part:
        centre = self._centre
        if node.variables and (node.variables, node.point) != ((centre.x,), (centre.at,)):
            raise centre.error(node, "it is no error term at {}")
        self.unknowns += 1
        return Unknown(self.domain, self._valuation(node.expr, self.part(node.expr)))

    def _valuation(self, node: Expression, part: Part) -> int:
        def check_nonzero() -> None:
            if not self.unknowns and is_identically_zero(self.domain.in_sympy(node)):
                raise ValueError(
                    f"the expression divides by, or takes a root or a logarithm of, {shown(node)}, "
                    "which is zero"
                )

        valuation = part.valuation(check_nonzero)
        if valuation is None:
            raise TooLargeError(
                f"{shown(node)} may be zero: all its coefficients are, up to the limit of "
                f"{MAX_SERIES_TERMS:,}"
            )
        return valuation

    def _reciprocal(self, node: Expression, part: Part) -> Part:
        return IntegerPower(part, -1, self._valuation(node, part))

    def _power(self, node: Expression, base: Expression, exponent: Expression) -> Part:
        if type(base).__name__ == "Exp1":
            return self._function(node, "exp", self.part(exponent))
        if not self._is_constant(exponent):
            return self._varying_power(node, base, self.part(exponent))
        part = self.part(base)
        if not isinstance(exponent, INTEGER):
            self.domain.element(exponent)  # This refuses a float.
            exponent = self.domain.in_sympy(exponent)
        if isinstance(exponent, INTEGER):
            k = int(exponent)
            if k == 0:
                return self._number(1)
            return IntegerPower(part, k, part.floor if k > 0 else self._valuation(base, part))
        valuation = self._valuation(base, part)
        if valuation and exponent.free_symbols:
            return Unknown(self.domain, self._least(node, valuation, exponent), part.is_real)
        if valuation and not exponent.is_Rational:
            raise self._centre.branch_point(node)
        if not (power := valuation * exponent).is_Integer:
            raise Ramifies(node, power.q)
        one_sided = self._centre.is_one_sided
        if valuation and (power % self._centre.ramification or not one_sided):
            self.branching[node] = valuation
        if (one_sided or not valuation) and not exponent.is_integer:
            self._check_cut(node, part, valuation)
        return Power(part, valuation, exponent, real=one_sided or not valuation)

    def _least(self, node: Expression, valuation: int, exponent: sympy.Expr) -> int:
        """Return the lowest power of the local variable that this symbolic one may be."""
        least = self._centre.least
        if fresh := exponent.free_symbols - least.keys():
            raise NeedsCases(fresh)
        shifted = exponent.xreplace({symbol: symbol + low for symbol, low in least.items()})
        powers = shifted.as_poly(*least)
        if powers is None or not powers.domain.is_ZZ:
            raise self._centre.error(node, "its exponent may be no integer, and {} a branch point")
        if any(valuation * c < 0 for monomial, c in powers.terms() if any(monomial)):
            raise self._centre.error(node, "the order of its pole at {} has no bound")
        return valuation * int(powers.coeff_monomial(1))

    def _varying_power(self, node: Expression, base: Expression, exponent: Part) -> Part:
        part = self.part(base)
        if self._is_constant(base) and self.domain.is_zero(self.domain.element(base)):
            raise self._centre.error(node, "its base is zero")
        if self._valuation(base, part):
            raise self._centre.branch_point(node)
        if not self._is_constant(base):
            self._check_cut(node, part, 0)
        argument = Sum(self.domain, [[exponent, Logarithm(part, 0)]])
        self._check_regular(node, argument)
        value = None if exponent.has_pole() else value_of(part) ** value_of(exponent)
        return Exponential(argument, value)

    def _function(self, node: Expression, name: str, argument: Part) -> Part:
        if name in _QUOTIENTS:
            above, below = _QUOTIENTS[name]
            divisor = getattr(sympy, below)(self.domain.in_sympy(node.args[0]))
            factors = [self._reciprocal(divisor, self._function(node, below, argument))]
            factors += [self._function(node, above, argument)] if above else []
            return Sum(self.domain, [factors])
        if name == "log":
            if valuation := self._valuation(node.args[0], argument):
                if not self._centre.is_one_sided:
                    raise self._centre.branch_point(node)
                self.branching[node] = valuation
            self._check_cut(node, argument, valuation)
            return Logarithm(argument, valuation)
        if name in _OF_RECIPROCAL:
            value = None if argument.has_pole() else getattr(sympy, name)(value_of(argument))
            reciprocal = self._reciprocal(node.args[0], argument)
            return self._inverse(node, _OF_RECIPROCAL[name], reciprocal, value)
        if name in _INVERSES:
            return self._inverse(node, name, argument)
        self._check_regular(node, argument)
        return Exponential(argument) if name == "exp" else Wave(argument, getattr(sympy, name))

    def _inverse(
        self, node: Expression, name: str, argument: Part, value: sympy.Expr | None = None
    ) -> Part:
        if argument.has_pole():
            return self._inverse_at_infinity(node, name, argument)
        sign, exponent, shapes = _INVERSES[name]
        rate = [self._number(sign)]
        for a, b, k in shapes:
            inner = Sum(self.domain, [[self._number(a)], [self._number(b), *[argument] * k]])
            if self.domain.is_zero(inner.coefficient(0)):
                raise self._centre.branch_point(node)
            self._check_cut(node, inner, 0)
            rate.append(IntegerPower(inner, -1, 0) if exponent == -1 else Power(inner, 0, exponent))
        if value is None:
            value = getattr(sympy, name)(value_of(argument))
        return Antiderivative(argument, value, Sum(self.domain, [rate]))

    def _inverse_at_infinity(self, node: Expression, name: str, argument: Part) -> Part:
        """atan g = ±π/2 − atan(1/g), by the sign of g, which must be the same on all sides."""
        valuation = self._valuation(node, argument)
        lead = value_of(argument, valuation)
        sign = is_positive(lead) - is_positive(-lead)
        if name != "atan" or not sign or not self._centre.is_one_sided:
            raise self._centre.error(node, "it has a branch point or a branch cut at {}")
        rest = self._inverse(node, name, IntegerPower(argument, -1, valuation))
        return Sum(self.domain, [[self._number(sign * sympy.pi / 2)], [self._number(-1), rest]])

    def _check_regular(self, node: Expression, argument: Part) -> None:
        if argument.has_pole():
            raise self._centre.error(
                node,
                "its argument has a pole at {}, which as a rule makes an essential singularity",
            )

    def _check_cut(self, node: Expression, argument: Part, valuation: int) -> None:
        """Refuse an argument that may cross the negative axis. One that moves along it is safe."""
        lead = argument.coefficient(valuation)
        if isinstance(lead, fmpq) and lead > 0:
            return
        stays = argument.is_real() if valuation else argument.varies_along_reals()
        if not stays and not avoids_cut(self.domain.expression(lead)):
            raise self._centre.error(node, "{} lies, or may lie, on its branch cut")


def _operands(node: Expression, kinds: Any) -> Any:
    return node.args if isinstance(node, kinds) else (node,)
