"""Invariant sets q = 0 that are not just any level of a first integral.

A Darboux polynomial q is one, unless another polynomial A of no higher degree has the same cofactor: then A/q
is an integral, and q = 0 is a member of its pencil. Of the levels of an integral, those through a saddle or a
degenerate equilibrium are special too. They are the separatrices.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from ..algebra.ideals.real import RealRegion
from ..algebra.rings.fits import Condition, Fit
from ..algebra.rings.polynomials import Poly, by_state, pseudo_remainder
from ..algebra.rings.primitives import state_degree
from ..algebra.symbolic.complexes import real_and_imaginary
from ..algebra.symbolic.expressions import derivative, expanded, size
from ..algebra.symbolic.trees import atoms
from ..integrals.first_integrals import is_darboux
from ..integrals.quality import own_bases
from ..model.derivation import Derivation
from ..model.on_branch import OnBranch


def isolated(algebra: OnBranch, darboux: Sequence[Poly]) -> Iterator[sp.Expr]:
    """Without coordinate planes, poles, and those that hold the time where the equation does not."""
    instance = algebra.instance
    flow, write = instance.derivation, instance.writer(instance.derivation.field)
    leading = [*map(instance.family.dynamics.variables.index, instance.family.dynamics.leading)]
    for poly in sorted(darboux, key=lambda poly: (state_degree(poly), len(poly))):
        is_trivial = len(by_state(poly)) == 1 or poly in flow.poles
        # Where a pole of the family cancels, its polynomial solves the charts and is not invariant.
        if is_trivial or not is_darboux(flow, poly) or (flow.is_autonomous and flow.depends_on(poly, 0)):
            continue
        if not any(flow.depends_on(poly, axis) for axis in leading) or _is_in_a_pencil(flow, poly):
            continue
        centring = sp.Mul(*(write.power(name, -write.centre(poly, name)) for name in write.circular))
        if not write.circular:
            yield write.sum(flow.field(poly).num)
        else:
            parts = real_and_imaginary(write.sum(flow.field(poly).num, centring))
            yield from (part for part, other in (parts, parts[::-1]) if other == 0)


def zero_levels(algebra: OnBranch, integrals: Sequence[sp.Expr]) -> Iterator[sp.Expr]:
    """q in an autonomous system's integral q·exp(kt). It ends the search for Darboux polynomials early."""
    dynamics = algebra.instance.family.dynamics
    t, *state = dynamics.variables
    for integral in integrals if dynamics.phase_plane is None else ():
        invariant, growth = integral.as_independent(t, as_Add=False)
        if isinstance(growth, sp.exp) and algebra.instance.derivation.is_autonomous:
            invariant = invariant.as_independent(*state, as_Add=False)[1]
            if invariant.is_Add and invariant.is_polynomial(*state):
                yield invariant


def is_a_branch_locus(algebra: OnBranch, invariant: sp.Expr) -> bool:
    """Whether a root, power or logarithm of the equation is singular on it, as √(1 − y'²) is on y' = 1."""
    dynamics = algebra.instance.family.dynamics
    quotients = (
        algebra.normal(base / invariant) for base in own_bases(algebra) if base.has(*dynamics.variables)
    )
    return any(not sp.denom(quotient).has(*dynamics.variables) for quotient in quotients)


def _is_in_a_pencil(flow: Derivation, poly: Poly) -> bool:
    order = state_degree(poly)
    monomials = flow.monomials(order, [0 if flow.is_autonomous else order, *[order] * (len(flow.speeds) - 1)])
    fit = Fit([Condition(flow.components, flow.field(0))], monomials, (), flow.field(poly).num)
    return next(fit.kernel(any), None) is not None


def resting_force(algebra: OnBranch) -> sp.Expr:
    """The factors of φ(x, y, 0) that are free of x. Their zeros are the constant solutions."""
    equation = algebra.instance.family.equation
    x, y, z = equation.variables
    force = algebra.normal(equation.rhs).xreplace({z: sp.S.Zero})
    if force.has(sp.zoo, sp.nan):
        return sp.S.One
    return sp.Mul(*(base for base, power in algebra.factors(force, y) if power > 0 and not base.has(x)))


