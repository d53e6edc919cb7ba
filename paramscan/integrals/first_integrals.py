"""First integrals of an equation, from its σ and its Darboux polynomials."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import sympy as sp

from .. import budgets
from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.fits import Condition, Fit
from ..algebra.rings.polynomials import Poly, move
from ..algebra.rings.primitives import Primitive, along, logarithmic_terms, may_divide, state_factors
from ..algebra.symbolic.expressions import derivative
from ..model.derivation import Derivation, Flow
from ..model.instance import Instance
from .checks import Formula, checked_integral
from .choosing import independent
from .closed_forms import Forms
from .foliation import Foliation
from .quadrature import Antiderivative, integrate


@dataclass
class Integration:
    """What came of one attempt. `factor` is a verified μ = ∂I/∂z whose quadrature found no closed form."""

    integrals: list[Formula] = field(default_factory=list)
    factor: sp.Expr | None = None


def forms_for(instance: Instance, field: Field) -> Forms:
    taken = {*instance.family.stand_ins.recovered, *instance.symbols.values()}
    return Forms(instance.writer(field), instance.family.dynamics.unused_symbol("s", "u", "v", also=taken))


def integrate_sigma(
    instance: Instance, sigma: Fraction, darboux: Sequence[Poly], thorough: bool, closed: bool
) -> Integration:
    """The first integral I with I_y/I_z = σ, or its real and imaginary parts.

    `closed` asks for a form without quadratures.
    """
    foliation = Foliation.of(instance.flow, sigma, darboux)
    forms, result = forms_for(instance, sigma.field), Integration()
    for attempt, logarithm in enumerate(_distinct(foliation.integrating_factors(thorough))):
        # A change of variable leads to a quadrature. Only with no power in its weight is it Ei or erf.
        may_have_a_name = not logarithm.split()[1].terms and not logarithm.rational.is_constant()
        found = integrate(logarithm, foliation.form, foliation.frame, not closed or may_have_a_name)
        if found is not None and (integrals := _checked(instance, forms, found, closed)):
            # A quadrature is worth one more attempt: another integrating factor may close it.
            if result.integrals or attempt or not integrals[0].expr.has(sp.Integral):
                return Integration(closed_first(instance, [*result.integrals, *integrals]))
            result.integrals = integrals
        elif result.integrals:
            break
        if result.factor is None and not closed:
            factor = forms.exponential(logarithm) * forms.write(foliation.scale)
            result.factor = factor if _is_integrating_factor(instance, factor, forms.write(sigma)) else None
    return result


def _distinct(logarithms: Iterator[Primitive]) -> Iterator[Primitive]:
    """Many shapes of ansatz hold the same integrating factor."""
    seen: list[Primitive] = []
    for logarithm in logarithms:
        if all(any(a - b for a, b in zip(logarithm.gradient, other.gradient)) for other in seen):
            seen.append(logarithm)
            yield logarithm


def darboux_integrals(
    instance: Instance, darboux: Sequence[Poly], is_wanted: Callable[[Primitive, Fraction], bool]
) -> Iterator[tuple[Fraction, list[Formula]]]:
    """Integrals exp(A)·∏ fⁿ made of the given Darboux polynomials, each with its σ."""
    flow = instance.flow
    forms, zero = forms_for(instance, flow.field), flow.field(0)
    for body in darboux_fit(flow, invariant_polynomials(flow, darboux)).kernel():
        by_y, by_z = (along([row[axis] for row in flow.slopes], body.gradient) for axis in (1, 2))
        if by_z and is_wanted(body, sigma := (by_y / by_z).tidy()):
            if integrals := _checked(instance, forms, Antiderivative(Primitive(zero), body)):
                yield sigma, integrals


def invariant_polynomials(flow: Derivation, darboux: Sequence[Poly]) -> list[Poly]:
    """Those that a search found, the poles of D, and the coordinates that are invariant."""
    known = (move(poly, flow.field.ring) for poly in darboux)
    candidates = state_factors([*(flow.field(name).num for name in flow.variables), *flow.poles, *known])
    return [poly for poly in candidates if is_darboux(flow, poly)]


def darboux_fit(flow: Flow, polys: Sequence[Poly]) -> Fit:
    """D(A + Σ n log f) = 0, for a polynomial A of degree at most two."""
    monomials = flow.monomials(2, (2, 2, 2))[1:]
    return Fit([Condition(flow.components, flow.field(0))], monomials, logarithmic_terms(flow.field, polys))


def is_darboux(flow: Derivation, poly: Poly) -> bool:
    """Whether the surface poly = 0 is invariant, or is a pole of D."""
    rate = flow.total(flow.field(poly))
    return may_divide(flow.field, poly, rate.num * rate.den) or poly in flow.poles


def closed_first(instance: Instance, integrals: Sequence[Formula]) -> list[Formula]:
    """Independent ones, those without a quadrature first."""
    return independent(instance, sorted(integrals, key=lambda formula: formula.expr.has(sp.Integral)))


def _checked(instance: Instance, forms: Forms, found: Antiderivative, closed: bool = True) -> list[Formula]:
    candidates = [c for c in forms.first_integral(found) if not (closed and c.has(sp.Integral))]
    for group in ([c for c in candidates if not c.has(sp.I)], candidates):
        checked = (checked_integral(instance, candidate) for candidate in group)
        if integrals := closed_first(instance, [formula for formula in checked if formula is not None]):
            return integrals
    return []


def _is_integrating_factor(instance: Instance, factor: sp.Expr, sigma: sp.Expr) -> bool:
    equation = instance.family.equation
    _, y, z = equation.variables
    transport = equation.total_derivative(factor) + (sigma + derivative(equation.rhs, z)) * factor
    curl = derivative(factor, y) - derivative(factor * sigma, z)
    return all(instance.vanishes(residual, budgets.SOLUTION_PROOF) for residual in (transport, curl))
