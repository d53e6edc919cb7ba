"""The solution through given initial values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import sympy as sp

from ..algebra.symbolic.expressions import derivative, tidy_products
from ..algebra.symbolic.functions import is_nearly_real, mp
from ..algebra.symbolic.trees import atoms
from ..integrals.calculus import solved_for
from ..model.equation import Start
from .general import flaws, in_y
from .orbits import orbit_forms, pendulum_orbit, riccati_orbit
from .problem import Problem
from .quadratures import time_of_flight
from .reduction import implies_the_equation, new_symbol
from .routes import (
    Motion,
    U,
    eliminated,
    integral_pairs,
    linearisation,
    motions,
    riccati_basis,
    riccati_solution,
)
from .singular import regular_solutions
from .starting import follows_the_orbit, is_singular, starts_right, value_at
from .substitutions import W, as_pendulum, quartics

Route = Callable[[Problem, Start], Iterable[sp.Expr]]


def particular_solution(problem: Problem, start: Start, general: sp.Eq | None) -> sp.Eq | None:
    """Explicit if possible. Otherwise the time of flight, which holds until the motion turns."""
    x, y, _ = problem.variables
    routes: list[Route] = [_at_rest, _linear, _by_symmetry, _riccati, _by_two_integrals]
    if is_singular(problem.algebra, start):
        routes = [_at_rest, regular_solutions]
    best = None
    if general is not None and general.lhs == y and not general.has(sp.Integral):
        routes.append(lambda *_: _from_general(problem, start, general.rhs) if best is None else ())
    for route in routes:
        formulas = [tidy_products(f) for f in route(problem, start) if not f.has(sp.zoo, sp.nan, sp.I)]
        for formula in sorted(dict.fromkeys(formulas), key=flaws):
            if best is not None and flaws(formula) >= flaws(best):
                break
            if starts_right(
                problem.algebra, start, [formula, derivative(formula, x)]
            ) and problem.is_solved_by(formula):
                best = formula if follows_the_orbit(problem.algebra, start, [formula]) else best
        if best is not None and not any(flaws(best)[:3]):
            break
    if best is not None:
        return sp.Eq(y, best, evaluate=False)
    return None if is_singular(problem.algebra, start) else _by_flight_time(problem, start)


def _at_rest(problem: Problem, start: Start) -> Iterator[sp.Expr]:
    if start.velocity == 0:
        yield start.position


def _linear(problem: Problem, start: Start) -> Iterator[sp.Expr]:
    """Cramer's rule at the start."""
    if (form := linearisation(problem)) is None or form.response.has(sp.Integral) or form.basis.flaws[0]:
        return
    algebra, (x, y, z) = problem.algebra, problem.variables
    rates = (form.forth - form.response, derivative(form.forth, y) * z - derivative(form.response, x))
    value, rate = (value_at(problem.algebra, start, part) for part in rates)
    (a, b), (c, d) = (
        [value_at(problem.algebra, start, g) for g in (f, derivative(f, x))] for f in form.basis.functions
    )
    if not sp.Tuple(value, rate, a, b, c, d).has(sp.nan) and not algebra.is_zero(
        determinant := a * d - b * c
    ):
        weights = (
            algebra.shortest(top / determinant) for top in (value * d - rate * c, rate * a - value * b)
        )
        w = form.basis.combination(*weights) + form.response
        yield from (*in_y(problem, U, form.back, w), -form.back.xreplace({W: w}))
        if w.has(sp.exp) and not form.basis.factor.has(x):
            hyperbolic = w.replace(sp.exp, lambda u: sp.cosh(u) + sp.sinh(u) if u.has(x) else sp.exp(u))
            yield form.back.xreplace({W: algebra.collected(hyperbolic, [x])})


class _Launch(NamedTuple):
    """A motion at its start: U, dU/ds and s there, and the F of (dU/ds)² = F(U) at that level."""

    motion: Motion
    position: sp.Expr
    speed: sp.Expr
    origin: sp.Expr
    square: sp.Expr


def _launches(problem: Problem, start: Start) -> Iterator[_Launch]:
    for motion in motions(problem):
        parts = (motion.integral, motion.chart.invariant, motion.chart.speed, motion.chart.shift)
        level, position, speed, origin = (value_at(problem.algebra, start, part) for part in parts)
        if not sp.Tuple(level, position, speed, origin).has(sp.nan):
            if (square := motion.speed_squared(problem, level)) is not None:
                yield _Launch(motion, position, speed, origin, square)


