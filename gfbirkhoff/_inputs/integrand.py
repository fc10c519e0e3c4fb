"""The polynomial that a user integrates or sums, with its parameters and its precision."""

from __future__ import annotations

import re
from collections import defaultdict

import sympy
from flint import fmpq, fmpq_poly

from .._engines.methods.polarization import Monomial
from .._geometry.network import Layout
from .._runtime.messages import warn
from .arguments import float_digits, rationalized, variable_finder, warn_of_slip
from .bridge import rational
from .polynomials import FormReader, Parameters


class Integrand:
    def __init__(self, layout: Layout, polynomial: sympy.Expr, t: sympy.Expr | None = None) -> None:
        self._digits = float_digits(polynomial)
        # Symbols of one name are one symbol.
        symbols = sorted((s for s in polynomial.free_symbols if not s.is_Dummy), key=sympy.srepr)
        by_name = {symbol.name: symbol for symbol in symbols}
        variables = {name for name, *_ in layout.symbols}
        parameters = {name: by_name[name] for name in by_name.keys() - variables}
        polynomial = polynomial.xreplace(
            {s: by_name[s.name] for s in symbols if s != by_name[s.name]}
        )
        coordinate_of = variable_finder(layout)
        found = {symbol: coordinate_of(symbol) for symbol in polynomial.free_symbols}
        coordinates = {symbol: k for symbol, k in found.items() if k is not None}
        for symbol in sorted(found.keys() - coordinates.keys(), key=str):
            _warn_of_parameter(layout, symbol)
        others = set(parameters)
        if t is not None:
            _warn_of_dilation(t, parameters)
            others -= {"t"} if t.is_Integer else {symbol.name for symbol in t.free_symbols}
        if not coordinates:
            _warn_of_constant(layout, sorted(others))
        self._reader = FormReader(coordinates, polynomial.is_commutative)
        self._terms = self._reader.read(rationalized(polynomial))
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

    @property
    def coefficients(self) -> dict[Monomial, sympy.Expr]:
        """The coefficient of each monomial, which may hold parameters."""
        terms = defaultdict(list)
        for (monomial, parameters), number in self._terms.items():
            terms[monomial].append(rational(number) * self._reader.written(parameters))
        return {monomial: sympy.Add(*terms[monomial]) for monomial in self.monomials}

    def _exact(self, values: list[fmpq]) -> sympy.Expr:
        known = dict(zip(self.monomials, values, strict=True))
        sums: dict[Parameters, fmpq] = defaultdict(fmpq)
        for (monomial, parameters), number in self._terms.items():
            sums[parameters] += known[monomial] * number
        written = self._reader.written
        return sympy.Add(
            *(rational(number) * written(key) for key, number in sums.items() if number)
        )

    def _rounded(self, total: sympy.Expr) -> sympy.Expr:
        return total.evalf(self._digits) if self._digits else total


def _has_default_names(layout: Layout) -> bool:
    return not layout.symbols or layout.symbols[0][0] == "x_0"


def _warn_of_constant(layout: Layout, parameters: list[str]) -> None:
    """One who has not named the variables may take their own symbols for them."""
    # A name with a digit is left to `_warn_of_parameter`.
    is_plain = parameters and not any(map(str.isdigit, "".join(parameters)))
    if is_plain and layout.size and _has_default_names(layout):
        warn(
            f"the polynomial holds none of the variables, such as {layout.name('x', 0)}, and so "
            f"{parameters[0]} counts as a parameter. P.variables lists them"
        )


def _warn_of_dilation(t: sympy.Expr, parameters: dict[str, sympy.Symbol]) -> None:
    if t.is_Integer and "t" in parameters:
        warn(f"t in the polynomial counts as a parameter. For the dilation, write {t} there")
    for symbol in t.free_symbols:
        if not symbol.is_Dummy and parameters.get(symbol.name, symbol) != symbol:
            warn(
                f"{symbol} in the polynomial has other assumptions than the dilation's, and "
                "counts as a parameter. Pass the same symbol as the dilation"
            )


def _warn_of_parameter(layout: Layout, symbol: sympy.Symbol) -> None:
    effect = "counts as a parameter, and not as a variable"
    if _has_default_names(layout):
        warn_of_slip(layout, "x", symbol.name, effect)
    elif re.fullmatch(r"x_\d+", symbol.name):
        warn(f"{symbol} {effect}: the variables are the relations' own symbols")
