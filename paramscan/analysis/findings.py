"""Tasks on one equation with generic parameters: collect its σ, integrate them, describe the outcome."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from ..algebra.fields import Field, Fraction
from ..algebra.polynomials import Poly, distinct
from ..algebra.primitives import state_degree
from ..equation.instance import Instance
from ..integrals.checks import (
    Formula,
    Guard,
    checked_integral,
    checked_sigma,
    count_distinct,
    direction,
    independence_guards,
    probe,
)
from ..integrals.first import blemishes, darboux_integrals, independent, integrate_sigma
from ..integrals.reduction import Reduction, by_integral, by_invariant, by_point_symmetry, slope_from
from ..integrals.solution import general_solution, integrals_from
from ..integrals.symmetries import Symmetry, canonical_coordinates, symmetry_of
from ..symmetry.cofactor import Chart, CofactorForm
from ..symmetry.exact import chart_sigmas, chart_solutions, darboux_factors
from ..symmetry.generator import point_generator

# An equation has at most two σ, or else a continuous family of them. Three stand for the family.
MOST_SIGMAS = 3


@dataclass(frozen=True)
class Sigma:
    """`is_point` says whether its symmetry is a point symmetry. It is None until a scan has asked."""

    value: Fraction
    formula: Formula
    strategy: str
    is_point: bool | None = None

    @property
    def degree(self) -> int:
        return state_degree(self.value.den)


@dataclass
class Findings:
    """`productive` holds the charts that gave a σ or a Darboux polynomial that no earlier one gave.

    `unwritten` is the field of a σ that square roots cannot express. The caller must then give the set an
    auxiliary root and ask again, or report the σ as lost.
    """

    sigmas: list[Sigma] = field(default_factory=list)
    darboux: list[Poly] = field(default_factory=list)
    productive: list[Chart] = field(default_factory=list)
    unwritten: Field | None = None


@dataclass
class Integrals:
    """`sigmas` are those given, and any that a product of Darboux polynomials brought with it."""

    sigmas: list[Sigma] = field(default_factory=list)
    formulas: list[Formula] = field(default_factory=list)
    independence: tuple[Guard, ...] = ()
    factor: sp.Expr | None = None

    @property
    def claims(self) -> list[Formula]:
        return [*(sigma.formula for sigma in self.sigmas), *self.formulas]

    @property
    def guards(self) -> list[Guard]:
        own = (guard for formula in self.claims for guard in formula.guards)
        return list(dict.fromkeys([*own, *self.independence]))


@dataclass(frozen=True)
class Description:
    symmetries: tuple[Symmetry, ...] = ()
    reduction: Reduction | None = None
    solution: sp.Eq | None = None


def with_new_sigmas(
    instance: Instance, known: Findings, values: Iterable[Fraction], strategy: str
) -> Findings:
    """The known σ, then those of the values that differ from them, each checked in the user's equation."""
    equation, numbers = instance.family.equation, instance.generic_numbers
    found, unwritten = list(known.sigmas), known.unwritten
    for value in values:
        if len(found) >= MOST_SIGMAS and (
            _has_radical(instance, value) or not _with_radicals(instance, found)
        ):
            continue
        if not instance.can_write(value.field):
            unwritten = unwritten or value.field
            continue
        expr = instance.writer(value.field)(value)
        exprs = [*(sigma.formula.expr for sigma in found), expr]
        if count_distinct(probe(equation, other, numbers) for other in exprs) > len(found):
            formula = checked_sigma(instance, expr)
            if formula is None:
                raise ArithmeticError("a σ failed its exact check")
            if len(found) >= MOST_SIGMAS:
                found.remove(_with_radicals(instance, found)[-1])
            found.append(Sigma(value, formula, strategy))
    # Three σ already stand for the whole family.
    return replace(known, sigmas=found, unwritten=unwritten if len(found) < MOST_SIGMAS else None)


def classified(instance: Instance, sigmas: Sequence[Sigma], darboux: Sequence[Poly]) -> list[Sigma]:
    """The σ with `is_point` decided. The members of a continuous family are too arbitrary to be asked."""
    if len(sigmas) >= MOST_SIGMAS:
        return list(sigmas)
    return [
        replace(sigma, is_point=point_generator(instance.flow, sigma.value, darboux) is not None)
        if sigma.is_point is None
        else sigma
        for sigma in sigmas
    ]


def _has_radical(instance: Instance, value: Fraction) -> bool:
    """Such a σ may be complex on part of a real branch, so one without is preferred."""
    return len(value.field.tower) > len(instance.flow.field.tower)


def _with_radicals(instance: Instance, sigmas: Sequence[Sigma]) -> list[Sigma]:
    return [sigma for sigma in sigmas if _has_radical(instance, sigma.value)]


