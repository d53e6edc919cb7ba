"""The solution of w'² = P(w) through given values w₀ and w₀' at s = 0, with P of degree at most four.

No formula needs an inverse function for its phase: the addition theorems put the initial values in instead.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from ..algebra.symbolic.elliptic import (
    jacobi_am,
    jacobi_cn,
    jacobi_dn,
    jacobi_sn,
    weierstrass_p,
    weierstrass_p_prime,
)
from ..algebra.symbolic.expressions import product
from ..model.on_branch import OnBranch
from .inversion import from_turning_point, invariants
from .substitutions import Pendulum, W, in_w


def orbit_forms(
    algebra: OnBranch, parts: list[sp.Expr], start: sp.Expr, speed: sp.Expr, s: sp.Expr
) -> Iterator[sp.Expr]:
    if len(parts) <= 3:
        _, b, a = [*parts, sp.S.Zero, sp.S.Zero][:3]
        yield from _linear_orbits(algebra, a, b / 2, start, speed, s)
        return
    factors = algebra.factors(in_w(parts), W)
    if all(power % 2 == 0 for _, power in factors):
        # P is a square, so w' is a quadratic in w.
        shape = sp.Mul(*(base ** (power // 2) for base, power in factors))
        riccati = algebra.polynomial(shape * speed / shape.xreplace({W: start}), W)
        if riccati is not None and len(riccati) == 3:
            yield riccati_orbit(algebra, riccati, start, s)
        return
    centre = algebra.normal(-parts[-2] / (4 * parts[-1]))
    centred = algebra.polynomial(in_w(parts).xreplace({W: W + centre}), W) or []
    if len(centred) == 5 and centred[1] == 0:
        for form in _even_quartic(algebra, centred, start - centre, speed, s):
            yield centre + form
            return
    if algebra.is_zero(speed):
        yield from_turning_point(algebra, parts, start, s)
    else:
        yield _from_any_point(algebra, parts, start, speed, s)


def _linear_orbits(
    algebra: OnBranch, a: sp.Expr, force: sp.Expr, start: sp.Expr, speed: sp.Expr, s: sp.Expr
) -> Iterator[sp.Expr]:
    """w'' = a·w + force."""
    if a == 0:
        yield algebra.shortest(start) + algebra.shortest(speed) * s + algebra.shortest(force / 2) * s**2
        return
    centre, circular = algebra.shortest(-force / a), algebra.sign(a) < 0
    rate = algebra.root(-a if circular else a)
    even, odd = (sp.cos, sp.sin) if circular else (sp.cosh, sp.sinh)
    reach, swing = algebra.shortest(start - centre), algebra.shortest(speed / rate)
    if swing == 0 and algebra.is_zero(reach - centre):
        yield 2 * centre * even(rate * s / 2) ** 2
        return
    yield centre + reach * even(rate * s) + swing * odd(rate * s)
    if not circular:
        rising, falling = (algebra.shortest((reach + sign * swing) / 2) for sign in (1, -1))
        yield centre + rising * sp.exp(rate * s) + falling * sp.exp(-rate * s)


def riccati_orbit(algebra: OnBranch, parts: Sequence[sp.Expr], start: sp.Expr, s: sp.Expr) -> sp.Expr:
    """w' = a w² + b w + c. Then v = w + b/(2a) has v' = a v² − δ/a, a Möbius function of tanh(√δ s)."""
    c, b, a = parts
    centre, delta = algebra.shortest(-b / (2 * a)), algebra.normal(b**2 / 4 - a * c)
    offset, sign = algebra.shortest(start - centre), algebra.sign(delta)
    rate = algebra.root(sign * delta) if delta != 0 else sp.S.One
    clock = s if delta == 0 else (sp.tanh if sign > 0 else sp.tan)(rate * s)
    top = offset - algebra.shortest(delta / (a * rate)) * clock
    return centre + top / (1 - algebra.shortest(a * offset / rate) * clock)


def _even_quartic(
    algebra: OnBranch, parts: list[sp.Expr], start: sp.Expr, speed: sp.Expr, s: sp.Expr
) -> Iterator[sp.Expr]:
    """w'² = a w⁴ + b w² + c is solved by A·cn(ωs + φ | m), with ω⁴ = b² − 4ac and 2m − 1 = b/ω²."""
    c, _, b, _, a = parts
    discriminant = algebra.normal(b**2 - 4 * a * c)
    if discriminant == 0 or algebra.sign(discriminant) < 0:
        return
    frequency_squared = algebra.root(discriminant)
    if algebra.sign(a) > 0 and algebra.sign(b) < 0 and algebra.sign(c) > 0:
        # In a softening well, sn has a parameter between 0 and 1, and cn has not.
        softened = algebra.normal((frequency_squared - b) / 2)
        rate, m = algebra.root(softened), algebra.normal(-b / softened - 1)
        yield _sn_orbit(algebra, start, speed / rate, a / softened, rate * s, m)
        return
    if start.is_Symbol and speed == 0 and algebra.sign(a) < 0:
        # Of the two roots, this one makes the start the amplitude of cn.
        frequency_squared = algebra.normal(-b - 2 * a * start**2)
    rate, m = algebra.root(frequency_squared), algebra.normal((1 + b / frequency_squared) / 2)
    sn, cn, dn = (function(rate * s, m) for function in (jacobi_sn, jacobi_cn, jacobi_dn))
    weight = algebra.normal(m + a * start**2 / frequency_squared)
    if weight == 0 and m.is_number and m > 1:
        yield start * jacobi_dn(algebra.root(m * frequency_squared) * s, 1 / m)
    elif algebra.is_zero(start):
        yield algebra.normal(speed / rate) * sn / dn
    elif weight == 1 and algebra.is_zero(speed):
        yield start / cn
    else:
        yield (start * cn + algebra.normal(speed / rate) * sn * dn) / (1 - weight * sn**2)


