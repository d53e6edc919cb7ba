"""The functions of the positions among which the coefficients of an integral are sought."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from math import comb, lcm, prod
from operator import add, mul, sub

import sympy as sp

from .. import budgets
from ..algebra.rings.fields import Fraction
from ..algebra.rings.polynomials import Monomial, Poly, collect, degree, factorisation, monomials_up_to
from ..algebra.rings.primitives import state_degree, state_factors
from ..errors import GaveUp
from ..model.momenta import Momenta
from .phase_space import PhaseSpace


def killing_tensors(space: PhaseSpace, order: int) -> list[Fraction]:
    """What free motion in flat space conserves: products of the vᵢ and the angular momenta qᵢvⱼ − qⱼvᵢ."""
    field = space.flow.field
    velocities = [field(space.flow.variables[axis]) for _, axis in space.momenta.pairs]
    pairs = list(itertools.combinations(range(len(velocities)), 2))
    if comb(len(velocities) + len(pairs) + order - 1, order) > budgets.KILLING_TENSORS:
        raise GaveUp
    q = space.coordinates
    vectors = {(-1, i): velocity for i, velocity in enumerate(velocities)}
    vectors |= {(i, j): q[i] * velocities[j] - q[j] * velocities[i] for i, j in pairs}
    # Plücker's relations express a product of two nested pairs by the others.
    return [
        prod((vectors[pair] for pair in chosen), start=field(1))
        for chosen in itertools.combinations_with_replacement(vectors, order)
        if not any(a < c and d < b for (a, b), (c, d) in itertools.permutations(chosen, 2))
    ]


def position_degree(order: int) -> int:
    """The bound on the leading coefficients for a curved kinetic term. An angular momentum is r²θ'."""
    return 2 * order


def leading_box(space: PhaseSpace, order: int) -> tuple[Poly, list[Monomial]]:
    """A denominator and monomials for the part of highest degree, where free motion is not flat.

    Each pole of D₊ may have the degree in the momenta as its order, and so may each exponential.
    """
    flow, field = space.flow, space.flow.field
    poles = state_factors(part.den for part in space.parts[1])
    bottom = prod(poles, start=field.ring.constant(1)) ** order
    caps, plain = [0] * len(flow.variables), []
    for place in _position_places(space):
        name, generator = flow.variables[place], space.family.generators[place]
        if generator.kind == "exponential":
            reach = order * (2 if generator.image.has(sp.I) else 1)
            bottom *= field(name).num ** reach
            caps[place] = degree(bottom, name) + reach
        elif generator.kind == "function":
            is_in_the_metric = any(
                name in space.parts[1][axis].variables() for axis in range(len(flow.speeds))
            )
            caps[place] = degree(bottom, name) + order * is_in_the_metric
        else:
            caps[place] = degree(bottom, name) + position_degree(order) * coordinate_steps(space)[place]
            plain.append(place)
    if prod(cap + 1 for cap in caps) > budgets.LEADING_MONOMIALS:
        raise GaveUp
    fastest = max([coordinate_steps(space)[place] for place in plain], default=1)
    total = _degree_in(bottom, [flow.variables[place] for place in plain]) + position_degree(order) * fastest
    positions = [m for m in monomials_up_to(sum(caps), caps) if sum(m[j] for j in plain) <= total]
    # A cyclic coordinate is an angle, or else a length.
    for axis in (axis for axis, _ in space.momenta.pairs if flow.is_cyclic(axis)):
        wave = max(place for place, row in enumerate(flow.slopes) if row[axis])
        middle = degree(bottom, flow.variables[wave])
        positions = [m for m in positions if not m[axis] or m[wave] == middle]
    if len(positions) * comb(len(space.names) + order - 1, order) > budgets.LEADING_MONOMIALS:
        raise GaveUp
    return bottom, [tuple(map(add, m, p)) for p in of_weight(space.momenta, order) for m in positions]


def _degree_in(poly: Poly, names: Sequence[str]) -> int:
    return max(map(sum, collect(poly, names)))


def of_weight(momenta: Momenta, order: int) -> list[Monomial]:
    """The monomials in the momenta alone that have this degree."""
    caps = [order // weight if weight else 0 for weight in momenta.weights]
    return [powers for powers in monomials_up_to(order, caps) if momenta.degree(powers) == order]


def _position_places(space: PhaseSpace) -> list[int]:
    """The generators that are functions of the positions. The powers of a root are dealt with apart."""
    roots = [radical.name for radical in space.flow.field.radicals]
    pairs = enumerate(zip(space.flow.variables, space.momenta.weights))
    return [place for place, (name, weight) in pairs if place and not weight and name not in roots]


def coordinate_steps(space: PhaseSpace) -> list[int]:
    """For each generator, the power of it that has the degree of a coordinate."""
    flow = space.flow
    return [
        1 + degree(flow.slopes[place][place].den, name) if place < len(flow.speeds) else 1
        for place, name in enumerate(flow.variables)
    ]


def denominator_below(space: PhaseSpace, bottom: Poly) -> Poly:
    """That of a primitive of something with this denominator.

    In flat space, v·∂ raises the order of a pole by one, and that of a root by its order.
    """
    field, found = space.flow.field, bottom**0
    orders = {radical.name: radical.order for radical in field.radicals}
    for pole, power in factorisation(bottom):
        if state_degree(pole):
            drop = orders.get(str(pole), len(pole) > 1) if space.is_flat else 0
            found *= pole ** max(power - drop, 0)
    return found


def reachable(
    space: PhaseSpace, rows: Iterable[Monomial], shifts: Sequence[Sequence[Monomial]], order: int
) -> Iterator[tuple[int, Monomial]]:
    """The monomials whose images under D₊ can cancel these rows, or the images of others that can.

    `shifts[j]` are those of the operator on monomials with the j-th prefactor. No monomial exceeds the first
    ones found, in its degree in the coordinates or in any other function.
    """
    generators, steps, places = space.family.generators, coordinate_steps(space), _position_places(space)
    fixed = [j for j, weight in enumerate(space.momenta.weights) if not weight and j not in places]
    fixed += map(space.flow.variables.index, space.flow.field.barred)
    weights = [
        lcm(*steps) // steps[j] if j in places and generators[j].kind in ("plain", "root") else 0
        for j in range(len(steps))
    ]

    def sources(row: Monomial) -> Iterator[tuple[int, Monomial]]:
        for number, own in enumerate(shifts):
            for shift in own:
                if min(powers := tuple(map(sub, row, shift))) >= 0 and not any(powers[j] for j in fixed):
                    yield number, powers

    pending, seen = list(rows), set[tuple[int, Monomial]]()
    first = [powers for row in pending for _, powers in sources(row)]
    if not first:
        return
    slack = 0 if space.is_flat else 2 * order
    total = max(sum(map(mul, weights, powers)) for powers in first) + slack * lcm(*steps)
    caps = {j: max(powers[j] for powers in first) + slack for j in places if not weights[j]}
    met = set(pending)
    for row in pending:
        for number, powers in sources(row):
            is_inside = sum(map(mul, weights, powers)) <= total and all(powers[j] <= caps[j] for j in caps)
            if is_inside and (number, powers) not in seen:
                seen.add((number, powers))
                yield number, powers
                images = [tuple(map(add, powers, shift)) for shift in shifts[number]]
                pending += [image for image in images if image not in met]
                met.update(images)
