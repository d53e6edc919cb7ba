"""What a Lagrangian gives: its equations, and the Poisson brackets of positions and velocities."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ..algebra.symbolic.expressions import derivative, product, simplified
from ..algebra.symbolic.identities import vanishes


def euler_lagrange(
    lagrangian: sp.Expr,
    t: sp.Symbol,
    positions: Sequence[sp.Symbol],
    velocities: Sequence[sp.Symbol],
    accelerations: Sequence[sp.Expr],
) -> list[sp.Expr]:
    """D(∂L/∂v) − ∂L/∂q, for each coordinate."""
    rates = [(t, sp.S.One), *zip(positions, velocities), *zip(velocities, accelerations)]
    momenta = [derivative(lagrangian, velocity) for velocity in velocities]
    return [
        sp.Add(*(rate * derivative(momentum, variable) for variable, rate in rates))
        - derivative(lagrangian, position)
        for momentum, position in zip(momenta, positions)
    ]


def lagrangian_brackets(
    lagrangian: sp.Expr, positions: Sequence[sp.Symbol], velocities: Sequence[sp.Symbol]
) -> sp.Matrix | None:
    """With W the inverse of ∂p/∂v, and A = ∂p/∂q: {q, v} = W and {v, v} = W(Aᵀ − A)W. None if L is
    singular.
    """
    momenta = sp.Matrix([derivative(lagrangian, velocity) for velocity in velocities])
    mass, coupling = (
        sp.Matrix([[derivative(p, v) for v in of] for p in momenta]) for of in (velocities, positions)
    )
    determinant = simplified(mass.det("berkowitz"))
    if vanishes(determinant):
        return None
    inverse = mass.adjugate("berkowitz") / determinant
    return sp.Matrix(
        sp.BlockMatrix([[0 * inverse, inverse], [-inverse, inverse * (coupling.T - coupling) * inverse]])
    )


def energy_of(lagrangian: sp.Expr, velocities: Sequence[sp.Symbol]) -> sp.Expr:
    """Σ v·∂L/∂v − L. A term of degree d in the velocities gives d − 1 times itself, as it was typed."""
    terms = []
    for term in sp.Add.make_args(lagrangian):
        euler = sp.Add(*(v * derivative(term, v) for v in velocities))
        order = simplified(euler / term)
        terms.append(product(order - 1, term) if order.is_Rational else sp.expand_mul(euler - term))
    return sp.Add(*terms)
