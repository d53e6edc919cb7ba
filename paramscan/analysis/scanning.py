"""The scan's search: which charts to solve, in which order, and how far that got.

Each round gives the charts of one degree a budget of work, then visits the sets that they found. Charts that
exceed the budget wait until all rounds are over, so that no stall holds back a cheap row.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from .. import budgets
from ..equation.family import Family
from ..running.runner import TIME_LIMIT, Runner, Task
from ..symmetry.cofactor import Chart, CofactorForm, Kind
from .searching import Harvest, Survey, generic_charts, search_chart
from .sites import Site
from .visiting import SURE_DARBOUX_DEGREE, Visitor

_MOST_LEAVES = 3
# Idle workers search this many degrees ahead, which is wasted only if a solved branch turns up meanwhile.
_FORESIGHT = 3


def darboux_degree(degree: int) -> int:
    """The bound on Darboux polynomials. Their system is of first order, and so reaches further."""
    return max(degree, min(degree + 2, 4))


@dataclass(frozen=True)
class _Search:
    region: Site
    chart: Chart

    @property
    def is_optional(self) -> bool:
        """Whether running out of budget lowers the stated bound, instead of calling for a second try."""
        return self.chart.kind == "darboux" and self.chart.degree > SURE_DARBOUX_DEGREE


class Scanner:
    def __init__(self, survey: Survey, runner: Runner, with_complex: bool) -> None:
        self.visitor = Visitor(survey, runner, with_complex)
        self._survey, self._runner = survey, runner
        # Each set that is searched on its own, with the highest degree that was started there.
        self._regions = dict.fromkeys(self.visitor.cases, -1)
        self._open: list[_Search] = []
        self._retried: set[_Search] = set()

    def finished_degree(self, kind: Kind) -> int:
        """The degree up to which every chart of a kind was solved whole."""
        live = [reached for region, reached in self._regions.items() if not region.is_solved]
        reached = min(live or [max(self._regions.values(), default=-1)])
        gaps = [s.chart.degree - 1 for s in self._open if s.chart.kind == kind and not s.region.is_solved]
        if kind == "sigma":
            return min([reached, *gaps])
        if self._survey.is_linear or reached < 0:
            return 0
        return min([darboux_degree(reached), *gaps, *self.visitor.lowered_bounds])

    def run(self, degree: int) -> None:
        for order in range(min(degree, 1), degree + 1):
            if self._runner.ran_out_of_time:
                self._runner.unfinished[f"the search from degree {order} on"] = TIME_LIMIT
                return
            self._round(order, degree)
        while stalled := [s for s in self._open if not (s.is_optional or s in self._retried)]:
            lowest = min(search.chart.degree for search in stalled)
            searches = [search for search in stalled if search.chart.degree == lowest]
            self._retried.update(searches)
            self._solve([search for search in searches if not search.region.is_solved], False)
            self._round(degree, degree)

    def _round(self, order: int, degree: int) -> None:
        while True:
            searches = self._missing(order)
            ahead = self._missing(min(order + _FORESIGHT, degree))
            self._runner.foresee([self._task(search, True) for search in ahead])
            self._regions = dict.fromkeys(self._regions, order)
            self._open += searches
            self._solve(searches, True)
            self._stand_in_for_stalls(order)
            self.visitor.visit_all()
            if not self._open_regions():
                return

    def _missing(self, order: int) -> list[_Search]:
        """The charts that each region still lacks up to this degree."""
        return [
            _Search(region, chart)
            for region, reached in self._regions.items()
            if not region.is_solved
            for chart in self._charts(region.family, reached, order)
        ]

    def _charts(self, family: Family, reached: int, order: int) -> Iterator[Chart]:
        form, linear = CofactorForm(family.search_flow), self._survey.is_linear
        spans: dict[Kind, range] = {"sigma": range(reached + 1, order + 1)}
        if not linear:
            first = darboux_degree(reached) + 1 if reached >= 0 else 1
            spans["darboux"] = range(first, darboux_degree(order) + 1)
        return (chart for kind, span in spans.items() for n in span for chart in form.charts(kind, n, linear))

    def _task(self, search: _Search, budgeted: bool) -> Task[Harvest]:
        region, chart = search.region, search.chart
        solved = [s.variety for s in self.visitor.listed if s.is_solved and s.family is region.family]
        linear = [locus.variety for locus in self._survey.linear]
        avoid = (*linear, *(variety for variety in solved if not region.lies_in(variety)))
        what = "sigma" if chart.kind == "sigma" else "Darboux polynomials"
        label = f"{what} of degree {chart.degree}, chart {chart.q[-1]}, for {region.label}"
        budget = budgets.CHART if budgeted else None
        return Task(label, search_chart, (region.family, region.variety, chart, avoid, budget))

    def _solve(self, searches: list[_Search], budgeted: bool) -> None:
        harvests = self._runner.run([self._task(search, budgeted) for search in searches])
        for search, harvest in zip(searches, harvests):
            if harvest is None:
                self._retried.add(search)
                continue
            if harvest.whole:
                self._open.remove(search)
            for leaf in harvest.leaves:
                site = self.visitor.site(leaf.variety, leaf.point)
                if site.family is search.region.family:
                    site.add_chart(leaf.chart)
                    site.leaves += [leaf.point] if len(site.leaves) < _MOST_LEAVES else []

    def _stand_in_for_stalls(self, order: int) -> None:
        """A chart that stalls must not hide the σ that its whole region has."""
        regions = list(dict.fromkeys(search.region for search in self._open if search.chart.kind == "sigma"))
        regions = self.visitor.place(regions)
        tasks = [
            Task(f"the generic sigma for {r.label}", generic_charts, (r.instance, order)) for r in regions
        ]
        for region, charts in zip(regions, self._runner.run(tasks)):
            for chart in charts or ():
                region.add_chart(chart)

    def _open_regions(self) -> bool:
        """Searches avoid solved branches, so a locus on which their formulas fail needs its own."""
        before = len(self._regions)
        for site in sorted(self.visitor.sites.values(), key=lambda site: -site.variety.dimension):
            if site.findings is None or site.is_solved or not self.visitor.is_integrated(site):
                continue
            solved = [s.variety for s in self.visitor.listed if s.is_solved and site.lies_in(s.variety)]
            searched = (r for r in self._regions if r.family is site.family and site.lies_in(r.variety))
            if not any(not region.is_solved and all(map(region.lies_in, solved)) for region in searched):
                self._regions.setdefault(site, -1)
        return len(self._regions) > before
