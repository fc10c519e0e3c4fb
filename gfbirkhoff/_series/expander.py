"""Expands a SymEngine expression at x = 0, working out from the top what precision each part needs.

Each subexpression has a *floor*, below which its coefficients are zero, and is expanded to a
given number of coefficients from there. Only a divisor needs its true valuation.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import symengine
import sympy
from flint import fmpq, fmpq_poly

from .._arguments import shown
from .._runtime.limits import MAX_SERIES_TERMS, check_size
from .bridge import Expression, vanishes
from .coefficients import Coefficient, Field
from .truncated import (
    Series,
    added,
    entries,
    exponential,
    logarithm,
    multiplied,
    raised,
    series_of,
    shifted,
)

# A divisor with so many vanishing coefficients is tested for being zero before the search goes on.
_SUSPICIOUS_TERMS = 32
_THROUGH_EXP = (
    sympy.functions.elementary.trigonometric.TrigonometricFunction,
    sympy.functions.elementary.hyperbolic.HyperbolicFunction,
)


@dataclass(slots=True, eq=False)
class _Part:
    """A subexpression that may recur, with the longest expansion found so far."""

    node: Expression
    floor: int
    symbolic: bool
    divides: bool = False
    length: int = 0
    series: Series = None


class Expander:
    def __init__(self, x: Expression, field: Field) -> None:
        self._x = x
        self.field = field
        self._parts: dict[Expression, _Part] = {}
        self._summands: dict[Expression, list[tuple[int, list[_Part]]]] = {}

    def coefficients(self, node: Expression, stop: int) -> tuple[int, list[Coefficient]]:
        """Return a power of x below which all is zero, and the coefficients from it to `stop`."""
        part = self._part(node)
        length = max(0, stop - part.floor)
        # One coefficient at least, so that what cannot be expanded is never passed over.
        return part.floor, entries(self._series(part, max(1, length)), length)

    def coefficient(self, node: Expression, k: int) -> Coefficient:
        floor, coefficients = self.coefficients(node, k + 1)
        return coefficients[-1] if floor <= k else fmpq(0)

    def forget(self, node: Expression) -> None:
        """Free an expression and the sums that it multiplies, but keep their factors for later."""
        for done in {node, *(node.args if isinstance(node, symengine.Mul) else ())}:
            if self._summands.pop(done, None):
                del self._parts[done]

    def _part(self, node: Expression) -> _Part:
        part = self._parts.get(node)
        if part is None:
            part = self._parts[node] = self._new_part(node)
        return part

    def _new_part(self, node: Expression) -> _Part:
        if isinstance(node, symengine.Add | symengine.Mul):
            summands = []
            for summand in node.args if isinstance(node, symengine.Add) else [node]:
                factors = [
                    *map(
                        self._part,
                        summand.args if isinstance(summand, symengine.Mul) else [summand],
                    )
                ]
                summands.append((sum(factor.floor for factor in factors), factors))
            self._summands[node] = summands
            symbolic = any(factor.symbolic for _, factors in summands for factor in factors)
            return _Part(node, min(floor for floor, _ in summands), symbolic)
        if node == self._x:
            return _Part(node, 1, False)
        if isinstance(node, symengine.Pow) and isinstance(node.args[1], symengine.Integer):
            base, exponent = self._part(node.args[0]), int(node.args[1])
            floor = base.floor if exponent > 0 else self._valuation(base)
            return _Part(node, exponent * floor, base.symbolic, exponent < 0)
        if self._x in node.free_symbols and not isinstance(node, symengine.Pow | symengine.log):
            return self._part(self._through_exp(node))
        part = _Part(node, 0, False)
        # Expanding at once finds an essential singularity even where no coefficient is needed.
        part.symbolic = isinstance(self._series(part, 2), list)
        return part

    def _through_exp(self, node: Expression) -> Expression:
        function = sympy.sympify(node)
        if not isinstance(function, _THROUGH_EXP):
            raise ValueError(
                f"cannot expand {shown(node)}: only sums, products, powers, exp, log, and the "
                "trigonometric and hyperbolic functions are known"
            )
        return symengine.sympify(function.rewrite(sympy.exp))

    def _series(self, part: _Part, length: int) -> Series:
        """Return the coefficients from the floor on. Any past `length` are to be ignored."""
        if part.length < length:
            check_size("the number of coefficients that the series needs", length, MAX_SERIES_TERMS)
            part.series, part.length = self._expanded(part, length), length
        return part.series

    def _expanded(self, part: _Part, length: int) -> Series:
        node = part.node
        if node in self._summands:
            return self._sum(self._summands[node], part.floor, length)
        if node == self._x:
            return fmpq_poly([1])
        if self._x not in node.free_symbols:
            return series_of([self.field.element(node)])
        if isinstance(node, symengine.log):
            constant, rest = self._logarithm(node, node.args[0], length)
            return added(series_of([self.field.element(symengine.log(constant))]), rest)
        base, exponent = node.args
        if not isinstance(exponent, symengine.Integer):
            return self._general_power(node, length)
        inner = self._part(base)
        skip = part.floor // int(exponent) - inner.floor
        return raised(shifted(self._series(inner, length + skip), -skip), int(exponent), length)

    def _sum(self, summands: list[tuple[int, list[_Part]]], floor: int, length: int) -> Series:
        """Add first the summands with the same symbolic numerator, and multiply by it once.

        In a generating function these are the terms of one vertex, whose denominators cancel.
        """
        groups: dict[frozenset[_Part], Series] = defaultdict(fmpq_poly)
        for own_floor, factors in summands:
            needed = length - (own_floor - floor)
            if needed > 0:
                key = frozenset(part for part in factors if part.symbolic and not part.divides)
                rest = self._product([part for part in factors if part not in key], needed)
                groups[key] = added(groups[key], shifted(rest, own_floor - floor))
        total = fmpq_poly()
        for key, rest in groups.items():
            total = added(total, multiplied(rest, self._product(key, length), length))
        return total

    def _product(self, factors: Iterable[_Part], length: int) -> Series:
        result = fmpq_poly([1])
        for factor in factors:
            result = multiplied(result, self._series(factor, length), length)
        return result

    def _general_power(self, node: Expression, length: int) -> Series:
        """Expand b^e as b(0)^e(0) · exp(e·log b − e(0)·log b(0))."""
        base, exponent = node.args
        floor, known = self.coefficients(exponent, length)
        if not all(map(self.field.is_zero, known[: max(0, -floor)])):
            raise ValueError(
                f"cannot expand {shown(node)}: its exponent has a pole at {self._x} = 0, which as "
                "a "
                "rule makes an essential singularity"
            )
        power = series_of(known[-floor:] if floor < 0 else [fmpq(0)] * min(floor, length) + known)
        constant, rest = self._logarithm(node, base, length)
        argument = multiplied(power, rest, length)
        if any(entries(power, length)[1:]):
            slope = series_of([self.field.element(symengine.log(constant))])
            argument = added(argument, multiplied(power, slope, length))
        first = self.field.element(constant ** self.field.expression(power[0]))
        return multiplied(exponential(argument, length), series_of([first]), length)

    def _logarithm(
        self, node: Expression, base: Expression, length: int
    ) -> tuple[Expression, Series]:
        """Return b(0) and log(b / b(0))."""
        if self._x not in base.free_symbols:
            self.field.element(base)  # Refuses a float.
            if vanishes(base, self.field.originals):
                raise ValueError(f"cannot expand {shown(node)}: its base is zero")
            return base, fmpq_poly()
        part = self._part(base)
        if self._valuation(part):
            raise ValueError(f"cannot expand {shown(node)}: it has a branch point at {self._x} = 0")
        series = shifted(self._series(part, length - part.floor), part.floor)
        constant = self.field.expression(series[0])
        # A real series stays on the cut, where the principal value is still continuous.
        if isinstance(series, list) and sympy.sympify(constant).is_negative:
            raise ValueError(f"cannot expand {shown(node)}: {self._x} = 0 lies on its branch cut")
        return constant, logarithm(series, length)

    def _valuation(self, part: _Part) -> int:
        checked, length = 0, 2
        while True:
            for k, entry in enumerate(
                entries(self._series(part, length), length)[checked:], checked
            ):
                if not self.field.is_zero(entry):
                    return part.floor + k
            if length == _SUSPICIOUS_TERMS and vanishes(part.node, self.field.originals):
                raise ValueError(f"the expression divides by {shown(part.node)}, which is zero")
            checked, length = length, 2 * length
