"""The conditions on one set of parameters: their solutions there, and the subsets that have more."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, lru_cache

from ..algebra.rings.fields import Field, Fraction
from ..algebra.rings.linear import Column, Dependence, dependences
from ..algebra.rings.modular import residues
from ..model.derivation import X
from ..model.instance import Instance
from .descent import Block, conditions_for
from .phase_space import PhaseSpace, phase_space


class BlockOnSet:
    """The columns are taken without their denominators, which the functions then get as factors."""

    def __init__(self, instance: Instance, block: Block) -> None:
        self._point, self._block = instance.complex_point, block
        self._values = [self._point(column) for column in block.columns]

    @property
    def field(self) -> Field:
        return self._point.field

    @property
    def size(self) -> int:
        return len(self._values)

    def column(self, place: int) -> Column:
        return [self._values[place].num]

    @cached_property
    def _dependences(self) -> list[Dependence]:
        image = residues(self.field)
        return list(dependences(image, [[image(value.num)] for value in self._values]))

    @property
    def supports(self) -> dict[int, list[int]]:
        """Each column that depends on earlier ones, with those."""
        return {found.last: [*found.weights] for found in self._dependences}

    def solutions(self) -> Iterator[Fraction]:
        """A basis of the integrals, with their marks."""
        for found in self._dependences:
            relation = found.lifted(self.field, self.column) or {}
            terms = (
                self._block.functions[place].at(self.field, self._point.values)
                * weight
                * self._values[place].den
                for place, weight in relation.items()
            )
            if total := sum(terms, self.field(0)):
                yield total


def blocks_on(instance: Instance, order: int, work: int) -> list[BlockOnSet]:
    """`instance` is one of the family that the user typed. The conditions must be within this work."""
    found = conditions_for(instance.family, order, work)
    assert found is not None
    return [BlockOnSet(in_phase_space(instance), block) for block in found]


@lru_cache(maxsize=64)
def in_phase_space(instance: Instance) -> Instance:
    return Instance(space_of(instance).family, instance.point)


def space_of(instance: Instance) -> PhaseSpace:
    space = phase_space(instance.family)
    assert space is not None
    return space


def solutions_of_degree(instance: Instance, order: int, work: int) -> list[Fraction]:
    """A basis of the integrals. Outside the marked part, they are in the user's momenta."""
    point = in_phase_space(instance).complex_point
    field, velocities = point.field, space_of(instance).velocities
    values = {name: velocity.at(field, point.values) for name, velocity in velocities.items()}
    parts = (
        unmarked(function) for block in blocks_on(instance, order, work) for function in block.solutions()
    )
    return [upper.at(field, values) + rate * field(X) for upper, rate in parts]


def unmarked(function: Fraction) -> tuple[Fraction, Fraction]:
    """The part without the mark, and the v·ω that has it."""
    rate, upper = divmod(function.num, function.field(X).num)
    return function.field.ratio(upper, function.den), function.field.ratio(rate, function.den)
