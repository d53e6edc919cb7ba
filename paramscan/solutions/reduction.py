"""The first-order equation to which a first integral or a symmetry reduces the second-order one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import field
from functools import lru_cache

import sympy as sp
from flint import fmpq

from .. import budgets
from ..algebra.rings.fields import Fraction
from ..algebra.symbolic.expressions import derivative, simplified
from ..algebra.symbolic.numerics import Number
from ..algebra.symbolic.trees import atoms, nodes
from ..integrals.calculus import at_regular_value, solved_for
from ..integrals.checks import probe
from ..integrals.closed_forms import Forms
from ..integrals.first_integrals import forms_for
from ..integrals.foliation import Foliation
from ..integrals.quadrature import integrate
from ..integrals.symmetries import Canonical
from ..model.derivation import X
from ..model.instance import Instance, Writer
from ..values import frozen

# Sizes, in nodes, above which a formula helps no reader, and above which a check would take minutes.
_READABLE, _PROVABLE = 700, 12_000


@frozen
class Reduction:
    """A first-order equation, in which v_u stands for dv/du. `variables` defines any new variables."""

    equation: sp.Eq
    variables: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)


def new_symbol(instance: Instance, *stems: str) -> sp.Symbol:
    taken = [*instance.family.stand_ins.recovered, *instance.symbols.values()]
    return instance.family.dynamics.unused_symbol(*stems, also=taken)


def constants(instance: Instance) -> tuple[sp.Symbol, sp.Symbol]:
    return new_symbol(instance, "C1", "K1"), new_symbol(instance, "C2", "K2")


def _value(instance: Instance, expr: sp.Expr) -> Number | None:
    """At a state and constants with no special property. None at a pole."""
    numbers = {**instance.generic_numbers, **dict(zip(constants(instance), (fmpq(37, 100), fmpq(91, 100))))}
    numbers = {**dict.fromkeys(expr.free_symbols, fmpq(43, 100)), **numbers}
    try:
        return probe(instance.family.equation, expr, numbers)
    except ZeroDivisionError:
        return None


def depends_on(instance: Instance, expr: sp.Expr, symbol: sp.Symbol) -> bool:
    return bool(_value(instance, _without_quadratures(derivative(expr, symbol))))


def is_small(expr: sp.Expr, limit: int = _READABLE) -> bool:
    return len(nodes(expr, limit)) <= limit


def _without_quadratures(expr: sp.Expr) -> sp.Expr:
    """A quadrature's constant is free, so any number may stand for its value."""
    parts = sorted(atoms(expr, sp.Integral), key=sp.default_sort_key)
    return expr.xreplace({part: sp.Rational(3 + j, 7) for j, part in enumerate(parts)})


def proved_zero(instance: Instance, expr: sp.Expr) -> bool:
    """For guesses: most are wrong, and numbers show that far sooner than algebra does."""
    value = _value(instance, _without_quadratures(expr)) if is_small(expr, _PROVABLE) else None
    return value is not None and not value and instance.vanishes(expr, budgets.SOLUTION_PROOF)


def implies_the_equation(instance: Instance, slope: sp.Expr) -> bool:
    """Whether y' = slope(x, y) is proved to imply the equation."""
    equation = instance.family.equation
    x, y, z = equation.variables
    if slope.has(sp.Integral) or not is_small(slope):
        return False
    residual = derivative(slope, x) + slope * derivative(slope, y) - equation.rhs.xreplace({z: slope})
    return proved_zero(instance, residual)


def is_general_slope(instance: Instance, slope: sp.Expr) -> bool:
    return implies_the_equation(instance, slope) and depends_on(instance, slope, constants(instance)[0])


def slope_from(instance: Instance, integral: sp.Expr) -> sp.Expr | None:
    """y' from integral = C1."""
    velocity, constant = instance.family.equation.velocity, constants(instance)[0]
    slope = solved_for(integral, velocity, constant) if is_small(integral) else None
    return slope if slope is not None and is_general_slope(instance, slope) else None


