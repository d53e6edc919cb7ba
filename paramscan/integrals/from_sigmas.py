"""Tasks that turn the σ and Darboux polynomials of one set into its best first integrals."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import sympy as sp

from .. import budgets
from ..algebra.rings.fields import Fraction
from ..algebra.rings.points import Point
from ..algebra.symbolic.expressions import size
from ..ansatz.cofactor import CofactorForm
from ..ansatz.lifting import chart_sigmas, chart_solutions
from ..errors import GaveUp
from ..model.instance import Instance
from ..model.on_branch import OnBranch
from .checks import Formula, count_distinct, direction, independence_guards, probe
from .choosing import best_two
from .findings import MOST_SIGMAS, Findings, Integrals, Sigma, classified, has_radical, with_new_sigmas
from .first_integrals import darboux_integrals, independent, integrate_sigma
from .quality import flaws, is_local

_MOST_POINT_SIGMAS = 5
# Two sound integrals of this size end the search for better ones.
_SHORT = 24


def unintegrated(instance: Instance, sigmas: Sequence[Sigma], integrals: Sequence[Formula]) -> list[Sigma]:
    """The σ that belong to none of the integrals. With two integrals, nothing is left to find."""
    if len(integrals) >= 2:
        return []
    equation, numbers = instance.family.equation, instance.generic_numbers
    taken = [direction(equation, formula.expr, numbers) for formula in integrals]
    return [
        s for s in sigmas if count_distinct([*taken, probe(equation, s.formula.expr, numbers)]) > len(taken)
    ]


def closed_forms(formulas: Sequence[Formula]) -> list[Formula]:
    return [formula for formula in formulas if not formula.expr.has(sp.Integral)]


class _Collector:
    """Gathers integrals until two sound ones are known. The first that verifies is often the worst."""

    def __init__(self, instance: Instance, found: Findings, known: Integrals) -> None:
        self.instance, self.algebra, self.darboux = instance, OnBranch(instance), found.darboux
        self.result = replace(known, sigmas=list(found.sigmas), tried=list(known.tried))

    @cached_property
    def invariants(self) -> list[sp.Expr]:
        flow = self.instance.flow
        return [self.instance.writer(flow.field)(flow.field(poly)) for poly in self.darboux if len(poly) < 12]

    @property
    def sound(self) -> list[Formula]:
        return [
            formula for formula in self.result.formulas if not flaws(self.algebra, formula.expr).is_serious
        ]

    @property
    def lacks_translation(self) -> bool:
        flow = self.instance.flow
        is_autonomous = not flow.partial(flow.phi, 0)
        return (
            bool(self.result.sigmas)
            and is_autonomous
            and not any(flow.is_translation(s.value) for s in self.result.sigmas)
        )

    def offer(self, formulas: Sequence[Formula], guesses: Sequence[sp.Expr] = ()) -> bool:
        """Whether the best two changed."""
        before = self.result.formulas
        if formulas or guesses:
            self.result.originals = independent(self.instance, [*self.result.originals, *formulas])
            others = [*self.result.others, *guesses]
            self.result.formulas, self.result.others = best_two(
                self.algebra, [*before, *formulas], others, self.invariants
            )
        return self.result.formulas != before

    def from_sigma(self, sigma: Sigma, thorough: bool, closed: bool) -> None:
        """The translation in x is tried whatever else is known, for its integral is the energy."""
        x, sound = self.instance.family.equation.independent, self.sound
        gives_energy = self.instance.flow.is_translation(sigma.value) and all(f.expr.has(x) for f in sound)
        if sigma.formula.expr not in self.result.tried and (
            gives_energy or unintegrated(self.instance, [sigma], sound)
        ):
            self.result.tried.append(sigma.formula.expr)
            has_two = len(closed_forms(self.result.formulas)) == 2
            attempt = integrate_sigma(
                self.instance, sigma.value, self.darboux, thorough and not has_two, closed or has_two
            )
            self.offer(attempt.integrals)
            self.result.factor = self.result.factor or attempt.factor

    def from_darboux_products(self) -> None:
        if sum(size(formula.expr) <= _SHORT for formula in self.sound) < 2:
            for value, formulas in darboux_integrals(self.instance, self.darboux):
                if self.offer(formulas):
                    known = Findings(self.result.sigmas)
                    self.result.sigmas = with_new_sigmas(self.instance, known, [value], "darboux").sigmas

    def from_point_symmetries(self) -> None:
        """A search's first three σ of a family are arbitrary. Those of point symmetries are not."""
        instance, points = self.instance, _point_sigmas(self.instance)
        for sigma in points:
            self.from_sigma(sigma, False, bool(self.result.formulas))
        known = {sigma.formula.expr: sigma for sigma in self.result.sigmas}
        chosen = [known.get(sigma.formula.expr, sigma) for sigma in points]
        for sigma in known.values():
            chosen += [sigma] if _is_new(instance, sigma, chosen) else []
        self.result.sigmas = chosen[:MOST_SIGMAS]


