"""A planar system as one equation of second order, where the change of variables is a plain one."""

from __future__ import annotations

from itertools import permutations

import sympy as sp

from ..algebra.symbolic.expressions import derivative, simplified
from ..values import frozen
from .equation import Equation
from .family import Family


@frozen
class SecondOrderForm:
    """The `family` of the equation for `position`. In the system's state its derivative is `velocity`, and
    in the equation's state the `other` variable is `back`.
    """

    family: Family
    position: sp.Symbol
    velocity: sp.Expr
    other: sp.Symbol
    back: sp.Expr
    slope: sp.Expr


def second_order_form(family: Family) -> SecondOrderForm | None:
    """If u' = c·v + g(t, u) with a constant `slope` c: the equation u'' = D(c·v + g), where c ≠ 0."""
    dynamics = family.dynamics
    t, *state = dynamics.variables
    speeds = dict(zip(dynamics.variables, dynamics.speeds))
    for u, v in permutations(state) if len(state) == 2 else ():
        slope = simplified(derivative(speeds[u], v))
        if slope != 0 and not slope.has(t, u, v):
            velocity = dynamics.unused_symbol(f"{u}_{t}", also=family.symbols.values())
            other = (velocity - speeds[u].xreplace({v: sp.S.Zero})) / slope
            rhs = simplified(dynamics.total_derivative(speeds[u]).xreplace({v: other}))
            scalar = family.with_equation(Equation(t, u, velocity, rhs, dynamics.parameters))
            return SecondOrderForm(scalar, u, speeds[u], v, other, slope)
    return None
