"""The sets that a walk has come upon, and how they lie in one another."""

from __future__ import annotations

from collections.abc import Iterator

from .. import budgets
from ..algebra.ideals.varieties import Variety
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import graded
from ..ansatz.cofactor import Chart
from ..budgets import Shortfall
from ..integrals.findings import Findings
from .budget import Budget
from .cases import Case, Survey, case_on
from .loci import Locus
from .site import Site

VISIT, INTEGRATION = "visit", "first integrals"


class Atlas:
    """`cases` are the sets with a rational form of their own. The first is the whole space.

    `rank` is the highest that the walk has reached. A search may bound the sets that are examined: their
    number by `most_sets`, and their codimension by `most_conditions`.
    """

    def __init__(self, survey: Survey, budget: Budget, with_complex: bool, is_scanned: bool = True) -> None:
        self.sites: dict[str, Site] = {}
        self.rank, self.is_scanned = 0, is_scanned
        self.most_sets: int | None = None
        self.most_conditions: int | None = None
        self.survey, self.budget, self.with_complex = survey, budget, with_complex
        for locus in survey.linear:
            self.site(locus.variety, locus.point).linear = True
        cases = [self.note(case.locus, "case") for case in _cases(survey.case)]
        self.whole = cases[0]
        self.cases = [site for site in cases if not self.is_degenerate(site)]

    @property
    def listed(self) -> list[Site]:
        return [site for site in self.sites.values() if site.listed]

    @property
    def with_invariants(self) -> list[Site]:
        """The sets that may have an invariant curve of their own."""
        examined = (site for site in self.sites.values() if site.findings is not None and not site.linear)
        own = (s for s in examined if s.listed or any(chart.kind != "sigma" for chart in s.charts))
        return [site for site in own if self.is_integrated(site) and not site.placement.ruled_out]

    def replace(self, site: Site) -> None:
        """Take a set that was studied elsewhere, in place of our own record of it."""
        self.budget.forget([self.sites.get(site.variety.key, site)] if site.is_solved else [])
        self.sites[site.variety.key] = site
        self.whole = self.sites[self.whole.variety.key]

    def site(self, variety: Variety, point: Point) -> Site:
        if variety.key not in self.sites:
            self.sites[variety.key] = Site(variety, self.survey.case.case_at(point).family, point)
        self.sites[variety.key].is_extra = False
        return self.sites[variety.key]

    def note(self, locus: Locus, reason: str) -> Site:
        site = self.site(locus.variety, locus.point)
        site.reasons.add(reason)
        site.leaves = site.leaves or [*locus.leaves]
        return site

    def add_chart(self, site: Site, chart: Chart) -> None:
        """The chart has a solution on exactly this set. It is owed until the set is visited."""
        if chart not in site.charts:
            site.charts.append(chart)
            self.budget.owe(site, VISIT, self.promise(site))

    def promise(self, site: Site) -> Shortfall:
        """What is lost if a set is not examined: its own lowest chart, or else the highest of larger sets."""
        own = min(site.charts, key=lambda chart: chart.degree, default=None)
        if own is None and site.owed is not None:
            return site.owed
        chart = own or max(self.charts_on(site), key=lambda chart: chart.degree, default=None)
        if chart is None:
            return Shortfall("darboux", 1)
        return Shortfall("sigma" if chart.kind == "sigma" else "darboux", chart.degree)

    def renew_special_exponents(self) -> list[Site] | None:
        """Rationalise afresh where a formula fails and an exponent is a number. Returns the sites that
        changed.

        There the power is no longer independent of its base, and its integral may be a logarithm.
        """
        if not self.needs_fresh_forms:
            return None
        before = {site: site.family for site in self.sites.values()}
        for site in sorted(before, key=lambda site: -site.variety.dimension):
            outer = self.survey.case.case_at(site.point)
            if self._needs_a_fresh_form(site):
                site.reasons.add("case")
                if case := self.budget.runner.one(
                    f"the equation at {site.label}", case_on, outer.family, site.variety
                ):
                    outer.inner.append(case)
                    noted = (self.note(inner.locus, "case") for inner in _cases(case))
                    self.cases += [inner for inner in noted if not self.is_degenerate(inner)]
        for site in before:
            site.take_family(self.survey.case.case_at(site.point).family)
        return [site for site, family in before.items() if site.family is not family]

    def conditions_left(self, site: Site) -> int | None:
        """How many more a subset of this set may have. It is negative if the set has too many itself."""
        codimension = self.whole.variety.dimension - site.variety.dimension
        return None if self.most_conditions is None else self.most_conditions - codimension

    def has_room_within(self, site: Site) -> bool:
        return (left := self.conditions_left(site)) is None or left > 0

    def is_too_small(self, site: Site) -> bool:
        return (self.conditions_left(site) or 0) < 0

    def is_degenerate(self, site: Site) -> bool:
        return any(site.lies_in(locus.variety) for locus in self.survey.linear)

    def flow_effort(self, site: Site) -> int:
        """The allowance for a general solution. A scan has one for its largest solved rows only."""
        if not self.is_scanned:
            return budgets.FLOW_ASKED
        solved = (
            row
            for row in self.listed
            if row.integrals.formulas and not row.integrals.standing.remaining_order
        )
        largest = sorted(
            solved, key=lambda row: (-row.variety.dimension, len(row.variety.key), row.variety.key)
        )
        return budgets.FLOW_ON_A_ROW if site in largest[: budgets.FLOWS] else 0

    def is_integrated(self, site: Site) -> bool:
        return self.with_complex or site.placement.real is not False

    @property
    def needs_fresh_forms(self) -> bool:
        return any(map(self._needs_a_fresh_form, self.sites.values()))

    def _needs_a_fresh_form(self, site: Site) -> bool:
        is_open = "special" in site.reasons and "case" not in site.reasons and not self.is_degenerate(site)
        return is_open and self.survey.case.case_at(site.point).family.has_numeric_exponent(site.point)

    def around(self, site: Site) -> list[Site]:
        """The larger sets that have something to hand down."""
        known = (other for other in self.sites.values() if other.placed or other.charts)
        larger = (other for other in known if other.variety.dimension > site.variety.dimension)
        return [other for other in larger if site.lies_in(other.variety)]

    def findings_around(self, site: Site) -> list[Findings]:
        return [other.findings for other in self.around(site) if other.findings is not None]

    def rows_around(self, site: Site) -> list[Site]:
        """A branch that is folded away gives nothing to one that is shown."""
        rows = [other for other in self.around(site) if other.listed]
        return [row for row in rows if self.is_integrated(row) or not self.is_integrated(site)]

    def charts_on(self, site: Site) -> list[Chart]:
        """A site's own charts, and those of larger sites that did not merely repeat a lower degree."""
        charts = list(site.charts)
        for other in self.around(site):
            if other.family is site.family:
                charts += [
                    c for c in other.charts if other.findings is None or c in other.findings.productive
                ]
        return sorted(
            set(charts),
            key=lambda c: (c.kind != "sigma", graded(c.q[-1]), len(c.q), c.q, c.cofactor, c.kind, c.shaped),
        )


def _cases(case: Case) -> Iterator[Case]:
    yield case
    for inner in case.inner:
        yield from _cases(inner)
