"""The objects in data/pickles, where each release has a file. Never rewrite one.

Usage: python -m tests.pickled FILE, to pin a release.
"""

import io
import pickle
import sys
from pathlib import Path

import sympy

import gfbirkhoff as gfb


def samples():
    square, q = gfb.birkhoff(3).generating_function(), sympy.Symbol("q")
    table = gfb.transportation([2, 3, 4], [4, 1, 4], ["111", "011", "111"])
    flow = gfb.flow([(0, 1), (0, 1), (1, 2), (0, 2), (2, 3)], [2, 0, 0, -2])
    blocks = gfb.face(["1110000", "1110000", "1111000", "0001000", *["0000111"] * 3])
    bounded = gfb.transportation([3, 2], [2, 2, 1], lower=[[0, 1, 0], [0, 0, 0]], upper=2)
    zeros = [(0, 0), (0, 1), (1, 2), (0, 2)]
    careless = gfb.birkhoff(4).generating_function(2).restrict(zeros, dict.fromkeys(zeros, 1))
    a, b = sympy.symbols("a b", nonnegative=True)
    u, v = sympy.symbols("u v")
    triangle, coins = (gfb.polytope([k * a + 3 * b <= 1]) for k in (2, 10007))
    return {
        "a polytope": table,
        "a flow polytope": flow,
        "B_3": square,
        "with a root": gfb.cry(4).generating_function(2, root=1),
        "a table": table.generating_function(2 * sympy.Symbol("n", positive=True)),
        "a flow": flow.generating_function(1),
        "blocks": blocks.generating_function(1),
        "empty": gfb.face(["10", "10"]).generating_function(),
        "a point": gfb.birkhoff(1).generating_function(3),
        "restricted": square.restrict([(0, 0), (0, 1)]),
        "restricted twice": blocks.generating_function(2)
        .restrict([(0, 0), (4, 4)])
        .restrict([(1, 1)]),
        "restricted to nothing": square.restrict([(0, 0), (0, 1), (0, 2)]),
        "restricted with weights": careless,
        "and then without": careless.restrict([(2, 1)]),
        "a combination": square - square.variables[0, 0] * square.restrict([(1, 1)]).subs("t", 2),
        "interior": table.generating_function(interior=True),
        "a float": square / 3.0 + q / square.variables[0, 1] * square,
        "a slice": bounded.generating_function(2).coeff(square.variables[0, 0]),
        "with bounds": bounded.generating_function(interior=True),
        "two shapes": square + gfb.birkhoff(2).generating_function(1),
        "zero": square - square,
        "a derivative": square.at({(0, 0): q, (1, 1): sympy.exp(q)}).diff(q, 2),
        "a slice for any t": square.at({(0, 0): q, (1, 1): q}).coeff(q, 2),
        "with a polynomial": (1 + q * square.variables[0, 1]) * square + q,
        "a quotient": square.diff(square.variables[0, 0]) / square,
        "arcs": gfb.ArcList([(1, 2, 5), (2, 3, None)], [1, 2, 3, 4], {1: -3, 3: 3}),
        "a rational polytope": triangle,
        "magic squares": gfb.magic(3).face([(0, 0)]),
        "its function": triangle.generating_function(),
        "a shifted term": list(triangle.generating_function())[-1],
        "a quasi-polynomial": triangle.ehrhart_quasipolynomial(),
        "one with a long period": coins.ehrhart_quasipolynomial(),
        "a chamber": flow.chamber(),
        "a term": next(iter(square)),
        "a term of a flow": next(iter(flow.generating_function(4))),
        "a hull": gfb.convex_hull([(0, 0), (2, 1), (1, 3), (1, 1)]),
        "a cone": gfb.cone([(1, 0, 1), (0, 1, 1), (-1, -1, 2)]),
        "a polyhedron with a line": gfb.polyhedron([u + v >= 1]),
        "a graded cone": gfb.read_polyhedron(io.StringIO("amb_space 2 nonnegative grading 2 3")),
        "a sum of quasi-polynomials": 2 * triangle.ehrhart_quasipolynomial() - 1,
        "a chamber with floors": next(gfb.chambers([u >= 0, 2 * u <= v], [u])),
        "a count with a parameter": gfb.count([u >= 0, 3 * u < v], [u]),
        "functions": [getattr(gfb, name) for name in FUNCTIONS],
    }


FUNCTIONS = [
    "birkhoff",
    "cancel",
    "config",
    "flow",
    "laurent",
    "laurent_coefficient",
    "read_table",
    "todd",
]

if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(pickle.dumps(samples()))