def _point_sigmas(instance: Instance) -> list[Sigma]:
    """The σ of generators exp(kx)·q, where q is linear in z and of low degree. Real and short ones first."""
    flow = instance.flow
    form, point = CofactorForm(flow), Point(flow.field, {})
    values = [] if flow.partial(flow.phi, 0) else [-flow.phi / flow.velocity]
    # A linear equation has eight, of which the search has found the two that matter.
    for chart in form.point_charts() if flow.nonlinear_terms() else ():
        with suppress(GaveUp):  # These only replace σ that are known already by better ones.
            for solution in chart_solutions(form, chart, point, budgets.POINT_SYMMETRIES, coprime=False):
                values += chart_sigmas(form, flow, point, [solution])

    def rank(value: Fraction) -> tuple[bool, bool, int]:
        return not flow.is_translation(value), has_radical(instance, value), len(value.num) + len(value.den)

    kept: list[Sigma] = []
    for value in sorted(values, key=rank):
        if len(kept) < _MOST_POINT_SIGMAS and all(repr(value) != repr(sigma.value) for sigma in kept):
            for sigma in with_new_sigmas(instance, Findings(), [value], "cofactor").sigmas:
                kept += [sigma] if _is_new(instance, sigma, kept) else []
    return kept


def _is_new(instance: Instance, sigma: Sigma, known: Sequence[Sigma]) -> bool:
    equation, numbers = instance.family.equation, instance.generic_numbers
    return count_distinct(probe(equation, s.formula.expr, numbers) for s in [*known, sigma]) > len(known)


def integrate(instance: Instance, found: Findings, known: Integrals) -> Integrals:
    """One step of `solve`: integrate the σ that are new."""
    collector = _Collector(instance, found, known)
    for sigma in found.sigmas:
        collector.from_sigma(sigma, True, False)
    collector.from_darboux_products()
    return _finished(collector)


def best_integrals(
    instance: Instance,
    found: Findings,
    known: Integrals,
    familiar: Sequence[bool],
    inherited: Sequence[sp.Expr],
) -> Integrals:
    """For the table. In a scan, a quadrature is kept only for want of a closed form.

    `familiar` marks the σ that a larger set has too, which get the cheaper searches only. `inherited` are
    that set's integrals.
    """
    collector = _Collector(instance, found, known)
    is_family = len(found.sigmas) >= MOST_SIGMAS
    if is_family:
        collector.from_point_symmetries()
    for sigma, is_familiar in zip(found.sigmas, familiar):
        collector.from_sigma(sigma, not is_familiar, bool(collector.result.formulas))
    collector.from_darboux_products()
    collector.offer([], inherited)
    if not is_family and (len(closed_forms(collector.result.formulas)) == 2 or collector.lacks_translation):
        collector.from_point_symmetries()
    result = collector.result
    if not known.formulas:
        result.formulas = closed_forms(result.formulas) or result.formulas[:1]
    result.sigmas = classified(instance, result.sigmas, found.darboux)
    return _finished(collector)


def _finished(collector: _Collector) -> Integrals:
    result = collector.result
    exprs = [formula.expr for formula in result.formulas]
    result.independence = independence_guards(collector.instance, *exprs) if len(exprs) == 2 else ()
    result.local = tuple(place for place, expr in enumerate(exprs) if is_local(collector.algebra, expr))
    return result
