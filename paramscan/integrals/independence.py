"""How many integrals are independent, and whether enough of them commute."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations

import sympy as sp

from ..algebra.rings.fields import Fraction
from ..algebra.rings.linear import relations
from ..algebra.rings.modular import residues
from ..algebra.rings.polynomials import common_multiple
from ..algebra.symbolic.expressions import derivative, simplified, size
from ..algebra.symbolic.numerics import Number, rank
from ..algebra.symbolic.trees import atoms
from ..model.equation import Dynamics
from ..model.instance import Instance
from ..model.mechanics import euler_lagrange, lagrangian_brackets
from .checks import Guard, all_of, guards, pivot_guards, probe
from .standing import Standing

# With more state variables, the minors of a Jacobian and the entries of a symplectic form are too many.
_MOST_FOR_MINORS = 8


def is_line_integral(dynamics: Dynamics, integral: sp.Expr) -> bool:
    """Whether it is a planar field's ∫M·(g du − f dv), in which a variable stands under the integral sign."""
    definite = (part for part in atoms(integral, sp.Integral) if len(part.limits[0]) == 3)
    return any(part.function.has(*dynamics.variables[-2:]) for part in definite)


def gradient_at_probe(
    dynamics: Dynamics, integral: sp.Expr, numbers: Mapping[sp.Expr, Number]
) -> list[Number]:
    """In the state variables, up to a factor."""
    state = dynamics.variables[1:]
    if len(state) <= 2 and is_line_integral(dynamics, integral):
        slopes = [dynamics.speeds[-1], -dynamics.speeds[-2]][-len(state) :]
    else:
        slopes = [derivative(integral, variable) for variable in state]
    return [probe(dynamics, slope, numbers) for slope in slopes]


def standing_of(instance: Instance, integrals: Sequence[sp.Expr]) -> Standing:
    """What these independent integrals achieve on their own."""
    dynamics = instance.family.dynamics
    steady = sum(not integral.has(dynamics.independent) for integral in integrals)
    is_autonomous = instance.derivation.is_autonomous
    return Standing(len(dynamics.variables) - 1, len(integrals), steady if is_autonomous else None)


def count_independent(
    dynamics: Dynamics, integrals: Sequence[sp.Expr], numbers: Mapping[sp.Expr, Number]
) -> int:
    """The rank of the gradients at one point. Each pivot is proved non-zero, so so many are independent."""
    return rank(gradient_at_probe(dynamics, integral, numbers) for integral in integrals)


def dependence_guards(instance: Instance, integrals: Sequence[sp.Expr]) -> tuple[Guard, ...]:
    """The integrals lose their independence where every largest minor of their Jacobian vanishes."""
    state = instance.family.dynamics.variables[1:]
    if len(state) > _MOST_FOR_MINORS:
        return _sufficient_guards(instance, [[derivative(f, v) for v in state] for f in integrals])

    @cache
    def minor(columns: tuple[sp.Symbol, ...]) -> sp.Expr:
        if not columns:
            return sp.S.One
        row = integrals[len(columns) - 1]
        return sp.Add(
            *(
                (-1) ** j * derivative(row, v) * minor(columns[:j] + columns[j + 1 :])
                for j, v in enumerate(columns)
            )
        )

    minors = [minor(columns) for columns in combinations(state, len(integrals))]
    return guards(instance, [all_of(minors)]) if len(integrals) > 1 else ()


def _sufficient_guards(instance: Instance, rows: list[list[sp.Expr]]) -> tuple[Guard, ...]:
    """An integral that holds a variable which no other does is independent of them while it holds it."""
    private = [j for j, column in enumerate(zip(*rows)) if sum(entry != 0 for entry in column) == 1]
    own = [[row[j] for j in private if row[j] != 0] for row in rows]
    if not any(own):
        return pivot_guards(instance, rows) if rows else ()
    found = guards(instance, [all_of(sorted(entries, key=size)[:3]) for entries in own if entries])
    return found + _sufficient_guards(instance, [row for row, entries in zip(rows, own) if not entries])


