"""The scan's search: which charts to solve, in which order, and how far that got.

Each round gives the charts of one degree a budget of work, then visits the sets that they found. Charts that
exceed the budget wait until all rounds are over, so that no stall holds back a cheap row.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from .. import budgets
from ..algebra.ideals.varieties import Variety
from ..algebra.rings.polynomials import degrees
from ..ansatz.cofactor import Chart, CofactorForm, Kind
from ..ansatz.shapes import Shapes
from ..model.derivation import Derivation, Flow
from ..model.family import Family
from ..running.runner import TIME_LIMIT, Runner, Task
from ..strata.cases import Harvest, Leaf, generic_charts, search_chart
from ..strata.sets import Visitor
from ..strata.site import Site

# Above this degree, a chart of Darboux polynomials has a budget, and the stated bound drops if it runs out.
SURE_DARBOUX_DEGREE = 2
_MOST_LEAVES = 3
# Lower degrees are searched with this one: a round of their own would only repeat the visits. A linear
# family is the exception, since degree one solves it.
_FIRST_ROUND = 2
# Idle workers search this many degrees ahead, which is wasted only if a solved branch turns up meanwhile.
_FORESIGHT = 3


def darboux_degree(degree: int, flow: Derivation) -> int:
    """The bound on Darboux polynomials. Their system is of first order, and so reaches further.

    An added generator carries a whole term in degree one, so there the bound is not raised. Nor is it for a
    system, whose degree is this bound.
    """
    return (
        degree if flow.has_added_generators or not isinstance(flow, Flow) else max(degree, min(degree + 2, 4))
    )


def _is_unwieldy(variety: Variety) -> bool:
    """A surface whose every parameter is a root of high degree. Arithmetic on it would not end."""
    is_surface = len(variety.ideal) == 1 and len(powers := degrees(variety.ideal[0])) > 2
    return is_surface and min(powers.values()) > budgets.SURFACE_DEGREE


@dataclass(frozen=True)
class _Search:
    region: Site
    chart: Chart

    @property
    def is_optional(self) -> bool:
        """Whether running out of budget lowers the stated bound, instead of calling for a second try."""
        chart = self.chart
        return chart.shaped or (chart.kind == "darboux" and chart.degree > SURE_DARBOUX_DEGREE)


class Scanner:
    def __init__(self, visitor: Visitor, runner: Runner, degree: int) -> None:
        self.visitor = visitor
        self._survey, self._runner, self._degree = visitor.survey, runner, degree
        self._family = visitor.survey.case.family
        # Each set that is searched on its own, with the highest degree that was started there.
        self._regions = dict.fromkeys(self.visitor.cases, -1)
        self._open: list[_Search] = []
        self._retried: set[_Search] = set()
        self._unwieldy: list[Variety] = []

    @property
    def _unsolved_charts(self) -> list[Chart]:
        return [search.chart for search in self._open if not search.region.is_solved]

    @property
    def finished_shapes(self) -> bool:
        """Whether every chart that is built from the equation's own terms was solved whole."""
        return self.finished_degree("sigma") >= 0 and not any(chart.shaped for chart in self._unsolved_charts)

    def finished_degree(self, kind: Kind) -> int:
        """The degree up to which every chart of a kind was solved whole."""
        live = [reached for region, reached in self._regions.items() if not region.is_solved]
        reached = min(live or [max(self._regions.values(), default=-1)])
        gaps = [
            chart.degree - 1 for chart in self._unsolved_charts if chart.kind == kind and not chart.shaped
        ]
        if kind == "sigma":
            return min([reached, *gaps])
        if reached < 0 or (self._survey.is_linear and self._family.is_second_order):
            return 0
        return min([darboux_degree(reached, self._family.derivation), *gaps, *self.visitor.lowered_bounds])

    def run(self) -> None:
        degree = self._degree
        for order in range(min(degree, 1 if self._survey.is_linear else _FIRST_ROUND), degree + 1):
            if self._runner.ran_out_of_time:
                self._runner.unfinished[f"the search from degree {order} on"] = TIME_LIMIT
                return
            self._round(order)
        while stalled := [s for s in self._open if not (s.is_optional or s in self._retried)]:
            lowest = min(search.chart.degree for search in stalled)
            searches = [search for search in stalled if search.chart.degree == lowest]
            self._retried.update(searches)
            unsolved = [search for search in searches if not search.region.is_solved]
            self._solve(unsolved, self._second_budget(lowest), split=True)
            self._round(degree)

    def _second_budget(self, degree: int) -> int | None:
        """A system with no bound on its work at degree two would often never end, and simpler charts
        stand in.
        """
        return None if self._family.is_second_order or degree < SURE_DARBOUX_DEGREE else budgets.SECOND_TRY

    def _round(self, order: int) -> None:
        while True:
            searches = self._missing(order)
            ahead = self._missing(min(order + _FORESIGHT, self._degree))
            self._runner.foresee([self._task(search, budgets.CHART) for search in ahead])
            self._regions = dict.fromkeys(self._regions, order)
            self._open += searches
            self._solve(searches, budgets.CHART)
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
        """The charts above one degree and up to another. Shaped charts go with the last degree."""
        form, linear = CofactorForm(family.search_flow), self._survey.is_linear
        whole = self._family.derivation
        if not family.is_second_order:
            for degree in range(max(reached, 0) + 1, order + 1):
                charts = form.system_charts(degree)
                # Above a degree that stalled, whole charts would stall too, and could not raise the bound.
                is_hopeless = any(
                    s.is_optional and not s.chart.shaped and s.chart.degree < degree for s in self._open
                )
                yield from (
                    (part for c in charts for part in form.simpler_charts(c, True)) if is_hopeless else charts
                )
            return
        for degree in range(reached + 1, order + 1):
            yield from form.charts("sigma", degree, linear)
        if linear:
            return
        darboux_reached = darboux_degree(reached, whole) if reached >= 0 else 0
        for degree in range(darboux_reached + 1, darboux_degree(order, whole) + 1):
            yield from form.charts("darboux", degree)
        if reached < order == self._degree:
            bounds = {"sigma": order, "darboux": darboux_degree(order, whole)}
            shaped = [*Shapes(form).point_symmetries(), *Shapes(form).integrals()]
            yield from (chart for chart in shaped if max(map(sum, chart.q)) > bounds[chart.kind])

    def _task(self, search: _Search, budget: int | None, split: bool = False) -> Task[Harvest]:
        region, chart = search.region, search.chart
        solved = [s.variety for s in self.visitor.listed if s.is_solved and s.family is region.family]
        linear = [locus.variety for locus in self._survey.linear]
        avoid = (*linear, *(variety for variety in solved if not region.lies_in(variety)))
        what = "sigma" if chart.kind == "sigma" else "Darboux polynomials"
        size = "in the equation's terms" if chart.shaped else f"of degree {chart.degree}"
        label = f"{what} {size}, chart {chart.q[-1]}, for {region.label}"
        return Task(label, search_chart, (region.family, region.variety, chart, avoid, budget, split))

    def _solve(self, searches: list[_Search], budget: int | None, split: bool = False) -> None:
        harvests = self._runner.run([self._task(search, budget, split) for search in searches])
        self._set_aside([(s, harvest) for s, harvest in zip(searches, harvests) if harvest and s.is_optional])
        for search, harvest in zip(searches, harvests):
            if harvest is None:
                self._retried.add(search)
                continue
            kept = [leaf for leaf in harvest.leaves if not (search.is_optional and self._is_aside(leaf))]
            if harvest.whole and len(kept) == len(harvest.leaves):
                self._open.remove(search)
            for leaf in kept:
                site = self.visitor.site(leaf.variety, leaf.point)
                if site.family is search.region.family:
                    site.add_chart(leaf.chart)
                    site.leaves += [leaf.point] if len(site.leaves) < _MOST_LEAVES else []

    def _set_aside(self, found: list[tuple[_Search, Harvest]]) -> None:
        """A chart with a leaf in an unwieldy set stays open, so the stated bound drops."""
        for search, harvest in found:
            for leaf in harvest.leaves:
                if _is_unwieldy(leaf.variety) and not self._is_aside(leaf):
                    self._unwieldy.append(leaf.variety)
                    label = Site(leaf.variety, search.region.family, leaf.point).label
                    what = "a sigma" if search.chart.kind == "sigma" else "an invariant polynomial"
                    self._runner.notes.append(
                        f"{what} beyond the stated bounds exists where {label}; that set was not examined"
                    )

    def _is_aside(self, leaf: Leaf) -> bool:
        return any(leaf.point.satisfies(variety.ideal) for variety in self._unwieldy)

    def _stand_in_for_stalls(self, order: int) -> None:
        """A chart that stalls must not hide the σ that its whole region has."""
        if not self._family.is_second_order:
            self._solve_simpler_charts()
        regions = list(dict.fromkeys(search.region for search in self._open if search.chart.kind == "sigma"))
        regions = self.visitor.place(regions)
        tasks = [
            Task(f"the generic sigma for {r.label}", generic_charts, (r.instance, order)) for r in regions
        ]
        for region, charts in zip(regions, self._runner.run(tasks)):
            for chart in charts or ():
                region.add_chart(chart)

    def _solve_simpler_charts(self) -> None:
        """A system's chart that stalls has parts that do not."""
        simpler = [
            _Search(search.region, part)
            for search in self._open
            if not search.chart.shaped
            for part in CofactorForm(search.region.family.search_flow).simpler_charts(search.chart, False)
        ]
        self._open += (searches := [search for search in simpler if search not in self._retried])
        self._retried.update(searches)
        self._solve(searches, budgets.CHART)

    def _open_regions(self) -> bool:
        """Searches avoid solved branches, so a locus on which their formulas fail needs its own."""
        before = len(self._regions)
        if (renewed := self.visitor.renew_special_exponents()) is not None:
            self._open = [search for search in self._open if search.region not in renewed]
            self._regions = {region: n for region, n in self._regions.items() if region not in renewed}
            self._regions |= {site: -1 for site in self.visitor.cases if site not in self._regions}
            return True
        for site in sorted(self.visitor.sites.values(), key=lambda site: -site.variety.dimension):
            if site.findings is None or site.is_solved or not self.visitor.is_integrated(site):
                continue
            solved = [s.variety for s in self.visitor.listed if s.is_solved and site.lies_in(s.variety)]
            searched = (r for r in self._regions if r.family is site.family and site.lies_in(r.variety))
            if not any(not region.is_solved and all(map(region.lies_in, solved)) for region in searched):
                self._regions.setdefault(site, -1)
        return len(self._regions) > before
