"""The part of an integral that is free of the momenta, from dI₀ = −ω."""

from __future__ import annotations

import sympy as sp

from .. import budgets
from ..algebra.rings.fields import Fraction
from ..algebra.rings.fits import Condition, Fit
from ..algebra.rings.polynomials import degree, monomials_up_to
from ..algebra.rings.primitives import (
    Primitive,
    function_quadratures,
    logarithmic_terms,
    state_degree,
    state_factors,
)
from ..algebra.symbolic.expressions import derivative
from ..integrals.calculus import antiderivative
from ..model.derivation import Derivation
from ..model.instance import Instance
from ..model.on_branch import on_branch
from .phase_space import PhaseSpace
from .spaces import coordinate_steps, denominator_below


def lowest_part(flow: Derivation, space: PhaseSpace, rate: Fraction) -> Primitive | None:
    """`rate` is v·ω. None unless I₀ is rational in the generators, but for logarithms of its poles."""
    field = flow.field
    if not rate:
        return Primitive(rate)
    conditions = [
        Condition([row[position] for row in flow.slopes], -rate.derivative(flow.variables[momentum]))
        for position, momentum in space.momenta.pairs
    ]
    bottom, step = denominator_below(space, rate.den), max(coordinate_steps(space))
    sizes = [*field.without_powers([rate.num]), bottom]
    orders = {radical.name: radical.order for radical in field.radicals}
    caps = [
        orders[name] - 1 if name in orders else max(degree(poly, name) for poly in sizes) + step
        for name in flow.variables
    ]
    caps = [
        0 if weight or not place else cap
        for place, (cap, weight) in enumerate(zip(caps, space.momenta.weights))
    ]
    # v·ω has one degree more than ω, and so as many as I₀.
    monomials = monomials_up_to(max(map(state_degree, sizes)) + step, field.capped(caps))
    if len(monomials) > 4 * budgets.QUADRATURE_UNKNOWNS:
        return None
    terms = logarithmic_terms(field, state_factors([rate.den]))
    terms += function_quadratures(flow.frame, [condition.target for condition in conditions])
    return Fit(conditions, monomials, terms, bottom).solution()


def by_quadratures(instance: Instance, space: PhaseSpace, rate: Fraction) -> sp.Expr:
    """I₀ with functions beyond the generators, one coordinate after another. It may keep an integral sign."""
    flow, variables, algebra = instance.derivation, instance.family.dynamics.variables, on_branch(instance)
    write, total = instance.writer(flow.field), sp.S.Zero
    for position, momentum in space.momenta.pairs:
        slope = write(-rate.derivative(flow.variables[momentum])) - derivative(total, variables[position])
        terms = sp.Add.make_args(sp.expand_mul(algebra.normal(slope)))
        total += sp.Add(*(antiderivative(term, variables[position]) for term in terms))
    return total
