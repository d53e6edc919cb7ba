"""Values at the start, and the checks that a formula is the solution through it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from ..algebra.symbolic.elliptic import weierstrass_p, weierstrass_p_prime
from ..algebra.symbolic.functions import approximate, is_nearly_real, mp
from ..algebra.symbolic.series import limit
from ..algebra.symbolic.trees import atoms
from ..model.equation import Start
from ..model.on_branch import OnBranch

# How far the orbit is followed on each side of the start.
_SPAN, _MOST_STEPS = 12.0, 60


def is_singular(algebra: OnBranch, start: Start) -> bool:
    dynamics = algebra.instance.family.dynamics
    speeds = sp.Tuple(*map(algebra.normal, dynamics.speeds))
    return bool(speeds.xreplace({dynamics.independent: start.place}).has(sp.zoo, sp.nan))


def value_at(algebra: OnBranch, start: Start, expr: sp.Expr) -> sp.Expr:
    """The value at the initial state, or its limit as x comes down to the start. NaN if there is none."""
    x, *state = algebra.instance.family.dynamics.variables
    in_x = expr.xreplace(dict(zip(state, start.state)))
    value = in_x.xreplace({x: start.place})
    poles = (f for f in atoms(value, weierstrass_p, weierstrass_p_prime) if f.args[0] == 0)
    if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo) or any(poles):
        value = limit(in_x.xreplace({x: x + start.place}), x, algebra.normal)
    try:
        return value if value is sp.nan else algebra.normal(_with_trivial_series(value))
    except ZeroDivisionError:  # A denominator vanishes, although SymPy had not seen it.
        return sp.nan


def _with_trivial_series(expr: sp.Expr) -> sp.Expr:
    empty = {
        part: sp.S.Zero
        for part in atoms(expr, sp.Integral)
        if len({*part.limits[0][1:]}) < len(part.limits[0][1:])
    }
    return expr.xreplace(empty | {part: sp.S.One for part in atoms(expr, sp.hyper) if part.argument == 0})


def starts_right(algebra: OnBranch, start: Start, formulas: Sequence[sp.Expr]) -> bool:
    """Whether the state's formulas have its initial values: exactly, or to twenty digits where an inverse
    function hides the identity.
    """
    for formula, target in zip(formulas, start.state):
        value = value_at(algebra, start, formula)
        if value is sp.nan:
            return False
        agrees = abs(algebra.value(value - target)) <= 1e-20 * (abs(algebra.value(target)) or 1)
        if not agrees or not (algebra.is_zero(value - target) or any(map(_has_branches, formulas))):
            return False
    return True


def _has_branches(formula: sp.Expr) -> bool:
    roots = (power for power in atoms(formula, sp.Pow) if not power.exp.is_Integer)
    return any(roots) or formula.has(sp.log, sp.asin, sp.acos, sp.atan, sp.elliptic_f)


def follows_the_orbit(algebra: OnBranch, start: Start, formulas: Sequence[sp.Expr]) -> bool:
    """A root or an inverse function can leave the orbit at a branch point, and still satisfy the equation.

    Such formulas, for the first variables of the state, are compared with a numerical orbit at typical values
    of any symbols.
    """
    dynamics, every = algebra.instance.family.dynamics, sp.Tuple(*formulas)
    x = dynamics.independent
    branched = [power for power in atoms(every, sp.Pow) if not power.exp.is_Integer]
    if is_singular(algebra, start) or not any(
        f.has(x) for f in (*branched, *atoms(every, sp.asin, sp.acos, sp.atan))
    ):
        return True
    point = algebra.point(every, *dynamics.speeds, *start.values)
    initial = [approximate(value, point) for value in start.values]
    if not all(map(is_nearly_real, (*initial, *point.values()))):
        return True
    for direction in (1, -1):
        for place, state in _orbit(algebra, point, [float(mp.re(value)) for value in initial], direction):
            closed = ((f, value) for f, value in zip(formulas, state) if not f.has(sp.Integral))
            errors = (abs(approximate(f, {**point, x: mp.mpf(place)}) - v) / (1 + abs(v)) for f, v in closed)
            if not all(error < 2e-2 for error in errors):
                return False
    return True


def _orbit(
    algebra: OnBranch, point: dict[sp.Expr, Any], initial: list[float], direction: int
) -> Iterator[tuple[float, Sequence[float]]]:
    """The state after each step, until it nears a singularity or a saddle, where it is the less reliable."""
    from scipy.integrate import DOP853

    dynamics = algebra.instance.family.dynamics
    speeds = sp.Tuple(*map(algebra.normal, dynamics.speeds[1:]))

    def field(place: float, state: Any) -> list[float]:
        given = {**point, **dict(zip(dynamics.variables, map(mp.mpf, (place, *state))))}
        values = (approximate(speed, given) for speed in speeds)
        return [float(mp.re(value)) if is_nearly_real(value) else float("nan") for value in values]

    origin, *state = initial
    stepper = DOP853(field, origin, state, origin + direction * _SPAN, max_step=0.5, rtol=1e-10, atol=1e-12)
    bound = 50 * (1 + max(map(abs, [*state, *field(origin, state)][1:])))
    fastest = 0.0
    for _ in range(_MOST_STEPS):
        if stepper.status != "running" or stepper.step() or not abs(stepper.y).max() < bound:
            return
        fastest = max(fastest, pace := abs(stepper.f).max())
        if stepper.step_size < 1e-3 * abs(stepper.t - origin) or pace < 1e-3 * fastest:
            return
        yield stepper.t, stepper.y
