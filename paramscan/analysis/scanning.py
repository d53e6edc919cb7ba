"""The scan: search degree by degree, and decide which of the sets found are branches.

Each round searches the charts of one degree, then visits the sites from the largest to the smallest. A
site is listed if it has more σ or more independent integrals than the listed sites around it give there.
Visits are repeated in each round, at no cost where nothing changed, since the runner remembers tasks.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..algebra.points import Point
from ..algebra.polynomials import graded
from ..algebra.primitives import state_degree
from ..algebra.varieties import Variety
from ..equation.family import Family
from ..running.runner import TIME_LIMIT, Runner, Task
from ..symmetry.cofactor import Chart, CofactorForm, Kind
from .findings import Findings, Integrals, RootNeeded, examine, integrate_briefly
from .placement import place, special_loci, with_root
from .searching import Case, Harvest, Survey, integral_loci, search_chart, survey
from .sites import Inheritance, Site, inheritance
from .witness import find_witness

_MOST_LEAVES = 3
# Idle workers search this many degrees ahead, which is wasted only if a solved branch turns up meanwhile.
_FORESIGHT = 3
# Above this degree a chart of Darboux polynomials has a budget, and the bound that is reported drops if
# it runs out. The σ search has none.
_SURE_DARBOUX_DEGREE = 2
_DARBOUX_BUDGET = 400_000


def darboux_degree(degree: int) -> int:
    """The bound on Darboux polynomials. Their system is of first order, and so reaches further."""
    return max(degree, min(degree + 2, 4))


def _darboux_budget(degree: int) -> int | None:
    return _DARBOUX_BUDGET if degree > _SURE_DARBOUX_DEGREE else None


class Scanner:
    def __init__(self, family: Family, space: Variety, runner: Runner, with_complex: bool) -> None:
        self.sites: dict[str, Site] = {}
        self.darboux_degree = 0
        self._family, self._space, self._runner, self._with_complex = family, space, runner, with_complex
        self._survey = Survey(Case(space, family, []), [], False)
        self._regions: dict[str, tuple[Site, int]] = {}

    @property
    def listed(self) -> list[Site]:
        return [site for site in self.sites.values() if site.listed]

    @property
    def is_linear(self) -> bool:
        return self._survey.is_linear

    def run(self, degree: int) -> None:
        surveyed = self._runner.one("the degenerate cases", survey, self._family, self._space)
        if surveyed is None:
            return
        self._survey = surveyed
        self.darboux_degree = 0 if surveyed.is_linear else darboux_degree(degree)
        for variety in surveyed.linear:
            self._site(variety).linear = True
        for case in _cases(surveyed.case):
            site = self._site(case.variety)
            site.reasons.add("case")
            if not self._is_degenerate(site):
                self._regions[site.variety.key] = site, -1
        for order in range(min(degree, 1), degree + 1):
            if self._runner.ran_out_of_time:
                self._runner.unfinished[f"the search from degree {order} on"] = TIME_LIMIT
                break
            self._search(order, degree)
            self._visit_all()
            while self._open_regions():
                self._search(order, degree)
                self._visit_all()

    def _site(self, variety: Variety, point: Point | None = None) -> Site:
        if variety.key not in self.sites:
            point = point or self._family.generic_point(variety)
            case = self._survey.case
            while inner := next((c for c in case.inner if point.satisfies(c.variety.ideal)), None):
                case = inner
            self.sites[variety.key] = Site(variety, case.family, point)
        return self.sites[variety.key]

    def _is_degenerate(self, site: Site) -> bool:
        return any(map(site.lies_in, self._survey.linear))

    def _searches(self, order: int) -> list[Task[Harvest]]:
        """The charts that each region still lacks up to this degree."""
        tasks = []
        for region, reached in self._regions.values():
            solved = [site.variety for site in self.listed if site.is_solved and site.family is region.family]
            avoid = (*self._survey.linear, *(variety for variety in solved if not region.lies_in(variety)))
            for chart in self._charts(region.family, reached, order) if not region.is_solved else ():
                what = "σ" if chart.kind == "sigma" else "Darboux polynomials"
                label = f"{what} of degree {chart.degree}, chart {chart.q[-1]}, for {region.label}"
                budget = _darboux_budget(chart.degree) if chart.kind == "darboux" else None
                tasks.append(Task(label, search_chart, (region.family, region.variety, chart, avoid, budget)))
        return tasks

    def _search(self, order: int, degree: int) -> None:
        tasks = self._searches(order)
        self._runner.foresee(self._searches(min(order + _FORESIGHT, degree)))
        self._regions = {key: (region, order) for key, (region, _) in self._regions.items()}
        for task, harvest in zip(tasks, self._runner.run(tasks)):
            family, _, chart, *_ = task.arguments
            if chart.kind == "darboux" and (harvest is None or not harvest.whole):
                self.darboux_degree = min(self.darboux_degree, chart.degree - 1)
            for leaf in harvest.leaves if harvest else ():
                site = self._site(leaf.variety, leaf.point)
                if site.family is family:
                    site.charts += [leaf.chart] if leaf.chart not in site.charts else []
                    site.leaves += [leaf.point] if len(site.leaves) < _MOST_LEAVES else []

    def _charts(self, family: Family, reached: int, order: int) -> Iterator[Chart]:
        form, linear = CofactorForm(family.search_flow), self._survey.is_linear
        spans: dict[Kind, range] = {"sigma": range(reached + 1, order + 1)}
        if not linear:
            spans["darboux"] = range(
                darboux_degree(reached) + 1 if reached >= 0 else 1, darboux_degree(order) + 1
            )
        return (chart for kind, span in spans.items() for n in span for chart in form.charts(kind, n, linear))

    def _open_regions(self) -> bool:
        """Searches avoid solved branches, so a locus on which their formulas fail needs its own."""
        before = len(self._regions)
        for site in sorted(self.sites.values(), key=lambda site: -site.variety.dimension):
            if site.findings is None or site.is_solved or not self.is_integrated(site):
                continue
            solved = [s.variety for s in self.listed if s.is_solved and site.lies_in(s.variety)]
            searched = (
                r for r, _ in self._regions.values() if r.family is site.family and site.lies_in(r.variety)
            )
            if not any(not region.is_solved and all(map(region.lies_in, solved)) for region in searched):
                self._regions.setdefault(site.variety.key, (site, -1))
        return len(self._regions) > before

    def is_integrated(self, site: Site) -> bool:
        return self._with_complex or site.placement.real is not False

    def _visit_all(self) -> None:
        for dimension in range(self._space.dimension, -1, -1):
            wave = [site for site in self.sites.values() if site.variety.dimension == dimension]
            wave = [site for site in wave if site.linear or not self._is_degenerate(site)]
            wave = self._place(wave)
            for site in wave:
                for variety in site.placement.thin if not site.linear else ():
                    self._site(variety).reasons.add("real")
            wave = [site for site in wave if not site.placement.ruled_out]
            self._list([site for site in wave if site.linear], [Integrals()] * len(wave))
            self._visit([site for site in wave if not site.linear])

    def _place(self, wave: list[Site]) -> list[Site]:
        fresh = [site for site in wave if site.placed is None]
        tasks = [Task(f"the set {s.label}", place, (s.family, s.variety, s.leaves)) for s in fresh]
        for site, placement in zip(fresh, self._runner.run(tasks)):
            site.adopt(placement)
        return [site for site in wave if site.placed is not None]

    def _around(self, site: Site) -> list[Site]:
        larger = (other for other in self.sites.values() if other.variety.dimension > site.variety.dimension)
        return [other for other in larger if site.lies_in(other.variety)]

    def _inheritance(self, site: Site, around: list[Site]) -> Inheritance:
        """A branch that is folded away gives nothing to one that is shown."""
        return inheritance(
            site,
            [s for s in around if s.listed and (self.is_integrated(s) or not self.is_integrated(site))],
        )

    def _visit(self, wave: list[Site]) -> None:
        given: dict[Site, Inheritance] = {}
        tasks = []
        for site in wave:
            around = self._around(site)
            inherited = self._inheritance(site, around)
            if inherited.integrals == 2:
                site.listed, site.findings = False, None
            elif not site.is_solved:
                given[site] = inherited
                tasks.append(Task(f"σ for {site.label}", examine, (site.instance, _charts_on(site, around))))
        promising = []
        for site, task, findings in zip(list(given), tasks, self._runner.run(tasks)):
            if isinstance(findings, RootNeeded) and site.adopt(
                self._runner.one(task.label, with_root, site.family, site.placement, findings)
            ):
                site.listed, given[site] = False, self._inheritance(site, self._around(site))
                findings = self._runner.one(task.label, examine, site.instance, task.arguments[1])
            if isinstance(findings, Findings):
                site.findings = findings
                own_darboux = any(
                    chart.kind == "darboux" and chart in findings.productive for chart in site.charts
                )
                if site.reasons or own_darboux or len(findings.sigmas) > given[site].sigmas_of_one:
                    promising.append(site)
                else:
                    site.listed = False
        self._integrate(promising, given)

    def _integrate(self, wave: list[Site], given: dict[Site, Inheritance]) -> None:
        found = {site: site.findings for site in wave if site.findings is not None}
        chosen = [site for site in found if self.is_integrated(site)]
        tasks = [
            Task(
                f"first integrals for {s.label}",
                integrate_briefly,
                (
                    s.instance,
                    replace(found[s], productive=[]),
                    given[s].familiar(s, found[s].sigmas),
                    given[s].portable,
                ),
            )
            for s in chosen
        ]
        integrated = dict(zip(chosen, self._runner.run(tasks)))
        outcomes = {site: integrated.get(site) or Integrals(found[site].sigmas) for site in found}
        new = []
        for site, outcome in outcomes.items():
            if site.listed and site in integrated and integrated[site] is None:
                continue  # What an earlier round found still stands.
            gain = len(outcome.sigmas) > given[site].sigmas or len(outcome.formulas) > given[site].integrals
            if site not in integrated:
                # Without its integrals, a complex locus where a formula has a pole says nothing new.
                gain &= len(outcome.sigmas) > given[site].most_sigmas_listed
                gain |= "integral" in site.reasons and not given[site].within_integrable
            if gain or site.variety.key == self._space.key:
                new.append(site)
            else:
                site.listed = False
        self._list(new, [outcomes[site] for site in new])
        if not self._survey.is_linear:
            self._seek_integrals(
                {s: (outcomes[s], found[s]) for s in chosen if len(outcomes[s].formulas) < 2}
            )

    def _seek_integrals(self, known: dict[Site, tuple[Integrals, Findings]]) -> None:
        tasks, degrees = [], []
        for site, (integrals, findings) in known.items():
            degrees.append(max(map(state_degree, findings.darboux), default=0))
            arguments = (site.instance, integrals, findings.darboux, _darboux_budget(degrees[-1]))
            tasks.append(Task(f"integrable cases within {site.label}", integral_loci, arguments))
        for site, degree, outcome in zip(known, degrees, self._runner.run(tasks)):
            varieties, whole = outcome or ([], True)
            if not whole:
                self.darboux_degree = min(self.darboux_degree, max(degree - 1, _SURE_DARBOUX_DEGREE))
            for variety in varieties:
                if variety.key != site.variety.key:
                    self._site(variety).reasons.add("integral")

    def _list(self, wave: list[Site], outcomes: Sequence[Integrals]) -> None:
        """Make these sites branches, and queue the loci on which their formulas fail."""
        drafts = [Site(s.variety, s.family, s.point, integrals=outcome) for s, outcome in zip(wave, outcomes)]
        witnesses = self._runner.run(
            [
                Task(f"a witness for {s.label}", find_witness, (s.instance, s.placement, d.formulas, []))
                for s, d in zip(wave, drafts)
            ]
        )
        loci = self._runner.run(
            [
                Task(f"special loci of {s.label}", special_loci, (s.instance, s.placement, d.guards))
                for s, d in zip(wave, drafts)
            ]
        )
        for site, outcome, witness, varieties in zip(wave, outcomes, witnesses, loci):
            if witness is not None:
                site.listed, site.integrals, site.witness = True, outcome, witness
                site.exceptions = [] if site.linear else varieties or []
                for variety in site.exceptions:
                    self._site(variety).reasons.add("special")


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
