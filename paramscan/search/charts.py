"""A search by charts: which to solve, in which order, and what to do about one that stalls.

Each round gives the charts of one degree a budget of work. Those that exceed it wait until all rounds are
over.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from typing import Any

from .. import budgets
from ..algebra.ideals.varieties import Variety
from ..algebra.rings.polynomials import degrees
from ..ansatz.cofactor import Chart
from ..budgets import Shortfall
from ..model.family import Family
from ..strata.atlas import Atlas
from ..strata.budget import Job
from ..strata.search import RETRY, Plan, Search
from ..strata.site import Site
from .leaves import Leaf, search_chart

# Above this degree, a chart of Darboux polynomials has no second try.
SURE_DARBOUX_DEGREE = 2
_MOST_LEAVES = 3
# Idle workers search this many degrees ahead, which is wasted only if a solved branch turns up meanwhile.
_FORESIGHT = 3


def is_optional(chart: Chart) -> bool:
    """Whether running out of budget leaves a gap at once, instead of calling for a second try."""
    return chart.shaped or (chart.kind == "darboux" and chart.degree > SURE_DARBOUX_DEGREE)


def _is_unwieldy(variety: Variety) -> bool:
    """A surface whose every parameter is a root of high degree. Arithmetic on it would not end."""
    is_surface = len(variety.ideal) == 1 and len(powers := degrees(variety.ideal[0])) > 2
    return is_surface and min(powers.values()) > budgets.SURFACE_DEGREE


class ChartSearch(Search, ABC):
    """Degrees below `first` are searched with it: a round of their own would only repeat the visits."""

    def __init__(self, atlas: Atlas, degree: int) -> None:
        super().__init__(atlas, degree)
        self.first = min(degree, 1 if atlas.survey.is_linear else 2)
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

    def second_budget(self, degree: int) -> int | None:
        return None

    def plan(self, region: Site) -> Plan:
        reached, stalled = -1, list[Chart]()
        while reached < self.degree:
            self._reached[region] = reached
            self.budget.owe(region, "higher degrees", *self.beyond(reached))
            yield max(reached + 1, self.first)
            if region.is_solved:
                return
            order = min(self.atlas.rank, self.degree)
            with budgets.recording() as skipped:
                charts = self.charts(region.family, reached, order)
            self.budget.owe(region, order, *skipped)
            fresh = yield from self.solve(region, charts, budgets.CHART)
            reached, stalled = order, stalled + fresh
            yield from self.stand_in(region, stalled, order)
        del self._reached[region]
        self.budget.owe(region, "higher degrees")
        for degree in sorted({chart.degree for chart in stalled if not is_optional(chart)}):
            yield RETRY + degree
            if not region.is_solved:
                again = [chart for chart in stalled if chart.degree == degree and not is_optional(chart)]
                yield from self.solve(region, again, self.second_budget(degree), split=True)

    def ahead(self) -> list[Job[Any]]:
        order = min(self.atlas.rank + _FORESIGHT, self.degree)
        return [
            self.job(region, chart, budgets.CHART, False)
            for region, reached in self._reached.items()
            if not region.is_solved
            for chart in self.charts(region.family, reached, order)
        ]

    def job(self, region: Site, chart: Chart, work: int | None, split: bool) -> Job[list[Leaf]]:
        solved = [s.variety for s in self.atlas.listed if s.is_solved and s.family is region.family]
        linear = [locus.variety for locus in self.atlas.survey.linear]
        avoid = (*linear, *(variety for variety in solved if not region.lies_in(variety)))
        what = "sigma" if chart.kind == "sigma" else "Darboux polynomials"
        size = "in the equation's terms" if chart.shaped else f"of degree {chart.degree}"
        arguments = (region.family, region.variety, chart, avoid, work, split)
        return Job(
            region, f"{what} {size}, chart {chart.q[-1]},", search_chart, arguments, chart.promise, chart
        )

    def solve(
        self, region: Site, charts: Sequence[Chart], work: int | None, split: bool = False
    ) -> Generator[list[Job[Any]], Any, list[Chart]]:
        """Enter the charts' sets in the atlas. Returns the charts that stalled or were cut short."""
        jobs = [self.job(region, chart, work, split) for chart in charts]
        harvests = yield jobs
        for chart, leaves in zip(charts, harvests):
            for leaf in leaves if leaves and is_optional(chart) else ():
                self._set_aside_if_unwieldy(region, chart, leaf)
        for chart, job, leaves in zip(charts, jobs, harvests):
            for leaf in leaves or ():
                if is_optional(chart) and self._is_aside(leaf):
                    self.budget.owe(*job.entry, job.promise)
                elif (site := self.atlas.site(leaf.variety, leaf.point)).family is region.family:
                    if leaf.chart is not None:
                        self.atlas.add_chart(site, leaf.chart)
                    site.leaves += [leaf.point] if len(site.leaves) < _MOST_LEAVES else []
        return [chart for chart, job in zip(charts, jobs) if self.budget.owes(job.entry)]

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
