"""A natural Hamiltonian as Newton's equations q″ = −F(q), with F split into its homogeneous parts.

The system is natural if M·F is a gradient for a constant symmetric M with det M ≠ 0. A complex linear change
then makes the kinetic term |p|²/2 and F = ∇V, and leaves the eigenvalues of F′ as they are. So M is checked,
and then plays no part.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement

import sympy as sp

from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.linear import relations
from ..algebra.rings.matrices import determinant
from ..algebra.rings.modular import residues
from ..algebra.rings.polynomials import Poly, by_state, common_multiple, degrees, integral, is_state, slope
from ..model.derivation import Derivation
from ..model.family import Family
from ..momenta.phase_space import part_of_degree, phase_space
from ..values import frozen
from .domains import Domain


@frozen
class Potential:
    """`forces` holds the part of F that belongs to each degree of V. `axes` are those of the positions."""

    family: Family
    axes: list[int]
    forces: dict[int, list[Fraction]]
    domain: Domain


def potential_of(family: Family) -> Potential | str:
    """Or else the hypothesis that fails."""
    space = phase_space(family)
    if space is None or not space.is_flat or not space.is_reversible:
        return "the system is not a constant kinetic term with a potential"
    flow, axes = space.flow, [position for position, _ in space.momenta.pairs]
    forces = [-flow.speeds[momentum] for _, momentum in space.momenta.pairs]
    kinds = [generator.kind for generator in space.family.generators]
    is_algebraic = {*kinds[: len(flow.speeds)]} == {"plain"} and {*kinds} <= {"plain", "root"}
    parts = _homogeneous_parts(forces) if is_algebraic else None
    if parts is None:
        return "the potential is not a finite sum of homogeneous terms"
    if (root_units := _root_units(flow.field)) is None:
        return "the potential has a root other than a distance"
    if 0 in parts and not _has_algebraic_energy(family):
        return "the potential may hold a logarithm or an angle"
    if (masses := _masses(flow, axes, forces)) is None:
        return "the forces have no potential"
    rates = [[velocity.derivative(name) for name in space.names] for velocity in space.velocities.values()]
    units = [*root_units, *_invertibility(masses), *_invertibility(rates)]
    return Potential(space.family, axes, parts, Domain().where(nonzero=units))


def _homogeneous_parts(forces: Sequence[Fraction]) -> dict[int, list[Fraction]] | None:
    """A distance has degree 1, like a position. None unless each denominator is homogeneous."""
    field, parts = forces[0].field, dict[int, list[Fraction]]()
    for place, force in enumerate(forces):
        force = field.ratio(*field.without_powers([force.num, force.den]))
        below, *others = {sum(powers) for powers in by_state(force.den)}
        if others:
            return None
        for above in {sum(powers) for powers in by_state(force.num)}:
            row = parts.setdefault(above - below + 1, [field(0)] * len(forces))
            row[place] = part_of_degree(force, field.variables, above)
    return parts


def _root_units(field: Field) -> list[Poly] | None:
    """What keeps each root a distance, and independent of the others: √ of a quadratic form of rank ≥ 2.

    Were a radicand a square, a Darboux point on one sheet would say nothing of the other.
    """
    units = []
    for root in field.radicals:
        names = [name for name in degrees(root.top) if is_state(name)]
        is_quadratic = root.order == 2 and {sum(powers) for powers in by_state(root.top)} == {2}
        if not is_quadratic or any(other.name in names for other in field.radicals):
            return None
        form = [[slope(slope(root.top, i), j) for j in names] for i in names]
        pairs = list(combinations(range(len(names)), 2))
        minors = (
            determinant([[form[i][j] for j in right] for i in left]) for left in pairs for right in pairs
        )
        if (minor := min(filter(None, minors), key=lambda poly: poly.total_degree(), default=None)) is None:
            return None
        units.append(minor)
    tops = [root.top for root in field.radicals]
    is_fixed = all(map(is_state, (name for top in tops for name in degrees(top))))
    return (
        units
        if len(tops) < 2 or (is_fixed and len({str(integral(top)) for top in tops}) == len(tops))
        else None
    )


def _has_algebraic_energy(family: Family) -> bool:
    """A force of degree −1 does not show whether its potential is algebraic."""
    mechanics, state = family.dynamics.mechanics, family.dynamics.variables[1:]
    return mechanics is not None and not any(f.has(*state) for f in mechanics.energy.atoms(sp.Function))


def _masses(flow: Derivation, axes: Sequence[int], forces: Sequence[Fraction]) -> list[list[Fraction]] | None:
    """An invertible symmetric M for which M·F′ is symmetric."""
    field, places = flow.field, range(len(axes))
    jacobian = [[flow.partial(force, axis) for axis in axes] for force in forces]
    bottom = common_multiple(entry.den for row in jacobian for entry in row)
    cleared = iter(field.without_powers([(entry * bottom).num for row in jacobian for entry in row]))
    slopes, zero = [[next(cleared) for _ in places] for _ in places], field(0).num
    if all(slopes[i][j] == slopes[j][i] for i, j in combinations(places, 2)):
        return [[field(int(i == j)) for j in places] for i in places]
    entries = list(combinations_with_replacement(places, 2))

    def asymmetry(a: int, b: int) -> list[Poly]:
        """That of E·F′, where E has ones at (a, b) and (b, a)."""
        rows = {a: slopes[b], b: slopes[a]}
        return [
            (rows[i][j] if i in rows else zero) - (rows[j][i] if j in rows else zero)
            for i, j in combinations(places, 2)
        ]

    columns, image = [asymmetry(*entry) for entry in entries], residues(field)
    masses = [[field(0) for _ in places] for _ in places]
    solutions = relations(image, [[*map(image, column)] for column in columns], columns.__getitem__)
    for number, solution in enumerate(solutions, 1):
        for place, weight in solution.items():
            i, j = entries[place]
            masses[i][j] = masses[j][i] = masses[i][j] + weight * number
        if all(_invertibility(masses)):
            return masses
    return None


def _invertibility(matrix: Sequence[Sequence[Fraction]]) -> list[Poly]:
    """The matrix is defined and invertible where none of these vanishes."""
    bottom = common_multiple(entry.den for row in matrix for entry in row)
    return [bottom, determinant([[(entry * bottom).num for entry in row] for row in matrix])]