def _by_symmetry(problem: Problem, start: Start) -> Iterator[sp.Expr]:
    algebra = problem.algebra
    for motion, position, speed, origin, square in _launches(problem, start):
        s = motion.chart.shift - origin
        if (pendulum := as_pendulum(algebra, square, U, problem.constants[0])) is not None:
            yield motion.back.xreplace({U: pendulum_orbit(algebra, pendulum, position, speed, s)})
        for quartic in quartics(algebra, square, U):
            first, rate = (
                part.xreplace({U: position}) for part in (quartic.forth, derivative(quartic.forth, U))
            )
            if sp.Tuple(first, rate).has(sp.zoo, sp.nan):
                continue
            # The inverse of a square has two signs.
            backs = [
                quartic.back,
                *(
                    quartic.back.xreplace({p: -p})
                    for p in atoms(quartic.back, sp.Pow)
                    if not p.exp.is_Integer
                ),
            ]
            for w in orbit_forms(
                algebra, quartic.coefficients, algebra.normal(first), algebra.normal(rate * speed), s
            ):
                yield from (y for back in backs for y in in_y(problem, motion.back, back, w))


def _riccati(problem: Problem, start: Start) -> Iterator[sp.Expr]:
    algebra, (x, y, _) = problem.algebra, problem.variables
    for integral, slope in zip(problem.integrals, problem.slopes):
        level = value_at(problem.algebra, start, integral)
        fixed = None if slope is None or level is sp.nan else slope.xreplace({problem.constants[0]: level})
        parts = None if fixed is None or fixed.has(sp.zoo, sp.nan) else algebra.polynomial(fixed, y)
        if parts is None or len(parts) != 3:
            continue
        if not any(part.has(x) for part in parts):
            yield riccati_orbit(algebra, parts, start.position, x - start.place)
        elif (basis := riccati_basis(problem, parts)) is not None:
            # At the start, w' + a·y·w = 0.
            first, second = (
                value_at(problem.algebra, start, derivative(f, x) + parts[2] * y * f) for f in basis.functions
            )
            yield riccati_solution(problem, parts[2], basis, (second, -first))


def _by_two_integrals(problem: Problem, start: Start) -> Iterator[sp.Expr]:
    for pair in integral_pairs(problem)[:4]:
        levels = [value_at(problem.algebra, start, integral) for integral in pair]
        for formula in eliminated(problem, pair, levels) if sp.nan not in levels else ():
            yield from _with_either_sign(formula)


def _with_either_sign(formula: sp.Expr) -> list[sp.Expr]:
    roots = [power for power in atoms(formula, sp.Pow) if power.exp == sp.S.Half and power.free_symbols]
    return [formula, *(formula.xreplace({root: -root}) for root in sorted(roots, key=sp.default_sort_key))]


def _from_general(problem: Problem, start: Start, general: sp.Expr) -> Iterator[sp.Expr]:
    """Solve for one constant from the position, and then for the other from the velocity."""
    algebra, x = problem.algebra, problem.variables[0]
    for formula in _with_either_sign(general):
        value, rate = (value_at(problem.algebra, start, part) for part in (formula, derivative(formula, x)))
        for first, second in (problem.constants, problem.constants[::-1]):
            inner = solved_for(value, first, start.position) if value.has(first) else None
            remaining = None if inner is None else rate.xreplace({first: inner})
            if remaining is not None and not remaining.has(sp.zoo, sp.nan):
                if (outer := solved_for(algebra.normal(remaining), second, start.velocity)) is not None:
                    for root in _with_either_sign(outer):
                        fixed = formula.xreplace({first: inner}).xreplace({second: root})
                        yield from [fixed] if fixed.has(sp.zoo, sp.nan) else [fixed, algebra.shortest(fixed)]


def _by_flight_time(problem: Problem, start: Start) -> sp.Eq | None:
    """±∫ dU/√F = s − s₀, with the sign of the first motion."""
    algebra, (x, y, _) = problem.algebra, problem.variables
    for motion, position, speed, origin, square in _launches(problem, start):
        chart = motion.chart
        if square == 0:
            continue
        heading = algebra.sign(speed if speed != 0 else derivative(square, U).xreplace({U: position}))
        flight, dummy = time_of_flight(algebra, square, U), new_symbol(problem.instance, "s", "u", "v")
        elapsed = (flight - flight.xreplace({U: position})) if not flight.has(sp.Integral) else sp.nan
        inside = {U: algebra.value(position) + heading * 1e-3}
        pace = (
            algebra.value(derivative(elapsed, U), inside) if not elapsed.has(sp.nan, sp.zoo, sp.I) else mp.nan
        )
        if is_nearly_real(pace) and is_nearly_real(algebra.value(elapsed, inside)):
            elapsed = (elapsed if mp.re(pace) > 0 else -elapsed).xreplace({U: chart.invariant})
        else:
            integrand = 1 / sp.sqrt(algebra.shortest(square).xreplace({U: dummy}))
            elapsed = sp.Integral(integrand, (dummy, position, chart.invariant))
        relation = heading * elapsed - chart.shift
        if implies_the_equation(problem.instance, -derivative(relation, x) / derivative(relation, y)):
            return sp.Eq(heading * elapsed, chart.shift - origin, evaluate=False)
    return None
