"""Our side of each benchmark. `python benchmarks/jobs.py NAME` measures one, in a new process."""

from __future__ import annotations

import io
import json
import os
import random
import re
import resource
import runpy
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from importlib import import_module
from itertools import combinations, permutations
from pathlib import Path
from typing import Any

import coefficient_jobs
import sympy

import gfbirkhoff as gfb

x = gfb.birkhoff(6).variables
X = sympy.Symbol("x")
INTEGRAND = x[0, 0] ** 2 * x[0, 1] * x[2, 3]
SUMMAND = x[0, 0] ** 2 * x[0, 1] * x[2, 1]
TABLE_5 = [100, 200, 300, 400, 500], [150, 250, 350, 450, 300]
TABLE_6 = [1213, 2309, 3407, 4519, 5623, 6733], [3119, 3467, 3803, 4127, 4463, 4825]
TABLE_4_20 = [290, 300, 310, 300], [*range(50, 60), *range(61, 71)]
HAIR_AND_EYES = [220, 215, 93, 64], [108, 286, 71, 127]
CIRCULANT = sympy.Matrix(5, 5, lambda i, j: sympy.Symbol(f"a{(j - i) % 5}"))
ROOT = Path(__file__).parent.parent
_SHAPES = json.loads((ROOT / "tests" / "data" / "bounds_and_shapes.json").read_text())
_NAMES = "finches", "lizards", "mammals", "birthdays", "2×100 table", "3×20 table", "4×15 table"
SHAPES = dict(zip(_NAMES, _SHAPES["published"] + _SHAPES["thin"], strict=True))
SHAPES["4×20 table"] = dict(zip(("rows", "columns"), TABLE_4_20, strict=True))
SHAPES["4×4 table with bounds"] = {
    "rows": [7213, 6309, 8407, 5519],
    "columns": [6119, 7467, 5803, 8059],
    "upper": [[2000 + (4 * i + j) ** 3 % 17 * 113 for j in range(4)] for i in range(4)],
}
LATTE_EXAMPLES = {
    "hickerson-12": "hickerson/hickerson-12",
    "HivePolytopeMinutes1": "mcallister/HivePolytopeMinutes1",
}
# A job is repeated for about this long, unless its first call took a minute.
_REPEAT_SECONDS, _MOST_REPEATS = 8, 12


def ehrhart(n: int, method: str = "auto", **options: Any) -> sympy.Poly:
    with gfb.config(**options):
        return gfb.birkhoff(n).ehrhart_polynomial(method=method)


def load_kernels() -> None:
    package = Path(gfb.__file__).parent
    for path in package.rglob("*_kernel.py"):
        import_module(".".join(path.relative_to(package.parent).with_suffix("").parts))


def without_diagonal(n: int, cells: int) -> gfb.Polytope:
    return gfb.birkhoff(n).face([(k, k) for k in range(cells)])


def facet_of(n: int) -> gfb.Polytope:
    return without_diagonal(n, 1)


def complete(netflow: Sequence[int]) -> gfb.Polytope:
    return gfb.flow(list(combinations(range(len(netflow)), 2)), list(netflow))


def shape(name: str, transposed: bool = False) -> gfb.Polytope:
    rows, columns, upper = map(SHAPES[name].get, ("rows", "columns", "upper"))
    if transposed:
        rows, columns = columns, rows
        upper = list(zip(*upper, strict=True)) if isinstance(upper, list) else upper
    return gfb.transportation(rows, columns, upper=upper)


def count_of(name: str, transposed: bool = False, **options: Any) -> int:
    with gfb.config(**options):
        return shape(name, transposed).count_lattice_points()


alternating_signs = runpy.run_path(ROOT / "examples" / "alternating_signs.py")["alternating_signs"]


def volume_by_polynomial(polytope: Callable[..., gfb.Polytope], *arguments: int) -> sympy.Expr:
    """Compute the whole Ehrhart polynomial, and return the normalized volume as its check."""
    polynomial = polytope(*arguments).ehrhart_polynomial()
    return polynomial.LC() * sympy.factorial(polynomial.degree())