def examine(instance: Instance, charts: Sequence[Chart]) -> Findings:
    """Solve, on one set of parameters, the charts of the family that are known to have solutions there."""
    form, point, flow = CofactorForm(instance.family.search_flow), instance.complex_point, instance.flow
    found, solutions = Findings(), list[tuple[Fraction, Fraction]]()
    for chart in charts:
        before = found.sigmas, found.darboux
        if chart.kind == "darboux":
            polys = (
                f for q, _ in chart_solutions(form, chart, point) for f in darboux_factors(q, flow.field)
            )
            found.darboux = distinct([*found.darboux, *polys])
        elif len(found.sigmas) < MOST_SIGMAS or len(_with_radicals(instance, found.sigmas)) > 1:
            solutions += chart_solutions(form, chart, point)
            values = chart_sigmas(form, flow, point, solutions)
            found = with_new_sigmas(instance, found, values, "cofactor")
        if found.sigmas != before[0] or len(found.darboux) > len(before[1]):
            found.productive.append(chart)
    found.sigmas.sort(key=lambda sigma: _has_radical(instance, sigma.value))
    found.sigmas = classified(instance, found.sigmas, found.darboux)
    return found


def unintegrated(instance: Instance, sigmas: Sequence[Sigma], integrals: Sequence[Formula]) -> list[Sigma]:
    """The σ that belong to none of the integrals. With two integrals, nothing is left to find."""
    equation, numbers = instance.family.equation, instance.generic_numbers
    taken = [direction(equation, formula.expr, numbers) for formula in integrals]
    fresh = (
        s for s in sigmas if count_distinct([*taken, probe(equation, s.formula.expr, numbers)]) > len(taken)
    )
    return list(fresh) if len(integrals) < 2 else []


def closed_forms(formulas: Sequence[Formula]) -> list[Formula]:
    return [formula for formula in formulas if not formula.expr.has(sp.Integral)]


def integrate(
    instance: Instance,
    found: Findings,
    tried: int,
    known: Sequence[Formula],
    familiar: Sequence[bool] | None = None,
) -> Integrals:
    """Up to two independent integrals, closed forms first, from the σ after the first `tried`.

    A scan passes `familiar`, to mark the σ that a larger set has too. Those get the cheaper searches
    only, and a quadrature is sought only for want of a closed form.
    """
    sigmas, darboux = found.sigmas, found.darboux
    result = Integrals(list(sigmas), list(known))
    for place, sigma in list(enumerate(sigmas))[tried:]:
        if unintegrated(instance, [sigma], closed_forms(result.formulas)):
            thorough, closed = (
                not (familiar and familiar[place]),
                familiar is not None and bool(result.formulas),
            )
            attempt = integrate_sigma(instance, sigma.value, darboux, thorough, closed)
            result.formulas = independent(instance, [*result.formulas, *attempt.integrals])
            result.factor = result.factor or attempt.factor
    if len(result.formulas) < 2 or any(any(blemishes(instance, formula)) for formula in result.formulas):
        for value, formulas in darboux_integrals(instance, darboux):
            if (better := independent(instance, [*result.formulas, *formulas])) != result.formulas:
                result.formulas = better
                result.sigmas = with_new_sigmas(instance, Findings(result.sigmas), [value], "darboux").sigmas
    return _with_independence(instance, result)


def integrate_briefly(
    instance: Instance, found: Findings, familiar: Sequence[bool], inherited: Sequence[sp.Expr]
) -> Integrals:
    """For a table: a quadrature is kept only for want of a closed form. `inherited` are a last resort."""
    result = integrate(instance, found, 0, [], familiar)
    for expr in inherited:
        if len(independent(instance, [*closed_forms(result.formulas), Formula(expr)])) > len(
            closed_forms(result.formulas)
        ):
            result.formulas = independent(
                instance, [*result.formulas, *filter(None, [checked_integral(instance, expr)])]
            )
    result.formulas = closed_forms(result.formulas) or result.formulas[:1]
    result.sigmas = classified(instance, result.sigmas, found.darboux)
    return _with_independence(instance, result)


def with_second_integral(instance: Instance, known: Integrals, solution: sp.Eq) -> Integrals:
    """A solution in closed form gives a second integral, even one whose σ is not rational."""
    closed = closed_forms(known.formulas)
    candidates = integrals_from(instance, solution, [formula.expr for formula in closed])
    checked = filter(None, (checked_integral(instance, candidate) for candidate in candidates))
    return _with_independence(
        instance, Integrals(known.sigmas, independent(instance, [*known.formulas, *checked]))
    )


def _with_independence(instance: Instance, result: Integrals) -> Integrals:
    exprs = [formula.expr for formula in result.formulas]
    result.independence = independence_guards(instance, *exprs) if len(exprs) == 2 else ()
    return result


def describe(
    instance: Instance, sigmas: Sequence[Sigma], darboux: Sequence[Poly], integrals: Sequence[sp.Expr]
) -> Description:
    symmetries = [symmetry_of(instance, sigma.value, sigma.formula.expr, darboux) for sigma in sigmas]
    charts = [
        chart for symmetry in symmetries if (chart := canonical_coordinates(instance, symmetry)) is not None
    ]
    if integrals:
        slopes = [slope_from(instance, integral) for integral in integrals]
        solution = general_solution(instance, integrals, slopes, charts)
        return Description(tuple(symmetries), by_integral(instance, integrals, slopes), solution)
    reduction = next(filter(None, (by_point_symmetry(instance, chart) for chart in charts)), None)
    reduction = reduction or next(
        filter(None, (by_invariant(instance, sigma.value) for sigma in sigmas)), None
    )
    return Description(tuple(symmetries), reduction)
