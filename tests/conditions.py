"""Random conditions, and their solutions by trying every point of a box in plain Python."""

import random
from itertools import product
from unittest import mock

import sympy

import gfbirkhoff as gfb
from gfbirkhoff._polytopes import solution_set

VARIABLES, PARAMETERS = sympy.symbols("x y z"), sympy.symbols("a b c")
GRID = range(-3, 6)


def affine(chooser, symbols, reach=2):
    chosen = chooser.sample(symbols, min(len(symbols), chooser.randint(1, 3)))
    numbers = [k for k in range(-reach, reach + 1) if k] + [1, -1] * 2
    return sum(chooser.choice(numbers) * s for s in chosen) + chooser.randint(-2, 2)


def expression(chooser, symbols):
    first = affine(chooser, symbols)
    second = affine(chooser, symbols)
    modulus = chooser.randint(2, 4)
    return chooser.choice(
        [
            *[lambda: first] * 10,
            lambda: affine(chooser, symbols, 4),
            lambda: first / 2 + second / 3,
            lambda: sympy.Abs(first, evaluate=False) + second,
            lambda: -sympy.Abs(first, evaluate=False) * (-1) ** modulus,
            lambda: sympy.Max(first, second, evaluate=False),
            lambda: sympy.Min(first, second, evaluate=False) - sympy.Abs(symbols[0]),
            lambda: sympy.floor(first / modulus) + second,
            lambda: sympy.ceiling(first / modulus),
            lambda: sympy.Mod(first, chooser.choice([modulus, -modulus]), evaluate=False),
        ]
    )()


def formula(chooser, symbols, depth):
    if not depth or chooser.random() < 0.6:
        kind = chooser.choice(["<", "<=", "<=", ">=", ">=", ">", "==", "!="])
        return sympy.Rel(expression(chooser, symbols), chooser.randint(-1, 2), kind)
    kind = chooser.choice([sympy.And, sympy.Or, sympy.Or, sympy.Implies, sympy.Xor, sympy.Nand])
    return kind(*(formula(chooser, symbols, depth - 1) for _ in range(2)))


def random_condition(seed):
    """Return a list of conditions, its variables and parameters, and each variable's two bounds."""
    chooser = random.Random(seed)
    variables, parameters = VARIABLES[: chooser.randint(1, 3)], PARAMETERS[: chooser.randint(0, 3)]

    def bound(constant):
        return constant + sum(
            chooser.choice([0, 0, 1, 1, -1]) * p for p in parameters[: 1 + seed % 3]
        ) * int(chooser.random() < 0.7)

    bounds = [
        (sympy.S(bound(chooser.randint(-3, 1))), sympy.S(bound(chooser.randint(0, 4))))
        for _ in variables
    ]
    box = [
        each
        for x, (low, high) in zip(variables, bounds, strict=True)
        for each in (low <= x, x <= high)
    ]
    others = [
        formula(chooser, [*variables, *parameters], 1 + seed % 2)
        for _ in range(chooser.randint(1, 2))
    ]
    return [*box, *others], variables, parameters, bounds


def in_python(node, symbols):
    """Return an exact function of integers. It shares no code with the library."""
    from fractions import Fraction
    from math import ceil, floor, prod

    rules = {
        sympy.Add: lambda *a: sum(a),
        sympy.Mul: lambda *a: prod(a),
        sympy.Pow: lambda base, k: Fraction(base) ** k,
        sympy.Abs: abs,
        sympy.Max: max,
        sympy.Min: min,
        sympy.floor: floor,
        sympy.ceiling: ceil,
        sympy.Mod: lambda a, m: a % m,
        sympy.And: lambda *a: all(a),
        sympy.Or: lambda *a: any(a),
        sympy.Not: lambda a: not a,
        sympy.Xor: lambda *a: sum(a) % 2,
        sympy.Implies: lambda a, b: b or not a,
        sympy.Lt: lambda a, b: a < b,
        sympy.Le: lambda a, b: a <= b,
        sympy.Gt: lambda a, b: a > b,
        sympy.Ge: lambda a, b: a >= b,
        sympy.Eq: lambda a, b: a == b,
        sympy.Ne: lambda a, b: a != b,
    }
    node = sympy.S(node)
    if node in symbols:
        k = symbols.index(node)
        return lambda point: point[k]
    if node.is_Atom:
        value = (
            bool(node)
            if not node.is_Rational
            else node.p
            if node.q == 1
            else Fraction(node.p, node.q)
        )
        return lambda point: value
    if isinstance(node, sympy.Piecewise):
        cases = [(in_python(value, symbols), in_python(test, symbols)) for value, test in node.args]
        return lambda point: next(value(point) for value, test in cases if test(point))
    rule, parts = rules[node.func], [in_python(each, symbols) for each in node.args]
    return lambda point: rule(*(part(point) for part in parts))


