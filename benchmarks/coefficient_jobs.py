"""The jobs on coefficients and on MacMahon's Omega. A warm call has its expression ready."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations, permutations
from typing import Any, NamedTuple

import sympy
from sympy import Mul, oo

import gfbirkhoff as gfb

x, q, k, t, s, u = sympy.symbols("x q k t s u")
X, Y = sympy.symbols("x:13"), sympy.symbols("y:8")


class Job(NamedTuple):
    """The call with these arguments must beat Normaliz on B_5 by this ratio."""

    call: Callable[..., Any]
    arguments: Callable[[], Sequence[Any]]
    ratio: float
    expected: Callable[[], Any]

    def timed(self) -> Callable[[], Any]:
        arguments = cache(self.arguments)
        return lambda: self.call(*arguments())


def coefficient(arguments: Callable[[], Sequence[Any]], ratio: float, expected: Any) -> Job:
    known = expected if callable(expected) else lambda: expected
    return Job(gfb.laurent_coefficient, arguments, ratio, known)


def over_pairs(factor: Callable[[Any, Any], Any], n: int) -> sympy.Expr:
    return Mul(*(factor(a, b) for a, b in combinations(X[:n], 2)))


def macmahon(n: int, index: Any) -> tuple[Any, ...]:
    return Mul(*(1 / (1 - a * b) for a in X[:n] for b in Y[:n])), X[:n] + Y[:n], [index] * (2 * n)


def geometric(*exponents: int) -> sympy.Expr:
    return Mul(*(1 / (1 - x**exponent) for exponent in exponents))


def compositions() -> sympy.Expr:
    return (1 - x) ** 2 * sum(x**i / (1 - 2 * x + x ** (i + 1)) ** 2 for i in range(1, 202))


def zeilberger(n: int) -> tuple[Any, ...]:
    product = over_pairs(lambda a, b: 1 / (b - a), n) / Mul(*((1 - a) ** 2 for a in X[:n]))
    return product, X[:n], [0] * n


def lecture_hall(n: int) -> tuple[Any, ...]:
    ratios = (q * X[i - 1] ** (i - 1) / X[i] ** ((i + 1) * (i < n)) for i in range(1, n + 1))
    return 1 / Mul(*(1 - ratio for ratio in ratios)), *X[1:n]


def polygons(n: int) -> tuple[Any, ...]:
    ratios = [X[n] / X[1], *(X[i - 1] * X[n] / X[i] for i in range(2, n)), X[n - 1] / X[n]]
    return q / X[1] / Mul(*(1 - q * ratio for ratio in ratios)), *X[1 : n + 1]


def polygons_by_formula(n: int) -> sympy.Expr:
    every = q**n / Mul(*(1 - q**i for i in range(1, n + 1)))
    flat = q ** (2 * n - 2) / (1 - q) / Mul(*(1 - q ** (2 * i) for i in range(1, n)))
    return gfb.cancel(every - flat)


def todd_formula() -> tuple[sympy.Expr]:
    c = sympy.Matrix(4, 4, lambda i, j: s**i * u**j)
    return (gfb.birkhoff(4).generating_function().todd_formula(9, c),)


def last_digits(expression: sympy.Expr, power: int) -> int:
    return int(gfb.laurent_coefficient(expression, x, power)) % 10**18


def by_multinomials() -> int:
    ways = ((i, (25000 - 11 * i) // 3) for i in range(2273) if (25000 - 11 * i) % 3 == 0)
    return sum(math.comb(5000, i) * math.comb(5000 - i, j) for i, j in ways) % 10**18


def by_exclusion() -> int:
    terms = ((-1) ** j * math.comb(10000, j) * math.comb(34999 - 6 * j, 9999) for j in range(4167))
    return sum(terms) % 10**18


def invariants(numerator: sympy.Expr, weights: Sequence[sympy.Expr], degree: int) -> sympy.Expr:
    """Return the dimension in one degree, from the whole series."""
    series = numerator / Mul(*(1 - x * weight for weight in weights))
    found = gfb.omega(series, *sympy.ordered(numerator.free_symbols), relation="=")
    return gfb.laurent_coefficient(found, x, degree)


def ternary_quartics() -> tuple[Any, ...]:
    weights = [u ** (2 * i + j - 4) * s ** (i + 2 * j - 4) for i in range(5) for j in range(5 - i)]
    return (1 - u / s) * (1 - u**2 * s) * (1 - u * s**2), weights, 30


def at_ten(series: sympy.Expr) -> bool:
    """Find the formula, and tell whether it gives the tenth coefficient."""
    formula = gfb.laurent_coefficient(series, x, t)
    difference = formula.subs(t, 10) - gfb.laurent_coefficient(series, x, 10)
    return bool(abs(difference.evalf(30, subs={s: 3})) < 1e-20)


FORMULAS = {
    "1/(1 − √2·y·x)": 1 / (1 - sympy.sqrt(2) * s * x),
    "1/(1 − (y + i)·x)": 1 / (1 - (s + sympy.I) * x),
    "the Fibonacci polynomials": 1 / (1 - s * x - x**2),
    "1/(1 − 2·cos(π/7)·x + x²)": 1 / (1 - 2 * sympy.cos(sympy.pi / 7) * x + x**2),
    "Catalan's numbers": (1 - sympy.sqrt(1 - 4 * x)) / (2 * x),
    "exp(x)": sympy.exp(x),
    "(1 − x)^−k": (1 - x) ** -s,
}
RECURRENCES = {
    "Motzkin's numbers": (1 - x - sympy.sqrt(1 - 2 * x - 3 * x**2)) / (2 * x**2),
    "derangements": sympy.exp(-x) / (1 - x),
    "involutions": sympy.exp(x + x**2 / 2),
}
JOBS = {
    "p(1000), from the finite product": coefficient(
        lambda: (geometric(*range(1, 1001)), x, 1000), 20, lambda: sympy.partition(1000)
    ),
    "p(10000), from the infinite product": coefficient(
        lambda: (sympy.Product(1 / (1 - x**k), (k, 1, oo)), x, 10000),
        4,
        lambda: sympy.partition(10000),
    ),
    "x^89643482 of a knapsack": coefficient(
        lambda: (geometric(12223, 12224, 36674, 61119, 85569), x, 89643482), 50, 1
    ),
    "MacMahon's 5×5 product at 2": coefficient(lambda: macmahon(5, 2), 50, 6210),
    "MacMahon's 8×8 product at t": coefficient(
        lambda: macmahon(8, t), 10, lambda: gfb.birkhoff(8).ehrhart_polynomial().as_expr()
    ),
    "Zeilberger's constant term, 7 variables": coefficient(lambda: zeilberger(7), 50, 332972640),
    "Π (1 + x_i·x_j), 8 variables": coefficient(
        lambda: (over_pairs(lambda a, b: 1 + a * b, 8), X[:8], [1] * 8), 20, 105
    ),
    **{
        f"Π 1/(1 − x_i·x_j) at {powers}": coefficient(
            lambda powers=powers: (over_pairs(lambda a, b: 1 / (1 - a * b), 7), X[:7], powers),
            20,
            7757,
        )
        for powers in ((7, 6, 5, 4, 3, 2, 1), (1, 2, 3, 4, 5, 6, 7))
    },
    "Dyson's constant term, 6 variables": coefficient(
        lambda: (Mul(*((1 - a / b) ** 2 for a, b in permutations(X[:6], 2))), X[:6], [0] * 6),
        4,
        7484400,
    ),
    "x^201 in a sum of 201 fractions": coefficient(
        lambda: (compositions(), x, 201),
        4,
        lambda: gfb.laurent(compositions(), x, 202).coeff(x, 201),
    ),
    "x^35000 for 10,000 dice": Job(
        last_digits, lambda: (sum(x**i for i in range(1, 7)) ** 10000, 35000), 4, by_exclusion
    ),
    "x^25000 in (1 + x³ + x^11)^5000": Job(
        last_digits, lambda: ((1 + x**3 + x**11) ** 5000, 25000), 4, by_multinomials
    ),
    "the 10,000th Catalan number": Job(
        last_digits,
        lambda: ((1 - sympy.sqrt(1 - 4 * x)) / (2 * x), 10000),
        4,
        lambda: sympy.catalan(10000) % 10**18,
    ),
    "cancelling the Todd formula of B_4 in two symbols": Job(
        gfb.cancel, todd_formula, 4, lambda: gfb.birkhoff(4).volume()
    ),
    "Ω for lecture hall partitions of length 8": Job(
        gfb.omega, lambda: lecture_hall(8), 4, lambda: 1 / Mul(*(1 - q**i for i in range(1, 16, 2)))
    ),
    "Ω for lecture hall partitions of length 12": Job(
        gfb.omega,
        lambda: lecture_hall(12),
        2,
        lambda: 1 / Mul(*(1 - q**i for i in range(1, 24, 2))),
    ),
    "Ω for the invariants of binary forms of degree 12": Job(
        invariants, lambda: (1 - u**2, [u ** (12 - 2 * i) for i in range(13)], 20), 4, lambda: 2634
    ),
    "Ω for the invariants of ternary quartics": Job(invariants, ternary_quartics, 1, lambda: 98),
    "the central Delannoy number for 300": coefficient(
        lambda: (1 / (1 - x - s - x * s), (x, s), (300, 300)),
        30,
        sum(math.comb(300, j) * math.comb(300 + j, j) for j in range(301)),
    ),
    **{
        f"a formula in n for {name}": Job(at_ten, lambda series=series: (series,), 12, lambda: True)
        for name, series in FORMULAS.items()
    },
    **{
        f"a recurrence for {name}": Job(
            lambda series: gfb.recurrence(series, x)[10],
            lambda series=series: (series,),
            12,
            lambda series=series: gfb.laurent_coefficient(series, x, 10),
        )
        for name, series in RECURRENCES.items()
    },
    "Ω for polygons of 12 sides": Job(
        lambda *arguments: gfb.cancel(gfb.omega(*arguments)),
        lambda: polygons(12),
        4,
        lambda: polygons_by_formula(12),
    ),
}
