"""The general solution of one equation of first order, from its integral."""

from __future__ import annotations

import sympy as sp

from .. import budgets
from ..algebra.symbolic.expressions import derivative, size, tidy_products
from ..integrals.calculus import solved_for
from ..model.on_branch import OnBranch


def first_order_solution(algebra: OnBranch, integral: sp.Expr, level: sp.Symbol) -> sp.Eq:
    """y = Y(x, C1) if Y' = f(x, Y) is proved, and otherwise I(x, y) = C1."""
    dynamics = algebra.instance.family.dynamics
    (x, y), (_, slope) = dynamics.variables, dynamics.speeds
    formula = None if integral.has(sp.Integral) else solved_for(integral, y, level)
    if formula is not None:
        formula = min(tidy_products(formula), algebra.shortest(formula), key=size)
        residual = derivative(formula, x) - slope.xreplace({y: formula})
        if algebra.instance.vanishes(residual, budgets.SOLUTION_PROOF):
            return sp.Eq(y, formula, evaluate=False)
    return sp.Eq(integral, level, evaluate=False)
