"""Ways to bring an equation to a form whose solutions are known, general or particular."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations

import sympy as sp

from ..algebra.symbolic.expressions import derivative, expanded, size
from ..algebra.symbolic.functions import mp
from ..integrals.calculus import antiderivative, exponential_of, solved_for
from ..integrals.symmetries import Canonical
from ..values import frozen
from .forcing import forced_response, wronskian
from .linear import Basis, homogeneous_basis
from .problem import Problem
from .reduction import in_canonical
from .substitutions import W

U, V = sp.Symbol("_u"), sp.Symbol("_v")
_LONGEST_FOR_ELIMINATION = 90


@frozen
class Linearisation:
    """w = forth(y) solves a linear equation, so y = back(W) at W = response + a combination of the basis."""

    forth: sp.Expr
    back: sp.Expr
    basis: Basis
    response: sp.Expr


@lru_cache(maxsize=1)
def linearisation(problem: Problem) -> Linearisation | None:
    """If φ = −f(y)·z² + …, then w = ∫exp(∫f) dy loses that term, and may obey a linear equation."""
    algebra, (x, y, z) = problem.algebra, problem.variables
    parts = algebra.polynomial(problem.phi, z)
    if parts is None or len(parts) > 3:
        return None
    force, damping, drag = [*parts, sp.S.Zero, sp.S.Zero][:3]
    if drag.has(x) or damping.has(y):
        return None
    stretch = exponential_of(-antiderivative(drag, y))
    forth = antiderivative(stretch, y)
    stiffness = algebra.normal(-derivative(stretch * force, y) / stretch)
    if forth.has(sp.Integral) or stiffness.has(y):
        return None
    scale, forth = algebra.normal(forth).as_independent(y, as_Add=False)
    source = algebra.normal(stretch * force / scale + stiffness * forth)
    back = solved_for(forth, y, W)
    if source.has(y) or back is None:
        return None
    # A σ that depends on x alone is minus the logarithmic derivative of a homogeneous solution.
    rates = [sigma for sigma in problem.sigmas if not sigma.has(y, z, sp.I)] if drag == 0 else []
    known = [exponential_of(-antiderivative(rate, x)) for rate in rates]
    basis = homogeneous_basis(algebra, -damping, stiffness, x, [f for f in known if not f.has(sp.Integral)])
    if basis is None:
        return None
    return Linearisation(forth, back, basis, forced_response(algebra, -damping, stiffness, source, x, basis))


def wronskian_integrals(problem: Problem) -> list[sp.Expr]:
    """The constants of a linear equation's solution, by Cramer's rule. None in higher functions."""
    form, (x, y, z) = linearisation(problem), problem.variables
    if form is None or any(form.basis.flaws[:3]) or form.response.has(sp.Integral):
        return []
    algebra, (first, second) = problem.algebra, form.basis.functions
    offset = form.forth - form.response
    rate = derivative(offset, x) + z * derivative(offset, y)
    weight = form.basis.factor**2 / wronskian(algebra, first, second, x)
    guesses = []
    for function in (form.basis.first, form.basis.second):
        drift = algebra.shortest(derivative(form.basis.factor, x) / form.basis.factor)
        body = (
            function * algebra.collected(rate - drift * offset, problem.variables)
            - derivative(function, x) * offset
        )
        guesses.append(algebra.normal(weight / form.basis.factor).as_independent(x, as_Add=False)[1] * body)
    return [min(guess, algebra.collected(guess, [y, z]), key=size) for guess in guesses]


@frozen
class Motion:
    """In a symmetry's coordinates, with V = dU/ds, an integral reads level(U, V). Then y = back(x, U)."""

    chart: Canonical
    integral: sp.Expr
    level: sp.Expr
    back: sp.Expr

    def speed_squared(self, problem: Problem, value: sp.Expr) -> sp.Expr | None:
        """V² on a level set, if that is a rational function of U and its functions."""
        if (speed := self.speed(problem, value)) is not None:
            return problem.algebra.normal(speed**2)
        parts = self._in_speed(problem, value)
        if parts is not None and len(parts) == 3 and parts[1] == 0:
            return problem.algebra.normal(-parts[0] / parts[2])
        even = self.level.xreplace({V: sp.sqrt(W)})
        square = None if even.has(sp.sqrt(W)) else solved_for(even, W, value)
        return None if square is None else problem.algebra.normal(square)

    def _in_speed(self, problem: Problem, value: sp.Expr) -> list[sp.Expr] | None:
        return problem.algebra.polynomial(sp.numer(problem.algebra.normal(self.level - value)), V)

    def speed(self, problem: Problem, value: sp.Expr) -> sp.Expr | None:
        line = self._in_speed(problem, value)
        return problem.algebra.normal(-line[0] / line[1]) if line and len(line) == 2 else None


