"""The search for σ with the parameters unknown, and for the Darboux polynomials that help to integrate it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ... import budgets
from ...algebra.rings.fields import Fraction
from ...algebra.rings.polynomials import Poly
from ...algebra.rings.primitives import state_degree
from ...ansatz.cofactor import Chart, cofactor_form
from ...ansatz.lifting import chart_sigmas, chart_solutions, lifted
from ...ansatz.paper import generic, plan
from ...ansatz.pencil import Pencil
from ...ansatz.shapes import Shapes
from ...budgets import Shortfall
from ...integrals.best import Source
from ...integrals.conditions import Bounds, factor_loci, point_symmetry_loci, product_loci
from ...integrals.findings import MOST_SIGMAS, Findings, Integrals, Sigma
from ...integrals.foliation import Foliation
from ...integrals.from_sigmas import FromSigmas, unintegrated
from ...integrals.sigmas import classified, has_radical, with_new_sigmas, with_radicals
from ...model.derivation import Flow
from ...model.equation import Start
from ...model.family import Family
from ...model.instance import Instance
from ...solutions.answer import Answer, answer
from ...strata.atlas import Atlas
from ...strata.budget import Job
from ...strata.loci import Locus, found_loci
from ...strata.rule import Inheritance
from ...strata.search import Checks, Plan, Reach
from ...strata.site import Site, placed
from ..charts import ChartSearch
from ..invariants import darboux_on
from ..selfcheck import self_check
from .check import PencilCheck


class SigmaSearch(ChartSearch):
    is_exhaustive = True

    def __init__(self, atlas: Atlas, degree: int, work: int | None = None) -> None:
        """`work` replaces the usual budgets for a second try."""
        super().__init__(atlas, degree)
        self.first = 1 if atlas.survey.is_linear else 2
        self.sure_work, self.optional_work = work or budgets.SIGMA_PARTS, work or budgets.PARTS

    @staticmethod
    def applies(family: Family) -> bool:
        return family.is_second_order

    def _darboux_degree(self, order: int) -> int:
        """Their system is of first order, and so reaches further. An added generator carries a whole term in
        degree one, so there the bound is not raised.
        """
        if order < 0 or self.atlas.survey.is_linear:
            return 0
        is_raised = not self.atlas.whole.family.derivation.has_added_generators
        return max(order, min(order + 2, 4)) if is_raised else order

    def charts(self, family: Family, reached: int, order: int) -> list[Chart]:
        """Charts in the equation's own terms go with the first round."""
        form, is_linear = cofactor_form(family.search_flow), self.atlas.survey.is_linear
        bounds = {"sigma": order, "darboux": self._darboux_degree(order)}
        found = [chart for d in range(reached + 1, order + 1) for chart in form.charts("sigma", d, is_linear)]
        for degree in range(self._darboux_degree(reached) + 1, bounds["darboux"] + 1):
            found += form.charts("darboux", degree)
        if reached < 0 and not is_linear:
            shaped = [*Shapes(form).point_symmetries(), *Shapes(form).integrals()]
            found += [chart for chart in shaped if max(map(sum, chart.q)) > bounds[chart.kind]]
        return found

    def beyond(self, reached: int) -> list[Shortfall]:
        degrees = {"sigma": reached, "darboux": self._darboux_degree(reached)}
        degrees |= {"own terms": self.degree - 1} if reached < 0 else {}
        return [Shortfall(stage, degree + 1) for stage, degree in degrees.items()]

    def stand_in(self, region: Site, stalled: Sequence[Chart], order: int) -> Plan:
        """A chart that stalls must not hide the σ that its whole region has."""
        if any(chart.kind == "sigma" for chart in stalled) and placed([region], self.budget.runner):
            (charts,) = yield [Job(region, "the generic sigma", generic_charts, (region.instance, order))]
            for chart in charts or ():
                self.atlas.add_chart(region, chart)

    def examine(self, wave: Sequence[Site]) -> dict[Site, Findings]:
        atlas = self.atlas
        return self.budget.by_site(
            Job(
                s,
                "sigma",
                sigmas_on,
                (s.instance, atlas.charts_on(s), atlas.is_integrated(s)),
                atlas.promise(s),
            )
            for s in wave
        )

    def sources(self, site: Site, given: Inheritance) -> list[Source]:
        assert site.findings is not None
        return [FromSigmas(given.familiar(site, site.findings.sigmas), given.portable)]

    def review(self, outcomes: Mapping[Site, Integrals]) -> None:
        jobs = []
        for site, outcome in () if self.atlas.survey.is_linear else outcomes.items():
            assert site.findings is not None
            degree = max(map(state_degree, site.findings.darboux), default=0)
            arguments = (
                site.instance,
                outcome,
                site.findings.darboux,
                budgets.SUSPECTS if degree > 1 else None,
            )
            jobs.append(
                Job(site, "integrable cases", suspect_loci, arguments, Shortfall("darboux", max(degree, 1)))
            )
        for site, suspects in self.budget.by_site(jobs).items():
            for reason, locus in suspects:
                if locus.variety.key != site.variety.key:
                    self.atlas.note(locus, reason)

    def answering(self, site: Site, start: Start | None, is_closed: bool) -> Job[Answer]:
        return answering_job(site, start, is_closed)

    def check(self, darboux_degree: int) -> Checks:
        return self_check(self.atlas, PencilCheck(self.degree, darboux_degree))

    def reach(self, others: Reach) -> Reach:
        return replace(
            others, sigma_degree=self.degree, darboux_degree=self._darboux_degree(self.degree), own_terms=True
        )


