"""The general solution, explicit or by quadrature, from a reduced equation y' = F(x, y, C1)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from ..algebra.rings.polynomials import collect
from ..algebra.symbolic.expressions import as_fraction, derivative, quotient, simplified
from ..algebra.symbolic.functions import HIGHER
from ..algebra.symbolic.trees import atoms
from ..integrals.calculus import antiderivative, exponential_of, solved_for
from ..integrals.symmetries import Canonical
from ..model.instance import Instance
from .problem import Problem
from .reduction import (
    constants,
    depends_on,
    in_canonical,
    is_general_slope,
    is_small,
    new_symbol,
    proved_zero,
)
from .routes import is_preserved


def by_reduction(problem: Problem) -> sp.Eq | None:
    """y = Y(x, C1, C2) or J(x, y, C1) = C2, verified. Closed forms are preferred, then explicit ones."""
    instance, integrals, charts = problem.instance, problem.integrals[:2], problem.charts
    slopes = problem.slopes[:2]
    x, y, _ = instance.family.equation.variables
    second = constants(instance)[1]
    best: tuple[tuple[bool, bool], sp.Eq] | None = None
    for level, slope in _levels(problem, integrals, slopes, charts):
        explicit = solved_for(level, y, second) if is_small(level) else None
        # Only a candidate that would be an improvement is worth a proof.
        if not is_small(level) or (
            best is not None and (level.has(sp.Integral), explicit is None) >= best[0]
        ):
            continue
        if slope is None:
            slope = -derivative(level, x) / derivative(level, y)
            if not is_general_slope(instance, slope):
                continue
        elif not proved_zero(instance, derivative(level, x) + slope * derivative(level, y)):
            continue
        if not _depends_on_unknown(instance, level):
            continue
        found = sp.Eq(level, second, evaluate=False)
        if explicit is not None and is_small(explicit):
            if proved_zero(instance, derivative(explicit, x) - slope.xreplace({y: explicit})):
                found = sp.Eq(y, explicit, evaluate=False)
        flaws = (found.has(sp.Integral), found.lhs != y)
        if best is None or flaws < best[0]:
            best = flaws, found
        # With one integral, another route would only meet the same quadrature.
        if not any(flaws) or len(integrals) == 1:
            break
    return None if best is None else best[1]


def _depends_on_unknown(instance: Instance, level: sp.Expr) -> bool:
    y = instance.family.equation.dependent
    known = level.xreplace({part: sp.Rational(3, 7) for part in atoms(level, sp.Integral) if not part.has(y)})
    return not derivative(known, y).has(sp.Integral) and depends_on(instance, known, y)


def _levels(
    problem: Problem,
    integrals: Sequence[sp.Expr],
    slopes: Sequence[sp.Expr | None],
    charts: Sequence[Canonical],
) -> Iterator[tuple[sp.Expr, sp.Expr | None]]:
    """Candidates J(x, y, C1), each with the verified slope, if any, along which it should be constant."""
    instance, (x, y, z) = problem.instance, problem.variables
    for integral, slope in zip(integrals, slopes):
        if slope is not None:
            for other in integrals:
                if other is not integral and is_small(other) and not other.has(sp.Integral):
                    yield _inner_simplified(other.xreplace({z: slope})), slope
            yield from ((level, slope) for level in _bernoulli(slope, x, y))
    for integral, slope in zip(integrals, slopes):
        for chart in charts if is_small(integral) and not integral.has(sp.Integral) else ():
            if is_preserved(problem, integral, chart):
                if (level := _by_symmetry(instance, integral, chart)) is not None:
                    yield level, None
        if slope is not None:
            yield from ((level, slope) for level in _separable(slope, x, y))


def _inner_simplified(expr: sp.Expr) -> sp.Expr:
    def inside(part: sp.Expr) -> bool:
        return isinstance(part, sp.Function) or (part.is_Pow and not part.exp.is_Integer)

    return simplified(expr.replace(inside, lambda part: part.func(*map(simplified, part.args))))


def _bernoulli(slope: sp.Expr, x: sp.Symbol, y: sp.Symbol) -> Iterator[sp.Expr]:
    """y' = a(x)·y + b(x)·yⁿ, which is linear in y^(1 − n)."""
    value, images = as_fraction(slope)
    holders = [name for name, image in images.items() if image.has(y)]
    if any(images[name] != y for name in holders) or len(bottom := collect(value.den, holders)) > 1:
        return
    ((lowest, divisor),) = bottom.items()
    terms = {
        sum(powers) - sum(lowest): quotient(value.field.ratio(part, divisor), images)
        for powers, part in collect(value.num, holders).items()
    }
    linear = terms.pop(1, sp.S.Zero)
    if len(terms) <= 1:
        power, source = terms.popitem() if terms else (0, sp.S.Zero)
        weight = exponential_of((power - 1) * antiderivative(linear, x))
        yield y ** (1 - power) * weight - (1 - power) * antiderivative(source * weight, x)


def _separable(slope: sp.Expr, x: sp.Symbol, y: sp.Symbol) -> Iterator[sp.Expr]:
    in_x, in_y = simplified(slope).as_independent(y, as_Add=False)
    if not in_y.has(x):
        yield antiderivative(1 / in_y, y) - antiderivative(in_x, x)


def _by_symmetry(instance: Instance, integral: sp.Expr, chart: Canonical) -> sp.Expr | None:
    """If the symmetry preserves the integral, the reduced equation separates in canonical coordinates."""
    x = instance.family.equation.independent
    u = chart.invariant if chart.invariant.is_Symbol else new_symbol(instance, "u", "U")
    v = new_symbol(instance, "v", "V")
    level = in_canonical(instance, integral, chart, u, v)
    speed = None if level is None else solved_for(level, v, constants(instance)[0])
    if speed is None or speed == 0:
        return None
    if chart.loose != x:
        return chart.shift - antiderivative(speed, x)
    along = antiderivative(1 / speed, u)
    if u != chart.invariant:
        pending = {
            part: sp.Integral(part.function, (u, chart.invariant))
            for part in atoms(along, sp.Integral)
            if len(part.limits[0]) == 1
        }
        along = along.xreplace({**pending, u: chart.invariant})
    return along - chart.shift


def integrals_from(problem: Problem, solution: sp.Eq, integral: sp.Expr) -> list[sp.Expr]:
    """C2 as a function of the state, if C1 stands for the integral. It is not verified."""
    (first, second), instance = problem.constants, problem.instance
    if solution.has(sp.Integral, *HIGHER):
        return []
    x, y, z = problem.variables
    if solution.rhs == second:
        levels = [solution.lhs]
    else:
        # The position gives one constant, and then the velocity gives the other.
        levels = []
        for one, other in ((first, second), (second, first)):
            inner = solved_for(solution.rhs, one, y)
            rate = None if inner is None else simplified(derivative(solution.rhs, x).xreplace({one: inner}))
            outer = None if rate is None or not is_small(rate) else solved_for(rate, other, z)
            levels += [] if inner is None or outer is None else [outer, inner.xreplace({other: outer})]
    candidates = (_inner_simplified(level.xreplace({first: integral})) for level in levels if is_small(level))
    return [c for c in candidates if proved_zero(instance, instance.family.equation.total_derivative(c))]