@lru_cache(maxsize=256)
def in_canonical(
    instance: Instance, expr: sp.Expr, chart: Canonical, u: sp.Symbol, v: sp.Symbol
) -> sp.Expr | None:
    """An invariant function in terms of u = invariant and v = speed."""
    x, y, z = instance.family.equation.variables
    if (velocity := solved_for(chart.speed, z, v)) is None:
        return None
    # Under an exponent such as k/(k − a), SymPy expands the imaginary part of every base that it meets.
    powers = sorted((p for p in atoms(expr, sp.Pow) if sp.denom(p.exp).is_Add), key=sp.default_sort_key)
    marks = {power: sp.Symbol(f"_n{place}") for place, power in enumerate(powers)}
    expr = expr.xreplace({power: power.base**mark for power, mark in marks.items()}).xreplace({z: velocity})
    if chart.loose == x and chart.invariant != u:
        if (position := solved_for(chart.invariant, y, u)) is None:
            return None
        expr = expr.xreplace({y: position})
    if (level := at_regular_value(expr, chart.loose)) is None or not marks:
        return level
    exponents = {mark: power.exp for power, mark in marks.items()}
    marked = (p for p in atoms(level, sp.Pow) if p.exp.has(*exponents))
    return level.xreplace({p: simplified(p.base) ** p.exp.xreplace(exponents) for p in marked})


def by_point_symmetry(instance: Instance, chart: Canonical) -> Reduction | None:
    equation = instance.family.equation
    u = chart.invariant if chart.invariant.is_Symbol else new_symbol(instance, "u", "U")
    v = new_symbol(instance, "v", "V")
    slope = equation.total_derivative(chart.speed) / equation.total_derivative(chart.invariant)
    return _verified(instance, in_canonical(instance, slope, chart, u, v), u, chart.invariant, v, chart.speed)


def by_invariant(instance: Instance, sigma: Fraction) -> Reduction | None:
    """The paper's route: H is constant along dz/dy = −σ at fixed x, and then D H = F(x, H)."""
    equation, flow = instance.family.equation, instance.flow.over(sigma.field)
    x, y, z = equation.variables
    if flow.has_added_generators:
        return None
    wide = sigma.field.with_free(["fixed"])
    parts = (sigma / flow.slopes[1][1], flow.slopes[2][2] ** -1)
    foliation = Foliation(
        [wide(0), *(part.at(wide, {X: wide("fixed")}) for part in parts)], flow.over(wide).frame, []
    )
    forms = forms_for(instance, sigma.field)
    forms = Forms(
        Writer({**forms.write.images, "fixed": forms.write.images[X]}, forms.write.rates), forms.dummy
    )
    v = new_symbol(instance, "v", "V")
    for logarithm in foliation.integrating_factors():
        found = integrate(logarithm, foliation.form, foliation.frame)
        for invariant in forms.first_integral(found) if found is not None else ():
            if not invariant.has(sp.Integral) and (velocity := solved_for(invariant, z, v)) is not None:
                slope = at_regular_value(equation.total_derivative(invariant).xreplace({z: velocity}), y)
                return _verified(instance, slope, x, x, v, invariant)
    return None


def _verified(
    instance: Instance, slope: sp.Expr | None, u: sp.Symbol, base: sp.Expr, v: sp.Symbol, height: sp.Expr
) -> Reduction | None:
    if slope is None:
        return None
    along = instance.family.equation.total_derivative
    if not proved_zero(instance, along(height) - slope.xreplace({u: base, v: height}) * along(base)):
        return None
    variables = {name: value for name, value in ((u, base), (v, height)) if name != value}
    return Reduction(sp.Eq(sp.Symbol(f"{v}_{u}"), slope, evaluate=False), variables)


def by_integral(
    instance: Instance, integrals: Sequence[sp.Expr], slopes: Sequence[sp.Expr | None]
) -> Reduction:
    slope = next((slope for slope in slopes if slope is not None), None)
    if slope is None:
        return Reduction(sp.Eq(integrals[0], constants(instance)[0], evaluate=False))
    return Reduction(sp.Eq(instance.family.equation.velocity, slope, evaluate=False))
