"""Solutions on an invariant curve: fronts, pulses, and the solutions of a Riccati equation.

Each has one constant. Every formula here is a candidate, which `solutions_on` verifies.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import sympy as sp

from ..algebra.symbolic.expressions import derivative, product, tidy_products
from ..algebra.symbolic.functions import is_nearly_real, mp
from ..algebra.symbolic.trees import atoms
from ..integrals.calculus import antiderivative, exponential_of
from ..model.on_branch import OnBranch
from .bounded import Profile, Range, bounded_range
from .general import flaws
from .problem import Problem
from .routes import U, motions, riccati_basis, riccati_solution
from .sheets import on_other_sheets
from .substitutions import W, in_w, power_terms, quartics


def solutions_on(problem: Problem, invariant: sp.Expr, level: sp.Expr | None) -> list[Profile]:
    """The best solution on each real branch of the curve. `level` is the first integral's value there."""
    algebra, (x, y, z) = problem.algebra, problem.variables
    parts = algebra.polynomial(invariant, z) or []
    if not invariant.has(x):
        groups = _autonomous(algebra, [part.xreplace({y: U}) for part in parts], x + problem.constants[0])
    elif len(parts) == 2:
        groups = [list(_driven(problem, algebra.normal(-parts[0] / parts[1])))]
    else:
        groups = [] if level is None else [list(_in_canonical_coordinates(problem, level))]
    found = []
    for group in groups:
        candidates = (_forwards(problem, parts, profile) for profile in _best_first(problem, group))
        found.append(next((profile for profile in candidates if problem.is_solved_by(profile.formula)), None))
    return sorted(filter(None, found), key=lambda profile: not profile.ends)


def _forwards(problem: Problem, parts: Sequence[sp.Expr], profile: Profile) -> Profile:
    """A front that was found from the square of its speed may run along the mirror image of its curve."""
    algebra, (x, y, _), constant = problem.algebra, problem.variables, problem.constants[0]
    if len(parts) != 2 or not profile.ends:
        return profile
    speed = algebra.value(-parts[0] / parts[1], {y: algebra.value(profile.formula)})
    if not abs(speed + algebra.value(derivative(profile.formula, x))) < 1e-15 * abs(speed):
        return profile
    return replace(profile, formula=profile.formula.xreplace({x: -x, constant: -constant}))


def _best_first(problem: Problem, group: Sequence[Profile]) -> Iterator[Profile]:
    """Those that are bounded for some parameters, then the others that are real, then the rest."""
    algebra, x = problem.algebra, problem.variables[0]

    def awkwardness(profile: Profile) -> tuple[Any, ...]:
        return _is_stacked(profile.formula), flaws(profile.formula)

    usable = [p for p in group if p.formula.has(x) and not p.formula.has(sp.I, sp.Integral)]
    hopes = sorted((profile for profile in usable if profile.ends), key=awkwardness)
    unbounded, unreal = [profile for profile in usable if not profile.ends], list[Profile]()
    for hope in chain(hopes, (other for first in hopes for other in on_other_sheets(algebra, first, x))):
        formula = hope.formula.xreplace({problem.constants[0]: sp.S.Zero})
        # On a set with no real point, nothing is real, and the limits are only formal.
        bounded = bounded_range(algebra, formula, x) if algebra.instance.region.is_dense else Range()
        if bounded is not None:
            yield replace(hope, bounded=bounded)
        is_real = any(
            is_nearly_real(algebra.value(formula, {x: mp.mpf(time) / 3})) for time in (-20, -1, 1, 20)
        )
        (unbounded if is_real else unreal).append(Profile(hope.formula))
    yield from (*sorted(unbounded, key=awkwardness), *unreal)


def _is_stacked(formula: sp.Expr) -> bool:
    """Whether a denominator is a sum of fractions."""
    divisors = (power.base for power in atoms(formula, sp.Pow) if power.exp.is_negative and power.base.is_Add)
    return any(sp.denom(term) != 1 for divisor in divisors for term in divisor.args if not term.has(sp.exp))


