"""Random chains of SymPy's verbs, each applied to f and to the enumerated polynomial.

`python -m tests.chains COUNT [SEED]` tries so many, and prints how they ended.

A chain starts from an integer t, or from a symbol that gets its value on the way or at the end.
The two results are then compared at z = 1, at a point with zeros, and at a generic one. They may
differ only if the library has warned.
"""

import operator
import pickle
import signal
import sys
import warnings
from dataclasses import dataclass, replace
from functools import reduce

import symengine
import sympy
from hypothesis import strategies as st
from sympy import I, Rational
from sympy.vector import CoordSys3D

import gfbirkhoff as gfb
from tests.support import cases, enumerated, outcomes, print_tally, q, t
from tests.systems import systems

u, k = sympy.Symbol("u"), sympy.Symbol("k")
AXES = CoordSys3D("N")
positive = sympy.Symbol("p", positive=True)
NUMBERS = [1, 0, 2, -1, Rational(1, 2), I]
VALUES = [*NUMBERS, q, u, q**2, 1 / q, q * u, -q, 1 + q, sympy.exp(q), positive]
_MOST_POINTS = 30
_MOST_SECONDS = 20


@dataclass
class Given:
    """What a verb takes beside the expression. `other` is a second function, or its polynomial."""

    x: sympy.Symbol
    y: sympy.Symbol
    value: sympy.Expr
    number: sympy.Expr
    power: int
    point: dict
    other: sympy.Expr = None
    dilation: int = 0


def coefficient(e, g):
    """SymPy's own sums and products show a coefficient only once they are multiplied out."""
    if isinstance(e, gfb.GeneratingFunction):
        return e.coeff(g.x, g.power)
    if t in e.free_symbols:
        return gfb.laurent_coefficient(e, g.x, g.power)
    return sympy.expand(e).coeff(g.x, g.power)


def with_cse(e, g):
    names, (whole, _) = sympy.cse([e * (g.x + 1) + (g.x + 1) ** 2, e])
    return reduce(lambda result, pair: result.subs(*pair), reversed(names), whole)


def at(e, g):
    own = {z: value for z, value in g.point.items() if z in getattr(e, "variables", ())}
    return e.at(own) if len(own) == len(g.point) else e.xreplace(g.point)


def series(e, g):
    # `series` takes no zero for a variable that does not occur.
    return sympy.series(e, g.x, g.number, 2).removeO() if g.x in e.free_symbols else e


def integral(e, g):
    """For a symbolic t it stays an `Integral`, whose variable `xreplace` would replace too."""
    return sympy.integrate(e, (g.x, 1, 2)).as_dummy()


def expanded(e):
    """SymPy's `coeff` does not look into an `Integral`, of the enumerated polynomial either."""
    return sympy.expand(e.replace(lambda n: isinstance(n, sympy.Integral), lambda n: n.doit()))


def coefficient_of_a_sum(e, g):
    if not isinstance(e, gfb.GeneratingFunction):
        if t in e.free_symbols:
            raise Void  # SymPy's coeff of a product is 0 for a polynomial in brackets too.
        e = expanded(e)
    return (e + sympy.sin(g.x)).coeff(g.x if g.power < 2 else g.x * g.y, g.power % 2)


def in_a_power_of_t(e, g):
    if isinstance(e, gfb.GeneratingFunction):
        return e.coeff(g.x, (t if t in e.free_symbols else g.dilation) + g.power)
    if t in e.free_symbols:
        raise Void
    return expanded(e).coeff(g.x, g.dilation + g.power)


def collected(e, g):
    if t in e.free_symbols:
        raise Void
    whole = e if isinstance(e, gfb.GeneratingFunction) else expanded(e)
    return sympy.collect(whole, g.x, evaluate=False).get(g.x, sympy.S.Zero)


def by_its_fractions(e, g):
    """Take a coefficient of the formula in t, which must hold for t = 0 too."""
    whole = e.at(dict.fromkeys(e.variables, q)) if isinstance(e, gfb.GeneratingFunction) else e
    whole = whole.xreplace(dict.fromkeys(g.point, q))
    is_lazy = isinstance(whole, gfb.GeneratingFunction) and whole.free_symbols <= {q, t}
    return gfb.laurent_coefficient(whole.to_sympy() if is_lazy else whole, q, g.power)


