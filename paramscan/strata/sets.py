"""Visit the sets that a search found, from the largest down, and list those that `branch_rule` accepts.

Visits are repeated in each round, at no cost where nothing changed, since the runner remembers tasks.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping

from .. import budgets
from ..algebra.ideals.varieties import Variety
from ..algebra.rings.points import Point
from ..algebra.rings.polynomials import graded
from ..ansatz.cofactor import Chart
from ..integrals.findings import Findings, Integrals
from ..running.runner import Runner, Task
from .cases import Case, Survey, case_on
from .coordinates import Locus, place, special_loci
from .site import Site
from .witness import find_witness


class Visitor(ABC):
    """`cases` are the sets with a rational form of their own. The first is the whole space."""

    def __init__(self, survey: Survey, runner: Runner, with_complex: bool) -> None:
        self.sites: dict[str, Site] = {}
        self.lowered_bounds: list[int] = []
        self.survey, self._runner, self._with_complex = survey, runner, with_complex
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
        self.sites[site.variety.key] = site
        self.whole = self.sites[self.whole.variety.key]

    def site(self, variety: Variety, point: Point) -> Site:
        if variety.key not in self.sites:
            self.sites[variety.key] = Site(variety, self.survey.case.case_at(point).family, point)
        return self.sites[variety.key]

    def note(self, locus: Locus, reason: str) -> Site:
        site = self.site(locus.variety, locus.point)
        site.reasons.add(reason)
        return site

    def renew_special_exponents(self) -> list[Site] | None:
        """Rationalise afresh where a formula fails and an exponent is a number. Returns the sites that
        changed.

        There the power is no longer independent of its base, and its integral may be a logarithm.
        """
        if not any(map(self._needs_a_fresh_form, self.sites.values())):
            return None
        before = {site: site.family for site in self.sites.values()}
        for site in sorted(before, key=lambda site: -site.variety.dimension):
            outer = self.survey.case.case_at(site.point)
            if self._needs_a_fresh_form(site):
                site.reasons.add("case")
                if case := self._runner.one(
                    f"the equation at {site.label}", case_on, outer.family, site.variety
                ):
                    outer.inner.append(case)
                    noted = (self.note(inner.locus, "case") for inner in _cases(case))
                    self.cases += [inner for inner in noted if not self.is_degenerate(inner)]
        for site in before:
            site.take_family(self.survey.case.case_at(site.point).family)
        return [site for site, family in before.items() if site.family is not family]

    def is_degenerate(self, site: Site) -> bool:
        return any(site.lies_in(locus.variety) for locus in self.survey.linear)

    def is_integrated(self, site: Site) -> bool:
        return self._with_complex or site.placement.real is not False

    def _needs_a_fresh_form(self, site: Site) -> bool:
        is_open = "special" in site.reasons and "case" not in site.reasons and not self.is_degenerate(site)
        return is_open and self.survey.case.case_at(site.point).family.has_numeric_exponent(site.point)

    def visit_all(self) -> None:
        """Stops at a set that needs a fresh rational form, since all work inside it would be done again."""
        for dimension in range(self.whole.variety.dimension, -1, -1):
            if any(map(self._needs_a_fresh_form, self.sites.values())):
                return
            wave = [site for site in self.sites.values() if site.variety.dimension == dimension]
            wave = [site for site in wave if site.linear or not self.is_degenerate(site)]
            for site in filter(_is_sprawling, wave):
                self._lower_bound(site)
            wave = self.place([site for site in wave if not _is_sprawling(site)])
            for site in wave:
                if not site.linear:
                    self._note_real_parts(site)
            wave = [site for site in wave if not site.placement.ruled_out]
            self._list({site: Integrals() for site in wave if site.linear})
            self._visit([site for site in wave if not site.linear])

    def _note_real_parts(self, site: Site) -> None:
        if site.placement.thin is None:
            self._lower_bound(site)
        for locus in site.placement.thin or ():
            self.note(locus, "real")

    def _lower_bound(self, site: Site) -> None:
        """To below the degree that led to this set: that of its charts, or else of those of larger sets."""
        own = min((chart.degree for chart in site.charts), default=0)
        inherited = max((chart.degree for chart in self._charts_on(site)), default=1)
        self.lowered_bounds.append((own or inherited) - 1)

    def place(self, wave: list[Site]) -> list[Site]:
        """Those of the sites that have coordinates, once all have been offered some."""
        fresh = [site for site in wave if site.placed is None]
        tasks = [Task(f"the set {s.label}", place, (s.family, s.variety, s.leaves)) for s in fresh]
        for site, placement in zip(fresh, self._runner.run(tasks)):
            site.adopt(placement)
        return [site for site in wave if site.placed is not None]

    def _around(self, site: Site) -> list[Site]:
        larger = (other for other in self.sites.values() if other.variety.dimension > site.variety.dimension)
        return [other for other in larger if site.lies_in(other.variety)]

    def _findings_around(self, site: Site) -> list[Findings]:
        return [other.findings for other in self._around(site) if other.findings is not None]

    def _rows_around(self, site: Site) -> list[Site]:
        """A branch that is folded away gives nothing to one that is shown."""
        rows = [other for other in self._around(site) if other.listed]
        return [row for row in rows if self.is_integrated(row) or not self.is_integrated(site)]

    def _charts_on(self, site: Site) -> list[Chart]:
        """A site's own charts, and those of larger sites that did not merely repeat a lower degree."""
        charts = list(site.charts)
        for other in self._around(site):
            if other.family is site.family:
                charts += [
                    c for c in other.charts if other.findings is None or c in other.findings.productive
                ]
        return sorted(
            set(charts),
            key=lambda c: (c.kind != "sigma", graded(c.q[-1]), len(c.q), c.q, c.cofactor, c.kind, c.shaped),
        )

    @abstractmethod
    def _visit(self, wave: list[Site]) -> None:
        """Find what holds on each of these sites, which have one dimension, and list those that are rows."""

    def _list(self, rows: Mapping[Site, Integrals]) -> None:
        """Make these sites branches, and queue the loci on which their formulas fail."""
        witnesses = self._runner.run(
            [
                Task(f"a witness for {s.label}", find_witness, (s.instance, s.placement, found.claims, []))
                for s, found in rows.items()
            ]
        )
        failures = self._runner.run(
            [
                Task(f"special loci of {s.label}", special_loci, (s.instance, s.placement, found.guards))
                for s, found in rows.items()
            ]
        )
        for (site, found), witness, loci in zip(rows.items(), witnesses, failures):
            if witness is not None:
                site.listed, site.integrals, site.witness = True, found, witness
                noted = [] if site.linear else [self.note(locus, "special") for locus in loci or []]
                site.exceptions = [other.variety for other in _largest(noted)]


def _cases(case: Case) -> Iterator[Case]:
    yield case
    for inner in case.inner:
        yield from _cases(inner)


def _is_sprawling(site: Site) -> bool:
    """Solving so long a basis may never end. The search for σ is complete at any cost, but not a system's."""
    terms = sum(map(len, site.variety.ideal))
    return not (site.family.is_second_order or site.linear) and terms > budgets.SET_TERMS


def _largest(sites: list[Site]) -> list[Site]:
    return [s for s in sites if not any(s is not other and s.lies_in(other.variety) for other in sites)]