def traces(n: int, t: int) -> sympy.Expr:
    """Compute the distribution, and return the number of all points as its check."""
    return gfb.birkhoff(n).weight_polynomial(sympy.eye(n), t).subs("q", 1)


def refused(job: Callable[[], Any]) -> bool:
    try:
        job()
    except gfb.TooLargeError:
        return True
    return False


def facet(method: str) -> sympy.Poly:
    return facet_of(6).ehrhart_polynomial(method=method)


def facet_by_limit() -> int:
    """Return the number of the facet's vertices, each of which has a summand."""
    sympy.core.cache.clear_cache()
    degenerate = gfb.birkhoff(5).generating_function().degenerate([(0, 0)])
    return len(gfb.laurent_coefficient(degenerate, sympy.Symbol("s"), 0).args)


@cache
def series_of_b5() -> sympy.Expr:
    return gfb.birkhoff(5).ehrhart_series()


def function(n: int, t: Any = None, **options: Any) -> gfb.GeneratingFunction:
    return gfb.birkhoff(n).generating_function(t, **options)


def lazy_algebra() -> bool:
    """B_12 has 3·10^19 terms, so none of this can build them."""
    sympy.core.cache.clear_cache()
    f, g = function(12), function(12, root=0)
    results = {f, g, f + 1, f * g, f.diff(f.variables[0, 0]), f.at({(0, 0): X})}
    return len(set(map(str, results))) >= 5 and f != g and hash(f - g) == hash(-(g - f))


def constant_term(n: int) -> sympy.Expr:
    sympy.core.cache.clear_cache()
    rewritten = function(n).at(sympy.Matrix(n, n, lambda i, j: sympy.exp(X * i * j)))
    return gfb.laurent_coefficient(rewritten, X, 0)


def second_derivative(n: int) -> sympy.Expr:
    sympy.core.cache.clear_cache()
    f = function(n)
    return f.diff(f.variables[0, 0], f.variables[1, 1]).subs(f.variables, sympy.ones(n))


def is_facet_by_constant_term(n: int) -> bool:
    sympy.core.cache.clear_cache()
    limit = gfb.laurent_coefficient(function(n).at({(0, 0): X}), X, 0)
    return limit == facet_of(n).generating_function()


def magic_squares_of_order_three(t: int) -> sympy.Integer:
    sympy.core.cache.clear_cache()
    f, (u, v) = function(3, t), sympy.symbols("u v")
    return f.subs(f.variables, [[u, 1, v], [1, u * v, 1], [v, 1, u]]).coeff(u, t).coeff(v, t)


def permanent() -> sympy.Expr:
    sympy.core.cache.clear_cache()
    return function(5, 1).subs(function(5).variables, CIRCULANT)


def chamber() -> sympy.Integer:
    found = gfb.transportation(*HAIR_AND_EYES).chamber()
    return found.polynomial(*found.point.values())


def tables(margins: tuple[list[int], list[int]], scale: int = 1) -> int:
    # The added 1 keeps a larger table from being a dilation of the smaller.
    rows, columns = ([scale * margin + (scale > 1) for margin in side] for side in margins)
    return gfb.transportation(rows, columns).count_lattice_points()


def integral_by_kernel() -> sympy.Expr:
    """So small a job uses the kernel only if a larger one has loaded it."""
    import_module("gfbirkhoff._engines.cones.moment_sum_kernel")
    return gfb.birkhoff(4).integrate(INTEGRAND)


def with_checkpoint(n: int) -> sympy.Expr:
    with tempfile.TemporaryDirectory() as folder:
        return ehrhart(n, checkpoint=Path(folder, "run.json"))


