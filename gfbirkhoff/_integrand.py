"""Reads a polynomial as one in affine forms, so that their powers need no expansion."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from fractions import Fraction

import sympy
from flint import fmpq, fmpq_poly

from ._arguments import float_digits, rationalized, shown
from ._geometry.network import Layout
from ._methods.polarization import Form, Monomial, degree_of
from ._runtime.limits import MAX_DEGREE, MAX_MONOMIALS, check_size
from ._runtime.messages import warn
from ._series.bridge import rational

# A product of powers of forms, and the parameters that multiply it.
Polynomial = dict[tuple[Monomial, sympy.Expr], Fraction]

# Multiplying out may take this many products for each monomial allowed.
_PRODUCTS_PER_MONOMIAL = 2


class Integrand:
    def __init__(self, layout: Layout, polynomial: sympy.Expr) -> None:
        self._digits = float_digits(polynomial)
        # Symbols of one name are one symbol.
        symbols = sorted((s for s in polynomial.free_symbols if not s.is_Dummy), key=sympy.srepr)
        by_name = {symbol.name: symbol for symbol in symbols}
        polynomial = polynomial.xreplace(
            {s: by_name[s.name] for s in symbols if s != by_name[s.name]}
        )
        self._terms = _Reader(layout, polynomial).read(rationalized(polynomial))
        # Sorted, since SymPy's order of the summands must not change a checkpoint's identity.
        self.monomials = sorted({monomial for monomial, _ in self._terms})

    def value(self, values: list[fmpq], unit: sympy.Expr) -> sympy.Expr:
        """Return `unit` times the linear function that has these values on the monomials."""
        return self._rounded(self._exact(values) * unit)

    def in_dilation(self, values: list[fmpq_poly], t: sympy.Expr) -> sympy.Expr:
        """Do as `value`, for values that are polynomials in t. A formula in t is never rounded."""
        powers = range(max((each.length() for each in values), default=0))
        total = sympy.Add(*(self._exact([each[k] for each in values]) * t**k for k in powers))
        return self._rounded(total) if t.is_Integer else total

    def _exact(self, values: list[fmpq]) -> sympy.Expr:
        known = dict(zip(self.monomials, map(rational, values), strict=True))
        terms = self._terms.items()
        return sympy.Add(*(known[monomial] * number * rest for (monomial, rest), number in terms))

    def _rounded(self, total: sympy.Expr) -> sympy.Expr:
        return total.evalf(self._digits) if self._digits else total


def _warn_of_slip(layout: Layout, symbol: sympy.Symbol) -> None:
    """A misspelt variable would pass for a parameter."""
    if not (slip := re.fullmatch(r"[xXzZ][_\[{(]*(\d+(?:[_, \][]+\d+)*)[\]})]*", symbol.name)):
        return
    index = re.findall(r"\d+", slip[1])
    index = list(index[0]) if layout.is_matrix and len(index) == 1 else index
    if len(index) == len(layout.shape) and layout.size:
        meant = "_".join(["x", *index])
        inside = all(int(k) < size for k, size in zip(index, layout.shape, strict=True))
        advice = (
            f"is {meant} meant?"
            if inside
            else f"the last one is {layout.name('x', layout.size - 1)}"
        )
        warn(f"{symbol} counts as a parameter, and not as a variable: {advice}")


class _Reader:
    def __init__(self, layout: Layout, polynomial: sympy.Expr) -> None:
        places = {s: layout.coordinate_named("x", str(s)) for s in polynomial.free_symbols}
        self._places = {symbol: place for symbol, place in places.items() if place is not None}
        self._products = 0
        for symbol in sorted(places.keys() - self._places.keys(), key=str):
            _warn_of_slip(layout, symbol)

    def read(self, node: sympy.Expr) -> Polynomial:
        if node.free_symbols.isdisjoint(self._places):
            number, parameter = node.as_coeff_Mul(rational=True)
            return {((), parameter): Fraction(number.p, number.q)}
        if node in self._places:
            return {(((Form(((self._places[node], 1),), 0), 1),), sympy.S.One): Fraction(1)}
        if node.is_Add:
            return _gathered([self.read(summand) for summand in node.args])
        if node.is_Mul:
            result, *factors = map(self.read, node.args)
            for factor in factors:
                result = self._multiplied(result, factor)
            return result
        if node.is_Pow and node.exp.is_Integer and node.exp > 0:
            check_size("the integrand's degree", int(node.exp), MAX_DEGREE)
            result = base = self.read(node.base)
            for _ in range(int(node.exp) - 1):
                result = self._multiplied(result, base)
            return result
        raise ValueError(
            f"the integrand must be a polynomial in the variables x, and holds {shown(node)}"
        )

    def _multiplied(self, first: Polynomial, second: Polynomial) -> Polynomial:
        self._products += len(first) * len(second) // _PRODUCTS_PER_MONOMIAL
        check_size(
            "the number of monomials in multiplying out the integrand",
            self._products,
            MAX_MONOMIALS,
        )
        degree = sum(
            max((degree_of(monomial) for monomial, _ in part), default=0)
            for part in (first, second)
        )
        check_size("the integrand's degree", degree, MAX_DEGREE)
        result: Polynomial = defaultdict(Fraction)
        for (left, left_parameter), a in first.items():
            for (right, right_parameter), b in second.items():
                powers = dict(left)
                for form, exponent in right:
                    powers[form] = powers.get(form, 0) + exponent
                result[tuple(sorted(powers.items())), left_parameter * right_parameter] += a * b
        return result


def _gathered(summands: list[Polynomial]) -> Polynomial:
    """Add, and join the affine summands with the same parameter into one form."""
    result: Polynomial = defaultdict(Fraction)
    affine: dict[sympy.Expr, dict[int, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    for summand in summands:
        for (monomial, parameter), number in summand.items():
            if degree_of(monomial) > 1:
                result[monomial, parameter] += number
                continue
            form = monomial[0][0] if monomial else Form((), 1)
            # The constant has the place −1.
            for place, entry in (*form.entries, (-1, form.constant)):
                affine[parameter][place] += number * entry
    for parameter, sums in affine.items():
        constant = sums.pop(-1)
        entries = sorted((place, entry) for place, entry in sums.items() if entry)
        if not entries:
            result[(), parameter] += constant
            continue
        numbers = [constant, *(entry for _, entry in entries)]
        unit = Fraction(
            math.gcd(*(x.numerator for x in numbers)), math.lcm(*(x.denominator for x in numbers))
        )
        form = Form(
            tuple((place, int(entry / unit)) for place, entry in entries), int(constant / unit)
        )
        result[((form, 1),), parameter] += unit
    return {key: number for key, number in result.items() if number}
