"""A formula for the coefficients of a sum of series of hypergeometric type.

Such a series has a recurrence with two terms, a(n) = ρ(n)·a(n − m). So in each residue class modulo
m,

    a(origin + m·j) = a(origin) · c^j · Π (α)_j^e,

where (α)_j = α(α + 1)⋯(α + j − 1), and the α come from the zeros and the poles of ρ. Gauss's
formula Π_(p=1..q) (p/q)_j = (qj)!/q^(qj) turns full sets of fractions into factorials.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations_with_replacement
from typing import NamedTuple

import sympy

from ..._runtime.limits import MAX_SERIES_TERMS, check_size
from ..._runtime.messages import shown
from ..._runtime.trials import Inapplicable
from ..._series.lowest_terms import simplified
from .equations import WAVES, first_values, recurrence_of
from .first_cases import MOST_COMPARED, GeneralTerm
from .general_term import general_term, is_rational_in

# A rising factorial is moved by at most so many steps, each of which adds a factor to the formula.
_MOST_STEPS = 12
_J, _K = sympy.Dummy("j", integer=True), sympy.Dummy("k", integer=True)


class _Shape(NamedTuple):
    """The sequence ratio^j·Π (q·j)!^e·Π (α)_j^e, at the indices origin + step·j."""

    step: int
    origin: int
    ratio: sympy.Expr
    factorials: frozenset[tuple[int, int]]
    rising: frozenset[tuple[sympy.Expr, int]]


class _Part(NamedTuple):
    """From the index `start` on, a series has these multiples of shapes, plus a formula in k."""

    series: sympy.Expr
    start: int
    multiples: dict[_Shape, sympy.Expr]
    formula: sympy.Expr = sympy.S.Zero


def hypergeometric_terms(function: sympy.Expr, x: sympy.Symbol) -> list[GeneralTerm]:
    """Return sequences that add up to the coefficients, or raise Inapplicable."""
    # An error for a function with no series should speak of the whole.
    first_values(function, x, 1)
    for terms in _splittings(function, x):
        with suppress(Inapplicable):
            parts = [_part(term, x) for term in terms]
            starts = [part.start for part in parts]
            is_near = max(starts) - min(starts) <= MOST_COMPARED
            return [_joined(group, x) for group in ([parts] if is_near else zip(parts))]
    recurrence_of(function, x)
    raise Inapplicable(
        f"no formula is known for the coefficients of {shown(function)}, which is not seen to be a "
        "sum of series of hypergeometric type. gfb.recurrence gives a recurrence for them"
    )


def _splittings(function: sympy.Expr, x: sympy.Symbol) -> Iterator[list[sympy.Expr]]:
    """Yield ways to write it as a sum: multiplied out, whole, and in exponentials."""

    def terms_of(node: sympy.Expr) -> list[sympy.Expr]:
        if is_rational_in(node, x) and not node.is_polynomial(x):
            return [node]
        if node.is_Add:
            return [term for each in node.args for term in terms_of(each)]
        if node.is_Pow and node.base.is_Add and node.exp.is_Integer and 1 < node.exp <= _MOST_STEPS:
            factors = [node.base] * int(node.exp)
        elif node.is_Mul:
            factors = node.args
        else:
            return [node]
        total = sympy.S.One
        for own in map(terms_of, factors):
            check_size(
                "the number of series in a sum", len(own) * len(total.args), MAX_SERIES_TERMS
            )
            total = sympy.Add(*(a * b for a in sympy.Add.make_args(total) for b in own))
        return list(sympy.Add.make_args(total))

    def with_one_fraction(node: sympy.Expr) -> list[sympy.Expr]:
        rational, others = sympy.sift(
            terms_of(node), lambda term: is_rational_in(term, x), binary=True
        )
        return [sympy.Add(*rational), *others] if rational else list(others)

    yield (terms := with_one_fraction(function))
    if terms != [function]:
        yield [function]
    if function.has(*WAVES):

        def is_wave(node: sympy.Expr) -> bool:
            return isinstance(node, WAVES) and node.has(x)

        yield with_one_fraction(function.replace(is_wave, lambda node: node.rewrite(sympy.exp)))


def _part(series: sympy.Expr, x: sympy.Symbol) -> _Part:
    if is_rational_in(series, x):
        formula, k, first, early = general_term(series, x)
        return _Part(series, first + len(early), {}, formula.xreplace({k: _K}))
    (leading, *later), n, start = recurrence_of(series, x)
    if sum(each != 0 for each in later) > 1:
        # For a logarithm, a(k) is the coefficient of x^k in the rational function x·f', over k.
        if not is_rational_in(derivative := x * series.diff(x), x):
            raise Inapplicable("the recurrence has more than two terms")
        part = _part(derivative, x)
        return _Part(series, max(1, part.start), {}, part.formula / _K)
    step, values, multiples = len(later), first_values(series, x, start), {}
    for index, value in values.items():
        if index >= start - step:
            shape, multiple = _shaped(-later[-1] / leading, n, step, index)
            multiples[shape] = value * multiple
    return _Part(series, start - step, multiples)


def _shaped(rho: sympy.Expr, n: sympy.Symbol, step: int, first: int) -> tuple[_Shape, sympy.Expr]:
    """Return a shape and a rational function of j, whose product is 1 at `first` and follows ρ."""
    ratio, rising = sympy.S.One, Counter[sympy.Expr]()
    for factor in sympy.Mul.make_args(rho):
        base, exponent = factor.as_base_exp() if factor.has(n) else (factor, 1)
        polynomial = sympy.Poly(base.xreplace({n: first + step * (_J + 1)}), _J)
        if polynomial.degree() > 2:
            raise Inapplicable("the ratio of two coefficients has a factor of a high degree")
        ratio *= polynomial.LC() ** exponent
        for root, multiplicity in sympy.roots(polynomial).items():
            rising[-root] += multiplicity * int(exponent)
    rising, back = Counter({alpha: e for alpha, e in rising.items() if e}), first // step
    plain = (
        _Shape(step, first, simplified(ratio), frozenset(), frozenset(rising.items())),
        sympy.S.One,
    )
    if not all(
        a.is_Rational and abs(a) + abs(back) <= _MOST_STEPS and (a.q > 1 or a > 0) for a in rising
    ):
        return plain
    # Count j from the least index of the class that is not negative, and move each α into (0, 1].
    fractions, multiple = Counter[sympy.Rational](), sympy.S.One
    for alpha, e in rising.items():
        steps = math.ceil(alpha) - 1
        fractions[alpha - steps] += e
        multiple *= sympy.rf(_J + alpha - steps, steps - back) ** e
    factorials = {}
    for q in range(max((each.q for each in fractions), default=1), 0, -1):
        if e := fractions[sympy.Rational(1, q)]:
            factorials[q], ratio = e, ratio / sympy.Integer(q) ** (q * e)
            fractions.subtract({sympy.Rational(p, q): e for p in range(1, q + 1)})
    if any(fractions.values()):
        return plain
    # Factorials have no values at a negative j, so the constant is fixed further on.
    at = max(0, back)
    value = sympy.Mul(*(rho.xreplace({n: first + step * i}) for i in range(1, at - back + 1)))
    value /= ratio**at * math.prod(sympy.factorial(q * at) ** e for q, e in factorials.items())
    shape = _Shape(
        step, first % step, simplified(ratio), frozenset(factorials.items()), frozenset()
    )
    return shape, value * multiple / multiple.xreplace({_J: at})


def _joined(parts: Sequence[_Part], x: sympy.Symbol) -> GeneralTerm:
    sums = defaultdict[_Shape, sympy.Expr](lambda: sympy.S.Zero)
    for shape, multiple in (pair for part in parts for pair in part.multiples.items()):
        sums[shape] += multiple
    classes = defaultdict[int, Counter[int]](Counter)
    for shape, multiple in sums.items():
        classes[shape.step][shape.origin % shape.step] += _written(shape, multiple)
    formula = sympy.Add(
        *(part.formula for part in parts), *(_by_classes(*each) for each in classes.items())
    )
    # A shape has no value before its origin.
    stop = max(
        [*(part.start for part in parts), *(shape.origin - shape.step + 1 for shape in sums)]
    )
    values = first_values(sympy.Add(*(part.series for part in parts)), x, stop)
    first = min(values, default=stop)
    return GeneralTerm(
        formula, _K, first, [values.get(k, sympy.S.Zero) for k in range(first, stop)]
    )


def _by_classes(step: int, formulas: Counter[int]) -> sympy.Expr:
    cases = [(formula, sympy.Eq(_K % step, r)) for r, formula in sorted(formulas.items())]
    last = cases.pop()[0] if len(cases) == step else sympy.S.Zero
    return sympy.Piecewise(*cases, (last, True))


def _written(shape: _Shape, multiple: sympy.Expr) -> sympy.Expr:
    """Return the multiple of a shape in k, with binomial coefficients wherever three fit."""
    ratio, rising, binomials = shape.ratio, Counter(dict(shape.rising)), []
    factorials = Counter({q * _J: e for q, e in shape.factorials})
    for alpha in [each for each in rising if each.is_Integer and each > 0]:
        e = rising.pop(alpha)
        factorials[_J + alpha - 1] += e
        multiple /= sympy.factorial(alpha - 1) ** e
    doubled = []
    for alpha in sympy.ordered(rising):
        # (α)_j·(α + 1/2)_j = (2α)_2j/4^j.
        half = next((each for each in rising if sympy.expand(each - alpha) == sympy.S.Half), None)
        if half is not None and (e := rising[alpha]) == rising[half]:
            doubled.append(sympy.rf(2 * alpha, 2 * _J) ** e)
            rising[alpha], rising[half], ratio = 0, 0, ratio / sympy.Integer(4) ** e
    for alpha in sympy.ordered(rising):
        while rising[alpha] > 0 > factorials[_J]:
            is_alternating = ratio.could_extract_minus_sign()
            binomials.append(sympy.binomial(-alpha if is_alternating else _J + alpha - 1, _J))
            rising[alpha], factorials[_J] = rising[alpha] - 1, factorials[_J] + 1
            ratio = -ratio if is_alternating else ratio
    for low, high in combinations_with_replacement(list(sympy.ordered(factorials)), 2):
        while factorials[low + high] > 0 > max(factorials[low] + (low == high), factorials[high]):
            binomials.append(sympy.binomial(low + high, low))
            factorials.update([low, high])
            factorials[low + high] -= 1
    multiple, products = sympy.factor(multiple), []
    for top, e in factorials.items():
        for _ in range(abs(e)):
            # (2j)!·(2j + 1) is (2j + 1)!.
            own, sign = top, 1 if e > 0 else -1
            while _has_factor(multiple, own + 1, sign):
                own, multiple = own + 1, sympy.factor(multiple / (own + 1) ** sign)
            products.append((own, sign))

    # 4^j is 2^k, where k = 2j.
    root, power = sympy.root(abs(ratio), shape.step) if ratio.is_Rational else None, ratio**_J
    if shape.step > 1 and root is not None and root.is_Rational:
        power = sympy.sign(ratio) ** _J * root ** (shape.step * _J)

    def in_k(node: sympy.Expr) -> sympy.Expr:
        return node.xreplace({_J: (_K - shape.origin) / shape.step})

    others = (sympy.rf(alpha, _J) ** e for alpha, e in rising.items())
    rest = power * sympy.Mul(*binomials, *doubled, *others)
    written = (sympy.factorial(in_k(top)) ** sign for top, sign in products)
    return sympy.Mul(sympy.factor(in_k(multiple)), in_k(rest), *written)


def _has_factor(fraction: sympy.Expr, linear: sympy.Expr, sign: int) -> bool:
    """Tell whether a fraction in factors has this one above, or for the sign −1 below."""
    return bool(sign * fraction.as_powers_dict().get(linear.primitive()[1], 0) > 0)
