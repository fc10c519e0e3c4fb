"""Writes sums over regions with parameters as SymPy's expressions, with a case for each piece."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import sympy
from flint import fmpq

from .._engines.cones.term_series import rates_at, term_series
from .._engines.parametric.steps import Residue, StepPolynomial, ring
from .._engines.parametric.sums import Pieces, RegionSum, in_pieces
from .._engines.parametric.terms import MovingCone, NotGeneric, cones_of, with_generic_form
from .._geometry.conditions.chambers import MovingBasis, MovingPolytope
from .._geometry.conditions.cosets import Coset
from .._geometry.conditions.regions import AffineRow, solid_of
from .._geometry.form import Form
from .._geometry.linear.tableau import as_row
from .._geometry.system import LinearSystem
from .._inputs.arguments import check_divisor
from .._inputs.bridge import rational
from .._runtime import costs
from .._runtime.plans import Plan, reporter
from .._runtime.runner import Runner
from .._series.field import Field
from .monomials import over_bases

# Only a formula with so few residues and monomials is tried with floors, and in factors.
_FEW_RESIDUES, _FEW_MONOMIALS = 8, 1100

Symbols = Sequence[sympy.Expr]


def piecewise_sum(
    groups: Mapping[sympy.Expr, Sequence[RegionSum]], domain: LinearSystem, symbols: Symbols
) -> Plan[sympy.Expr]:
    """Plan the sum of some addends, each group times its factor, for parameters in the domain."""

    def run(runner: Runner) -> sympy.Expr:
        # Groups with the same cases share a Piecewise.
        alike: dict[tuple[Any, ...], list[list[sympy.Expr]]] = {}
        for factor, addends in groups.items():
            if pieces := in_pieces(addends, domain, runner):
                cases = list(_cases(pieces, symbols, runner))
                conditions = tuple(condition for _, condition in cases)
                alike.setdefault(conditions, []).append([factor * value for value, _ in cases])
        totals = ((map(sympy.Add, *values), conditions) for conditions, values in alike.items())
        return sympy.Add(*(_piecewise(zip(*each, strict=True)) for each in totals))

    return Plan(run)


def _cases(pieces: Pieces, symbols: Symbols, runner: Runner) -> Iterator[tuple[sympy.Expr, Any]]:
    coset, patches, is_complete = pieces
    for number, (region, formula) in enumerate(patches, 1):
        if region.equations and (solid := solid_of(region)):
            flat = Coset(solid.embedding.tolist())
            formula = formula.substituted(flat.basis).reduced().substituted(flat.inverse)
        reporter(runner, "a long formula")(len(formula) * costs.SYMPY_TERM / 4)
        is_last = is_complete and number == len(patches)
        rows = (
            [as_row(form, coset.dimension) for form in own]
            for own in (region.inequalities, region.equations)
        )
        condition = sympy.true if is_last else _condition(coset, symbols, *rows)
        yield step_expression(formula.substituted(coset.inverse), symbols), condition


def _piecewise(cases: Iterable[tuple[sympy.Expr, Any]]) -> sympy.Expr:
    """Join cases with one value. SymPy would do that too, but compare each case with all before."""
    conditions: dict[sympy.Expr, list[Any]] = {}
    for value, condition in cases:
        conditions.setdefault(value, []).append(condition)
    joined = [(value, sympy.Or(*own)) for value, own in conditions.items()]
    last = next((value for value, condition in joined if condition == sympy.true), sympy.S.Zero)
    others = [case for case in joined if case[0] != last]
    return sympy.Piecewise(*others, (last, True), evaluate=False) if others else last


def _condition(
    coset: Coset,
    symbols: Symbols,
    inequalities: Sequence[AffineRow],
    equations: Sequence[AffineRow] = (),
) -> Any:
    """Say that the parameters lie on the coset, and that these relations hold for its q."""
    zeros = (max(form, form.negated()) for form in (*coset.equations, *coset.pushed(equations)))
    return sympy.And(
        *congruences_of(coset, symbols),
        *(_relation(sympy.Eq, form, symbols) for form in zeros),
        *(_relation(sympy.Ge, form, symbols) for form in coset.pushed(inequalities)),
    )


def congruences_of(coset: Coset, symbols: Symbols) -> Iterator[sympy.Rel]:
    for (constant, *slopes), modulus in coset.congruences:
        sign = -1 if next(a for a in slopes if a % modulus) % modulus > modulus // 2 else 1
        left = linear_expression(
            Form.of({k: sign * a % modulus for k, a in enumerate(slopes)}), symbols
        )
        check_divisor(left, modulus)
        yield sympy.Eq(
            sympy.Mod(left, modulus, evaluate=False), -sign * constant % modulus, evaluate=False
        )


def _relation(kind: Any, form: Form, symbols: Symbols) -> sympy.Rel:
    """Write it with no minus before a symbol."""
    if all(weight < 0 for _, weight in form.entries):
        return (sympy.Le if kind is sympy.Ge else kind)(
            linear_expression(Form(form.entries, 0).negated(), symbols), form.constant
        )
    left = linear_expression(Form(tuple(pair for pair in form.entries if pair[1] > 0), 0), symbols)
    return kind(left, left - linear_expression(form, symbols))


def linear_expression(form: Form, symbols: Symbols) -> sympy.Expr:
    return sympy.Add(*(weight * symbols[k] for k, weight in form.entries), form.constant)


def step_expression(formula: StepPolynomial, symbols: Symbols) -> sympy.Expr:
    """Write it with floors or with residues, and in factors, whichever is the shortest."""
    residues = formula.residues
    forms = [
        linear_expression(Form.of(dict(enumerate(r.slopes)), r.constant), symbols) for r in residues
    ]
    for r, form in zip(residues, forms, strict=True):
        check_divisor(form, r.modulus)
    mods = {
        r: sympy.Mod(form, r.modulus, evaluate=False)
        for r, form in zip(residues, forms, strict=True)
    }
    if len(residues) > _FEW_RESIDUES or len(formula) > _FEW_MONOMIALS:
        terms = formula.terms.items()
        return sympy.Add(
            *(sympy.Mul(_expanded(each, symbols), *map(mods.get, key)) for key, each in terms)
        )
    context = ring(formula.size + len(residues))
    q, new = context.gens()[: formula.size], context.gens()[formula.size :]

    def written(images: Sequence[Any], atoms: Iterable[sympy.Expr]) -> tuple[int, sympy.Expr]:
        image: dict[Residue, Any] = dict(zip(residues, images, strict=True))
        terms = (
            math.prod(map(image.__getitem__, key), start=each.compose(*q, ctx=context))
            for key, each in formula.terms.items()
        )
        return _factored(sum(terms, context.constant(0)), [*symbols, *atoms])

    options = [written(new, mods.values())]
    if residues:
        rests = [
            r.constant + sum(a * x for a, x in zip(r.slopes, q, strict=True)) - r.modulus * k
            for r, k in zip(residues, new, strict=True)
        ]
        floors = [sympy.floor(form / r.modulus) for r, form in zip(residues, forms, strict=True)]
        options.insert(0, written(rests, floors))
    return min(options, key=lambda option: option[0])[1]


def _factored(polynomial: Any, atoms: Symbols) -> tuple[int, sympy.Expr]:
    """Return the number of terms in the factors, and their product."""
    if polynomial.is_constant() or len(polynomial) > _FEW_MONOMIALS:
        return len(polynomial), _expanded(polynomial, atoms)
    content, factors = polynomial.factor()
    powers, number = [], rational(content)
    for base, k in factors:
        # A factor with both signs takes in a minus that would stand before the product.
        sign = -1 if number < 0 and k % 2 and min(base.coeffs()) < 0 else 1
        powers.append(_expanded(base * sign, atoms) ** int(k))
        number *= sign
    return sum(len(base) for base, _ in factors), sympy.Mul(number, *powers)


def _expanded(polynomial: Any, atoms: Symbols) -> sympy.Expr:
    return sympy.Add(
        *(
            sympy.Mul(
                rational(number), *(x ** int(k) for x, k in zip(atoms, exponents, strict=True) if k)
            )
            for exponents, number in polynomial.terms()
        )
    )


def valued_sum(
    region: LinearSystem, values: Mapping[int, sympy.Expr], symbols: Symbols
) -> Plan[sympy.Expr]:
    """Plan Σ values^M, as a sum of terms in each chamber. No value may be 0."""

    def run(runner: Runner) -> sympy.Expr:
        if not (polytope := MovingPolytope.of(region, len(symbols))):
            return sympy.S.Zero
        report, field = reporter(runner, "a formula for each chamber"), Field()
        exponents = {
            base: polytope.solid.pulled(Form.of(own)) for base, own in over_bases(values).items()
        }
        chambers = list(polytope.chambers(report))

        def at_apex(cone: MovingCone, row: AffineRow) -> sympy.Expr:
            value = cone.at_apex(row).substituted(polytope.coset.inverse)
            return sympy.expand_mul(step_expression(value, symbols))

        def term(cone: MovingCone, c: AffineRow) -> sympy.Expr:
            report(cone.rays.nrows() ** 2 * 10 * costs.SYMPY_TERM)
            powers = [[base**k for k in cone.weights(row)] for base, row in exponents.items()]
            ratios = [sympy.Mul(*each) for each in zip(*powers, strict=True)]
            betas = cone.weights(c)
            starts = [None if field.is_zero(field.element(1 - u)) else 1 / (1 - u) for u in ratios]
            poles = [beta for y, beta in zip(starts, betas, strict=True) if y is None]
            if 0 in poles:
                raise NotGeneric
            groups = [
                (rates_at(y, len(poles), rational), [beta])
                for y, beta in zip(starts, betas, strict=True)
            ]
            top = term_series(groups, at_apex(cone, c), len(poles), rational, sympy.expand)[-1]
            scale = rational(fmpq(cone.sign * (-1) ** len(poles), math.prod(poles)))
            monomial = (base ** at_apex(cone, row) for base, row in exponents.items())
            return sympy.Mul(scale, top, *(y for y in starts if y is not None), *monomial)

        def of_bases(c: AffineRow) -> dict[MovingBasis, sympy.Expr]:
            bases = frozenset[MovingBasis]().union(*(chamber.bases for chamber in chambers))
            return {
                each: sympy.Add(*(term(cone, c) for cone in cones_of(polytope, each)))
                for each in bases
            }

        shares, _ = with_generic_form(polytope, of_bases)
        return _piecewise(
            (sympy.Add(*map(shares.get, bases)), _condition(polytope.coset, symbols, facets))
            for bases, facets, _ in chambers
        )

    return Plan(run)