def _autonomous(algebra: OnBranch, parts: list[sp.Expr], s: sp.Expr) -> list[list[Profile]]:
    """Σ parts[j]·U'ʲ = 0. If that is quadratic, U' = drift ± √square."""
    if len(parts) == 2:
        return [list(_along(algebra, algebra.normal(-parts[0] / parts[1]).xreplace({U: W}), W, s))]
    if len(parts) != 3:
        return []
    drift = algebra.normal(-parts[1] / (2 * parts[2]))
    square = algebra.normal(drift**2 - parts[0] / parts[2])
    outside = sp.Mul(*(base ** (power // 2) for base, power in algebra.factors(square, U)))
    radicand = algebra.normal(square / outside**2)
    if not radicand.has(U):
        speeds = (drift + sign * outside * algebra.root(radicand) for sign in (1, -1))
        return [list(_along(algebra, speed.xreplace({U: W}), W, s)) for speed in speeds]
    if drift == 0:
        return _from_square(algebra, square, s)
    if len(line := algebra.polynomial(radicand, U) or []) != 2:
        return []
    back = (W**2 - line[0]) / line[1]  # W is the square root.
    speed = algebra.normal((drift + outside * W).xreplace({U: back}) / derivative(back, W))
    return [list(_along(algebra, speed, sp.expand_mul(back), s))]


def _profile(algebra: OnBranch, back: sp.Expr, w: sp.Expr, ends: Sequence[sp.Expr] = ()) -> Profile:
    """y = back(w), where w runs between these ends."""
    limits = [back.xreplace({W: end}) for end in ends]
    is_bounded = not sp.Tuple(*limits).has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.AccumBounds)
    terms = (term.as_independent(W, as_Add=False) for term in sp.Add.make_args(back))
    scaled = (_denested(scale * shape.xreplace({W: w})) for scale, shape in terms)
    formula = sp.Add(*(_with_plain_factor(algebra, term) for term in scaled))
    return Profile(tidy_products(formula), tuple(map(algebra.shortest, limits)) if is_bounded else ())


def _denested(term: sp.Expr) -> sp.Expr:
    is_nested = any(power.base.is_Pow for power in atoms(term, sp.Pow))
    return sp.powdenest(term) if is_nested else term


def _with_plain_factor(algebra: OnBranch, term: sp.Expr) -> sp.Expr:
    moving = term.free_symbols - {*algebra.instance.values}
    constant, shape = term.as_independent(*moving, as_Add=False) if moving else (term, sp.S.One)
    return product(algebra.shortest(constant), shape)


def _along(algebra: OnBranch, speed: sp.Expr, back: sp.Expr, s: sp.Expr) -> Iterator[Profile]:
    """W' = speed. If that is α(W − e) + β(W − e)ⁿ, then (W − e)ⁿ⁻¹ obeys a Riccati equation."""
    parts = algebra.polynomial(speed, W)
    if parts is not None and 0 < len(parts) <= 3:
        yield from _riccati(algebra, parts, back, s)
        return
    for centre in dict.fromkeys([sp.S.Zero, *(root for root, _ in algebra.linear_roots(speed, W))]):
        terms = power_terms(algebra, speed.xreplace({W: W + centre}))
        alpha = terms.pop(sp.S.One, sp.S.Zero)
        if len(terms) == 1:
            ((n, beta),) = terms.items()
            inner = back.xreplace({W: centre + W ** (1 / (n - 1))})
            yield from _riccati(algebra, [sp.S.Zero, (n - 1) * alpha, (n - 1) * beta], inner, s)
    if speed != 0:
        for group in _from_square(algebra, speed.xreplace({W: U}) ** 2, s, back.xreplace({W: U})):
            yield from group


def _riccati(algebra: OnBranch, parts: Sequence[sp.Expr], back: sp.Expr, s: sp.Expr) -> Iterator[Profile]:
    """W' = a W² + b W + c, with constant coefficients."""
    c, b, a = [*parts, sp.S.Zero, sp.S.Zero][:3]
    if a == 0:
        yield _profile(algebra, back, product(c, s) if b == 0 else sp.exp(product(b, s)) - c / b)
        return
    centre, delta = algebra.shortest(-b / (2 * a)), algebra.normal(b**2 / 4 - a * c)
    if delta == 0:
        yield _profile(algebra, back, centre - product(1 / a, 1 / s))
        return
    ends = [root for root, _ in algebra.linear_roots(in_w(parts), W)]
    if len(ends) != 2 and algebra.sign(delta) < 0:
        rate = algebra.root(-delta)
        yield _profile(algebra, back, centre + algebra.shortest(rate / a) * sp.tan(product(rate, s)))
        return
    if len(ends) != 2:
        ends = [algebra.shortest(centre + sign * algebra.root(delta) / a) for sign in (-1, 1)]
    half = algebra.shortest(ends[1] - centre)
    yield _profile(
        algebra, back, centre - product(half, sp.tanh(product(algebra.shortest(a * half), s))), ends
    )
    for first, second in (ends, ends[::-1]):
        step = algebra.shortest(second - first)
        logistic = 1 / (1 + sp.exp(product(algebra.shortest(a * step), s)))
        yield _profile(algebra, back, first + product(step, logistic), [first, second])


def _from_square(algebra: OnBranch, square: sp.Expr, s: sp.Expr, outer: sp.Expr = U) -> list[list[Profile]]:
    """U'² = square. At a double root, a change of variable leaves W'² = a W² + b W + c."""
    found: list[Profile] = []
    elementary = [quartic for quartic in quartics(algebra, square, U) if quartic.degree <= 2]
    # An inversion about a root of an inversion is a direct one too, in a nested formula.
    for quartic in [q for q in elementary if not _is_nested(q.back)] or elementary:
        back = outer.xreplace({U: quartic.back})
        found += _hyperbolic(algebra, [*quartic.coefficients, sp.S.Zero, sp.S.Zero][:3], back, s)
    return [found]


def _is_nested(back: sp.Expr) -> bool:
    return any(power.exp == -1 and power.base.has(1 / W) for power in atoms(back, sp.Pow))


def _combination(algebra: OnBranch, offset: sp.Expr, weight: sp.Expr, wave: sp.Expr) -> sp.Expr:
    """offset + weight·wave, with the factors and denominators that the two share taken out."""
    if offset == 0:
        return product(weight, wave)
    top, bottom = sp.fraction(sp.together(algebra.normal(weight / offset)))
    return product(algebra.normal(offset / bottom), bottom + product(top, wave))


def _hyperbolic(algebra: OnBranch, parts: Sequence[sp.Expr], back: sp.Expr, s: sp.Expr) -> Iterator[Profile]:
    c, b, a = parts
    if a == 0:
        w = product(algebra.root(c), s) if b == 0 else product(b / 4, s**2) - c / b
        yield _profile(algebra, back, w, [sp.oo, sp.oo] if b != 0 and c != 0 else [])
        return
    # (W − centre)'² = a·((W − centre)² − radius²)
    centre, radius_squared = algebra.shortest(-b / (2 * a)), algebra.normal((b**2 - 4 * a * c) / (4 * a**2))
    angle, side = product(algebra.root(a * algebra.sign(a)), s), algebra.sign(centre) or 1
    radius = side * algebra.root(radius_squared)
    if algebra.sign(a) < 0:
        yield _profile(algebra, back, centre + radius * sp.cos(angle))
    elif radius_squared == 0:
        yield _profile(algebra, back, centre + side * sp.exp(angle), [centre, side * sp.oo])
    else:
        if not (radius_squared.is_number and radius_squared.is_negative):
            yield from _pulses(algebra, centre, radius, angle, back, -c / a)
        is_regular = not back.xreplace({W: sp.S.Zero}).has(sp.zoo, sp.nan)
        w = centre + algebra.root(-radius_squared) * sp.sinh(angle)
        yield _profile(algebra, back, w, [-sp.oo, sp.oo] if is_regular else [])


def _pulses(
    algebra: OnBranch, centre: sp.Expr, radius: sp.Expr, angle: sp.Expr, back: sp.Expr, excess: sp.Expr
) -> Iterator[Profile]:
    """W = centre ± radius·cosh(angle), on a side where back(W) is real. `excess` is radius² − centre².

    W avoids 0 if its two terms have one sign, or the excess is positive.
    """
    if algebra.is_zero(excess):
        side = algebra.sign(centre if _is_real_at(algebra, back, centre) else -centre)
        yield _profile(algebra, back, 2 * centre * sp.cosh(angle / 2) ** 2, [side * sp.oo] * 2)
        yield _profile(algebra, back, -2 * centre * sp.sinh(angle / 2) ** 2)
        return
    side = algebra.sign(centre) or 1
    if not _is_real_at(algebra, back, sp.Integer(1000 * side)):
        side, radius = -side, -radius
    roots = {power: sp.S.One for power in atoms(radius, sp.Pow) if not power.exp.is_Integer}
    ends = [side * sp.oo] * 2
    avoids_zero = any(_is_positive(algebra, expr) for expr in (centre * radius.xreplace(roots), excess))
    if roots and not avoids_zero and centre != 0 and _is_real_at(algebra, back, sp.Integer(-1000 * side)):
        # Under one root, the second term has the sign of the first throughout.
        weight = sp.sqrt(algebra.shortest(excess / centre**2 + 1))
        yield _profile(algebra, back, product(centre, 1 + weight * sp.cosh(angle)), ends)
        return
    for w in (centre + radius * sp.cosh(angle), _combination(algebra, centre, radius, sp.cosh(angle))):
        yield _profile(algebra, back, w, ends)


def _is_positive(algebra: OnBranch, expr: sp.Expr) -> bool:
    value = algebra.instance.constant(expr)
    return value is not None and bool(value) and algebra.instance.is_negative(-value)


def _is_real_at(algebra: OnBranch, back: sp.Expr, w: sp.Expr) -> bool:
    return is_nearly_real(algebra.value(back.xreplace({W: w})))


def _driven(problem: Problem, slope: sp.Expr) -> Iterator[Profile]:
    """y' = slope(x, y), if that is a Riccati equation or a linear one."""
    algebra, (x, y, _), constant = problem.algebra, problem.variables, problem.constants[0]
    parts = algebra.polynomial(slope, y) or []
    if len(parts) == 3 and (basis := riccati_basis(problem, parts)) is not None:
        yield Profile(tidy_products(riccati_solution(problem, parts[2], basis, (sp.S.One, constant))))
    elif len(parts) in (1, 2):
        growth = exponential_of(antiderivative([*parts, sp.S.Zero][1], x))
        yield Profile(tidy_products(growth * (antiderivative(parts[0] / growth, x) + constant)))


def _in_canonical_coordinates(problem: Problem, level: sp.Expr) -> Iterator[Profile]:
    """There the level set of the integral is autonomous."""
    algebra = problem.algebra
    for motion in motions(problem):
        if (square := motion.speed_squared(problem, level)) is not None:
            for group in _from_square(
                algebra, square, motion.chart.shift + problem.constants[0], motion.back
            ):
                yield from (Profile(profile.formula) for profile in group if profile.ends)
