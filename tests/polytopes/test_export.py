import re
import shutil
import subprocess

import pytest
import sympy
from hypothesis import given

import gfbirkhoff as gfb
from tests.support import is_thorough
from tests.systems import period_of, systems

a, b, x = sympy.symbols("a b x")
POLYTOPES = {
    "birkhoff": gfb.birkhoff(3),
    "face": gfb.face(["1110", "1110", "1111", "0011"]),
    "forced zeros": gfb.face(["111", "111", "001"]),
    "table": gfb.transportation([5, 0, 10, 4], [10, 5, 4], ["111", "111", "111", "011"]),
    "flow": gfb.flow([(0, 1), (0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [3, 1, 0, -4]),
    "bounds": gfb.transportation([5, 6, 4], [7, 3, 5], lower={(0, 0): 1}, upper=3),
    "forced bounds": gfb.transportation(
        [4, 2, 3], [3, 3, 3], upper={(0, 0): 2, (0, 1): 1, (0, 2): 1}
    ),
    "cycles": gfb.flow([(0, 1, 3), (1, 0), (1, 1, 2), (1, 2), (2, 0, 2)], [1, 0, -1]),
    "empty by bounds": gfb.transportation([3, 1], [2, 2], upper=1),
    "point": gfb.face(["01", "11"]),
    "empty": gfb.face(["10", "10"]),
    "magic": gfb.magic(3),
    "symmetric": gfb.symmetric(3),
    "signed": gfb.polytope([2 * a >= -1, b >= a, a + 3 * b <= 2]),
    "a fraction": gfb.polytope([sympy.Eq(3 * a, 1)]),
    "empty, with a ray at t = 0": gfb.polytope([a >= 1, a <= 0, b >= 0]),
    "empty, with a line at t = 0": gfb.polytope([a >= 1, a <= 0], [a, b]),
}
each_polytope = pytest.mark.parametrize("polytope", POLYTOPES.values(), ids=POLYTOPES)


def run(folder, *command):
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def test_the_texts():
    segment = gfb.flow([(0, 1), (0, 1)], [2, -2])
    assert segment.to_latte() == "2 3\n2 -1 -1\n-2 1 1\nlinearity 2 1 2\nnonnegative 2 1 2\n"
    assert segment.to_normaliz() == (
        "amb_space 3\nequations 2\n1 1 -2\n-1 -1 2\ngrading\n0 0 1\nHilbertSeries\nNoGradingDenom\n"
    )


def series_by_normaliz(polytope, folder):
    """Run the file exactly as it is written."""
    (folder / "job.in").write_text(polytope.to_normaliz())
    assert run(folder, "normaliz", "job").returncode == 0
    found = re.search(
        r"Hilbert series:\n(.*)\ndenominator.*\n(.*)", (folder / "job.out").read_text()
    )
    numerator = sum(int(c) * x**k for k, c in enumerate(found[1].split()))
    factors = re.findall(r"(\d+): *(\d+)", found[2])
    return numerator / sympy.Mul(*((1 - x ** int(k)) ** int(power) for k, power in factors))


@pytest.mark.skipif(not shutil.which("normaliz"), reason="needs Normaliz")
@each_polytope
def test_normaliz_gives_our_series(polytope, tmp_path):
    assert sympy.cancel(series_by_normaliz(polytope, tmp_path) - polytope.ehrhart_series()) == 0


@pytest.mark.skipif(not shutil.which("normaliz"), reason="needs Normaliz")
@given(system=systems(2).filter(lambda each: is_thorough() or period_of(each) <= 12))
def test_normaliz_gives_our_series_for_any_system(system, tmp_path_factory):
    theirs = series_by_normaliz(system.polytope, tmp_path_factory.mktemp("normaliz"))
    assert gfb.cancel(theirs - system.polytope.ehrhart_series()) == 0


@pytest.mark.skipif(not shutil.which("latte-minimize"), reason="needs LattE")
@each_polytope
def test_latte_gives_our_count(polytope, tmp_path):
    (tmp_path / "job").write_text(polytope.to_latte())
    run(tmp_path, "count", "job")  # It writes 0 for an empty polytope, and exits with 1.
    assert int((tmp_path / "numOfLatticePoints").read_text()) == polytope.count_lattice_points()
