"""General solutions of w'² = P(w; C1), with P of degree at most four and C2 as the phase.

The constant C1 starts as the level of a first integral. It is traded for an amplitude or a frequency where
that gives a shorter formula. Every formula here is a candidate, which the caller verifies.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from ..algebra.symbolic.elliptic import jacobi_cn, jacobi_sn, weierstrass_p
from ..algebra.symbolic.expressions import product
from ..model.on_branch import OnBranch
from .substitutions import Pendulum, W, in_w

Constants = tuple[sp.Symbol, sp.Symbol]


def general_forms(
    algebra: OnBranch, parts: list[sp.Expr], s: sp.Expr, constants: Constants
) -> Iterator[sp.Expr]:
    """`parts` are P's coefficients, lowest first."""
    if len(parts) <= 3:
        yield from _elementary(algebra, [*parts, sp.S.Zero, sp.S.Zero][:3], s, constants)
    elif len(parts) == 4:
        yield from _cubic(algebra, parts, s, constants)
    else:
        yield from _quartic(algebra, parts, s, constants)


def _traded(
    algebra: OnBranch, exprs: Sequence[sp.Expr], key: sp.Expr, target: sp.Expr, constant: sp.Symbol
) -> list[sp.Expr] | None:
    """The expressions in a new constant for which key = target, if key is Möbius in the old one."""
    new = sp.Dummy()
    line = algebra.polynomial(sp.numer(algebra.normal(key - new)), constant) if key.has(constant) else None
    if line is None or len(line) != 2:
        return None
    old = (-line[0] / line[1]).xreplace({new: target})
    return [algebra.normal(expr.xreplace({constant: old})) for expr in exprs]


def _elementary(
    algebra: OnBranch, parts: list[sp.Expr], s: sp.Expr, constants: Constants
) -> Iterator[sp.Expr]:
    """w'² = a w² + b w + c."""
    (c, b, a), (first, second) = parts, constants
    if a == 0 and not b.has(first):
        yield algebra.shortest(b / 4) * s**2 + first * s + second
        return
    if a == 0:
        for key in (b / 4, -c / b, first):
            if (pair := _traded(algebra, [b / 4, -c / b], key, first, first)) is not None:
                yield pair[0] * (s + second) ** 2 + algebra.shortest(pair[1])
        return
    # (w − centre)'² = a·((w − centre)² − radius²)
    centre, radius_squared = algebra.normal(-b / (2 * a)), algebra.normal((b**2 - 4 * a * c) / (4 * a**2))
    if not a.has(first) and not centre.has(first):
        angle = algebra.root(a * algebra.sign(a)) * s
        waves = (sp.cos(angle), sp.sin(angle)) if algebra.sign(a) < 0 else (sp.exp(angle), sp.exp(-angle))
        yield algebra.shortest(centre) + first * waves[0] + second * waves[1]
        return
    trades = [(centre, first), (radius_squared, first**2), (radius_squared, -(first**2))]
    trades += [(a, sign * scale * first**2) for sign in (-1, 1) for scale in (1, 4)]
    for key, target in [*trades, (first, first)]:
        if (triple := _traded(algebra, [a, centre, radius_squared], key, target, first)) is not None:
            yield from _waves(algebra, triple, s, second)


def _waves(algebra: OnBranch, triple: list[sp.Expr], s: sp.Expr, phase: sp.Symbol) -> Iterator[sp.Expr]:
    a, centre, radius_squared = triple
    circular = algebra.sign(a) < 0
    angle = algebra.root(-a if circular else a) * s
    if radius_squared == 0:
        yield centre + phase * sp.exp(angle)
        return
    if algebra.is_zero(radius_squared - centre**2):
        # 1 + cosh θ = 2 cosh²(θ/2), and likewise for the others.
        yield 2 * centre * (sp.cos if circular else sp.cosh)(angle / 2 + phase) ** 2
        if not circular:
            yield -2 * centre * sp.sinh(angle / 2 + phase) ** 2
        return
    for sign, function in [(1, sp.cos)] if circular else [(1, sp.cosh), (-1, sp.sinh)]:
        yield algebra.shortest(centre) + algebra.root(sign * radius_squared) * function(angle + phase)