def check_by_enumeration(seed, points=25):
    """Compare the count, and for some seeds a sum, at random places of the grid."""
    conditions, variables, parameters, bounds = random_condition(seed)
    chooser, symbols = random.Random(seed), (*parameters, *variables)
    holds = in_python(sympy.And(*conditions, evaluate=False), symbols)
    own = [s for s in symbols if s in variables or sympy.Tuple(*conditions).has(s)]
    weight = (
        affine(chooser, own) * affine(chooser, own) + own[0] / 3 if seed % 4 == 0 else sympy.S.One
    )
    # A small region is listed, and that would leave its cases untested.
    with mock.patch.object(solution_set, "_MOST_TESTED", 1000 * (seed % 3 == 0) - 1):
        found = gfb.count(conditions, variables)
    total = found if weight == 1 else gfb.summation(weight, conditions, variables)
    grid = list(product(GRID, repeat=len(parameters)))
    count_at, total_at, weight_at = (in_python(each, symbols) for each in (found, total, weight))
    for values in chooser.sample(grid, min(points, len(grid))):
        ends = ([in_python(end, parameters)(values) for end in pair] for pair in bounds)
        box = product(*(range(low, high + 1) for low, high in ends))
        listed = [point for point in box if holds((*values, *point))]
        assert count_at(values) == len(listed), (seed, values)
        assert total_at(values) == sum(weight_at((*values, *point)) for point in listed), (
            seed,
            values,
        )
    if not parameters:
        assert sorted(gfb.solutions(conditions, variables)) == listed, seed
        zs = sympy.symbols(f"z_:{len(variables)}")
        primes = {z: sympy.prime(k) for k, z in enumerate(zs, 1)}
        at_primes = sum(sympy.prod(map(sympy.Pow, (2, 3, 5), point)) for point in listed)
        assert (
            gfb.cancel(gfb.generating_function(conditions, variables)).subs(primes) == at_primes
        ), seed
    return found


def kostant(roots):
    """Return the condition for the ways to write a vector as a sum of these, and its variables."""
    xs, bs = sympy.symbols(f"x:{len(roots)}"), sympy.symbols(f"b:{len(roots[0])}")
    sums = (sum(root[i] * x for root, x in zip(roots, xs, strict=True)) for i in range(len(bs)))
    return [*map(sympy.Eq, sums, bs), *(x >= 0 for x in xs)], xs


def roots_of_a(n):
    """The positive roots of A_n, in the basis of the simple ones."""
    return [[int(i <= k <= j) for k in range(n)] for i in range(n) for j in range(i, n)]


def roots_of_b(n):
    return roots_of_a(n) + [
        [(i <= k) + (j <= k) for k in range(n)] for j in range(n) for i in range(j)
    ]


def distinct_squares(n, total, diagonals):
    """Return the condition for squares with distinct positive entries, and its variables."""
    square = sympy.Matrix(n, n, lambda i, j: sympy.Symbol(f"x_{i}_{j}"))
    lines = [*square.tolist(), *square.T.tolist()]
    lines += [square.diagonal(), square[:, ::-1].diagonal()] * diagonals
    cells = list(square)
    distinct = [sympy.Ne(x, y) for k, x in enumerate(cells) for y in cells[:k]]
    return [
        *(sympy.Eq(sum(line), total) for line in lines),
        *(x > 0 for x in cells),
        *distinct,
    ], cells
