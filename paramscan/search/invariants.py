"""The Darboux polynomials of one set, from the charts that are known to have solutions there."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from .. import budgets
from ..algebra.rings.fields import Fraction
from ..algebra.rings.fits import Condition, Fit
from ..algebra.rings.polynomials import Poly, distinct
from ..algebra.rings.primitives import Term, along, logarithmic_terms, state_degree
from ..ansatz.cofactor import Chart, cofactor_form
from ..ansatz.lifting import chart_solutions, darboux_factors, with_conjugate
from ..budgets import Shortfall
from ..integrals.darboux_theory import with_time_factor
from ..integrals.findings import Findings
from ..model.derivation import Derivation
from ..model.instance import Instance


def darboux_on(instance: Instance, charts: Sequence[Chart], budget: int | None = None) -> Findings:
    form, point, found = cofactor_form(instance.family.search_flow), instance.complex_point, Findings()
    for chart in charts:
        before = len(found.darboux)
        with budgets.attempt(Shortfall("darboux", chart.degree)):
            for q, cofactor in chart_solutions(form, chart, point, budget):
                rate = cofactor / point(form.multiplier) if chart.kind == "darboux" else None
                found = with_darboux(instance, found, q, rate)
        if len(found.darboux) > before:
            found.productive.append(chart)
    return found


def with_darboux(instance: Instance, known: Findings, q: Fraction, rate: Fraction | None = None) -> Findings:
    """The known polynomials, and the new factors of the product of q's conjugates. If given, Dq = rate·q."""
    flow = instance.derivation
    polys = _without_products(flow, known.darboux, darboux_factors(q, flow.field))
    if len(polys) == len(known.darboux):
        return known
    lowest = with_conjugate(q.field(q.num), flow.field)[0]
    if lowest.field is flow.field:
        return replace(known, darboux=polys)
    # With a constant rate, q·exp(−rate·t) says all that the logarithms of q's conjugates could.
    if rate is not None and (guesses := with_time_factor(instance, q, rate)):
        return replace(known, darboux=polys, guesses=[*known.guesses, *guesses])
    return replace(known, darboux=polys, conjugates=[*known.conjugates, lowest])


def _without_products(flow: Derivation, known: list[Poly], polys: Iterable[Poly]) -> list[Poly]:
    """Modulo w² = 1 + z², the square of z + w is irreducible. Such products of known ones add nothing."""
    every = distinct([*known, *polys])
    if not flow.field.radicals:
        return every
    kept, terms = list(known), logarithmic_terms(flow.field, known)
    for poly in sorted(every[len(known) :], key=lambda poly: (state_degree(poly), len(poly))):
        # A quadratic may be the product of two conjugate linear ones, whose quotient is new.
        own = logarithmic_terms(flow.field, [poly])[: 2 if state_degree(poly) == 2 else 1]
        if not all(_is_combination(flow, term, terms) for term in own):
            kept.append(poly)
            terms += own
    return kept


def _is_combination(flow: Derivation, term: Term, others: list[Term]) -> bool:
    """Whether d(term) = Σ cᵢ d(otherᵢ) for some constants cᵢ."""
    conditions = [Condition(axis, along(axis, term.gradient)) for axis in flow.frame]
    return next(Fit(conditions, [], others).relations(len(others)), None) is not None
