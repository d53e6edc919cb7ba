"""The one walk over sets of parameters, for every command and every kind of equation.

The searches' plans run rank by rank. After each rank the sets that they found are visited from the largest
down: placed, examined, integrated, and listed if `rule` accepts them. A visit is repeated at little cost
where nothing changed, since the runner remembers tasks. Searches avoid solved rows, so a set on which such a
row's formulas fail becomes a region with plans of its own. `solve` is the same walk on one set that is not
subdivided.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, TypeVar

from .. import budgets
from ..budgets import Shortfall
from ..flows.answer import system_answer
from ..integrals.best import best_integrals
from ..integrals.findings import Findings, Integrals
from ..model.equation import Start
from ..running.runner import TIME_LIMIT
from .atlas import INTEGRATION, VISIT, Atlas
from .budget import FAILURES, Budget, Job
from .coordinates import special_loci, thin_loci
from .pieces import common_subsets, depends_on_the_piece
from .rule import Inheritance, inheritance, is_a_complex_row, is_a_row, may_be_a_row, with_order_given
from .search import LAST, Checks, Plan, Reach, Search
from .site import Site, descending, placed
from .witness import find_witness

T = TypeVar("T")


class Walk:
    def __init__(self, atlas: Atlas, searches: Sequence[Search], subdivides: bool = True) -> None:
        self.atlas, self.searches, self.subdivides = atlas, searches, subdivides
        self._budget, self._runner = atlas.budget, atlas.budget.runner
        self._is_exhaustive = any(search.is_exhaustive for search in searches)
        self._work = None if self._is_exhaustive else budgets.SUBSETS
        self._regions: list[Site] = []
        # Each plan that is not finished, with its region and the rank for which it waits.
        self._waiting: dict[Plan, tuple[Site, int]] = {}

    def run(self) -> None:
        self._open(self.atlas.cases)
        is_settled = True
        while (self._waiting or not is_settled) and not self._runner.ran_out_of_time:
            rank = min((rank for _, rank in self._waiting.values()), default=0)
            is_due = is_settled or rank <= self.atlas.rank
            if (is_due and self._advance(rank)) or not is_settled:
                self._visit_all()
                is_settled = not (self.subdivides and self._open_regions())
        if any(rank < LAST and not region.is_solved for region, rank in self._waiting.values()):
            self._runner.unfinished["the rest of the search"] = TIME_LIMIT
        if [search for search in self.searches if search.finish()]:
            self._visit_all()

    def answer(self, start: Start | None, is_closed: bool = True) -> None:
        """Write each row as it will be shown, with or without its closed forms."""
        rows = [site for site in self.atlas.listed if not site.linear and self.atlas.is_integrated(site)]
        self.answer_rows(rows, start, is_closed, self._budget)
        if not self.subdivides:
            self._note_failures(self.atlas.listed)

    def answer_rows(self, rows: Sequence[Site], start: Start | None, is_closed: bool, budget: Budget) -> None:
        jobs = []
        for site in rows:
            own = (search.answering(site, start, is_closed) for search in self.searches)
            arguments = (site.instance, site.integrals, start, self.atlas.flow_effort(site))
            plain = Job(site, "the answer", system_answer, arguments)
            jobs.append(next(filter(None, own), plain))
        for site, found in budget.by_site(jobs).items():
            site.answer = found

    def check(self) -> Checks:
        found = [search.check(self.reach.darboux_degree) for search in self.searches]
        return Checks(sum(c.points for c in found), [entry for c in found for entry in c.disagreements])

    @property
    def reach(self) -> Reach:
        """What was finished. σ and the momenta have their own bounds; any other gap lowers Darboux's."""
        asked, budget = Reach(), self._budget
        for search in self.searches:
            asked = search.reach(asked)
        sigma_degree = budget.bound(asked.sigma_degree, lambda stage: stage == "sigma")
        others = ("sigma", "own terms", budgets.MOMENTUM_STAGE, *budgets.FUNCTION_STAGES)
        darboux_degree = budget.bound(asked.darboux_degree, lambda stage: stage not in others)
        has_own_terms = sigma_degree >= 0 and all(short.stage != "own terms" for _, short in budget.gaps)
        return replace(
            asked,
            sigma_degree=sigma_degree,
            darboux_degree=max(darboux_degree, 0),
            own_terms=asked.own_terms and has_own_terms,
        )

    def _open(self, regions: Sequence[Site]) -> None:
        self._regions += regions
        self._resume({search.plan(region): region for region in regions for search in self.searches})

    def _advance(self, rank: int) -> bool:
        """Run the plans that wait for this rank. Returns whether any had work to do."""
        self.atlas.rank = max(self.atlas.rank, rank)
        self._runner.foresee(job.task for search in self.searches for job in search.ahead())
        due = {plan: region for plan, (region, awaited) in self._waiting.items() if awaited == rank}
        return self._resume(due)

    def _resume(self, plans: Mapping[Plan, Site]) -> bool:
        """Until each has ended or waits again. Their jobs run in common batches."""
        replies: dict[Plan, Any] = dict.fromkeys(plans)
        has_worked = False
        while replies:
            asked: dict[Plan, list[Job[Any]]] = {}
            for plan, reply in replies.items():
                self._waiting.pop(plan, None)
                with suppress(StopIteration):
                    if isinstance(step := plan.send(reply), int):
                        self._waiting[plan] = plans[plan], step
                    else:
                        asked[plan] = step
            results = iter(self._budget.run([job for jobs in asked.values() for job in jobs]))
            replies = {plan: list(islice(results, len(jobs))) for plan, jobs in asked.items()}
            has_worked |= bool(asked)
        return has_worked

    def _open_regions(self) -> bool:
        """Returns whether anything changed."""
        atlas, before = self.atlas, len(self._regions)
        if (renewed := atlas.renew_special_exponents()) is not None:
            self._budget.forget(renewed)
            self._regions = [region for region in self._regions if region not in renewed]
            self._waiting = {plan: due for plan, due in self._waiting.items() if due[0] not in renewed}
            self._open([site for site in dict.fromkeys(atlas.cases) if site not in self._regions])
            return True
        solved_rows = [row for row in atlas.listed if row.is_solved]
        for site in sorted(atlas.sites.values(), key=lambda site: -site.variety.dimension):
            if (
                site.findings is None
                or site.is_solved
                or site in self._regions
                or not atlas.is_integrated(site)
                or atlas.is_too_small(site)
            ):
                continue
            solved = [row.variety for row in solved_rows if site.lies_in(row.variety)]
            searched = (r for r in self._regions if r.family is site.family and site.lies_in(r.variety))
            if not any(not region.is_solved and all(map(region.lies_in, solved)) for region in searched):
                self._open([site])
        return len(self._regions) > before

    def _visit_all(self) -> None:
        """Stops at a set that needs a fresh rational form, since all work inside it would be done again."""
        atlas = self.atlas
        for sites in descending(atlas.sites.values()):
            if atlas.needs_fresh_forms:
                return
            wanted = [s for s in sites if s.linear or not (atlas.is_degenerate(s) or self._is_swallowed(s))]
            wanted = self._on_all_pieces(wanted)
            wave = placed(self._affordable(wanted), self._runner)
            allowed = [site for site in wave if not site.placement.ruled_out]
            self._note_real_parts([site for site in wave if not site.linear and site.placement.real is False])
            self._list({site: Integrals() for site in allowed if site.linear})
            self._visit([site for site in allowed if not site.linear])
            for site in sites:
                # One gap in the whole space stands for all the small sets of a large model.
                is_missed = site in wanted and site not in wave and not atlas.is_too_small(site)
                self._budget.owe(site, VISIT, atlas.promise(site) if is_missed else None)

    def _on_all_pieces(self, sites: list[Site]) -> list[Site]:
        """A set whose conditions hold a sign gives way to the subsets on which they hold for both signs."""
        lopsided = [site for site in sites if depends_on_the_piece(site.family, site.variety, site.point)]
        jobs = (
            Job(s, "all pieces", common_subsets, (s.family, s.variety), self.atlas.promise(s))
            for s in lopsided
        )
        for loci in self._budget.by_site(jobs).values() if lopsided else ():
            for locus in loci:
                self.atlas.note(locus, "integral")
        return [site for site in sites if site not in lopsided]

    def _is_swallowed(self, site: Site) -> bool:
        """Inside a solved row, and off the sets on which its formulas fail, a set needs no coordinates."""
        solved = (row for row in self.atlas.listed if row.is_solved and self.atlas.is_integrated(row))
        rows = (row for row in solved if row is not site and site.lies_in(row.variety))
        known = (row for row in rows if not self._budget.owes((row, FAILURES)))
        return site.cover(any(not any(map(site.lies_in, row.exceptions)) for row in known))

    def _affordable(self, sites: Sequence[Site]) -> list[Site]:
        """Solving a long basis for some of its parameters may never end. Simple sets come first."""
        atlas = self.atlas
        if self._is_exhaustive:
            return list(sites)
        room = (atlas.most_sets or len(atlas.sites)) - sum(s.placed is not None for s in atlas.sites.values())
        # Where a row's formulas fail, the reader needs others, even if that takes one condition too many.
        sought = (
            site for site in sites if (atlas.conditions_left(site) or 0) + ("special" in site.reasons) >= 0
        )
        terms = {site: sum(map(len, site.variety.ideal)) for site in sought}
        fresh = [site for site, size in terms.items() if site.placed is None and size <= budgets.SET_TERMS]
        admitted = sorted(fresh, key=terms.__getitem__)[: max(room, 0)]
        return [site for site in sites if site.linear or site.placed is not None or site in admitted]

    def _job(self, site: Site, what: str, function: Callable[..., T], *arguments: Any) -> Job[T]:
        return Job(site, what, function, (site.instance, *arguments), self.atlas.promise(site))

    def _note_real_parts(self, sites: Sequence[Site]) -> None:
        jobs = (self._job(site, "real points", thin_loci, site.placement, self._work) for site in sites)
        for loci in self._budget.by_site(jobs if self.subdivides else ()).values():
            for locus in loci:
                self.atlas.note(locus, "real")

    def _visit(self, wave: Sequence[Site]) -> None:
        """Find what holds on each of these sites, which have one dimension, and list those that are rows."""
        atlas, given = self.atlas, dict[Site, Inheritance]()
        for site in (site for site in wave if self._is_exhaustive or atlas.is_integrated(site)):
            inherited = inheritance(site, atlas.rows_around(site))
            if not site.cover(inherited.covers) and not site.is_solved:
                given[site] = inherited
        found: dict[Site, Findings] = {}
        for search in self.searches:
            for site, part in search.examine([*given]).items():
                found[site] = found[site] + part if site in found else part
        promising = {}
        for site, findings in found.items():
            site.findings = findings
            if not site.has_root and site.ask_for_root(self._runner, findings.unwritten):
                continue
            if may_be_a_row(site, findings, given[site], atlas.findings_around(site)):
                promising[site] = findings
            else:
                site.listed = False
        self._judge(promising, given)
        if rooted := [site for site in found if site.findings is None]:
            self._visit(rooted)

    def _judge(self, found: Mapping[Site, Findings], given: Mapping[Site, Inheritance]) -> None:
        jobs = []
        for site in filter(self.atlas.is_integrated, found):
            sources = [source for search in self.searches for source in search.sources(site, given[site])]
            guesses = [
                *found[site].guesses,
                *(guess.xreplace(site.placement.solved) for guess in site.guesses),
            ]
            findings = replace(found[site], productive=[], guesses=guesses)
            jobs.append(self._job(site, INTEGRATION, best_integrals, findings, sources))
        integrated, rows = self._budget.by_site(jobs), dict[Site, Integrals]()
        for site, findings in found.items():
            if site in integrated and self._takes_a_root(site, integrated[site]):
                del integrated[site]
                continue
            # If the integration was cut short, what an earlier visit found still stands.
            sigmas = max(site.integrals.sigmas, findings.sigmas, key=len)
            outcome = integrated.get(site) or replace(site.integrals, sigmas=sigmas)
            rule = is_a_row if self.atlas.is_integrated(site) else is_a_complex_row
            if site is self.atlas.whole or rule(site, outcome, given[site]):
                rows[site] = with_order_given(outcome, given[site])
            else:
                site.listed = False
            if site.has_root and not outcome.is_solved:
                site.ask_for_root(self._runner, findings.unwritten)  # A second root is beyond us.
        self._list(rows)
        if self.subdivides:
            self._look_within(
                {s: f for s, f in integrated.items() if not f.is_solved and s.variety.dimension}
            )

    def _takes_a_root(self, site: Site, outcome: Integrals) -> bool:
        """Integrals that need a root of degree above two are written with it, or else are a gap."""
        if outcome.unwritten is None or outcome.is_solved:
            self._budget.owe(site, "root")
            return False
        self._budget.owe(site, "root", Shortfall("algebraic coefficients", self.atlas.promise(site).degree))
        if (
            site.placement.defining is None
        ):  # With the root, the same integrals would be found in longer forms.
            site.guesses = [*dict.fromkeys([*site.guesses, *(formula.expr for formula in outcome.formulas)])]
        return site.take_root(self._runner, outcome.unwritten, must_be_real=bool(outcome.formulas))

    def _look_within(self, outcomes: Mapping[Site, Integrals]) -> None:
        hinted = {site: outcome.hints for site, outcome in outcomes.items() if outcome.hints}
        jobs = (
            self._job(s, "better cases", special_loci, s.placement, hints, self._work)
            for s, hints in hinted.items()
        )
        for loci in self._budget.by_site(jobs).values():
            for locus in loci:
                self.atlas.note(locus, "integral")
        for search in self.searches:
            search.review(outcomes)

    def _list(self, rows: Mapping[Site, Integrals]) -> None:
        """Formulas count as found once there is a witness at which they are defined."""
        jobs = (
            self._job(s, "a witness", find_witness, s.placement, found.claims, [])
            for s, found in rows.items()
        )
        witnesses = self._budget.by_site(jobs)
        for site, witness in witnesses.items():
            site.listed, site.integrals, site.witness = True, rows[site], witness
        if self.subdivides:
            self._note_failures([site for site in witnesses if not site.linear])

    def _note_failures(self, rows: Sequence[Site]) -> None:
        """The sets on which a row's formulas fail need a visit of their own."""
        jobs = []
        for site in rows:
            promise = Shortfall(FAILURES, self.atlas.promise(site).degree)
            arguments = (site.instance, site.placement, site.integrals.guards, self._work)
            jobs.append(Job(site, FAILURES, special_loci, arguments, promise))
        for site, loci in self._budget.by_site(jobs).items():
            noted = [self.atlas.note(locus, "special") for locus in loci]
            largest = (
                s for s in noted if not any(s is not other and s.lies_in(other.variety) for other in noted)
            )
            site.exceptions = [other.variety for other in largest]