@cache
def cluster() -> Any:
    from distributed import Client

    return Client(threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")


def condorcet(candidates: int) -> gfb.Polytope:
    """The shares of the orders of preference, where the first candidate loses no duel."""
    orders = list(permutations(range(candidates)))
    shares = sympy.symbols(f"p:{len(orders)}", nonnegative=True)

    def margin(other: int) -> sympy.Expr:
        signs = (1 if order.index(0) < order.index(other) else -1 for order in orders)
        return sympy.Add(*map(sympy.Mul, signs, shares))

    wins = (margin(other) >= 0 for other in range(1, candidates))
    return gfb.polytope([sympy.Eq(sum(shares), 1), *wins], shares)


def knapsack(coins: int) -> int:
    """Return the number of ways to pay 10^12 with so many coins, whose values have seven digits."""
    values = (1000003, 2718281, 3141592, 1414213, 1732050, 2236067, 2645751)[:coins]
    amounts = sympy.symbols(f"a:{coins}", nonnegative=True)
    total = sympy.Eq(sum(map(sympy.Mul, values, amounts)), 1)
    return gfb.polytope([total]).count_lattice_points(10**12)


@cache
def dense_relations(equations: int, size: int) -> tuple[list[sympy.Eq], Sequence[sympy.Symbol]]:
    draw, symbols = random.Random(0), sympy.symbols(f"v:{size}", nonnegative=True)
    rows = ([draw.randint(1, 9) for _ in symbols] for _ in range(equations))
    sides = ((sympy.Add(*map(sympy.Mul, a, symbols)), sum(a)) for a in rows)
    return [sympy.Eq(*pair, evaluate=False) for pair in sides], symbols


@cache
def doubly_stochastic(n: int) -> list[list[Fraction]]:
    """Return a mean of so many random permutation matrices that no entry is 0."""
    draw, counts = random.Random(0), [[0] * n for _ in range(n)]
    for _ in range(15 * n):
        weight = draw.randint(1, 10**9)
        for row, j in zip(counts, draw.sample(range(n), n), strict=True):
            row[j] += weight
    return [[Fraction(count, sum(counts[0])) for count in row] for row in counts]


def scaled(polytope: gfb.Polytope, t: int) -> gfb.Polytope:
    """Return tP, for a program that counts only at t = 1."""
    return gfb.Polytope(polytope._constraints.less(t, {}))


def latte_example(name: str) -> Path:
    """LattE's own examples are no part of this project. LATTE_EXAMPLES names their folder."""
    return Path(os.environ["LATTE_EXAMPLES"], LATTE_EXAMPLES[name])


JOBS: dict[str, Callable[[], Any]] = {
    **{name: job.timed() for name, job in coefficient_jobs.JOBS.items()},
    **{f"magic({n})": lambda n=n: gfb.magic(n).ehrhart_series() for n in (4, 5, 6)},
    **{f"symmetric({n})": lambda n=n: gfb.symmetric(n).ehrhart_series() for n in (7, 8)},
    "condorcet 4": lambda: condorcet(4).ehrhart_series(),
    "symmetric(6) at t = 1000": lambda: gfb.symmetric(6).count_lattice_points(1000),
    **{
        name: lambda name=name: gfb.read_polytope(latte_example(name)).count_lattice_points()
        for name in LATTE_EXAMPLES
    },
    "the f-vector of B_5": lambda: gfb.birkhoff(5).f_vector(),
    "all faces of B_4": lambda: sum(face.dimension >= 0 for face in gfb.birkhoff(4).faces()),
    "decomposing a dense 100×100 matrix": lambda: sum(
        gfb.birkhoff(100).decompose(doubly_stochastic(100)).values()
    ),
    "refusing the f-vector of B_8": lambda: refused(gfb.birkhoff(8).f_vector),
    "B_9": partial(ehrhart, 9),
    "B_9 from a file": lambda: (
        gfb.read_polytope(io.StringIO(gfb.birkhoff(9).to_latte())).ehrhart_polynomial().as_expr()
    ),
    "refusing magic(9)": lambda: refused(gfb.magic(9).ehrhart_series),
    **{
        f"refusing {m} dense equations in 200 variables": lambda m=m: refused(
            gfb.polytope(*dense_relations(m, 200)).count_lattice_points
        )
        for m in (5, 20, 50)
    },
    "B_3, symbolic": partial(ehrhart, 3, "symbolic"),
    "B_4": partial(ehrhart, 4),
    "B_5": partial(ehrhart, 5),
    "B_5, symbolic": partial(ehrhart, 5, "symbolic"),
    "B_6, symbolic": partial(ehrhart, 6, "symbolic"),
    "the limit s → 0 for a facet of B_5": facet_by_limit,
    "x^1001 in sin(x)·cos(x)": lambda: gfb.laurent_coefficient(
        sympy.sin(X) * sympy.cos(X), X, 1001
    ),
    "x^(10^18) in the Ehrhart series of B_5": lambda: gfb.laurent_coefficient(
        series_of_b5(), X, 10**18
    ),
    "+, *, diff, at, ==, hash and printing for B_12": lazy_algebra,
    "the constant term of f at exp(τc) for B_10": partial(constant_term, 10),
    "a second derivative at z = 1 for B_8": partial(second_derivative, 8),
    "the sum of x_0_0·x_1_1 over B_8": lambda: gfb.birkhoff(8).sum(x[0, 0] * x[1, 1]),
    "s⁰ in f at z_0_0 = s for B_8": partial(is_facet_by_constant_term, 8),
    "3×3 magic squares at t = 300, by subs and coeff": partial(magic_squares_of_order_three, 300),
    "equals for two roots of B_5": lambda: function(5, root=0).equals(function(5, root=1)),
    "equals by evaluation, B_5": lambda: function(5, interior=True).equals(
        function(5, sympy.Symbol("t") - 5) * sympy.prod(function(5).variables)
    ),
    "the permanent of a 5×5 circulant": permanent,
    "traces of B_5, symbolic t": lambda: (
        gfb.birkhoff(5).weight_polynomial(sympy.eye(5), sympy.Symbol("t")).subs({"t": 3, "q": 2})
    ),
    "a sum over B_4": lambda: sympy.LC(gfb.birkhoff(4).sum(SUMMAND)),
    "a sum over B_6": lambda: sympy.LC(gfb.birkhoff(6).sum(SUMMAND)),
    "the chamber of a 4×4 table": chamber,
    "B_5, cones": partial(ehrhart, 5, "cones"),
    "B_6, cones": partial(ehrhart, 6, "cones"),
    "B_7, cones": partial(ehrhart, 7, "cones"),
    "a facet of B_6, cones": partial(facet, "cones"),
    "CRY_10, cones": lambda: (
        gfb.cry(10).ehrhart_polynomial(method="cones").LC() * sympy.factorial(45)
    ),
    "volume of B_6, cones": lambda: gfb.birkhoff(6).volume("normalized", method="cones"),
    "a monomial over B_4": lambda: gfb.birkhoff(4).integrate(INTEGRAND),
    "a monomial over B_4, kernel loaded": integral_by_kernel,
    "mean of trace^10 over B_6": lambda: gfb.birkhoff(6).mean(x.trace() ** 10),
    "mean of a monomial over B_6": lambda: gfb.birkhoff(6).mean(
        x[0, 0] * x[1, 1] * x[2, 3] * x[4, 4]
    ),
    "traces of B_5 at t = 30": lambda: gfb.birkhoff(5).weight_polynomial(sympy.eye(5), 30),
    "CRY_9": partial(volume_by_polynomial, gfb.cry, 9),
    "CRY_15": partial(volume_by_polynomial, gfb.cry, 15),
    "CRY_20": partial(volume_by_polynomial, gfb.cry, 20),
    "the netflow (1, …, 1, −40)": lambda: complete([1] * 40 + [-40]).count_lattice_points(),
    "2ρ of A_14": lambda: complete(range(14, -15, -2)).count_lattice_points(),
    "a facet of B_9": partial(volume_by_polynomial, facet_of, 9),
    "a facet of B_10": partial(volume_by_polynomial, facet_of, 10),
    "B_8 with two zeros": partial(volume_by_polynomial, without_diagonal, 8, 2),
    "mean of x_0_0²·x_0_1·x_2_1 over B_8": lambda: gfb.birkhoff(8).mean(SUMMAND),
    "mean of x_0_0³ over B_9": lambda: gfb.birkhoff(9).mean(x[0, 0] ** 3),
    "traces of B_7 at t = 10": partial(traces, 7, 10),
    "traces of B_10 at t = 4": partial(traces, 10, 4),
    "refusing CRY_60": lambda: refused(gfb.cry(60).ehrhart_polynomial),
    "refusing a facet of B_20": lambda: refused(facet_of(20).ehrhart_polynomial),
    "refusing a 30×30 table": lambda: refused(partial(tables, ([*range(85, 115)],) * 2)),
    **{name: partial(count_of, name) for name in SHAPES},
    **{f"{name}, transposed": partial(count_of, name, True) for name in SHAPES},
    "mammals, one worker": partial(count_of, "mammals", workers=1),
    "mammals, Dask": lambda: count_of("mammals", executor=cluster()),
    "5×5 alternating sign matrices": partial(volume_by_polynomial, alternating_signs, 5),
    "10,000 samples, finches": lambda: len(shape("finches").sample(10_000)),
    "10,000 samples, hair and eyes": lambda: len(gfb.transportation(*HAIR_AND_EYES).sample(10_000)),
    "B_10": partial(ehrhart, 10),
    "B_10, one worker": partial(ehrhart, 10, workers=1),
    "B_10, two workers": partial(ehrhart, 10, workers=2),
    "B_11": partial(ehrhart, 11),
    "B_11, checkpoint": partial(with_checkpoint, 11),
    "B_11, Dask": lambda: ehrhart(11, executor=cluster()),
    "4×4 table": partial(tables, HAIR_AND_EYES),
    "5×5 table": partial(tables, TABLE_5),
    "6×6 table": partial(tables, TABLE_6),
    "6×6 table, margins × 10^6": partial(tables, TABLE_6, 10**6),
}


def peak_megabytes() -> float:
    # On Linux, getrusage would count the memory of the process that started this one.
    status = Path("/proc/self/status")
    if status.exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


_PLANNING = tuple(
    f"gfbirkhoff.{part}"
    for part in (
        "_engines.counting",
        "_geometry",
        "_generating.values.sizes",
    )
)


def forget_plans() -> None:
    """Empty the library's caches of estimates, so that a repeated job is planned like a new one."""
    for name, module in list(sys.modules.items()):
        if name.startswith(_PLANNING):
            for member in vars(module).values():
                getattr(member, "cache_clear", int)()


def written(answer: Any) -> str:
    """This is not timed, since SymPy imports 16 more modules when it builds its first sum."""
    return str(answer.as_expr() if isinstance(answer, sympy.Poly) else answer)


def measure(job: Callable[[], Any], seconds: float = _REPEAT_SECONDS) -> dict[str, Any]:
    def timed() -> tuple[float, Any]:
        forget_plans()
        start = time.perf_counter()
        answer = job()
        return time.perf_counter() - start, answer

    first, answer = timed()
    repeats = max(first < 60, min(_MOST_REPEATS, int(seconds / first)))
    return {
        "first": first,
        "warm": min((timed()[0] for _ in range(repeats)), default=first),
        "megabytes": peak_megabytes(),
        "compiled": "numba" in sys.modules,
        "answer": written(answer),
    }


if __name__ == "__main__":
    print(json.dumps(measure(JOBS[sys.argv[1]])))
    if cluster.cache_info().currsize:
        cluster().close()
