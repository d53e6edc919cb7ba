"""Visit the sets that a search found, from the largest down, and list those that `branch_rule` accepts.

Visits are repeated in each round, at no cost where nothing changed, since the runner remembers tasks.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from .. import budgets
from ..algebra.points import Point
from ..algebra.polynomials import graded
from ..algebra.primitives import state_degree
from ..algebra.varieties import Variety
from ..running.runner import Runner, Task
from ..search.cofactor import Chart
from .branch_rule import Inheritance, inheritance, is_a_complex_row, is_a_row, may_be_a_row
from .integrating import best_integrals
from .invariants import Findings, Integrals, examine
from .parametric_search import Case, Survey, case_on, suspect_loci
from .parametrisation import Locus, place, special_loci
from .strata import Site
from .witness import find_witness

# Above this degree, work on Darboux polynomials has a budget, and the stated bound drops if it runs out.
SURE_DARBOUX_DEGREE = 2


class Visitor:
    """`cases` are the sets with a rational form of their own. The first is the whole space."""

    def __init__(self, survey: Survey, runner: Runner, with_complex: bool) -> None:
        self.sites: dict[str, Site] = {}
        self.lowered_bounds: list[int] = []
        self.survey, self._runner, self._with_complex = survey, runner, with_complex
        for locus in survey.linear:
            self.site(locus.variety, locus.point).linear = True
        cases = [self._note(case.locus, "case") for case in _cases(survey.case)]
        self.whole = cases[0]
        self.cases = [site for site in cases if not self.is_degenerate(site)]

    @property
    def listed(self) -> list[Site]:
        return [site for site in self.sites.values() if site.listed]

    def site(self, variety: Variety, point: Point) -> Site:
        if variety.key not in self.sites:
            self.sites[variety.key] = Site(variety, self.survey.case.case_at(point).family, point)
        return self.sites[variety.key]

    def _note(self, locus: Locus, reason: str) -> Site:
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
                    noted = (self._note(inner.locus, "case") for inner in _cases(case))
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
            wave = self.place([site for site in wave if site.linear or not self.is_degenerate(site)])
            for site in wave:
                for locus in site.placement.thin if not site.linear else ():
                    self._note(locus, "real")
            wave = [site for site in wave if not site.placement.ruled_out]
            self._list({site: Integrals() for site in wave if site.linear})
            self._visit([site for site in wave if not site.linear])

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

    def _inheritance(self, site: Site) -> Inheritance:
        """A branch that is folded away gives nothing to one that is shown."""
        rows = [other for other in self._around(site) if other.listed]
        return inheritance(
            site, [row for row in rows if self.is_integrated(row) or not self.is_integrated(site)]
        )

    def _visit(self, wave: list[Site]) -> None:
        given: dict[Site, Inheritance] = {}
        for site in wave:
            inherited = self._inheritance(site)
            if inherited.integrals == 2:
                site.listed, site.findings = False, None
            elif not site.is_solved:
                given[site] = inherited
        tasks = [
            Task(f"sigma for {site.label}", examine, (site.instance, _charts_on(site, self._around(site))))
            for site in given
        ]
        promising, rooted = {}, []
        for site, findings in zip(given, self._runner.run(tasks)):
            if findings is None:
                continue
            site.findings = findings
            if not site.has_root and site.ask_for_root(self._runner):
                rooted.append(site)
            elif may_be_a_row(site, findings, given[site]):
                promising[site] = findings
            else:
                site.listed = False
        self._integrate(promising, given)
        for site in promising:
            if site.has_root and not site.is_solved:
                site.ask_for_root(self._runner)  # A second root is beyond us, and this reports it.
        if rooted:
            self._visit(rooted)

    def _integrate(self, found: Mapping[Site, Findings], given: Mapping[Site, Inheritance]) -> None:
        chosen = [site for site in found if self.is_integrated(site)]
        tasks = []
        for site in chosen:
            familiar = given[site].familiar(site, found[site].sigmas)
            arguments = (
                site.instance,
                replace(found[site], productive=[]),
                Integrals(),
                familiar,
                given[site].portable,
            )
            tasks.append(Task(f"first integrals for {site.label}", best_integrals, arguments))
        integrated = dict(zip(chosen, self._runner.run(tasks)))
        outcomes = {site: integrated.get(site) or Integrals(found[site].sigmas) for site in found}
        rows = {}
        for site, outcome in outcomes.items():
            if site.listed and site in integrated and integrated[site] is None:
                continue  # What an earlier round found still stands.
            rule = is_a_row if site in integrated else is_a_complex_row
            if site is self.whole or rule(site, outcome, given[site]):
                rows[site] = outcome
            else:
                site.listed = False
        self._list(rows)
        if not self.survey.is_linear:
            self._seek_suspects({s: (outcomes[s], found[s]) for s in chosen if len(outcomes[s].formulas) < 2})

    def _seek_suspects(self, known: dict[Site, tuple[Integrals, Findings]]) -> None:
        tasks, degrees = [], []
        for site, (integrals, findings) in known.items():
            degrees.append(max(map(state_degree, findings.darboux), default=0))
            budget = budgets.SUSPECTS if degrees[-1] > 1 else None
            arguments = (site.instance, integrals, findings.darboux, budget)
            tasks.append(Task(f"integrable cases within {site.label}", suspect_loci, arguments))
        for site, degree, suspects in zip(known, degrees, self._runner.run(tasks)):
            if suspects is None:
                continue
            if not suspects.whole:
                self.lowered_bounds.append(degree - 1)
            for reason, loci in (("integral", suspects.integrable), ("symmetry", suspects.local)):
                for locus in loci:
                    if locus.variety.key != site.variety.key:
                        self._note(locus, reason)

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
                noted = [] if site.linear else [self._note(locus, "special") for locus in loci or []]
                site.exceptions = [other.variety for other in noted]


def _cases(case: Case) -> Iterator[Case]:
    yield case
    for inner in case.inner:
        yield from _cases(inner)


def _charts_on(site: Site, around: Sequence[Site]) -> list[Chart]:
    """A site's own charts, and those of larger sites that did not merely repeat a lower degree."""
    charts = list(site.charts)
    for other in around:
        if other.family is site.family:
            charts += [c for c in other.charts if other.findings is None or c in other.findings.productive]
    return sorted(set(charts), key=lambda c: (c.kind != "sigma", graded(c.q[-1]), len(c.q), c.q, c.cofactor))
