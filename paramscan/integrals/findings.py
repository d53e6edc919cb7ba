"""Tasks on one equation with generic parameters: collect its σ and its Darboux polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.polynomials import Poly, distinct
from ..algebra.rings.primitives import Condition, Fit, Term, along, logarithmic_terms, state_degree
from ..ansatz.cofactor import Chart, CofactorForm
from ..ansatz.lifting import chart_sigmas, chart_solutions, darboux_factors, lifted
from ..ansatz.paper import generic
from ..ansatz.pencil import Pencil
from ..ansatz.symmetry_generators import point_generator
from ..model.derivation import Derivation, Flow
from ..model.instance import Instance
from .checks import Formula, Guard, checked_sigma, count_distinct, probe

# An equation has at most two σ, or else a continuous family of them. Three stand for the family.
MOST_SIGMAS = 3


@dataclass(frozen=True)
class Sigma:
    """`is_point` says whether its symmetry is a point symmetry. It is None until a scan has asked."""

    value: Fraction
    formula: Formula
    strategy: str
    is_point: bool | None = None

    @property
    def degree(self) -> int:
        return state_degree(self.value.den)


@dataclass
class Findings:
    """`productive` holds the charts that gave a σ or a Darboux polynomial that no earlier one gave.

    `unwritten` is the field of a σ that square roots cannot express. The caller must then give the set an
    auxiliary root and ask again, or report the σ as lost.
    """

    sigmas: list[Sigma] = field(default_factory=list)
    darboux: list[Poly] = field(default_factory=list)
    productive: list[Chart] = field(default_factory=list)
    unwritten: Field | None = None

    @property
    def darboux_degree(self) -> int:
        """The degree of the product of the Darboux polynomials."""
        return sum(map(state_degree, self.darboux))


@dataclass
class Integrals:
    """`sigmas` are those given, and any that a product of Darboux polynomials brought with it.

    `local` holds the places of the formulas that may jump. `others` are further integrals, not independent of
    those, and `originals` are two as they were first found.
    `tried` are the σ whose integration was attempted. `in_involution` says that the system is Hamiltonian,
    and that the first n/2 formulas commute.
    """

    sigmas: list[Sigma] = field(default_factory=list)
    formulas: list[Formula] = field(default_factory=list)
    independence: tuple[Guard, ...] = ()
    factor: sp.Expr | None = None
    local: tuple[int, ...] = ()
    others: list[sp.Expr] = field(default_factory=list)
    originals: list[Formula] = field(default_factory=list)
    tried: list[sp.Expr] = field(default_factory=list)
    in_involution: bool = False

    @property
    def claims(self) -> list[Formula]:
        return [*(sigma.formula for sigma in self.sigmas), *self.formulas]

    @property
    def guards(self) -> list[Guard]:
        own = (guard for formula in self.claims for guard in formula.guards)
        return list(dict.fromkeys([*own, *self.independence]))


def with_new_sigmas(
    instance: Instance, known: Findings, values: Iterable[Fraction], strategy: str
) -> Findings:
    """The known σ, then those of the values that differ from them, each checked in the user's equation."""
    equation, numbers = instance.family.equation, instance.generic_numbers
    found, unwritten = list(known.sigmas), known.unwritten
    for value in values:
        if len(found) >= MOST_SIGMAS and (
            has_radical(instance, value) or not _with_radicals(instance, found)
        ):
            continue
        if not instance.can_write(value.field):
            unwritten = unwritten or value.field
            continue
        expr = instance.writer(value.field)(value)
        exprs = [*(sigma.formula.expr for sigma in found), expr]
        if count_distinct(probe(equation, other, numbers) for other in exprs) > len(found):
            formula = checked_sigma(instance, expr)
            if formula is None:
                raise ArithmeticError("a σ failed its exact check")
            if len(found) >= MOST_SIGMAS:
                found.remove(_with_radicals(instance, found)[-1])
            found.append(Sigma(value, formula, strategy))
    # Three σ already stand for the whole family.
    return replace(known, sigmas=found, unwritten=unwritten if len(found) < MOST_SIGMAS else None)


