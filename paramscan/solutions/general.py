"""The general solution: collect candidates along every route, then verify the best."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import sympy as sp

from ..algebra.symbolic.elliptic import ELLIPTIC
from ..algebra.symbolic.expressions import derivative, size, tidy_products
from ..algebra.symbolic.functions import HIGHER
from ..algebra.symbolic.trees import atoms
from ..integrals.calculus import solved_for
from .constants import absorbed
from .implicit import by_reduction
from .inversion import general_forms, kinks, swinging
from .problem import Problem
from .quadratures import time_of_flight
from .reduction import is_general_slope
from .routes import U, eliminated, integral_pairs, linearisation, motions, riccati_basis, riccati_solution
from .substitutions import W, as_pendulum, quartics

# An elementary formula of this size is not worth trying another route for.
_SHORT = 14
_MOST_PAIRS = 3


def general_solution(problem: Problem, spare: Sequence[sp.Expr] = ()) -> sp.Eq | None:
    """y = Y(x, C1, C2) if possible, else J(x, y, C1) = C2. A quadrature is the last resort.

    `spare` is another pair of integrals, in a form that reads worse but may be easier to solve for y'.
    """
    y, best = problem.variables[1], None
    routes: list[Callable[[Problem], Iterable[sp.Expr]]] = [
        _linear,
        _by_symmetry,
        _riccati,
        _by_two_integrals,
    ]
    for route in routes:
        best = _best(problem, route(problem), best)
        if best is not None and (route is _linear or size(best) <= _SHORT) and not any(flaws(best)[:3]):
            break
        # The later routes eliminate or linearise, and neither can give a motion on a curve of genus one.
        if best is not None and best.has(*ELLIPTIC) and not any(flaws(best)[:2]):
            break
    if best is not None and not best.has(sp.Integral):
        return sp.Eq(y, best, evaluate=False)
    others = [*_by_flight_time(problem), *_present(by_reduction(problem))]
    is_open = not any(s.lhs == y and not s.has(sp.Integral) for s in others)
    if is_open and spare and list(spare) != problem.integrals[:2] and (len(spare) == 2 or not others):
        others += _present(by_reduction(replace(problem, integrals=spare)))
    explicit = (solution.rhs for solution in others if solution.lhs == y)
    best = _best(problem, explicit, best, verified=True)
    options = [sp.Eq(y, best, evaluate=False)] if best is not None else []
    options += [solution for solution in others if solution.lhs != y]
    return min(options, key=lambda s: (s.has(sp.Integral), s.has(sp.I), s.lhs != y, size(s)), default=None)


def _present(*options: sp.Basic | None) -> list[sp.Basic]:
    return [option for option in options if option is not None]


def flaws(formula: sp.Expr) -> tuple[bool, bool, bool, int]:
    # A root restricts the sign of what is under it, and a leading minus is one more thing to read.
    roots = sum(not power.exp.is_Integer and not power.base.is_number for power in atoms(formula, sp.Pow))
    length = size(formula) + 2 * roots + (formula.is_Mul and formula.could_extract_minus_sign())
    length += 2 * sum(logarithm.args[0].is_Pow for logarithm in atoms(formula, sp.log))
    return formula.has(sp.Integral), formula.has(sp.I), formula.has(*HIGHER), length


def _best(
    problem: Problem, formulas: Iterable[sp.Expr], known: sp.Expr | None, verified: bool = False
) -> sp.Expr | None:
    """The best that is verified and, if any is, real for some real constants."""
    given = list(dict.fromkeys(map(tidy_products, formulas)))
    order, closed = (
        (*reversed(problem.constants), problem.constants[1]),
        (f for f in given if not f.has(sp.zoo, sp.nan, sp.Integral)),
    )
    renamed = [absorbed(problem.algebra, problem.variables, order, formula) for formula in closed]
    fallback = None
    for formula in sorted(dict.fromkeys([*_present(known), *renamed, *given]), key=flaws):
        if formula is known:
            return known
        is_real = problem.instance.region.is_dense is False or problem.is_real_somewhere(formula)
        if (is_real or fallback is None) and problem.has_two_constants(formula):
            if (verified and formula in given) or problem.is_solved_by(formula):
                if is_real:
                    return formula
                fallback = formula
    return fallback


def _linear(problem: Problem) -> Iterator[sp.Expr]:
    if (form := linearisation(problem)) is not None:
        yield from in_y(problem, U, form.back, form.basis.combination(*problem.constants) + form.response)


def _by_symmetry(problem: Problem) -> Iterator[sp.Expr]:
    algebra, level = problem.algebra, problem.constants[0]
    for motion in motions(problem):
        square, s = motion.speed_squared(problem, level), motion.chart.shift
        if square is None:
            continue
        s = -s if s.could_extract_minus_sign() else s
        speed = motion.speed(problem, level)
        if speed is not None and len(parts := algebra.polynomial(speed, U) or []) == 3:
            yield from (motion.back.xreplace({U: u}) for u in kinks(algebra, parts, s, problem.constants))
        elif (pendulum := as_pendulum(algebra, square, U, level)) is not None:
            yield motion.back.xreplace({U: swinging(algebra, pendulum, s, problem.constants)})
        else:
            forms = quartics(algebra, square, U)
            for quartic in [quartic for quartic in forms if quartic.degree <= 2] or forms:
                for w in general_forms(algebra, quartic.coefficients, s, problem.constants):
                    yield from in_y(problem, motion.back, quartic.back, w)


def in_y(problem: Problem, from_u: sp.Expr, from_w: sp.Expr, w: sp.Expr) -> Iterator[sp.Expr]:
    """y from w, as it stands and with a factor or a logarithm of x drawn inside."""
    x = problem.variables[0]
    formula = from_u.xreplace({U: from_w})
    yield tidy_products(formula.xreplace({W: w}))
    scale, inner = formula.as_independent(W, as_Add=False)
    if scale.has(x) and inner.is_Pow and inner.base == W and not inner.exp.is_Integer:
        inside = sp.powdenest(scale ** (1 / inner.exp), force=True) * w
        yield problem.algebra.shortest(inside) ** inner.exp
    shift, inner = formula.as_independent(W, as_Add=True)
    weight, logarithm = inner.as_independent(W, as_Add=False)
    if isinstance(logarithm, sp.log) and (shift == 0 or shift.has(sp.log)):
        inside = problem.algebra.normal(
            sp.exp(sp.expand_mul(shift / weight)) * logarithm.args[0].xreplace({W: w})
        )
        yield from (sign * weight * sp.log(inside**sign) for sign in (1, -1))
        if inside.is_Pow and inside.exp.is_Integer:
            yield weight * inside.exp * sp.log(inside.base)


def _riccati(problem: Problem) -> Iterator[sp.Expr]:
    algebra, y = problem.algebra, problem.variables[1]
    for slope in _present(*problem.slopes):
        parts = algebra.polynomial(slope, y)
        if parts is not None and len(parts) == 3 and (basis := riccati_basis(problem, parts)) is not None:
            yield riccati_solution(problem, parts[2], basis, (problem.constants[1], sp.S.One))
            return


def _by_two_integrals(problem: Problem) -> Iterator[sp.Expr]:
    found = 0
    for pair in integral_pairs(problem):
        formulas = [
            f for f in eliminated(problem, pair, problem.constants) if all(map(f.has, problem.constants))
        ]
        yield from formulas
        if (found := found + bool(formulas)) == _MOST_PAIRS:
            return


def _by_flight_time(problem: Problem) -> Iterator[sp.Eq]:
    """∫ dU/√F(U) − s = C2."""
    algebra, (x, y, _), (first, second) = problem.algebra, problem.variables, problem.constants
    for motion in motions(problem):
        square = motion.speed_squared(problem, first)
        if square is None or motion.speed(problem, first) is not None:
            continue
        for level in (-(first**2) / 2, first**2 / 2, first):
            flight = time_of_flight(algebra, square.xreplace({first: level}), U)
            if flight.has(sp.Integral):
                break
            relation = flight.xreplace({U: motion.chart.invariant}) - motion.chart.shift
            slope = -derivative(relation, x) / derivative(relation, y)
            if problem.is_real_somewhere(relation) and is_general_slope(problem.instance, slope):
                yield sp.Eq(relation, second, evaluate=False)
                explicit = solved_for(relation, y, second)
                if explicit is not None and problem.is_solved_by(explicit):
                    yield sp.Eq(y, explicit, evaluate=False)
                return
