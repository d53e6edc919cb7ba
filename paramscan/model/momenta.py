"""Which variables of a system are its momenta. That is read off the equations, however they were typed."""

from __future__ import annotations

import itertools
from functools import lru_cache
from operator import mul

from .. import budgets
from ..algebra.rings.polynomials import Monomial, by_state, collect
from ..values import frozen
from .derivation import Derivation
from .family import Family
from .scale import Scale


@frozen
class Momenta:
    """`weights` grade the generators: a monomial's degree in the momenta is its weight.

    A mechanical system has `pairs` of axes, a position with its momentum or velocity, whose weights are 0 and
    1. In a top every variable has a positive weight. If it `is_homogeneous`, D raises all weights alike.
    """

    weights: tuple[int, ...]
    pairs: tuple[tuple[int, int], ...] = ()
    is_homogeneous: bool = False

    def degree(self, powers: Monomial) -> int:
        return sum(map(mul, self.weights, powers))


@lru_cache(maxsize=64)
def momenta_of(family: Family) -> Momenta | None:
    flow = family.derivation
    if len(flow.speeds) < 4 or not flow.is_autonomous or flow.has_long_denominator:
        return None
    return _mechanical(family) or (None if Scale.of(family).is_large else _top(flow))


def has_momenta(family: Family) -> bool:
    """A homogeneous system that does not preserve volume is searched like a top, but is none."""
    found = momenta_of(family)
    return found is not None and (bool(found.pairs) or not family.derivation.divergence)


def _mechanical(family: Family) -> Momenta | None:
    """q' is linear in p, and p' at most quadratic. Forces that are odd in p must preserve volume."""
    flow = family.derivation
    pairs = _pairs(family)
    names = [flow.variables[momentum] for _, momentum in pairs]
    is_plain = all(
        family.generators[axis].kind == "plain" and sum(bool(row[axis]) for row in flow.slopes) == 1
        for _, axis in pairs
    )
    if not pairs or not is_plain or any(set(names) & flow.field(s.den).variables() for s in flow.speeds):
        return None
    rates, forces = (
        {sum(powers) for pair in pairs for powers in collect(flow.speeds[pair[side]].num, names)}
        for side in (0, 1)
    )
    is_conservative = family.dynamics.mechanics is not None or 1 not in forces or not flow.divergence
    if max(rates, default=0) != 1 or max(forces, default=0) > 2 or not is_conservative:
        return None
    return Momenta(tuple(int(name in names) for name in flow.variables), pairs)


def _pairs(family: Family) -> tuple[tuple[int, int], ...]:
    """Among equations of first order, a position is a variable whose speed is a multiple of another."""
    flow, dynamics = family.derivation, family.dynamics
    half, is_odd = divmod(len(flow.speeds) - 1, 2)
    if dynamics.mechanics is not None or set(dynamics.unknowns.values()) == {2}:
        return tuple((axis, axis + half) for axis in range(1, half + 1))
    pairs, free = [], list(range(1, len(flow.speeds)))
    for position in range(1, len(flow.speeds)) if not is_odd else ():
        others = (axis for axis in free if axis != position and position in free)
        speed = flow.speeds[position]
        partner = next(
            (a for a in others if speed and (speed / flow.field(flow.variables[a])).is_constant()), 0
        )
        if partner:
            pairs.append((position, partner))
            free = [axis for axis in free if axis not in (position, partner)]
    return () if free else tuple(pairs)


def _top(flow: Derivation) -> Momenta | None:
    """The small weights under which the most terms lead. If some do not, D must preserve volume."""
    if flow.has_added_generators or flow.poles or not _has_plain_variables(flow):
        return None
    shifts = [
        tuple(power - (j == axis) for j, power in enumerate(powers))
        for axis, speed in enumerate(flow.speeds)
        for powers in (by_state(speed.num) if axis else ())
    ]

    def leading_terms(weights: tuple[int, ...]) -> int:
        rises = [sum(map(mul, weights, shift)) for shift in shifts]
        return rises.count(max(rises)) if max(rises, default=0) > 0 else 0

    size = len(flow.speeds) - 1
    choices = ((0, *w) for w in itertools.product((1, 2, 3)[: 3 if size < 6 else 2], repeat=size) if 1 in w)
    weights = max(choices, key=lambda weights: (leading_terms(weights), -sum(weights)))
    is_homogeneous = leading_terms(weights) == len(shifts)
    is_a_top = leading_terms(weights) and (is_homogeneous or not flow.divergence)
    return Momenta(weights, (), is_homogeneous) if is_a_top else None


def _has_plain_variables(flow: Derivation) -> bool:
    return all(row[axis].is_constant() for axis, row in enumerate(flow.slopes))


def default_degree(family: Family) -> int:
    """The bound on Darboux polynomials.

    Where there are momenta, their own search finds the integrals, and the charts go only as far as they can
    afford. Quadratics are kept, since they give invariant surfaces, unless several roots make them dear too.
    """
    scale, flow = Scale.of(family), family.derivation
    if scale.is_large or (momenta := momenta_of(family)) is None or not has_momenta(family):
        return scale.degree
    if not momenta.pairs and scale.variables < 6:
        return scale.degree
    if flow.field.radicals or any(len(pole) > 1 for pole in flow.poles):
        return max(scale.affordable_degree(budgets.ROOT_DEGREE_WORK), 1 + (len(flow.field.radicals) < 2))
    return max(
        scale.affordable_degree(budgets.MECHANICAL_DEGREE_WORK if momenta.pairs else budgets.DEGREE_WORK), 2
    )
