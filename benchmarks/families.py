"""Computes members of a family, checks them, and adds them to its file in docs/results/.

Usage: python benchmarks/families.py {cry,facets,kostant,tesler} FIRST LAST [FOLDER FOR CHECKPOINTS]

A polynomial is stored as its h*-vector, which is shorter than its coefficients.
"""

from __future__ import annotations

import json
import math
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import sympy
from jobs import complete
from machine import hardware

import gfbirkhoff as gfb

RESULTS = Path(__file__).parent.parent / "docs" / "results"
BY_H_STAR = "e(t) = sum of h_star[k] * binomial(t + dimension - k, dimension)"


def polynomial(polytope: gfb.Polytope, volume: sympy.Rational) -> dict[str, Any]:
    """Describe an Ehrhart polynomial, whose normalized volume is known by another route."""
    coefficients = polytope.ehrhart_polynomial(method="count").all_coeffs()
    h_star = polytope.h_star_vector()
    if sum(h_star) != volume or min(h_star) < 0:
        sys.exit(f"{polytope} failed its checks")
    return {
        "dimension": polytope.dimension,
        "all_coefficients_positive": bool(min(coefficients) > 0),
        "h_star": " ".join(map(str, h_star)),
    }


def cry(n: int) -> dict[str, Any]:
    return polynomial(gfb.cry(n), math.prod(map(sympy.catalan, range(n - 1))))


def facet(n: int) -> dict[str, Any]:
    with gfb.config(checkpoint=None):
        volume = gfb.birkhoff(n).volume("normalized")
    return polynomial(gfb.birkhoff(n).face([(0, 0)]), volume / n)


def flows(netflow: list[int]) -> dict[str, Any]:
    return {"count": str(complete(netflow).count_lattice_points())}


class Family(NamedTuple):
    member: Callable[[int], dict[str, Any]]
    about: str
    checks: list[str]


FAMILIES = {
    "cry": Family(
        cry,
        f"the Ehrhart polynomial of CRY_n: {BY_H_STAR}",
        ["a spare value", "h* is non-negative", "its sum is the product of C_0 to C_(n-2)"],
    ),
    "facets": Family(
        facet,
        f"the Ehrhart polynomial of a facet of B_n: {BY_H_STAR}",
        ["a spare value", "h* is non-negative", "its sum is the normalized volume of B_n, over n"],
    ),
    "kostant": Family(
        lambda n: flows(list(range(n, -n - 1, -2))),
        "Kostant's partition function of A_n at the sum of the positive roots",
        [],
    ),
    "tesler": Family(
        lambda n: flows([1] * n + [-n]), "the number of Tesler matrices of order n", []
    ),
}


def main(name: str, first: int, last: int, folder: str | None) -> None:
    family, path = FAMILIES[name], RESULTS / f"{name}.json"
    for n in range(first, last + 1):
        checkpoint = Path(folder, f"{name}_{n}.json") if folder else None
        resumed, start = bool(checkpoint and checkpoint.exists()), time.process_time()
        with gfb.config(limit=None, checkpoint=checkpoint):
            member = family.member(n)
        member["processor_seconds"] = None if resumed else round(time.process_time() - start, 1)
        members = json.loads(path.read_text())["members"] if path.exists() else {}
        members = dict(sorted((members | {str(n): member}).items(), key=lambda item: int(item[0])))
        orders = list(members)
        record = {
            "format": "gfbirkhoff-family",
            "version": 1,
            "about": family.about,
            "command": f"python benchmarks/families.py {name} {orders[0]} {orders[-1]}",
            "hardware": hardware(),
            "checks": ["a spare prime for each count", *family.checks],
            "members": members,
        }
        path.write_text(json.dumps(record, indent=1) + "\n")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), (*sys.argv[4:], None)[0])