def answering_job(site: Site, start: Start | None, is_closed: bool) -> Job[Answer]:
    darboux = site.findings.darboux if site.findings else []
    arguments = (site.instance, site.integrals, darboux, start, site.answer, is_closed)
    return Job(site, "symmetries and solution" if is_closed else "symmetries", answer, arguments)


def generic_charts(instance: Instance, order: int) -> list[Chart]:
    """The monomials of each σ that the set has at a random point. A pencil finds them, and cannot stall."""
    pencil = Pencil(instance.flow)
    found = (sigma for ansatz in plan(instance.flow, order) for sigma in pencil.spectrum(ansatz).sigmas)
    return list(dict.fromkeys(filter(None, map(pencil.chart_of, found))))


def sigmas_on(instance: Instance, charts: Sequence[Chart], classifies: bool = True) -> Findings:
    """Solve, on one set of parameters, the charts of the family that are known to have solutions there.

    Only a set that will be integrated needs to know which σ have point symmetries.
    """
    form, point, flow = cofactor_form(instance.family.search_flow), instance.complex_point, instance.flow
    invariants = darboux_on(instance, [chart for chart in charts if chart.kind != "sigma"], budgets.PARTS)
    found = Findings(darboux=invariants.darboux, productive=invariants.productive)
    solutions: list[tuple[Fraction, Fraction]] = []
    for chart in (chart for chart in charts if chart.kind == "sigma"):
        if len(found.sigmas) < MOST_SIGMAS or len(with_radicals(instance, found.sigmas)) > 1:
            with budgets.attempt(Shortfall("sigma", chart.degree)):
                for solution in chart_solutions(form, chart, point, budgets.PARTS):
                    solutions.append(solution)
            before, values = found.sigmas, chart_sigmas(form, flow, point, solutions)
            found = with_new_sigmas(instance, found, values, "cofactor")
            if found.sigmas != before:
                found.productive.append(chart)
    # A driven linear equation is solved by its two σ in x. Any other holds a whole particular solution.
    if len(found.sigmas) == 2 and (flow.nonlinear_terms or flow.is_autonomous):
        found = with_new_sigmas(instance, found, _family_members(flow, found.sigmas), "cofactor")
    ordered = sorted(found.sigmas, key=lambda sigma: has_radical(instance, sigma.value))
    return replace(found, sigmas=classified(instance, ordered, found.darboux) if classifies else ordered)


def _family_members(flow: Flow, sigmas: Sequence[Sigma]) -> list[Fraction]:
    """If ν₁/ν₂ is rational, every ν₁ + s·ν₂ has a σ. The charts may hold the two with different cofactors."""
    pencil = Pencil(flow)
    spectrum = pencil.spectrum(generic(flow, max(2, *(sigma.degree for sigma in sigmas))))
    members = spectrum.sigmas if spectrum.family else []
    return [value for member in members for value in lifted(flow, member, pencil.chart_of(member))]


def suspect_loci(
    instance: Instance, integrals: Integrals, darboux: Sequence[Poly], budget: int | None
) -> list[tuple[str, Locus]]:
    """Where a first integral or a point symmetry appears although no new σ does, and which of the two."""
    searches = [
        ("integral", factor_loci(instance, Foliation.of(instance.flow, sigma.value, darboux), Bounds(budget)))
        for sigma in unintegrated(instance, integrals.sigmas, integrals.formulas)
    ]
    searches.append(("integral", product_loci(instance, darboux, Bounds(budget))))
    searches += [
        ("symmetry", point_symmetry_loci(instance, sigma.value, darboux, Bounds(budget)))
        for sigma in integrals.sigmas
        if sigma.is_point is False
    ]
    return [(why, locus) for why, search in searches for locus in found_loci(instance.family, search, budget)]