def by_symengine(e, g):
    if not isinstance(e, gfb.GeneratingFunction):
        return u * e
    symbol = symengine.Symbol("u")
    products = [symbol * e] if g.power else map(operator.mul, [symbol], [e])
    return sympy.sympify(next(iter(products)))


VERBS = {
    "subs": lambda e, g: e.subs(g.x, g.value),
    "subs a z": lambda e, g: e.subs(g.x, g.y),
    "subs all": lambda e, g: e.subs(g.point, simultaneous=True),
    "xreplace": lambda e, g: e.xreplace({g.x: g.value, g.y: g.number}),
    "at": at,
    "diff": lambda e, g: sympy.diff(e, g.x),
    "diff twice": lambda e, g: e.diff(g.x, g.y),
    "diff in q": lambda e, g: e.diff(q, 1 + g.power % 3),
    "coeff": coefficient,
    "laurent_coefficient": lambda e, g: gfb.laurent_coefficient(e, g.x, g.power, at=g.number),
    "coeff of a power in t": in_a_power_of_t,
    "laurent": lambda e, g: gfb.laurent(e * g.x**2, g.x, g.power, at=g.number).removeO(),
    "inverted": lambda e, g: e.xreplace({g.x: 1 / g.y}),
    "plus": lambda e, g: e + g.value * g.x,
    "plus another": lambda e, g: g.other * g.number - e,
    "plus, by SymPy": lambda e, g: sympy.Add(sympy.Mul(2, e), g.other, g.x),
    "plus a sine": lambda e, g: sympy.sin(g.x) + e,
    "plus a quotient": lambda e, g: e - sympy.exp(g.y) / (3 + g.x),
    "plus its square": lambda e, g: e + e**2,
    "coeff of a sum": coefficient_of_a_sum,
    "collect, as a dictionary": collected,
    "coefficient of the fractions": by_its_fractions,
    "Subs, done": lambda e, g: sympy.Subs(e, g.x, g.number).doit(),
    "Derivative, done": lambda e, g: sympy.Derivative(e, g.x).doit(),
    "Sum, done": lambda e, g: sympy.Sum(e.xreplace({g.x: k}), (k, 1, 2)).doit(),
    "lcm": lambda e, g: sympy.lcm(e, g.x + 7) * sympy.gcd(e, g.x + 7) / (g.x + 7),
    "Array": lambda e, g: sympy.derive_by_array(e, [g.x])[0] + sympy.Array([e])[0],
    "linsolve": lambda e, g: next(iter(sympy.linsolve([k - e], k)))[0],
    "solve for a factor": lambda e, g: sympy.solve((e + 7) / k - 1, k)[0],
    "vector": lambda e, g: (e * AXES.i).dot(AXES.i),
    "quaternion": lambda e, g: (e * sympy.Quaternion(1, 2, 3, 4)).c,
    "SymEngine": by_symengine,
    "times": lambda e, g: (g.x + g.value) * e,
    "times another": lambda e, g: e * g.other,
    "over a symbol": lambda e, g: e / g.x,
    "over a sum": lambda e, g: e / (3 + g.x),
    "over another": lambda e, g: e / (5 + g.other),
    "squared": lambda e, g: e**2,
    "expand": lambda e, g: sympy.expand(e),
    "factor": lambda e, g: sympy.factor(e),
    "cancel": lambda e, g: sympy.cancel(e),
    "together": lambda e, g: sympy.together(e),
    "simplify": lambda e, g: sympy.simplify(e),
    "apart": lambda e, g: sympy.apart(e, g.x),
    "collect": lambda e, g: sympy.collect(e, g.x),
    "Poly": lambda e, g: sympy.Poly(e, g.x).diff(g.x).as_expr(),
    "limit": lambda e, g: sympy.limit(e, g.x, g.number),
    "series": series,
    "integrate": integral,
    "Sum": lambda e, g: sympy.Sum(e.subs(g.x, k), (k, 1, 2)).doit(deep=False),
    "Matrix": lambda e, g: (sympy.Matrix([[e, 1], [g.x, 2]]) ** 2).det(method="berkowitz"),
    "cse": with_cse,
    "pickle": lambda e, g: pickle.loads(pickle.dumps(e)),
    "rebuilt": lambda e, g: e.replace(lambda n: n.args, lambda n: n.func(*n.args)),
}


