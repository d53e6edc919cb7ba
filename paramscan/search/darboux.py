"""The search for a system's Darboux polynomials, L·Dq = Kq, and for the sets on which they combine."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from .. import budgets
from ..algebra.rings.primitives import Unwritten, state_degree
from ..ansatz.cofactor import Chart, CofactorForm
from ..budgets import WHOLE_TASK, Shortfall
from ..integrals.best import Source
from ..integrals.conditions import factor_loci, solvable
from ..integrals.darboux_theory import darboux_terms, divisors, relation_loci
from ..integrals.findings import Findings, Integrals
from ..integrals.first_integrals import invariant_polynomials
from ..integrals.from_darboux import FromDarboux
from ..integrals.multipliers import multiplier_fit, planar_foliation
from ..integrals.standing import Standing
from ..model.family import Family
from ..model.instance import Instance
from ..strata.atlas import Atlas
from ..strata.budget import Job
from ..strata.loci import Locus, found_loci
from ..strata.rule import Inheritance
from ..strata.search import Checks, Plan, Reach
from ..strata.site import Site
from .charts import SURE_DARBOUX_DEGREE, ChartSearch, is_optional
from .darboux_check import DarbouxCheck
from .invariants import darboux_on
from .leaves import Leaf, generic_leaves
from .selfcheck import self_check


class DarbouxSearch(ChartSearch):
    def __init__(self, atlas: Atlas, degree: int) -> None:
        # A linear system's Darboux polynomials are products of those of degree one, or two under a forcing.
        super().__init__(atlas, min(degree, 2) if atlas.survey.is_linear else degree)
        self._hopeless_above = self.degree
        self._stood_in: set[tuple[Site, Chart]] = set()

    def charts(self, family: Family, reached: int, order: int) -> list[Chart]:
        form, found = CofactorForm(family.search_flow), list[Chart]()
        for degree in range(max(reached, 0) + 1, order + 1):
            charts = form.system_charts(degree)
            # Above a degree that stalled, whole charts would stall too, and could not raise the bound.
            if not budgets.fits(degree, self._hopeless_above, Shortfall("darboux", degree)):
                charts = [part for chart in charts for part in form.simpler_charts(chart, True)]
            found += charts
        return found

    def beyond(self, reached: int) -> list[Shortfall]:
        return [Shortfall("darboux", max(reached, 0) + 1)]

    def job(self, region: Site, chart: Chart, work: int | None, split: bool) -> Job[list[Leaf]]:
        """A simpler chart promises nothing of its own: the chart that it stands in for is a gap already."""
        job = super().job(region, chart, work, split)
        return replace(job, promise=None) if chart.shaped else job

    def stand_in(self, region: Site, stalled: Sequence[Chart], order: int) -> Plan:
        form = CofactorForm(region.family.search_flow)
        fresh = [chart for chart in stalled if (region, chart) not in self._stood_in]
        self._stood_in |= {(region, chart) for chart in fresh}
        self._hopeless_above = min([self._hopeless_above, *(c.degree for c in fresh if is_optional(c))])
        yield from self.solve(
            region, [part for c in fresh for part in form.simpler_charts(c, False)], budgets.CHART
        )

    def second_budget(self, degree: int) -> int | None:
        """With no bound on its work, a chart of degree two would often never end."""
        return None if degree < SURE_DARBOUX_DEGREE else budgets.SECOND_TRY

    def examine(self, wave: Sequence[Site]) -> dict[Site, Findings]:
        atlas = self.atlas
        return self.budget.by_site(
            Job(
                s,
                "Darboux polynomials",
                darboux_on,
                (s.instance, atlas.charts_on(s), budgets.CHART),
                atlas.promise(s),
            )
            for s in wave
        )

    def sources(self, site: Site, given: Inheritance) -> list[Source]:
        return [FromDarboux(self.degree, given.standings, given.portable)]

    def review(self, outcomes: Mapping[Site, Integrals]) -> None:
        jobs = []
        for site, outcome in outcomes.items():
            assert site.findings is not None
            found = Findings(darboux=site.findings.darboux, conjugates=site.findings.conjugates)
            promise = Shortfall("darboux", max(map(state_degree, found.darboux), default=1))
            jobs.append(
                Job(site, "richer cases", richer_sets, (site.instance, found, outcome.standing), promise)
            )
        for site, loci in self.budget.by_site(jobs).items():
            for locus in loci:
                if locus.variety.key != site.variety.key:
                    self.atlas.note(locus, "integral")

    def check(self, darboux_degree: int) -> Checks:
        return self_check(self.atlas, DarbouxCheck(darboux_degree))

    def reach(self, others: Reach) -> Reach:
        return replace(others, darboux_degree=self.degree)


class GenericDarbouxSearch(DarbouxSearch):
    """For `solve`: the same charts with the parameters generic, until no integral is missing."""

    def __init__(self, atlas: Atlas, degree: int) -> None:
        super().__init__(atlas, degree)
        self.first, self._searched = 1, 0

    def job(self, region: Site, chart: Chart, work: int | None, split: bool) -> Job[list[Leaf]]:
        job = super().job(region, chart, work, split)
        return replace(job, function=generic_leaves, arguments=(region.instance, region.variety, chart, work))

    def stand_in(self, region: Site, stalled: Sequence[Chart], order: int) -> Plan:
        self._searched = order
        yield from super().stand_in(region, stalled, order)

    def second_budget(self, degree: int) -> int | None:
        return budgets.SECOND_TRY

    def reach(self, others: Reach) -> Reach:
        return replace(others, darboux_degree=self._searched)


def richer_sets(instance: Instance, found: Findings, standing: Standing) -> list[Locus]:
    """The subsets on which the same polynomials give one more integral, or a multiplier that is of use."""
    flow, work = instance.derivation, budgets.SUSPECTS
    invariant = invariant_polynomials(flow, found.darboux)
    terms = [t for t in darboux_terms(flow, invariant, found.conjugates) if not isinstance(t, Unwritten)]
    searches = [(WHOLE_TASK, relation_loci(instance, terms, None, work))]
    searches += [
        (Shortfall("exponent", state_degree(below) + 1), relation_loci(instance, terms, below, work))
        for below in divisors(flow, invariant)
    ]
    if (foliation := planar_foliation(flow, invariant)) is not None:
        searches.append((WHOLE_TASK, factor_loci(instance, foliation, work)))
    elif standing.remaining_order == 1:
        fit = multiplier_fit(flow, terms, standing.needs_steady_multiplier)
        searches.append((WHOLE_TASK, solvable(instance, fit, fit.size, range(fit.size), work)))
    return [locus for short, search in searches for locus in found_loci(instance.family, search, work, short)]