def at_rest(algebra: OnBranch, expr: sp.Expr, position: sp.Expr) -> sp.Expr:
    """The value at y = position and y' = 0. At y = 0, a symbolic power is taken to vanish."""
    _, y, z = algebra.instance.family.equation.variables
    if position == 0:
        expr = expr.xreplace(
            {p: sp.S.Zero for p in atoms(expr, sp.Pow) if p.base == y and p.exp.free_symbols}
        )
    value = expr.xreplace({y: position, z: sp.S.Zero})
    try:
        return sp.nan if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo) else algebra.normal(value)
    except ZeroDivisionError:  # A denominator vanishes on the set.
        return sp.nan


def plain_equilibria(algebra: OnBranch, force: sp.Expr) -> list[sp.Expr]:
    """Those that need no root: zeros of linear factors, and the quarter periods of a sine."""
    y = algebra.instance.family.equation.dependent
    rates = {derivative(wave.args[0], y) for wave in atoms(force, sp.sin, sp.cos) if wave.has(y)}
    trials = [turn * sp.pi / (2 * rate) for rate in sorted(rates, key=str) for turn in range(4)]
    found = [root for root, _ in algebra.linear_roots(force, y)]
    return list(dict.fromkeys(found + [e for e in (sp.S.Zero, *trials) if at_rest(algebra, force, e) == 0]))


def level_through(algebra: OnBranch, integral: sp.Expr, position: sp.Expr) -> tuple[sp.Expr, list[sp.Expr]]:
    """The integral's value at an equilibrium, and the components of that level which pass through it."""
    x, _, z = algebra.instance.family.equation.variables
    level = at_rest(algebra, integral, position)
    if level is sp.nan or level.has(x):
        return level, []
    parts = (base for base, power in algebra.factors(integral - level, z) if power > 0)
    return level, [part for part in parts if at_rest(algebra, part, position) == 0]


def in_best_variable(algebra: OnBranch, invariant: sp.Expr) -> tuple[sp.Symbol, list[sp.Expr]] | None:
    """The velocity, or for a system the variable of least degree, with the invariant's coefficients in it."""
    variables = algebra.instance.family.dynamics.leading
    options = [
        (v, parts) for v in reversed(variables) if len(parts := algebra.polynomial(invariant, v) or []) > 1
    ]
    return min(options, key=lambda option: (len(option[1]), size(option[1][-1])), default=None)


def is_invariant(algebra: OnBranch, invariant: sp.Expr, variable: sp.Symbol) -> bool:
    """Whether it is proved that D q is a multiple of q, as polynomials in one variable and the generators."""
    marks = sp.symbols("_a _b")
    rate = algebra.with_own_exponents(algebra.instance.family.dynamics.total_derivative(invariant))
    value, images = algebra.fraction(marks[0] * invariant + marks[1] * sp.numer(algebra.normal(rate)))
    names = {image: name for name, image in images.items()}
    if marks[1] not in names:
        return True
    divisor, dividend = (value.num.derivative(names[mark]) for mark in marks)
    return algebra.is_zero(expanded(pseudo_remainder(dividend, divisor, names[variable]), images))


def has_real_points(algebra: OnBranch, invariant: sp.Expr, parts: Sequence[sp.Expr]) -> bool | None:
    """Whether q has a simple real root for some parameters, that is, q·lead is negative somewhere."""
    region = algebra.instance.region
    if not region.is_dense or invariant.has(sp.I):
        return region.is_dense and not invariant.has(sp.I)
    if len(parts) % 2 == 0:
        return True
    test = parts[1] ** 2 - 4 * parts[0] * parts[2] if len(parts) == 3 else -invariant * parts[-1]
    value, _ = algebra.fraction(test)
    return RealRegion(value.field, [*map(value.field, region.positive), value], region.pinned).is_dense
