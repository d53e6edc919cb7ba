"""A visit to the sets of a system. The rule for its rows is `branch_rule.is_a_system_row`."""

from __future__ import annotations

from itertools import combinations

import sympy as sp

from .. import budgets
from ..algebra.ideals.varieties import Variety
from ..algebra.rings.primitives import state_degree
from ..integrals.findings import Integrals
from ..integrals.from_darboux import Invariants, best_system_integrals, darboux_on
from ..model.family import Family
from ..model.second_order_form import second_order_form
from ..running.runner import Runner, Task
from ..strata.cases import Survey, richer_sets, survey
from ..strata.coordinates import Locus, locus_of, subsets
from ..strata.rule import has_new_darboux, is_a_system_row, most_integrals_given
from ..strata.sets import Visitor
from ..strata.site import Site
from .charts import Scanner
from .sigma.over_parameters import SigmaVisitor

_SIGMA_DEGREE = 2


class SystemVisitor(Visitor):
    def __init__(self, survey: Survey, runner: Runner, with_complex: bool, degree: int) -> None:
        super().__init__(survey, runner, with_complex)
        self._degree = degree

    def take_from_second_order_form(self) -> None:
        """Scan a planar system as one equation, and keep that scan's sets and integrals as candidates."""
        form = None if self.survey.is_linear else second_order_form(self.survey.case.family)
        surveyed = form and self._runner.one("the second-order form", survey, form[0])
        if form is None or surveyed is None:
            return
        scalar = SigmaVisitor(surveyed, self._runner, self._with_complex)
        Scanner(scalar, self._runner, min(self._degree, _SIGMA_DEGREE)).run()
        for row in (row for row in scalar.listed if row.integrals.formulas):
            site = self.note(Locus(row.variety, row.point), "integral")
            site.adopt(row.placement)
            site.guesses = [
                f.expr.xreplace({form[0].equation.velocity: form[1]}) for f in row.integrals.formulas
            ]

    def _visit(self, wave: list[Site]) -> None:
        given = {}
        for site in (site for site in wave if self.is_integrated(site) and not site.is_solved):
            given[site] = most_integrals_given(site, self._rows_around(site))
            if given[site][0] >= site.enough and not site.guesses:
                site.listed, site.findings = False, None
                del given[site]
        tasks = [
            Task(f"Darboux polynomials for {s.label}", darboux_on, (s.instance, self._charts_on(s), None))
            for s in given
        ]
        found = {site: result for site, result in zip(given, self._runner.run(tasks)) if result is not None}
        for site, invariants in found.items():
            site.findings = invariants.findings
        found = {
            site: invariants
            for site, invariants in found.items()
            if site.reasons or has_new_darboux(site, invariants.findings, self._findings_around(site))
        }
        integrated = self._runner.run([self._integration(site, found[site], *given[site]) for site in found])
        rows: dict[Site, Integrals] = {}
        rooted = []
        for site, integrals in zip(found, integrated):
            if self._takes_a_root(site, integrals, given[site][0]):
                rooted.append(site)
            elif site is self.whole or (
                integrals is not None and is_a_system_row(integrals, given[site][0], self._rows_around(site))
            ):
                rows[site] = integrals or site.integrals
            elif integrals is not None:
                site.listed = False
        self._list(rows)
        settled = (site for site in found if site not in rooted)
        self._seek_richer_sets([site for site in settled if not site.is_solved and not site.guesses])
        self._note_intersections(list(rows))
        if rooted:
            self._visit(rooted)

    def _takes_a_root(self, site: Site, integrals: Integrals | None, floor: int) -> bool:
        """The quadrature of an integrating factor may close once a root of higher degree has a name."""
        is_open = integrals is not None and integrals.factor is not None and not integrals.formulas
        return is_open and not floor and not site.has_root and site.ask_for_root(self._runner)

    def _integration(
        self, site: Site, found: Invariants, floor: int, inherited: list[sp.Expr]
    ) -> Task[Integrals]:
        solved = site.placement.solved
        arguments = (
            site.instance,
            found.findings.darboux,
            [*found.guesses, *site.guesses],
            self._degree,
            floor,
            [e.xreplace(solved) for e in inherited],
        )
        return Task(f"first integrals for {site.label}", best_system_integrals, arguments)

    def _seek_richer_sets(self, sites: list[Site]) -> None:
        darboux = {site: site.findings.darboux for site in sites if site.findings is not None}
        tasks = [
            Task(
                f"integrable cases within {s.label}", richer_sets, (s.instance, darboux[s], budgets.SUSPECTS)
            )
            for s in darboux
        ]
        for site, outcome in zip(darboux, self._runner.run(tasks)):
            loci, whole = outcome or ([], True)
            if not whole:
                self.lowered_bounds.append(max(map(state_degree, darboux[site]), default=1) - 1)
            for locus in loci:
                if locus.variety.key != site.variety.key:
                    self.note(locus, "integral")

    def _note_intersections(self, fresh: list[Site]) -> None:
        """Where two partial rows meet, their integrals add up."""
        partial = [row for row in self.listed if row.integrals.formulas and not row.is_solved]
        pairs = [
            (a, b)
            for a, b in combinations(partial, 2)
            if (a in fresh or b in fresh) and not a.lies_in(b.variety) and not b.lies_in(a.variety)
        ]
        family = self.survey.case.family
        tasks = [
            Task(f"where {a.label} meets {b.label}", intersection, (family, a.variety, b.variety))
            for a, b in pairs
        ]
        for loci in self._runner.run(tasks):
            for locus in loci or ():
                self.note(locus, "intersection")


def intersection(family: Family, first: Variety, second: Variety) -> list[Locus]:
    return [locus_of(family, subset) for subset in subsets(family, first, second.ideal)]
