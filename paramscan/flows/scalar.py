"""One equation x′ = f(t, x), or x′² = F(x), through its initial value. Every formula is a candidate."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from ..algebra.symbolic.expressions import derivative, size
from ..algebra.symbolic.trees import atoms
from ..integrals.calculus import antiderivative, exponential_of, solved_for
from ..solutions.orbits import orbit_forms, pendulum_orbit, riccati_orbit
from ..solutions.reduction import new_symbol
from ..solutions.substitutions import W, as_pendulum, power_terms, quartics
from .launch import LONGEST, Launch


def accumulated(launch: Launch, rate: sp.Expr) -> sp.Expr:
    """∫ rate from the start to t, in closed form if there is one."""
    t, rate = launch.time, launch.algebra.normal(rate)
    primitive = _primitive(launch, rate) if rate.has(t) else rate * t
    logarithms = (part for part in atoms(primitive, sp.log) if part.has(t))
    negative = (part for part in logarithms if launch.algebra.sign(launch.initially(part.args[0])) < 0)
    primitive = primitive.xreplace({part: sp.log(-part.args[0]) for part in negative})
    if not primitive.has(sp.Integral, sp.I) and (first := launch.initially(primitive)) is not sp.nan:
        return primitive - first
    dummy = new_symbol(launch.algebra.instance, "s", "u", "w", "s_0")
    while rate.has(dummy):
        dummy = sp.Symbol(f"{dummy}1")
    constant, moving = rate.as_independent(t, as_Add=False)
    return constant * sp.Integral(moving.xreplace({t: dummy}), (dummy, launch.origin, t))


def _primitive(launch: Launch, rate: sp.Expr) -> sp.Expr:
    """A multiple of tanh or of its reciprocal is the derivative of a logarithm."""
    t = launch.time
    for wave in atoms(rate, sp.tanh):
        slope = derivative(wave.args[0], t)
        for power, function in ((1, sp.cosh), (-1, sp.sinh)):
            if not (weight := launch.algebra.normal(rate / (slope * wave**power))).has(t):
                return weight * sp.log(function(*wave.args))
    return antiderivative(rate, t) if size(rate) < LONGEST // 2 else sp.Integral(rate, t)


def first_order(launch: Launch, x: sp.Symbol) -> Iterator[sp.Expr]:
    algebra, speed, start = launch.algebra, launch.speeds[x], launch.start[x]
    at_rest = speed.xreplace({x: start})
    if not at_rest.has(sp.zoo, sp.nan) and algebra.is_zero(at_rest):
        yield start
        return
    parts = algebra.polynomial(speed, x) or []
    if len(parts) in (1, 2):
        yield from launch.forms(_linear(launch, parts[0], [*parts, sp.S.Zero][1], start))
        return
    for centre in dict.fromkeys([sp.S.Zero, *(root for root, _ in algebra.linear_roots(speed, x))]):
        if not centre.has(launch.time):
            yield from _bernoulli(launch, x, centre)
    if len(parts) == 3 and not speed.has(launch.time):
        yield riccati_orbit(algebra, parts, start, launch.elapsed)
    elif not speed.has(launch.time):
        yield from by_square(launch, x, algebra.normal(speed**2))
    yield from _by_logarithm(launch, x)
    yield from _separated(launch, x)


def _linear(launch: Launch, source: sp.Expr, rate: sp.Expr, start: sp.Expr) -> sp.Expr:
    """w′ = rate·w + source."""
    growth = exponential_of(accumulated(launch, rate)) if rate != 0 else sp.S.One
    return growth * (start + (accumulated(launch, source / growth) if source != 0 else 0))


def _bernoulli(launch: Launch, x: sp.Symbol, centre: sp.Expr) -> Iterator[sp.Expr]:
    """If u = x − centre has u′ = a·u + b·uⁿ, then w = (u/u₀)^(1 − n) obeys a linear equation."""
    algebra, offset = launch.algebra, launch.algebra.normal(launch.start[x] - centre)
    terms = power_terms(algebra, launch.speeds[x].xreplace({x: W + centre}))
    rate = terms.pop(sp.S.One, sp.S.Zero)
    if len(terms) == 1 and offset != 0:
        ((n, source),) = terms.items()
        w = _linear(launch, (1 - n) * source * offset ** (n - 1), (1 - n) * rate, sp.S.One)
        for form in launch.forms(w):
            yield centre + (formula := offset * form ** algebra.normal(1 / (1 - n)))
            yield from (centre + other for other in launch.forms(formula)) if n == 2 else ()
        yield from launch.forms(centre + offset / w) if n == 2 else ()
        steady, moving = algebra.collected(w, [launch.time]).as_independent(launch.time, as_Add=True)
        if steady != 0 and (n == 2 or (n == 3 and algebra.sign(steady) > 0)):
            scale = algebra.normal(offset / (steady if n == 2 else algebra.root(steady)))
            yield centre + scale * (1 + algebra.collected(moving / steady, [launch.time])) ** (1 / (1 - n))


def _by_logarithm(launch: Launch, x: sp.Symbol) -> Iterator[sp.Expr]:
    """A logarithm of x may obey a linear equation, as in Gompertz's law."""
    for logarithm in (part for part in atoms(launch.speeds[x], sp.log) if part.has(x)):
        rate = launch.algebra.normal(launch.rate(logarithm).xreplace({logarithm: W}))
        if not rate.has(x) and len(parts := launch.algebra.polynomial(rate, W) or []) == 2:
            w = _linear(launch, parts[0], parts[1], launch.initially(logarithm))
            formula = solved_for(logarithm.args[0], x, sp.exp(w))
            yield from () if formula is None else (formula,)


