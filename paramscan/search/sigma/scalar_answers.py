"""A planar system that is one equation of second order gets that equation's solutions too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from ...algebra.symbolic.expressions import derivative, size
from ...flows.answer import is_solved_by, is_the_orbit, system_answer
from ...flows.general import awkwardness
from ...flows.launch import Formulas
from ...integrals.best import best_integrals
from ...integrals.findings import Integrals
from ...integrals.from_sigmas import FromSigmas
from ...model.equation import Start
from ...model.family import Family
from ...model.instance import Instance
from ...model.on_branch import on_branch
from ...model.second_order_form import SecondOrderForm, second_order_form
from ...solutions.answer import Answer, answer
from ...solutions.starting import value_at
from ...strata.budget import Job
from ...strata.search import Search
from ...strata.site import Site
from .over_parameters import generic_charts, sigmas_on

_DEGREE = 2


class ScalarAnswers(Search):
    @staticmethod
    def applies(family: Family) -> bool:
        return not family.is_second_order and len(family.dynamics.variables) == 3

    def answering(self, site: Site, start: Start | None, is_closed: bool) -> Job[Answer]:
        arguments = (site.instance, site.integrals, start, self.atlas.flow_effort(site))
        return Job(site, "the answer", planar_answer, arguments)


def planar_answer(instance: Instance, found: Integrals, start: Start | None, effort: int) -> Answer:
    """The equation is asked only for what the system's own routes did not give in closed form."""
    own, algebra = system_answer(instance, found, start, effort), on_branch(instance)
    wants_flow, wants_orbit = effort > 0 and _is_open(own.flow), start is not None and _is_open(own.orbit)
    is_hopeful = found.formulas or not instance.derivation.nonlinear_terms
    if (
        not (is_hopeful and (wants_flow or wants_orbit))
        or (form := second_order_form(instance.family)) is None
    ):
        return own
    if algebra.is_zero(form.slope):
        return own
    scalar, launch = Instance(form.family, instance.point), None
    if start is not None and wants_orbit:
        launch = Start(
            start.place, tuple(value_at(algebra, start, e) for e in (form.position, form.velocity))
        )
    findings = sigmas_on(scalar, generic_charts(scalar, _DEGREE))
    guesses = [formula.expr.xreplace({form.other: form.back}) for formula in found.formulas]
    sources = [FromSigmas([False] * len(findings.sigmas), [])]
    integrals = best_integrals(scalar, replace(findings, guesses=guesses), sources)
    solved = answer(scalar, integrals, findings.darboux, launch, None, True)
    flows = [flow for flow in _states(instance, form, solved.solution) if is_solved_by(algebra, flow)]
    own = replace(own, flow=_best([*flows, own.flow])) if wants_flow else own
    for orbit in _states(instance, form, solved.particular):
        if start is not None and is_the_orbit(algebra, start, orbit):
            own = replace(own, orbit=_best([orbit, own.orbit]), levels=(), particular=None)
    return own


def _is_open(formulas: Formulas | None) -> bool:
    return formulas is None or any(formula.has(sp.Integral) for formula in formulas.values())


def _best(options: Sequence[Formulas | None]) -> Formulas | None:
    return min(filter(None, options), key=awkwardness, default=None)


def _states(instance: Instance, form: SecondOrderForm, solution: sp.Eq | None) -> list[Formulas]:
    """The state from an explicit solution of the equation."""
    if solution is None or solution.lhs != form.position or solution.has(sp.Integral):
        return []
    t, *state = instance.family.dynamics.variables
    jet = dict(zip(form.family.equation.state, (solution.rhs, derivative(solution.rhs, t))))
    other = form.back.xreplace(jet)
    formulas = {
        form.position: solution.rhs,
        form.other: min(other, on_branch(instance).shortest(other), key=size),
    }
    return [{variable: formulas[variable] for variable in state}]
