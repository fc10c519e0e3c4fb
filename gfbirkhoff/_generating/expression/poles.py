"""The poles of a generating function, and those that only its fractions have.

The function is a polynomial in its ingredients. So its own poles are theirs: those of its factors
and values, and the zeros of a value that is raised to negative powers. The fractions have a further
pole wherever z^ray = 1 for a ray of some term.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import sympy

from ... import PoleWarning
from ..._inputs.bridge import POW, Expression
from ..._runtime.messages import shown, warn
from ..._runtime.plans import execute
from ..._runtime.settings import config
from ..combination import Combination
from ..values.choice import Wanted, value
from ..values.sizes import has_few_points

# Up to so many lattice points, the poles are read from the polynomial itself.
_MOST_POINTS_READ = 300


def divisors(expressions: Iterable[Expression]) -> Iterator[sympy.Expr]:
    """Yield each base of a negative power that holds a symbol, from SymPy or SymEngine."""
    stack = list(expressions)[::-1]
    while stack:
        node = stack.pop()
        if isinstance(node, POW) and node.args[1].is_negative and node.args[0].free_symbols:
            yield sympy.sympify(node.args[0])
        stack += reversed(node.args)


def hidden_poles(combination: Combination) -> tuple[sympy.Expr, ...]:
    """Return 1/v for each value v whose zeros are poles, because it is raised to negative powers.

    For many points or a symbolic t, it is enough that the exponent is negative somewhere on P.
    """
    reciprocals = {each for summand in combination.summands for each in summand.reciprocals()}
    possible = set(divisors(reciprocals))
    if possible and has_few_points(combination, _MOST_POINTS_READ):
        with config(limit=None, executor=None, progress=False):
            polynomial = execute(value(combination, Wanted.POLYNOMIAL), "the expansion")
        possible = set(divisors([polynomial]))
    return tuple(1 / base for base in sympy.ordered(possible))


def warn_of_new_poles(call: str, combination: Combination, result: Expression) -> None:
    """Give a `PoleWarning` if the result of this call has a pole that the function has not."""
    own = set[sympy.Expr]().union(*map(_irreducible, divisors(combination.ingredients())))
    for base in divisors([result]):
        # Where the base is a high power less 1, to factor it would take long.
        if (not own and base.is_Add) or not _irreducible(base) <= own:
            warn(
                f"{call} gives fractions with a pole where {shown(base)} is 0, which the "
                "generating function has not. They give nan there, and SymPy misreads their "
                "coefficients. To keep the function whole, give the z their values with at, or "
                "give t its value first. to_sympy gives the same fractions, and no warning",
                category=PoleWarning,
            )
            return


def _irreducible(base: sympy.Expr) -> set[sympy.Expr]:
    """Return the factors that can make the base 0, each with one sign."""
    factors = sympy.Mul.make_args(sympy.factor(base).as_numer_denom()[0])
    roots = (each.base if each.is_Pow else each for each in factors if each.free_symbols)
    return {root for root in roots if not isinstance(root, sympy.exp)}
