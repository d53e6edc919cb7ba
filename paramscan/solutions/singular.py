"""Solutions that stay finite at a singular point of the equation, as Lane–Emden's do at the centre."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from ..integrals.calculus import exponential_of, solved_for
from ..model.equation import Start
from .general import in_y
from .problem import Problem
from .routes import U, linearisation, motions
from .starting import value_at
from .substitutions import W, quartics

_K = sp.Symbol("_K")


def regular_solutions(problem: Problem, start: Start) -> Iterator[sp.Expr]:
    """Finiteness fixes one constant. The position, or else the velocity, fixes the other."""
    x = problem.variables[0]
    for family in (*_linear_families(problem, start), *_separatrices(problem, start)):
        for part, target in ((family, start.position), (family.diff(x), start.velocity)):
            value = value_at(problem.algebra, start, part)
            constant = solved_for(value, _K, target) if value.has(_K) else None
            if constant is not None and not (formula := family.xreplace({_K: constant})).has(sp.zoo, sp.nan):
                yield from (formula, _tidied(problem, formula))


def _tidied(problem: Problem, formula: sp.Expr) -> sp.Expr:
    """With the inside of a root or a logarithm simplified."""
    constant, body = formula.as_independent(problem.variables[0], as_Add=False)
    if isinstance(body, sp.log) or (body.is_Pow and not body.exp.is_Integer):
        return constant * body.func(problem.algebra.shortest(body.args[0]), *body.args[1:])
    return problem.algebra.shortest(formula)


def _linear_families(problem: Problem, start: Start) -> Iterator[sp.Expr]:
    if (form := linearisation(problem)) is None or form.response.has(sp.Integral):
        return
    x, (first, second) = problem.variables[0], form.basis.functions
    options = [first, second, first - second, first + second]
    for function in (f for f in options if not f.has(sp.Integral)):
        if function.has(sp.exp):
            hyperbolic = function.replace(
                sp.exp, lambda u: sp.cosh(u) + sp.sinh(u) if u.has(x) else sp.exp(u)
            )
            function = min(function, problem.algebra.normal(hyperbolic), key=sp.count_ops)
        yield form.back.xreplace({W: _K * function + form.response})


def _separatrices(problem: Problem, start: Start) -> Iterator[sp.Expr]:
    """The start lies at s = ±∞, so the level is that of an equilibrium, and the solution is elementary."""
    algebra = problem.algebra
    for motion in motions(problem):
        level = value_at(problem.algebra, start, motion.integral)
        square = None if level is sp.nan else motion.speed_squared(problem, level)
        for quartic in quartics(algebra, square, U) if square is not None else ():
            if quartic.degree == 2:
                c, b, a = quartic.coefficients
                growth = exponential_of(algebra.root(a) * motion.chart.shift)
                centre, radius_squared = -b / (2 * a), (b**2 - 4 * a * c) / (4 * a**2)
                for wave in (growth, 1 / growth):
                    w = algebra.shortest(centre + _K * wave + radius_squared / (4 * _K * wave))
                    for formula in in_y(problem, motion.back, quartic.back, w):
                        yield from (formula, -formula)
