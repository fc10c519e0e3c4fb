"""Runs the programs that users would pick instead. Each returns seconds and an answer as text.

Normaliz and LattE are looked for on the PATH. barvinok needs an environment of its own, whose
Python is named by the variable BARVINOK_PYTHON.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import sympy
from flint import fmpz_poly

import gfbirkhoff as gfb
from gfbirkhoff._engines.methods.series import Series, degree_of
from gfbirkhoff._generating.writing import ehrhart_series
from gfbirkhoff._runtime.plans import execute

Result = tuple[float, str] | None
t = sympy.Symbol("t")


def _run(
    command: list[str], files: dict[str, str], result: str | None = None, most: float | None = None
) -> tuple[float, str]:
    # LattE litters its working folder.
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        start = time.perf_counter()
        done = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, check=True, timeout=most
        )
        seconds = time.perf_counter() - start
        return seconds, Path(folder, result).read_text() if result else done.stdout


def _normaliz(polytope: gfb.Polytope, goal: str, most: float | None = None) -> Result:
    if not shutil.which("normaliz"):
        return None
    text = polytope.to_normaliz().replace("HilbertSeries", goal)
    return normaliz_on(text, most)


def normaliz_on(text: str, most: float | None = None) -> tuple[float, str]:
    return _run(["normaliz", f"-x={os.cpu_count()}", "job"], {"job.in": text}, "job.out", most)


def normaliz_at_most(polytope: gfb.Polytope, seconds: float) -> Result:
    """Time the Ehrhart series, but stop after so many seconds."""
    try:
        return _normaliz(polytope, "HilbertSeries", seconds)
    except subprocess.TimeoutExpired:
        return seconds, ""


def normaliz_h_star(polytope: gfb.Polytope) -> Result:
    if (result := _normaliz(polytope, "HilbertSeries")) is None:
        return None
    is_empty = re.search(r"rank = 0\b", result[1])
    numerator = "" if is_empty else re.search(r"Hilbert series:\n(.*)", result[1])[1]
    return result[0], str(tuple(map(int, numerator.split())))


def normaliz_series(polytope: gfb.Polytope) -> Result:
    """Return the Ehrhart series, written as `Polytope.ehrhart_series` writes it."""
    if (result := _normaliz(polytope, "HilbertSeries")) is None:
        return None
    return result[0], series_in(result[1], polytope._support.stride)


def series_in(output: str, stride: int) -> str:
    found = re.search(r"(?:Hilbert|Ehrhart) series:\n(.*)\ndenominator.*\n(.*)", output)
    numerator, poles = fmpz_poly(list(map(int, found[1].split()))), Counter[int]()
    for degree, power in re.findall(r"(\d+): *(\d+)", found[2]):
        poles.update(dict.fromkeys(sympy.divisors(int(degree) // stride), int(power)))
    series = Series(fmpz_poly(numerator.coeffs()[::stride]), poles, stride)
    reduced = Series.from_values(series.values(degree_of(poles)), 0, poles, stride)
    return str(execute(ehrhart_series(reduced, sympy.Symbol("x")), "the series"))


def _normaliz_cone(
    kind: str, rows: list[list[int]], goal: str, most: float | None
) -> tuple[float, str]:
    """Run Normaliz on a cone whose first coordinate is the degree."""
    lines = [f"amb_space {len(rows[0])}", f"{kind} {len(rows)}"]
    lines += [*(" ".join(map(str, [*row[1:], row[0]])) for row in rows)]
    lines += [f"grading unit_vector {len(rows[0])}", goal]
    return normaliz_on("\n".join(lines), most)


def normaliz_series_of_rays(rays: list[list[int]], stride: int) -> str:
    return series_in(_normaliz_cone("cone", rays, "HilbertSeries NoGradingDenom", None)[1], stride)


def normaliz_of(
    vectors: list[list[int]], is_hull: bool, goal: str, most: float
) -> tuple[float, str]:
    """Give Normaliz the points, or the rows (b, a). Past the most seconds, its answer is empty."""
    wanted, pattern = {
        "series": ("HilbertSeries NoGradingDenom", ""),
        "count": ("NumberLatticePoints", r"(\d+) lattice points in polytope"),
        "volume": ("Multiplicity", r"multiplicity = (\d+)"),
        "facets": ("SupportHyperplanes", r"(\d+) support hyperplanes"),
        "vertices": ("ExtremeRays", r"(\d+) extreme rays"),
    }[goal]
    rows = [[1, *each] for each in vectors] if is_hull else vectors
    try:
        seconds, output = _normaliz_cone("cone" if is_hull else "inequalities", rows, wanted, most)
    except subprocess.TimeoutExpired:
        return most, ""
    return seconds, re.search(pattern, output)[1] if pattern else series_in(output, 1)


def normaliz_f_vector(polytope: gfb.Polytope) -> Result:
    """Normaliz starts with 1 for the empty face."""
    if (result := _normaliz(polytope, "FVector")) is None:
        return None
    numbers = re.search(r"f-vector:\n(.*)", result[1])[1].split()
    return result[0], str(tuple(map(int, numbers[1:])))


def normaliz_ehrhart(n: int) -> Result:
    if (result := _normaliz(gfb.birkhoff(n), "HilbertSeries")) is None:
        return None
    found = re.search(r"Hilbert polynomial:\n(.*)\nwith common denominator = (\d+)", result[1])
    terms = (sympy.Rational(c, found[2]) * t**k for k, c in enumerate(found[1].split()))
    return result[0], str(sum(terms))


def normaliz_volume(n: int) -> Result:
    result = _normaliz(gfb.birkhoff(n), "Multiplicity")
    return result and (result[0], re.search(r"multiplicity = (\d+)", result[1])[1])


def _has_latte() -> bool:
    # Its programs `count` and `integrate` have names too common to trust alone.
    return bool(shutil.which("latte-minimize"))


def latte_ehrhart(n: int) -> Result:
    if not _has_latte():
        return None
    seconds, output = _run(
        ["count", "--ehrhart-polynomial", "job"], {"job": gfb.birkhoff(n).to_latte()}
    )
    terms = re.findall(r"([+-]) ?([\d/]+) \* t\^(\d+)", output)
    return seconds, str(sum(sympy.Rational(sign + c) * t ** int(k) for sign, c, k in terms))


def latte_count(polytope: gfb.Polytope) -> Result:
    if not _has_latte():
        return None
    seconds, output = _run(["count", "job"], {"job": polytope.to_latte()}, "numOfLatticePoints")
    return seconds, output.strip()


def latte_file(path: Path) -> Result:
    if not _has_latte():
        return None
    seconds, output = _run(["count", "job"], {"job": path.read_text()}, "numOfLatticePoints")
    return seconds, output.strip()


def _chart(n: int, total: sympy.Expr) -> tuple[list[sympy.Symbol], sympy.Matrix]:
    """Return the entries outside the last row and column, and the whole matrix in terms of them."""
    inner = gfb.birkhoff(n - 1).variables
    rows = inner.row_join(sympy.Matrix([total - sum(inner[i, :]) for i in range(n - 1)]))
    return list(inner), rows.col_join(sympy.Matrix([[total - sum(rows[:, j]) for j in range(n)]]))


def latte_integral(n: int, integrand: sympy.Expr) -> Result:
    if not _has_latte():
        return None
    free, matrix = _chart(n, sympy.S.One)
    rows = [[entry.as_coeff_Add()[0], *(entry.coeff(x) for x in free)] for entry in matrix]
    lines = [[len(rows), len(free) + 1], *rows]
    polynomial = sympy.Poly(
        integrand.xreplace(dict(zip(gfb.birkhoff(n).variables, matrix, strict=True))), *free
    )
    files = {
        "job": "".join(" ".join(map(str, line)) + "\n" for line in lines),
        "f": str([[c, list(powers)] for powers, c in polynomial.terms()]).replace(" ", "") + "\n",
    }
    command = ["integrate", "--valuation=integrate", "--cone-decompose", "--monomials=f", "job"]
    seconds, output = _run(command, files)
    return seconds, re.search(r"Answer: *([\d/]+)", output)[1]


def barvinok_ehrhart(n: int) -> Result:
    if "BARVINOK_PYTHON" not in os.environ:
        return None
    free, matrix = _chart(n, t)
    conditions = " and ".join(f"{entry} >= 0" for entry in matrix)
    script = (
        "import islpy, sys, time; start = time.perf_counter()\n"
        "count = islpy.Set(sys.argv[1]).card(); print(time.perf_counter() - start)\n"
        f"for k in range({len(free) + 1}): print(count.eval_with_dict(dict(t=k)))"
    )
    output = _run(
        [os.environ["BARVINOK_PYTHON"], "-c", script, f"[t] -> {{ {free} : {conditions} }}"], {}
    )[1]
    seconds, *counts = output.split()
    return float(seconds), str(
        sympy.expand(sympy.interpolate(list(enumerate(map(int, counts))), t))
    )


def sympy_series(n: int) -> Result:
    tau = sympy.Symbol("tau")
    expression = sympy.sympify(gfb.birkhoff(n).generating_function().exponential())
    start = time.perf_counter()
    constant = sympy.series(expression, tau, 0, 1).removeO()
    return time.perf_counter() - start, str(sympy.expand(constant))


def import_sympy() -> Result:
    return min(_run([sys.executable, "-c", "import sympy"], {}) for _ in range(5))
