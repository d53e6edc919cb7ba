"""The integrals to show on a set: the energy, then the shortest of each degree modulo the known ones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from .. import budgets
from ..algebra.rings.fields import Fraction
from ..algebra.rings.modular import residues
from ..budgets import Shortfall
from ..integrals.choosing import independent
from ..integrals.findings import Findings
from ..integrals.from_darboux import stated_energy
from ..integrals.ranks import Rank
from ..model.instance import Instance
from .kernels import in_phase_space, solutions_of_degree, space_of, unmarked
from .plain_quadratics import plain_members
from .shortening import real_basis, shortened
from .writing import written


class _Found(NamedTuple):
    """`others` span the integrals of its degree."""

    order: int
    function: Fraction
    others: list[Fraction]


def polynomial_integrals(instance: Instance, works: Sequence[int], common: Sequence[sp.Expr]) -> Findings:
    """`works[m - 1]` is the budget of the degree m. The `common` integrals hold for all parameters."""
    # Beside the energy, a mechanical system's integrals may each give way to one of a lower degree.
    kept = common[:1] if space_of(instance).momenta.pairs else common
    known, found = (
        independent(instance, stated_energy(instance) or kept),
        _independent(instance, works, not kept),
    )
    count = len(found)
    energy = [] if known else _energy_among(instance, found)
    for candidate in [*energy, *found]:
        if len(known) < count:
            forms = written(instance, candidate.function, candidate.others, is_energy=candidate in energy)
            known = independent(instance, forms, known)[: len(known) + 1]
    if len(known) < count:  # A quadrature could not be verified.
        budgets.fall_short(Shortfall(budgets.MOMENTUM_STAGE, found[-1].order))
    return Findings(polynomial=known)


def _independent(instance: Instance, works: Sequence[int], is_first: bool) -> list[_Found]:
    flow, found = in_phase_space(instance).derivation, list[_Found]()
    rank = Rank(flow)
    for order, work in enumerate(works, 1):
        if len(rank) == len(flow.speeds) - 2:
            break
        basis = solutions_of_degree(instance, order, work)
        if any(rank.is_new(_gradient(instance, function)) for function in basis):
            basis = real_basis(in_phase_space(instance), basis)
            places = [j for j, function in enumerate(basis) if rank.is_new(_gradient(instance, function))]
            basis, new = shortened(basis, places)
            if is_first and order == 2 and not space_of(instance).momenta.pairs:
                new = [*plain_members(flow, basis), *new]
            found += [_Found(order, f, basis) for f in new if rank.gains_gradient(_gradient(instance, f))]
    return found


def _gradient(instance: Instance, function: Fraction) -> list[int]:
    """In the generators, at a random state modulo a prime. The marked part is v·ω, and dI₀ = −ω."""
    flow, (upper, rate) = in_phase_space(instance).derivation, unmarked(function)
    slopes = [upper.derivative(name) for name in flow.variables]
    for position, momentum in space_of(instance).momenta.pairs if rate else ():
        slopes[position] -= rate.derivative(flow.variables[momentum]) / flow.slopes[position][position]
    return [*map(residues(flow.field).value, slopes)]


def _energy_among(instance: Instance, found: Sequence[_Found]) -> list[_Found]:
    """For equations that came with none: a quadratic integral that holds the square of every velocity.

    In a top it is the plainest quadratic one that holds a parameter, which a Casimir seldom does.
    """
    space, quadratic = space_of(instance), [candidate for candidate in found if candidate.order == 2]
    if not quadratic or not space.momenta.pairs:
        constants = set(instance.point.field.free)
        return [c for c in quadratic if not constants or constants & c.function.variables()][:1]

    def squares(function: Fraction) -> list[Fraction]:
        return [unmarked(function)[0].derivative(name).derivative(name) for name in space.names]

    kinetic = [f for f in quadratic[0].others if all(square.is_constant() for square in squares(f))]
    energy = quadratic[0].function * 0
    for function in sorted(kinetic, key=lambda function: -sum(map(bool, squares(function)))):
        if lacking := [own for own, held in zip(squares(function), squares(energy)) if own and not held]:
            energy += function / lacking[0]
    return [_Found(2, energy, [])] if all(squares(energy)) else []