def classified(instance: Instance, sigmas: Sequence[Sigma], darboux: Sequence[Poly]) -> list[Sigma]:
    """The σ with `is_point` decided. The members of a continuous family are too arbitrary to be asked."""
    if len(sigmas) >= MOST_SIGMAS:
        return list(sigmas)
    return [
        replace(sigma, is_point=point_generator(instance.flow, sigma.value, darboux) is not None)
        if sigma.is_point is None
        else sigma
        for sigma in sigmas
    ]


def has_radical(instance: Instance, value: Fraction) -> bool:
    """Such a σ may be complex on part of a real branch, so one without is preferred."""
    return len(value.field.tower) > len(instance.flow.field.tower)


def _with_radicals(instance: Instance, sigmas: Sequence[Sigma]) -> list[Sigma]:
    return [sigma for sigma in sigmas if has_radical(instance, sigma.value)]


def _with_new_darboux(flow: Derivation, known: list[Poly], polys: Iterable[Poly]) -> list[Poly]:
    """Modulo w² = 1 + z², the square of z + w is irreducible. Such products of known ones add nothing."""
    every = distinct([*known, *polys])
    if not flow.field.radicals:
        return every
    kept, terms = list(known), logarithmic_terms(flow.field, known)
    for poly in sorted(every[len(known) :], key=lambda poly: (state_degree(poly), len(poly))):
        # A quadratic may be the product of two conjugate linear ones, whose quotient is new.
        own = logarithmic_terms(flow.field, [poly])[: 2 if state_degree(poly) == 2 else 1]
        if not all(_is_combination(flow, term, terms) for term in own):
            kept.append(poly)
            terms += own
    return kept


def _is_combination(flow: Derivation, term: Term, others: list[Term]) -> bool:
    """Whether d(term) = Σ cᵢ d(otherᵢ) for some constants cᵢ."""
    conditions = [Condition(axis, along(axis, term.gradient)) for axis in flow.frame]
    return next(Fit(conditions, [], others).relations(len(others)), None) is not None


def examine(instance: Instance, charts: Sequence[Chart]) -> Findings:
    """Solve, on one set of parameters, the charts of the family that are known to have solutions there."""
    form, point, flow = CofactorForm(instance.family.search_flow), instance.complex_point, instance.flow
    found, solutions = Findings(), list[tuple[Fraction, Fraction]]()
    for chart in charts:
        before = found.sigmas, found.darboux
        if chart.kind == "darboux":
            polys = (
                f for q, _ in chart_solutions(form, chart, point) for f in darboux_factors(q, flow.field)
            )
            found.darboux = _with_new_darboux(flow, found.darboux, polys)
        elif len(found.sigmas) < MOST_SIGMAS or len(_with_radicals(instance, found.sigmas)) > 1:
            solutions += chart_solutions(form, chart, point)
            values = chart_sigmas(form, flow, point, solutions)
            found = with_new_sigmas(instance, found, values, "cofactor")
        if found.sigmas != before[0] or len(found.darboux) > len(before[1]):
            found.productive.append(chart)
    # A driven linear equation is solved by its two σ in x. Any other holds a whole particular solution.
    if len(found.sigmas) == 2 and (flow.nonlinear_terms() or flow.is_autonomous):
        found = with_new_sigmas(instance, found, _family_members(flow, found.sigmas), "cofactor")
    found.sigmas.sort(key=lambda sigma: has_radical(instance, sigma.value))
    found.sigmas = classified(instance, found.sigmas, found.darboux)
    return found


def _family_members(flow: Flow, sigmas: Sequence[Sigma]) -> list[Fraction]:
    """If ν₁/ν₂ is rational, every ν₁ + s·ν₂ has a σ. The charts may hold the two with different cofactors."""
    pencil = Pencil(flow)
    spectrum = pencil.spectrum(generic(flow, max(2, *(sigma.degree for sigma in sigmas))))
    members = spectrum.sigmas if spectrum.family else []
    return [value for member in members for value in lifted(flow, member, pencil.chart_of(member))]
