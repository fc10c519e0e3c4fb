"""The paper's route, with the terms written out: the sum of fractions, and its two rewrites.

    f(tP, z) = Σ_terms z^(t·a) / Π_j (1 − z^(b_j))

At z = exp(τc) its constant term in τ counts the lattice points. With z = s^λ on some cells, its
limit at s = 0 is the function of a face. These methods of `GeneratingFunction` check the user's
arguments, and leave the work to `building.py`, `rewrites.py` and `faces.py`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from types import ModuleType
from typing import Any

import symengine
import sympy

from .._inputs import arguments
from .._inputs.bridge import Expression
from .._inputs.types import Cells, ExpressionLike, PerCell, SymbolLike
from .._runtime.plans import Plan, execute, together
from .building import Builder
from .expression.display import term_count
from .expression.node import FunctionNode
from .faces import regular_default, regularity
from .monomials import z_in
from .rewrites import DegenerateBuilder, ExponentialBuilder, small_generic
from .summand import Summand
from .term import Term
from .todd_formula import todd_formula
from .values.choice import value


class Explicit(FunctionNode):
    """The methods of `GeneratingFunction` that count, list or write out its terms."""

    @cached_property
    def term_count(self) -> int:
        """The number of terms, as an ``int``.

        The terms are the fractions whose sum is the function, and iteration yields each as a
        `Term`. Their number does not depend on t. Where a formula gives it, no term is built.

        Raises
        ------
        ValueError
            If the function has no terms of its own, like a derivative or one with values for some
            z.
        TooLargeError
            If the work is past the limit on time or memory.

        Examples
        --------
        >>> gfb.birkhoff(12).generating_function().term_count
        29658516531078758400
        """
        return execute(term_count(self._with_terms("term_count")), "the number of terms")

    def __iter__(self) -> Iterator[Term]:
        for summand in self._with_terms("iteration"):
            factors, root = {1: summand.scale, -1: -summand.scale}, summand.product.paper_root
            for cone in summand.product:
                yield Term(self._layout, summand.t, cone._replace(sign=1), factors[cone.sign], root)

    def to_symengine(self) -> symengine.Expr:
        """Return the function as an explicit sum of fractions, in SymEngine.

        This is the expression of `to_sympy`, which SymEngine builds much faster.
        ``symengine.sympify(f)`` gives it too. Unlike the function, the fractions have poles, as at
        z = 1.

        Returns
        -------
        symengine.Expr
            The sum of the terms. If the polytope is a product of independent blocks of cells, it
            is a product of such sums.

        Raises
        ------
        TooLargeError
            If the work is past the limit on time or memory.

        See Also
        --------
        to_sympy, exponential, degenerate

        Examples
        --------
        >>> f = gfb.birkhoff(2).generating_function(1)
        >>> fractions = f.to_symengine()
        >>> len(fractions.args), gfb.cancel(fractions)
        (2, z_0_0*z_1_1 + z_0_1*z_1_0)
        """
        return self._in_symengine

    def to_sympy(self) -> sympy.Expr:
        """Return the function as an explicit sum of fractions, in SymPy.

        This builds every `Term`, which is practical up to about the size of ``birkhoff(5)``::

            f(tP, z) = Σ factor · z^apex / Π (1 − z^ray)

        A derivative, or a function with values for some z, has no terms of its own. For those
        this returns an explicit form of their value.

        Returns
        -------
        sympy.Expr
            The sum of the terms. If the polytope is a product of independent blocks of cells, it
            is a product of such sums.

        Raises
        ------
        TooLargeError
            If the work is past the limit on time or memory.

        See Also
        --------
        to_symengine : The same expression in SymEngine.
        expand : The polynomial, for an integer t.

        Notes
        -----
        Unlike the function, the fractions have poles. At z = 1 they give ``nan``, near there they
        lose most digits of a float, and SymPy's ``coeff`` misreads them. So give values to the
        function itself, with `subs` or `at`.

        Examples
        --------
        >>> x = sympy.Symbol("x")
        >>> gfb.polytope([x >= 0, x <= 1]).generating_function().to_sympy()
        z_0**t/(1 - 1/z_0) + 1/(1 - z_0)
        >>> sympy.cancel(gfb.birkhoff(2).generating_function(1).to_sympy())
        z_0_0*z_1_1 + z_0_1*z_1_0
        """
        return self._in_sympy

    def exponential(
        self, c: PerCell[ExpressionLike] | None = None, tau: SymbolLike | None = None
    ) -> symengine.Expr:
        """Return the sum of fractions at z = exp(τc), in SymEngine.

        Each cell's z is replaced by exp(τ times that cell's entry of c). The constant term in τ of
        the result is the number of lattice points of tP, and the coefficient of τ^k is the sum of
        ⟨c, M⟩^k / k! over those points M. This builds every `Term`.

        Parameters
        ----------
        c : matrix, sequence or mapping, optional
            Exact numbers or symbols, shaped like a lattice point, or a mapping from cells in which
            those that are left out are 0. It must be *generic*: its inner product with each ray of
            each term must differ from 0. By default it is generic, with small integers.
        tau : Symbol, optional
            The variable τ. By default it is the symbol ``tau``.

        Returns
        -------
        symengine.Expr
            The sum of the rewritten terms. Each of them may have a pole at τ = 0.

        Raises
        ------
        ValueError
            If ``c`` has the wrong shape, holds a float that is not whole, or makes a denominator
            vanish, in which case the message names the ray. If ``tau`` is in use already.
            If the function has no terms of its own, like a derivative or one with values for some
            z.
        TypeError
            If ``tau`` is no symbol, or an entry of ``c`` is no number or expression.
        TooLargeError
            If the work is past the limit on time or memory.

        See Also
        --------
        at : Makes the same substitution for any c, and builds no term.
        laurent_coefficient : Extracts the constant term.
        todd_formula : That constant term, one power of t at a time.

        Examples
        --------
        >>> rewritten = gfb.birkhoff(2).generating_function().exponential({(0, 0): 1})
        >>> rewritten
        exp(t*tau)/(1 - exp(-tau)) + (1 - exp(tau))**(-1)
        >>> gfb.laurent_coefficient(rewritten, sympy.Symbol("tau"), 0)
        t + 1
        """
        values = None if c is None else self._vector(c)
        variable = self._new_symbol(tau, "tau", *(values or {}).values())

        def with_vector(chosen: Mapping[int, Expression]) -> Plan[Expression]:
            builder = partial(ExponentialBuilder, self._layout, c=chosen, tau=variable)
            return self._rewritten_by(builder)

        plan = with_vector(values or {})
        if values is None:
            # The plan for an empty c serves only as the estimate of the real one.
            products = (summand.product for summand in self._with_terms("a rewrite"))
            plan = small_generic(*products).then_run(with_vector, plan)
        return execute(plan, "the rewritten expression")

    def degenerate(
        self, zeros: Cells, weights: PerCell[int] | None = None, s: SymbolLike | None = None
    ) -> symengine.Expr:
        """Return the sum of fractions at z = s^λ on some cells, in SymEngine.

        The z of each of these cells is replaced by a positive power of s, whose exponent λ is the
        cell's weight. As s tends to 0, only the lattice points that are 0 in all these cells
        remain. So the limit is the function of a face, which `restrict` returns. This builds every
        `Term`.

        Parameters
        ----------
        zeros : sequence or set of cells
            The cells: pairs ``(i, j)``, numbers of arcs or of coordinates, or the polytope's own
            variables (not the z).
        weights : matrix, sequence or mapping, optional
            The integers λ, shaped like a lattice point or as a mapping from cells. They must be
            positive on ``zeros``, and the others are ignored. By default the k-th of the cells, in
            row order and counting from 0, has 2^k. If a ray has an entry beyond ±1, a larger
            number takes the place of 2.
        s : Symbol, optional
            The variable. By default it is the symbol ``s``.

        Returns
        -------
        symengine.Expr
            The sum of the rewritten terms.

        Raises
        ------
        ValueError
            If a cell is out of range, or ``s`` is in use already. If a weight is missing, is not
            positive, or makes a denominator vanish, in which case the message names the ray.
            If the function has no terms of its own, like a derivative or one with values for some
            z.
        TypeError
            If ``zeros`` does not hold cells, or ``s`` is no symbol.
        TooLargeError
            If the work is past the limit on time or memory.

        See Also
        --------
        restrict : The limit at s = 0, unevaluated.

        Examples
        --------
        >>> f = gfb.birkhoff(2).generating_function(2)
        >>> gfb.laurent_coefficient(f.degenerate([(0, 0)]), sympy.Symbol("s"), 0)
        z_0_1**2*z_1_0**2
        """
        coordinates = arguments.coordinates(self._layout, zeros, "zeros")
        given = None if weights is None else self._weights(coordinates, weights)
        variable = self._new_symbol(s, "s")

        def with_weights(chosen: Mapping[int, int]) -> Plan[Expression]:
            return self._rewritten_by(
                partial(DegenerateBuilder, self._layout, weights=chosen, s=variable)
            )

        plan = with_weights(given or {})
        if given is None:
            products = [summand.product for summand in self._with_terms("a rewrite")]
            plan = regular_default(products, coordinates).then_run(with_weights, plan)
        return execute(plan, "the rewritten expression")

    def restrict(self, zeros: Cells, weights: PerCell[int] | None = None) -> sympy.Expr:
        """Return the generating function of the face on which these cells are 0.

        It is the sum over those lattice points that are 0 in all these cells, and is the limit of
        `degenerate` at s = 0. It stays unevaluated.

        Parameters
        ----------
        zeros : sequence or set of cells
            The cells: pairs ``(i, j)``, numbers of arcs or of coordinates, or the polytope's own
            variables (not the z).
        weights : matrix, sequence or mapping, optional
            The exponents λ of `degenerate`, which must be positive integers on ``zeros``. They
            decide which terms the result has, and do not change its value. The default weights
            also cover the cells that ``zeros`` forces to be 0, so that each term keeps as many
            rays as the face has dimensions.

        Returns
        -------
        sympy.Expr
            A `GeneratingFunction`, or for a derivative or a function with values perhaps its
            value. For an empty face it is 0, even at t = 0.

        Raises
        ------
        ValueError
            If a cell is out of range, takes negative values, or has had its z replaced by a value.
            If a weight is missing, is not positive, or makes a denominator vanish, in which case
            the message names the ray.
        TypeError
            If ``zeros`` does not hold cells.
        TooLargeError
            If the check of the given weights is past the limit on time or memory.

        See Also
        --------
        degenerate : The expression before the limit is taken.
        Polytope.face : The face itself.

        Examples
        --------
        >>> gfb.birkhoff(3).generating_function(1).restrict([(0, 0), (0, 1)]).expand()
        z_0_2*z_1_0*z_2_1 + z_0_2*z_1_1*z_2_0
        """
        coordinates = arguments.coordinates(self._layout, zeros, "zeros")
        chosen = None
        if weights is not None:
            given = self._weights(coordinates, weights)
            checks = (regularity(s.product, given) for s in self._summands if s.is_plain)
            execute(together(checks), "the check of the weights")
            chosen = list(given.values())
        face = self._combination.restricted(coordinates, chosen)
        return self._evaluated_if_constant(face, self._combination.is_plain)

    def todd_formula(self, k: int, c: PerCell[ExpressionLike]) -> sympy.Expr:
        """Return a coefficient of the Ehrhart polynomial, as an unsimplified sum over the terms.

        The Ehrhart polynomial gives the number of lattice points of tP. For a polytope of the
        dimension d, its coefficient of t^k is [1]_ ::

            Σ (−⟨c, a⟩)^k / k! · td_(d−k)(β_1, ..., β_d) / (β_1 ··· β_d)

        The sum has one summand for each `Term`, times its sign. Here a is the term's vertex, β_j
        is the inner product of c with its j-th ray, and td is the polynomial of `todd`. The value
        of the sum does not depend on c.

        Parameters
        ----------
        k : int
            The power of t, which must not be negative.
        c : matrix, sequence or mapping
            Exact numbers or symbols, shaped like a lattice point, or a mapping from cells in which
            those that are left out are 0. No β may be 0.

        Returns
        -------
        sympy.Expr
            A number if ``c`` holds rational numbers, and else a sum of fractions in its symbols. A
            vertex that is no lattice point makes it a periodic function of t. In a combination,
            each polytope's formula is multiplied by its factor at z = 1.

        Raises
        ------
        ValueError
            If ``k`` is negative. If ``c`` has the wrong shape, holds a float that is not whole, or
            makes a β zero, in which case the message names the ray.
            If the function has no terms of its own, like a derivative or one with values for some
            z.
        TypeError
            If ``k`` is no integer, or an entry of ``c`` is no number or expression.
        TooLargeError
            If the work is past the limit on time or memory.

        See Also
        --------
        Polytope.ehrhart_coefficient : The same number, by the cheapest method.
        todd, exponential

        References
        ----------
        .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic
           squares and the volume of the Birkhoff polytope", J. Algebraic Combin. 30 (2009),
           Corollary 1.2 and Lemma 5.4. As printed, the corollary lacks the sign (−1)^k.

        Examples
        --------
        There are t + 1 semi-magic squares of the order 2, so the coefficient of t is 1:

        >>> x, y = sympy.symbols("x y")
        >>> formula = gfb.birkhoff(2).generating_function().todd_formula(1, [[x, 0], [0, y]])
        >>> formula, gfb.cancel(formula)
        (-(x + y)/(-x - y), 1)
        """
        k = arguments.integer(k, "k")
        values = self._vector(c)
        parts = self._with_terms("todd_formula")
        plan = together(todd_formula(summand.product, k, values, summand.t) for summand in parts)
        terms = []
        for summand, formula in zip(parts, execute(plan, "the Todd formula"), strict=True):
            ones = dict.fromkeys(z_in(self._layout, summand.factor), sympy.S.One)
            terms.append(summand.scale.xreplace(ones) * formula)
        return sympy.Add(*terms)

    def _fractions_in_symengine(self) -> Expression | None:
        """Return the fractions for `_series/`, or None if SymEngine might change their meaning.

        It confuses dummies and symbols of one name, and may rewrite a factor that is not rational.
        """
        symbols, parts = self._combination.parameters, self._combination.parts
        is_rational = all(s.is_plain and s.factor.is_rational_function() for s in parts)
        names = {symbol.name for symbol in symbols if not symbol.is_Dummy}
        return self.to_symengine() if is_rational and len(names) == len(symbols) else None

    @cached_property
    def _in_symengine(self) -> Expression:
        return self._written_in(symengine)

    @cached_property
    def _in_sympy(self) -> sympy.Expr:
        return self._written_in(sympy)

    def _written_in(self, library: ModuleType) -> Expression:
        """Return the terms of the plain summands, and the value of any others, in this library."""
        parts = self._combination.parts
        plain = [Builder(library, self._layout, s.t).summand(s) for s in parts if s.is_plain]
        others = replace(self._combination, digits=0).of(s for s in parts if not s.is_plain)
        plan = together([*plain, value(others).then(library.sympify)])
        return library.Add(*execute(plan, "the generating function as an expression"))

    def _rewritten_by(self, builder: Callable[[sympy.Expr], Builder]) -> Plan[Expression]:
        """Plan a rewrite, given the builder for each summand's t."""
        plans = (builder(summand.t).summand(summand) for summand in self._with_terms("a rewrite"))
        return together(plans).then(lambda parts: symengine.Add(*parts))

    def _with_terms(self, operation: str) -> tuple[Summand, ...]:
        """Return the summands, each of which must be a multiple of a polytope's own terms."""
        if not all(summand.is_plain for summand in self._summands):
            raise ValueError(
                f"{operation} needs the terms of f itself, and this function is a derivative, a "
                "slice or a value of it: use at, laurent_coefficient or to_sympy"
            )
        return self._combination.parts

    def _vector(self, c: Any) -> dict[int, sympy.Expr]:
        return arguments.assignment(self._layout, c, "c", arguments.exact_datum)

    def _weights(self, coordinates: list[int], weights: Any) -> dict[int, int]:
        given = arguments.assignment(self._layout, weights, "weights", arguments.datum)
        for coordinate in coordinates:
            if given.get(coordinate, 0) <= 0:
                raise ValueError(
                    "weights must be positive on each of the zeros, and is "
                    f"{given.get(coordinate, 'missing')} at {self._layout.label(coordinate)}"
                )
        return {coordinate: given[coordinate] for coordinate in coordinates}

    def _new_symbol(self, value: Any, name: str, *others: sympy.Expr) -> Expression:
        """Read the argument `name`: a symbol that is no z, no parameter, and not in `others`."""
        variable = arguments.new_symbol(value, name, *self._combination.parameters, *others)
        if self._layout.coordinate_named("z", variable.name) is not None:
            raise ValueError(f"{name} must be a new symbol, and {variable} is one of the variables")
        return symengine.sympify(variable)
