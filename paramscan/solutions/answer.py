"""The answer on one branch, as a physicist would write it down. `scan` and `solve` share this stage."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from ..algebra.rings.polynomials import Poly
from ..algebra.symbolic.complexes import real_and_imaginary
from ..algebra.symbolic.expressions import product, size
from ..integrals.checks import Formula, checked_integral, checked_sigma
from ..integrals.choosing import best_two
from ..integrals.findings import Integrals, Sigma
from ..integrals.quality import flaws, is_local, with_absolute_values
from ..integrals.symmetries import Symmetry, canonical_coordinates, symmetry_of, with_generator
from ..model.equation import Start
from ..model.instance import Instance
from ..model.on_branch import OnBranch, on_branch
from ..values import frozen
from .general import general_solution
from .implicit import integrals_from
from .particular import particular_solution
from .problem import Problem
from .reduction import Reduction, by_integral, by_invariant, by_point_symmetry
from .routes import wronskian_integrals

# An integral that is merely the solution solved for a constant is shown only if it is this short.
_SHORT = 30


@frozen
class Shown:
    """A σ as it is listed, with the search that found it, and its symmetry once that is known."""

    formula: Formula
    strategy: str
    symmetry: Symmetry | None = None


@frozen
class Answer:
    """`local` holds the places of the integrals that may jump along an orbit.

    Unless it `is_closed`, no solution has been sought yet.
    """

    sigmas: tuple[Shown, ...] = ()
    integrals: tuple[Formula, ...] = ()
    local: tuple[int, ...] = ()
    reduction: Reduction | None = None
    solution: sp.Eq | None = None
    particular: sp.Eq | None = None
    is_closed: bool = True
    superintegrable: bool = False
    separates_in: tuple[str, ...] = ()
    flow: dict[sp.Symbol, sp.Expr] | None = None
    orbit: dict[sp.Symbol, sp.Expr] | None = None
    levels: tuple[sp.Eq, ...] = ()


def bare_answer(found: Integrals) -> Answer:
    """What is shown if there was no time for more. Whatever holds a function that can jump is marked."""
    sigmas = tuple(Shown(sigma.formula, sigma.strategy) for sigma in found.sigmas)
    if found.line is not None:
        return Answer(sigmas, (found.line,), (0,))
    return Answer(sigmas, tuple(found.formulas), found.local)


def solution_adds_to(found: Integrals) -> bool:
    """Whether a solution in closed form may change the integrals that are shown."""
    return len(found.formulas) == 1 or any(formula.expr.has(sp.Integral) for formula in found.formulas)


def answer(
    instance: Instance,
    found: Integrals,
    darboux: Sequence[Poly],
    start: Start | None,
    earlier: Answer | None,
    is_closed: bool,
) -> Answer:
    """With or without the closed forms. An `earlier` answer has the symmetries already."""
    algebra = on_branch(instance)
    sigmas = earlier.sigmas if earlier else _with_symmetries(algebra, found.sigmas, darboux)
    if not is_closed and solution_adds_to(found):
        return replace(bare_answer(found), sigmas=tuple(sigmas), is_closed=False)
    symmetries = [shown.symmetry for shown in sigmas if shown.symmetry is not None]
    real = (symmetry for symmetry in symmetries if is_closed and not symmetry.sigma.has(sp.I))
    charts = [chart for symmetry in real if (chart := canonical_coordinates(instance, symmetry)) is not None]
    closed = [formula.expr for formula in found.formulas]
    problem = Problem(
        algebra, list(dict.fromkeys([*closed, *found.others])), charts, [s.sigma for s in symmetries]
    )
    solution = general_solution(problem, [formula.expr for formula in found.originals]) if is_closed else None
    particular = None if start is None or not is_closed else particular_solution(problem, start, solution)
    formulas = _with_second_integral(problem, found.formulas, solution)
    local = tuple(place for place, formula in enumerate(formulas) if is_local(algebra, formula.expr))
    formulas = [real_everywhere(algebra, formula) for formula in formulas]
    reduction = _reduction(problem, found.sigmas) if is_closed else None
    return Answer(tuple(sigmas), tuple(formulas), local, reduction, solution, particular, is_closed)


def _with_symmetries(algebra: OnBranch, sigmas: Sequence[Sigma], darboux: Sequence[Poly]) -> list[Shown]:
    """Point symmetries first. On a real branch, a complex generator gives way to its two real parts."""
    instance, shown = algebra.instance, dict[sp.Expr, Shown]()
    for sigma in sigmas:
        symmetry = symmetry_of(instance, sigma.value, sigma.formula.expr, darboux)
        options = _real_parts(algebra, symmetry, sigma.strategy) or [
            Shown(sigma.formula, sigma.strategy, symmetry)
        ]
        for option in options:
            if not any(algebra.is_zero(option.formula.expr - other) for other in shown):
                shown[option.formula.expr] = option

    def rank(option: Shown) -> tuple[bool, bool, int]:
        symmetry = option.symmetry
        assert symmetry is not None
        nu = symmetry.sigma if symmetry.nu is None else symmetry.nu
        return symmetry.kind != "point", nu.has(sp.I), size(nu)

    return sorted(shown.values(), key=rank)[: len(sigmas)]


def _real_parts(algebra: OnBranch, symmetry: Symmetry, strategy: str) -> list[Shown]:
    instance = algebra.instance
    if symmetry.nu is None or symmetry.kind != "point" or not symmetry.nu.has(sp.I):
        return []
    if size(symmetry.nu) > 2 * _SHORT or not instance.region.is_dense:
        return []
    found = []
    for nu in (part for part in real_and_imaginary(symmetry.nu) if part != 0 and not part.has(sp.I)):
        sigma = algebra.normal(-instance.family.equation.total_derivative(nu) / nu)
        if (formula := checked_sigma(instance, sigma)) is not None:
            found.append(Shown(formula, strategy, with_generator(instance, sigma, nu)))
    return found


def _with_second_integral(
    problem: Problem, formulas: Sequence[Formula], solution: sp.Eq | None
) -> list[Formula]:
    """A solution in closed form gives a second integral, even one whose σ is not rational."""
    if solution is not None and len(formulas) == 2 and formulas[1].expr.has(sp.Integral):
        formulas = formulas[:1]  # It only repeats the solution.
    guesses = (
        [] if solution is None or len(formulas) != 1 else integrals_from(problem, solution, formulas[0].expr)
    )
    sound = [g for g in guesses if size(g) <= _SHORT and not flaws(problem.algebra, g).is_serious]
    sound += wronskian_integrals(problem)
    return best_two(problem.algebra, formulas, sound)[0] if sound else list(formulas)


def real_everywhere(algebra: OnBranch, formula: Formula) -> Formula:
    expr = with_absolute_values(algebra, formula.expr)
    checked = None if expr == formula.expr else checked_integral(algebra.instance, expr)
    return replace(formula, expr=_without_jumps(algebra, formula.expr if checked is None else expr))


def _without_jumps(algebra: OnBranch, integral: sp.Expr) -> sp.Expr:
    """If I = A + B·sign(u) jumps by a constant where u = 0, then I less that constant times the sign does
    not.
    """
    family = algebra.instance.family
    for sign in family.signs:
        u, parts = family.stand_ins.meanings[sign].args[0], algebra.polynomial(integral, sign) or []
        moving = [variable for variable in family.dynamics.variables if u.has(variable)]
        roots = [root for root, power in algebra.linear_roots(u, moving[0]) if power > 0] if moving else []
        if len(parts) == 2 and len(roots) == 1 and not u.is_Symbol:
            jump = parts[1].xreplace({moving[0]: roots[0]})
            if not jump.has(sp.zoo, sp.nan) and not algebra.normal(jump).has(*family.dynamics.variables):
                rest = algebra.collected(parts[0], family.dynamics.variables)
                integral = rest + product(sign, algebra.normal(parts[1] - jump))
    return integral


def _reduction(problem: Problem, sigmas: Sequence[Sigma]) -> Reduction | None:
    instance = problem.instance
    if problem.integrals:
        return by_integral(instance, problem.integrals[:2], problem.slopes[:2])
    reduction = next(filter(None, (by_point_symmetry(instance, chart) for chart in problem.charts)), None)
    reduction = reduction or next(
        filter(None, (by_invariant(instance, sigma.value) for sigma in sigmas)), None
    )
    if reduction is None:
        return None
    left, right = reduction.equation.args
    return replace(reduction, equation=sp.Eq(left, problem.algebra.normal(right), evaluate=False))
