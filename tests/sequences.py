"""Checks formulas in n and recurrences against series that are multiplied out in mpmath.

Usage: python -m tests.sequences COUNT
"""

import random
import signal
import sys
from collections import Counter

import mpmath
import sympy

import gfbirkhoff as gfb

x, y, k, n = sympy.symbols("x y k n")
TERMS, DIGITS, MOST_SECONDS = 31, 120, 20
VALUES = {y: sympy.Rational(17, 23), k: sympy.Rational(-31, 19)}
HALF = sympy.S.Half


def number(value):
    return mpmath.mpmathify(sympy.S(value).subs(VALUES).evalf(DIGITS))


def times(a, b):
    return [mpmath.fdot(a[: m + 1], b[m::-1]) for m in range(TERMS)]


def composed(taylor, inner):
    """Return Σ taylor(j)·(inner − inner(0))^j, by Horner's rule."""
    rest, total = [0, *inner[1:]], [0] * TERMS
    for j in reversed(range(TERMS)):
        total = times(total, rest)
        total[0] += taylor(j)
    return total


def listed(node):
    """Return the first coefficients of a function that is written with no pole at 0."""
    if not node.has(x):
        return [number(node)] + [0] * (TERMS - 1)
    if node == x:
        return [0, 1] + [0] * (TERMS - 2)
    if node.is_Add:
        return [sum(each) for each in zip(*map(listed, node.args), strict=True)]
    if node.is_Mul or (node.is_Pow and node.exp.is_Integer and node.exp > 1):
        first, second = (
            node.as_two_terms() if node.is_Mul else (node.base, node.base ** (node.exp - 1))
        )
        return times(listed(first), listed(second))
    inner = listed(node.base if node.is_Pow else node.args[-1])
    c, fac, power = inner[0], mpmath.factorial, number(node.exp) if node.is_Pow else None
    rules = {
        sympy.Pow: lambda j: mpmath.binomial(power, j) * mpmath.power(c, power - j),
        sympy.exp: lambda j: mpmath.exp(c) / fac(j),
        sympy.log: lambda j: -((-1 / c) ** j) / j if j else mpmath.log(c),
        sympy.sin: lambda j: mpmath.sin(c + j * mpmath.pi / 2) / fac(j),
        sympy.cos: lambda j: mpmath.cos(c + j * mpmath.pi / 2) / fac(j),
        sympy.sinh: lambda j: (mpmath.cosh if j % 2 else mpmath.sinh)(c) / fac(j),
        sympy.cosh: lambda j: (mpmath.sinh if j % 2 else mpmath.cosh)(c) / fac(j),
        # These have arguments that are 0 at x = 0.
        sympy.atan: lambda j: j % 2 and mpmath.mpf((-1) ** (j // 2)) / j,
        sympy.atanh: lambda j: j % 2 and mpmath.mpf(1) / j,
        sympy.besseli: lambda j: abs(rules[sympy.besselj](j)),
        sympy.asinh: lambda j: (-1) ** (j // 2) * rules[sympy.asin](j),
        sympy.asin: lambda j: j % 2 and mpmath.binomial(j - 1, j // 2) / 2 ** (j - 1) / j,
        sympy.besselj: lambda j: mpmath.besselj(number(node.order), 0, derivative=j) / fac(j),
    }
    return composed(rules[node.func], inner)


def random_series(chooser):
    def constant():
        plain = [1, 1, 1, -1, -1, 2, -2, 3, -4, HALF]
        return chooser.choice(
            [
                *plain,
                *plain,
                y,
                y,
                y + 1,
                sympy.sqrt(2),
                sympy.I,
                1 + sympy.sqrt(3),
                sympy.cos(sympy.pi / 7),
                sympy.pi,
            ]
        )

    def small():
        powers = chooser.choice([[1], [1], [1], [2], [3], [1, 2], [1, 2], [1, 3]])
        return sum(constant() * x**j for j in powers)

    def fraction():
        return (constant() + small()) / sympy.prod(
            (1 - small()) ** chooser.choice([1, 1, 1, 2]) for _ in range(chooser.randint(1, 2))
        )

    def function():
        inner = chooser.choice(
            [*[small] * 5, lambda: x / (1 - x), lambda: 1 - sympy.sqrt(1 - 4 * x)]
        )()
        exponent = chooser.choice([HALF, -HALF, 3 * HALF, sympy.Rational(1, 3), k, -k, k / 2 + 1])
        unary = [
            sympy.exp,
            sympy.exp,
            sympy.sin,
            sympy.cos,
            sympy.cosh,
            sympy.sinh,
            sympy.atan,
            sympy.asin,
        ]
        return chooser.choice(
            [
                *(each(inner) for each in unary),
                *[(1 + inner) ** exponent] * 5,
                (2 - inner) ** exponent,
                sympy.log(1 + inner),
                # SymPy would take a minus out, and leave a quotient with a pole.
                sympy.besselj(
                    chooser.randint(0, 2), inner * (-1) ** inner.could_extract_minus_sign()
                ),
                (2 / (1 + sympy.sqrt(1 + inner))) ** chooser.choice([1, 2, k]),
            ]
        )

    return chooser.choice(
        [
            *[fraction] * 3,
            *[lambda: function() * x ** chooser.choice([0, 0, 1, 3])] * 3,
            lambda: (constant() + small()) * function(),
            lambda: function() + function(),
            lambda: function() + fraction(),
            lambda: function() * function(),
            lambda: function() ** 2,
            lambda: function() / (1 - x),
        ]
    )()


def outcome(seed):
    """Return what became of one formula, or for an odd seed of one recurrence."""
    chooser = random.Random(seed)
    series, shift = sympy.S(random_series(chooser)), chooser.choice([0, 0, 0, 1, 2])
    try:
        with gfb.config(limit=10):
            found = (
                gfb.recurrence(series, x)
                if seed % 2
                else gfb.laurent_coefficient(series / x**shift, x, n)
            )
    except ValueError as error:
        return "too large" if isinstance(error, gfb.TooLargeError) else "refused"
    with mpmath.workdps(DIGITS):
        expected = listed(series)
        if seed % 2:
            rule = found.recurrence.rhs.subs(VALUES)
            values = [each.subs(VALUES).evalf(DIGITS) for each in found.initial]
            for m in range(len(values), TERMS):
                known = {found.y(j): value for j, value in enumerate(values)}
                values.append(
                    sympy.expand(
                        rule.xreplace({found.n: sympy.Integer(m)}).xreplace(known).evalf(DIGITS)
                    )
                )
        else:
            rule, expected = found.subs(VALUES), expected[shift:]
            values = [rule.subs(n, m) for m in range(len(expected))]
        for m, (value, right) in enumerate(zip(values, expected, strict=False)):
            assert abs(number(value) - right) <= 1e-40 * (1 + abs(right)), (seed, series, m)
    return "agreed"


def in_time(seed):
    """The time includes that for the formula's values."""
    signal.alarm(MOST_SECONDS)
    try:
        return outcome(seed)
    except TimeIsUp:
        return "no answer"
    finally:
        signal.alarm(0)


class TimeIsUp(BaseException):
    pass


def stop(*_):
    raise TimeIsUp


if __name__ == "__main__":
    signal.signal(signal.SIGALRM, stop)
    kinds = "formula", "recurrence"
    tally = Counter((kinds[seed % 2], in_time(seed)) for seed in range(int(sys.argv[1])))
    print(sorted(tally.items()))
