"""The centre of a series, and what the rule for a function may ask of the expander there."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy
from flint import fmpq

from .._inputs.bridge import Expression
from .._runtime.limits import MAX_SERIES_TERMS
from .._runtime.messages import shown
from .._runtime.trials import Inapplicable, too_large
from .domain import Domain
from .field import is_identically_zero
from .parts import Constant, IntegerPower, Part, Provider
from .zeros.nonzero import avoids_cut


@dataclass(frozen=True)
class Centre:
    """The point about which x is expanded, and the local variable u there.

    At a finite point x = at + u^ramification, and at infinity x = ±1/u^ramification.
    """

    x: Expression
    at: sympy.Expr = sympy.S.Zero
    ramification: int = 1
    # The least value of each integer symbol that may stand in an exponent of u.
    lower_bounds: Mapping[sympy.Symbol, int] = field(default_factory=dict)
    # The subexpressions that find their own coefficients at this point.
    sources: Mapping[Expression, Provider] = field(default_factory=dict)

    @property
    def is_one_sided(self) -> bool:
        """Infinity is approached along the real axis, and any other point from all sides."""
        return bool(self.at.is_infinite)

    def error(self, node: Expression, cause: str) -> Inapplicable:
        """Return the error that refuses a node, with the point in place of {} in the cause."""
        # `str.format` would fail on a cause that names a symbol such as t_{1}.
        cause = cause.replace("{}", f"{self.x} = {self.at}")
        return Inapplicable(f"cannot expand {shown(node)}: {cause}")

    def branch_point(self, node: Expression) -> Inapplicable:
        return self.error(node, "it has a branch point at {}")

    def unknown_function(self, node: Expression) -> Inapplicable:
        return self.error(
            node,
            "only sums, products, powers, exp, log, the trigonometric and hyperbolic functions "
            "with their inverses, gamma, LambertW, and besselj and besseli of an integer order "
            "are known. In its place, pass its series at {} with the O(...), as sympy.series "
            "gives it",
        )


class Context(ABC):
    def __init__(self, centre: Centre, domain: Domain) -> None:
        self.centre = centre
        self.domain = domain
        # How many O(...) have been read.
        self.error_terms = 0

    @abstractmethod
    def part(self, node: Expression) -> Part:
        """Return the part for a node."""

    def number(self, value: Any) -> Part:
        return Constant(self.domain, self.domain.element(sympy.S(value)))

    def valuation(self, node: Expression, part: Part) -> int:
        """Return the valuation of a node's part, or raise an error if it is or may be zero."""

        def check_nonzero() -> None:
            if not self.error_terms and is_identically_zero(self.domain.in_sympy(node)):
                raise Inapplicable(
                    f"the expression divides by, or takes a root or a logarithm of, {shown(node)}, "
                    "which is zero"
                )

        valuation = part.valuation(check_nonzero)
        if valuation is None:
            raise too_large(
                f"{shown(node)} may be zero: all its coefficients are, up to the limit of "
                f"{MAX_SERIES_TERMS:,}"
            )
        return valuation

    def reciprocal(self, node: Expression, part: Part) -> Part:
        return IntegerPower(part, -1, self.valuation(node, part))

    def check_regular(self, node: Expression, argument: Part) -> None:
        if argument.has_pole():
            raise self.centre.error(
                node,
                "its argument has a pole at {}, which as a rule makes an essential singularity",
            )

    def check_cut(self, node: Expression, argument: Part, valuation: int) -> None:
        """Refuse an argument that may cross the negative axis as u passes 0.

        It is safe if its leading coefficient is off that axis, or if it only moves parallel to it.
        """
        leading = argument.coefficient(valuation)
        if isinstance(leading, fmpq) and leading > 0:
            return
        if valuation == 0:
            is_parallel = argument.has_constant_imaginary_part()
        else:
            is_parallel = argument.is_real()
        if not is_parallel and not avoids_cut(self.domain.expression(leading)):
            raise self.centre.error(node, "{} lies, or may lie, on its branch cut")
