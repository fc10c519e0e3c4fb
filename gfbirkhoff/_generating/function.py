"""The generating function of a polytope, as users hold it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import symengine
import sympy

from .. import _arguments, _pickles
from .._geometry.network import Layout, Network
from .._runtime.plans import Plan, execute, together
from .._runtime.settings import config
from .._series.bridge import Expression
from . import reading
from .building import Builder, variables
from .display import Printable, shown_function
from .evaluation import evaluate
from .product import Product, Recipe
from .restriction import default_weights, made_by, regularity, restricted
from .rewrites import Degenerate, exponential
from .term import Term
from .todd_formula import todd_formula

# Printing waits this long for the exact number of terms.
_COUNT_FOR_DISPLAY = 0.3
_AS_EXPRESSION = "the generating function as an expression"


class GeneratingFunction(Printable):
    """f(tP, z) = Σ z^M over the lattice points M of tP, as a lazy sum of rational terms.

    Get one from `Polytope.generating_function`. It holds no term until an expression is asked
    for. For a polytope of several blocks, the expression is the product of the blocks' sums.
    """

    def __init__(self, product: Product, t: sympy.Expr) -> None:
        self._product, self._t = product, t
        if isinstance(product, _pickles.OldProduct):
            self.__setstate__(product.state(t))

    def __getstate__(self) -> _pickles.State:
        network, root, restrictions = self._product.recipe
        return _pickles.stamped("GeneratingFunction", network.state, root, restrictions, self._t)

    def __setstate__(self, state: _pickles.State) -> None:
        network, root, restrictions, self._t = _pickles.values_in("GeneratingFunction", state)
        self._product = made_by(Recipe(Network.from_state(network), root, restrictions))

    @property
    def variables(self) -> sympy.ImmutableMatrix:
        """The symbols ``z_i_j`` as a matrix, or for a flow a column of ``z_k``."""
        return variables(self._layout, "z")

    @cached_property
    def term_count(self) -> int:
        """The number of terms, found without building them where a formula allows.

        Examples
        --------
        >>> gfb.birkhoff(12).generating_function().term_count
        29658516531078758400
        """
        return execute(self._count(), "the number of terms")

    def __iter__(self) -> Iterator[Term]:
        return (Term(self._layout, self._t, cone) for cone in self._product)

    def to_symengine(self) -> Expression:
        """Return the whole rational function in SymEngine."""
        return self._in_symengine

    def to_sympy(self) -> sympy.Expr:
        """Return the whole rational function in SymPy.

        Examples
        --------
        >>> sympy.cancel(gfb.birkhoff(2).generating_function(1).to_sympy())
        z_0_0*z_1_1 + z_0_1*z_1_0
        """
        return execute(Builder(sympy, self._layout, self._t).whole(self._product), _AS_EXPRESSION)

    _symengine_ = to_symengine
    _sympy_ = to_sympy

    def exponential(self, c: Any = None, tau: Any = None) -> Expression:
        """Return the SymEngine expression after z = exp(τc). Its constant term in τ is e(P, t).

        `c` holds numbers or symbols. It is shaped like a lattice point, or is a mapping in which
        cells left out are 0. By default it is generic, with small integers.

        Examples
        --------
        >>> gfb.birkhoff(2).generating_function().exponential({(0, 0): 1})
        exp(t*tau)/(1 - exp(-tau)) + (1 - exp(tau))**(-1)
        """
        values = None if c is None else self._vector(c)
        variable = self._new_symbol(tau, "tau", *(values or {}).values())
        plan = exponential(self._product, self._t, values, variable)
        return execute(plan, "the rewritten expression")

    def degenerate(self, zeros: Any, weights: Any = None, s: Any = None) -> Expression:
        """Return the SymEngine expression after z_ij = s^λ_ij on the cells `zeros`.

        `weights` gives the positive integers λ, shaped like a lattice point or as a mapping.
        By default the k-th of the cells, in row order, has 2^k.
        """
        places = _arguments.coordinates(self._layout, zeros, "zeros")
        chosen = default_weights(places) if weights is None else self._weights(places, weights)
        variable = self._new_symbol(s, "s")
        builder = Degenerate(self._layout, self._t, chosen, variable)
        return execute(builder.whole(self._product), "the rewritten expression")

    def restrict(self, zeros: Any, weights: Any = None) -> GeneratingFunction:
        """Return the limit of `degenerate` at s = 0: the generating function of the face.

        With the default weights, which cover the forced zeros too, each term keeps as many
        rays as the face has dimensions.

        Examples
        --------
        >>> gfb.birkhoff(3).generating_function(1).restrict([(0, 0), (0, 1)]).expand()
        z_0_2*z_1_0*z_2_1 + z_0_2*z_1_1*z_2_0
        """
        places = _arguments.coordinates(self._layout, zeros, "zeros")
        chosen = None
        if weights is not None:
            by_place = self._weights(places, weights)
            execute(regularity(self._product, by_place), "the check of the weights")
            chosen = list(by_place.values())
        return GeneratingFunction(restricted(self._product, places, chosen), self._t)

    def todd_formula(self, k: int, c: Any) -> sympy.Expr:
        """Return [t^k] e(P, t) = Σ (−⟨c, a⟩)^k / k! · td_(d−k)(β) / Π β_j, left unsimplified.

        The sum is over the terms, with the vertex a, and β_j = ⟨c, b_j⟩ for the rays b_j.
        """
        k, values = _arguments.integer(k, "k"), self._vector(c)
        return execute(todd_formula(self._product, k, values), "the Todd formula")

    def coefficient(self, point: Any) -> int:
        """Return the coefficient of z^point, read from the terms: 1 in tP, and 0 outside it."""
        t = self._integer_t("coefficient")
        entries = _arguments.assignment(self._layout, point, "point", _arguments.datum)
        plan = reading.coefficient(self._product, t, entries)
        return execute(plan, "a coefficient of the generating function")

    def expand(self) -> sympy.Expr:
        """Return the polynomial Σ z^M in SymPy, after checking that the terms sum to it."""
        return execute(reading.expanded(self._product, self._integer_t("expand")), "the expansion")

    def subs(self, old: Any, new: Any = None) -> Any:
        """Substitute for the z and for the symbols of t, all at once, without building f.

        Takes a symbol and its value, `variables` and a point, a mapping, or pairs. For t alone it
        returns a `GeneratingFunction`, and else a SymPy expression. Zeros and poles are
        allowed. A result with symbols left may be a sum of fractions, so give all values at once.

        Examples
        --------
        >>> f = gfb.birkhoff(3).generating_function()
        >>> f.subs({z: 1 for z in f.variables}).subs("t", 2)
        21
        """
        if isinstance(old, sympy.MatrixBase) and new is not None and old == self.variables:
            point = _arguments.assignment(self._layout, new, "the point", _arguments.expression)
            old, new = {old[place]: value for place, value in point.items()}, None
        rules = _arguments.substitution(old if new is None else [(old, new)])
        t = self._t.xreplace({s: rules[s.name] for s in self._t.free_symbols if s.name in rules})
        t = _arguments.dilation(t)
        places = {self._layout.coordinate_named("z", name): value for name, value in rules.items()}
        values = {place: value for place, value in places.items() if place is not None}
        if not values:
            return GeneratingFunction(self._product, t)
        return execute(evaluate(self._product, t, values), "the generating function's value")

    @property
    def _layout(self) -> Layout:
        return self._product.layout

    @cached_property
    def _in_symengine(self) -> Expression:
        builder = Builder(symengine, self._layout, self._t)
        return execute(builder.whole(self._product), _AS_EXPRESSION)

    def _count(self) -> Plan[int]:
        counts = together(part.count() for part in self._product.sums)
        return counts.then(lambda parts: 0 if self._product.empty else math.prod(parts))

    def _shown(self, dots: sympy.Symbol) -> tuple[list[sympy.Expr], str]:
        with config(limit=None, executor=None, progress=False):
            plan = self._count()
            known = "term_count" in vars(self) or plan.seconds + plan.delay < _COUNT_FOR_DISPLAY
            return shown_function(self._product, self._t, self.term_count if known else None, dots)

    def _integer_t(self, operation: str) -> int:
        if not self._t.is_Integer:
            raise ValueError(
                f"{operation} needs an integer t, and t is {self._t}: use generating_function(2), "
                "say"
            )
        return int(self._t)

    def _vector(self, c: Any) -> dict[int, sympy.Expr]:
        return _arguments.assignment(self._layout, c, "c", _arguments.exact_datum)

    def _weights(self, places: list[int], weights: Any) -> dict[int, int]:
        given = _arguments.assignment(self._layout, weights, "weights", _arguments.datum)
        for place in places:
            if given.get(place, 0) <= 0:
                raise ValueError(
                    "weights must be positive on each of the zeros, and is "
                    f"{given.get(place, 'missing')} "
                    f"at {self._layout.label(place)}"
                )
        return {place: given[place] for place in places}

    def _new_symbol(self, value: Any, name: str, *others: sympy.Expr) -> Expression:
        variable = sympy.Symbol(name) if value is None else _arguments.symbol(value, name)
        is_z = self._layout.coordinate_named("z", variable.name) is not None
        taken = {s.name for expression in (self._t, *others) for s in expression.free_symbols}
        if is_z or variable.name in taken:
            raise ValueError(
                f"{name} must be a new symbol, and {variable} is in use: pass another as {name}"
            )
        return symengine.sympify(variable)