def poisson_brackets(instance: Instance, integrals: Sequence[sp.Expr]) -> sp.Matrix | None:
    """The brackets {xᵢ, xⱼ}, up to a factor, under which the system is Hamiltonian on this set."""
    dynamics = instance.family.dynamics
    if dynamics.mechanics is not None:
        stand_ins = {meaning: symbol for symbol, meaning in instance.family.stand_ins.meanings.items()}
        return sp.Matrix(dynamics.mechanics.brackets).xreplace(stand_ins)
    is_possible = len(dynamics.variables) - 1 <= _MOST_FOR_MINORS and not instance.derivation.divergence
    if is_possible and (form := _constant_symplectic_form(instance)) is not None:
        return form.adjugate("berkowitz").applyfunc(simplified)
    return next(
        (found for energy in integrals if (found := _brackets_from_energy(instance, energy)) is not None),
        None,
    )


def _brackets_from_energy(instance: Instance, energy: sp.Expr) -> sp.Matrix | None:
    """If an integral of second-order equations is T + V, and T − V is proved to be their Lagrangian."""
    dynamics = instance.family.dynamics
    half = len(dynamics.unknowns)
    t, positions, velocities = (
        dynamics.independent,
        dynamics.variables[1 : 1 + half],
        dynamics.variables[1 + half :],
    )
    if set(dynamics.unknowns.values()) != {2} or not energy.is_polynomial(*velocities):
        return None
    lagrangian = energy - 2 * energy.xreplace(dict.fromkeys(velocities, sp.S.Zero))
    residuals = euler_lagrange(lagrangian, t, positions, velocities, dynamics.speeds[1 + half :])
    return (
        lagrangian_brackets(lagrangian, positions, velocities)
        if all(map(instance.vanishes, residuals))
        else None
    )


def _constant_symplectic_form(instance: Instance) -> sp.Matrix | None:
    """A constant antisymmetric Ω for which Ω·X is a gradient: ∂ᵢ(Ω·X)ⱼ = ∂ⱼ(Ω·X)ᵢ is linear in Ω."""
    flow, size = instance.derivation, len(instance.derivation.speeds) - 1
    field, pairs = flow.field, list(combinations(range(size), 2))
    jacobian = [[flow.partial(speed, axis + 1) for axis in range(size)] for speed in flow.speeds[1:]]
    bottom = common_multiple(entry.den for row in jacobian for entry in row)

    def slope(pair: tuple[int, int], component: int, axis: int) -> Fraction:
        """∂/∂x_axis of that component of Ω·X, for the Ω whose only entries are ±1 at the pair."""
        a, b = pair
        return jacobian[b][axis] * int(component == a) - jacobian[a][axis] * int(component == b)

    curls = [[((slope(pair, j, i) - slope(pair, i, j)) * bottom).num for pair in pairs] for i, j in pairs]
    columns = list(zip(*map(field.without_powers, curls)))
    image, form, write = residues(field), sp.zeros(size), instance.writer(field)
    for weight, relation in enumerate(
        relations(image, [[*map(image, column)] for column in columns], columns.__getitem__), 1
    ):
        for place, value in relation.items():
            form[pairs[place]] += weight * write(value)
    form -= form.T
    return None if instance.vanishes(form.det("berkowitz")) else form


def in_involution(instance: Instance, integrals: Sequence[sp.Expr]) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The most independent integrals whose brackets are proved to vanish, and the brackets that do not.

    The sum of the squares of those that fail to commute is tried too, for it is what a rotation group leaves.
    """
    dynamics, numbers = instance.family.dynamics, instance.generic_numbers
    half, is_odd = divmod(len(dynamics.variables) - 1, 2)
    if is_odd or len(integrals) < 2 or (brackets := poisson_brackets(instance, integrals)) is None:
        return [], []

    @cache
    def bracket(first: sp.Expr, second: sp.Expr) -> sp.Expr:
        left, right = (sp.Matrix([derivative(f, v) for v in dynamics.variables[1:]]) for f in (first, second))
        value = (left.T * brackets * right)[0]
        return sp.S.Zero if not probe(dynamics, value, numbers) and instance.vanishes(value) else value

    failing = [pair for pair in combinations(integrals, 2) if bracket(*pair) != 0]
    turning = dict.fromkeys(integral for pair in failing for integral in pair)
    candidates = [*integrals, *([sp.Add(*(f**2 for f in turning))] if turning else [])]
    commuting = (
        chosen
        for count in range(half, 1, -1)
        for chosen in combinations(candidates, count)
        if all(bracket(*pair) == 0 for pair in combinations(chosen, 2))
        and count_independent(dynamics, chosen, numbers) == count
    )
    return list(next(commuting, ())), [bracket(*pair) for pair in failing]
