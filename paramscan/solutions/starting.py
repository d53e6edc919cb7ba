"""Values at the start, and the checks that a formula is the solution through it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sympy as sp

from ..algebra.symbolic.elliptic import weierstrass_p, weierstrass_p_prime
from ..algebra.symbolic.expressions import derivative
from ..algebra.symbolic.functions import approximate, is_nearly_real, mp
from ..algebra.symbolic.series import limit
from ..algebra.symbolic.trees import atoms
from ..model.equation import Start
from .problem import Problem

# How far the orbit is followed on each side of the start.
_SPAN, _MOST_STEPS = 12.0, 60


def is_singular(problem: Problem, start: Start) -> bool:
    return problem.phi.xreplace({problem.variables[0]: start.place}).has(sp.zoo, sp.nan)


def value_at(problem: Problem, start: Start, expr: sp.Expr) -> sp.Expr:
    """The value at the initial state, or its limit as x comes down to the start. NaN if there is none."""
    x, y, z = problem.variables
    in_x = expr.xreplace({y: start.position, z: start.velocity})
    value = in_x.xreplace({x: start.place})
    poles = (f for f in atoms(value, weierstrass_p, weierstrass_p_prime) if f.args[0] == 0)
    if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo) or any(poles):
        value = limit(in_x.xreplace({x: x + start.place}), x, problem.algebra.normal)
    try:
        return value if value is sp.nan else problem.algebra.normal(_with_trivial_series(value))
    except ZeroDivisionError:  # A denominator vanishes, although SymPy had not seen it.
        return sp.nan


def _with_trivial_series(expr: sp.Expr) -> sp.Expr:
    return expr.xreplace({part: sp.S.One for part in atoms(expr, sp.hyper) if part.argument == 0})


def starts_right(problem: Problem, start: Start, formula: sp.Expr) -> bool:
    """Exactly, or to twenty digits where an inverse function hides the identity."""
    algebra = problem.algebra
    for part, target in (
        (formula, start.position),
        (derivative(formula, problem.variables[0]), start.velocity),
    ):
        value = value_at(problem, start, part)
        if value is sp.nan:
            return False
        agrees = abs(algebra.value(value - target)) <= 1e-20 * (abs(algebra.value(target)) or 1)
        if not agrees or not (algebra.is_zero(value - target) or _has_branches(formula)):
            return False
    return True


def _has_branches(formula: sp.Expr) -> bool:
    roots = (power for power in atoms(formula, sp.Pow) if not power.exp.is_Integer)
    return any(roots) or formula.has(sp.log, sp.asin, sp.acos, sp.atan, sp.elliptic_f)


def follows_the_orbit(problem: Problem, start: Start, formula: sp.Expr) -> bool:
    """A root or an inverse function can leave the orbit at a branch point, and still satisfy the equation.

    Such a formula is compared with a numerical orbit, at typical values of any symbols.
    """
    x = problem.variables[0]
    branched = [power for power in atoms(formula, sp.Pow) if not power.exp.is_Integer]
    if is_singular(problem, start) or not any(
        f.has(x) for f in (*branched, *atoms(formula, sp.asin, sp.acos, sp.atan))
    ):
        return True
    point = problem.algebra.point(formula, problem.phi, *start.values)
    initial = [approximate(value, point) for value in start.values]
    if not all(map(is_nearly_real, (*initial, *point.values()))):
        return True
    for direction in (1, -1):
        for place, position in _orbit(problem, point, [float(mp.re(value)) for value in initial], direction):
            if not abs(approximate(formula, {**point, x: mp.mpf(place)}) - position) < 2e-2 * (
                1 + abs(position)
            ):
                return False
    return True


def _orbit(
    problem: Problem, point: dict[sp.Expr, Any], initial: list[float], direction: int
) -> Iterator[tuple[float, float]]:
    """(x, y) after each step, until the orbit nears a singularity, where it would be the less reliable."""
    from scipy.integrate import DOP853

    def field(place: float, state: Any) -> list[float]:
        force = approximate(
            problem.phi, {**point, **dict(zip(problem.variables, map(mp.mpf, (place, *state))))}
        )
        return [state[1], float(mp.re(force)) if is_nearly_real(force) else float("nan")]

    origin, *state = initial
    stepper = DOP853(field, origin, state, origin + direction * _SPAN, max_step=0.5, rtol=1e-10, atol=1e-12)
    for _ in range(_MOST_STEPS):
        if stepper.status != "running" or stepper.step() or abs(stepper.y[1]) > 50 * (1 + abs(state[1])):
            return
        if stepper.step_size < 1e-3 * abs(stepper.t - origin):
            return
        yield stepper.t, stepper.y[0]
