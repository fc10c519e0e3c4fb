"""A polytope's Ehrhart function, by the method that the user names. It keeps what it has found."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from flint import fmpq, fmpq_poly

from .._engines.methods import ehrhart
from .._engines.methods.series import Series
from .._generating.constant_term import constant_term
from .._geometry.support import Support
from .._inputs import arguments
from .._runtime.messages import Call, Message, shown
from .quasipolynomial import ZERO, QuasiPolynomial

METHODS: dict[str, ehrhart.Choice] = {
    "auto": "auto",
    "symbolic": constant_term,
    "cones": "cones",
    "count": "count",
    "triangulation": "triangulation",
}


class Ehrhart:
    def __init__(self, support: Support, execute: Callable[..., Any]) -> None:
        """`execute` takes a planner for the support, a title, and what else names the job."""
        self._support, self._execute = support, execute
        # The last result, which serves whenever no method is asked for.
        self._polynomial: fmpq_poly | None = None
        self._series: Series | None = None

    def polynomial(self, method: str) -> fmpq_poly:
        plan, stride = partial(ehrhart.polynomial, method=_method(method)), self._support.stride
        if self._support.is_unimodular:
            self._polynomial = self._execute(plan, "the Ehrhart polynomial of", "ehrhart", method)
            return self._polynomial
        if stride > 1:
            raise _no_polynomial(f"tP has no lattice point unless {shown(stride)} divides t")
        quasi = self.quasipolynomial(method)
        if quasi.period > 1:
            raise _no_polynomial(f"it has the period {shown(quasi.period)}")
        self._polynomial = quasi._constituent(0)
        return self._polynomial

    def series(self, method: str) -> Series:
        if self._support.is_unimodular:
            return Series.of_polynomial(self._known_polynomial(method))
        if self._series is None or method != "auto":
            plan = partial(ehrhart.series, method=_method(method))
            self._series = self._execute(plan, "the Ehrhart series of", "series", method)
        return self._series

    def h_star(self, method: str) -> tuple[int, ...]:
        numerator = Series.of_polynomial(self._known_polynomial(method)).numerator
        return tuple(map(int, numerator.coeffs()))

    def quasipolynomial(self, method: str) -> QuasiPolynomial:
        plan = partial(ehrhart.short_series, method=_method(method))
        if self._support.empty:
            return QuasiPolynomial([ZERO])
        if self._support.is_unimodular or (self._series and method == "auto"):
            return QuasiPolynomial([self.series(method)])
        factors = self._execute(plan, "the Ehrhart quasi-polynomial of", "series", method)
        if len(factors) == 1 and isinstance(factors[0], Series):
            self._series = factors[0]
        return QuasiPolynomial(factors)

    def coefficient(self, k: int, method: str) -> fmpq:
        support, plan = self._support, partial(ehrhart.coefficient, k=k, method=_method(method))
        if k > support.dimension:
            return fmpq(0)
        if k == support.dimension and support.stride == 1:
            return self.volume(method)
        if self._polynomial is not None and method == "auto":
            return self._polynomial[k]
        if support.is_unimodular:
            return self._execute(plan, "an Ehrhart coefficient of", "coefficient", k, method)
        series = self.series(method)
        waves = (wave for n, wave in series.waves.items() if n > 1)
        found = series.constituent(0)[k]
        if any(each[k] for wave in waves for each in wave) or (found and series.stride > 1):
            raise _no_polynomial(f"its coefficient of t^{k} varies periodically")
        return found

    def volume(self, method: str) -> fmpq:
        d, choice = max(0, self._support.dimension), _method(method)
        if self._polynomial is not None and method == "auto":
            return self._polynomial[d]
        if (self._series and method == "auto") or ehrhart.needs_series(self._support, choice):
            return self.series(method).volume
        plan = partial(ehrhart.volume, method=choice)
        return self._execute(plan, "the volume of", "coefficient", d, method)

    def value_by_cones(self, t: int) -> int:
        if self._support.is_unimodular:
            return int(self.polynomial("cones")(t).p)
        plan = partial(ehrhart.value_by_cones, t=t)
        return int(self._execute(plan, "the number of lattice points of", "by cones", t))

    def _known_polynomial(self, method: str) -> fmpq_poly:
        is_known = self._polynomial is not None and method == "auto"
        return self._polynomial if is_known else self.polynomial(method)


def _method(name: Any) -> ehrhart.Choice:
    return METHODS[arguments.choice(name, "method", METHODS)]


def _no_polynomial(cause: str) -> ValueError:
    calls = Call("ehrhart_quasipolynomial or ehrhart_series", "series")
    return ValueError(
        Message(f"the number of lattice points is no polynomial in t: {cause}. Use ", calls)
    )
