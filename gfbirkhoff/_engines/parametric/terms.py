"""The sum of a polynomial over the lattice points, for the parameters in one chamber.

Barvinok's decomposition of a basis does not depend on the parameters q. A unimodular part with the
rays b_j, at the vertex v(q) = Σ w_j(q)·b_j, has the apex v + Σ {−w_j}·b_j. Let a be the value of an
affine form ℓ at that apex, and β_j = ⟨ℓ, b_j⟩. Then by the Todd formula, in the dimension d,

    Σ_M ℓ(M)^m/m! = Σ_terms ± (−1)^m · Σ_k (−a)^k/k! · td_(d+m−k)(β) / Π β_j.

The count is the case m = 0, and polarization gives any other polynomial.
"""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeVar

from flint import fmpq, fmpz_mat

from ..._geometry.conditions.chambers import ActiveSet, MovingBasis, MovingPolytope, Report
from ..._geometry.conditions.regions import AffineRow
from ..._geometry.linear.barvinok import unimodular_parts
from ..._geometry.linear.matrices import primitive_vectors
from ..._runtime import costs
from ..._runtime.limits import amount, from_logarithm, log_binomial, require_memory
from ..._runtime.plans import Plan
from ..cones.term_series import todd_constants, todd_series
from ..methods.polarization import Monomial, Polarization, degree_of
from .power_sums import PowerSums
from .steps import StepPolynomial, ring

T = TypeVar("T")
# A polynomial in the parameters and the variables, as a combination of products of affine forms.
Weight = Mapping[Monomial, fmpq]

# With more monomials, products of matrices are faster than a polynomial for each basis.
_FEW_MONOMIALS = 4000
# So many monomials are kept for later chambers: of single bases, of chambers, and of the
# differences between two.
_KEPT_MONOMIALS = 4_000_000
# A batch of terms takes about so many multiplications: few enough not to delay Ctrl-C.
_PRODUCTS_AT_ONCE = 3e7
_SMALLEST_BATCH, _LARGEST_BATCH = 8, 2048


class MovingCone(NamedTuple):
    """A signed unimodular cone. Its vertex and its `offsets` are rows in q over the denominator."""

    sign: int
    # Each ray is a column.
    rays: Any
    vertex: Any
    denominator: int
    # The −w_j.
    offsets: Sequence[AffineRow]

    def weights(self, row: AffineRow) -> list[int]:
        """Return the β_j of a form in (q, y)."""
        normal = row[len(row) - self.rays.nrows() :]
        return list(map(int, (fmpz_mat(1, len(normal), normal) * self.rays).entries()))

    def at_vertex(self, row: AffineRow) -> list[fmpq]:
        """Return the value of a form in (q, y) at the vertex, as a row in q."""
        normal = row[len(row) - self.rays.nrows() :]
        *values, _ = (fmpz_mat(1, len(normal), normal) * self.vertex).entries()
        return [
            fmpq(value, self.denominator) + own for value, own in zip(values, row, strict=False)
        ]

    def at_apex(self, row: AffineRow) -> StepPolynomial:
        value = StepPolynomial.affine(self.at_vertex(row))
        for offset, beta in zip(self.offsets, self.weights(row), strict=False):
            value += StepPolynomial.residue(offset, self.denominator) * fmpq(beta, self.denominator)
        return value


def cones_of(polytope: MovingPolytope, basis: MovingBasis) -> Iterator[MovingCone]:
    normals = primitive_vectors(polytope.normals[i] for i in basis.columns)
    for sign, rays in unimodular_parts(normals):
        offsets = []
        if basis.denominator > 1:
            offsets = [row[:-1] for row in (-rays.inv().numer_denom()[0] * basis.vertex).tolist()]
        yield MovingCone(sign, rays, basis.vertex, int(basis.denominator), offsets)


class NotGeneric(Exception):
    """The form c is 0 on a ray."""


def with_generic_form(
    polytope: MovingPolytope, work: Callable[[AffineRow], T], attempt: int = 0
) -> tuple[T, int]:
    """Do work that needs a row c in y with no ray among its zeros. Return it, and the attempt."""
    while True:
        chooser, size = random.Random(attempt), 2 ** (10 + 4 * attempt)
        c = [int(size * (chooser.random() - 0.5)) for _ in range(polytope.dimension)]
        try:
            return work((0,) * (polytope.coset.dimension + 1) + tuple(c)), attempt
        except NotGeneric:
            attempt += 1


def writing_plan(monomials: float) -> Plan[None]:
    """Stand for the least needs of a formula with so many monomials."""
    seconds, memory = monomials * costs.CHAMBER_MONOMIAL, monomials * costs.SYMPY_TERM_BYTES / 2
    return Plan(lambda runner: None, seconds, f"up to {amount(monomials)} monomials", memory)