def motions(problem: Problem) -> Iterator[Motion]:
    """For each point symmetry that moves x, the shortest integral that it preserves."""
    x, y, _ = problem.variables
    closed = [integral for integral in problem.integrals if not integral.has(sp.Integral, sp.I)]
    for chart in problem.charts:
        back = (
            solved_for(chart.invariant, y, U)
            if chart.loose == x and not chart.shift.has(sp.Integral)
            else None
        )
        for integral in closed if back is not None else ():
            if is_preserved(problem, integral, chart):
                level = in_canonical(problem.instance, integral, chart, U, V)
                if level is not None and level.has(V):
                    yield Motion(chart, integral, level, problem.algebra.collected(back, [U]))
                    break


def is_preserved(problem: Problem, integral: sp.Expr, chart: Canonical) -> bool:
    """Whether it is a function of the chart's two invariants, judging by a Jacobian at one point."""
    functions = (integral, chart.invariant, chart.speed)
    rows = [[problem.algebra.value(derivative(f, v)) for v in problem.variables] for f in functions]
    terms = [
        sign * rows[0][j] * rows[1][(j + sign) % 3] * rows[2][(j - sign) % 3]
        for j in range(3)
        for sign in (1, -1)
    ]
    return bool(abs(mp.fsum(terms)) <= 1e-18 * mp.fsum(map(abs, terms)))


def integral_pairs(problem: Problem) -> list[tuple[sp.Expr, sp.Expr]]:
    """Pairs from which the velocity is easily eliminated, easiest first."""
    algebra, z = problem.algebra, problem.variables[2]
    orders = {}
    for integral in problem.integrals:
        if size(integral) < _LONGEST_FOR_ELIMINATION and not integral.has(sp.Integral, sp.I):
            if (parts := algebra.polynomial(sp.numer(algebra.normal(integral - W)), z)) is not None:
                orders[integral] = len(parts) - 1
    pairs = [pair for pair in combinations(orders, 2) if orders[pair[0]] * orders[pair[1]] <= 4]
    return sorted(pairs, key=lambda pair: (orders[pair[0]] * orders[pair[1]], sum(map(size, pair))))


def eliminated(problem: Problem, pair: Sequence[sp.Expr], levels: Sequence[sp.Expr]) -> Iterator[sp.Expr]:
    """Each y that a factor of the resultant in z of I₁ = level₁ and I₂ = level₂ gives."""
    algebra, (_, y, z) = problem.algebra, problem.variables
    first, second = (sp.numer(algebra.normal(integral - level)) for integral, level in zip(pair, levels))
    value, images = algebra.fraction(U * first + V * second)
    names = {image: name for name, image in images.items()}
    if not {U, V, z} <= set(names):
        return
    resultant = value.num.derivative(names[U]).resultant(value.num.derivative(names[V]), names[z])
    if resultant.is_zero():
        return
    relation = algebra.normal(expanded(value.field.reduce(resultant), images))
    for base, _ in algebra.factors(relation, y):
        root = solved_for(base, y, sp.S.Zero) if size(base) < 2 * _LONGEST_FOR_ELIMINATION else None
        if root is not None and size(root) < 2 * _LONGEST_FOR_ELIMINATION:
            yield algebra.shortest(root)


def riccati_basis(problem: Problem, parts: Sequence[sp.Expr]) -> Basis | None:
    """For y' = c + b y + a y², solutions of the linear equation for w, where y = −w'/(a w)."""
    (c, b, a), x = parts, problem.variables[0]
    algebra = problem.algebra
    basis = homogeneous_basis(algebra, algebra.normal(-b - derivative(a, x) / a), algebra.normal(a * c), x)
    return None if basis is None or basis.flaws[0] else basis


def riccati_solution(problem: Problem, lead: sp.Expr, basis: Basis, weights: Sequence[sp.Expr]) -> sp.Expr:
    algebra, x = problem.algebra, problem.variables[0]
    body = weights[0] * basis.first + weights[1] * basis.second
    drift = algebra.shortest(-derivative(basis.factor, x) / (basis.factor * lead))
    return drift + algebra.normal(-derivative(body, x) / (lead * body))