def roots(e, g):
    """Return the least polynomial with the solutions as its roots, after the others get values."""
    rest = {
        s: sympy.prime(n + 1)
        for n, s in enumerate(sorted(g.point.keys() | {q, u, positive}, key=str))
    }
    rest.pop(g.x)
    solutions = sympy.solve(e.xreplace(rest), g.x)
    return sympy.Mul(*((7 - root).evalf(30) for root in solutions))


def poles(e, g):
    """Return 1 if SymPy finds a pole at 0, where the expression has no value."""
    e = e.xreplace(dict.fromkeys(e.free_symbols - {g.x}, 2))
    if not isinstance(e, gfb.GeneratingFunction) or not e._combination.has_monomial_factors:
        e = sympy.expand(e)
    return sympy.S(int(0 in sympy.singularities(e, g.x)))


def assumptions(e, g):
    """What f claims of itself must hold of the polynomial."""
    e = e.xreplace(dict.fromkeys([*g.point, q, u], positive))
    claims = "zero", "positive", "nonnegative", "real", "integer", "finite"
    return {name: getattr(e, f"is_{name}") for name in claims}


def numerically(modules):
    def verb(e, g):
        symbols = [*g.point, q, u, positive]
        near = [1 + (n + 1) ** 2 / 10**5 for n in range(len(symbols))]
        if modules is None:
            return e.evalf(subs=dict(zip(symbols, near, strict=True)))
        return sympy.sympify(
            sympy.lambdify(symbols, e.doit(), modules)(*near)
            if e.has(sympy.Integral)
            else sympy.lambdify(symbols, e, modules, cse=g.power == 1)(*near)
        )

    return verb


def printed(e, g):
    for printer in (str, sympy.latex, sympy.pretty, sympy.mathml):
        assert printer(e)
    names = vars(sympy) | {"GeneratingFunction": gfb.GeneratingFunction}
    return eval(sympy.srepr(e), names)


# These end a chain, once t has its value.
ENDINGS = {
    "nothing": lambda e, g: e,
    "doit": lambda e, g: e.doit(),
    "degree": lambda e, g: sympy.S(sympy.degree(k**2 * (e + 7), k)),
    "solve": roots,
    "singularities": poles,
    "assumptions": assumptions,
    "evalf": numerically(None),
    "lambdify": numerically("numpy"),
    "mpmath": numerically("mpmath"),
    "printers": printed,
}


@st.composite
def chains(draw):
    """Return a case, t, whether it is the interior, the steps, and when t gets its value."""
    small = (cases(3) | systems(3).filter(lambda each: each.width > 1)).filter(
        lambda each: len(each.points()) <= _MOST_POINTS
    )
    solid = small.filter(lambda each: each.polytope.dimension > 0)
    signed = systems(2).filter(lambda each: min(map(min, each.points()), default=0) < 0)
    case = draw(solid | signed | small)
    interior = draw(st.sampled_from([False] * 5 + [True]))
    dilation = draw(st.sampled_from([3, 2, 4] if interior else [2, 1, 0, 2, 1, 3]))
    while dilation > 1 and len(case.chosen_points(dilation, interior)) > _MOST_POINTS:
        dilation -= 1
    z = list(case.polytope.generating_function().variables)
    symbols, values = st.sampled_from([*z, q, q]), st.sampled_from(VALUES).map(sympy.sympify)
    arguments = st.builds(
        Given,
        symbols,
        symbols,
        values,
        st.sampled_from(NUMBERS[:3]).map(sympy.sympify),
        st.sampled_from([1, 0, 2, -1]),
        st.fixed_dictionaries(dict.fromkeys(z, st.sampled_from([sympy.S.One, q]) | values)),
    )
    steps = draw(st.lists(st.tuples(st.sampled_from([*VERBS]), arguments), min_size=1, max_size=4))
    ending = draw(st.sampled_from([*ENDINGS])), draw(arguments)
    return case, dilation, interior, steps, ending, draw(st.integers(-2, len(steps)))


