"""MacMahon's operator Ω, for sums of products of geometric series.

A product Π 1/(1 − c_j·λ^(a_j)) is Σ c^m·λ^(Σ m_j·a_j), over the integers m ≥ 0. So its terms with
no negative power of a λ are the lattice points of the polyhedron {m ≥ 0 : Σ m_j·a_j ≥ 0}, and Ω is
that polyhedron's generating function at z = c.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Literal

import sympy

from .._generating.values.choice import sum_over
from .._geometry.polyhedra import has_lattice, has_ray_within
from .._inputs import arguments
from .._inputs.polynomials import powers_of, summands_of
from .._inputs.types import ExpressionLike, SymbolLike
from .._runtime.messages import shown
from .._runtime.plans import Plan, execute, together
from .._runtime.trials import Inapplicable
from .._series.cases import positive_integer
from .._series.centres import centres, is_several
from .._series.lazy import explicit
from .._series.lowest_terms import simplified
from .._series.subject import Subject
from .binomial_form import tidied
from .geometric import Geometric, LaurentTerm, Orientation, geometric_terms


def omega(
    expr: ExpressionLike, *symbols: SymbolLike, relation: Literal[">=", "="] = ">="
) -> sympy.Expr:
    """Return MacMahon's Ω≥ or Ω= of a rational function.

    The function is expanded with every symbol but the λ's taken as small. Ω≥ keeps the terms with
    no negative power of a λ, and Ω= those with no power at all. Each then sets the λ's to 1.

    Parameters
    ----------
    expr : expression of SymPy or SymEngine
        A sum of fractions. Each divisor that holds a λ must be a binomial in the λ's, such as
        ``1 - x*l**2/m``.
    *symbols : Symbol
        The λ's, one by one or as a sequence.
    relation : {">=", "="}
        Which of the two operators to apply.

    Returns
    -------
    sympy.Expr
        A rational function of the other symbols. It is in lowest terms where that is small, and
        else a sum of fractions.

    Raises
    ------
    ValueError
        If the sum diverges, if a divisor is no binomial, or if it cannot be told which of a
        divisor's terms is the smaller, as in ``x - y*l``.
    TooLargeError
        If the job is past the limit on time or memory.

    See Also
    --------
    laurent_coefficient : Its constant term takes λ as small instead.

    References
    ----------
    .. [1] P. A. MacMahon, *Combinatory Analysis*, volume 2, section VIII, 1916.
    .. [2] G. E. Andrews, P. Paule and A. Riese, "MacMahon's partition analysis: the Omega
       package", European Journal of Combinatorics 22 (2001), 887–904.

    Examples
    --------
    >>> x, y, l = sympy.symbols("x y l")
    >>> gfb.omega(1 / ((1 - x * l**2) * (1 - y / l)), l)
    (x*y + 1)/((1 - x)*(-x*y**2 + 1))
    >>> gfb.omega(1 / ((1 - x * l) * (1 - y / l)), l, relation="=")
    1/(-x*y + 1)
    """
    arguments.choice(relation, "relation", (">=", "="))
    given = symbols[0] if len(symbols) == 1 and is_several(symbols[0]) else symbols
    given = arguments.sequence(given, "symbols")
    for each in given:
        arguments.symbol(each, "each of symbols")
    if not given:
        raise TypeError("omega needs the symbols that it is to eliminate, after the expression")
    subject = Subject(expr)
    node, variables = subject.in_sympy(centres(given, 0)[0])
    if subject.is_ordered or node.has(sympy.Order):
        raise ValueError("expr must be a rational function, in symbols that commute")
    node = explicit(node)
    parts = [part for term in summands_of(node) for part in _of_term(term, variables, relation)]
    total = sympy.Add(*execute(together(parts), "Omega"))
    return tidied(total)


def _of_term(
    term: sympy.Expr, variables: Sequence[sympy.Symbol], relation: str
) -> list[Plan[sympy.Expr]]:
    """Return the plans for one product.

    Lowest terms lose how a divisor was written. So what is rewritten may have only divisors whose
    expansion the small symbols decide.
    """
    factors = [sympy.Pow(*pair, evaluate=False) for pair in powers_of(term)]
    for k, factor in enumerate(factors):
        if geometric_terms(factor, variables, _as_written) is None:
            factors[k] = simplified(factor)
            _products(factors[k], variables, _by_small_symbols)
    products = _products(sympy.Mul(*factors, evaluate=False), variables, _as_written)
    try:
        return [part for product in products for part in _parts(product, relation)]
    except Inapplicable:
        # A divisor that makes the sum diverge may cancel, as in (1 − λ³)/(1 − λ).
        with suppress(Inapplicable):
            products = _products(simplified(term), variables, _by_small_symbols)
            return [part for product in products for part in _parts(product, relation)]
        raise


def _products(
    node: sympy.Expr, variables: Sequence[sympy.Symbol], orientation: Orientation
) -> list[Geometric]:
    products = geometric_terms(node, variables, orientation)
    if products is None:
        raise Inapplicable(
            f"omega needs a Laurent polynomial in {', '.join(map(str, variables))} over a product "
            f"of binomials, and {shown(node)} is none, or is too long"
        )
    return products


def _parts(product: Geometric, relation: str) -> Iterator[Plan[sympy.Expr]]:
    """Yield the plan for each monomial of the numerator."""
    values = product.values
    never_small = [j for j, value in values.items() if not _is_small(value)]
    for shift, scale in product.numerator.items():
        forms = product.exponents(shift)
        system = product.orthant.where(*((forms, ()) if relation == "=" else ((), forms)))
        if has_ray_within(system, never_small) and has_lattice(system):
            raise Inapplicable(
                "the sum diverges: infinitely many of its terms have the same powers of the small "
                "symbols. If a number makes it converge, put a symbol in the place of that number"
            )
        yield sum_over(system, values).then(scale.__mul__)


def _by_small_symbols(first: LaurentTerm, second: LaurentTerm) -> bool:
    """The orientation in which all other symbols are small."""
    ratio = second.coefficient / first.coefficient
    if not (_is_small(ratio) or _is_small(1 / ratio)):
        raise Inapplicable(
            f"omega cannot tell how to expand a divisor whose two terms have the ratio "
            f"{shown(ratio)}, apart from the symbols that it eliminates: that is neither small nor "
            "large"
        )
    return _is_small(ratio)


def _as_written(first: LaurentTerm, second: LaurentTerm) -> bool:
    """The same, but where the ratio is neither small nor large, the term with no λ leads."""
    is_neither = all(
        each.is_zero is False for each in _at_zero(second.coefficient / first.coefficient)
    )
    if is_neither and not (any(first.exponents) and any(second.exponents)):
        return not any(first.exponents)
    return _by_small_symbols(first, second)


def _is_small(value: sympy.Expr) -> bool:
    above, below = _at_zero(value)
    return bool(above == 0 and below.is_zero is False)


def _at_zero(value: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the numerator and the denominator where all symbols are 0, or nan for want of one.

    But a symbol in an exponent stands for a positive integer, so that its power is small.
    """
    exponents = sympy.Tuple(*(power.exp for power in value.atoms(sympy.Pow)))
    integers = {symbol: positive_integer(symbol) for symbol in exponents.free_symbols}
    origin = dict.fromkeys(value.free_symbols - integers.keys(), sympy.S.Zero)
    value = value.xreplace(integers)
    parts = (each.xreplace(origin) for each in sympy.fraction(sympy.together(value)))
    above, below = (each if _is_settled(each) else sympy.nan for each in parts)
    return above, below


def _is_settled(value: sympy.Expr) -> bool:
    """A power such as 0^(t − 1) is left standing where its value depends on the exponent."""
    bases = (power.base for power in value.atoms(sympy.Pow))
    return bool(value.is_finite) and not any(base.is_zero or base.is_infinite for base in bases)
