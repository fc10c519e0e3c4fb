"""What each command computes, and how its result reads in each format."""

from __future__ import annotations

import json
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import sympy

from .._polytopes.polyhedron import Polyhedron
from .._polytopes.polytope import Polytope
from .inputs import integers

_JSON_VERSION = 1

Output = Iterator[str]


@dataclass(frozen=True)
class Command:
    run: Callable[[Polytope, Namespace], Output]
    summary: str
    options: tuple[str, ...]
    examples: tuple[str, ...]
    # The name of the formula that ends its arguments, if one does.
    last: str = ""
    # What it does with a set that is unbounded, if it takes one.
    on_polyhedron: Callable[[Polyhedron, Namespace], Output] | None = None


def _envelope(polytope: Polytope | Polyhedron, args: Namespace) -> dict[str, Any]:
    return {
        "format": "gfbirkhoff-result",
        "version": _JSON_VERSION,
        "command": args.command,
        "polytope": repr(polytope)[1:-1],
        "dimension": polytope.dimension,
    }


def _result(polytope: Polytope | Polyhedron, args: Namespace, value: Any, **fields: Any) -> Output:
    """Show the value, or in JSON the fields."""
    if args.format == "json":
        yield json.dumps(_envelope(polytope, args) | fields) + "\n"
    else:
        yield (sympy.latex(value) if args.format == "latex" else str(value)) + "\n"


def _ehrhart(polytope: Polytope, args: Namespace) -> Output:
    if polytope._support.is_unimodular:
        polynomial = polytope.ehrhart_polynomial(method=args.method)
    elif (quasi := polytope.ehrhart_quasipolynomial(method=args.method)).period == 1:
        polynomial = quasi.constituent(0)
    else:
        formula = quasi.as_expr()
        return _result(
            polytope, args, formula, quasipolynomial=str(formula), period=str(quasi.period)
        )
    coefficients = [str(coefficient) for coefficient in reversed(polynomial.all_coeffs())]
    expression = polynomial.as_expr()
    return _result(
        polytope, args, expression, polynomial=str(expression), coefficients=coefficients
    )


def _hilbert_series(polyhedron: Polyhedron, args: Namespace) -> Output:
    grading = polyhedron.grading if args.grading is None else integers(args.grading, "--grading")
    series = polyhedron.hilbert_series(grading)
    return _result(polyhedron, args, series, series=str(series), grading=list(map(str, grading)))


def _basis(given: Polytope | Polyhedron, args: Namespace) -> Output:
    cone = given.cone() if isinstance(given, Polytope) else given
    return _listed(cone, args, cone.hilbert_basis(), {})


def _function_of_polyhedron(polyhedron: Polyhedron, args: Namespace) -> Output:
    if args.expand or (args.t, args.root) != (None, None):
        raise ValueError("-t, --root and --expand have no meaning for a set that is unbounded")
    function = polyhedron.generating_function()
    return _result(polyhedron, args, function, expression=str(function))


def _series(polytope: Polytope, args: Namespace) -> Output:
    if args.grading is not None:
        raise ValueError("--grading has a meaning only for a set that is unbounded")
    expression = polytope.ehrhart_series(method=args.method)
    series = polytope._ehrhart.series("auto")  # It is the one just found.
    fields = {
        "series": str(expression),
        "stride": str(series.stride),
        "numerator": list(map(str, series.numerator.coeffs())),
        "cyclotomic": {str(order): power for order, power in series.poles.items()},
    }
    return _result(polytope, args, expression, **fields)


def _volume(polytope: Polytope, args: Namespace) -> Output:
    volume = polytope.volume(args.measure, method=args.method)
    return _result(polytope, args, volume, measure=args.measure, volume=str(volume))


def _hstar(polytope: Polytope, args: Namespace) -> Output:
    vector = polytope.h_star_vector(method=args.method)
    return _result(polytope, args, vector, h_star=list(map(str, vector)))


def _faces(polytope: Polytope, args: Namespace) -> Output:
    vector = polytope.f_vector()
    return _result(polytope, args, vector, f_vector=list(map(str, vector)))


def _count(polytope: Polytope, args: Namespace) -> Output:
    count = polytope.count_lattice_points(args.t, interior=args.interior)
    return _result(polytope, args, count, t=str(args.t), interior=args.interior, count=str(count))


def _points(polytope: Polytope, args: Namespace) -> Output:
    return _listed(
        polytope, args, polytope.lattice_points(args.t, interior=args.interior), {"t": str(args.t)}
    )


def _sample(polytope: Polytope, args: Namespace) -> Output:
    return _listed(
        polytope, args, polytope.sample(args.samples, args.t, seed=args.seed), {"t": str(args.t)}
    )


def _listed(
    polytope: Polytope | Polyhedron, args: Namespace, points: Iterable[Any], fields: dict[str, Any]
) -> Output:
    if args.format == "latex":
        yield from (sympy.latex(sympy.Matrix(point)) + "\n" for point in points)
    elif args.format == "text":
        yield from (json.dumps(point) + "\n" for point in points)
    else:
        # One document, written as the points come.
        yield json.dumps(_envelope(polytope, args) | fields | {"points": []})[:-2]
        for k, point in enumerate(points):
            yield ("," if k else "") + "\n" + json.dumps(_portable(point))
        yield "\n]}\n"


