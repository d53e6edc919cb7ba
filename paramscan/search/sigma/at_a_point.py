"""The search for σ with the parameters generic: the cheapest ansatz first, until two integrals are known."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from ... import budgets
from ...algebra.rings.fields import Fraction
from ...algebra.rings.points import Point
from ...ansatz.cofactor import Kind, cofactor_form
from ...ansatz.lifting import ansatz_sigmas, chart_sigmas, chart_solutions, lifted
from ...ansatz.paper import plan
from ...ansatz.pencil import ModularSigma, Pencil
from ...budgets import Shortfall
from ...integrals.best import Source
from ...integrals.findings import MOST_SIGMAS, Findings, Sigma
from ...integrals.from_sigmas import FromNewSigmas, FromSigmas
from ...integrals.sigmas import with_new_sigmas
from ...model.equation import Start
from ...model.family import Family
from ...model.instance import Instance
from ...solutions.answer import Answer
from ...strata.atlas import Atlas
from ...strata.budget import Job
from ...strata.rule import Inheritance
from ...strata.search import Plan, Reach, Search
from ...strata.site import Site
from ...values import frozen
from ..invariants import with_darboux
from .over_parameters import answering_job

_DARBOUX_DEGREE = 4
# The degree of a special solution's invariant: of a curve in the plane, and of one that holds x.
_PLANE_CURVES, _MOVING_CURVES = 3, 2
_EXTRA_DEGREE = 3

# In unknowns.
_SMALL, _MIDDLING = 80, 300


@frozen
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
    ansatze, spectrum_of = plan(flow, order, strategy), cache(lambda j: pencil.spectrum(ansatze[j]))
    for position, ansatz in list(enumerate(ansatze))[start:]:
        # Most searches that get this far find nothing, and the largest ansatz alone can show that.
        if strategy == "auto" and not known.sigmas and _SMALL < ansatz.size <= ansatze[-1].size <= _MIDDLING:
            if spectrum_of(len(ansatze) - 1).is_empty:
                break
        spectrum = spectrum_of(position)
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


def cofactor_step(instance: Instance, kind: Kind, order: int, known: Findings, bounded: bool) -> Findings:
    """The exact search of one degree."""
    flow = instance.flow
    form, point = cofactor_form(flow), Point(flow.field, {})
    solutions: list[tuple[Fraction, Fraction]] = []
    with budgets.attempt():
        for chart in form.charts(kind, order):
            if bounded and not budgets.fits(len(chart.unknowns), budgets.CHART_UNKNOWNS):
                break
            solutions += chart_solutions(form, chart, point, budgets.CHART if bounded else None)
    if kind == "sigma":
        return with_new_sigmas(instance, known, chart_sigmas(form, flow, point, solutions), "cofactor")
    for q, _ in solutions:
        known = with_darboux(instance, known, q)
    return known


class GenericSigmaSearch(Search):
    """`strategy` is one of the paper's. Without `integrals`, the work stops at the first σ."""

    is_exhaustive = True

    def __init__(self, atlas: Atlas, degree: int, strategy: str, integrals: bool) -> None:
        super().__init__(atlas, degree)
        self._site, self._strategy, self._with_integrals = atlas.whole, strategy, integrals
        self._found, self._certainty = Findings(), "probabilistic"
        self._sigma_degree, self._darboux_degree = -1, 0
        self._is_final = self._has_more_darboux = False

    @staticmethod
    def applies(family: Family) -> bool:
        return family.is_second_order

    @property
    def _is_done(self) -> bool:
        return len(self._site.integrals.formulas) == 2 if self._with_integrals else bool(self._found.sigmas)

    @property
    def _is_full(self) -> bool:
        """Whether a further σ would add nothing."""
        return self._is_done or len(self._found.sigmas) >= MOST_SIGMAS

    def plan(self, region: Site) -> Plan:
        self._vouch_for(-1)
        yield 0
        yield from self._search()
        while not self._is_done and region.ask_for_root(self.budget.runner, self._found.unwritten):
            yield from self._search()
        # Darboux polynomials only help to integrate a σ, so their bound is the degree that was of use.
        for order in range(1, _DARBOUX_DEGREE + 1) if self._with_integrals and self._found.sigmas else ():
            if self._is_done or (order > 2 and region.integrals.formulas):
                return
            if not (yield from self._exact_step("darboux", order, True)):
                return
            self._darboux_degree = order

    def _search(self) -> Plan:
        degree, self._found = self.degree, Findings()
        yield from self._visit()
        if self._strategy == "cofactor":
            yield from self._exact_search(degree, False)
            return
        doubtful, algebraic = yield from self._pencil_search(degree)
        if self._strategy != "auto":
            return
        if doubtful or algebraic or (self._found.sigmas and not self._site.integrals.formulas):
            # The cofactor form reaches every denominator that is N times a small polynomial.
            yield from self._exact_search(min(degree, _EXTRA_DEGREE), True)
        if algebraic and not self._found.sigmas:  # A rational integral has a σ, just beyond the bound.
            yield from self._pencil_search(degree + _EXTRA_DEGREE)
        if doubtful and not self._found.sigmas:
            yield from self._exact_search(degree, False)
        if self._is_full:
            self._vouch_for(degree)

    def _vouch_for(self, degree: int) -> None:
        """No σ up to this degree is missing."""
        self._sigma_degree = reached = max(self._sigma_degree, degree)
        self.budget.owe(
            self._site, "sigma", Shortfall("sigma", reached + 1) if reached < self.degree else None
        )

    def _pencil_search(self, degree: int) -> Generator[Any, Any, tuple[bool, bool]]:
        """Whether some pencil may have hidden a σ, and whether one showed a rational integral."""
        position: int | None = 0
        doubts, algebraic = [], False
        while position is not None and not self._is_full:
            arguments = (self._site.instance, degree, self._strategy, position, self._found)
            (step,) = yield [Job(self._site, f"sigma up to degree {degree}", pencil_step, arguments)]
            if step is None:
                return False, algebraic
            position, algebraic = step.position, algebraic or step.algebraic
            doubts += [] if step.doubtful is None or self._strategy != "auto" else [step.doubtful]
            yield from self._take(step.findings)
        self._vouch_for(min(doubts, default=degree + 1) - 1)
        return bool(doubts), algebraic

    def _exact_search(self, degree: int, bounded: bool) -> Plan:
        for order in range(degree + 1):
            if self._is_full:
                self._vouch_for(degree)
                return
            if not (yield from self._exact_step("sigma", order, bounded)):
                return
            self._vouch_for(order)
        self._certainty = "probabilistic" if bounded else "exact"

    def _exact_job(self, kind: Kind, order: int, bounded: bool) -> Job[Findings]:
        what = (
            f"sigma of degree {order} in cofactor form"
            if kind == "sigma"
            else f"Darboux polynomials of degree {order}"
        )
        arguments = (self._site.instance, kind, order, self._found, bounded)
        return Job(self._site, what, cofactor_step, arguments, Shortfall(kind, order))

    def _exact_step(self, kind: Kind, order: int, bounded: bool) -> Generator[Any, Any, bool]:
        """Returns whether the degree was covered whole."""
        job = self._exact_job(kind, order, bounded)
        (found,) = yield [job]
        is_whole = not self.budget.owes(job.entry)
        if kind == "sigma":  # A pencil may have covered this degree already.
            self.budget.owe(*job.entry)
        yield from self._take(found or self._found)
        return is_whole

    def _take(self, found: Findings) -> Plan:
        before, self._found = self._found, found
        self._has_more_darboux = len(found.darboux) > len(before.darboux)
        if found.sigmas and (len(found.sigmas) > len(before.sigmas) or self._has_more_darboux):
            yield from self._visit()
            self._found = replace(found, sigmas=max(self._site.integrals.sigmas, found.sigmas, key=len))

    def _visit(self) -> Plan:
        yield []
        yield 0

    def examine(self, wave: Sequence[Site]) -> dict[Site, Findings]:
        """A root is taken only if the search ends without two integrals."""
        return dict.fromkeys(wave, replace(self._found, unwritten=None))

    def sources(self, site: Site, given: Inheritance) -> list[Source]:
        if self._is_final:
            return [FromSigmas([False] * len(self._found.sigmas), [], site.integrals)]
        earlier = replace(site.integrals, tried=[]) if self._has_more_darboux else site.integrals
        return [FromNewSigmas(earlier)] if self._with_integrals and self._found.sigmas else []

    def finish(self) -> bool:
        self._is_final = self._with_integrals
        return self._is_final

    def answering(self, site: Site, start: Start | None, is_closed: bool) -> Job[Answer]:
        return answering_job(site, start, is_closed)

    def special_degree(self, darboux_degree: int) -> int:
        wanted = _PLANE_CURVES if self._site.family.flow.is_autonomous else _MOVING_CURVES
        for order in range(self._darboux_degree + 1, wanted + 1):
            # The special table states its own bound, so this job stays out of the ledger.
            ((found, undone),) = self.budget.runner.reports([self._exact_job("darboux", order, True).task])
            self._found = self._site.findings = found or self._found
            if undone:
                return order - 1
        return max(wanted, self._darboux_degree)

    def reach(self, others: Reach) -> Reach:
        own = Reach(self._darboux_degree, self.degree, False, self._certainty, self._strategy)
        return replace(own, velocity_degree=others.velocity_degree)
