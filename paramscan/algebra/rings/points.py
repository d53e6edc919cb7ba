"""Generic points: an irreducible set, given as its coordinates in its own function field."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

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
        return not any(self(poly) for poly in polys)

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
