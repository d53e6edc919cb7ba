"""The search for a system's Darboux polynomials, L·Dq = Kq, and for the sets on which they combine."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from .. import budgets, limits
from ..algebra.rings.polynomials import Poly
from ..algebra.rings.primitives import Unwritten, state_degree
from ..ansatz.cofactor import Chart, cofactor_form
from ..budgets import WHOLE_TASK, Allowance, Shortfall
from ..integrals.best import Source
from ..integrals.conditions import Bounds, factor_loci, solvable
from ..integrals.darboux_theory import Extent, darboux_terms, relation_loci
from ..integrals.findings import Findings, Integrals
from ..integrals.first_integrals import invariant_polynomials
from ..integrals.from_darboux import FromDarboux
from ..integrals.multipliers import multiplier_fit, planar_foliation
from ..integrals.standing import Standing
from ..model.family import Family
from ..model.instance import Instance
from ..model.momenta import default_degree
from ..model.scale import Scale
from ..options import SYSTEM_DEGREE
from ..strata.atlas import Atlas
from ..strata.budget import Job
from ..strata.loci import Locus, found_loci
from ..strata.rule import Inheritance
from ..strata.search import Checks, Plan, Reach
from ..strata.site import Site, placed
from .charts import ChartSearch
from .darboux_check import DarbouxCheck
from .invariants import darboux_on
from .leaves import Effort, Leaf, generic_leaves
from .selfcheck import self_check


class DarbouxSearch(ChartSearch):
    subdivides = True

    def __init__(self, atlas: Atlas, degree: int) -> None:
        # A linear system's Darboux polynomials are products of those of degree one, or two under a forcing.
        super().__init__(atlas, min(degree, 2) if atlas.survey.is_linear else degree)
        scale = Scale.of(atlas.whole.family)
        if self.subdivides:
            atlas.most_sets, atlas.most_conditions = scale.most_sets, scale.most_conditions
        if atlas.most_conditions is not None:
            self.budget.owe(atlas.whole, "small sets", budgets.SMALL_SETS)
        self._extent = Extent(scale.integral_degree(degree), degree if scale.is_large else None)
        self._thorough, self._most_thorough = set[Site](), scale.thorough_sets
        has_dear_charts = scale.variables > 5 and degree <= default_degree(atlas.whole.family) < SYSTEM_DEGREE
        if scale.is_large or has_dear_charts:  # With so many charts, second tries would outlast all else.
            self.sure_work = self.optional_work = 0

    def charts(self, family: Family, reached: int, order: int) -> list[Chart]:
        form, found = cofactor_form(family.search_flow), list[Chart]()
        for degree in range(max(reached, 0) + 1, order + 1):
            if form.flow.has_long_denominator:
                budgets.fall_short(Shortfall("darboux", degree))
                break
            charts = form.system_charts(degree)
            # Above a degree that stalled, whole charts would stall too, and could not raise the bound.
            if not budgets.fits(degree, self.hopeless, Shortfall("darboux", degree)):
                charts = [part for chart in charts for part in form.simpler_charts(chart, True)]
            found += charts
        return found

    def beyond(self, reached: int) -> list[Shortfall]:
        return [Shortfall("darboux", max(reached, 0) + 1)]

    def job(self, region: Site, chart: Chart, effort: Effort) -> Job[list[Leaf]]:
        """A simpler chart promises nothing of its own: the chart that it stands in for is a gap already."""
        job = super().job(region, chart, effort)
        return replace(job, promise=None) if chart.shaped else job

    def stand_in(self, region: Site, stalled: Sequence[Chart], order: int) -> Plan:
        form = cofactor_form(region.family.search_flow)
        simpler = [part for chart in stalled for part in form.simpler_charts(chart, False)]
        yield from self.solve(region, simpler, Effort("whole", budgets.GLANCE))
        # A chart that stalls must not hide the polynomials that its whole region has.
        if stalled and placed([region], self.budget.runner):
            jobs = [self._generic_job(region, chart, budgets.GLANCE) for chart in stalled]
            for leaves in (yield [replace(job, promise=None, key=job.what) for job in jobs]):
                for chart in filter(None, (leaf.chart for leaf in leaves or ())):
                    self.atlas.add_chart(region, chart)

    def _generic_job(self, region: Site, chart: Chart, work: int) -> Job[list[Leaf]]:
        what = f"generic Darboux polynomials of degree {chart.degree}, chart {chart.q[-1]},"
        arguments = (region.instance, region.variety, chart, work)
        return Job(region, what, generic_leaves, arguments, None if chart.shaped else chart.promise, chart)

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
        return [FromDarboux(self._extent_on(site), given.standings, given.portable)]

    def _extent_on(self, site: Site) -> Extent:
        """The first sets to be integrated, which are the largest, get the whole search."""
        if len(self._thorough) < self._most_thorough:
            self._thorough.add(site)
        if site in self._thorough or self._extent.promised == 1:
            return self._extent
        self.budget.owe(site, "poles", Shortfall("exponent", 2))
        return replace(self._extent, promised=1)

    def review(self, outcomes: Mapping[Site, Integrals]) -> None:
        jobs, lost = [], 1 + self.budget.bound(limits.SEARCH_DEGREE, lambda stage: stage == "exponent")
        for site, outcome in outcomes.items():
            if not self.atlas.has_room_within(site):
                continue
            assert site.findings is not None
            found = Findings(darboux=site.findings.darboux, conjugates=site.findings.conjugates)
            promise = Shortfall("darboux", max(map(state_degree, found.darboux), default=1))
            bounds = lost, self._extent_on(site), self.atlas.conditions_left(site)
            arguments = (site.instance, found, outcome.standing, *bounds)
            jobs.append(Job(site, "richer cases", richer_sets, arguments, promise))
        for site, loci in self.budget.by_site(jobs).items():
            for locus in loci:
                if locus.variety.key != site.variety.key:
                    self.atlas.note(locus, "integral")

    def finish(self) -> bool:
        if (most := self.atlas.most_conditions) is not None and not self.atlas.whole.is_solved:
            self.budget.runner.notes.append(
                f"the model is large, so sets with more than {most} condition{'s' * (most > 1)} on the "
                "parameters were not searched; --set looks inside one"
            )
        return False

    def check(self, darboux_degree: int) -> Checks:
        """Small numbers satisfy many conditions at once, so they are no test if such sets were left out."""
        is_generic = self.atlas.most_conditions is not None
        if is_generic:
            darboux_degree = self.budget.bound(self.degree, lambda stage: stage != budgets.SMALL_SETS.stage)
        return (
            self_check(self.atlas, DarbouxCheck(darboux_degree), is_generic)
            if darboux_degree > 0
            else Checks()
        )

    def reach(self, others: Reach) -> Reach:
        return replace(others, darboux_degree=self.degree)


class GenericDarbouxSearch(DarbouxSearch):
    """For `solve`: the same charts with the parameters generic, until no integral is missing."""

    subdivides = False

    def __init__(self, atlas: Atlas, degree: int) -> None:
        super().__init__(atlas, degree)
        self._searched = 0

    def job(self, region: Site, chart: Chart, effort: Effort) -> Job[list[Leaf]]:
        job = self._generic_job(region, chart, effort.work)
        return replace(job, promise=None, key=(chart, "part")) if effort.scope == "likeliest" else job

    def stand_in(self, region: Site, stalled: Sequence[Chart], order: int) -> Plan:
        self._searched = order
        yield from super().stand_in(region, stalled, order)

    def reach(self, others: Reach) -> Reach:
        return replace(others, darboux_degree=self._searched)


def richer_sets(
    instance: Instance,
    found: Findings,
    standing: Standing,
    lost: int,
    extent: Extent,
    most_conditions: int | None,
) -> list[Locus]:
    """The subsets on which the same polynomials give one more integral, or a multiplier that is of use.

    Exponents from the degree `lost` on have stalled on another set, and are not tried again.
    """
    flow, loci, known = instance.derivation, list[Locus](), list[Sequence[Poly]]()
    work = Bounds(budgets.SUSPECTS, most_conditions, Allowance(3 * budgets.SUSPECTS), known)
    invariant = invariant_polynomials(flow, found.darboux)
    terms = [t for t in darboux_terms(flow, invariant, found.conjugates) if not isinstance(t, Unwritten)]
    searches = [(WHOLE_TASK, relation_loci(instance, terms, None, extent, work))]
    searches += [
        (Shortfall("exponent", state_degree(below) + 1), relation_loci(instance, terms, below, extent, work))
        for below in extent.divisors(flow, invariant)
        if budgets.fits(state_degree(below) + 1, lost - 1, Shortfall("exponent", state_degree(below) + 1))
    ]
    if (foliation := planar_foliation(flow, invariant)) is not None:
        searches.append((WHOLE_TASK, factor_loci(instance, foliation, work)))
    elif standing.remaining_order == 1:
        fit = multiplier_fit(flow, terms, standing.needs_steady_multiplier)
        searches.append((WHOLE_TASK, solvable(instance, fit, fit.size, range(fit.size), work)))
    for short, search in searches:
        loci += found_loci(instance.family, search, budgets.SUSPECTS, short)
        known[:] = [locus.variety.ideal for locus in loci]
    return loci