def _sn_orbit(
    algebra: OnBranch, start: sp.Expr, swing: sp.Expr, ratio: sp.Expr, u: sp.Expr, m: sp.Expr
) -> sp.Expr:
    """A·sn(u + φ | m) by the addition theorem, from its value and slope at u = 0, and ratio = m/A²."""
    sn, cn, dn = (function(u, m) for function in (jacobi_sn, jacobi_cn, jacobi_dn))
    weight = algebra.normal(ratio * start**2)
    if algebra.is_zero(swing) and algebra.is_zero(weight - m):
        return start * cn / dn
    return product(start * cn * dn + algebra.normal(swing) * sn, 1 / (1 - weight * sn**2))


def _from_any_point(
    algebra: OnBranch, parts: list[sp.Expr], start: sp.Expr, speed: sp.Expr, s: sp.Expr
) -> sp.Expr:
    """The formula of Weierstrass and Biermann, in P's derivatives at the start."""
    value, first, second, third, fourth = (
        in_w(parts).diff(W, order).xreplace({W: start}) for order in range(5)
    )
    arguments, short = (s, *invariants(algebra, parts)), algebra.shortest
    shifted = weierstrass_p(*arguments) - short(second / 24)
    top = short(first / 4) * shifted - short(speed / 2) * weierstrass_p_prime(*arguments)
    return start + (top + short(value * third / 48)) / (shifted**2 - short(value * fourth / 96))


def pendulum_orbit(
    algebra: OnBranch, pendulum: Pendulum, start: sp.Expr, speed: sp.Expr, s: sp.Expr
) -> sp.Expr:
    """Below the separatrix sin(θ/2) = k·sn(ωs + φ | k²). Above it, θ/2 = am(kωs + φ | 1/k²)."""
    angle, turning = pendulum.rate * start - pendulum.rest, pendulum.rate * speed
    laps = sp.floor(angle / (2 * sp.pi) + sp.S.Half) if angle.is_number else sp.S.Zero
    angle, rest = angle - 2 * sp.pi * laps, pendulum.rest + 2 * sp.pi * laps
    rate = algebra.root(pendulum.frequency_squared)
    m = algebra.normal(turning**2 / (4 * pendulum.frequency_squared)) + sp.sin(angle / 2) ** 2
    m = sp.S.One if algebra.is_zero(m - 1) else m
    if m == 1 and not algebra.is_zero(speed):
        # On the separatrix, tan((θ + π)/4) grows or decays at the rate ω.
        growth = sp.exp(algebra.sign(turning) * rate * s)
        half = 2 * sp.atan(sp.tan((angle + sp.pi) / 4) * growth) - sp.pi / 2
    elif algebra.is_zero(speed) or (m.is_number and m <= 1):
        swing = turning * sp.cos(angle / 2) / (2 * rate)
        half = sp.asin(_sn_orbit(algebra, sp.sin(angle / 2), swing, sp.S.One, rate * s, m))
    else:
        pace = algebra.normal(turning / 2) if angle == 0 else algebra.sign(turning) * rate * sp.sqrt(m)
        half = jacobi_am(pace * s + sp.elliptic_f(angle / 2, 1 / m), 1 / m)
    return (rest + 2 * half) / pendulum.rate
