"""The Hilbert basis of a pointed cone, by the way that suits it.

The basis lies among the rays and the points in the boxes of a triangulation. To sift those takes
as long as the cone's volume is large. The completion does not care for the volume, but its cost
cannot be foretold. So it is tried for as long as the boxes would take.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from flint import fmpz_mat

from ..._geometry.faces.lattice import Incidence
from ..._geometry.linear.arrays import IntegerArray, exact, inner_products
from ..._geometry.linear.block import LinearBlock
from ..._geometry.linear.matrices import IntegerVector, independent
from ..._runtime import costs
from ..._runtime.limits import amount
from ..._runtime.plans import Plan, execute, trial
from ..._runtime.runner import Runner
from ..simplices.estimates import probed
from ..simplices.listing import simplices
from ..simplices.pulling import Pulling
from .completion import completed, distinct
from .sieve import irreducible_sums

# The boxes are sifted at once if they take no longer than this.
_QUICK_SECONDS = 0.1
# So many points are gathered before they are sifted.
_GATHERED = 2**17
# For each entry, the calls around one simplex take as long as so many comparisons.
_CALLS = 3000


def hilbert_basis(section: LinearBlock, incidence: Incidence) -> Plan[list[IntegerVector]]:
    """Plan the basis of the cone over a block, which is more than a point, as points t·x."""
    job = replace(Pulling.of(section, incidence), has_sums=False)
    tree, entries = probed(job), len(job.facets) + job.rank
    each = 2 * entries * costs.COMPARISON
    per_simplex = entries * (_CALLS * costs.COMPILED_COMPARISON + job.rank * costs.POINT_COORDINATE)
    seconds = (
        tree.volume * each + tree.simplices * per_simplex + tree.chain_work * costs.PULLING_STEP
    )

    boxes = Plan(partial(_by_boxes, job), seconds, f"about {amount(tree.volume)} lattice points")
    completion = partial(execute, Plan(partial(completed, job.facets)), "a Hilbert basis")
    slacks = boxes if seconds < _QUICK_SECONDS else trial(completion, seconds / 2, boxes)

    def points(found: IntegerArray) -> list[IntegerVector]:
        first = independent(job.facets)
        inverse, scale = fmpz_mat([job.facets[i] for i in first]).inv().numer_denom()
        in_lattice = fmpz_mat(found[:, first].tolist()) * inverse.transpose() / scale
        return sorted(tuple(vector[1:]) for vector in section.chart.vectors(in_lattice.tolist()))

    return slacks.then(points)


def _by_boxes(job: Pulling, runner: Runner) -> IntegerArray:
    """Return the slacks of the basis."""
    at_rays = inner_products(exact(job.vertices), exact(job.facets))
    parts, count = [at_rays], 0
    for simplex in (each for each in simplices(job) if each.size > 1):
        for batch in simplex.combined(at_rays[simplex.numbers]):
            parts.append(batch[(batch != 0).any(axis=1)])
            if (count := count + len(batch)) > _GATHERED:
                parts, count = [_irreducible(np.concatenate(parts), runner)], 0
    return _irreducible(np.concatenate(parts), runner)


def _irreducible(vectors: IntegerArray, runner: Runner) -> IntegerArray:
    """Keep the vectors from which no other can be taken. Their norms may double in each round."""
    vectors = np.hstack([vectors, 0 * vectors[:, :1]])
    norms = inner_products(vectors, np.ones((1, vectors.shape[1]), np.int64))[:, 0]
    kept = vectors[:0]
    while len(vectors):
        is_next = norms < 2 * norms.min()
        group, vectors, norms = vectors[is_next], vectors[~is_next], norms[~is_next]
        left = irreducible_sums(group, 0 * group[:1], kept, runner)[:, 0]
        kept = np.concatenate([kept, distinct(group[left])])
    return kept[:, :-1]
