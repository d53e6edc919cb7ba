"""The two best first integrals of y'' = φ, from its σ and its Darboux polynomials.

An integral I has the σ I_y/I_z. So each σ is a closed 1-form up to an integrating factor (Duarte, Duarte, da
Mota and Skea, J. Phys. A 34 (2001) 3015), which `foliation` seeks.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import sympy as sp

from .. import budgets
from ..algebra.rings.fields import Fraction
from ..algebra.rings.points import Point
from ..algebra.rings.primitives import Primitive, logarithmic_terms
from ..algebra.symbolic.expressions import size
from ..algebra.symbolic.trees import atoms
from ..ansatz.cofactor import cofactor_form
from ..ansatz.lifting import chart_sigmas, chart_solutions
from ..errors import GaveUp
from ..model.instance import Instance
from ..model.on_branch import OnBranch
from ..values import frozen
from .checks import Formula, count_distinct, direction, probe
from .choosing import best_two
from .findings import MOST_SIGMAS, Findings, Integrals, Sigma
from .first_integrals import closed_first, darboux_integrals, integrate_sigma, invariant_polynomials
from .independence import standing_of
from .multipliers import multiplier_fit
from .quality import flaws, is_local
from .sigmas import classified, has_radical, with_new_sigmas
from .standing import Standing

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

    def __init__(self, algebra: OnBranch, found: Findings, known: Integrals) -> None:
        self.instance, self.algebra, self.darboux = algebra.instance, algebra, found.darboux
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
            self.result.originals = closed_first(self.instance, [*self.result.originals, *formulas])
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
            for value, formulas in darboux_integrals(self.instance, self.darboux, self._may_improve):
                if self.offer(formulas):
                    known = Findings(self.result.sigmas)
                    self.result.sigmas = with_new_sigmas(self.instance, known, [value], "darboux").sigmas

    def _may_improve(self, function: Primitive, sigma: Fraction) -> bool:
        """A function of an integral that is polynomial in the state is worth writing only if shorter."""
        plain = (known for known in self.result.sigmas if not has_radical(self.instance, known.value))
        same = [known for known in plain if not sigma - known.value][:1]
        rivals = (f.expr for f in self.sound if same and not unintegrated(self.instance, same, [f]))
        state = self.instance.family.equation.state
        return not any(
            f.is_polynomial(*state) and len(atoms(f, sp.Mul, sp.Pow)) <= function.term_count for f in rivals
        )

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
    form, point = cofactor_form(flow), Point(flow.field, {})
    values = [] if flow.partial(flow.phi, 0) else [-flow.phi / flow.velocity]
    # A linear equation has eight, of which the search has found the two that matter.
    for chart in form.point_charts() if flow.nonlinear_terms else ():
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


@frozen
class FromNewSigmas:
    """One step of `solve`: integrate the σ that the `earlier` steps did not try."""

    earlier: Integrals

    def extended(self, algebra: OnBranch, found: Findings, known: Integrals) -> Integrals:
        collector = _Collector(algebra, found, self.earlier)
        for sigma in found.sigmas:
            collector.from_sigma(sigma, True, False)
        collector.from_darboux_products()
        return replace(
            collector.result, local=_local(algebra, collector.result), standing=_counted(collector)
        )


@frozen
class FromSigmas:
    """For the table. In a scan, a quadrature is kept only for want of a closed form.

    `familiar` marks the σ that a larger set has too, which get the cheaper searches only. `inherited` are
    that set's integrals, and `earlier` is what the steps of `solve` found.
    """

    familiar: list[bool]
    inherited: list[sp.Expr]
    earlier: Integrals | None = None

    def extended(self, algebra: OnBranch, found: Findings, known: Integrals) -> Integrals:
        known = self.earlier or known
        collector, is_family = _Collector(algebra, found, known), len(found.sigmas) >= MOST_SIGMAS
        result = collector.result
        if is_family:
            collector.from_point_symmetries()
        # Where there is another σ, that of the translation tends to need a quadrature, and so it comes last.
        pairs = zip(found.sigmas, self.familiar)
        for sigma, is_familiar in sorted(
            pairs, key=lambda pair: algebra.instance.flow.is_translation(pair[0].value)
        ):
            collector.from_sigma(sigma, not is_familiar, bool(result.formulas))
        collector.from_darboux_products()
        collector.offer([], [*self.inherited, *found.guesses])
        if not is_family and (len(closed_forms(result.formulas)) == 2 or collector.lacks_translation):
            collector.from_point_symmetries()
        if not known.formulas:
            result.formulas = closed_forms(result.formulas) or result.formulas[:1]
        result.sigmas = classified(algebra.instance, result.sigmas, found.darboux)
        return replace(
            result,
            factor=None if result.formulas else result.factor,
            local=_local(algebra, result),
            standing=_with_symmetries(collector),
            is_solved=len(result.formulas) == 2,
        )


def _local(algebra: OnBranch, found: Integrals) -> tuple[int, ...]:
    return tuple(place for place, formula in enumerate(found.formulas) if is_local(algebra, formula.expr))


def _counted(collector: _Collector) -> Standing:
    return standing_of(collector.instance, [formula.expr for formula in collector.result.formulas])


def _with_symmetries(collector: _Collector) -> Standing:
    """A point symmetry leaves order one. A second, or an integral that it preserves, leaves none (Lie)."""
    instance, result, standing = collector.instance, collector.result, _counted(collector)
    points = [sigma for sigma in result.sigmas if sigma.is_point]
    if len(points) > 1 or len(unintegrated(instance, points, result.formulas)) < len(points):
        return replace(standing, known_order=0)
    if standing.integrals == standing.remaining_order == 1:
        terms = logarithmic_terms(
            instance.flow.field, invariant_polynomials(instance.flow, collector.darboux)
        )
        terms += instance.flow.quadratures
        return replace(
            standing, has_multiplier=multiplier_fit(instance.flow, terms, False).solution() is not None
        )
    return replace(standing, known_order=1) if points or result.factor is not None else standing