def _portable(entries: Any) -> Any:
    """Write as strings the integers that other JSON readers would round."""
    if isinstance(entries, tuple):
        return [_portable(entry) for entry in entries]
    return entries if abs(entries) < 2**53 else str(entries)


def _gf(polytope: Polytope, args: Namespace) -> Output:
    function = polytope.generating_function(args.t, root=args.root)
    if args.expand:
        if args.t is None:
            raise ValueError("--expand goes together with -t: only an integer t gives monomials")
        polynomial = function.expand()
        return _result(polytope, args, polynomial, t=str(args.t), expression=str(polynomial))
    if args.format == "latex":
        return _result(polytope, args, function.to_sympy())
    text = str(function.to_symengine())
    t = "t" if args.t is None else str(args.t)
    return _result(polytope, args, text, t=t, term_count=str(function.term_count), expression=text)


def _integrate(polytope: Polytope, args: Namespace) -> Output:
    integrand = str(args.integrand)
    if args.mean:
        mean = polytope.mean(args.integrand)
        return _result(polytope, args, mean, integrand=integrand, mean=str(mean))
    value = polytope.integrate(args.integrand, args.measure)
    return _result(
        polytope, args, value, integrand=integrand, measure=args.measure, integral=str(value)
    )


def _sum(polytope: Polytope, args: Namespace) -> Output:
    total = polytope.sum(args.integrand, args.t, interior=args.interior)
    fields = {"t": "t" if args.t is None else str(args.t), "interior": args.interior}
    return _result(polytope, args, total, summand=str(args.integrand), **fields, sum=str(total))


def _verify(polytope: Polytope, args: Namespace) -> Output:
    verified = polytope.verify(args.t)
    return _result(polytope, args, verified, t=str(args.t), verified=verified)


def _export(polytope: Polytope, args: Namespace) -> Output:
    yield polytope.to_latte() if args.format == "latte" else polytope.to_normaliz()


COMMANDS = {
    "ehrhart": Command(
        _ehrhart,
        "the Ehrhart polynomial or quasi-polynomial",
        ("method",),
        ("ehrhart 4", "ehrhart 6 --zero 0,0", "ehrhart --cry 5 --format latex"),
    ),
    "series": Command(
        _series,
        "the Ehrhart series, or the Hilbert series of an unbounded set",
        ("method", "grading"),
        (
            "series --magic 4",
            'series 3 --where "x_0_0 + x_1_1 + x_2_2 = 1"',
            'series --where "0 <= a <= b/2 <= c/3"',
        ),
        on_polyhedron=_hilbert_series,
    ),
    "basis": Command(
        _basis,
        "the Hilbert basis of a cone, or of the cone over a polytope",
        (),
        ('basis --where "0 <= b <= 3*a"', "basis --magic 3"),
        on_polyhedron=_basis,
    ),
    "volume": Command(
        _volume,
        "the volume",
        ("measure", "method"),
        ("volume 5 --measure normalized", "volume --mask mask.txt"),
    ),
    "hstar": Command(_hstar, "the h*-vector", ("method",), ("hstar 4",)),
    "faces": Command(
        _faces,
        "the f-vector: the numbers of faces of the dimensions 0 to d",
        (),
        ("faces 4", "faces --cry 5 --format json"),
    ),
    "count": Command(
        _count,
        "the number of lattice points",
        ("t", "interior"),
        ("count 5 -t 100", "count --table table.csv", "count --flow arcs.csv --netflow 3,0,0,-3"),
    ),
    "points": Command(
        _points,
        "the lattice points, one on each line",
        ("t", "interior"),
        ("points --rows 1,2 --columns 2,1", "points 3 -t 2"),
    ),
    "sample": Command(
        _sample,
        "exactly uniform random lattice points, one on each line",
        ("t", "samples", "seed"),
        (
            "sample --table table.csv -n 10 --seed 1",
            "sample --rows 2,2,1 --columns 2,2,1 --upper 1",
        ),
    ),
    "gf": Command(
        _gf,
        "the generating function",
        ("symbolic t", "root", "expand"),
        ("gf 3 --root 2", "gf 2 -t 5 --expand"),
        on_polyhedron=_function_of_polyhedron,
    ),
    "integrate": Command(
        _integrate,
        "the integral of a polynomial in x_i_j",
        ("measure", "mean"),
        ('integrate 3 "x_0_0**2"', 'integrate 3 --mean "(x_0_0 + x_1_1 + x_2_2)^4"'),
        last="INTEGRAND",
    ),
    "sum": Command(
        _sum,
        "the sum of a polynomial in x_i_j over the lattice points",
        ("symbolic t", "interior"),
        ('sum 3 "x_0_0*x_1_1"', 'sum --rows 3,4 --columns 2,5 -t 1 "x_0_0^2"'),
        last="POLYNOMIAL",
    ),
    "verify": Command(_verify, "a check against direct enumeration", ("t",), ("verify 4 -t 2",)),
    "export": Command(
        _export,
        "an input file for LattE or Normaliz",
        (),
        ("export 4 --format latte", "export --cry 5 --format normaliz"),
    ),
}
