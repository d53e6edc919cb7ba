"""Solve one equation: the cheapest searches first, until two integrals are known or the bound is reached."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ... import budgets
from ...algebra.rings.fields import Fraction
from ...algebra.rings.points import Point
from ...algebra.rings.polynomials import Poly, distinct
from ...ansatz.cofactor import CofactorForm, Kind
from ...ansatz.lifting import ansatz_sigmas, chart_sigmas, chart_solutions, darboux_factors, lifted
from ...ansatz.paper import plan
from ...ansatz.pencil import ModularSigma, Pencil
from ...errors import GaveUp
from ...integrals.findings import MOST_SIGMAS, Findings, Integrals, Sigma, with_new_sigmas
from ...integrals.from_darboux import best_system_integrals, darboux_on
from ...integrals.from_sigmas import best_integrals, integrate
from ...model.equation import Start
from ...model.instance import Instance
from ...running.runner import Runner, Task
from ...strata.coordinates import special_loci
from ...strata.site import Site
from ...strata.witness import find_witness

DARBOUX_DEGREE = 4
_EXTRA_DEGREE = 3


@dataclass(frozen=True)
class Step:
    """`position` is where the plan goes on. `doubtful` is the least degree at which a pencil may have
    hidden a σ. `algebraic` means that the equation has a rational first integral.
    """

    findings: Findings
    position: int | None
    doubtful: int | None
    algebraic: bool


def pencil_step(instance: Instance, order: int, strategy: str, start: int, known: Findings) -> Step:
    """Follow the plan until it gives a new σ."""
    flow, algebraic = instance.flow, False
    pencil, seen, doubts = Pencil(flow), set(), []
    for position, ansatz in list(enumerate(plan(flow, order, strategy)))[start:]:
        spectrum = pencil.spectrum(ansatz)
        algebraic |= spectrum.algebraic
        doubts += [] if spectrum.exhaustive else [sum(ansatz.q.monomials[-1])]
        found = known
        if not spectrum.exhaustive and strategy != "auto":
            found = with_new_sigmas(instance, found, ansatz_sigmas(flow, ansatz), ansatz.strategy)
        of_integral = [spectrum.of_integral] if spectrum.of_integral and strategy == "auto" else []
        for modular in [*spectrum.sigmas, *of_integral]:
            shape = _shape(modular)
            if shape not in seen and not any(_matches(pencil, sigma, modular) for sigma in found.sigmas):
                seen.add(shape)
                name = "rational-integral" if modular is spectrum.of_integral else ansatz.strategy
                found = with_new_sigmas(instance, found, _lifted(pencil, modular), name)
        if len(found.sigmas) > len(known.sigmas) or found.unwritten is not known.unwritten:
            return Step(found, position + 1, min(doubts, default=None), algebraic)
        if strategy == "auto" and ansatz.strategy == "asymm" and not spectrum.exhaustive and known.sigmas:
            break  # Every larger pencil is worse.
    return Step(known, None, min(doubts, default=None), algebraic)


def _shape(sigma: ModularSigma) -> str:
    return repr((sigma.p.monoms(), sigma.q.monoms()))


def _matches(pencil: Pencil, sigma: Sigma, modular: ModularSigma) -> bool:
    if len(sigma.value.field.tower) > len(pencil.flow.field.tower):
        return False
    top, bottom = pencil.reduced(pencil.flow.field(sigma.value))
    return bool(top * modular.q == bottom * modular.p)


def _lifted(pencil: Pencil, modular: ModularSigma) -> list[Fraction]:
    found = list(lifted(pencil.flow, modular, pencil.chart_of(modular)))
    if not found:
        raise ArithmeticError("a σ that exists modulo a prime did not lift")
    return found


@dataclass(frozen=True)
class Exhaustive:
    """What the exact search of one degree found, and whether it covered that degree whole."""

    findings: Findings
    whole: bool


def cofactor_step(instance: Instance, kind: Kind, order: int, known: Findings, bounded: bool) -> Exhaustive:
    flow = instance.flow
    form, point = CofactorForm(flow), Point(flow.field, {})
    solutions: list[tuple[Fraction, Fraction]] = []
    whole = True
    for chart in form.charts(kind, order):
        try:
            if bounded and len(chart.unknowns) > budgets.CHART_UNKNOWNS:
                raise GaveUp
            solutions += chart_solutions(form, chart, point, budgets.CHART if bounded else None)
        except GaveUp:
            whole = False
            break
    if kind == "darboux":
        polys: list[Poly] = [poly for q, _ in solutions for poly in darboux_factors(q, flow.field)]
        return Exhaustive(replace(known, darboux=distinct([*known.darboux, *polys])), whole)
    sigmas = chart_sigmas(form, flow, point, solutions)
    return Exhaustive(with_new_sigmas(instance, known, sigmas, "cofactor"), whole)


class Solver:
    """`certainty`, `sigma_degree` and `darboux_degree` describe how far the searches went."""

    def __init__(self, site: Site, runner: Runner, with_integrals: bool) -> None:
        self.certainty, self.sigma_degree, self.darboux_degree = "probabilistic", -1, 0
        self._site, self._runner, self._with_integrals = site, runner, with_integrals
        self._found = site.findings = Findings()

    @property
    def _is_done(self) -> bool:
        return len(self._site.integrals.formulas) == 2 if self._with_integrals else bool(self._found.sigmas)

    def run(self, degree: int, strategy: str, start: Start | None) -> None:
        site = self._site
        self._search(degree, strategy)
        while not self._is_done and site.ask_for_root(self._runner):
            self._search(degree, strategy)
        if self._with_integrals:
            self._darboux_search(DARBOUX_DEGREE if self._found.sigmas else 0)
            familiar = [False] * len(self._found.sigmas)
            arguments = (site.instance, self._found, site.integrals, familiar, ())
            self._accept(self._runner.one("the best integrals", best_integrals, *arguments) or site.integrals)
            site.answer = self._runner.run([site.answering(start)])[0]
            loci = self._runner.one(
                "the special loci", special_loci, site.instance, site.placement, site.integrals.guards
            )
            site.exceptions = [locus.variety for locus in loci or []]

    def _search(self, degree: int, strategy: str) -> None:
        self._found = self._site.findings = Findings()
        self._accept(Integrals())
        if strategy == "cofactor":
            self._exact_search(degree, False)
            return
        doubtful, algebraic = self._pencil_search(degree, strategy)
        if strategy != "auto":
            return
        if doubtful or algebraic or (self._found.sigmas and not self._site.integrals.formulas):
            # The cofactor form reaches every denominator that is N times a small polynomial.
            self._exact_search(min(degree, _EXTRA_DEGREE), True)
        if algebraic and not self._found.sigmas:  # A rational integral has a σ, just beyond the bound.
            self._pencil_search(degree + _EXTRA_DEGREE, strategy)
        if doubtful and not self._found.sigmas:
            self._exact_search(degree, False)
        self.sigma_degree = degree if self._is_full else min(self.sigma_degree, degree)

    @property
    def _is_full(self) -> bool:
        """Whether a further σ would add nothing."""
        return self._is_done or len(self._found.sigmas) >= MOST_SIGMAS

    def _pencil_search(self, degree: int, strategy: str) -> tuple[bool, bool]:
        """Whether some pencil may have hidden a σ, and whether one showed a rational integral."""
        position: int | None = 0
        doubts, algebraic = [], False
        while position is not None and not self._is_full:
            arguments = (self._site.instance, degree, strategy, position, self._found)
            step = self._runner.one(f"sigma up to degree {degree}", pencil_step, *arguments)
            if step is None:
                return False, algebraic
            position, algebraic = step.position, algebraic or step.algebraic
            doubts += [] if step.doubtful is None or strategy != "auto" else [step.doubtful]
            self._integrate(step.findings)
        self.sigma_degree = max(self.sigma_degree, min(doubts, default=degree + 1) - 1)
        return bool(doubts), algebraic

    def _exact_search(self, degree: int, bounded: bool) -> None:
        for order in range(degree + 1):
            if self._is_full:
                self.sigma_degree = max(self.sigma_degree, degree)
                return
            arguments = (self._site.instance, "sigma", order, self._found, bounded)
            outcome = self._runner.one(f"sigma of degree {order} in cofactor form", cofactor_step, *arguments)
            if outcome is None:
                return
            self._integrate(outcome.findings)
            if not outcome.whole:
                return
            self.sigma_degree = max(self.sigma_degree, order)
        self.certainty = "probabilistic" if bounded else "exact"

    def _darboux_search(self, degree: int) -> None:
        for order in range(1, degree + 1):
            if self._is_done or (order > 2 and self._site.integrals.formulas):
                return
            arguments = (self._site.instance, "darboux", order, self._found, True)
            outcome = self._runner.one(f"Darboux polynomials of degree {order}", cofactor_step, *arguments)
            if outcome is None:
                return
            self._integrate(outcome.findings)
            if not outcome.whole:
                return
            self.darboux_degree = order

    def complete_darboux(self, degree: int) -> int:
        """Go on to this degree without integrating. Returns the degree that was finished."""
        for order in range(self.darboux_degree + 1, degree + 1):
            arguments = (self._site.instance, "darboux", order, self._found, True)
            outcome = self._runner.one(f"Darboux polynomials of degree {order}", cofactor_step, *arguments)
            if outcome is not None:
                self._found = self._site.findings = outcome.findings
            if outcome is None or not outcome.whole:
                return order - 1
        return max(degree, self.darboux_degree)

    def _integrate(self, found: Findings) -> None:
        site, before = self._site, self._found
        self._found = site.findings = found
        more_darboux = len(found.darboux) > len(before.darboux)
        if not found.sigmas or (len(found.sigmas) == len(before.sigmas) and not more_darboux):
            return
        known = replace(
            site.integrals, sigmas=found.sigmas, tried=[] if more_darboux else site.integrals.tried
        )
        self._accept(known)
        if self._with_integrals:
            outcome = self._runner.one("first integrals", integrate, site.instance, found, known)
            if outcome is not None:
                self._found = site.findings = replace(found, sigmas=outcome.sigmas)
                self._accept(outcome)

    def _accept(self, integrals: Integrals) -> None:
        """Formulas count as found once there is a witness at which they are defined."""
        site = self._site
        formulas = integrals.claims
        if (
            witness := self._runner.one(
                "a witness", find_witness, site.instance, site.placement, formulas, []
            )
        ) is not None:
            site.listed, site.integrals, site.witness = True, integrals, witness


def search_system(site: Site, runner: Runner, degree: int) -> int:
    """Darboux polynomials degree by degree, each chart within a budget, until no integral is missing.

    Returns the degree up to which every chart was solved whole.
    """
    if not site.find_witness(runner):
        return 0
    site.listed = True
    reached = _integrate_system(site, runner, degree)
    site.answer = runner.run([site.answering(None)])[0]
    loci = runner.one("the special loci", special_loci, site.instance, site.placement, site.integrals.guards)
    site.exceptions = [locus.variety for locus in loci or []]
    return reached


def _integrate_system(site: Site, runner: Runner, degree: int) -> int:
    form, reached = CofactorForm(site.family.search_flow), 0
    darboux: list[Poly] = []
    for order in range(1, degree + 1):
        charts, label = form.system_charts(order), f"Darboux polynomials of degree {order}"
        tasks = [
            Task(f"{label}, chart {c.q[-1]}", darboux_on, (site.instance, [c], budgets.CHART)) for c in charts
        ]
        found = runner.run(tasks)
        reached += reached == order - 1 and all(part is not None and part.whole for part in found)
        for part in filter(None, found):
            darboux = distinct([*darboux, *part.findings.darboux])
            site.guesses += part.guesses
        site.findings = Findings(darboux=darboux)
        integrals = runner.one(
            "first integrals", best_system_integrals, site.instance, darboux, site.guesses, degree, 0, []
        )
        if integrals is not None and (
            witness := runner.one(
                "a witness", find_witness, site.instance, site.placement, integrals.claims, []
            )
        ):
            site.integrals, site.witness = integrals, witness
        if site.is_solved or reached < order:
            break
    return reached
