"""A mechanical system in the variables that suit the search, with D split by its effect on the momenta.

    D = D₊ + D₀ + D₋

raise, keep and lower the degree in the momenta: free motion, magnetic terms, and the potential's force. If
the kinetic term is flat, the velocities v = q' take the place of the momenta. Then D₊ = v·∂/∂q, whatever the
masses and the gauge.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import sympy as sp

from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import collect, degree, degrees, monomial, state_name
from ..algebra.rings.roots import imaginary_unit
from ..model.derivation import Derivation
from ..model.family import Family
from ..model.generators import Generator
from ..model.momenta import Momenta, momenta_of


@dataclass(frozen=True, eq=False)
class PhaseSpace:
    """`velocities` give each v, which keeps its momentum's name, in the user's variables.

    `coordinates` are the positions as elements of the field. They are empty unless the kinetic term is flat.
    """

    family: Family
    momenta: Momenta
    velocities: Mapping[str, Fraction]
    coordinates: tuple[Fraction, ...] = ()

    @property
    def flow(self) -> Derivation:
        return self.family.derivation

    @property
    def is_flat(self) -> bool:
        return bool(self.coordinates)

    @cached_property
    def names(self) -> list[str]:
        """Those of the momenta."""
        return [name for name, weight in zip(self.flow.variables, self.momenta.weights) if weight]

    @cached_property
    def parts(self) -> dict[int, list[Fraction]]:
        """The components of D₊, D₀ and D₋, under the keys 1, 0 and −1."""
        return _parts(self.flow, self.names)

    @property
    def is_reversible(self) -> bool:
        """Then the even and the odd part of an integral are integrals."""
        return not any(self.parts[0])


@lru_cache(maxsize=64)
def phase_space(family: Family) -> PhaseSpace | None:
    if (momenta := momenta_of(family)) is None:
        return None
    if not momenta.pairs:
        return PhaseSpace(family, momenta, {})
    flow = family.derivation
    names = [flow.variables[momentum] for _, momentum in momenta.pairs]
    if (accelerations := _flat_accelerations(flow, momenta.pairs)) is None:
        family = _with_half_angles(_with_cyclic_angles(family, momenta), names)
        return PhaseSpace(family, _widened(momenta, family), {})
    speeds = list(flow.speeds)
    velocities = {name: flow.speeds[position] for name, (position, _) in zip(names, momenta.pairs)}
    for (position, momentum), name, acceleration in zip(momenta.pairs, names, accelerations):
        speeds[position], speeds[momentum] = flow.field(name), acceleration
    family = replace(family, derivation=replace(flow, speeds=tuple(speeds)))
    family, coordinates = _with_coordinates(family, [position for position, _ in momenta.pairs])
    return PhaseSpace(family, _widened(momenta, family), velocities, coordinates)


def _widened(momenta: Momenta, family: Family) -> Momenta:
    """The added generators are functions of the positions."""
    return replace(
        momenta, weights=(*momenta.weights, *[0] * (len(family.generators) - len(momenta.weights)))
    )


def part_of_degree(value: Fraction, names: Sequence[str], order: int) -> Fraction:
    """The terms of this degree in the momenta, which the denominator must not hold."""
    ring = value.field.ring
    terms = (c * monomial(ring, names, m) for m, c in collect(value.num, names).items() if sum(m) == order)
    return value.field.ratio(sum(terms, ring.constant(0)), value.den)


def _parts(flow: Derivation, names: Sequence[str]) -> dict[int, list[Fraction]]:
    components = [flow.field(0), *flow.components[1:]]  # No integral here holds the time.
    return {
        rise: [
            part_of_degree(c, names, rise + (name in names)) for name, c in zip(flow.variables, components)
        ]
        for rise in (1, 0, -1)
    }


def _flat_accelerations(flow: Derivation, pairs: Sequence[tuple[int, int]]) -> list[Fraction] | None:
    """q'' in q and v, if v = A·p + a(q) with a constant A, and q'' is at most linear in v."""
    field, names = flow.field, [flow.variables[momentum] for _, momentum in pairs]
    velocities = [flow.speeds[position] for position, _ in pairs]
    if not all(velocity.derivative(name).is_constant() for velocity in velocities for name in names):
        return None
    accelerations = [flow.total(velocity) for velocity in velocities]
    if any(part_of_degree(acceleration, names, 2) for acceleration in accelerations):
        return None
    if all(acceleration.variables().isdisjoint(names) for acceleration in accelerations):
        return accelerations
    # Gauss and Jordan on A·p = v − a.
    rows = [
        [*(velocity.derivative(other) for other in names), field(name) - part_of_degree(velocity, names, 0)]
        for name, velocity in zip(names, velocities)
    ]
    for place in range(len(rows)):
        if (pivot := next((j for j in range(place, len(rows)) if rows[j][place]), None)) is None:
            return None
        rows[place], rows[pivot] = rows[pivot], rows[place]
        head = [entry / rows[place][place] for entry in rows[place]]
        rows = [[a - b * row[place] for a, b in zip(row, head)] for row in rows]
        rows[place] = head
    momenta = {name: row[-1] for name, row in zip(names, rows)}
    return [acceleration.at(field, momenta).tidy() for acceleration in accelerations]


def _with_coordinates(family: Family, axes: Sequence[int]) -> tuple[Family, tuple[Fraction, ...]]:
    """An angular momentum needs x itself, which an exponential or a root may have replaced."""
    flow, generators = family.derivation, family.generators
    lost = [axis for axis in axes if generators[axis].kind == "exponential"]
    added = {axis: state_name(len(generators) + j) for j, axis in enumerate(lost)}
    field = replace(flow.field, variables=(*flow.variables, *added.values()))
    wide = flow.over(field) if lost else flow
    slopes = (tuple(field(int(axis == other)) for other in range(len(flow.speeds))) for axis in lost)
    wide = replace(wide, slopes=(*wide.slopes, *slopes))
    plain = (Generator("plain", family.dynamics.variables[axis]) for axis in lost)

    def coordinate(axis: int) -> Fraction:
        """For a root w of a linear function, ∂w/∂x = c/wⁿ⁻¹ and x = wⁿ/(n·c), up to a shift."""
        name = added.get(axis, wide.variables[axis])
        ratio = wide.field(name) / wide.slopes[wide.variables.index(name)][axis]
        return ratio / degree(ratio.num, name)

    return replace(family, generators=(*generators, *plain), derivation=wide), tuple(map(coordinate, axes))


def _with_cyclic_angles(family: Family, momenta: Momenta) -> Family:
    """A cyclic coordinate may be an angle θ. The Runge–Lenz vector in polar form needs exp(iθ)."""
    for axis in (axis for axis, _ in momenta.pairs if family.derivation.is_cyclic(axis)):
        flow, angle = family.derivation, family.dynamics.variables[axis]
        name = state_name(len(flow.variables))
        field = imaginary_unit(replace(flow.field, variables=(*flow.variables, name))).field
        wide, unit = flow.over(field), field(field.roots[0])
        slopes = tuple(unit * field(name) * int(axis == other) for other in range(len(flow.speeds)))
        generator = Generator("exponential", sp.exp(sp.I * angle), (sp.I,), angle)
        family = replace(
            family,
            generators=(*family.generators, generator),
            derivation=replace(wide, slopes=(*wide.slopes, slopes)),
        )
    return family


def _with_half_angles(family: Family, names: Sequence[str]) -> Family:
    """If the kinetic term is free of an angle, an integral may live on the double cover, as parabolic
    coordinates do. So exp(iθ) gives way to exp(iθ/2).
    """
    flow, generators, field = family.derivation, list(family.generators), family.derivation.field
    free_motion = _parts(flow, names)[1]
    for place, (name, generator) in enumerate(zip(flow.variables, family.generators)):
        rates = [part / field(name) if j == place else part for j, part in enumerate(free_motion)]
        is_in_a_root = any(name in degrees(radical.top) for radical in field.radicals)
        is_angle = generator.kind == "exponential" and generator.image.has(sp.I)
        if is_angle and not is_in_a_root and not any(name in rate.variables() for rate in rates):
            flow = flow.at(field, {name: field(name) ** 2})
            halved = tuple(slope / (field(name) * 2) for slope in flow.slopes[place])
            flow = replace(flow, slopes=(*flow.slopes[:place], halved, *flow.slopes[place + 1 :]))
            image = sp.exp(generator.image.args[0] / 2)
            generators[place] = replace(generator, image=image, rates=(generator.rates[0] / 2,))
    return replace(family, generators=tuple(generators), derivation=flow)
