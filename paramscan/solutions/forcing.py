"""One solution of y'' + p y' + q y = g."""

from __future__ import annotations

import sympy as sp

from ..algebra.symbolic.expressions import derivative
from ..algebra.symbolic.trees import atoms
from ..algebra.symbolic.undetermined import like_the_target
from ..integrals.calculus import antiderivative
from ..model.on_branch import OnBranch
from .linear import Basis


def forced_response(
    algebra: OnBranch, p: sp.Expr, q: sp.Expr, force: sp.Expr, x: sp.Symbol, basis: Basis
) -> sp.Expr:
    if algebra.is_zero(force):
        return sp.S.Zero

    def operator(f: sp.Expr) -> sp.Expr:
        return derivative(derivative(f, x), x) + p * derivative(f, x) + q * f

    guessed = like_the_target(operator, force, x, algebra.fraction)
    if guessed is not None:
        return guessed
    # Variation of parameters, with the Wronskian W: y = y₂ ∫ y₁ g/W − y₁ ∫ y₂ g/W.
    first, second = basis.functions
    determinant = wronskian(algebra, first, second, x)
    weights = [antiderivative(algebra.normal(f * force / determinant), x) for f in (first, second)]
    response = second * weights[0] - first * weights[1]
    return response if response.has(sp.Integral) else algebra.collected(response, [x])


def wronskian(algebra: OnBranch, first: sp.Expr, second: sp.Expr, x: sp.Symbol) -> sp.Expr:
    determinant = first * derivative(second, x) - second * derivative(first, x)
    # By Abel's identity it holds no wave, so any phase will do.
    phases = {part: part.func(0) for part in atoms(determinant, sp.sin, sp.cos) if part.has(x)}
    return algebra.normal(determinant.xreplace(phases))
