"""How many of a system's integrals are independent, and whether enough of them commute."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache, partial
from itertools import combinations

import sympy as sp

from ..algebra.rings.fields import Fraction
from ..algebra.rings.linear import relations
from ..algebra.rings.modular import residues
from ..algebra.rings.polynomials import common_multiple
from ..algebra.symbolic.expressions import derivative, simplified
from ..algebra.symbolic.numerics import Number, rank
from ..model.equation import Dynamics, VectorField
from ..model.instance import Instance
from ..model.mechanics import euler_lagrange, lagrangian_brackets
from .checks import Guard, all_of, guards, probe


def gradient_at_probe(
    dynamics: Dynamics, integral: sp.Expr, numbers: Mapping[sp.Expr, Number]
) -> list[Number]:
    return [probe(dynamics, derivative(integral, variable), numbers) for variable in dynamics.variables[1:]]


def count_independent(
    dynamics: Dynamics, integrals: Sequence[sp.Expr], numbers: Mapping[sp.Expr, Number]
) -> int:
    """The rank of the gradients at one point. Each pivot is proved non-zero, so so many are independent."""
    return rank(gradient_at_probe(dynamics, integral, numbers) for integral in integrals)


def dependence_guards(instance: Instance, integrals: Sequence[sp.Expr]) -> tuple[Guard, ...]:
    """The integrals lose their independence where every largest minor of their Jacobian vanishes."""
    state = instance.family.dynamics.variables[1:]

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


def poisson_brackets(instance: Instance, integrals: Sequence[sp.Expr]) -> sp.Matrix | None:
    """The brackets {xᵢ, xⱼ}, up to a factor, under which the system is Hamiltonian on this set."""
    dynamics = instance.family.dynamics
    if isinstance(dynamics, VectorField) and dynamics.mechanics is not None:
        stand_ins = {meaning: symbol for symbol, meaning in instance.family.stand_ins.meanings.items()}
        return sp.Matrix(dynamics.mechanics.brackets).xreplace(stand_ins)
    if (form := _constant_symplectic_form(instance)) is not None:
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


def in_involution(instance: Instance, integrals: Sequence[sp.Expr]) -> list[sp.Expr]:
    """n/2 independent integrals whose brackets are proved to vanish, as Liouville's theorem asks. Or none.

    The sum of the squares of those that fail to commute is tried too, for it is what a rotation group leaves.
    """
    dynamics, numbers = instance.family.dynamics, instance.generic_numbers
    half, is_odd = divmod(len(dynamics.variables) - 1, 2)
    if is_odd or len(integrals) < half or (brackets := poisson_brackets(instance, integrals)) is None:
        return []
    commute = cache(partial(_commute, instance, brackets))
    turning = [f for f in integrals if not all(commute(f, other) for other in integrals if other != f)]
    candidates = [*integrals, *([sp.Add(*(f**2 for f in turning))] if len(turning) > 1 else [])]
    for chosen in combinations(candidates, half):
        if (
            all(commute(*pair) for pair in combinations(chosen, 2))
            and count_independent(dynamics, chosen, numbers) == half
        ):
            return list(chosen)
    return []


def _commute(instance: Instance, brackets: sp.Matrix, first: sp.Expr, second: sp.Expr) -> bool:
    dynamics = instance.family.dynamics
    left, right = (sp.Matrix([derivative(f, v) for v in dynamics.variables[1:]]) for f in (first, second))
    bracket = (left.T * brackets * right)[0]
    return not probe(dynamics, bracket, instance.generic_numbers) and instance.vanishes(bracket)