class ChamberSums:
    """Finds the formula in each chamber. From one to the next, only the bases that differ count."""

    def __init__(self, polytope: MovingPolytope, weight: Weight) -> None:
        self._polytope, self._size, self._attempt = polytope, polytope.coset.dimension, 0
        self._depth = polytope.dimension + max(map(degree_of, weight))
        self._constants = todd_constants(self._depth)
        self.monomials = from_logarithm(log_binomial(self._depth, self._size))
        # Each combination of the weight's forms, with the coefficient of each (c + it)^m/m!.
        polarization = Polarization(list(weight))
        powers = defaultdict[int, dict[int, fmpq]](lambda: defaultdict(fmpq))
        for monomial, coefficient in weight.items():
            for number, multiple in polarization.expansion(monomial):
                powers[number][degree_of(monomial)] += multiple * coefficient
        rows = [polytope.solid.pulled(form) for form in polarization.forms]
        columns = ([row[k] for row in rows] for k in range(polytope.solid.dimension + 1))
        combinations = zip(*map(polarization.combined, columns), strict=True)
        self._powers = [(row, powers[number]) for number, row in enumerate(combinations)]
        self._known: dict[frozenset[MovingBasis], StepPolynomial] = {}
        self._report: Report = lambda seconds: None
        kept = lru_cache(int(_KEPT_MONOMIALS / self.monomials))
        # Many pairs of chambers differ by the same bases.
        self._of_basis, self._change = kept(self._one_by_one), kept(self._difference)

    def formula(self, chamber: ActiveSet, report: Report) -> StepPolynomial:
        self._report, (bases, _, before) = report, chamber
        if before not in self._known or len(bases ^ before) >= len(bases):
            before = frozenset()
        total = self._change(bases - before, before - bases) + self._known.get(before, 0)
        self._known[bases] = total
        if len(self._known) * self.monomials > _KEPT_MONOMIALS:
            del self._known[next(iter(self._known))]
        return total.reduced()

    def term_seconds(self) -> float:
        """The least time for one basis."""
        return len(self._powers) * (
            self.monomials * costs.CHAMBER_PRODUCT + self._depth * costs.RAY_IN_TODD_FORMULA / 10
        )

    def _difference(
        self, added: frozenset[MovingBasis], removed: frozenset[MovingBasis]
    ) -> StepPolynomial:
        work = partial(self._sum, dict.fromkeys(added, 1) | dict.fromkeys(removed, -1))
        change, self._attempt = with_generic_form(self._polytope, work, self._attempt)
        return change

    def _sum(self, signs: Mapping[MovingBasis, int], c: AffineRow) -> StepPolynomial:
        whole: dict[MovingBasis, int] = {}
        if self.monomials > _FEW_MONOMIALS:
            whole = {each: sign for each, sign in signs.items() if each.denominator == 1}

        def with_sign(sign: int) -> StepPolynomial:
            own = (each for each in signs if signs[each] == sign and each not in whole)
            return StepPolynomial.sum(self._size, (self._of_basis(each, c) for each in own))

        total = with_sign(1) - with_sign(-1)
        return total + self._together(whole, c) if whole else total

    def _terms(
        self, basis: MovingBasis, c: AffineRow
    ) -> Iterator[tuple[MovingCone, AffineRow, list[fmpq]]]:
        """Yield each cone with each form ℓ, and the coefficients of (−a)^k/k!."""
        for cone in cones_of(self._polytope, basis):
            for combination, powers in self._powers:
                self._report(self.term_seconds() / len(self._powers))
                row = [x + y for x, y in zip(c, combination, strict=True)]
                betas, weights = cone.weights(row), [fmpq(0)] * (self._depth + 1)
                if not (product := math.prod(betas)):
                    raise NotGeneric
                todd = todd_series(betas, 0, len(betas) + max(powers), self._constants)
                for m, coefficient in powers.items():
                    scale = coefficient * cone.sign * (-1) ** m / product
                    for k in range(len(betas) + m + 1):
                        weights[k] += scale * todd[len(betas) + m - k]
                yield cone, row, weights

    def _one_by_one(self, basis: MovingBasis, c: AffineRow) -> StepPolynomial:
        """The residues of a basis take no more values together than its index."""
        terms = (self._expanded(*term) for term in self._terms(basis, c))
        return StepPolynomial.sum(self._size, terms).reduced()

    def _expanded(
        self, cone: MovingCone, row: AffineRow, weights: Sequence[fmpq]
    ) -> StepPolynomial:
        minus_a, total = cone.at_apex(row) * -1, StepPolynomial(self._size)
        products = from_logarithm(log_binomial(self._depth, len(minus_a.residues)))
        self._report(products * len(minus_a.terms) * costs.STEP_TERM)
        require_memory(products * costs.SYMPY_TERM_BYTES, "a formula with floors")
        for k in reversed(range(len(weights))):
            total = total * minus_a + weights[k] / math.factorial(k)
        return total

    def _together(self, signs: Mapping[MovingBasis, int], c: AffineRow) -> StepPolynomial:
        """Sum terms whose apex is their vertex. A constant in it is the factor of one more q."""
        terms = (
            (cone.at_vertex(row), [sign * weight for weight in weights])
            for basis, sign in signs.items()
            for cone, row, weights in self._terms(basis, c)
        )
        rows, weights = zip(*terms, strict=True)
        used = [k for k in range(self._size + 1) if any(row[k] for row in rows)]
        points = [[-int(row[k].p) for k in used] for row in rows]
        sums = PowerSums(len(used), self._depth)
        step = max(_SMALLEST_BATCH, min(_LARGEST_BATCH, int(_PRODUCTS_AT_ONCE / self.monomials)))
        for start in range(0, len(points), step):
            sums.add(points[start : start + step], list(weights[start : start + step]))
            self._report(0.0)
        coefficients = defaultdict[tuple[int, ...], fmpq](fmpq)
        for monomial, total in sums.totals():
            exponents = [0] * (self._size + 1)
            for j in monomial:
                exponents[used[j]] += 1
            coefficients[tuple(exponents[1:])] += total / math.prod(map(math.factorial, exponents))
        return StepPolynomial(self._size, [((), ring(self._size).from_dict(coefficients))])
