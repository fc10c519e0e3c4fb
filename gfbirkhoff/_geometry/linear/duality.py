"""Both descriptions of a rational cone, which may hold lines and may have a lower dimension.

The cone is the sum of its lines and of its extreme rays. It is also the set on which its equations
are 0 and its facets' forms are not negative. The dual cone has the same four lists, in other roles.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpz_mat

from ..._runtime.plans import Plan, ready
from ..faces.lattice import maximal, transposed
from .matrices import IntegerVector, independent, integer_rows, matrix_of, primitive_vectors


class DualPair(NamedTuple):
    """All vectors are primitive. A ray is given only up to lines, and a facet up to equations."""

    rays: list[IntegerVector]
    lines: list[IntegerVector]
    facets: list[IntegerVector]
    equations: list[IntegerVector]

    @property
    def dual(self) -> DualPair:
        return DualPair(self.facets, self.equations, self.rays, self.lines)


def dual_pair(
    size: int, forms: Sequence[Sequence[int]], equations: Sequence[Sequence[int]]
) -> Plan[DualPair]:
    """Plan the pair of the cone with these constraints. The forms cut in their order."""
    from .double_description import DoubleDescription

    lines = orthogonal(size, [*forms, *equations])
    # These span a complement of the lines among the solutions of the equations.
    span = orthogonal(size, equations)
    values = matrix_of(span, size) * matrix_of(forms, size).transpose()
    rows = integer_rows(values)
    chosen = independent(rows) if forms and span else []
    if not chosen:
        return ready(DualPair([], lines, [], orthogonal(size, lines)))
    search = DoubleDescription(list(zip(*(rows[i] for i in chosen), strict=True)))

    def pair(_: None) -> DualPair:
        rays = primitive_vectors(
            (matrix_of(search.rays, len(chosen)) * fmpz_mat([span[i] for i in chosen])).tolist()
        )
        tight, every = search.tight, (1 << len(rays)) - 1
        sets = transposed(tight, len(search.cuts)) if rays else []
        # A form that is 0 on all rays is an equation. A single ray has the one facet {0}.
        proper = [k for k, own in enumerate(sets) if own != every]
        own = [sets[k] for k in proper]
        places = maximal(own, transposed(own, len(rays))) if len(rays) > 1 else range(len(rays))
        facets = primitive_vectors(forms[search.cuts[proper[k]]] for k in places)
        return DualPair(rays, lines, facets, orthogonal(size, [*lines, *rays]))

    return search.plan().then(pair)


def orthogonal(size: int, vectors: Sequence[Sequence[int]]) -> list[IntegerVector]:
    """Return a basis of all that is orthogonal to these. It depends only on their span."""
    if len(vectors) > 2 * size:
        vectors = [vectors[i] for i in independent(vectors)]
    kernel, nullity = matrix_of(vectors or [[0] * size], size).nullspace()
    basis = primitive_vectors(kernel.transpose().tolist()[:nullity])
    return [max(vector, tuple(-entry for entry in vector)) for vector in basis]


def projected(
    vectors: Sequence[Sequence[int]], lines: Sequence[Sequence[int]]
) -> list[IntegerVector]:
    """Return the primitive multiples of these, once their parts along the lines are gone."""
    if not (lines and vectors):
        return primitive_vectors(vectors)
    given = fmpz_mat([list(each) for each in vectors])
    basis = fmpz_mat([list(each) for each in lines])
    inverse, scale = (basis * basis.transpose()).inv().numer_denom()
    return primitive_vectors((given * scale - given * basis.transpose() * inverse * basis).tolist())
