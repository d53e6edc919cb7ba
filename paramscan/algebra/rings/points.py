"""Generic points: an irreducible set, given as its coordinates in its own function field."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from .fields import SCRATCH, Field, Fraction
from .polynomials import Poly, coefficients
from .roots import roots


@dataclass(frozen=True)
class Point:
    """`values` holds the bound coordinates. Every other coordinate is a free generator of `field`."""

    field: Field
    values: Mapping[str, Fraction]

    def __getitem__(self, name: str) -> Fraction:
        return self.field(self.values.get(name, name))

    def __call__(self, poly: Poly) -> Fraction:
        return self.field.evaluate(poly, self.values)

    def satisfies(self, polys: Iterable[Poly]) -> bool:
        return not any(self._fails_at_a_sample(poly) or self(poly) for poly in polys)

    @cached_property
    def _sample(self) -> dict[str, fmpq]:
        """A rational point of the set, if the coordinates give one at once."""
        field = self.field
        if field.tower or field.variables:
            return {}
        free = {name: fmpq(101 + 37 * place**2) for place, name in enumerate(field.free)}
        numbers = [free.get(name, fmpq(0)) for name in field.ring.names()]
        parts = {name: (self[name].num(*numbers), self[name].den(*numbers)) for name in self.values}
        if not all(bottom for _, bottom in parts.values()):
            return {}
        return free | {name: top / bottom for name, (top, bottom) in parts.items()}

    def _fails_at_a_sample(self, poly: Poly) -> bool:
        """Most polynomials do not vanish on the set, and one number proves that."""
        names, sample = poly.context().names(), self._sample
        return all(name in sample for name in names) and bool(poly(*(sample[name] for name in names)))

    def extended(self, name: str, poly: Poly) -> Iterator[Point]:
        """The points that bind one more coordinate to a root, unless the leading coefficient vanishes."""
        parts = [self(part) for part in coefficients(poly, name)]
        if not parts[-1]:
            return
        if len(parts) == 2:
            found = [(-parts[0] / parts[1]).tidy()]
        else:
            total = sum((part * self.field(SCRATCH) ** j for j, part in enumerate(parts)), self.field(0))
            found = roots(self.field, total.num)
        for value in found:
            yield Point(value.field, {**self.values, name: value})

    def restricted(self, names: Sequence[str]) -> Point:
        """These coordinates alone, in a field of constants with no generator that they do not need."""
        needed = self.field.needed_for({symbol for name in names for symbol in self[name].variables()})
        free = tuple(name for name in self.field.free if name in needed)
        field = Field(free, tuple(entry for entry in self.field.tower if entry[0] in needed))
        return Point(field, {name: field(self[name]) for name in names if name in self.values})


def generic_points(field: Field, chain: Sequence[tuple[str, Poly]]) -> Iterator[Point]:
    """The components of a triangular set on which no leading coefficient vanishes.

    Each polynomial of the chain involves its own variable, later ones of the chain, and the field's.
    """
    points = [Point(field, {})]
    for name, poly in reversed(chain):
        points = [larger for point in points for larger in point.extended(name, poly)]
    return iter(points)