def _separated(launch: Launch, x: sp.Symbol) -> Iterator[sp.Expr]:
    in_time, in_x = launch.algebra.normal(launch.speeds[x]).as_independent(x, as_Add=False)
    if not in_x.has(launch.time) and not (primitive := antiderivative(1 / in_x, x)).has(sp.Integral):
        level = primitive.xreplace({x: launch.start[x]}) + accumulated(launch, in_time)
        if not level.has(sp.zoo, sp.nan, sp.Integral):
            yield from roots_of(launch, primitive - level, x)


def roots_of(launch: Launch, relation: sp.Expr, x: sp.Symbol) -> Iterator[sp.Expr]:
    """With either sign of each square root."""
    if (formula := solved_for(relation, x, sp.S.Zero)) is not None:
        roots = [p for p in atoms(formula, sp.Pow) if p.exp == sp.S.Half and p.has(launch.time)]
        for signed in (formula, *(formula.xreplace({r: -r}) for r in sorted(roots, key=sp.default_sort_key))):
            yield from launch.forms(signed)


def by_square(launch: Launch, x: sp.Symbol, square: sp.Expr) -> Iterator[sp.Expr]:
    """x′² = square(x), by the forms that one equation of second order has."""
    algebra, start, speed = launch.algebra, launch.start[x], launch.initially(launch.speeds[x])
    if speed is sp.nan:
        return
    if speed == 0 and launch.initially(derivative(square, x)) == 0:
        yield start
        return
    if (pendulum := as_pendulum(algebra, square, x, W)) is not None:
        yield pendulum_orbit(algebra, pendulum, start, speed, launch.elapsed)
    for quartic in quartics(algebra, square, x):
        first, slope = (launch.initially(part) for part in (quartic.forth, derivative(quartic.forth, x)))
        if not sp.Tuple(first, slope).has(sp.nan):
            flips = (
                quartic.back.xreplace({p: -p}) for p in atoms(quartic.back, sp.Pow) if not p.exp.is_Integer
            )
            backs = [quartic.back, *flips]
            for w in orbit_forms(
                algebra, quartic.coefficients, first, algebra.normal(slope * speed), launch.elapsed
            ):
                formulas = [back.xreplace({W: w}) for back in backs]
                yield from formulas
                yield from (
                    algebra.shortest(f) for f in formulas if size(f) < 40 and not f.has(sp.zoo, sp.nan)
                )