def kinks(algebra: OnBranch, parts: list[sp.Expr], s: sp.Expr, constants: Constants) -> Iterator[sp.Expr]:
    """w' = a w² + b w + c is solved by w = −b/(2a) − (√δ/a)·tanh(√δ s), where δ = b²/4 − ac."""
    (c, b, a), (first, second) = parts, constants
    pieces = [-b / (2 * a), a, algebra.normal(b**2 / 4 - a * c)]
    for key, target in ((pieces[2], first**2), (pieces[2], -(first**2)), (first, first)):
        if (traded := _traded(algebra, pieces, key, target, first)) is not None:
            centre, lead, delta = traded
            sign = algebra.sign(delta)
            rate = algebra.root(sign * delta)
            wave = (sp.tanh if sign > 0 else sp.tan)(rate * s + second)
            yield algebra.shortest(centre) - algebra.shortest(sign * rate / lead) * wave
            return


def invariants(algebra: OnBranch, parts: Sequence[sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
    """g₂ and g₃ of a₀w⁴ + 4a₁w³ + 6a₂w² + 4a₃w + a₄."""
    a4, a3, a2, a1, a0 = (part / weight for part, weight in zip([*parts, sp.S.Zero], (1, 4, 6, 4, 1)))
    g2 = a0 * a4 - 4 * a1 * a3 + 3 * a2**2
    g3 = a0 * a2 * a4 + 2 * a1 * a2 * a3 - a2**3 - a0 * a3**2 - a1**2 * a4
    return algebra.shortest(g2), algebra.shortest(g3)


def _cubic(algebra: OnBranch, parts: list[sp.Expr], s: sp.Expr, constants: Constants) -> Iterator[sp.Expr]:
    """w = (4/a)℘ − b/(3a), for w'² = a w³ + b w² + …"""
    (first, second), (g2, g3) = constants, invariants(algebra, parts)
    pieces = [4 / parts[3], -parts[2] / (3 * parts[3]), g2, g3]
    for key in (g3, g2, parts[3], first):
        if (traded := _traded(algebra, pieces, key, first, first)) is not None:
            scale, shift, *pair = map(algebra.shortest, traded)
            function = weierstrass_p(s + second, *pair)
            yield scale * function + shift


def _quartic(algebra: OnBranch, parts: list[sp.Expr], s: sp.Expr, constants: Constants) -> Iterator[sp.Expr]:
    """The new C1 is a turning point, at which P vanishes."""
    first, second = constants
    centre = algebra.normal(-parts[3] / (4 * parts[4]))
    centred = algebra.polynomial(in_w(parts).xreplace({W: W + centre}), W) or []
    is_even = len(centred) == 5 and centred[1] == 0
    working = centred if is_even else parts
    traded = _traded(algebra, [centre, *working], in_w(working), sp.S.Zero, first)
    if traded is None:
        return
    centre, *working = (part.xreplace({W: first}) for part in traded)
    if is_even:
        yield centre + _even_quartic(algebra, working[4], working[2], s, constants)
    else:
        yield from_turning_point(algebra, working, first, s + second)


def _even_quartic(algebra: OnBranch, a: sp.Expr, b: sp.Expr, s: sp.Expr, constants: Constants) -> sp.Expr:
    """w'² = (A² − w²)(k − a w²), with A = C1 and k = −b − aA². It is A times cn, sn or 1/cn."""
    amplitude, phase = constants
    k, lead = -b - a * amplitude**2, a * amplitude**2
    if algebra.sign(a) < 0:
        function, power, frequency_squared, top = jacobi_cn, 1, k - lead, -lead
    elif algebra.sign(b) < 0:
        function, power, frequency_squared, top = jacobi_sn, 1, k, lead
    else:
        function, power, frequency_squared, top = jacobi_cn, -1, lead - k, -k
    m = algebra.normal(top / frequency_squared)
    return amplitude * function(algebra.root(frequency_squared) * s + phase, m) ** power


def from_turning_point(algebra: OnBranch, parts: Sequence[sp.Expr], root: sp.Expr, s: sp.Expr) -> sp.Expr:
    """w = r + P₁/(4℘(s) − P₂/6), where P₁ and P₂ are P's derivatives at its root r: Weierstrass's formula."""
    slope, curvature = (in_w(parts).diff(W, order).xreplace({W: root}) for order in (1, 2))
    function = weierstrass_p(s, *invariants(algebra, parts))
    return root + product(algebra.shortest(slope / 4), 1 / (function - algebra.shortest(curvature / 24)))


def swinging(algebra: OnBranch, pendulum: Pendulum, s: sp.Expr, constants: Constants) -> sp.Expr:
    """sin(θ/2) = k·sn(ωs | k²)."""
    modulus, phase = constants
    half_sine = modulus * jacobi_sn(algebra.root(pendulum.frequency_squared) * s + phase, modulus**2)
    return (pendulum.rest + 2 * sp.asin(half_sine)) / pendulum.rate
