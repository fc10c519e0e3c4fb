"""The integer points of a linear system that may be unbounded, and may hold lines."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from flint import fmpz_mat

from ..cone import Sparse, weight_of
from ..form import Form, bounds_in
from ..linear.block import block_of
from ..linear.chart import Chart
from ..linear.matrices import identity
from ..linear.tableau import Tableau, Unbounded, as_form, as_row, check_tableau_size
from ..linear.vertices import homogeneous
from ..network import Layout
from ..system import LinearSystem

AffineRow = Sequence[int]


def tightened(forms: Iterable[Form]) -> list[Form]:
    """Move each inequality to the nearest integer point, and keep the tightest of parallel ones."""
    constants: dict[Sparse, int] = {}
    for entries, constant in forms:
        if divisor := math.gcd(*(weight for _, weight in entries)):
            entries, constant = tuple((k, w // divisor) for k, w in entries), constant // divisor
        if entries or constant < 0:
            constants[entries] = min(constant, constants.get(entries, constant))
    return [Form(*pair) for pair in constants.items()]


def region_of(
    size: int, inequalities: Iterable[Form] = (), equations: Iterable[Form] = ()
) -> LinearSystem:
    return LinearSystem.of(Layout((size,)), equations, tightened(inequalities))


def part_of(
    region: LinearSystem, inequalities: Iterable[Form] = (), equations: Iterable[Form] = ()
) -> LinearSystem:
    forms = *region.inequalities, *inequalities
    return region_of(region.layout.size, forms, (*region.equations, *equations))


def is_feasible(region: LinearSystem) -> bool:
    """Tell whether it has a real point."""
    return _feasible_tableau(region.layout.size, region.equations, region.inequalities) is not None


def lower_limit(region: LinearSystem, entries: Sparse) -> int | None:
    """Return the real minimum of a linear form, rounded up, or None. The region is feasible."""
    tableau = _feasible_tableau(region.layout.size, region.equations, region.inequalities)
    assert tableau is not None
    lines = (j for j, label in enumerate(tableau.columns, 1) if label >= tableau.slacks)
    if any(weight_of(entries, tableau.direction(j)) for j in lines):
        return None
    try:
        return math.ceil(-tableau.greatest({tableau.coordinates[k]: -w for k, w in entries}))
    except Unbounded:
        return None


@lru_cache(maxsize=256)
def _feasible_tableau(
    width: int, equations: tuple[Form, ...], slacks: tuple[Form, ...]
) -> Tableau | None:
    check_tableau_size(width, len(equations) + len(slacks))
    tableau = Tableau.of(width, equations, slacks)
    return tableau if tableau is not None and tableau.make_feasible() else None


def integer_ray(
    rows: Sequence[AffineRow], least: Sequence[int], equations: Sequence[AffineRow] = ()
) -> list[int]:
    """Return an integer vector on which each linear form has at least its value. One must exist."""
    slacks = tuple(as_form([-value, *row]) for row, value in zip(rows, least, strict=True))
    tableau = _feasible_tableau(
        len(rows[0]), tuple(as_form([0, *row]) for row in equations), slacks
    )
    assert tableau is not None
    return list(homogeneous(tableau.values(tableau.coordinates))[1:])


class Solid(NamedTuple):
    """A region in coordinates on the lattice of its affine hull. There it has full dimension."""

    # The point with the coordinates z is (1, z)·embedding, less its first entry 1. This matrix has
    # the echelon form.
    embedding: Any
    # One for each facet, in the order in which they were given.
    rows: list[AffineRow]

    @property
    def dimension(self) -> int:
        return int(self.embedding.nrows()) - 1

    def pulled(self, form: Form) -> list[int]:
        """Return the row of a form in the solid's coordinates."""
        row = fmpz_mat([as_row(form, self.embedding.ncols() - 1)])
        return list(map(int, (self.embedding * row.transpose()).entries()))

    @property
    def thin_rows(self) -> list[AffineRow]:
        """The facets whose slacks are bounded."""
        if not self.rows:
            return []
        cone = _feasible_tableau(
            self.dimension, (), tuple(as_form([0, *row[1:]]) for row in self.rows)
        )
        assert cone is not None
        return [self.rows[i] for i in cone.implied_equations()]

    def layers(self) -> Iterator[Any]:
        """Yield the embeddings of the parallel lattices that hold the integer points.

        They run in the directions in which the region is unbounded, so it holds a translate of a
        cone of full dimension in each. For a bounded region they are its points.
        """
        thin, size = self.thin_rows, self.dimension
        if not thin:
            yield self.embedding
            return
        normals = fmpz_mat([list(row[1:]) for row in thin]).transpose()
        rank, basis = normals.rank(), identity(size)
        if rank < size:
            normals, basis = normals.hnf(transform=True)
        pairs = zip(thin, normals.transpose().tolist(), strict=True)
        forms = [as_form([row[0], *map(int, normal[:rank])]) for row, normal in pairs]
        vectors = basis.tolist()
        for point in _points(rank, forms):
            origin = (fmpz_mat([list(point)]) * fmpz_mat(vectors[:rank])).entries()
            yield (
                fmpz_mat([[1, *origin], *([0, *each] for each in vectors[rank:])]) * self.embedding
            )


def solid_of(region: LinearSystem) -> Solid | None:
    """Return None if the region is seen to have no integer point."""
    width, equations, forms = region.layout.size, region.equations, tightened(region.inequalities)
    embedding = identity(width + 1)
    while tableau := _feasible_tableau(width, equations, tuple(forms)):
        implied = tableau.implied_equations() if forms else []
        if not (equations or implied):
            return Solid(embedding, [as_row(forms[i], width) for i in tableau.facets()])
        chart = Chart(width, [*equations, *(forms[i] for i in implied)])
        if chart.stride > 1:
            break
        embedding, width, equations = chart.embedding * embedding, chart.embedding.nrows() - 1, ()
        forms = tightened(map(as_form, chart.forms(forms))) if forms else []
    return None


def integer_point(region: LinearSystem) -> tuple[int, ...] | None:
    """Return one, if there is any."""
    solid = solid_of(region)
    layer = solid and next(solid.layers(), None)
    if layer is None:
        return None
    origin, *directions = (list(map(int, vector[1:])) for vector in layer.tolist())
    slopes = (
        (form, [form.at(each) - form.constant for each in directions])
        for form in (region.inequalities if directions else ())
    )
    rising = {form: rates for form, rates in slopes if any(rates)}
    if not rising:
        return tuple(origin)
    # On a ray along which each of these forms rises, go as far as the last of them needs.
    (ray,) = (
        fmpz_mat([integer_ray(list(rising.values()), [1] * len(rising))]) * fmpz_mat(directions)
    ).tolist()
    steps = max(-(form.at(origin) // (form.at(ray) - form.constant)) for form in rising)
    return tuple(int(x + steps * step) for x, step in zip(origin, ray, strict=True))


def _points(size: int, forms: Sequence[Form]) -> Iterator[Sequence[int]]:
    """Iterate over those of a polytope of the full dimension."""
    if size == 1:
        lower, upper = bounds_in(forms)
        return zip(range(math.ceil(lower[0]), math.floor(upper[0]) + 1))
    block = block_of(size, (), forms)
    assert block is not None
    return block.points(1)
