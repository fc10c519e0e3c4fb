"""Computes the Ehrhart polynomial of B_n, checks it, and writes it to docs/results/.

Usage: python benchmarks/records.py N [CHECKPOINT]
"""

from __future__ import annotations

import json
import math
import sys
import time
from pathlib import Path

import sympy
from machine import hardware

import gfbirkhoff as gfb


def canfield_mckay_ratio(n: int, euclidean: sympy.Rational) -> float:
    """Return Canfield and McKay's estimate of the Euclidean volume, over the true value."""
    estimate = n**2 - (n - 1) ** 2 * math.log(n) - (n - 0.5) * math.log(2 * math.pi) + 1 / 3
    return math.exp(estimate - math.log(euclidean.p) + math.log(euclidean.q))


def main(n: int, checkpoint: str | None) -> None:
    resumed = checkpoint is not None and Path(checkpoint).exists()
    polytope, start, cpu_start = gfb.birkhoff(n), time.perf_counter(), time.process_time()
    with gfb.config(limit=None, checkpoint=checkpoint):
        # This raises an error unless one more count agrees with the interpolation.
        polynomial = polytope.ehrhart_polynomial(method="count")
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
    h_star = polytope.h_star_vector()
    checks = {
        "H(1) = n!": polynomial(1) == math.factorial(n),
        "h* is non-negative": min(h_star) >= 0,
        "h* is palindromic": h_star == h_star[::-1],
    }
    if failed := [name for name, passed in checks.items() if not passed]:
        sys.exit(f"failed: {', '.join(failed)}")
    volumes = {name: polytope.volume(name) for name in ("relative", "normalized", "euclidean")}
    record = {
        "format": "gfbirkhoff-record",
        "version": 1,
        "n": n,
        "dimension": polytope.dimension,
        "command": f"python benchmarks/records.py {n}",
        "hardware": hardware(),
        "seconds": round(seconds, 1),
        "processor_seconds": round(cpu_seconds, 1),
        "resumed": resumed,
        "checks": [f"the extra value H({math.comb(n - 1, 2) + 1})", *checks],
        "canfield_mckay_ratio": round(canfield_mckay_ratio(n, volumes["euclidean"]), 4),
        "volume": {name: str(volume) for name, volume in volumes.items()},
        "ehrhart": [str(coefficient) for coefficient in reversed(polynomial.all_coeffs())],
        "h_star": [str(entry) for entry in h_star],
    }
    path = Path(__file__).parent.parent / "docs" / "results" / f"birkhoff_{n}.json"
    path.write_text(json.dumps(record, indent=1) + "\n")


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else None)
