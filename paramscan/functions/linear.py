"""Linear equations u⁽ᵏ⁾ = Σ cⱼ·u⁽ʲ⁾ + source whose coefficients may hold unknown functions."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ..algebra.symbolic.expressions import derivative, tidy_products
from ..integrals.calculus import antiderivative, exponential_of
from ..model.on_branch import OnBranch
from ..solutions.forcing import forced_response
from ..solutions.linear import Basis, homogeneous_basis


def growth(algebra: OnBranch, rate: sp.Expr) -> sp.Expr:
    """exp ∫rate dt."""
    t = algebra.instance.family.dynamics.independent
    return tidy_products(exponential_of(antiderivative(algebra.normal(rate), t)))


def symmetric_root(algebra: OnBranch, weights: Sequence[sp.Expr]) -> tuple[sp.Expr, sp.Expr] | None:
    """(μ, Q), if the solutions of an equation of third order are μ times products of two of ρ″ + Qρ = 0.

    With u = μ·v and μ′/μ = c₂/3, the equation must read v‴ + 4Q·v′ + 2Q′·v = 0 (Appell).
    """
    t, (low, middle, top) = algebra.instance.family.dynamics.independent, weights
    rate = top / 3
    second = derivative(rate, t) + rate**2
    third = derivative(second, t) + second * rate
    potential = algebra.normal((3 * second - 2 * top * rate - middle) / 4)
    if algebra.is_zero(third - top * second - middle * rate - low - 2 * derivative(potential, t)):
        return growth(algebra, rate), potential
    return None


def fundamental_system(algebra: OnBranch, weights: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Independent solutions without the source, for the cⱼ from the lowest up. Some or all may be missing."""
    t = algebra.instance.family.dynamics.independent
    if len(weights) < 2:
        return [growth(algebra, rate) for rate in weights]
    if algebra.is_zero(weights[0]):
        return [sp.S.One, *(antiderivative(slope, t) for slope in fundamental_system(algebra, weights[1:]))]
    if len(weights) == 2:
        basis = _plain_basis(algebra, -weights[1], -weights[0])
        return list(basis.functions) if basis else []
    if len(weights) == 3 and (root := symmetric_root(algebra, weights)):
        if basis := _plain_basis(algebra, sp.S.Zero, root[1]):
            first, second = basis.functions
            return [tidy_products(root[0] * pair) for pair in (first**2, first * second, second**2)]
    return []


def _plain_basis(algebra: OnBranch, p: sp.Expr, q: sp.Expr) -> Basis | None:
    """One that is real, and in elementary functions."""
    basis = homogeneous_basis(algebra, p, q, algebra.instance.family.dynamics.independent)
    return None if basis is None or any(basis.flaws[:3]) else basis


def response(algebra: OnBranch, weights: Sequence[sp.Expr], source: sp.Expr) -> sp.Expr | None:
    """One solution with the source, if it can be written."""
    t = algebra.instance.family.dynamics.independent
    if not weights or algebra.is_zero(source):
        return algebra.normal(source)
    if algebra.is_zero(weights[0]):
        slope = response(algebra, weights[1:], source)
        return None if slope is None else antiderivative(slope, t)
    if len(weights) == 1:
        factor = growth(algebra, weights[0])
        return algebra.shortest(factor * antiderivative(source / factor, t))
    if len(weights) == 2 and (basis := _plain_basis(algebra, -weights[1], -weights[0])):
        return forced_response(algebra, -weights[1], -weights[0], source, t, basis)
    return None


def linear_parts(algebra: OnBranch, expr: sp.Expr, jet: Sequence[sp.Expr]) -> list[sp.Expr] | None:
    """The coefficient of each member of the jet, and then the rest. None if it is not linear in them."""
    marks = [sp.Symbol(f"_j{order:02}") for order in range(len(jet))]
    marked = expr.xreplace(dict(zip(jet, marks)))
    slopes = [algebra.normal(derivative(marked, mark)) for mark in marks]
    if sp.Tuple(*slopes).has(*marks):
        return None
    return [*slopes, algebra.normal(marked - sp.Add(*(s * mark for s, mark in zip(slopes, marks))))]
