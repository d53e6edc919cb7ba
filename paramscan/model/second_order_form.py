"""A planar system as one equation of second order, where the change of variables is a plain one."""

from __future__ import annotations

from itertools import permutations

import sympy as sp

from ..algebra.symbolic.expressions import derivative, simplified
from .equation import Equation
from .family import Family


def second_order_form(family: Family) -> tuple[Family, sp.Expr] | None:
    """If u' = c·v + g(t, u) with a constant c: the family of u'' = D(c·v + g) where c ≠ 0, and u' in
    the state.
    """
    dynamics = family.dynamics
    t, *state = dynamics.variables
    speeds = dict(zip(dynamics.variables, dynamics.speeds))
    for u, v in permutations(state) if len(state) == 2 else ():
        slope = simplified(derivative(speeds[u], v))
        if slope != 0 and not slope.has(t, u, v):
            velocity = dynamics.unused_symbol(f"{u}_{t}", also=family.symbols.values())
            other = (velocity - speeds[u].xreplace({v: sp.S.Zero})) / slope
            rhs = simplified(dynamics.total_derivative(speeds[u]).xreplace({v: other}))
            return family.with_equation(Equation(t, u, velocity, rhs, dynamics.parameters)), speeds[u]
    return None