class Void(Exception):
    """The polynomial itself has no result to compare with."""


def _expected(verb, polynomial, arguments):
    try:
        result = verb(polynomial, arguments)
    except Exception as error:
        raise Void from error
    unevaluated = sympy.Limit, sympy.AccumBounds, sympy.nan, sympy.zoo, sympy.oo, -sympy.oo
    if isinstance(result, sympy.Basic) and result.has(*unevaluated):
        raise Void
    return result


def outcome(*chain, judge=None):
    """Return "agreed", "warned", "raised" or "void", or else what is wrong."""
    with warnings.catch_warnings(record=True, action="always") as given:
        end = (judge or _outcome)(*chain)
    ours = [each for each in given if each.category in (gfb.PoleWarning, UserWarning)]
    is_about_f = any("generating function" in str(each.message) for each in ours)
    return f"warned, and then {end.split(':')[0].lower()}" if is_about_f else end


def _outcome(case, dilation, interior, steps, ending, when):
    f = case.polytope.generating_function(t if when > 0 else dilation, interior=interior)
    polynomial = enumerated(case, dilation, interior)
    others = case.polytope.generating_function(1), enumerated(case, 1)
    try:
        for number, (name, g) in enumerate([*steps, ending]):
            verb, g = (VERBS | ENDINGS)[name], replace(g, dilation=dilation)
            polynomial = _expected(verb, polynomial, replace(g, other=others[1]))
            if number == when:
                f = f.subs(t, dilation)
            f = verb(f, replace(g, other=others[0]))
        return _compared(f, polynomial, [*steps[0][1].point, q, u, positive])
    except Void:
        return "void"
    except (ValueError, TypeError, NotImplementedError, sympy.BasePolynomialError) as error:
        return f"raised: {name}, {type(error).__name__}"


def _compared(ours, expected, symbols):
    if isinstance(expected, dict):
        known = (name for name, claim in ours.items() if None not in (claim, expected[name]))
        wrong = [name for name in known if ours[name] != expected[name]]
        return f"WRONG: it claims {wrong}" if wrong else "agreed"
    generic = [Rational(sympy.prime(n + 3), 7) for n in range(len(symbols))]
    with_zeros = [n % 3 for n in range(len(symbols) - 1)] + [2]
    for values in (generic, [1] * len(symbols), with_zeros):
        point = dict(zip(symbols, values, strict=True))
        wanted = expected.subs(point).doit().evalf(30)
        if not wanted.is_finite:
            continue
        try:
            found = ours.subs(point).doit().evalf(30)
        except ValueError:
            # A quotient whose divisor cancels in the polynomial may be refused where it is 0.
            if values is generic:
                raise
            continue
        if not (found.is_finite and abs(found - wanted) < 1e-9 * (1 + abs(wanted))):
            return f"WRONG: {found} for {wanted} at {values}"
    return "agreed"


def run_chains(count, first, judge=outcome):
    """Return the outcome of each of so many distinct chains."""
    return outcomes(chains(), judge, count, first, key=repr)


class _TimeIsUp(BaseException):
    pass


def _in_time(*chain):
    """SymPy's solve, integrate and simplify can take very long on the polynomial too."""

    def stop(number, frame):
        names = set()
        while frame:
            names.add(frame.f_code.co_name)
            frame = frame.f_back
        raise _TimeIsUp("_expected" in names)

    signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, _MOST_SECONDS, 1)
    try:
        result = _outcome(*chain)
    except _TimeIsUp as late:
        result = "void" if late.args[0] else "NO ANSWER"
    except Exception as error:
        result = f"CRASHED: {error!r}"
    signal.setitimer(signal.ITIMER_REAL, 0)
    return result


def _reported(*chain):
    result = outcome(*chain, judge=_in_time)
    if result[0].isupper():
        print(result, *chain, sep=" | ", flush=True)
    return result


if __name__ == "__main__":
    print_tally(run_chains(int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0, _reported))
