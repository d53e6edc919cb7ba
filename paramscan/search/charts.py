"""A search by charts: which to solve, in which order, and what to do about one that stalls.

Each round takes a glance at the charts of one degree, and tries the simpler charts within those that stall.
Once the rows of all that are listed, the stalled charts are solved in parts. Only then does the next degree
start, so a higher bound first does what a lower one does.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from typing import Any

from .. import budgets, limits
from ..algebra.ideals.varieties import Variety
from ..algebra.rings.polynomials import degrees
from ..ansatz.cofactor import Chart
from ..budgets import Shortfall
from ..model.family import Family
from ..strata.atlas import Atlas
from ..strata.budget import Job
from ..strata.search import Plan, Search
from ..strata.site import Site
from .leaves import Effort, Leaf, search_chart

# Above this degree, the first chart of Darboux polynomials that cannot be finished ends the efforts.
SURE_DARBOUX_DEGREE = 2
_MOST_LEAVES = 3
# Idle workers search this many degrees ahead, which is wasted only if a solved branch turns up meanwhile.
_FORESIGHT = 3

# Asks for jobs, and returns the charts that stalled.
Solving = Generator[list[Job[Any]], Any, list[Chart]]


def is_optional(chart: Chart) -> bool:
    return chart.shaped or (chart.kind == "darboux" and chart.degree > SURE_DARBOUX_DEGREE)


def _is_unwieldy(variety: Variety) -> bool:
    """A surface whose every parameter is a root of high degree. Arithmetic on it would not end."""
    is_surface = len(variety.ideal) == 1 and len(powers := degrees(variety.ideal[0])) > 2
    return is_surface and min(powers.values()) > budgets.SURFACE_DEGREE


class ChartSearch(Search, ABC):
    """Degrees below `first` are searched with it: a round of their own would only repeat the visits.

    From the degree `hopeless` on, the bound on Darboux polynomials is lost, and only cheap rows are sought.
    `sure_work` is for the parts of one chart that is not optional, and `optional_work` for those of all the
    optional charts of one degree.
    """

    first = 1
    sure_work = optional_work = budgets.PARTS

    def __init__(self, atlas: Atlas, degree: int) -> None:
        super().__init__(atlas, degree)
        self.hopeless = limits.SEARCH_DEGREE + 1
        self._reached: dict[Site, int] = {}
        self._unwieldy: list[Variety] = []

    @abstractmethod
    def charts(self, family: Family, reached: int, order: int) -> list[Chart]:
        """Those above one degree and up to another."""

    @abstractmethod
    def beyond(self, reached: int) -> list[Shortfall]:
        """What is undone while a region is searched only up to this degree."""

    @abstractmethod
    def stand_in(self, region: Site, stalled: Sequence[Chart], order: int) -> Plan:
        """Find by cheaper means some of what stalled charts hide."""

    def plan(self, region: Site) -> Plan:
        reached = -1
        while reached < self.degree:
            self._reached[region] = reached
            self.budget.owe(region, "higher degrees", *self.beyond(reached))
            yield max(reached + 1, min(self.first, self.degree))
            if region.is_solved:
                return
            order = min(self.atlas.rank, self.degree)
            with budgets.recording() as skipped:
                charts = self.charts(region.family, reached, order)
            self.budget.owe(region, order, *skipped)
            stalled = yield from self.solve(region, charts, Effort("whole", budgets.GLANCE))
            yield from self.stand_in(region, stalled, order)
            reached = self._reached[region] = order
            if stalled and not self.sure_work:
                self.hopeless = min(self.hopeless, order)
            elif stalled:
                self.budget.owe(
                    region, "higher degrees", *self.beyond(reached) if order < self.degree else ()
                )
                yield self.atlas.rank
                if not region.is_solved:
                    yield from self._second_tries(region, stalled)
        del self._reached[region]
        self.budget.owe(region, "higher degrees")

    def _second_tries(self, region: Site, stalled: Sequence[Chart]) -> Plan:
        """Optional charts are split one at a time, the largest first: one failure loses their degree."""
        if sure := [chart for chart in stalled if not is_optional(chart)]:
            left = yield from self.solve(region, sure, Effort("parts", self.sure_work, persists=True))
            self.hopeless = min([self.hopeless, *(chart.degree for chart in left if chart.kind == "darboux")])
        if shaped := [chart for chart in stalled if chart.shaped]:
            yield from self._while_hopeful(region, shaped)
        pending = [chart for chart in stalled if is_optional(chart) and not chart.shaped]
        while pending and (degree := min(chart.degree for chart in pending)) < self.hopeless:
            lowest = [chart for chart in pending if chart.degree == degree]
            left = yield from self._while_hopeful(region, lowest)
            effort = Effort("parts", self.optional_work // max(len(left), 1))
            while (
                left
                and effort.work > budgets.CHART
                and not (yield from self.solve(region, left[-1:], effort))
            ):
                left.pop()
            if left:
                self.hopeless = min(self.hopeless, degree)
            pending = [*left, *(chart for chart in pending if chart.degree > degree)]
        if pending:
            yield from self.solve(region, pending, Effort("likeliest", budgets.GLANCE))

    def _while_hopeful(self, region: Site, charts: Sequence[Chart]) -> Solving:
        """Try the largest charts harder. If these use up a degree's work and all stall, the rest are left."""
        ordered, effort = sorted(charts, key=lambda chart: len(chart.q)), Effort("whole", budgets.CHART)
        count = max(self.optional_work // budgets.CHART, 1)
        rest, left = ordered[:-count], (yield from self.solve(region, ordered[-count:], effort))
        if rest and len(left) < count:
            rest = yield from self.solve(region, rest, effort)
        return [*rest, *left]

    def ahead(self) -> list[Job[Any]]:
        order = min(self.atlas.rank + _FORESIGHT, self.degree)
        return [
            self.job(region, chart, Effort("whole", budgets.GLANCE))
            for region, reached in self._reached.items()
            if not region.is_solved
            for chart in self.charts(region.family, reached, order)
        ]

    def job(self, region: Site, chart: Chart, effort: Effort) -> Job[list[Leaf]]:
        """A look at one part of a chart promises nothing, and leaves the chart's own debt as it is."""
        rows = (s for s in self.atlas.listed if s.is_solved and s.family is region.family)
        solved = [row for row in rows if not region.lies_in(row.variety)]
        largest = (
            s for s in solved if not any(s is not other and s.lies_in(other.variety) for other in solved)
        )
        avoid = (*(locus.variety for locus in self.atlas.survey.linear), *(row.variety for row in largest))
        what = "sigma" if chart.kind == "sigma" else "Darboux polynomials"
        size = "in the equation's terms" if chart.shaped else f"of degree {chart.degree}"
        arguments = (region.family, region.variety, chart, avoid, self.atlas.most_conditions, effort)
        promise, key = (None, (chart, "part")) if effort.scope == "likeliest" else (chart.promise, chart)
        return Job(region, f"{what} {size}, chart {chart.q[-1]},", search_chart, arguments, promise, key)

    def solve(self, region: Site, charts: Sequence[Chart], effort: Effort) -> Solving:
        """Enter the charts' sets in the atlas. Returns the charts that stalled or were cut short."""
        jobs = [self.job(region, chart, effort) for chart in charts]
        harvests = yield jobs
        stalled = [chart for chart, job in zip(charts, jobs) if self.budget.is_broken(job)]
        for chart, leaves in zip(charts, harvests):
            for leaf in leaves if leaves and is_optional(chart) else ():
                self._set_aside_if_unwieldy(region, chart, leaf)
        for chart, job, leaves in zip(charts, jobs, harvests):
            for leaf in leaves or ():
                if is_optional(chart) and self._is_aside(leaf):
                    self.budget.owe(region, (chart, "aside"), job.promise)
                    if not chart.shaped:
                        self.hopeless = min(self.hopeless, chart.degree)
                elif (site := self.atlas.site(leaf.variety, leaf.point)).family is region.family:
                    if leaf.chart is not None:
                        self.atlas.add_chart(site, leaf.chart)
                    site.leaves += [leaf.point] if len(site.leaves) < _MOST_LEAVES else []
        return stalled

    def _is_aside(self, leaf: Leaf) -> bool:
        return any(leaf.point.satisfies(variety.ideal) for variety in self._unwieldy)

    def _set_aside_if_unwieldy(self, region: Site, chart: Chart, leaf: Leaf) -> None:
        if _is_unwieldy(leaf.variety) and not self._is_aside(leaf):
            self._unwieldy.append(leaf.variety)
            label = Site(leaf.variety, region.family, leaf.point).label
            what = "a sigma" if chart.kind == "sigma" else "an invariant polynomial"
            self.budget.runner.notes.append(
                f"{what} beyond the stated bounds exists where {label}; that set was not examined"
            )
