"""A visit to the sets of a second-order equation: their σ, their integrals, and the sets inside with more."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ... import budgets
from ...algebra.rings.primitives import state_degree
from ...integrals.findings import Findings, Integrals, examine
from ...integrals.from_sigmas import best_integrals
from ...running.runner import Task
from ...strata.cases import suspect_loci
from ...strata.rule import Inheritance, inheritance, is_a_complex_row, is_a_row, may_be_a_row
from ...strata.sets import Visitor
from ...strata.site import Site


class SigmaVisitor(Visitor):
    def _visit(self, wave: list[Site]) -> None:
        given: dict[Site, Inheritance] = {}
        for site in wave:
            inherited = inheritance(site, self._rows_around(site))
            if inherited.integrals == 2:
                site.listed, site.findings = False, None
            elif not site.is_solved:
                given[site] = inherited
        tasks = [
            Task(f"sigma for {site.label}", examine, (site.instance, self._charts_on(site))) for site in given
        ]
        promising, rooted = {}, []
        for site, findings in zip(given, self._runner.run(tasks)):
            if findings is None:
                continue
            site.findings = findings
            if not site.has_root and site.ask_for_root(self._runner):
                rooted.append(site)
            elif may_be_a_row(site, findings, given[site], self._findings_around(site)):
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
            unsolved = (s for s in chosen if len(outcomes[s].formulas) < 2 and s.variety.dimension)
            self._seek_suspects({site: (outcomes[site], found[site]) for site in unsolved})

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
                        self.note(locus, reason)
